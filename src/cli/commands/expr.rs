//! `expr`

use std::ffi::OsString;
use std::path::PathBuf;

use itertools::Itertools;
use serde_json::json;

use super::evidence::Evidence;
use super::law_files::read_rules;
use crate::api::{Engine, Error, Form, NormalForm, Options, Reader, Request, Worker, normal_form};
use crate::cli::io::{Console, Context, Input, write_file};
use crate::cli::report::{Halt, Report, Status, worded};
use crate::egraph::RewriteSet;
use crate::syntax::{Source, print};

/// Normalise an expression, and check the proof
#[derive(clap::Args, Clone)]
#[command(after_help = "\
Examples:
  atccs-norm expr 'rd a.wt a.end orElse end'
  atccs-norm expr --form paper --explain 'rd a.(end orElse rd b.end)'
  atccs-norm expr -f rules.txt --proof rules.cert
  generate | atccs-norm expr --lines --json")]
pub struct Args {
    /// The expression [default: standard input]
    #[arg(conflicts_with = "file")]
    expression: Option<OsString>,
    #[command(flatten)]
    input: Input,
    /// The normal form to find
    #[arg(long, value_enum, default_value_t)]
    pub form: Form,
    /// The engine to use
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    #[command(flatten)]
    pub evidence: Evidence,
    /// Draw the e-graph, for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Report on each stage of saturation, on standard error
    #[arg(long)]
    stats: bool,
}

impl Args {
    /// Whether there is only a person at a terminal, and nothing that asks for one particular result.
    pub fn wants_prompt(&self) -> bool {
        self.input.is_absent(self.expression.as_deref())
            && self.dot.is_none()
            && self.evidence.proof.is_none()
    }

    pub fn request<'a>(
        &self,
        rules: Option<&'a RewriteSet>,
        context: &Context,
    ) -> Result<Request<'a>, Error> {
        let options = Options { form: self.form, engine: self.engine, limits: context.limits };
        let request = Request { options, rules, draw: self.dot.is_some() };
        request.validate().map(|()| request)
    }
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    args.evidence.validate(&args.input, context)?;
    args.input.refuse_with_lines(args.dot.is_some(), "--dot")?;
    let rules = read_rules(&args.evidence.rules, context, console)?;
    let request = args.request(rules.as_ref(), context)?;
    args.input.each(args.expression.as_deref(), context, console, |source, reader| {
        report(source, reader, args, &request, context)
    })
}

pub fn report(
    source: Source,
    reader: &mut Reader,
    args: &Args,
    request: &Request,
    context: &Context,
) -> Result<Report, Error> {
    let expression = reader.expression(&source, args.evidence.from, false)?;
    drop(source);
    let result = normal_form(expression, request)?;
    let proved = &result.certificate.0.certificate;
    let text = print(&proved.terms, proved.right, args.evidence.to);
    let engine = match result.worker {
        Worker::Egraph => "egraph",
        Worker::Direct => "direct",
        Worker::Both => "egraph+direct",
    };
    let mut report = Report::default();
    if context.json {
        report.json = json!({ "normal_form": text, "minimal": result.minimal, "engine": engine });
    } else {
        report.line = text;
    }
    if args.stats {
        report.notes = statistics(&result, engine);
    }
    if let Some(limit) = &result.spent {
        let lack = if args.form == Form::Paper {
            "it may not be the paper form"
        } else {
            "it is not proved minimal"
        };
        report.notes.push(format!(
            "warning: the result equals the input, but {lack}: {}",
            worded(limit.clone())
        ));
        report.status = Status::Unknown;
    } else if args.form == Form::Minimal && !result.minimal {
        report.notes.push("note: the result equals the input, but saturation alone did not reach the minimal form".to_owned());
    }
    match (&args.dot, &result.picture) {
        (Some(path), Some(picture)) => write_file(path, |out| out.write_all(picture.as_bytes()))?,
        (Some(_), None) => report.notes.push("warning: nothing is drawn: `auto` gave this input to the direct engine; try --engine egraph".to_owned()),
        (None, _) => {}
    }
    args.evidence.attach(&mut report, &result.certificate, request.rules, context)?;
    // A derivation ends in the result, so it takes the result's place.
    if !report.detail.is_empty() {
        report.line = report.detail.remove(0);
    }
    Ok(report)
}

fn statistics(result: &NormalForm, engine: &str) -> Vec<String> {
    let mut lines = vec![format!(
        "engine: {engine}; the kernel checked {} steps",
        result.certificate.0.certificate.steps.len()
    )];
    if !result.stages.is_empty() {
        lines.push(format!(
            "{:<11}{:>7}{:>12}{:>9}  {:<32}matches",
            "stage", "rounds", "iterations", "e-nodes", "stopped"
        ));
    }
    lines.extend(result.stages.iter().map(|stage| {
        let matches = stage.matches.iter().map(|(law, count)| format!("{law} {count}")).join(", ");
        format!(
            "{:<11}{:>7}{:>12}{:>9}  {:<32}{matches}",
            stage.name, stage.rounds, stage.iterations, stage.nodes, stage.stop
        )
        .trim_end()
        .to_owned()
    }));
    lines
}
