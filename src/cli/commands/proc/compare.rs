//! What `proc equiv` and `proc refines` share: their two sides, and their verdicts.

use std::ffi::OsString;

use itertools::Itertools;
use serde_json::{Value, json};

use super::subject::Steps;
use crate::api::{
    Bisimulation, Claim, Compared, Comparison, Equivalence, Error, Observation, Process,
    ProcessOptions, Reader, Strategy, StrategyRound, compare,
};
use crate::cli::io::{Console, Context, Input};
use crate::cli::report::{Halt, Report, Status};

/// Rounds of a strategy that are shown as text.
const MAX_ROUNDS_SHOWN: usize = 20;
/// Larger relations are written out only by `--proof`.
const MAX_PAIRS_SHOWN: usize = 1_000;

#[derive(clap::Args)]
pub struct Sides {
    /// The left process, or a whole claim such as 'P ~weak Q' or 'P <=may Q'
    /// [default: standard input]
    #[arg(conflicts_with = "file")]
    left: Option<OsString>,
    /// The right process
    #[arg(conflicts_with = "lines")]
    right: Option<OsString>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    steps: Steps,
}

impl Sides {
    /// Reports on each claim with `judge`. Two separate arguments are compared by `comparison`.
    pub fn each(
        &self,
        comparison: Comparison,
        context: &Context,
        console: &mut Console,
        judge: impl Fn(
            (&Process, Comparison, &Process),
            &ProcessOptions,
            &mut Reader,
        ) -> Result<Report, Error>
        + Sync,
    ) -> Result<(), Halt> {
        if let (Some(left), Some(right)) = (&self.left, &self.right) {
            let sides = [context.argument("<left>", left)?, context.argument("<right>", right)?];
            return context.judge(console, |reader| {
                let [left, right] = reader.processes(sides.each_ref())?;
                judge((&left, comparison, &right), &self.steps.options(context), reader)
            });
        }
        self.input.each(self.left.as_deref(), context, console, |source, reader| {
            let assertion = reader.process_assertion(&source)?;
            let Claim::Processes(left, comparison, right) = assertion.claim() else {
                unreachable!("that is what was read")
            };
            let options = self.steps.and_those_of(&assertion).options(context);
            Ok(judge((left, *comparison, right), &options, reader)?
                .negated_if(assertion.is_negated()))
        })
    }
}

/// The verdict on a claim about two processes.
pub fn claim_report(
    claim: (&Process, Comparison, &Process),
    options: &ProcessOptions,
    reader: &mut Reader,
) -> Result<Report, Error> {
    verdict(compare(claim.0, claim.1, claim.2, options), claim, options, reader)
}

pub fn verdict(
    compared: Result<Compared, Error>,
    (left, comparison, right): (&Process, Comparison, &Process),
    options: &ProcessOptions,
    reader: &mut Reader,
) -> Result<Report, Error> {
    Report::or_unknown(compared.map(|compared| match compared {
        Compared::Refines(refinement) => {
            if refinement.is_vacuous && !are_plainly_bisimilar(left, right, options) {
                let who = match comparison {
                    Comparison::Refines => "the left side never outputs",
                    Comparison::Equivalent(_) => "neither side ever outputs",
                };
                let help = "a test sees only outputs, such as `'a`; `a` is an input";
                reader.warn(&format!("this holds only because {who}"), help);
            }
            Report::holds().with("witness", Value::Null)
        }
        Compared::Bisimilar(relation) => relation_report(&relation),
        Compared::Distinguished(strategy) => strategy_report(&strategy),
        Compared::Observed(observation) => observer_report(observation),
    }))
}

/// If so, may-testing would hold of them whether they have outputs or not.
fn are_plainly_bisimilar(left: &Process, right: &Process, options: &ProcessOptions) -> bool {
    const FEW_STATES: u64 = 2_000;
    let mut options = *options;
    options.limits.max_states = options.limits.max_states.min(FEW_STATES);
    compare(left, Equivalence::Weak.into(), right, &options).is_ok_and(|compared| compared.holds())
}

fn relation_report(relation: &Bisimulation) -> Report {
    let (pairs, classes) = (relation.pairs().len(), relation.classes());
    let counted = |count, one, many| format!("{count} {}", if count == 1 { one } else { many });
    let made_of = match classes.map(|classes| counted(classes, "class", "classes")) {
        Some(classes) if pairs == 0 => classes,
        Some(classes) => format!("{} of {classes}", counted(pairs, "pair", "pairs")),
        None => counted(pairs, "pair", "pairs"),
    };
    let size = pairs + classes.unwrap_or(0);
    let how = match (size, relation.is_up_to_outputs()) {
        (0, false) => "they are the same state".to_owned(),
        (_, false) => format!("a bisimulation of {made_of} relates them"),
        (_, true) => format!("a bisimulation of {made_of}, up to pending outputs, relates them"),
    };
    let is_listed = classes.is_none() && pairs <= MAX_PAIRS_SHOWN;
    let witness = json!({
        "kind": "relation",
        "size": size,
        "pairs": is_listed.then(|| relation.pairs().collect_vec()),
        "classes": classes,
        "up_to_outputs": relation.is_up_to_outputs(),
    });
    Report::verdict(Status::Done, "holds", how).with("witness", witness)
}

fn observer_report(Observation { observer, success, passes }: Observation) -> Report {
    let (observer, fails, passes) = (observer.to_string(), passes.other(), passes.to_string());
    let why = format!(
        "beside the observer {observer}, the {passes} process may output '{success} \
         and the {fails} one cannot"
    );
    let witness =
        json!({ "kind": "observer", "observer": observer, "success": success, "passes": passes });
    Report::fails(why).with("witness", witness).with("observer", observer).with("success", success)
}

fn strategy_report(Strategy { size, rounds }: &Strategy) -> Report {
    let mut report = Report::fails("these steps lead to one that the other side cannot answer");
    for (round, number) in rounds.iter().take(MAX_ROUNDS_SHOWN).zip(1..) {
        let StrategyRound { left, right, side, label, becomes, answers } = round;
        let later = answers.iter().map(|next| next + 1).join(", ");
        let sequel = match answers.len() {
            0 => "has no answer".to_owned(),
            1 => format!("has one answer, which leads to {later}"),
            _ => format!("has answers that lead to {later}"),
        };
        report.detail.extend([
            format!("{number:>3}. left:  {left}"),
            format!("     right: {right}"),
            format!("     The {side} side does {label} and becomes {becomes}"),
            format!("     The {} side {sequel}.", side.other()),
        ]);
    }
    if *size > MAX_ROUNDS_SHOWN {
        let (more, in_json) = (size - MAX_ROUNDS_SHOWN, rounds.len());
        report.detail.push(format!("     ... and {more} more positions; --json shows {in_json}"));
    }
    let positions: Value = rounds.iter().map(round_json).collect();
    report.with("witness", json!({ "kind": "strategy", "size": size, "positions": positions }))
}

fn round_json(
    StrategyRound { left, right, side, label, becomes, answers }: &StrategyRound,
) -> Value {
    json!({
        "left": left,
        "right": right,
        "side": side.to_string(),
        "label": label,
        "becomes": becomes,
        "answers": answers,
    })
}
