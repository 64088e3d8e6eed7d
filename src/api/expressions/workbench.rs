//! Fuzzing, pruning and discovering laws, for the command line.

use rayon::prelude::*;

use super::counterexample::Counterexample;
use super::derivation::Derivation;
use super::law_set::LawSet;
use crate::api::Error;
use crate::discover::{Campaign, derivation_from_others, fuzz, synthesise};
use crate::proof::Chain;
use crate::term::{Equality, Limits, deep_pool};

/// What fuzzing found out about one law.
pub(crate) struct Fuzzed {
    /// The instances that the oracle ran.
    pub cases: u64,
    /// Those that had too many states.
    pub skipped: u64,
    /// How often it applied while the whole set was saturating.
    pub fired: u64,
    /// A shrunk counterexample.
    pub failure: Option<Counterexample>,
}

/// A derivation of a law as it stands, or one for each of its cases. None if none was found.
pub(crate) type Redundancy = Result<Option<Vec<Derivation>>, Error>;

impl LawSet {
    /// Tests each law, and then all together, on `jobs` threads.
    pub(crate) fn fuzz(
        &self,
        campaign: &Campaign,
        jobs: Option<usize>,
    ) -> Result<Vec<Fuzzed>, Error> {
        let findings = deep_pool(jobs)?.install(|| fuzz(&self.patterns(), campaign))?;
        let fuzzed = findings.into_iter().map(|finding| Fuzzed {
            cases: finding.cases,
            skipped: finding.skipped,
            fired: finding.fired,
            failure: finding.failure.map(|witness| Counterexample::new(Box::new(witness), None)),
        });
        Ok(fuzzed.collect())
    }

    /// Tries to derive each law from the others, on `jobs` threads.
    pub(crate) fn redundancies(
        &self,
        limits: &Limits,
        jobs: Option<usize>,
    ) -> Result<Vec<Redundancy>, Error> {
        let laws = self.patterns();
        let laid_out = |chain: Chain| Derivation::of(chain, Equality::Effects);
        let attempt = |position| {
            let chains = derivation_from_others(&laws, position, limits)?;
            Ok(chains.map(|chains| chains.into_iter().map(laid_out).collect()))
        };
        Ok(deep_pool(jobs)?.install(|| (0..laws.len()).into_par_iter().map(attempt).collect()))
    }

    /// Laws of at most `size` nodes a side that these do not derive, and the limit that ended the
    /// search early if one did.
    pub(crate) fn synthesise(
        &self,
        size: usize,
        limits: &Limits,
    ) -> Result<(LawSet, Option<Error>), Error> {
        let found = synthesise(size, &self.patterns(), limits)?;
        Ok((LawSet::of(found.laws), found.spent.map(Error::from)))
    }
}
