//! What one thread can do, and what doing it changes. The reduced states, the net and the tracer
//! all take their steps from here.

use std::iter;

use super::code::{Compiled, Decided, Firing, Kind};
use super::state::{Choice, Referent, Thread};
use crate::process::common::{Explorer, Label, World, admit_parts};
use crate::term::{Bag, Limit, Limits, Name, Operator, Proc, Program, Watcher};

/// Starting a process may pass through this many operators for each part that a state may have.
pub const OPERATORS_PER_PART: usize = 50;

/// Whatever takes in the effects of a step: a state, a transition of a net, or a trace.
pub trait Sink {
    /// What it wants to know of the way from a process that starts down to each of its threads.
    type Context: Copy;

    /// The context under `process`.
    fn enter(&mut self, context: Self::Context, _process: Proc) -> Self::Context {
        context
    }

    /// Whether it wants `hiding` as one thread, and not its channels and its parts.
    fn keeps_whole(&self, _hiding: Proc) -> bool {
        false
    }

    /// The number of a new hidden channel.
    fn hide(&mut self, count: u64) -> u32;

    /// A thread starts.
    fn add(&mut self, thread: Thread, context: Self::Context);

    /// The thread that moved goes on with the same code, and another choice of branch.
    fn resume(&mut self, thread: Thread, context: Self::Context);

    /// Messages are taken, from a hidden channel or else as free names.
    fn read(&mut self, name: Name, channel: Option<usize>, count: u64);

    /// The count of a variable changes.
    fn change(&mut self, channel: usize, by: i64);

    /// A message arrives, at a hidden channel or else in the state.
    fn land(&mut self, name: Name, channel: Referent);

    /// The same for the message of `output`, which is on `name`.
    fn deliver(&mut self, name: Name, output: &Thread) {
        self.land(name, output.bindings.first().copied().flatten());
    }
}

/// When a choice is open: if the reads of `needs` are there, and those of none of `unless`.
pub struct Guard<'g, 'c> {
    pub needs: Option<&'c Firing>,
    pub unless: &'g mut dyn Iterator<Item = &'c Firing>,
}

