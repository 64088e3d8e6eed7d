//! A claim about two processes, in the form in which it is decided and saved.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::prepared::{Prepared, check_printable};
use super::process::Process;
use super::saved::ClaimText;
use super::written::Written;
use crate::api::{Claim, Error, read_claim_file};
use crate::process::common::Explorer;
use crate::process::evidence::{Game, StatePair};
use crate::process::explore::{Setting, Space};
use crate::syntax::Source;
use crate::term::{Comparison, Equivalence, Limit, Limits, name_length};

/// Use it on a deep stack.
///
/// If its text reads back as the same terms, it is decided as read from there. So the order of
/// states is the same when a saved bisimulation is checked, whatever else was in the files that it
/// came from.
pub(super) struct Question {
    pub claim: StatedClaim,
    pub prepared: Prepared<2>,
    pub limits: Limits,
}

/// What a question asks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct StatedClaim {
    pub text: ClaimText,
    pub sides: [Process; 2],
    pub comparison: Comparison,
    pub literal: bool,
    /// Each definition that has another name in that text, with its own.
    renamed: Vec<(String, String)>,
}

impl StatedClaim {
    fn read(source: &Source) -> Result<StatedClaim, Error> {
        let (sides, comparison, literal) = read_assertion(source)?.ok_or_else(|| {
            Error::input("expected exactly one assertion, that two processes are equivalent")
        })?;
        let text = ClaimText::Confirmed(source.text().to_owned());
        Ok(StatedClaim { text, sides, comparison, literal, renamed: Vec::new() })
    }

    /// The claim about the `written` sides as it is read from its text, if that is the same claim.
    fn read_back(
        written: &Written<2>,
        comparison: Comparison,
        literal: bool,
    ) -> Result<StatedClaim, Error> {
        let ([left, right], manner) = (&written.texts, if literal { " literal" } else { "" });
        let text = written.file(&format!("{left} {comparison} {right}{manner}"));
        let read = StatedClaim::read(&Source::new("<claim>", &text))?;
        if (read.comparison, read.literal) != (comparison, literal) {
            return Err(Error::input("it would read back as another claim"));
        }
        Ok(StatedClaim { renamed: written.confirm(read.sides.each_ref())?, ..read })
    }

    /// Turns the text of a state into what a report shows, in which `Phil_3` is `Phil(3)` again.
    pub fn speller(&self) -> impl Fn(&str) -> String {
        // No two have the same word before their arguments.
        let by_word = self.renamed.iter().map(|names| (&names.0[..name_length(&names.0)], names));
        let by_word: FxHashMap<&str, &(String, String)> = by_word.collect();
        move |mut text| {
            let mut spelled = String::new();
            while let Some(first) = text.chars().next() {
                let word = &text[..name_length(text).max(first.len_utf8())];
                let (found, own) = match by_word.get(word) {
                    Some((call, own)) if text.starts_with(call) => (&call[..], &own[..]),
                    _ => (word, word),
                };
                spelled.push_str(own);
                text = &text[found.len()..];
            }
            spelled
        }
    }

    /// Whether `name` is that of a definition, in its text or where it came from.
    pub fn defines(&self, name: &str) -> bool {
        self.sides[0].program.defines_process(name) || self.renamed.iter().any(|it| it.1 == name)
    }
}

impl Question {
    pub fn new(
        (left, comparison, right): (&Process, Comparison, &Process),
        literal: bool,
        limits: &Limits,
    ) -> Result<Question, Error> {
        let (program, roots) = left.join(right);
        check_printable(&program, &roots, limits)?;
        let written = Written::new(program.clone(), roots);
        let claim = StatedClaim::read_back(&written, comparison, literal).or_else(|error| {
            let sides = roots.map(|root| Process::from_program(program.clone(), root));
            let text = ClaimText::lacking(error)?;
            Ok::<_, Error>(StatedClaim { text, sides, comparison, literal, renamed: Vec::new() })
        })?;
        Question::of(claim, limits)
    }

    pub fn read(source: &Source, limits: &Limits) -> Result<Question, Error> {
        Question::of(StatedClaim::read(source)?, limits)
    }

    fn of(claim: StatedClaim, limits: &Limits) -> Result<Question, Error> {
        let (program, roots) = claim.sides[0].join(&claim.sides[1]);
        check_printable(&program, &roots, limits)?;
        let prepared = Prepared::new(Arc::unwrap_or_clone(program), roots, limits)?;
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
