//! Laws, notations, certificates and derivations: what `expr` and `prove` have in common.

use std::path::PathBuf;

use super::law_files::{LawsInForce, read_rules_keeping};
use super::proof_files::save_proof;
use crate::api::{
    Asking, Certificate, Equality, Error, Evidence, Judgement, Layout, Notation, Reader, Syntax,
    Verdict,
};
use crate::cli::io::{Console, Context, Halt, Input};
use crate::report::claim::Judged;
use crate::report::render::derivation_json;
use crate::report::{Report, worded};

/// The equality that the flag `--logs` chooses.
pub fn equality(logs: bool) -> Equality {
    if logs { Equality::Logs } else { Equality::Effects }
}

#[derive(clap::Args, Clone)]
pub struct EvidenceArgs {
    /// Keep reads and writes (`===`), not just effects: safe inside a process
    #[arg(long)]
    pub logs: bool,
    /// Use these laws in place of the built-in ones (repeatable)
    #[arg(long, value_name = "FILE")]
    pub rules: Vec<PathBuf>,
    /// Show a derivation, one law to a line
    #[arg(long)]
    pub explain: bool,
    /// Save the certificate, for `check`
    #[arg(long, value_name = "FILE")]
    pub proof: Option<PathBuf>,
    /// The syntax of the input
    #[arg(long, value_enum, default_value_t)]
    pub from: Syntax,
    /// The syntax of the output
    #[arg(long, value_enum, default_value_t)]
    pub to: Notation,
    /// Print a run of one action with a count, as in `rd a^3.end`
    #[arg(long)]
    pub compact: bool,
}

impl EvidenceArgs {
    /// Fails if these options do not go with `input`.
    pub fn validate(&self, input: &Input, context: &Context) -> Result<(), Error> {
        input.refuse_with_lines(self.proof.is_some(), "--proof")?;
        input.refuse_with_lines(self.explain && !context.json, "--explain without --json")
    }

    /// The laws given to `--rules`, if any are, once they are known to keep what they must.
    pub fn laws(&self, context: &Context, console: &mut Console) -> Result<LawsInForce, Halt> {
        read_rules_keeping(equality(self.logs), &self.rules, context, console)
    }

    pub fn layout(&self) -> Layout {
        Layout { notation: self.to, is_compact: self.compact }
    }

    pub fn asking<'a>(&self, laws: &'a LawsInForce, context: &Context) -> Asking<'a> {
        let (laws, equality) = (laws.as_ref(), equality(self.logs));
        Asking { laws, equality, readable: self.explain, ..Asking::with(context.options()) }
    }

    /// The report on what was `decided`, with its certificate saved and explained as asked.
    pub fn report(
        &self,
        decided: Result<Judgement, Error>,
        context: &Context,
        reader: &mut Reader,
    ) -> Result<Report, Error> {
        let Judged { mut report, judgement } =
            Judged::in_notation(decided, self.to, &context.limits, reader)?;
        if let Some(Judgement {
            evidence: Evidence::Expressions(Verdict::Holds(proof)),
            holds,
            ..
        }) = &judgement
        {
            self.save(&mut report, proof, context)?;
            if *holds {
                self.explain(&mut report, proof, context);
            }
        }
        self.comment_out(&mut report);
        Ok(report)
    }

    /// Keeps the word `holds` out of the LaTeX that follows it.
    fn comment_out(&self, report: &mut Report) {
        if report.verdict == "holds" && self.to == Notation::Latex && !report.detail.is_empty() {
            report.verdict = "% holds";
        }
    }

    /// Saves `certificate`, if that was asked for.
    pub fn save(
        &self,
        report: &mut Report,
        certificate: &Certificate,
        context: &Context,
    ) -> Result<(), Error> {
        let save = |path| save_proof(path, |out| certificate.write_to(out), report, context);
        self.proof.as_deref().map_or(Ok(()), save)
    }

    /// Adds the derivation of `certificate`, if that was asked for.
    pub fn explain(&self, report: &mut Report, certificate: &Certificate, context: &Context) {
        match self.explain.then(|| certificate.derivation(&context.limits)) {
            Some(Ok(derivation)) if context.json => {
                report.json["derivation"] = derivation_json(&derivation, self.layout())
            }
            Some(Ok(derivation)) => report.detail = derivation.lines(self.layout()),
            // Asking for more output must not change the verdict.
            Some(Err(limit)) => {
                report.notes.push(format!("warning: no derivation is shown: {}", worded(limit)))
            }
            None => {}
        }
    }
}
