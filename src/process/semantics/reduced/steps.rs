//! The steps of a soup, between numbered states.

use itertools::Itertools;

use super::moves::SoupRules;
use super::scene::Scene;
use super::soup::{Choice, Diary, Soup};
use crate::process::semantics::interface::{Semantics, StateId, World};
use crate::process::semantics::label::Label;
use crate::process::semantics::naming::{ByName, Origins};
use crate::process::semantics::numbering::{Expense, Numbering, work};
use crate::process::semantics::story::Story;
use crate::term::{Bag, Budget, Limit, Limits, Name, Proc, Program, State};

pub struct Reduced<'a> {
    rules: SoupRules<'a>,
    by_name: ByName<'a>,
    names: Vec<Name>,
    states: Numbering<Box<[u8]>>,
    budget: Budget,
}

/// Takes each step that is found: its label, and the soup after it, which has not settled.
type Successor<'v> = &'v mut dyn FnMut(Label, Soup) -> Result<(), Limit>;

impl SoupRules<'_> {
    fn successors(&self, soup: &Soup, visit: Successor) -> Result<(), Limit> {
        for (index, thread) in soup.threads.iter().enumerate() {
            for choice in self.choices(soup, thread) {
                let mut next = soup.clone();
                self.take(&mut next, index, choice)?;
                let label = match choice {
                    Choice::Fire(position) => {
                        let step = &self.compiled[thread.code].moves[position];
                        let reads = self.free_reads(thread, step);
                        self.communicate(soup, &next, &reads, visit)?;
                        Label::Input(reads)
                    }
                    _ if self.world == World::Closed => Label::tau(),
                    _ => self.free_output(thread).map_or(Label::tau(), Label::Output),
                };
                visit(label, next)?;
            }
        }
        Ok(())
    }

    /// The repaired (com): a step from `soup` to `next` may take any part of its reads from the
    /// outputs that are pending in `soup`.
    fn communicate(
        &self,
        soup: &Soup,
        next: &Soup,
        reads: &Bag,
        visit: Successor,
    ) -> Result<(), Limit> {
        let offer = |(name, wanted): (Name, u32)| {
            let index =
                soup.threads.iter().position(|thread| self.free_output(thread) == Some(name))?;
            Some((name, index, soup.threads[index].copies.min(wanted.into())))
        };
        let offers = reads.counts().filter_map(offer).collect_vec();
        let shares = offers.iter().map(|&(_, _, most)| 0..=most).multi_cartesian_product();
        for amounts in shares.skip(1) {
            let (mut next, mut taken) = (next.clone(), Vec::new());
            for (&(name, index, _), amount) in offers.iter().zip(amounts) {
                next.threads[index].copies -= amount;
                taken.extend(std::iter::repeat_n(name, amount as usize));
            }
            let taken: Bag = taken.into_iter().collect();
            let label = Label::Input(reads.minus(&taken));
            if let Some(turn) = next.diary.as_mut().and_then(|diary| diary.turns.last_mut()) {
                turn.received = taken;
            }
            visit(label, next)?;
        }
        Ok(())
    }

    fn number(&self, mut soup: Soup, states: &mut Numbering<Box<[u8]>>) -> Result<StateId, Limit> {
        let steps = 1 + self.settle(&mut soup)?;
        let packed = soup.pack();
        let expense = Expense { parts: soup.parts(), steps, bytes: packed.len() };
        states.number(packed, expense)
    }
}

impl<'a> Reduced<'a> {
    /// An explorer for `roots`, and for what they become.
    pub fn new(
        program: &'a Program,
        roots: &[Proc],
        world: World,
        limits: &Limits,
    ) -> Result<Reduced<'a>, Limit> {
        Ok(Reduced {
            rules: SoupRules::new(program, roots, world, limits)?,
            by_name: ByName::new(program),
            names: program.terms.names.iter().collect(),
            states: Numbering::new(limits),
            budget: work(limits),
        })
    }

    fn soup(&self, state: StateId) -> Soup {
        Soup::unpack(&self.states[state], &self.rules.compiled, &self.names)
    }
}

impl Semantics for Reduced<'_> {
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit> {
        let mut soup = Soup { store: store.clone(), ..Soup::default() };
        self.rules.add(&mut soup, [process].into_iter())?;
        self.states.expect_parts(soup.parts());
        self.rules.number(soup, &mut self.states)
    }

    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let (soup, mut steps) = (self.soup(from), Vec::new());
        for thread in &soup.threads {
            self.budget.spend(self.rules.compiled[thread.code].moves.len().pow(2) / 8)?;
        }
        self.rules.successors(&soup, &mut |label, next| {
            steps.push((label, self.rules.number(next, &mut self.states)?));
            Ok(())
        })?;
        Ok(steps)
    }

    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        let mut soup = self.soup(from);
        self.rules.add(&mut soup, names.iter().map(|&name| self.rules.program.output(name)))?;
        self.rules.number(soup, &mut self.states)
    }

    fn store(&self, state: StateId) -> State {
        self.soup(state).store
    }

    /// A transaction that would retry takes no step here.
    fn only_restarts(&mut self, _: StateId) -> Result<bool, Limit> {
        Ok(false)
    }

    fn show(&self, state: StateId) -> String {
        self.soup(state).show(&self.by_name, &self.rules.compiled)
    }

    /// Takes the steps again with a diary, and then has a scene act that out.
    fn tell(
        &mut self,
        root: Proc,
        path: &[(Label, StateId)],
        origins: &Origins,
    ) -> Result<Story, Limit> {
        let mut soup = Soup { diary: Some(Box::<Diary>::default()), ..Soup::default() };
        self.rules.add(&mut soup, [root].into_iter())?;
        self.rules.settle(&mut soup)?;
        let take_turns = |soup: &mut Soup| {
            std::mem::take(&mut soup.diary.as_mut().expect("a step keeps the diary").turns)
        };
        let mut turns = take_turns(&mut soup);
        for (wanted, to) in path {
            let mut found = None;
            self.rules.successors(&soup, &mut |label, mut next| {
                if found.is_none() && label == *wanted {
                    self.rules.settle(&mut next)?;
                    found = (next.pack() == self.states[*to]).then_some(next);
                }
                Ok(())
            })?;
            soup = found.expect("a path is made of steps");
            turns.extend(take_turns(&mut soup));
        }
        Scene::act_out(&self.rules, origins, root, &turns)
    }
}
