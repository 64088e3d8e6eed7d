//! Acting out a run with nothing dropped and nothing merged, so that every thread can be named.

use itertools::Itertools;

use super::cast::{Cast, Lineage};
use super::code::{Firing, Kind};
use super::moves::SoupRules;
use super::soup::{Choice, Referent, Thread, Turn};
use super::spawn::{Nursery, spawn};
use crate::process::semantics::label::Label;
use crate::process::semantics::naming::{ByName, Origins};
use crate::process::semantics::story::{Cue, Remaining, Story, Told};
use crate::process::semantics::tree::Term;
use crate::term::{Bag, Limit, Name, Proc, Watcher};

/// A state in an open world.
pub struct Scene<'a> {
    rules: &'a SoupRules<'a>,
    cast: Cast<'a>,
    /// In the order of the source.
    pub(super) threads: Vec<(Thread, Lineage)>,
    /// For each hidden channel, in the order of their making.
    counts: Vec<u64>,
    /// The threads that have started, and the messages that have arrived, in this step.
    newcomers: Vec<(Thread, Lineage)>,
    arrived: Vec<Name>,
    /// The outputs that have started in this step.
    pending: Vec<Name>,
    cues: Vec<Cue>,
    /// How many of them came before the first turn.
    opening: usize,
}

impl Nursery for Scene<'_> {
    type Trail = Lineage;

    fn enter(&mut self, lineage: Lineage, process: Proc) -> Lineage {
        self.cast.enter(lineage, process)
    }

    fn hide(&mut self, count: u64) -> u32 {
        self.counts.push(count);
        self.counts.len() as u32 - 1
    }

    fn add(&mut self, thread: Thread, mut lineage: Lineage) {
        if let Some(name) = self.rules.early_output(&thread) {
            return self.deliver(name, &thread);
        }
        match self.rules.compiled[thread.code].kind {
            Kind::Output(name) => self.pending.push(name),
            _ => lineage = self.cast.admit(lineage, thread.code),
        }
        self.newcomers.push((thread, lineage));
    }

    fn land(&mut self, name: Name, channel: Referent) {
        self.counts[channel.expect("only hidden names have counts") as usize] += 1;
        self.arrived.push(name);
    }
}

