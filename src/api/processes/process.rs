//! Processes as values of their own, and their transition systems.

use std::fmt;
use std::sync::Arc;

use crate::api::Error;
use crate::process::explore::{Lts, Space};
use crate::process::semantics::{Explorer, World, expand, translate_atoms};
use crate::syntax::{MAX_DEPTH, print_definitions, print_process};
use crate::term::{Form, Limit, Limits, Proc, Program, on_deep_stack};

/// A process, with the definitions that it may call.
#[derive(Clone, Debug)]
pub struct Process {
    pub(crate) program: Arc<Program>,
    pub(crate) root: Proc,
}

impl Process {
    /// Reads a process. `definitions` is the text of a file of `proc` and `expr` definitions, and may be empty.
    pub fn parse(text: &str, definitions: &str) -> Result<Process, Error> {
        crate::api::parse_process(text, definitions)
    }

    pub(crate) fn from_program(program: Arc<Program>, root: Proc) -> Process {
        Process { program, root }
    }

    pub(crate) fn prepare(self, limits: &Limits) -> Result<Prepared<1>, Error> {
        Prepared::new(Arc::unwrap_or_clone(self.program), [self.root], limits)
    }
}

/// Processes with no derived forms, ready to run. Use it on a deep stack.
pub(crate) struct Prepared<const N: usize> {
    pub program: Program,
    pub roots: [Proc; N],
}

impl<const N: usize> Prepared<N> {
    pub fn new(
        mut program: Program,
        mut roots: [Proc; N],
        limits: &Limits,
    ) -> Result<Prepared<N>, Error> {
        expand(&mut program, &mut roots);
        check_printable(&program, &roots, limits)?;
        program.add_outputs();
        Ok(Prepared { program, roots })
    }

    pub fn space(
        &self,
        explorer: Explorer,
        world: World,
        limits: &Limits,
    ) -> Result<Space<'_>, Limit> {
        Space::new(&self.program, &self.roots, explorer, world, limits)
    }
}

impl Prepared<1> {
    /// The definitions that it uses and the process, as text; with `ccs`, after translating atoms into choices.
    pub fn encoding(mut self, ccs: bool, limits: &Limits) -> Result<(Vec<String>, String), Error> {
        if ccs {
            translate_atoms(&mut self.program, &mut self.roots, limits)?;
            check_printable(&self.program, &self.roots, limits)?;
        }
        let root = self.program.unfold(self.roots[0]);
        Ok((print_definitions(&self.program, &[root]), print_process(&self.program, root)))
    }

    pub fn lts(&self, explorer: Explorer, minimize: bool, limits: &Limits) -> Result<Lts, Limit> {
        let mut space = self.space(explorer, World::Open, limits)?;
        let root = space.start(self.roots[0])?;
        Lts::explore(&mut space, root, minimize)
    }
}

/// Fails if definitions or an encoding make some process too large, or too deep, to write out.
pub(super) fn check_printable(
    program: &Program,
    roots: &[Proc],
    limits: &Limits,
) -> Result<(), Limit> {
    let expr_sizes = program.terms.sizes();
    let (mut sizes, mut depths) = (vec![0u64; program.len()], vec![0u64; program.len()]);
    for process in program.reachable(roots) {
        let own =
            if let Form::Atom(expr, _) = program[process] { expr_sizes[expr.index()] } else { 1 };
        let parts = program[process].parts();
        sizes[process.index()] =
            parts.iter().fold(own, |sum, part| sum.saturating_add(sizes[part.index()]));
        depths[process.index()] =
            1 + parts.iter().map(|part| depths[part.index()]).max().unwrap_or(0);
    }
    limits
        .actions("the size of the process, written out,")
        .admit(sizes.into_iter().max().unwrap_or(0))?;
    Limit::fixed("the depth of the encoded process", 4 * MAX_DEPTH as u64)
        .admit(depths.into_iter().max().unwrap_or(0))
}

/// The labelled steps of a process. Its states are numbered from 0, which is the initial one.
#[derive(Clone)]
pub struct TransitionSystem(Lts);

impl TransitionSystem {
    /// How many states were found.
    pub fn states(&self) -> usize {
        self.0.states
    }

    /// Each step as source, label and target. A label is `tau`, an output `'a`, or the inputs `a` or `{a, b}`.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, &str, usize)> {
        self.0.transitions.iter().map(|&(from, label, to)| {
            (from as usize, &self.0.labels[label as usize][..], to as usize)
        })
    }

    /// False if a limit ended the exploration, so that some states' steps are missing.
    pub fn is_complete(&self) -> bool {
        self.0.truncated.is_none()
    }
}

impl fmt::Debug for TransitionSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.transitions()).finish()
    }
}

/// Explores `process`, leaving out silent steps that change nothing up to weak bisimilarity.
///
/// ```
/// use atccs_norm::{Limits, Process, explore};
///
/// let process = Process::parse("Pair", "proc Pair = (a & b).c.Pair;")?;
/// let system = explore(&process, &Limits::default())?;
/// assert!(system.is_complete());
/// assert_eq!(system.transitions().collect::<Vec<_>>(), [(0, "{a, b}", 1), (1, "c", 0)]);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
pub fn explore(process: &Process, limits: &Limits) -> Result<TransitionSystem, Error> {
    on_deep_stack(|| {
        Ok(TransitionSystem(process.clone().prepare(limits)?.lts(
            Explorer::Reduced,
            false,
            limits,
        )?))
    })?
}
