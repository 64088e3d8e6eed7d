//! Law files on the command line.

use std::path::PathBuf;

use crate::api::{Error, sound_rules};
use crate::cli::io::{Console, Context};
use crate::cli::report::render::unsound_report;
use crate::cli::report::{Halt, Status};
use crate::egraph::RewriteSet;
use crate::syntax::parse_laws;
use crate::term::Law;

/// A user's laws, or None for the built-in ones.
pub type LawsInForce = Option<RewriteSet>;

/// The laws in some files, as one set.
pub fn read_laws(paths: &[PathBuf], context: &Context) -> Result<Vec<Law>, Error> {
    Ok(parse_laws(&context.read_all(paths)?)?)
}

/// The laws given to `--rules`, if any are. An unsound one ends the command.
pub fn read_rules(
    paths: &[PathBuf],
    context: &Context,
    console: &mut Console,
) -> Result<LawsInForce, Halt> {
    if paths.is_empty() {
        return Ok(None);
    }
    let refusal = match sound_rules(read_laws(paths, context)?, &context.limits)? {
        Ok(rules) => return Ok(Some(rules)),
        Err(refusal) => refusal,
    };
    let report = unsound_report(&refusal.law, &refusal.witness);
    let message = format!("the law `{}` is unsound, so it cannot be used", refusal.law.name);
    console.complain(Status::False, format_args!("{message}\n{}", report.detail.join("\n")));
    if context.json {
        console.report(&report.with("error", message))?;
    }
    Err(Halt::Reported)
}
