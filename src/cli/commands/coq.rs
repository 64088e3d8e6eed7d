//! `coq`

use std::path::PathBuf;

use serde_json::json;

use crate::api::coq_theory;
use crate::cli::io::{Console, Halt, create_folder, write_file};
use crate::report::Report;

/// Write out the Coq theory, which builds a verified checker of certificates
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm coq theory && sh theory/build.sh && theory/atccs-check absorb.cert
  atccs-norm check absorb.cert --to coq > Absorb.v && coqc -Q theory AtCCS Absorb.v")]
pub struct Args {
    /// The folder to write it in
    folder: PathBuf,
}

pub fn run(args: &Args, console: &mut Console) -> Result<(), Halt> {
    create_folder(&args.folder)?;
    for (name, text) in coq_theory() {
        write_file(&args.folder.join(name), |out| out.write_all(text.as_bytes()))?;
    }
    let script = args.folder.join("build.sh");
    console.report(&Report::new(
        format!("build the theory with: sh {}", script.display()),
        json!({ "build": script.to_string_lossy() }),
    ))
}
