//! Seeded random walks on the exact net, which find deep faults that a search by breadth misses.

use itertools::Itertools;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::process::common::{PlaceId, Stop, Tokens, within_limits};
use crate::process::reduced::{Decided, Net};
use crate::term::{Budget, Limit, Limits};

/// The most steps of each walk, in turn.
const LENGTHS: [usize; 6] = [100, 200, 400, 800, 1_600, 6_400];
/// The work of walking, counted in tests of a count: so much for each state that is allowed, up to
/// the most. At first it is also at most so much for each pair of transitions, since a search by
/// breadth is quick on a small net.
const WORK_PER_STATE: u64 = 100;
const WORK_PER_PAIR: u64 = 40;
const MOST_WORK: u64 = 2_000_000_000;
const SHORTENING_WORK: u64 = 40_000_000;

/// How long to walk.
#[derive(Clone, Copy)]
pub enum Effort {
    /// Before the states are listed.
    Brief,
    /// When that has failed.
    Full,
}

/// The markings that are looked for.
pub enum Target<'a> {
    /// Those with no step.
    Dead,
    /// Those where the counts of these places pass this test.
    Counts(Vec<PlaceId>, &'a dyn Fn(&[u64]) -> bool),
}

/// Transitions that lead from the start to the `target`, if some walk finds it. A thread that would
/// make a range error takes no step, and is not dead.
pub fn walk_to(
    net: &Net,
    target: &Target,
    effort: Effort,
    limits: &Limits,
) -> Result<Option<Vec<usize>>, Stop> {
    let pairs = (net.transitions.len() as u64).saturating_pow(2);
    let most = limits.max_states.saturating_mul(WORK_PER_STATE).min(MOST_WORK);
    let (seed, work) = match effort {
        Effort::Brief => (0, pairs.saturating_mul(WORK_PER_PAIR).min(most)),
        Effort::Full => (1, most),
    };
    let Ok(mut walker) = within_limits(Walker::new(net, target, budget(work), seed))? else {
        return Ok(None);
    };
    let Ok(mut run) = within_limits(walker.search())? else { return Ok(None) };
    walker.budget = budget(SHORTENING_WORK);
    // What has been cut by then stays cut.
    within_limits(walker.shorten(&mut run))?.ok();
    Ok(Some(run))
}

/// So many walks, each of at most this `length`.
pub fn some_walks(net: &Net, count: usize, length: usize) -> Result<Vec<Vec<usize>>, Limit> {
    let mut walker = Walker::new(net, &Target::Dead, budget(SHORTENING_WORK), 0)?;
    (0..count).map(|_| Ok(walker.walk(length)?.0)).collect()
}

fn budget(work: u64) -> Budget {
    Budget::new(Limit::fixed("the work of random walks", work))
}

/// A marking, and the transitions that are enabled in it.
#[derive(Clone, Default)]
struct Position {
    marking: Vec<u64>,
    enabled: Vec<usize>,
    /// Where each transition is in that list.
    listed_at: Vec<Option<usize>>,
}

struct Walker<'a> {
    net: &'a Net<'a>,
    target: &'a Target<'a>,
    /// For each place, the transitions whose enabling depends on it.
    readers: Vec<Vec<usize>>,
    /// Whether the target depends on each place.
    is_watched: Vec<bool>,
    /// For each transition, what it adds to the places that it changes.
    changes: Vec<Vec<(PlaceId, i64)>>,
    /// The control points that have a table, in which a range error can hide.
    tabled: Vec<PlaceId>,
    start: Position,
    now: Position,
    /// How often each transition has been taken.
    uses: Vec<u64>,
    random: ChaCha8Rng,
    budget: Budget,
}

