//! Testing laws against the enumerating oracle: each on its own, and then all in an e-graph.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};
use rayon::prelude::*;

use super::generate;
use crate::egraph::{RewriteSet, Snapshot, saturate_once, with_session};
use crate::laws::{Unanswered, Witness};
use crate::oracle::{self, Stuck};
use crate::proof::Proof;
use crate::term::{Equality, Expr, Law, Limit, Limits, Progress, Terms};

/// A case with more states than this is not run, and is counted as skipped.
const MAX_STATES: u64 = 20_000;
/// One saturation costs about as much as this many instances.
const INSTANCES_PER_SATURATION: u64 = 20;
/// Cases are run in blocks, so that a failure ends a run at one case on any number of threads.
const BLOCK: usize = 256;

/// The share `index` (from 1) of a campaign that is split `count` ways.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

/// What to run. A case depends only on the seed and its number.
#[derive(Clone, Copy, Debug)]
pub struct Campaign {
    /// Instances of each law, over all shards.
    pub cases: u64,
    pub seed: u64,
    pub shard: Shard,
    /// What the laws must keep.
    pub equality: Equality,
}

/// What fuzzing found out about one law.
#[derive(Debug, Default)]
pub struct Finding {
    /// The instances that the oracle ran.
    pub cases: u64,
    /// Those that had too many states.
    pub skipped: u64,
    /// How often it applied while the whole set was saturating.
    pub fired: u64,
    /// A shrunk counterexample.
    pub failure: Option<Witness>,
}

/// Called after each case. It fails if the run is cancelled.
type Tick<'a> = dyn FnMut() -> Result<(), Limit> + 'a;

/// The outcome of one case. A failure names a law, by position.
enum Tested<T> {
    Passed(T),
    Skipped,
    Failed(usize, Box<Witness>),
}

impl Campaign {
    /// The numbers, below `total`, of this shard's cases.
    fn numbers(&self, total: u64) -> impl Iterator<Item = u64> + use<> {
        let Shard { index, count } = self.shard;
        (0..self.share(total)).map(move |turn| index - 1 + turn * count)
    }

    /// How many of them there are.
    fn share(&self, total: u64) -> u64 {
        total.saturating_sub(self.shard.index - 1).div_ceil(self.shard.count)
    }

    fn saturations(&self) -> u64 {
        self.cases.div_ceil(INSTANCES_PER_SATURATION)
    }

    /// How many cases this shard runs if none fails.
    fn length(&self, laws: usize) -> u64 {
        let instances = self.share(self.cases).saturating_mul(laws as u64);
        instances.saturating_add(self.share(self.saturations()))
    }

    /// Runs `test` on this shard's share of `total` cases, up to a failure, which it shrinks.
    fn run<S: Strategy, T: Send>(
        &self,
        total: u64,
        strategy: impl Fn(u64) -> S + Sync,
        test: impl Fn(&S::Value) -> Result<Tested<T>, Unanswered> + Sync,
        tick: &mut Tick,
        mut record: impl FnMut(Tested<T>),
    ) -> Result<(), Unanswered> {
        let start = |number: u64| {
            let seed: Vec<u8> =
                [self.seed, number, 0, 0].iter().flat_map(|word| word.to_le_bytes()).collect();
            let config = Config {
                failure_persistence: None,
                max_shrink_iters: 2_000,
                max_shrink_time: 0,
                verbose: 0,
                ..Config::default()
            };
            let mut runner =
                TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &seed));
            let tree = strategy(number)
                .new_tree(&mut runner)
                .map_err(|reason| Unanswered::Internal(reason.to_string()))?;
            Ok::<_, Unanswered>((runner, tree))
        };
        let mut numbers = self.numbers(total).peekable();
        while numbers.peek().is_some() {
            let block: Vec<u64> = numbers.by_ref().take(BLOCK).collect();
            let outcomes: Vec<_> =
                block.par_iter().map(|&number| test(&start(number)?.1.current())).collect();
            for (number, outcome) in block.into_iter().zip(outcomes) {
                let outcome = outcome?;
                tick()?;
                if !matches!(outcome, Tested::Failed(..)) {
                    record(outcome);
                    continue;
                }
                let (mut runner, tree) = start(number)?;
                let passes = |value| {
                    if matches!(test(&value), Ok(Tested::Failed(..))) {
                        Err(TestCaseError::fail("unsound"))
                    } else {
                        Ok(())
                    }
                };
                record(match runner.run_one(tree, passes) {
                    Err(TestError::Fail(_, least)) => test(&least)?,
                    _ => outcome,
                });
                return Ok(());
            }
        }
        Ok(())
    }
}

