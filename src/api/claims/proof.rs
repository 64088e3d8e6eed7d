//! Saved evidence of any kind, and whether it is about what a user has in mind.

use std::io;

use crate::api::{
    Assertion, Bisimulation, Certificate, Claim, Definitions, Error, Limits, Modality, Relation,
    SafetyProof, Source, goal, on_deep_stack,
};
use crate::saved::{
    MAX_SHOWN, RelationListing, SafetyListing, Stated, are_same, declarations, is_same,
    require_declarations, require_definitions,
};
use crate::syntax::{Lexer, escape_invisible, shorten};

/// Evidence that can be saved, of any kind, which has been checked.
///
/// ```
/// use atccs_norm::{Limits, Proof};
///
/// let text = "atccs-certificate 1\n t0 end\n t1 orElse t0 t0
///             s0 t1 = t0 by law absEnd\n proves t1 = t0";
/// let Proof::Certificate(certificate) = Proof::check(text, &Limits::default())? else { panic!() };
/// assert_eq!(certificate.to_string(), "end orElse end = end");
/// # Ok::<(), atccs_norm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Proof {
    /// Of an equation between expressions.
    Certificate(Certificate),
    /// That two processes are bisimilar.
    Bisimulation(Box<Bisimulation>),
    /// Of `P always C`, or of `not P reaches C`.
    Safety(Box<SafetyProof>),
}

fn manner(is_literal: bool) -> &'static str {
    if is_literal { " literal" } else { "" }
}

/// Whether `source` starts as a file of definitions and claims does. It may need others to be read.
pub(crate) fn starts_as_model(source: &Source) -> bool {
    ["assert", "const", "expr", "proc", "stm", "var"]
        .iter()
        .any(|word| Lexer::new(source).eat_word(word))
}

impl Proof {
    /// Reads and checks evidence of whichever kind its first line says, as `atccs-norm check` does.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Input`](crate::ErrorKind::Input) if it is no evidence of a kind and a version
    /// that are known, [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if it does not prove its
    /// claim, and [`ErrorKind::Limit`](crate::ErrorKind::Limit) if its check reaches a limit.
    pub fn check(text: &str, limits: &Limits) -> Result<Proof, Error> {
        Proof::read(&Source::new("<proof>", text), limits, None)
    }

    /// Writes it in the format that [`check`](Self::check) reads.
    ///
    /// # Errors
    ///
    /// Those of `write_to` on its own kind.
    pub fn write_to(&self, out: impl io::Write) -> io::Result<()> {
        match self {
            Proof::Certificate(certificate) => certificate.write_to(out),
            Proof::Bisimulation(relation) => relation.write_to(out),
            Proof::Safety(proof) => proof.write_to(out),
        }
    }

    /// Reads and checks a file of whichever kind it says that it is, on at most so many `threads`.
    pub(crate) fn read(
        source: &Source,
        limits: &Limits,
        threads: Option<usize>,
    ) -> Result<Proof, Error> {
        Ok(if RelationListing::is_saved_in(source) {
            Proof::Bisimulation(Box::new(Bisimulation::read(source, limits, threads)?))
        } else if SafetyListing::is_saved_in(source) {
            Proof::Safety(Box::new(SafetyProof::read(source, limits)?))
        } else {
            Proof::Certificate(Certificate::read(source, limits)?)
        })
    }

    /// What it proves.
    pub(crate) fn stated(&self, limits: &Limits) -> Result<Stated, Error> {
        match self {
            Proof::Certificate(proof) => Ok(Stated::of_expressions(
                [proof.left().parts(), proof.right().parts()],
                &proof.relation().to_string(),
            )),
            Proof::Safety(proof) => {
                let claim = (proof.process(), proof.modality(), &proof.condition().0);
                Stated::of_safety(claim, proof.is_serial(), limits)
            }
            Proof::Bisimulation(relation) => {
                let sides = [relation.left(), relation.right()];
                Stated::of_processes(
                    sides,
                    relation.comparison().to_string(),
                    manner(relation.is_literal()),
                    limits,
                )
            }
        }
    }

    /// Fails unless `claim`, one way round or the other, is what it proves. `stated` is its own.
    pub(crate) fn require(
        &self,
        stated: &Stated,
        claim: &Assertion,
        limits: &Limits,
    ) -> Result<(), Error> {
        let is_proved = match (self, claim.claim()) {
            // It holds under either semantics, whichever it was asked of.
            (Proof::Safety(proof), &Claim::Property(ref process, modality, ref condition)) => {
                let is_serial =
                    claim.is_serial() || !declarations(process, &condition.0).is_empty();
                (modality, condition) == (proof.modality(), proof.condition())
                    && (is_serial || proof.serial_invariants().is_none())
                    && claim.is_negated() == (modality == Modality::Reaches)
                    && on_deep_stack(|| is_same(proof.process(), process, limits))??
            }
            _ if claim.is_negated() => false,
            (Proof::Certificate(proof), Claim::Expressions(left, relation, right)) => {
                let ([left, right], relation) = goal([left, right], *relation, limits)?;
                let (relation, sides) = match relation {
                    Relation::Above => {
                        (Relation::Equal, [left.clone().or_else(right.clone()), left.clone()])
                    }
                    equality => (equality, [left.clone(), right.clone()]),
                };
                let (left, right) = (proof.left(), proof.right());
                relation == proof.relation()
                    && (sides == [left.clone(), right.clone()] || sides == [right, left])
            }
            (Proof::Bisimulation(saved), Claim::Processes(left, comparison, right)) => {
                (*comparison, claim.is_literal()) == (saved.comparison(), saved.is_literal())
                    && on_deep_stack(|| {
                        are_same([saved.left(), saved.right()], [left, right], limits)
                    })??
            }
            _ => false,
        };
        if is_proved {
            return Ok(());
        }
        let asked = shorten(&escape_invisible(&claim.to_string()), 2 * MAX_SHOWN);
        Err(Error::invalid(format!(
            "it proves {}, which is not the claim {asked}",
            stated.shortened(MAX_SHOWN)
        )))
    }

    /// Fails unless its own claim means the same under `model` as under the definitions that are
    /// saved with it. Returns a sentence for each process whose saved name leaves doubt which it is.
    pub(crate) fn require_model(
        &self,
        model: &Definitions,
        limits: &Limits,
    ) -> Result<Vec<String>, Error> {
        let (sides, file) = match self {
            Proof::Certificate(_) => return Ok(Vec::new()),
            Proof::Bisimulation(saved) => (vec![saved.left(), saved.right()], saved.claim_text()),
            Proof::Safety(proof) => {
                require_declarations(
                    declarations(proof.process(), &proof.condition().0),
                    model.files(),
                )?;
                (vec![proof.process()], proof.claim_text())
            }
        };
        let file = file.expect("it was read from that text");
        on_deep_stack(|| require_definitions(&sides, file, model.files(), limits))?
    }
}
