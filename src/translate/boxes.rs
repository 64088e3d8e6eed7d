//! Splitting the states into boxes, on each of which every test has one answer.
//!
//! The code is run once for each box. A run takes the higher side of each new split, and the next
//! run repeats it up to the last split whose lower side is left.

use std::hash::Hash;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Refusal;
use super::linear::{Linear, Sum};
use crate::term::Budget;
use crate::term::stm::{Decision, Fork, Library, Site};

/// The greatest count that a table may test for, or add.
pub const MAX_COUNT: i128 = u32::MAX as i128;
/// What keeping a box is charged, so that the budget bounds memory too.
const BOX_COST: usize = 8;

/// What a decision may test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tests {
    /// That one count is at least some number, as a read does.
    OfOneCell,
    /// That any linear sum is not negative, as a condition may.
    OfSums,
}

/// The least and the greatest value of something, where it has them.
#[derive(Clone, Copy, Default)]
struct Bounds {
    least: Option<i128>,
    most: Option<i128>,
}

/// A split on the way to the present box.
struct Split {
    /// The higher side is where this is not negative.
    test: Linear,
    /// The decision for the higher side, once the lower is being explored.
    higher: Option<usize>,
}

pub struct Boxes<'a> {
    library: &'a Library,
    tests: Tests,
    budget: &'a mut Budget,
    /// The hidden names that a condition counts. They are numbered after the cells.
    pub channels: IndexSet<String, FxBuildHasher>,
    path: Vec<Split>,
    /// How many of those the present run has passed, and what they have told it.
    passed: usize,
    cells: FxHashMap<usize, (i128, Option<i128>)>,
    sums: FxHashMap<Sum, Bounds>,
    /// For each variable, how often it has been split.
    splits: FxHashMap<usize, usize>,
}

