//! `expr`

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use itertools::Itertools;
use serde_json::json;

use super::evidence::{EvidenceArgs, equality};
use crate::api::{
    Drawing, Engine, Error, Form, NormalForm, Notation, Options, Reader, Request, SoundLaws,
    Source, Worker, latex_breakable, normal_form,
};
use crate::cli::io::{Console, Context, Halt, Input, write_file};
use crate::report::normal_form::add_caveats;
use crate::report::{Report, counted};

const CHANGES_A_LOG: &str = "note: the result has the input's effects but not its reads \
    and writes, and a process can tell; use --logs for a form that is safe inside one";
const NOT_DRAWN: &str =
    "warning: nothing is drawn: `auto` gave this input to the direct engine; try --engine egraph";
/// LaTeX that is longer than this may not fit a line, and is given places to break.
const MAX_UNBROKEN_LATEX: usize = 300;

/// Whether a person reads standard error.
static IS_WATCHED: LazyLock<bool> = LazyLock::new(|| std::io::stderr().is_terminal());

/// Normalise an expression, and check the proof
#[derive(clap::Args, Clone)]
#[command(after_help = "\
Examples:
  atccs-norm expr 'rd a.wt a.end orElse end'
  atccs-norm expr --logs --form factored 'rd a.rd b.end orElse rd a.wt c.end'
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
    pub evidence: EvidenceArgs,
    /// Draw the e-graph, for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Report on each stage of saturation, on standard error
    #[arg(long)]
    stats: bool,
}

impl Args {
    /// Whether there is only a person at a terminal, and nothing that asks for one result.
    pub fn wants_prompt(&self) -> bool {
        self.input.is_absent(self.expression.as_deref())
            && self.dot.is_none()
            && self.evidence.proof.is_none()
    }

    pub fn request<'a>(
        &self,
        rules: Option<&'a SoundLaws>,
        context: &Context,
    ) -> Result<Request<'a>, Error> {
        let (form, equality) = (self.form, equality(self.evidence.logs));
        let options = Options { form, engine: self.engine, equality, limits: context.limits };
        let drawing = if self.dot.is_some() { Drawing::Merged } else { Drawing::None };
        Request::new(options, rules, drawing)
    }

    /// Whether nothing is asked for that only the e-graph has, or that shows its work.
    fn wants_only_lists(&self) -> bool {
        self.form != Form::Factored
            && self.evidence.rules.is_empty()
            && !(self.evidence.explain || self.stats)
    }
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    console.expect_proofs(args.evidence.proof.clone());
    args.evidence.validate(&args.input, context)?;
    args.input.refuse_with_lines(args.dot.is_some(), "--dot")?;
    let rules = args.evidence.laws(context, console)?;
    let mut request = args.request(rules.as_ref(), context)?;
    if args.engine == Engine::Auto && args.input.lines && args.wants_only_lists() {
        request.options.engine = Engine::Direct;
    }
    let is_noted = AtomicBool::new(false);
    args.input.each(args.expression.as_deref(), context, console, |source, reader| {
        let mut report = report(source, reader, args, &request, context)?;
        // Once is enough in a batch.
        report
            .notes
            .retain(|note| note != CHANGES_A_LOG || !is_noted.swap(true, Ordering::Relaxed));
        Ok(report)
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
    // A translation's reads and writes are not the user's to keep.
    let has_own_logs = expression.transaction().is_none();
    let result = normal_form(expression, request)?;
    let mut text = result.certificate().right_written(args.evidence.layout());
    if args.evidence.to == Notation::Latex && text.len() > MAX_UNBROKEN_LATEX {
        text = latex_breakable(&text, " ");
    }
    let engine = match result.work.worker {
        Worker::Egraph => "egraph",
        Worker::Direct => "direct",
        Worker::Both => "egraph+direct",
    };
    let mut report = Report::default();
    if context.json {
        report.json =
            json!({ "normal_form": text, "minimal": result.work.minimal, "engine": engine });
    } else {
        report.line = text;
    }
    if args.stats {
        report.notes = statistics(&result, engine);
    }
    add_caveats(&mut report, &result, args.form);
    if *IS_WATCHED && has_own_logs && !args.evidence.logs && result.changes_a_log(&context.limits) {
        report.notes.push(CHANGES_A_LOG.to_owned());
    }
    match (&args.dot, result.work.pictures.first()) {
        (Some(path), Some(picture)) => write_file(path, |out| out.write_all(picture.as_bytes()))?,
        (Some(_), None) => report.notes.push(NOT_DRAWN.to_owned()),
        (None, _) => {}
    }
    args.evidence.save(&mut report, result.certificate(), context)?;
    args.evidence.explain(&mut report, result.certificate(), context);
    // A derivation ends in the result, so it takes the result's place.
    if !report.detail.is_empty() {
        report.line = report.detail.remove(0);
    }
    Ok(report)
}

fn statistics(result: &NormalForm, engine: &str) -> Vec<String> {
    let mut lines = vec![format!(
        "engine: {engine}; the kernel checked {}",
        counted(result.certificate().steps(), "step")
    )];
    if !result.work.stages.is_empty() {
        lines.push(format!(
            "{:<11}{:>7}{:>12}{:>9}  {:<32}matches",
            "stage", "rounds", "iterations", "e-nodes", "stopped"
        ));
    }
    lines.extend(result.work.stages.iter().map(|stage| {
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
