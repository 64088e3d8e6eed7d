//! Starting a process: taking it apart into threads and hidden channels.

use super::code::Compiled;
use super::soup::{Referent, Thread};
use crate::process::semantics::numbering::admit_parts;
use crate::term::{Limit, Name, Operator, Proc, Program, Watcher};

/// Starting a process may pass through this many operators for each part that a state may have.
pub const OPERATORS_PER_PART: usize = 50;

/// Whatever receives the parts.
pub trait Nursery {
    /// What it wants to know of the way from the process down to a thread.
    type Trail: Copy;

    /// The trail under `process`.
    fn enter(&mut self, trail: Self::Trail, _process: Proc) -> Self::Trail {
        trail
    }

    /// The number of a new hidden channel.
    fn hide(&mut self, count: u64) -> u32;

    fn add(&mut self, thread: Thread, trail: Self::Trail);

    /// Has a write of a serial transaction arrive, at a hidden channel or else in the state.
    fn land(&mut self, name: Name, channel: Referent);
}

/// Starts `processes`, the last first, with their names bound as `scope` says. Later entries of
/// that hide earlier ones.
pub fn spawn<N: Nursery>(
    (program, compiled): (&Program, &Compiled),
    processes: impl Iterator<Item = Proc>,
    mut scope: Vec<(Name, Referent)>,
    nursery: &mut N,
    trail: N::Trail,
) -> Result<(), Limit> {
    let mut pending: Vec<_> = processes.map(|process| (process, scope.len(), trail)).collect();
    let mut visited = 0;
    while let Some((process, depth, trail)) = pending.pop() {
        Watcher::poll_at(visited)?;
        visited += 1;
        admit_parts(visited / OPERATORS_PER_PART)?;
        scope.truncate(depth);
        let trail = nursery.enter(trail, process);
        match &program[process] {
            Operator::Nil => {}
            Operator::Call(name) => pending.push((program.processes[name], depth, trail)),
            Operator::Parallel(parts) => {
                pending.extend(parts.iter().map(|&part| (part, depth, trail)))
            }
            Operator::Hiding(body, hidden) => {
                for &(name, count) in hidden {
                    scope.push((name, Some(nursery.hide(count.into()))));
                }
                pending.push((*body, scope.len(), trail));
            }
            _ => nursery.add(Thread::new(process, compiled, &scope), trail),
        }
    }
    Ok(())
}
