//! `proc equiv` and `proc refines`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::{Value, json};

use super::subject::Steps;
use crate::api::{Bisimulation, Compared, Error, Method, Process, Question, Reader, RoundInWords};
use crate::cli::io::{Console, Context, Input, write_file};
use crate::cli::report::{Halt, Report, Status};
use crate::term::{Comparison, Equivalence};

/// Rounds of a strategy that are shown as text.
const MAX_ROUNDS_SHOWN: usize = 20;
const SIDES: [&str; 2] = ["left", "right"];

/// Decide whether two processes are equivalent
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc equiv \"a.'a\" 0 --proof asy.bisim
  atccs-norm proc equiv \"a.'a\" 0 --eq weak
  atccs-norm proc equiv 'a.b ~may b.a'")]
pub struct Equiv {
    #[command(flatten)]
    sides: Sides,
    /// The equivalence
    #[arg(long, value_enum, default_value_t, requires = "right")]
    eq: Equivalence,
    /// Save the bisimulation, for `check`
    #[arg(long, value_name = "FILE", conflicts_with = "lines")]
    proof: Option<PathBuf>,
}

/// Decide whether the right process may pass every test that the left one may
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc refines \"a.'b\" \"'b\"
  atccs-norm proc refines \"'b\" \"a.'b\" --traces")]
pub struct Refines {
    #[command(flatten)]
    sides: Sides,
    /// Use the paper's preorder on traces, not observers; it needs finitely many traces
    #[arg(long, conflicts_with = "literal")]
    traces: bool,
}

#[derive(clap::Args)]
struct Sides {
    /// The left process, or a whole claim such as 'P ~weak Q' or 'P <=may Q' [default: standard input]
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

impl Equiv {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        let method = Method { keeps_relation: self.proof.is_some(), by_traces: false };
        self.sides.run(
            Comparison::Equivalent(self.eq),
            method,
            self.proof.as_deref(),
            context,
            console,
        )
    }
}

impl Refines {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        self.sides.run(
            Comparison::Refines,
            Method { by_traces: self.traces, keeps_relation: false },
            None,
            context,
            console,
        )
    }
}

impl Sides {
    fn run(
        &self,
        comparison: Comparison,
        method: Method,
        proof: Option<&Path>,
        context: &Context,
        console: &mut Console,
    ) -> Result<(), Halt> {
        let judge = |(left, comparison, right): (Process, Comparison, Process)| {
            if proof.is_some()
                && matches!(
                    comparison,
                    Comparison::Refines | Comparison::Equivalent(Equivalence::May)
                )
            {
                return Err(Error::input("--proof saves a bisimulation, and may-testing has none"));
            }
            report(
                Question::new(
                    &left.program,
                    [left.root, right.root],
                    comparison,
                    self.steps.literal,
                    &context.limits,
                ),
                method,
                proof,
            )
        };
        if let (Some(left), Some(right)) = (&self.left, &self.right) {
            let sides = [context.argument("<left>", left)?, context.argument("<right>", right)?];
            return context.judge(console, |reader| {
                let [left, right] = reader.processes(sides.each_ref())?;
                judge((left, comparison, right))
            });
        }
        self.input.each(self.left.as_deref(), context, console, |source, reader| {
            judge(reader.process_claim(&source)?)
        })
    }
}

/// The verdict on a claim about two processes.
pub fn claim_report(
    (left, comparison, right): (&Process, Comparison, &Process),
    literal: bool,
    _reader: &mut Reader,
    context: &Context,
) -> Result<Report, Error> {
    let sides = [left.root, right.root];
    let question = Question::new(&left.program, sides, comparison, literal, &context.limits);
    report(question, Method::default(), None)
}

fn report(
    question: Result<Question, Error>,
    method: Method,
    proof: Option<&Path>,
) -> Result<Report, Error> {
    let compared = question.and_then(|question| question.decide(method));
    Report::or_unknown(compared.and_then(|compared| match compared {
        Compared::Refines => Ok(Report::holds().with("witness", Value::Null)),
        Compared::Bisimilar(size, relation) => {
            if let (Some(path), Some(relation)) = (proof, &relation) {
                write_file(path, |out| relation.write_to(out))?;
            }
            Ok(relation_report(size, relation.as_ref()))
        }
        Compared::Distinguished(size, rounds) => Ok(strategy_report(size, &rounds)),
        Compared::Observed { side, observer, success } => {
            Ok(observer_report(side, &observer, &success))
        }
    }))
}

fn relation_report(size: usize, relation: Option<&Bisimulation>) -> Report {
    let how = match size {
        0 => "they are the same state".to_owned(),
        1 => "a bisimulation of 1 pair relates them".to_owned(),
        _ => format!("a bisimulation of {size} pairs relates them"),
    };
    let pairs: Option<Value> =
        relation.map(|relation| relation.pairs().map(|pair| json!(pair)).collect());
    let witness = json!({ "kind": "relation", "size": size, "pairs": pairs });
    Report::verdict(Status::Done, "holds", how).with("witness", witness)
}

fn observer_report(side: usize, observer: &str, success: &str) -> Report {
    let (passes, fails) = (SIDES[side], SIDES[1 - side]);
    let why = format!(
        "beside the observer {observer}, the {passes} process may output '{success} and the {fails} one cannot"
    );
    let witness =
        json!({ "kind": "observer", "observer": observer, "success": success, "passes": passes });
    Report::fails(why).with("witness", witness).with("observer", observer).with("success", success)
}

fn strategy_report(size: usize, rounds: &[RoundInWords]) -> Report {
    let mut report = Report::fails("these steps lead to one that the other side cannot answer");
    for (RoundInWords { pair, side, label, becomes, answers }, number) in
        rounds.iter().take(MAX_ROUNDS_SHOWN).zip(1..)
    {
        let sequel = match answers.len() {
            0 => "has no answer".to_owned(),
            1 => format!("has one answer, which leads to {}", answers[0] + 1),
            _ => format!(
                "has answers that lead to {}",
                answers.iter().map(|next| next + 1).join(", ")
            ),
        };
        report.detail.push(format!("{number:>3}. left:  {}\n     right: {}", pair[0], pair[1]));
        report.detail.push(format!(
            "     The {} side does {label} and becomes {becomes}\n     The {} side {sequel}.",
            SIDES[*side],
            SIDES[1 - side]
        ));
    }
    if size > MAX_ROUNDS_SHOWN {
        report.detail.push(format!(
            "     ... and {} more positions; --json shows {}",
            size - MAX_ROUNDS_SHOWN,
            rounds.len()
        ));
    }
    let entry =
        |RoundInWords { pair: [left, right], side, label, becomes, answers }: &RoundInWords| json!({ "left": left, "right": right, "side": SIDES[*side], "label": label, "becomes": becomes, "answers": answers });
    report.with("witness", json!({ "kind": "strategy", "size": size, "positions": rounds.iter().map(entry).collect::<Value>() }))
}
