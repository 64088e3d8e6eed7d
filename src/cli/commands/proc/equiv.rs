//! `proc equiv`

use std::path::PathBuf;

use super::check::note_on_older_proof;
use super::compare::Sides;
use crate::api::{Comparison, Equivalence, Error, compare};
use crate::cli::io::{Console, Context, Halt, write_file};
use crate::report::comparison::verdict;
use crate::report::judgement::{Evidence, Judgement};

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
        self.sides.each(
            self.eq.into(),
            context,
            console,
            |(left, comparison, right), is_denied, options, reader| {
                let is_may = [Comparison::Refines, Equivalence::May.into()].contains(&comparison);
                if is_may && self.proof.is_some() {
                    return Err(Error::input(
                        "--proof saves a bisimulation, and may-testing has none",
                    ));
                }
                let compared = compare(left, comparison, right, options);
                let Judgement { mut report, evidence } =
                    verdict(compared, (left, comparison, right), is_denied, options, reader)?;
                match (&self.proof, evidence) {
                    (Some(path), Some(Evidence::Bisimulation(relation))) => {
                        write_file(path, |out| relation.write_to(out))?
                    }
                    (Some(path), _) => report.notes.extend(note_on_older_proof(path)),
                    (None, _) => {}
                }
                Ok(report)
            },
        )
    }
}
