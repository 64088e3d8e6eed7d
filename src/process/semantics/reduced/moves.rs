//! What one thread of a soup can do.

use itertools::Itertools;

use super::code::{Compiled, Firing, Kind, ScopedName};
use super::soup::{Choice, Referent, Soup, Thread};
use super::spawn::{Nursery, spawn};
use crate::process::semantics::interface::{Explorer, World};
use crate::term::{Bag, Limit, Limits, Name, Proc, Program, Watcher};

/// The rules that move the soups of one program.
pub struct SoupRules<'a> {
    pub program: &'a Program,
    pub compiled: Compiled,
    pub world: World,
    /// Whether the environment takes each free output as soon as it is made.
    pub drains: bool,
    /// Whether even inert steps are left to the explorer.
    pub is_stepwise: bool,
}

/// A soup that new threads go into.
struct Filling<'s>(&'s SoupRules<'s>, &'s mut Soup);

impl Nursery for Filling<'_> {
    type Trail = ();

    fn hide(&mut self, count: u64) -> u32 {
        self.1.add_channel(count)
    }

    fn land(&mut self, name: Name, channel: Referent) {
        self.1.land(name, channel);
    }

    fn add(&mut self, thread: Thread, (): ()) {
        let Filling(rules, soup) = self;
        match rules.early_output(&thread) {
            Some(name) => soup.deliver(name, &thread),
            None => soup.threads.push(thread),
        }
    }
}

impl<'a> SoupRules<'a> {
    /// The rules for `roots`, and for what they become.
    pub fn new(
        program: &'a Program,
        roots: &[Proc],
        explorer: Explorer,
        world: World,
        limits: &Limits,
    ) -> Result<SoupRules<'a>, Limit> {
        Ok(SoupRules {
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
    pub fn add(&self, soup: &mut Soup, processes: impl Iterator<Item = Proc>) -> Result<(), Limit> {
        let code = (self.program, &self.compiled);
        spawn(code, processes, Vec::new(), &mut Filling(self, soup), ())
    }

    /// Starts the writes and the continuation of `thread`'s move.
    pub fn follow<N: Nursery>(
        &self,
        thread: &Thread,
        step: &Firing,
        nursery: &mut N,
        trail: N::Trail,
    ) -> Result<(), Limit> {
        let names = self.compiled[thread.code].scope.iter().copied();
        let scope: Vec<(Name, Referent)> = names.zip(thread.bindings.iter().copied()).collect();
        let mut outputs = Vec::new();
        for &name in step.writes.iter() {
            let channel = || scope.iter().find(|(bound, _)| *bound == name)?.1;
            if self.program.is_serial && (channel().is_some() || self.world == World::Closed) {
                nursery.land(name, channel());
            } else {
                outputs.push(self.program.output(name));
            }
        }
        let started = outputs.into_iter().chain([step.then]);
        spawn((self.program, &self.compiled), started, scope, nursery, trail)
    }

    /// Has one copy of the thread at `index` do what it can.
    pub fn take(&self, soup: &mut Soup, index: usize, choice: Choice) -> Result<(), Limit> {
        let thread = soup.threads[index].clone();
        let code = &self.compiled[thread.code];
        soup.record(&thread, choice);
        soup.threads[index].copies -= u64::from(code.kind != Kind::Replicated);
        match choice {
            Choice::Emit(_) if self.world == World::Open && thread.first_channel().is_none() => {}
            Choice::Emit(name) => soup.deliver(name, &thread),
            Choice::Pick(chosen) => soup.threads.push(Thread { chosen, copies: 1, ..thread }),
            Choice::Fire(position) => {
                let step = &code.moves[position];
                for &(slot, count) in &step.reads {
                    match thread.channel(slot) {
                        Some(channel) => soup.counts[channel] -= count,
                        None if self.world == World::Closed => {
                            soup.store.set(slot.name, soup.store.count(slot.name) - count)
                        }
                        None => {}
                    }
                }
                self.follow(&thread, step, &mut Filling(self, soup), ())?;
            }
        }
        Ok(())
    }

    /// The copies of a name that `thread` sees. None if that is up to the environment.
    pub fn count(&self, soup: &Soup, thread: &Thread, slot: ScopedName) -> Option<u64> {
        thread
            .channel(slot)
            .map(|channel| soup.counts[channel])
            .or((self.world == World::Closed).then(|| soup.store.count(slot.name)))
    }

    /// The part of a move's reads that the environment must supply.
    pub fn free_reads(&self, thread: &Thread, step: &Firing) -> Bag {
        let free = step
            .reads
            .iter()
            .filter(|&&(slot, _)| self.world == World::Open && thread.channel(slot).is_none());
        free.flat_map(|&(slot, count)| std::iter::repeat_n(slot.name, count as usize)).collect()
    }

    pub fn choices(&self, soup: &Soup, thread: &Thread) -> Result<Vec<Choice>, Limit> {
        let code = &self.compiled[thread.code];
        let is_enabled = |step: &Firing| {
            step.reads.iter().all(|&(slot, count)| {
                self.count(soup, thread, slot).is_none_or(|held| held >= count)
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
