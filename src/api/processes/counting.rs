//! A process that is ready to have its counts looked at.

use super::condition::Condition;
use super::prepared::Prepared;
use super::process::Process;
use crate::api::Error;
use crate::process::common::CountedNames;
use crate::term::{Limits, Program};

/// `process` with the names of `condition` counted. The roots are as [`CountedNames::new`] gives
/// them. Call it on a deep stack.
pub(super) fn with_counted_names(
    process: &Process,
    condition: &Condition,
    limits: &Limits,
) -> Result<(Prepared<2>, CountedNames), Error> {
    let mut program = Program::clone(&process.program);
    let (_, hidden) = program.outermost_hiding(process.root);
    let hidden: rustc_hash::FxHashSet<_> = hidden.into_iter().map(|(name, _)| name).collect();
    let find = |spelling: &str| {
        let found = program.terms.names.find(spelling).filter(|name| hidden.contains(name));
        let why = || format!("expected a name that the process hides, found `{spelling}`");
        found.ok_or_else(|| Error::input(why()))
    };
    let names = condition.names().map(find).collect::<Result<_, _>>()?;
    let (counted, roots) = CountedNames::new(&mut program, process.root, names);
    let mut prepared = Prepared::new(program, roots, limits)?;
    prepared.origins.invented.insert(counted.key);
    Ok((prepared, counted))
}