/// The rules that move the reduced states of one program.
pub struct ReducedRules<'a> {
    pub program: &'a Program,
    pub compiled: Compiled,
    pub world: World,
    /// Whether the environment takes each free output as soon as it is made.
    pub drains: bool,
    /// Whether even inert steps are left to the explorer.
    pub is_stepwise: bool,
    /// Whether no output arrives early.
    pub delays: bool,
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
            drains: matches!(
                explorer,
                Explorer::Draining | Explorer::Stepwise | Explorer::Delaying
            ),
            is_stepwise: matches!(explorer, Explorer::Stepwise | Explorer::Delaying),
            delays: explorer == Explorer::Delaying,
        })
    }

    /// The name that `thread` outputs, if that output stays within the system and no transaction
    /// can tell that it is late. It may then as well be early.
    fn early_output(&self, thread: &Thread) -> Option<Name> {
        let Kind::Output(name) = self.compiled[thread.code].kind else { return None };
        let stays = thread.first_channel().is_some() || self.world == World::Closed;
        (stays && !self.delays && !self.compiled.is_tested(name)).then_some(name)
    }

    /// The name that `thread` outputs, if it is an output on a free name.
    pub fn free_output(&self, thread: &Thread) -> Option<Name> {
        let Kind::Output(name) = self.compiled[thread.code].kind else { return None };
        thread.first_channel().is_none().then_some(name)
    }

    /// Whether `thread` is still there after it has moved.
    pub fn stays(&self, thread: &Thread) -> bool {
        self.compiled[thread.code].kind == Kind::Replicated
    }

    /// What the environment sees of a choice, if it takes nothing from pending outputs.
    pub fn label(&self, thread: &Thread, choice: Choice) -> Label {
        match choice {
            Choice::Fire(position) => {
                Label::Input(self.free_reads(thread, &self.compiled[thread.code].moves[position]))
            }
            Choice::Emit(name) if self.is_emitted(thread) => Label::Output(name),
            Choice::Emit(_) | Choice::Pick(_) => Label::tau(),
        }
    }

    /// Whether the message of `output` goes to the environment.
    fn is_emitted(&self, output: &Thread) -> bool {
        self.world == World::Open && output.first_channel().is_none()
    }

    /// Gives `sink` the effects of a choice. The caller removes the thread, unless it stays.
    pub fn perform<S: Sink>(
        &self,
        thread: &Thread,
        choice: Choice,
        sink: &mut S,
        context: S::Context,
    ) -> Result<(), Limit> {
        match choice {
            Choice::Emit(_) if self.is_emitted(thread) => {}
            Choice::Emit(name) => sink.deliver(name, thread),
            Choice::Pick(chosen) => {
                sink.resume(Thread { chosen, copies: 1, ..thread.clone() }, context)
            }
            Choice::Fire(position) => {
                let step = &self.compiled[thread.code].moves[position];
                for &(slot, count) in &step.reads {
                    sink.read(slot.name, thread.channel(slot), count);
                }
                for &(slot, by) in step.changes.iter().flatten() {
                    sink.change(thread.channel(slot).expect("a variable is hidden"), by);
                }
                self.follow(thread, step, sink, context)?;
            }
        }
        Ok(())
    }

    /// Starts the writes and the continuation of `thread`'s move.
    fn follow<S: Sink>(
        &self,
        thread: &Thread,
        step: &Firing,
        sink: &mut S,
        context: S::Context,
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
        self.spawn(outputs.into_iter().chain([step.then]), scope, sink, context)
    }

    /// Starts `processes`, the last first, with their names bound as `scope` says. Later entries of
    /// that hide earlier ones.
    pub fn spawn<S: Sink>(
        &self,
        processes: impl IntoIterator<Item = Proc>,
        mut scope: Vec<(Name, Referent)>,
        sink: &mut S,
        context: S::Context,
    ) -> Result<(), Limit> {
        let at_the_top = |process| (process, scope.len(), context);
        let mut pending: Vec<_> = processes.into_iter().map(at_the_top).collect();
        let mut visited = 0;
        while let Some((process, depth, context)) = pending.pop() {
            Watcher::poll_at(visited)?;
            visited += 1;
            admit_parts(visited / OPERATORS_PER_PART)?;
            scope.truncate(depth);
            let context = sink.enter(context, process);
            match &self.program[process] {
                Operator::Nil => {}
                Operator::Call(name) => {
                    pending.push((self.program.processes[name], depth, context))
                }
                Operator::Parallel(parts) => {
                    pending.extend(parts.iter().map(|&part| (part, depth, context)))
                }
                Operator::Hiding(body, hidden) if !sink.keeps_whole(process) => {
                    for &(name, count) in hidden {
                        scope.push((name, Some(sink.hide(count.into()))));
                    }
                    pending.push((*body, scope.len(), context));
                }
                _ => {
                    let thread = Thread::new(process, &self.compiled, &scope);
                    match self.early_output(&thread) {
                        Some(name) => sink.deliver(name, &thread),
                        None => sink.add(thread, context),
                    }
                }
            }
        }
        Ok(())
    }

    /// The part of a move's reads that the environment must supply.
    fn free_reads(&self, thread: &Thread, step: &Firing) -> Bag {
        let free = step
            .reads
            .iter()
            .filter(|&&(slot, _)| self.world == World::Open && thread.channel(slot).is_none());
        free.flat_map(|&(slot, count)| iter::repeat_n(slot.name, count as usize)).collect()
    }

    /// What the table of `thread` decides for these `counts` of the channels, if it has one.
    pub fn decided(&self, thread: &Thread, counts: &[u64]) -> Option<Decided> {
        let count = |slot| counts[thread.channel(slot).expect("a variable is hidden")];
        let table = self.compiled[thread.code].table.as_ref()?;
        Some(*table.decide(|&(slot, least)| count(slot) >= least))
    }

    /// Shows `visit` each choice that `thread` ever has, with its guard, but for those that need a
    /// move which is not `is_possible`. Saved bisimulations depend on this order. The moves of a
    /// table come with no guard: see [`decided`](Self::decided).
    pub fn each_choice(
        &self,
        thread: &Thread,
        is_possible: impl Fn(&Firing) -> bool,
        mut visit: impl FnMut(Choice, Guard) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let code = &self.compiled[thread.code];
        let mut plainly =
            |choice, needs| visit(choice, Guard { needs, unless: &mut iter::empty() });
        let mut possible = code.moves.iter().enumerate().filter(|(_, step)| is_possible(step));
        match (code.kind, thread.chosen) {
            (Kind::Output(name), _) => plainly(Choice::Emit(name), None),
            (Kind::Transaction, Some(branch)) => {
                let step = &code.moves[branch as usize];
                if is_possible(step) {
                    plainly(Choice::Fire(branch as usize), Some(step))?;
                }
                // The environment can always take a free name away, so that the commit fails.
                let unless = self.free_reads(thread, step).is_empty().then_some(step);
                visit(Choice::Pick(None), Guard { needs: None, unless: &mut unless.into_iter() })
            }
            (Kind::Transaction, None) if code.moves.len() > 1 => {
                // The snapshot that best favours a branch holds its free reads and no others.
                let free: Vec<Bag> =
                    code.moves.iter().map(|step| self.free_reads(thread, step)).collect();
                for (branch, step) in possible {
                    Watcher::poll()?;
                    let rivals =
                        (0..branch).filter(|&earlier| free[earlier].is_within(&free[branch]));
                    let mut rivals = rivals.map(|earlier| &code.moves[earlier]).peekable();
                    let has_rivals = rivals.peek().is_some();
                    let choice = if self.commits_at_once(step, branch, &free[branch], has_rivals) {
                        Choice::Fire(branch)
                    } else {
                        Choice::Pick(Some(branch as u32))
                    };
                    visit(choice, Guard { needs: Some(step), unless: &mut rivals })?;
                }
                Ok(())
            }
            _ => possible
                .try_for_each(|(position, step)| plainly(Choice::Fire(position), Some(step))),
        }
    }

    /// Whether having picked a branch needs no state of its own. That is so if nothing can stop
    /// the commit, or if picking it changes nothing: the branch could be picked whenever it can
    /// commit, and whenever another could be picked, the commit can fail and start again.
    fn commits_at_once(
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
    /// may not if its writes land where another transaction could have found them missing, or if a
    /// table decides it.
    pub fn may_be_inert(&self, step: &Firing) -> bool {
        let is_tested = |name: &Name| self.compiled.is_tested(*name);
        !(self.is_stepwise
            || step.changes.is_some()
            || self.program.is_serial && step.writes.iter().any(is_tested))
    }
}