/// One finding for each of `laws`.
pub fn fuzz(laws: &[Law], campaign: &Campaign) -> Result<Vec<Finding>, Unanswered> {
    let (mut done, total) = (0, Some(campaign.length(laws.len())));
    let tick = &mut || {
        done += 1;
        Progress::report("cases", done, total)
    };
    let mut findings =
        laws.iter().map(|law| fuzz_law(law, campaign, tick)).collect::<Result<Vec<_>, _>>()?;
    // A law that is already refuted would take the blame for every saturation.
    let standing: Vec<usize> =
        (0..laws.len()).filter(|&law| findings[law].failure.is_none()).collect();
    let together =
        fuzz_set(standing.iter().map(|&law| laws[law].clone()).collect(), campaign, tick)?;
    for (law, Finding { fired, failure, .. }) in standing.into_iter().zip(together) {
        (findings[law].fired, findings[law].failure) = (fired, failure);
    }
    Ok(findings)
}

/// Tests random instances of `law` in random contexts.
pub(super) fn fuzz_law(
    law: &Law,
    campaign: &Campaign,
    tick: &mut Tick,
) -> Result<Finding, Unanswered> {
    // Few names make them coincide and keep states few; some faults need them all apart.
    let most_names = (law.names().len() + law.action_variables().len()).clamp(2, 6) + 1;
    let strategy =
        |number: u64| generate::instance(law, most_names - (number % 3) as usize % most_names);
    let test = |instance: &generate::Instance| {
        let mut terms = Terms::default();
        let sides = instance.build(law, &mut terms);
        compare(&terms, sides, 0, campaign.equality)
    };
    let mut finding = Finding::default();
    campaign.run(campaign.cases, strategy, test, tick, |outcome| match outcome {
        Tested::Skipped => finding.skipped += 1,
        Tested::Passed(()) => finding.cases += 1,
        Tested::Failed(_, witness) => {
            (finding.cases, finding.failure) = (finding.cases + 1, Some(*witness))
        }
    })?;
    Ok(finding)
}

/// Saturates random expressions with all of `laws`, and tests every e-class.
pub(super) fn fuzz_set(
    laws: Vec<Law>,
    campaign: &Campaign,
    tick: &mut Tick,
) -> Result<Vec<Finding>, Unanswered> {
    let mut findings: Vec<Finding> = laws.iter().map(|_| Finding::default()).collect();
    let rules = RewriteSet::new(laws, campaign.equality);
    let test = |tree: &generate::DrawnTree| {
        let mut proof = Proof::new(Terms::default(), campaign.equality);
        let root = tree.build(&mut proof.terms);
        let snapshot = with_session(&mut proof, &rules, &[root], &Limits::default(), |session| {
            Ok(saturate_once(session, root))
        })?;
        Ok(match blame(&proof.terms, &snapshot, campaign.equality)? {
            Some((law, witness)) => Tested::Failed(law, witness),
            None => Tested::Passed(snapshot.instances),
        })
    };
    campaign.run(
        campaign.saturations(),
        |_| generate::tree(2, 10),
        test,
        tick,
        |outcome| match outcome {
            Tested::Passed(instances) => {
                instances.iter().for_each(|&(law, _)| findings[law].fired += 1)
            }
            Tested::Failed(law, witness) => findings[law].failure = Some(*witness),
            Tested::Skipped => {}
        },
    )?;
    Ok(findings)
}

/// If some e-class holds terms that differ, the first instance of a law that is false.
fn blame(
    terms: &Terms,
    snapshot: &Snapshot,
    equality: Equality,
) -> Result<Option<(usize, Box<Witness>)>, Unanswered> {
    for class in &snapshot.classes {
        for &member in &class[1..] {
            let Tested::Failed(..) = compare(terms, [class[0], member], 0, equality)? else {
                continue;
            };
            for &(law, sides) in &snapshot.instances {
                if let Tested::Failed(law, witness) = compare(terms, sides, law, equality)? {
                    return Ok(Some((law, witness)));
                }
            }
            return Err(Unanswered::Internal(
                "an e-class holds terms that differ, and no law is found at fault".to_owned(),
            ));
        }
    }
    Ok(None)
}

fn compare(
    terms: &Terms,
    [left, right]: [Expr; 2],
    law: usize,
    equality: Equality,
) -> Result<Tested<()>, Unanswered> {
    let witness = match oracle::difference(equality, terms, [left, right], MAX_STATES) {
        Ok(Some(state)) => {
            Witness::observe(terms.clone(), [left, right], state, equality, &Limits::default())?
        }
        Ok(None) => None,
        Err(Stuck::Limit(_)) => return Ok(Tested::Skipped),
        Err(open) => return Err(open.into()),
    };
    Ok(witness.map_or(Tested::Passed(()), |witness| Tested::Failed(law, Box::new(witness))))
}
