//! Seeded random walks on the exact net, which find deep faults that a search by breadth misses.

use itertools::Itertools;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::process::common::{PlaceId, Tokens};
use crate::process::reduced::{Decided, Net};
use crate::term::{Limit, Limits, Watcher};

/// A walk that is twice as long comes half as often, so each length gets about the same work.
const SHORTEST: usize = 100;
const MOST_DOUBLINGS: u32 = 8;
/// Each walk draws one of these.
const PREFERENCES: [Preference; 4] =
    [Preference::Rarer, Preference::Ranked, Preference::None, Preference::Ranked];
/// The work of walking, counted in tests of a count: so much for each state that is allowed, up to
/// the most. At first it is also at most so much for each pair of transitions, since a search by
/// breadth is quick on a small net.
const WORK_PER_STATE: u64 = 100;
const WORK_PER_PAIR: u64 = 40;
const MOST_WORK: u64 = 2_000_000_000;
const SHORTENING_WORK: u64 = 40_000_000;

/// How a walk chooses among the enabled transitions.
#[derive(Clone, Copy)]
enum Preference {
    None,
    /// Of two, the one that all walks have taken less often.
    Rarer,
    /// Of four, the first in an order that is drawn for this walk. So some threads run far ahead.
    Ranked,
}

/// How long to walk, with all earlier walks counted in.
#[derive(Clone, Copy)]
pub enum Effort {
    /// Before many states are listed.
    Brief,
    /// A few percent of the time that it takes to list so many states and steps.
    Beside { states: u64, steps: u64 },
    /// When listing has failed.
    Full,
}

/// The markings that are looked for.
pub enum Target<'a> {
    /// Those with no step.
    Dead,
    /// Those where the counts of these places pass this test, which has so many comparisons.
    Counts { places: Vec<PlaceId>, is_wanted: &'a dyn Fn(&[u64]) -> bool, comparisons: usize },
}

/// A marking, and the transitions that are enabled in it.
#[derive(Clone, Default)]
struct Position {
    marking: Vec<u64>,
    enabled: Vec<usize>,
    /// Where each transition is in that list.
    listed_at: Vec<Option<usize>>,
}

/// Walks that can be taken up again. A thread that would make a range error takes no step, and is
/// not dead.
pub struct Walker<'a> {
    net: &'a Net<'a>,
    target: Target<'a>,
    /// For each place, the transitions whose enabling depends on whether it has at least some count.
    readers: Vec<Vec<(usize, u64)>>,
    /// Whether the target depends on each place.
    is_watched: Vec<bool>,
    /// For each transition, what it adds to the places that it changes.
    changes: Vec<Vec<(PlaceId, i64)>>,
    /// The control points that have a table, in which a range error can hide.
    tabled: Vec<PlaceId>,
    start: Position,
    now: Position,
    /// How often each transition has been taken, and its rank in this walk.
    uses: Vec<u64>,
    ranks: Vec<u64>,
    random: ChaCha8Rng,
    walks: usize,
    work: u64,
}

