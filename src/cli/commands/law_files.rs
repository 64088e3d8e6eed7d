//! Law files on the command line.

use std::path::PathBuf;

use crate::api::{Equality, Error, LawSet, SoundLaws, Soundness, Warning};
use crate::cli::io::{Console, Context, Halt};
use crate::report::Status;
use crate::report::law::unsound_report;

/// A user's laws, or None for the built-in ones.
pub type LawsInForce = Option<SoundLaws>;

/// The laws in some files, as one set.
pub fn read_laws(
    paths: &[PathBuf],
    context: &Context,
    console: &mut Console,
) -> Result<LawSet, Error> {
    let sources = context.read_all(paths)?;
    let set = LawSet::read(&sources)?;
    console.warn_all(&Warning::of_spelling(&sources));
    if let Some(source) = sources.first().filter(|_| set.laws().is_empty()) {
        let help = "a law is written `name: LEFT = RIGHT`";
        console.warn_all([&Warning::about(source, "there are no laws in the input", help)]);
    }
    Ok(set)
}

/// The laws given to `--rules`, if any are. An unsound one ends the command.
pub fn read_rules(
    paths: &[PathBuf],
    context: &Context,
    console: &mut Console,
) -> Result<LawsInForce, Halt> {
    read_rules_keeping(Equality::Effects, paths, context, console)
}

/// The same, for laws that must hold in `equality`.
pub fn read_rules_keeping(
    equality: Equality,
    paths: &[PathBuf],
    context: &Context,
    console: &mut Console,
) -> Result<LawsInForce, Halt> {
    if paths.is_empty() {
        return Ok(None);
    }
    let (law, counterexample) =
        match read_laws(paths, context, console)?.check(equality, &context.limits)? {
            Soundness::Sound(laws) => return Ok(Some(laws)),
            Soundness::Unsound(law, counterexample) => (law, counterexample),
        };
    let report = unsound_report(&law, &counterexample);
    let fault = if equality == Equality::Logs { "changes logs" } else { "is unsound" };
    let message = format!("the law `{}` {fault}, so it cannot be used", law.name());
    console.complain(Status::False, format_args!("{message}\n{}", report.detail.join("\n")));
    if context.json {
        console.report(&report.with("error", message))?;
    }
    Err(Halt::Reported)
}
