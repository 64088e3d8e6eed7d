//! Slips in a model: what makes a verdict true of another system than the one that was meant.
//! They show only once the model is expanded. Each is a guess, so a comment can overrule it.

mod blocked;
mod constant;
mod hidings;
mod usage;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::constant::constant_value;
use self::hidings::Hidings;
use self::usage::Usage;
use super::{Doubt, laid_out};
use crate::syntax::expand::{Place, Places, Reversed};
use crate::syntax::tree::{ClaimNode, DefinitionId, ProcId, Statement, Text};
use crate::syntax::{Diagnostic, Expanded, Module, Rooted, Span};
use crate::term::{Budget, Condition, Limit, Limits, Modality, Predicate, Proc, Program};

/// A comment that starts with this word says that what is on its line is no slip.
const MEANT: &str = "meant";

/// What is asked about a process.
#[derive(Clone, Copy, Default)]
pub struct Asked<'a> {
    /// The process that it is compared with.
    pub other: Option<Proc>,
    /// Whether the environment decides the answer unseen, as for deadlock and properties.
    pub is_about_runs: bool,
    /// Whether the claim is about all runs, so that a blocked thread helps it to hold.
    pub is_universal: bool,
    pub condition: Option<(&'a Predicate, Span)>,
}

/// A process, as some text gave it.
pub struct Subject<'a> {
    pub root: Proc,
    pub place: Place<'a>,
    /// The claim that it stands in, or else itself.
    pub claim: Place<'a>,
    /// The definitions that the text names.
    pub uses: &'a [DefinitionId],
    pub asked: Asked<'a>,
}

struct Slip<'a> {
    place: Place<'a>,
    message: String,
    help: String,
}

/// Looks for slips in the claims and the processes of one expansion.
pub struct ModelLinter<'a> {
    module: &'a Module,
    program: &'a Program,
    places: &'a Places<'a>,
    limits: &'a Limits,
    /// For each subject so far. Many claims are about one.
    usages: FxHashMap<Proc, Result<Usage, Limit>>,
    slips: Vec<Slip<'a>>,
}

impl<'a> ModelLinter<'a> {
    pub fn new(
        module: &'a Module,
        program: &'a Program,
        places: &'a Places<'a>,
        limits: &'a Limits,
    ) -> ModelLinter<'a> {
        let slips = places.ranges.values().flatten().map(reversed_range).collect();
        ModelLinter { module, program, places, limits, usages: FxHashMap::default(), slips }
    }

    /// `statement` stands in `text`, and says `claim`, with `trigger` after `whenever`.
    pub fn claim(
        &mut self,
        text: Text<'a>,
        statement: &'a Rooted<Statement>,
        claim: &'a Expanded,
        trigger: Option<&'a Condition>,
    ) {
        let Statement { claim: node, negated, span, .. } = statement.root;
        let place = |span| Place { source: text.source, span };
        let subject = |root, written: ProcId, asked| Subject {
            root,
            place: place(text.tree[written].span),
            claim: place(span),
            uses: &statement.uses,
            asked,
        };
        let about_runs =
            |is_universal| Asked { is_about_runs: true, is_universal, ..Asked::default() };
        match (node, claim) {
            (ClaimNode::Processes(first, _, second), &Expanded::Processes(left, _, right)) => {
                let against = |other| Asked { other: Some(other), ..Asked::default() };
                self.subject(&subject(left, first, against(right)));
                self.subject(&subject(right, second, against(left)));
            }
            (ClaimNode::DeadlockFree(written), &Expanded::DeadlockFree(root)) => {
                self.subject(&subject(root, written, about_runs(!negated)));
            }
            (
                ClaimNode::Property(written, modality, at),
                Expanded::Property(root, _, condition),
            ) => {
                let asked = about_runs(negated == (modality == Modality::Reaches));
                let trigger = statement.root.trigger.zip(trigger);
                for (at, condition) in trigger.into_iter().chain([(at, condition)]) {
                    let (at, condition) = (text.tree.condition(at).span, &condition.predicate);
                    let asked = Asked { condition: Some((condition, at)), ..asked };
                    self.subject(&subject(*root, written, asked));
                    self.condition(condition, place(at), place(span));
                }
            }
            _ => {}
        }
    }

    pub fn subject(&mut self, subject: &Subject<'a>) {
        for root in subject.asked.other.into_iter().chain([subject.root]) {
            let mut budget = self.budget();
            self.usages.entry(root).or_insert_with(|| Usage::of(self.program, root, &mut budget));
        }
        let slips = self.usages[&subject.root].as_ref().map_err(Limit::clone).and_then(|usage| {
            let other = subject.asked.other.and_then(|other| self.usages[&other].as_ref().ok());
            Hidings::new(self, subject, usage, other).slips(&mut self.budget())
        });
        let slips = slips.unwrap_or_else(|_| {
            let message = "this process is too large to be searched for slips".to_owned();
            vec![Slip { place: subject.place, message, help: "check a smaller one too".to_owned() }]
        });
        if !is_meant(subject.claim) {
            self.slips.extend(slips);
        }
    }

    fn budget(&self) -> Budget {
        let size = (self.program.len() + self.program.terms.len()) as u64;
        let steps = self.limits.max_expansion.max(Limits::DEFAULT.max_expansion);
        Budget::new(Limit::fixed("the search for slips", steps.saturating_add(16 * size)))
    }

    fn condition(&mut self, condition: &Predicate, place: Place<'a>, claim: Place) {
        // `P always true` asks only that no range error can be reached.
        let is_explained = place.source.slice(place.span) == "true"
            && !self.module.library.variables.is_empty()
            || self.slips.iter().any(|slip| place.contains(slip.place));
        if let Some(value) = constant_value(condition).filter(|_| !is_explained && !is_meant(claim))
        {
            let message = format!("this condition is {value} whatever the state is");
            let help = "so the verdict says nothing about the process".to_owned();
            self.slips.push(Slip { place, message, help });
        }
    }

    /// The warnings, source by source.
    pub fn finish(self) -> Vec<Diagnostic> {
        let slips = self.slips.into_iter().filter(|slip| !is_meant(slip.place));
        let mut by_source = IndexMap::new();
        for Slip { place, message, help } in
            slips.unique_by(|it| (it.place.key(), it.message.clone()))
        {
            let help = format!("{help}. If it is meant, end the line with the comment `# {MEANT}`");
            let (_, doubts) = by_source.entry(place.key().0).or_insert((place.source, Vec::new()));
            doubts.push(Doubt { span: place.span, message, help });
        }
        by_source.into_values().flat_map(|(source, doubts)| laid_out(source, doubts)).collect()
    }
}

fn reversed_range<'a>(&Reversed { place, from, to }: &Reversed<'a>) -> Slip<'a> {
    let message = format!("this range is empty, since it goes from {from} down to {to}");
    Slip { place, message, help: "`A..B` goes up from A, and leaves out B".to_owned() }
}

/// Whether the line on which `place` starts, or the one on which it ends, has the comment.
fn is_meant(Place { source, span }: Place) -> bool {
    [span.start, span.end].into_iter().any(|offset| {
        let rest = &source.text()[offset..source.line_span(offset).end];
        let start = rest.find('#').into_iter().chain(rest.find("//")).min();
        let comment = start.map_or("", |start| rest[start..].trim_start_matches(['#', '/']));
        let first_word = comment.trim_start().split(|c: char| !c.is_alphabetic()).next();
        first_word.is_some_and(|word| word.eq_ignore_ascii_case(MEANT))
    })
}