impl<'a> Walker<'a> {
    pub fn new(net: &'a Net<'a>, target: Target<'a>) -> Walker<'a> {
        let (mut readers, mut changes) = (vec![Vec::new(); net.places.len()], Vec::new());
        for (index, transition) in net.transitions.iter().enumerate() {
            let guards = transition.needs.iter().chain(transition.unless.iter().flatten());
            let tests = net.table(transition.mover).into_iter().flat_map(|table| table.tests());
            for &(place, count) in guards.chain(tests).unique() {
                readers[place].push((index, count));
            }
            let taken = transition.takes.iter().map(|&(place, count)| (place, -(count as i64)));
            let given = transition.gives.iter().map(|&(place, count)| (place, count as i64));
            let sums = taken.chain(given).into_grouping_map().sum().into_iter();
            changes.push(sums.filter(|&(_, by)| by != 0).sorted().collect());
        }
        let mut is_watched = vec![false; net.places.len()];
        if let Target::Counts { places, .. } = &target {
            places.iter().for_each(|&place| is_watched[place] = true);
        }
        let count = net.transitions.len();
        let mut start =
            Position { marking: net.after(&[]), enabled: Vec::new(), listed_at: vec![None; count] };
        (0..count).for_each(|transition| start.look_at(net, transition));
        Walker {
            net,
            target,
            readers,
            is_watched,
            changes,
            tabled: (0..net.places.len()).filter(|&place| net.table(place).is_some()).collect(),
            now: start.clone(),
            start,
            uses: vec![0; count],
            ranks: vec![0; count],
            random: ChaCha8Rng::seed_from_u64(0),
            walks: 0,
            work: 0,
        }
    }

    /// Transitions that lead from the start to the target, if a walk finds it within this `effort`.
    pub fn search(&mut self, effort: Effort, limits: &Limits) -> Result<Option<Vec<usize>>, Limit> {
        let most = limits.max_states.saturating_mul(WORK_PER_STATE).min(MOST_WORK);
        let brief = (self.changes.len() as u64).saturating_pow(2).saturating_mul(WORK_PER_PAIR);
        let allowed = match effort {
            Effort::Brief => brief.min(most / 4),
            Effort::Beside { states, steps } => {
                brief.min(most / 4) + steps / 4 + states * self.net.places.len() as u64 / 16
            }
            Effort::Full => self.work + most,
        };
        if self.walks == 0 && self.has_arrived() {
            return Ok(Some(Vec::new()));
        }
        while self.work < allowed {
            let doublings = self.walks.trailing_ones().min(MOST_DOUBLINGS);
            if let (mut run, true) = self.walk(SHORTEST << doublings)? {
                self.shorten(&mut run)?;
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    /// At most so many steps from the start, and whether they have arrived.
    pub fn walk(&mut self, length: usize) -> Result<(Vec<usize>, bool), Limit> {
        let mut run = self.restart()?;
        let preference =
            PREFERENCES[self.random.random_range(0..PREFERENCES.len() as u32) as usize];
        self.walks += 1;
        if let Preference::Ranked = preference {
            self.random.fill(&mut self.ranks[..]);
        }
        while run.len() < length && !self.now.enabled.is_empty() {
            Watcher::poll_at(run.len())?;
            let chosen = self.choose(preference);
            self.uses[chosen] += 1;
            run.push(chosen);
            if self.fire(chosen) {
                return Ok((run, true));
            }
        }
        Ok((run, false))
    }

    fn choose(&mut self, preference: Preference) -> usize {
        let (draws, keys) = match preference {
            Preference::None => (1, &self.uses),
            Preference::Rarer => (2, &self.uses),
            Preference::Ranked => (4, &self.ranks),
        };
        let enabled = &self.now.enabled;
        // A `usize` would draw other numbers where it has 32 bits.
        let draw = |_| enabled[self.random.random_range(0..enabled.len() as u32) as usize];
        (0..draws).map(draw).min_by_key(|&transition| keys[transition]).expect("one is drawn")
    }

    /// Leaves out ever smaller pieces of `run`, and whatever they enabled, while it still arrives.
    /// Its work is bounded.
    fn shorten(&mut self, run: &mut Vec<usize>) -> Result<(), Limit> {
        let (mut piece, allowed) = (run.len(), self.work + SHORTENING_WORK);
        while piece > 0 {
            let mut from = 0;
            while from < run.len() && self.work < allowed {
                let rest = run.get(from + piece..).unwrap_or_default();
                match self.follow(run[..from].iter().chain(rest))? {
                    Some(shorter) => *run = shorter,
                    None => from += piece,
                }
            }
            piece /= 2;
        }
        Ok(())
    }

    /// Those of `transitions` that are enabled in their turn, up to the target, if they arrive.
    fn follow<'t>(
        &mut self,
        transitions: impl Iterator<Item = &'t usize>,
    ) -> Result<Option<Vec<usize>>, Limit> {
        let mut run = self.restart()?;
        for &transition in transitions {
            if self.now.listed_at[transition].is_some() {
                run.push(transition);
                if self.fire(transition) {
                    return Ok(Some(run));
                }
            }
        }
        Ok(None)
    }

    /// Goes back to the start, and gives the run that leads there.
    fn restart(&mut self) -> Result<Vec<usize>, Limit> {
        Watcher::poll()?;
        self.work += 8 + (self.start.marking.len() + self.start.listed_at.len()) as u64 / 4;
        self.now = self.start.clone();
        Ok(Vec::new())
    }

    /// Fires `transition`, and says whether that reaches the target.
    fn fire(&mut self, transition: usize) -> bool {
        let (changes, now) = (&self.changes[transition], &mut self.now);
        for &(place, by) in changes {
            now.marking[place] = now.marking[place].strict_add_signed(by);
        }
        for &(place, by) in changes {
            let (after, readers) = (now.marking[place], &self.readers[place]);
            let before = after.strict_add_signed(-by);
            self.work += readers.len() as u64;
            for &(reader, _) in readers.iter().filter(|it| (before >= it.1) != (after >= it.1)) {
                self.work += 2 + self.net.transitions[reader].unless.len() as u64;
                now.look_at(self.net, reader);
            }
        }
        self.work += 16;
        let is_watched = changes.iter().any(|&(place, _)| self.is_watched[place]);
        (is_watched || now.enabled.is_empty()) && self.has_arrived()
    }

    fn has_arrived(&mut self) -> bool {
        let marking = &self.now.marking;
        match &self.target {
            Target::Dead if !self.now.enabled.is_empty() => false,
            Target::Dead => {
                let errs = |&place: &PlaceId| {
                    marking[place] > 0
                        && matches!(decided(self.net, place, marking), Some(Decided::RangeError))
                };
                self.work += self.tabled.len() as u64;
                !self.tabled.iter().any(errs)
            }
            Target::Counts { places, is_wanted, comparisons } => {
                self.work += 16 * (places.len() + comparisons) as u64;
                is_wanted(&places.iter().map(|&place| marking[place]).collect_vec())
            }
        }
    }
}

impl Position {
    /// Lists the transition at `index` as enabled, or not, as it now is.
    fn look_at(&mut self, net: &Net, index: usize) {
        let (Position { marking, enabled, listed_at }, transition) =
            (self, &net.transitions[index]);
        let covers = |tokens: &Tokens| tokens.iter().all(|&(place, count)| marking[place] >= count);
        let is_chosen = || match decided(net, transition.mover, marking) {
            None => true,
            Some(Decided::Move(own)) => {
                index == own + net.transitions.partition_point(|it| it.mover < transition.mover)
            }
            Some(_) => false,
        };
        let is_enabled =
            covers(&transition.needs) && !transition.unless.iter().any(covers) && is_chosen();
        match listed_at[index] {
            None if is_enabled => {
                listed_at[index] = Some(enabled.len());
                enabled.push(index);
            }
            Some(at) if !is_enabled => {
                enabled.swap_remove(at);
                enabled.get(at).into_iter().for_each(|&moved| listed_at[moved] = Some(at));
                listed_at[index] = None;
            }
            _ => {}
        }
    }
}

fn decided(net: &Net, place: PlaceId, marking: &[u64]) -> Option<Decided> {
    Some(*net.table(place)?.decide(|&(place, least)| marking[place] >= least))
}
