//! `coq`

use std::path::PathBuf;

use serde_json::json;

use crate::cli::io::{Console, create_folder, write_file};
use crate::cli::report::{Halt, Report};
use crate::laws::builtin_groups;
use crate::proof::{THEORY, coq_laws};

/// Write out the Coq theory that exported certificates are checked against
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm coq theory && sh theory/build.sh
  atccs-norm check absorb.cert --to coq > Absorb.v && coqc -Q theory AtCCS Absorb.v")]
pub struct Args {
    /// The folder to write it in
    folder: PathBuf,
}

pub fn run(args: &Args, console: &mut Console) -> Result<(), Halt> {
    create_folder(&args.folder)?;
    let laws = coq_laws(&builtin_groups());
    for (name, text) in THEORY.into_iter().chain([("Laws.v", &laws[..])]) {
        write_file(&args.folder.join(name), |out| out.write_all(text.as_bytes()))?;
    }
    let script = args.folder.join("build.sh");
    console.report(&Report::new(
        format!("build the theory with: sh {}", script.display()),
        json!({ "build": script.to_string_lossy() }),
    ))
}