impl<'a> Walker<'a> {
    fn new(
        net: &'a Net<'a>,
        target: &'a Target<'a>,
        budget: Budget,
        seed: u64,
    ) -> Result<Walker<'a>, Limit> {
        let (mut readers, mut changes) = (vec![Vec::new(); net.places.len()], Vec::new());
        for (index, transition) in net.transitions.iter().enumerate() {
            let guards = transition.needs.iter().chain(transition.unless.iter().flatten());
            for place in guards.map(|it| it.0).chain(net.tested_by(transition.mover)) {
                if readers[place].last() != Some(&index) {
                    readers[place].push(index);
                }
            }
            let taken = transition.takes.iter().map(|&(place, count)| (place, -(count as i64)));
            let given = transition.gives.iter().map(|&(place, count)| (place, count as i64));
            let sums = taken.chain(given).into_grouping_map().sum().into_iter();
            changes.push(sums.filter(|&(_, by)| by != 0).sorted().collect());
        }
        let mut is_watched = vec![false; net.places.len()];
        if let Target::Counts(places, _) = target {
            places.iter().for_each(|&place| is_watched[place] = true);
        }
        let tabled = (0..net.places.len()).filter(|&place| net.table(place).is_some()).collect();
        let (count, random) = (net.transitions.len(), ChaCha8Rng::seed_from_u64(seed));
        let now =
            Position { marking: net.after(&[]), enabled: Vec::new(), listed_at: vec![None; count] };
        let (start, uses) = (Position::default(), vec![0; count]);
        let mut walker = Walker {
            net,
            target,
            readers,
            is_watched,
            changes,
            tabled,
            start,
            now,
            uses,
            random,
            budget,
        };
        (0..count).try_for_each(|transition| walker.look_at(transition))?;
        Ok(Walker { start: walker.now.clone(), ..walker })
    }

    /// Walks until it arrives, or its budget ends.
    fn search(&mut self) -> Result<Vec<usize>, Limit> {
        if self.has_arrived()? {
            return Ok(Vec::new());
        }
        loop {
            for length in LENGTHS {
                if let (run, true) = self.walk(length)? {
                    return Ok(run);
                }
            }
        }
    }

    /// At most so many steps from the start, and whether they have arrived.
    fn walk(&mut self, length: usize) -> Result<(Vec<usize>, bool), Limit> {
        let mut run = self.restart()?;
        while run.len() < length && !self.now.enabled.is_empty() {
            let enabled = &self.now.enabled;
            // A `usize` would draw other numbers where it has 32 bits.
            let [one, other] = [(); 2]
                .map(|()| enabled[self.random.random_range(0..enabled.len() as u32) as usize]);
            let rarer = if self.uses[other] < self.uses[one] { other } else { one };
            self.uses[rarer] += 1;
            run.push(rarer);
            if self.fire(rarer)? {
                return Ok((run, true));
            }
        }
        Ok((run, false))
    }

    /// Leaves out ever smaller pieces of `run`, and whatever they enabled, while it still arrives.
    fn shorten(&mut self, run: &mut Vec<usize>) -> Result<(), Limit> {
        let mut piece = run.len();
        while piece > 0 {
            let mut from = 0;
            while from < run.len() {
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
                if self.fire(transition)? {
                    return Ok(Some(run));
                }
            }
        }
        Ok(None)
    }

    /// Goes back to the start, and gives the run that leads there.
    fn restart(&mut self) -> Result<Vec<usize>, Limit> {
        self.budget.spend(8 + (self.start.marking.len() + self.start.listed_at.len()) / 4)?;
        self.now = self.start.clone();
        Ok(Vec::new())
    }

    /// Fires `transition`, and says whether that reaches the target.
    fn fire(&mut self, transition: usize) -> Result<bool, Limit> {
        let (changes, mut is_watched) = (std::mem::take(&mut self.changes[transition]), false);
        for &(place, by) in &changes {
            self.now.marking[place] = self.now.marking[place].strict_add_signed(by);
            is_watched |= self.is_watched[place];
        }
        let looked = changes.iter().try_for_each(|&(place, _)| {
            (0..self.readers[place].len()).try_for_each(|at| self.look_at(self.readers[place][at]))
        });
        self.changes[transition] = changes;
        looked?;
        self.budget.spend(16)?;
        Ok((is_watched || self.now.enabled.is_empty()) && self.has_arrived()?)
    }

    fn has_arrived(&mut self) -> Result<bool, Limit> {
        let marking = &self.now.marking;
        match self.target {
            Target::Dead if !self.now.enabled.is_empty() => Ok(false),
            Target::Dead => {
                let errs = |&place: &PlaceId| {
                    marking[place] > 0
                        && matches!(decided(self.net, place, marking), Some(Decided::RangeError))
                };
                self.budget.spend(self.tabled.len())?;
                Ok(!self.tabled.iter().any(errs))
            }
            Target::Counts(places, is_wanted) => {
                self.budget.spend(16 * places.len())?;
                Ok(is_wanted(&places.iter().map(|&place| marking[place]).collect_vec()))
            }
        }
    }

    /// Lists `index` as enabled, or not, as it now is.
    fn look_at(&mut self, index: usize) -> Result<(), Limit> {
        let (Position { marking, enabled, listed_at }, transition) =
            (&mut self.now, &self.net.transitions[index]);
        self.budget.spend(2 + transition.unless.len())?;
        let covers = |tokens: &Tokens| tokens.iter().all(|&(place, count)| marking[place] >= count);
        let is_chosen = || match decided(self.net, transition.mover, marking) {
            None => true,
            Some(Decided::Move(own)) => {
                index
                    == own + self.net.transitions.partition_point(|it| it.mover < transition.mover)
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
        Ok(())
    }
}

fn decided(net: &Net, place: PlaceId, marking: &[u64]) -> Option<Decided> {
    Some(*net.table(place)?.decide(|&(place, least)| marking[place] >= least))
}
