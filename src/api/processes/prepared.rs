//! Processes that are ready to run.

use super::options::ProcessOptions;
use crate::api::Error;
use crate::process::common::{Origins, expand};
use crate::process::explore::Setting;
use crate::syntax::MAX_DEPTH;
use crate::term::{Limit, Limits, Operator, Proc, Program};

/// Processes with no derived forms. Use it on a deep stack.
pub(crate) struct Prepared<const N: usize> {
    pub program: Program,
    pub roots: [Proc; N],
    pub origins: Origins,
}

impl<const N: usize> Prepared<N> {
    pub fn new(
        mut program: Program,
        mut roots: [Proc; N],
        limits: &Limits,
    ) -> Result<Prepared<N>, Error> {
        let origins = expand(&mut program, &mut roots);
        check_printable(&program, &roots, limits)?;
        program.add_outputs();
        Ok(Prepared { program, roots, origins })
    }

    pub fn setting(&self, options: &ProcessOptions) -> Setting<'_> {
        let (explorer, &ProcessOptions { limits, threads, .. }) = (options.explorer(), options);
        Setting { program: &self.program, explorer, limits, threads }
    }
}

/// Fails if definitions or an encoding make some process too large, or too deep, to write out.
pub(crate) fn check_printable(
    program: &Program,
    roots: &[Proc],
    limits: &Limits,
) -> Result<(), Limit> {
    let (size, depth) = size_and_depth(program, roots);
    limits.actions("the size of the process, written out,").admit(size)?;
    Limit::fixed("the depth of the encoded process", 4 * MAX_DEPTH as u64).admit(depth)
}

/// Whether the parser is sure to accept the nesting of these processes, once they are printed.
pub(super) fn is_shallow(program: &Program, roots: &[Proc]) -> bool {
    // A level may have parentheses, which count too.
    2 * size_and_depth(program, roots).1 < MAX_DEPTH as u64
}

/// The greatest of each, among `roots` and the definitions that they use.
fn size_and_depth(program: &Program, roots: &[Proc]) -> (u64, u64) {
    let expr_sizes = program.terms.sizes();
    let (mut sizes, mut depths) = (vec![0u64; program.len()], vec![0u64; program.len()]);
    for process in program.reachable(roots) {
        let own = if let Operator::Atom(expr, _) = program[process] {
            expr_sizes[expr.index()]
        } else {
            1
        };
        let parts = program[process].parts();
        sizes[process.index()] =
            parts.iter().fold(own, |sum, part| sum.saturating_add(sizes[part.index()]));
        depths[process.index()] =
            1 + parts.iter().map(|part| depths[part.index()]).max().unwrap_or(0);
    }
    (sizes.into_iter().max().unwrap_or(0), depths.into_iter().max().unwrap_or(0))
}
