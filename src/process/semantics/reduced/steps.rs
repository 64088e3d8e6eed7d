//! The steps of a soup.

use itertools::Itertools;

use super::code::{Compiled, Firing, Kind, Slot};
use super::soup::{Soup, Thread};
use crate::process::semantics::interface::{Label, Semantics, StateId, World};
use crate::process::semantics::numbering::{Expense, Numbering, work};
use crate::term::{Bag, Budget, Limit, Limits, Name, Proc, Program, State};

pub struct Reduced<'a> {
    pub(super) program: &'a Program,
    names: Vec<Name>,
    pub(super) compiled: Compiled,
    pub(super) world: World,
    states: Numbering<Box<[u8]>>,
    budget: Budget,
}

/// Something that one thread can do.
enum Choice {
    Emit(Name),
    /// Take the move at this position.
    Fire(usize),
    /// Have a snapshot pick this branch or, after a failed commit, start again.
    Pick(Option<u32>),
}

impl<'a> Reduced<'a> {
    /// An explorer for `roots`, and for what they become.
    pub fn new(
        program: &'a Program,
        roots: &[Proc],
        world: World,
        limits: &Limits,
    ) -> Result<Reduced<'a>, Limit> {
        let (names, compiled) =
            (program.terms.names.iter().collect(), Compiled::new(program, roots, limits)?);
        Ok(Reduced {
            program,
            names,
            compiled,
            world,
            states: Numbering::new(limits),
            budget: work(limits),
        })
    }

    fn soup(&self, state: StateId) -> Soup {
        Soup::unpack(&self.states[state], &self.compiled, &self.names)
    }

    fn number(&mut self, mut soup: Soup) -> Result<StateId, Limit> {
        let steps = 1 + self.settle(&mut soup)?;
        let packed = soup.pack();
        let expense = Expense { parts: soup.parts(), steps, bytes: packed.len() };
        self.states.number(packed, expense)
    }

    /// The copies of a name that `thread` sees. None if that is up to the environment.
    fn count(&self, soup: &Soup, thread: &Thread, slot: Slot) -> Option<u64> {
        thread
            .channel(slot)
            .map(|channel| soup.counts[channel])
            .or((self.world == World::Closed).then(|| soup.store.count(slot.name)))
    }

    /// The part of a move's reads that the environment must supply.
    fn free_reads(&self, thread: &Thread, step: &Firing) -> Bag {
        let free = step
            .reads
            .iter()
            .filter(|&&(slot, _)| self.world == World::Open && thread.channel(slot).is_none());
        free.flat_map(|&(slot, count)| std::iter::repeat_n(slot.name, count as usize)).collect()
    }

    fn choices(&self, soup: &Soup, thread: &Thread) -> Vec<Choice> {
        let code = &self.compiled[thread.code];
        let is_enabled = |step: &Firing| {
            step.reads.iter().all(|&(slot, count)| {
                self.count(soup, thread, slot).is_none_or(|held| held >= count)
            })
        };
        let enabled = code.moves.iter().positions(is_enabled);
        match (code.kind, thread.chosen) {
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
                    let at_once = Self::commits_at_once(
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
                enabled.filter_map(pick).collect()
            }
            _ => enabled.map(Choice::Fire).collect(),
        }
    }

    /// Whether having picked a branch needs no state of its own. That is so if nothing can stop
    /// the commit, or if picking it changes nothing: the branch could be picked whenever it can
    /// commit, and whenever another could be picked, the commit can fail and start again.
    fn commits_at_once(step: &Firing, branch: usize, free_reads: &Bag, has_rivals: bool) -> bool {
        step.reads.is_empty() || branch == 0 || !free_reads.is_empty() && !has_rivals
    }

    /// The steps that one choice of the thread at `index` gives.
    fn take(
        &mut self,
        soup: &Soup,
        index: usize,
        choice: Choice,
        steps: &mut Vec<(Label, StateId)>,
    ) -> Result<(), Limit> {
        let (thread, mut next) = (&soup.threads[index], soup.clone());
        let mut label = Label::tau();
        match choice {
            Choice::Emit(name) => {
                next.threads[index].copies -= 1;
                match thread.bindings[..] {
                    [Some(channel)] => next.counts[channel as usize] += 1,
                    _ if self.world == World::Closed => next.store.put(name),
                    _ => label = Label::Output(name),
                }
            }
            Choice::Pick(chosen) => {
                next.threads[index].copies -= 1;
                next.threads.push(Thread { chosen, copies: 1, ..thread.clone() });
            }
            Choice::Fire(position) => {
                let step = &self.compiled[thread.code].moves[position];
                let reads = self.free_reads(thread, step);
                self.fire(&mut next, index, step)?;
                self.communicate(soup, &next, &reads, steps)?;
                label = Label::Input(reads);
            }
        }
        steps.push((label, self.number(next)?));
        Ok(())
    }

    /// The repaired (com): a step from `soup` to `next` may take any part of its reads from the
    /// outputs that are pending in `soup`.
    fn communicate(
        &mut self,
        soup: &Soup,
        next: &Soup,
        reads: &Bag,
        steps: &mut Vec<(Label, StateId)>,
    ) -> Result<(), Limit> {
        let mut offers = Vec::new();
        for (name, wanted) in reads.counts() {
            let is_offer = |thread: &Thread| {
                self.compiled[thread.code].kind == Kind::Output(name)
                    && thread.bindings.iter().all(Option::is_none)
            };
            offers.extend(
                soup.threads
                    .iter()
                    .position(is_offer)
                    .map(|index| (name, index, soup.threads[index].copies.min(wanted.into()))),
            );
        }
        for amounts in offers.iter().map(|&(_, _, most)| 0..=most).multi_cartesian_product().skip(1)
        {
            let (mut next, mut taken) = (next.clone(), Vec::new());
            for (&(name, index, _), amount) in offers.iter().zip(amounts) {
                next.threads[index].copies -= amount;
                taken.extend(std::iter::repeat_n(name, amount as usize));
            }
            steps.push((
                Label::Input(reads.minus(&taken.into_iter().collect())),
                self.number(next)?,
            ));
        }
        Ok(())
    }
}

impl Semantics for Reduced<'_> {
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit> {
        let mut soup = Soup { store: store.clone(), ..Soup::default() };
        self.spawn(&mut soup, [process].into_iter(), Vec::new())?;
        self.states.expect_parts(soup.parts());
        self.number(soup)
    }

    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let (soup, mut steps) = (self.soup(from), Vec::new());
        for (index, thread) in soup.threads.iter().enumerate() {
            self.budget.spend(self.compiled[thread.code].moves.len().pow(2) / 8)?;
            for choice in self.choices(&soup, thread) {
                self.take(&soup, index, choice, &mut steps)?;
            }
        }
        Ok(steps)
    }

    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        let mut soup = self.soup(from);
        self.spawn(&mut soup, names.iter().map(|&name| self.program.output(name)), Vec::new())?;
        self.number(soup)
    }

    fn store(&self, state: StateId) -> State {
        self.soup(state).store
    }

    /// A transaction that would retry takes no step here.
    fn only_restarts(&mut self, _: StateId) -> Result<bool, Limit> {
        Ok(false)
    }

    fn show(&self, state: StateId) -> String {
        self.soup(state).show(self.program, &self.compiled)
    }
}
