//! What one thread can do, and what doing it changes. The reduced states, the net and the tracer
//! all take their steps from here.

use itertools::Itertools;

use super::code::{Compiled, Firing, Kind, ScopedName};
use super::state::{Choice, ReducedState, Referent, Thread};
use crate::process::common::{Explorer, World, admit_parts};
use crate::term::{Bag, Limit, Limits, Name, Operator, Proc, Program, Watcher};

/// The rules that move the reduced states of one program.
pub struct ReducedRules<'a> {
    pub program: &'a Program,
    pub compiled: Compiled,
    pub world: World,
    /// Whether the environment takes each free output as soon as it is made.
    pub drains: bool,
    /// Whether even inert steps are left to the explorer.
    pub is_stepwise: bool,
}

/// A state that new threads go into.
struct StateSink<'s>(&'s ReducedRules<'s>, &'s mut ReducedState);

impl Sink for StateSink<'_> {
    type Context = ();

    fn hide(&mut self, count: u64) -> u32 {
        self.1.add_channel(count)
    }

    fn land(&mut self, name: Name, channel: Referent) {
        self.1.land(name, channel);
    }

    fn add(&mut self, thread: Thread, (): ()) {
        let StateSink(rules, state) = self;
        match rules.early_output(&thread) {
            Some(name) => state.deliver(name, &thread),
            None => state.threads.push(thread),
        }
    }
}

impl<'a> ReducedRules<'a> {
    /// The rules for `roots`, and for what they become.
    pub fn new(
        program: &'a Program,
        roots: &[Proc],
        explorer: Explorer,
        world: World,
        limits: &Limits,
    ) -> Result<ReducedRules<'a>, Limit> {
        Ok(ReducedRules {
            program,
            compiled: Compiled::new(program, roots, limits)?,
            world,
            drains: matches!(explorer, Explorer::Draining | Explorer::Stepwise),
            is_stepwise: explorer == Explorer::Stepwise,
        })
    }

    /// The name that `thread` outputs, if that output stays within the system and no transaction
    /// can tell that it is late. It may then as well be early.
    pub fn early_output(&self, thread: &Thread) -> Option<Name> {
        let Kind::Output(name) = self.compiled[thread.code].kind else { return None };
        let stays = thread.first_channel().is_some() || self.world == World::Closed;
        (stays && !self.compiled.is_tested(name)).then_some(name)
    }

    /// The name that `thread` outputs, if it is an output on a free name.
    pub fn free_output(&self, thread: &Thread) -> Option<Name> {
        let Kind::Output(name) = self.compiled[thread.code].kind else { return None };
        thread.first_channel().is_none().then_some(name)
    }

    /// Adds `processes`, all of whose names are free.
    pub fn add(
        &self,
        state: &mut ReducedState,
        processes: impl Iterator<Item = Proc>,
    ) -> Result<(), Limit> {
        let code = (self.program, &self.compiled);
        spawn(code, processes, Vec::new(), &mut StateSink(self, state), ())
    }

    /// Starts the writes and the continuation of `thread`'s move.
    pub fn follow<N: Sink>(
        &self,
        thread: &Thread,
        step: &Firing,
        sink: &mut N,
        context: N::Context,
    ) -> Result<(), Limit> {
        let names = self.compiled[thread.code].scope.iter().copied();
        let scope: Vec<(Name, Referent)> = names.zip(thread.bindings.iter().copied()).collect();
        let mut outputs = Vec::new();
        for &name in step.writes.iter() {
            let channel = || scope.iter().find(|(bound, _)| *bound == name)?.1;
            if self.program.is_serial && (channel().is_some() || self.world == World::Closed) {
                sink.land(name, channel());
            } else {
                outputs.push(self.program.output(name));
            }
        }
        let started = outputs.into_iter().chain([step.then]);
        spawn((self.program, &self.compiled), started, scope, sink, context)
    }

    /// Has one copy of the thread at `index` do what it can.
    pub fn take(
        &self,
        state: &mut ReducedState,
        index: usize,
        choice: Choice,
    ) -> Result<(), Limit> {
        let thread = state.threads[index].clone();
        let code = &self.compiled[thread.code];
        state.record(&thread, choice);
        state.threads[index].copies -= u64::from(code.kind != Kind::Replicated);
        match choice {
            Choice::Emit(_) if self.world == World::Open && thread.first_channel().is_none() => {}
            Choice::Emit(name) => state.deliver(name, &thread),
            Choice::Pick(chosen) => state.threads.push(Thread { chosen, copies: 1, ..thread }),
            Choice::Fire(position) => {
                let step = &code.moves[position];
                for &(slot, count) in &step.reads {
                    match thread.channel(slot) {
                        Some(channel) => state.counts[channel] -= count,
                        None if self.world == World::Closed => {
                            state.store.set(slot.name, state.store.count(slot.name) - count)
                        }
                        None => {}
                    }
                }
                self.follow(&thread, step, &mut StateSink(self, state), ())?;
            }
        }
        Ok(())
    }

    /// The copies of a name that `thread` sees. None if that is up to the environment.
    pub fn count(&self, state: &ReducedState, thread: &Thread, slot: ScopedName) -> Option<u64> {
        thread
            .channel(slot)
            .map(|channel| state.counts[channel])
            .or((self.world == World::Closed).then(|| state.store.count(slot.name)))
    }

    /// The part of a move's reads that the environment must supply.
    pub fn free_reads(&self, thread: &Thread, step: &Firing) -> Bag {
        let free = step
            .reads
            .iter()
            .filter(|&&(slot, _)| self.world == World::Open && thread.channel(slot).is_none());
        free.flat_map(|&(slot, count)| std::iter::repeat_n(slot.name, count as usize)).collect()
    }

    pub fn choices(&self, state: &ReducedState, thread: &Thread) -> Result<Vec<Choice>, Limit> {
        let code = &self.compiled[thread.code];
        let is_enabled = |step: &Firing| {
            step.reads.iter().all(|&(slot, count)| {
                self.count(state, thread, slot).is_none_or(|held| held >= count)
            })
        };
        let enabled = code.moves.iter().positions(is_enabled);
        Ok(match (code.kind, thread.chosen) {
            (Kind::Output(name), _) => vec![Choice::Emit(name)],
            (Kind::Transaction, Some(branch)) => {
                let step = &code.moves[branch as usize];
                let may_fail = !is_enabled(step) || !self.free_reads(thread, step).is_empty();
                is_enabled(step)
                    .then_some(Choice::Fire(branch as usize))
                    .into_iter()
                    .chain(may_fail.then_some(Choice::Pick(None)))
                    .collect()
            }
            (Kind::Transaction, None) if code.moves.len() > 1 => {
                // The snapshot that best favours a branch holds its free reads and no others.
                let free: Vec<Bag> =
                    code.moves.iter().map(|step| self.free_reads(thread, step)).collect();
                let pick = |branch: usize| {
                    let mut rivals = (0..branch)
                        .filter(|&earlier| free[earlier].is_within(&free[branch]))
                        .peekable();
                    let at_once = self.commits_at_once(
                        &code.moves[branch],
                        branch,
                        &free[branch],
                        rivals.peek().is_some(),
                    );
                    (!rivals.any(|rival| is_enabled(&code.moves[rival]))).then_some(if at_once {
                        Choice::Fire(branch)
                    } else {
                        Choice::Pick(Some(branch as u32))
                    })
                };
                let picks = enabled.map(|branch| Watcher::poll().map(|()| pick(branch)));
                picks.flatten_ok().try_collect()?
            }
            _ => enabled.map(Choice::Fire).collect(),
        })
    }

    /// Whether having picked a branch needs no state of its own. That is so if nothing can stop
    /// the commit, or if picking it changes nothing: the branch could be picked whenever it can
    /// commit, and whenever another could be picked, the commit can fail and start again.
    pub fn commits_at_once(
        &self,
        step: &Firing,
        branch: usize,
        free_reads: &Bag,
        has_rivals: bool,
    ) -> bool {
        let is_unstoppable = self.program.is_serial || step.reads.is_empty();
        is_unstoppable || branch == 0 || !free_reads.is_empty() && !has_rivals
    }

    /// Whether a thread's only move may be taken at once, if nobody else wants what it reads. It
    /// may not if its writes land where another transaction could have found them missing.
    pub fn may_be_inert(&self, step: &Firing) -> bool {
        let is_tested = |name: &Name| self.compiled.is_tested(*name);
        !(self.is_stepwise || self.program.is_serial && step.writes.iter().any(is_tested))
    }
}

