//! Laws, notations, certificates and derivations: what `expr` and `prove` have in common.

use std::path::PathBuf;

use crate::api::{Certificate, Error, Syntax};
use crate::cli::io::{Context, Input, write_file};
use crate::cli::report::render::{derivation_json, derivation_lines};
use crate::cli::report::{Report, worded};
use crate::egraph::RewriteSet;
use crate::syntax::Notation;

#[derive(clap::Args, Clone, Default)]
pub struct Evidence {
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
}

impl Evidence {
    /// Fails if these options do not go with `input`.
    pub fn validate(&self, input: &Input, context: &Context) -> Result<(), Error> {
        input.refuse_with_lines(self.proof.is_some(), "--proof")?;
        input.refuse_with_lines(self.explain && !context.json, "--explain without --json")
    }

    /// Saves and explains `certificate`, as asked.
    pub fn attach(
        &self,
        report: &mut Report,
        certificate: &Certificate,
        rules: Option<&RewriteSet>,
        context: &Context,
    ) -> Result<(), Error> {
        if let Some(path) = &self.proof {
            write_file(path, |out| certificate.write_to(out))?;
        }
        match self.explain.then(|| certificate.derivation(rules, &context.limits)) {
            Some(Ok(derivation)) if context.json => {
                report.json["derivation"] = derivation_json(&derivation, self.to)
            }
            Some(Ok(derivation)) => report.detail = derivation_lines(&derivation, self.to),
            // Asking for more output must not change the verdict.
            Some(Err(limit)) => {
                report.notes.push(format!("warning: no derivation is shown: {}", worded(limit)))
            }
            None => {}
        }
        Ok(())
    }
}
