//! `proc equiv`

use std::path::PathBuf;

use super::compare::Sides;
use crate::api::{Claim, Compared, Comparison, Equivalence, Error, Evidence};
use crate::cli::io::{Console, Context, Halt, write_file};
use crate::report::claim::Judged;

/// Decide whether two processes are equivalent
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc equiv \"a.'a\" 0 --proof asy.bisim
  atccs-norm proc equiv \"a.'a\" 0 --eq weak
  atccs-norm proc equiv 'a.b ~may b.a'")]
pub struct EquivArgs {
    #[command(flatten)]
    sides: Sides,
    /// The equivalence
    #[arg(long, value_enum, default_value_t, requires = "right")]
    eq: Equivalence,
    /// Save the bisimulation, for `check`
    #[arg(long, value_name = "FILE", conflicts_with = "lines")]
    proof: Option<PathBuf>,
}

impl EquivArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        console.expect_proofs(self.proof.clone());
        self.sides.each(self.eq.into(), context, console, |claim, is_denied, asking, reader| {
            if self.proof.is_some()
                && let Claim::Processes(
                    _,
                    Comparison::Refines | Comparison::Equivalent(Equivalence::May),
                    _,
                ) = claim
            {
                return Err(Error::input("--proof saves a bisimulation, and may-testing has none"));
            }
            let judged = Judged::new(asking.decide(claim, is_denied), &context.limits, reader)?;
            if let Some(path) = &self.proof
                && let Some(Evidence::Processes(Compared::Bisimilar(relation))) = judged.evidence()
            {
                write_file(path, |out| relation.write_to(out))?;
            }
            Ok(judged.report)
        })
    }
}
