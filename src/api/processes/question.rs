//! A claim about two processes, in the form in which it is decided and saved.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::prepared::{Prepared, check_printable};
use super::process::Process;
use crate::api::{Claim, Error, read_claim_file};
use crate::process::evidence::{Game, StatePair};
use crate::process::explore::{Setting, Space};
use crate::process::semantics::Explorer;
use crate::syntax::{Source, print_definitions, print_process};
use crate::term::{Comparison, Equivalence, Limit, Limits, name_length};

/// Use it on a deep stack.
///
/// It is always decided from its own text, so the order of states is the same when a saved
/// bisimulation is checked, whatever else was in the files that it came from.
pub(super) struct Question {
    pub claim: StatedClaim,
    pub prepared: Prepared<2>,
    pub limits: Limits,
}

/// What a question asks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct StatedClaim {
    /// A file of claims, with one assertion and the definitions that it uses.
    pub text: String,
    pub sides: [Process; 2],
    pub comparison: Comparison,
    pub literal: bool,
    /// Each name that stands in that text for an instance, with how the instance is written.
    instances: Vec<(String, String)>,
}

impl StatedClaim {
    /// Turns the text of a state into what a report shows, in which `Phil_3` is `Phil(3)` again.
    pub fn speller(&self) -> impl Fn(&str) -> String {
        let instances: FxHashMap<&str, &str> =
            self.instances.iter().map(|(plain, spelled)| (&plain[..], &spelled[..])).collect();
        move |mut text| {
            let mut spelled = String::new();
            while let Some(first) = text.chars().next() {
                let (word, rest) = text.split_at(name_length(text).max(first.len_utf8()));
                spelled.push_str(instances.get(word).unwrap_or(&word));
                text = rest;
            }
            spelled
        }
    }
}

impl Question {
    pub fn new(
        (left, comparison, right): (&Process, Comparison, &Process),
        literal: bool,
        limits: &Limits,
    ) -> Result<Question, Error> {
        let (spelled, roots) = left.join(right);
        check_printable(&spelled, &roots, limits)?;
        let plain = spelled.with_plain_names();
        let [left, right] = roots.map(|root| print_process(&plain, root));
        let mut lines = print_definitions(&plain, &roots);
        let manner = if literal { " literal" } else { "" };
        lines.push(format!("assert {left} {comparison} {right}{manner};\n"));
        let mut question = Question::read(&Source::new("<claim>", &lines.join("\n")), limits)?;
        let (plain, spelled) = (&plain.terms.names, &spelled.terms.names);
        let renamed = plain.iter().filter(|&name| plain[name] != spelled[name]);
        question.claim.instances =
            renamed.map(|name| (plain[name].to_owned(), spelled[name].to_owned())).collect();
        Ok(question)
    }

    pub fn read(source: &Source, limits: &Limits) -> Result<Question, Error> {
        let (sides, comparison, literal) = read_assertion(source)?.ok_or_else(|| {
            Error::input("expected exactly one assertion, that two processes are equivalent")
        })?;
        let (program, roots) = sides[0].join(&sides[1]);
        check_printable(&program, &roots, limits)?;
        let prepared = Prepared::new(Arc::unwrap_or_clone(program), roots, limits)?;
        let text = source.text().to_owned();
        let claim = StatedClaim { text, sides, comparison, literal, instances: Vec::new() };
        Ok(Question { claim, prepared, limits: *limits })
    }

    /// The game that defines its equivalence, if it is a bisimilarity.
    pub fn game(&self) -> Option<Game> {
        let Comparison::Equivalent(equivalence) = self.claim.comparison else { return None };
        match equivalence {
            Equivalence::Strong => Some(Game::Strong),
            Equivalence::Weak => Some(Game::Weak),
            Equivalence::Async if self.claim.literal => Some(Game::AsPrinted),
            Equivalence::Async => Some(Game::Async),
            Equivalence::May => None,
        }
    }

    pub fn explorer(&self) -> Explorer {
        Explorer::literal_if(self.claim.literal || self.game() == Some(Game::Strong))
    }

    pub fn setting(&self, threads: Option<usize>) -> Setting<'_> {
        let (program, limits) = (&self.prepared.program, self.limits);
        Setting { program, explorer: self.explorer(), limits, threads }
    }

    /// The two processes in one transition system.
    pub fn space(&self) -> Result<(Space<'_>, StatePair), Limit> {
        self.setting(None).space(self.prepared.roots)
    }
}

/// The sides of a file's one assertion, how it compares them, and whether it is `literal`.
fn read_assertion(source: &Source) -> Result<Option<([Process; 2], Comparison, bool)>, Error> {
    let [assertion] = &read_claim_file(source)?[..] else { return Ok(None) };
    Ok(match assertion.claim() {
        Claim::Processes(left, comparison, right) if !assertion.is_negated() => {
            Some(([left.clone(), right.clone()], *comparison, assertion.is_literal()))
        }
        _ => None,
    })
}