impl<'a> Boxes<'a> {
    pub fn new(library: &'a Library, tests: Tests, budget: &'a mut Budget) -> Boxes<'a> {
        let (channels, path, cells, sums, splits) = Default::default();
        Boxes { library, tests, budget, channels, path, passed: 0, cells, sums, splits }
    }

    pub fn tests(&self) -> Tests {
        self.tests
    }

    /// The leaf that `run` gives on each box. A split whose sides come out the same is left out.
    pub fn explore<L: Hash + Eq>(
        &mut self,
        mut run: impl FnMut(&mut Self) -> Result<L, Refusal>,
    ) -> Result<Decision<Linear, L>, Refusal> {
        let mut forks = IndexSet::<_, FxBuildHasher>::default();
        self.path.clear();
        loop {
            self.passed = 0;
            self.cells.clear();
            self.sums.clear();
            self.spend(BOX_COST)?;
            let mut no = forks.insert_full(Fork::Leaf(run(self)?)).0;
            while let Some(Split { test, higher: Some(yes) }) =
                self.path.pop_if(|split| split.higher.is_some())
            {
                if yes != no {
                    no = forks.insert_full(Fork::Test { test, yes, no }).0;
                }
            }
            match self.path.last_mut() {
                Some(split) => split.higher = Some(no),
                None => return Ok(Decision(forks.into_iter().take(no + 1).collect())),
            }
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Refusal> {
        self.budget.spend(steps).map_err(|limit| {
            let by_splits =
                self.splits.iter().sorted_by_key(|&(&variable, &splits)| (!splits, variable));
            let names =
                by_splits.map(|(&variable, _)| self.library.variables[variable].name.clone());
            Refusal::Limit(limit, names.collect())
        })
    }

    fn interval(&self, cell: usize) -> (i128, Option<i128>) {
        self.cells.get(&cell).copied().unwrap_or_else(|| {
            let is_variable = cell < self.library.cells.len();
            (0, is_variable.then(|| self.library.domain(cell).last()).flatten().map(i128::from))
        })
    }

    /// `number`, with the counts that are known put in.
    pub fn reduced(&self, number: &Linear) -> Linear {
        let mut reduced = Linear::constant(number.constant);
        for &(cell, factor) in &number.terms {
            match self.interval(cell) {
                (least, Some(most)) if least == most => reduced.constant += factor * least,
                _ => reduced.terms.push((cell, factor)),
            }
        }
        reduced
    }

    fn bounds(&self, number: &Linear) -> Bounds {
        let (mut least, mut most) = (Some(0), Some(0));
        for &(cell, factor) in &number.terms {
            let (low, high) = self.interval(cell);
            let (small, large) = if factor > 0 { (Some(low), high) } else { (high, Some(low)) };
            least = least.zip(small).map(|(sum, count)| sum + factor * count);
            most = most.zip(large).map(|(sum, count)| sum + factor * count);
        }
        if let Some(known) = self.sums.get(&number.terms) {
            least = least.max(known.least);
            most = most.into_iter().chain(known.most).min();
        }
        let shift = |bound: Option<i128>| bound.map(|bound| bound + number.constant);
        Bounds { least: shift(least), most: shift(most) }
    }

    /// Whether `number` may be beyond 64 bits, other than by the size of a `nat`.
    pub fn may_overflow(&self, number: &Linear) -> bool {
        let is_large = |number: i128| i64::try_from(number).is_err();
        if is_large(number.constant) || number.terms.iter().any(|&(_, factor)| is_large(factor)) {
            return true;
        }
        let Bounds { least, most } = self.bounds(number);
        least.into_iter().chain(most).any(is_large)
    }

    /// Whether the present box is on the higher side of `test`.
    fn split(&mut self, test: Linear) -> bool {
        if self.passed == self.path.len() {
            for cell in test.terms.iter().filter_map(|&(cell, _)| self.library.cells.get(cell)) {
                *self.splits.entry(cell.variable).or_default() += 1;
            }
            self.path.push(Split { test, higher: None });
        }
        self.passed += 1;
        self.path[self.passed - 1].higher.is_none()
    }

    /// Keeps the counts of `cell` from `at` on, or those below.
    fn split_cell(&mut self, cell: usize, at: i128, site: &Site) -> Result<(), Refusal> {
        if at > MAX_COUNT {
            return Err(too_large(site));
        }
        let (least, most) = self.interval(cell);
        let is_higher = self.split(Linear::count(cell, -at));
        self.cells.insert(cell, if is_higher { (at, most) } else { (least, Some(at - 1)) });
        Ok(())
    }

    /// Whether `number` is at least `bound`. The box is split until that has one answer.
    pub fn is_at_least(
        &mut self,
        number: &Linear,
        bound: i128,
        site: &Site,
    ) -> Result<bool, Refusal> {
        loop {
            self.spend(number.terms.len())?;
            let excess = self.reduced(number).shifted(-bound);
            match self.bounds(&excess) {
                Bounds { least: Some(0..), .. } => return Ok(true),
                Bounds { most: Some(..0), .. } => return Ok(false),
                _ if excess.terms.len() > 1 && self.tests == Tests::OfSums => {
                    return Ok(self.split_sum(excess));
                }
                _ => {
                    let (cell, at) = self.place_to_split(&excess, site)?;
                    self.split_cell(cell, at, site)?;
                }
            }
        }
    }

    fn split_sum(&mut self, excess: Linear) -> bool {
        let (sum, bound) = (excess.terms.clone(), -excess.constant);
        let (is_higher, known) = (self.split(excess), self.sums.entry(sum).or_default());
        if is_higher {
            known.least = Some(bound)
        } else {
            known.most = Some(bound - 1)
        }
        is_higher
    }

    /// A split that brings the sign of `excess` nearer to being known.
    fn place_to_split(&self, excess: &Linear, site: &Site) -> Result<(usize, i128), Refusal> {
        let finite = excess.terms.iter().filter_map(|&(cell, _)| {
            let (least, most) = self.interval(cell);
            Some((most? - least, cell, least))
        });
        if let Some((width, cell, least)) = finite.min().filter(|_| excess.terms.len() > 1) {
            return Ok((cell, least + width / 2 + 1));
        }
        if !excess.terms.iter().map(|&(_, factor)| factor > 0).all_equal() {
            return Err(self.unbounded(excess, site));
        }
        // From this count of the first on, the sign is known whatever the others are.
        let (cell, factor) = excess.terms[0];
        let others = excess.terms[1..].iter().map(|&(cell, factor)| factor * self.interval(cell).0);
        let rest = excess.constant + others.sum::<i128>();
        Ok((cell, if factor > 0 { -rest.div_euclid(factor) } else { rest.div_euclid(-factor) + 1 }))
    }

    /// `number / divisor`, rounded down, for a divisor above 0.
    pub fn quotient(
        &mut self,
        number: &Linear,
        divisor: i128,
        site: &Site,
    ) -> Result<i128, Refusal> {
        let number = self.reduced(number);
        let Bounds { least: Some(least), most: Some(most) } = self.bounds(&number) else {
            return Err(self.unbounded(&number, site));
        };
        let (mut least, mut most) = (least.div_euclid(divisor), most.div_euclid(divisor));
        while least < most {
            let middle = least + (most - least) / 2 + 1;
            if self.is_at_least(&number, middle * divisor, site)? {
                least = middle
            } else {
                most = middle - 1
            }
        }
        Ok(least)
    }

    /// The value of `number`. The box is split until it has only one.
    pub fn exact(&mut self, number: &Linear, site: &Site) -> Result<i128, Refusal> {
        if number.terms.is_empty() { Ok(number.constant) } else { self.quotient(number, 1, site) }
    }

    /// How many values `number` may have, if they have an end.
    pub fn width(&self, number: &Linear) -> Option<i128> {
        let Bounds { least, most } = self.bounds(number);
        Some(most? - least?)
    }

    fn unbounded(&self, number: &Linear, site: &Site) -> Refusal {
        let mut cells = number.terms.iter().map(|&(cell, _)| cell);
        let cell = cells.find(|&cell| self.interval(cell).1.is_none()).expect("one has no bound");
        let (message, help) = match self.library.cells.get(cell) {
            Some(cell) => (
                format!(
                    "this needs the exact value of `{}`, which has no upper bound",
                    cell.written
                ),
                format!(
                    "a `nat` can be compared with a bounded value, and changed by one: \
                     for anything else give it a range, as in `var {} in 0..=9`",
                    self.library.variables[cell.variable].name
                ),
            ),
            None => (
                format!(
                    "this needs the exact count of `{}`",
                    self.channels[cell - self.library.cells.len()]
                ),
                "counts can be added, subtracted, and multiplied by constants".to_owned(),
            ),
        };
        Refusal::Code { site: site.clone(), message, help: Some(help) }
    }
}

pub fn too_large(site: &Site) -> Refusal {
    let message =
        format!("expected a variable to be compared with, or changed by, at most {MAX_COUNT}");
    Refusal::Code { site: site.clone(), message, help: None }
}
