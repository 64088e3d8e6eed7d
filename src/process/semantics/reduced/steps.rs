//! The steps of soups, between numbered states.

use super::moves::SoupRules;
use super::scene::Scene;
use super::soup::{Diary, Soup};
use crate::process::semantics::interface::{Interpreter, Semantics, StateId};
use crate::process::semantics::label::Label;
use crate::process::semantics::naming::{ByName, Origins};
use crate::process::semantics::numbering::{Expense, Numbering};
use crate::process::semantics::story::Story;
use crate::process::semantics::watch::Watch;
use crate::term::{Bag, Limit, Limits, Name, Proc, State};

pub struct Reduced<'a> {
    rules: SoupRules<'a>,
    by_name: ByName<'a>,
    names: Vec<Name>,
    states: Numbering<Box<[u8]>>,
}

/// Numbers a soup that is in canonical form, and took `steps` to make.
fn number(states: &mut Numbering<Box<[u8]>>, soup: &Soup, steps: u64) -> Result<StateId, Limit> {
    let packed = soup.pack();
    let expense = Expense { parts: soup.parts(), steps, bytes: packed.len() };
    states.number(packed, expense)
}

impl<'a> Reduced<'a> {
    pub fn new(rules: SoupRules<'a>, limits: &Limits) -> Reduced<'a> {
        let program = rules.program;
        let (names, states) =
            (program.terms.names.iter().collect(), Numbering::new(program, limits));
        Reduced { rules, by_name: ByName::new(program), names, states }
    }

    fn soup(&self, state: StateId) -> Soup {
        Soup::unpack(&self.states[state], &self.rules.compiled, &self.names)
    }

    fn settled(&mut self, mut soup: Soup) -> Result<StateId, Limit> {
        let (_, work) = self.rules.finish(Label::tau(), &mut soup)?;
        number(&mut self.states, &soup, work)
    }
}

impl Semantics for Reduced<'_> {
    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let (soup, mut steps) = (self.soup(from), Vec::new());
        self.rules.successors(&soup, &mut |label, mut next| {
            let (label, work) = self.rules.finish(label, &mut next)?;
            steps.push((label, number(&mut self.states, &next, work)?));
            Ok(())
        })?;
        Ok(steps)
    }

    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        let mut soup = self.soup(from);
        self.rules.add(&mut soup, names.iter().map(|&name| self.rules.program.output(name)))?;
        self.settled(soup)
    }

    fn ration(&mut self, steps: Option<u64>) {
        self.states.ration(steps);
    }

    fn show(&self, state: StateId) -> String {
        self.soup(state).show(&self.by_name, &self.rules.compiled)
    }

    fn pending(&self, state: StateId) -> Bag {
        let mut names = Vec::new();
        for thread in self.soup(state).threads {
            if let Some(name) = self.rules.free_output(&thread) {
                names.extend(std::iter::repeat_n(name, thread.copies as usize));
            }
        }
        names.into_iter().collect()
    }

    /// What is left does not settle again, so that it is exactly the rest of the state.
    fn without_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        let mut soup = self.soup(from);
        for (name, count) in names.counts() {
            let mut threads = soup.threads.iter_mut();
            let output = threads.find(|thread| self.rules.free_output(thread) == Some(name));
            output.expect("the names are pending").copies -= u64::from(count);
        }
        soup.threads.retain(|thread| thread.copies > 0);
        soup.canonicalise();
        number(&mut self.states, &soup, soup.parts() as u64)
    }
}

impl Interpreter for Reduced<'_> {
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit> {
        let mut soup = Soup { store: store.clone(), ..Soup::default() };
        self.rules.add(&mut soup, [process].into_iter())?;
        self.states.expect_parts(soup.parts());
        self.settled(soup)
    }

    fn store(&self, state: StateId) -> State {
        self.soup(state).store
    }

    fn watched(&self, state: StateId, watch: &Watch) -> Vec<u64> {
        let soup = self.soup(state);
        let channels = watch.channels(soup.threads.iter(), &self.rules.compiled);
        channels.into_iter().map(|channel| soup.counts[channel]).collect()
    }

    /// A transaction that would retry takes no step here.
    fn only_restarts(&mut self, _: StateId) -> Result<bool, Limit> {
        Ok(false)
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
        self.rules.finish(Label::tau(), &mut soup)?;
        let take_turns = |soup: &mut Soup| {
            std::mem::take(&mut soup.diary.as_mut().expect("a step keeps the diary").turns)
        };
        let mut turns = take_turns(&mut soup);
        for (wanted, to) in path {
            let mut found = None;
            self.rules.successors(&soup, &mut |label, mut next| {
                if found.is_none() && self.rules.finish(label, &mut next)?.0 == *wanted {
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