impl<'a> Scene<'a> {
    fn new(rules: &'a SoupRules, origins: &'a Origins) -> Scene<'a> {
        let cast = Cast::new(ByName::new(rules.program), origins);
        let (threads, counts, newcomers, arrived, pending, cues) = Default::default();
        Scene { rules, cast, threads, counts, newcomers, arrived, pending, cues, opening: 0 }
    }

    /// `root`, before any turn.
    pub(super) fn open(
        rules: &'a SoupRules,
        origins: &'a Origins,
        root: Proc,
    ) -> Result<Scene<'a>, Limit> {
        let mut scene = Scene::new(rules, origins);
        let code = (rules.program, &rules.compiled);
        spawn(code, [root].into_iter(), Vec::new(), &mut scene, Lineage::NEW)?;
        scene.seat_newcomers(0);
        scene.opening = scene.cues.len();
        Ok(scene)
    }

    pub(super) fn close(self, steps: Vec<Told>) -> Story {
        Story { steps, remaining: self.remaining(), cues: self.cues, opening: self.opening }
    }

    /// The story of `turns` from `root`.
    pub fn act_out(
        rules: &SoupRules,
        origins: &Origins,
        root: Proc,
        turns: &[Turn],
    ) -> Result<Story, Limit> {
        let (mut scene, mut steps) = (Scene::open(rules, origins, root)?, Vec::new());
        scene.drain(&mut steps)?;
        for turn in turns {
            steps.extend(scene.take(turn)?);
            scene.drain(&mut steps)?;
        }
        Ok(scene.close(steps))
    }

    /// A state of the literal explorer.
    pub fn of_tree(rules: &'a SoupRules, origins: &'a Origins, term: &Term) -> Scene<'a> {
        let mut scene = Scene::new(rules, origins);
        scene.add_tree(term, &mut Vec::new());
        scene
    }

    fn add_tree(&mut self, term: &Term, scope: &mut Vec<(Name, Referent)>) {
        match term {
            &Term::Thread(code) | &Term::Running(code, ..) => {
                self.threads.push((Thread::new(code, &self.rules.compiled, scope), Lineage::NEW));
            }
            Term::Parallel(parts) => parts.iter().for_each(|part| self.add_tree(part, scope)),
            Term::Hiding(body, hidden) => {
                let depth = scope.len();
                scope.extend(hidden.iter().map(|&(name, count)| (name, Some(self.hide(count)))));
                self.add_tree(body, scope);
                scope.truncate(depth);
            }
        }
    }

    fn is_output(&self, thread: &Thread) -> bool {
        matches!(self.rules.compiled[thread.code].kind, Kind::Output(_))
    }

    fn deliver(&mut self, name: Name, output: &Thread) {
        self.land(name, output.bindings[0]);
        self.cues.push(Cue::Deliver(output.code));
    }

    fn seat_newcomers(&mut self, position: usize) {
        self.cast.number_newcomers();
        self.threads.splice(position..position, self.newcomers.drain(..).rev());
    }

    /// Emits the free outputs, if the rules leave none pending.
    fn drain(&mut self, steps: &mut Vec<Told>) -> Result<(), Limit> {
        let emission = |(thread, _): &(Thread, _)| {
            let choice = Choice::Emit(self.rules.free_output(thread)?);
            Some(Turn::new(thread.clone(), choice))
        };
        for turn in
            self.threads.iter().filter(|_| self.rules.drains).filter_map(emission).collect_vec()
        {
            steps.extend(self.take(&turn)?);
        }
        Ok(())
    }

    /// Takes a turn. It is not told if it only concerns the names of an encoding.
    pub(super) fn take(
        &mut self,
        Turn { thread, choice, received }: &Turn,
    ) -> Result<Option<Told>, Limit> {
        Watcher::poll()?;
        for &name in received.iter() {
            let is_offer = |(offer, _): &(Thread, _)| self.rules.free_output(offer) == Some(name);
            let offer = self.threads.iter().position(is_offer);
            self.threads.remove(offer.expect("what is received was pending"));
        }
        let index = self.threads.iter().position(|(known, _)| known == thread);
        let index = index.expect("a scene has every thread that its soup has");
        let (lineage, code) = (self.threads[index].1, &self.rules.compiled[thread.code]);
        let (mut label, mut rule, mut reads) = (Label::tau(), None, Vec::new());
        self.arrived.clear();
        self.pending.clear();
        self.cues.extend(self.rules.cues(thread, *choice));
        match *choice {
            Choice::Emit(name) => {
                self.threads.remove(index);
                match thread.first_channel() {
                    Some(_) => self.deliver(name, thread),
                    None => label = Label::Output(name),
                }
            }
            Choice::Pick(chosen) => {
                self.threads[index].0.chosen = chosen;
                rule = Some(if chosen.is_some() { "atSt" } else { "atFail" });
            }
            Choice::Fire(position) => {
                let step = &code.moves[position];
                label = Label::Input(self.rules.free_reads(thread, step).minus(received));
                for &(slot, count) in &step.reads {
                    reads.extend(std::iter::repeat_n(slot.name, count as usize));
                    thread
                        .channel(slot)
                        .into_iter()
                        .for_each(|channel| self.counts[channel] -= count);
                }
                self.continue_after(index, step)?;
            }
        }
        let is_own = |name: &Name| !self.cast.is_invented(*name);
        let moved = || reads.iter().chain(&self.arrived);
        let is_told = moved().next().is_none() || moved().any(is_own);
        Ok(is_told.then(|| Told {
            thread: self.cast.name(lineage, thread.code),
            label,
            rule,
            reads: reads.iter().copied().filter(is_own).collect(),
            writes: self.arrived.iter().copied().filter(is_own).collect(),
            pending: self.pending.iter().copied().filter(is_own).collect(),
            cued: self.cues.len(),
        }))
    }

    fn continue_after(&mut self, index: usize, step: &Firing) -> Result<(), Limit> {
        let (thread, mut lineage) = self.threads[index].clone();
        let mut position = index;
        if self.rules.compiled[thread.code].kind != Kind::Replicated {
            self.threads.remove(index);
            self.cast.release(lineage);
        } else {
            position += 1;
            // A server starts a new thread, but a join definition only starts itself again.
            if !self.is_encoded(step.then) {
                lineage = Lineage::NEW;
            }
        }
        let rules = self.rules;
        rules.follow(&thread, step, self, lineage)?;
        self.seat_newcomers(position);
        Ok(())
    }

    /// Whether `code` is the transaction in the encoding of a choice or a join.
    fn is_encoded(&self, code: Proc) -> bool {
        let mut writes = self.rules.compiled[code].moves.iter().flat_map(|step| step.writes.iter());
        writes.any(|&name| self.cast.is_invented(name))
    }

    /// The threads of the source that are left. Messages on their way are none.
    pub fn remaining(&self) -> Vec<Remaining> {
        let mut remaining = Vec::new();
        for (thread, lineage) in self.threads.iter().filter(|(thread, _)| !self.is_output(thread)) {
            let moves = &self.rules.compiled[thread.code].moves;
            let mut reads = moves.iter().flat_map(|step| &step.reads);
            if reads.any(|(slot, _)| self.cast.is_invented(slot.name)) {
                continue;
            }
            let lacks = moves.iter().map(|step| self.lacks(thread, step)).unique().collect_vec();
            let encoding = lineage.encoding.filter(|_| self.is_encoded(thread.code));
            remaining.push(Remaining {
                thread: self.cast.name(*lineage, thread.code),
                process: self.cast.text(encoding.unwrap_or(thread.code)),
                lacks: lacks.iter().all(|bag| !bag.is_empty()).then_some(lacks),
            });
        }
        remaining
    }

    /// The messages that `step` needs beyond those that are there.
    pub(super) fn lacks(&self, thread: &Thread, step: &Firing) -> Bag {
        let mut lacking = Vec::new();
        for &(slot, count) in &step.reads {
            let Some(channel) = thread.channel(slot) else { continue };
            let missing = count.saturating_sub(self.counts[channel]);
            lacking.extend(std::iter::repeat_n(slot.name, missing as usize));
        }
        lacking.into_iter().collect()
    }
}
