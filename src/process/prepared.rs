//! Processes that are ready to run, and the options for running them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::common::{
    CountedNames, CountedProcess, Explorer, Origins, RangeErrors, expand, with_variables,
};
use super::explore::Setting;
use crate::syntax::check_printable;
use crate::term::{Condition, ConditionCode, Limit, Limits, Proc, Process, Program};

/// How to answer a question about processes.
///
/// ```
/// let mut options = atccs_norm::ProcessOptions::default();
/// options.limits.max_states = 10_000;
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ProcessOptions {
    /// Follow the paper exactly as printed, with no reduction of the state space.
    pub literal: bool,
    /// Run each transaction as one step, whose writes to hidden names and to the state land at
    /// once. [`compare`](crate::compare) refuses it.
    pub serial: bool,
    /// The most threads to use, or by default one for each core. The answer does not depend on it.
    pub threads: Option<usize>,
    /// When to give up.
    pub limits: Limits,
}

impl ProcessOptions {
    pub(crate) fn explorer(&self) -> Explorer {
        Explorer::literal_if(self.literal)
    }

    pub(crate) fn setting<'a>(&self, program: &'a Program) -> Setting<'a> {
        Setting { program, explorer: self.explorer(), limits: self.limits, threads: self.threads }
    }
}

/// Processes with no derived forms. Use it on a deep stack.
pub struct Prepared<const N: usize> {
    pub program: Program,
    pub roots: [Proc; N],
    pub origins: Origins,
}

impl<const N: usize> Prepared<N> {
    pub fn new(
        mut program: Program,
        mut roots: [Proc; N],
        limits: &Limits,
    ) -> Result<Prepared<N>, Limit> {
        let origins = expand(&mut program, &mut roots);
        check_printable(&program, &roots, limits)?;
        program.add_outputs();
        Ok(Prepared { program, roots, origins })
    }

    pub fn setting(&self, options: &ProcessOptions) -> Setting<'_> {
        options.setting(&self.program)
    }
}

impl Prepared<1> {
    pub fn of(process: &Process, options: &ProcessOptions) -> Result<Prepared<1>, Unprepared> {
        let Process { program, root } = with_its_variables(process, None, RangeErrors::Stop)?;
        let mut program = Arc::unwrap_or_clone(program);
        program.is_serial |= options.serial;
        Prepared::new(program, [root], &options.limits).map_err(Unprepared::Limit)
    }
}

/// `process` with the variables hidden around it, if it or `condition` uses any and that has not
/// been done.
pub fn with_its_variables(
    process: &Process,
    condition: Option<&ConditionCode>,
    errors: RangeErrors,
) -> Result<Process, Unprepared> {
    let library = match (process.program.library_of(process.root), condition.map(|it| &it.library))
    {
        _ if process.program.variables.is_some() => return Ok(process.clone()),
        (None, None) => return Ok(process.clone()),
        (Some(own), Some(other)) if !own.is_same(other) => return Err(Unprepared::OtherVariables),
        (Some(library), _) | (_, Some(library)) => library,
    };
    let mut program = Program::clone(&process.program);
    let root = with_variables(&mut program, process.root, library, errors);
    Ok(Process::from_program(program.into(), root.ok_or(Unprepared::VariableAsChannel)?))
}

/// Why a process cannot run, or have its counts looked at.
#[derive(Debug, thiserror::Error)]
pub enum Unprepared {
    #[error("expected a name that the process hides, found `{0}`")]
    NotHidden(String),
    #[error("the process and the condition were read with different variables")]
    OtherVariables,
    #[error("the process has a channel with the name of a variable")]
    VariableAsChannel,
    #[error("{0}")]
    Limit(Limit),
}

/// `process` with the names of `condition` counted. Call it on a deep stack.
pub fn with_counted_names(
    process: &Process,
    condition: &Condition,
    limits: &Limits,
) -> Result<CountedProcess, Unprepared> {
    let Process { program, root } =
        with_its_variables(process, condition.source.as_deref(), RangeErrors::Stop)?;
    let mut program = Arc::unwrap_or_clone(program);
    let (_, hidden) = program.outermost_hiding(root);
    let hidden: FxHashSet<_> = hidden.into_iter().map(|(name, _)| name).collect();
    let find = |spelling: &str| {
        let found = program.terms.names.find(spelling).filter(|name| hidden.contains(name));
        found.ok_or_else(|| Unprepared::NotHidden(spelling.to_owned()))
    };
    let names = condition.predicate.names().into_iter().map(find).collect::<Result<_, _>>()?;
    let (counted, roots) = CountedNames::new(&mut program, root, names);
    let Prepared { program, roots: [with_reader, plain], mut origins } =
        Prepared::new(program, roots, limits).map_err(Unprepared::Limit)?;
    origins.invented.insert(counted.key);
    Ok(CountedProcess { program, with_reader, plain, counted, origins })
}