/// Starting a process may pass through this many operators for each part that a state may have.
pub const OPERATORS_PER_PART: usize = 50;

/// Whatever receives the parts.
pub trait Sink {
    /// What it wants to know of the way from the process down to a thread.
    type Context: Copy;

    /// The context under `process`.
    fn enter(&mut self, context: Self::Context, _process: Proc) -> Self::Context {
        context
    }

    /// The number of a new hidden channel.
    fn hide(&mut self, count: u64) -> u32;

    fn add(&mut self, thread: Thread, context: Self::Context);

    /// Has a write of a serial transaction arrive, at a hidden channel or else in the state.
    fn land(&mut self, name: Name, channel: Referent);
}

/// Starts `processes`, the last first, with their names bound as `scope` says. Later entries of
/// that hide earlier ones.
pub fn spawn<N: Sink>(
    (program, compiled): (&Program, &Compiled),
    processes: impl Iterator<Item = Proc>,
    mut scope: Vec<(Name, Referent)>,
    sink: &mut N,
    context: N::Context,
) -> Result<(), Limit> {
    let mut pending: Vec<_> = processes.map(|process| (process, scope.len(), context)).collect();
    let mut visited = 0;
    while let Some((process, depth, context)) = pending.pop() {
        Watcher::poll_at(visited)?;
        visited += 1;
        admit_parts(visited / OPERATORS_PER_PART)?;
        scope.truncate(depth);
        let context = sink.enter(context, process);
        match &program[process] {
            Operator::Nil => {}
            Operator::Call(name) => pending.push((program.processes[name], depth, context)),
            Operator::Parallel(parts) => {
                pending.extend(parts.iter().map(|&part| (part, depth, context)))
            }
            Operator::Hiding(body, hidden) => {
                for &(name, count) in hidden {
                    scope.push((name, Some(sink.hide(count.into()))));
                }
                pending.push((*body, scope.len(), context));
            }
            _ => sink.add(Thread::new(process, compiled, &scope), context),
        }
    }
    Ok(())
}
