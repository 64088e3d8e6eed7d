//! Saved evidence of any kind, and whether it is about what a user has in mind.

use super::Stated;
use crate::api::{
    Assertion, Bisimulation, Certificate, Claim, Definitions, Error, Limits, Modality, Reader,
    Relation, SafetyProof, Source,
};
use crate::syntax::{Lexer, Sort, Token, escape_invisible, shorten};

/// Longer sides and definitions are cut in the reason for a mismatch.
const MAX_SHOWN: usize = 200;

/// Evidence that has been checked.
pub(crate) enum Saved {
    Certificate(Certificate),
    Bisimulation(Box<Bisimulation>),
    Safety(Box<SafetyProof>),
}

fn manner(is_literal: bool) -> &'static str {
    if is_literal { " literal" } else { "" }
}

impl Saved {
    /// Reads and checks a file of whichever kind it says that it is.
    pub fn read(source: &Source, limits: &Limits) -> Result<Saved, Error> {
        Ok(if Bisimulation::is_saved_in(source) {
            Saved::Bisimulation(Box::new(Bisimulation::read(source, limits)?))
        } else if SafetyProof::is_saved_in(source) {
            Saved::Safety(Box::new(SafetyProof::read(source, limits)?))
        } else {
            Saved::Certificate(Certificate::read(source, limits)?)
        })
    }

    /// What it proves.
    pub fn stated(&self, limits: &Limits) -> Result<Stated, Error> {
        match self {
            Saved::Certificate(proof) => Ok(Stated::of_expressions(
                &proof.left(),
                &proof.relation().to_string(),
                &proof.right(),
            )),
            Saved::Safety(proof) => {
                let claim = (proof.process(), proof.modality(), proof.condition());
                Stated::of_safety(claim, proof.is_serial(), limits)
            }
            Saved::Bisimulation(relation) => {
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
    pub fn require(
        &self,
        stated: &Stated,
        claim: &Assertion,
        limits: &Limits,
    ) -> Result<(), Error> {
        let is_proved = match (self, claim.claim()) {
            // It holds under either semantics, whichever it was asked of.
            (Saved::Safety(proof), &Claim::Property(ref process, modality, ref condition)) => {
                let asked = Stated::of_safety((process, modality, condition), false, limits)?;
                if (modality, condition, &asked.left)
                    == (proof.modality(), proof.condition(), &stated.left)
                    && claim.is_negated() == (modality == Modality::Reaches)
                {
                    return same_definitions(stated, &asked);
                }
                false
            }
            _ if claim.is_negated() => false,
            (Saved::Certificate(proof), Claim::Expressions(left, relation, right)) => {
                let (relation, sides) = match relation {
                    Relation::Above => {
                        (Relation::Equal, [left.clone().or_else(right.clone()), left.clone()])
                    }
                    equality => (*equality, [left.clone(), right.clone()]),
                };
                let (left, right) = (proof.left(), proof.right());
                relation == proof.relation()
                    && (sides == [left.clone(), right.clone()] || sides == [right, left])
            }
            (Saved::Bisimulation(_), Claim::Processes(left, comparison, right)) => {
                let asked = Stated::of_processes(
                    [left, right],
                    comparison.to_string(),
                    manner(claim.is_literal()),
                    limits,
                )?;
                let sides = [&asked.left, &asked.right];
                let is_same = (&asked.relation, asked.manner) == (&stated.relation, stated.manner)
                    && (sides == [&stated.left, &stated.right]
                        || sides == [&stated.right, &stated.left]);
                if is_same {
                    return same_definitions(stated, &asked);
                }
                false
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
    /// saved with it.
    pub fn require_model(
        &self,
        stated: &Stated,
        model: &Definitions,
        limits: &Limits,
    ) -> Result<(), Error> {
        let saved_claim = Source::new("<saved claim>", &stated.to_string());
        let (mut lexer, mut text) = (Lexer::new(&saved_claim), String::new());
        while lexer.peek() != Token::Eof {
            let word = saved_claim.slice(lexer.span());
            text.push_str(if lexer.is_attached() { "" } else { " " });
            if stated.definitions.contains_key(word) {
                let undefined = || {
                    Error::invalid(format!(
                        "it is about `{}`, which the given definitions lack",
                        escape_invisible(word)
                    ))
                };
                text.push_str(&process_saved_as(model, word).ok_or_else(undefined)?);
            } else {
                text.push_str(word);
            }
            lexer.advance();
        }
        let claim = Reader::new(model)
            .assertion(&saved_claim.with_text(&text))
            .map_err(Error::into_invalid)?;
        self.require(stated, &claim, limits)
    }
}

/// The process that saved evidence calls `name`: itself, or `Phil(3)` for `Phil_3`.
fn process_saved_as(model: &Definitions, name: &str) -> Option<String> {
    let heads = &model.module().heads;
    let as_call = |end: usize| {
        let head = heads.get(&name[..end]).filter(|head| head.sort == Sort::Process)?;
        let arguments: Vec<&str> = name[end..].split('_').skip(1).collect();
        let call = if arguments.is_empty() {
            name.to_owned()
        } else {
            format!("{}({})", &name[..end], arguments.join(", "))
        };
        (arguments.len() == head.parameters.len()).then_some(call)
    };
    std::iter::once(name.len())
        .chain(name.rmatch_indices('_').map(|(end, _)| end))
        .find_map(as_call)
}

fn same_definitions(saved: &Stated, given: &Stated) -> Result<(), Error> {
    let differs = |name: &&String| saved.definitions.get(*name) != given.definitions.get(*name);
    let is_in_both = |name: &&String| given.definitions.contains_key(*name);
    let changed = saved.definitions.keys().filter(is_in_both).find(differs);
    let Some(name) =
        changed.or_else(|| saved.definitions.keys().chain(given.definitions.keys()).find(differs))
    else {
        return Ok(());
    };
    let line =
        |stated: &Stated| stated.definitions.get(name).map_or("none".to_owned(), Clone::clone);
    let both = Stated {
        left: line(saved),
        relation: "but the given definitions have".to_owned(),
        right: line(given),
        manner: "",
        definitions: Default::default(),
    };
    Err(Error::invalid(format!(
        "it was made with another `{}`: it has {}",
        escape_invisible(name),
        both.shortened(MAX_SHOWN)
    )))
}
