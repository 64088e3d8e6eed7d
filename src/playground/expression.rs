//! An expression on the page: its form, its table, its derivation and its e-graphs.

use itertools::Itertools;

use super::LIMITS;
use super::answer::{Answer, DerivationLine, Part, Picture};
use crate::api::{
    Bag, Certificate, Drawing, Equality, Error, Evaluation, Expression, Form, LawSet, Limits,
    NormalForm, Notation, Options, Request, SWAP, Values, normal_form,
};
use crate::report::normal_form::add_caveats;
use crate::report::{Report, counted, eval, transaction};

/// A table and a derivation are for reading, so these are their limits.
const LEGIBLE: Limits = Limits { max_states: 512, max_actions: 20_000, ..LIMITS };

const CHANGES_A_LOG: &str = "note: this has the input's effects but not its reads and writes, \
    and a process can tell; keep logs for a form that is safe inside one";
pub const AS_TRANSLATED: &str =
    "translated into the calculus, where a variable is a count of messages";
const NO_EGRAPH: &str = "note: there is no e-graph to show: an input this large goes to the \
    direct engine";
const LEGEND: &str = "A dashed box holds terms that are equal. The filled nodes are the term \
    that the stage hands on.";

pub fn normalised(input: Expression, form: Form, equality: Equality) -> Result<Answer, Error> {
    let options = Options { form, equality, limits: LIMITS, ..Options::default() };
    let result = normal_form(input.clone(), &Request::new(options, None, Drawing::EachStage)?)?;
    let line = result.certificate().right_written(Notation::Text.into());
    let mut report = Report { line, ..Report::default() };
    add_caveats(&mut report, &result, form);
    if equality == Equality::Effects
        && input.transaction().is_none()
        && result.changes_a_log(&LIMITS)
    {
        report.notes.push(CHANGES_A_LOG.to_owned());
    }
    let mut answer = Answer { is_form: true, ..report.into() };
    if input.transaction().is_some() {
        answer.remarks.push(format!("note: this is the transaction {AS_TRANSLATED}"));
        answer.show("table", table(&input));
        add_proof(&mut answer, result.certificate());
    } else {
        add_proof(&mut answer, result.certificate());
        answer.show("table", table(&input));
    }
    match stages(result) {
        Some(part) => answer.parts.push(part),
        None => answer.remarks.push(NO_EGRAPH.to_owned()),
    }
    Ok(answer)
}

/// What it does in `state`, or with none in all.
pub fn eval(expression: &Expression, state: Option<Bag>) -> Result<Answer, Error> {
    match state {
        Some(state) => {
            Ok(eval::one_state(Evaluation::new(expression, &LIMITS), &state, true)?.into())
        }
        None => Ok(Answer { parts: vec![table(expression)?], ..Answer::default() }),
    }
}

fn table(expression: &Expression) -> Result<Part, Error> {
    if expression.transaction().is_some() {
        return table_of_values(expression);
    }
    let mut rows = Vec::new();
    Evaluation::new(expression, &LEGIBLE).table(|state, outcome| {
        let mut row = vec![state.to_string(), eval::word(outcome.as_ref()).to_owned()];
        let bags = outcome.into_iter().flat_map(|it| [it.reads, it.writes, it.state]);
        row.extend(bags.map(|bag| bag.to_string()));
        rows.push(row);
    })?;
    let columns = ["State", "Outcome", "Reads", "Writes", "Leaves"];
    Ok(Part::table("What it does in each state", &columns, rows))
}

/// It has a column for each variable that matters to `transaction`.
fn table_of_values(transaction: &Expression) -> Result<Part, Error> {
    let outcomes = transaction.outcomes(&LEGIBLE)?;
    let names = outcomes.iter().take(1).flat_map(|(values, _)| values.iter().map(|(name, _)| name));
    let row = |(values, outcome): &(Values, _)| {
        let values = values.iter().map(|(_, value)| value.to_string());
        values.chain([transaction::summary(outcome)]).collect()
    };
    let (columns, rows) = (names.chain(["Outcome"]).collect_vec(), outcomes.iter().map(row));
    let has_nat = transaction.transaction().is_some_and(|it| {
        it.table.cells().iter().any(|&cell| it.library.domain(cell).last().is_none())
    });
    let bound = if has_nat { ", with a nat up to where it stops mattering" } else { "" };
    let title = format!("What it does for each value of its variables{bound}");
    Ok(Part::table(&title, &columns, rows.collect()))
}

/// Adds the derivation, and the certificate as a file.
pub fn add_proof(answer: &mut Answer, certificate: &Certificate) {
    answer.show("derivation", derivation(certificate));
    answer.offer("Certificate", "proof.cert", |out| certificate.write_to(out));
}

fn derivation(certificate: &Certificate) -> Result<Part, Error> {
    let (derivation, laws) =
        (certificate.derivation(&LEGIBLE)?, LawSet::builtin(Equality::Effects));
    let rules = derivation.steps().iter().map(|step| &step.rule);
    let reasons = rules.map(|rule| Some((rule.clone(), meaning(rule, &laws))));
    let lines = derivation.in_parts().zip(std::iter::once(None).chain(reasons));
    let lines = lines.map(|(text, reason)| DerivationLine { text, reason }).collect();
    Ok(Part::Derivation { symbol: certificate.relation().to_string(), lines })
}

/// What a derivation's `rule` says.
fn meaning(rule: &str, laws: &LawSet) -> String {
    if let Some(law) = laws.laws().iter().find(|law| law.name() == rule) {
        return law.sides(false).join(" = ");
    }
    let words = match rule {
        "swap" => SWAP,
        "flatten" => "both have the same branches, by comm, dist, ass and the laws of retry",
        "shadow" => "a branch never fires if an earlier one needs no more than it does",
        "refine" => "a branch can go if the next has the same effect and needs no more",
        "exchange" => "neighbours can trade places if no state can tell their order",
        _ => "",
    };
    words.to_owned()
}

fn stages(result: NormalForm) -> Option<Part> {
    let pictures = result.work.stages.iter().zip(result.work.pictures).map(|(stage, dot)| {
        let matches = stage.matches.iter().map(|(law, count)| format!("{law} ×{count}")).join(", ");
        let matches = if matches.is_empty() { "no law matched" } else { &matches };
        let caption = format!("{matches}; {}; {}", counted(stage.rounds, "round"), stage.stop);
        Picture::new(stage.name, caption, dot)
    });
    let pictures = pictures.collect_vec();
    let is_telling =
        |&at: &usize| pictures[at].is_small && !result.work.stages[at].matches.is_empty();
    let first = (0..pictures.len()).find(is_telling).unwrap_or(0);
    let title = "The e-graph of each stage";
    (!pictures.is_empty()).then_some(Part::Pictures { title, legend: LEGEND, pictures, first })
}
