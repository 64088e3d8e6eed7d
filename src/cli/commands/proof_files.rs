//! The files that `--proof` saves, and their names in a folder.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::api::{Error, Proof};
use crate::cli::io::{Context, entries_of, write_file, written_length};
use crate::report::Report;

const CERTIFICATE: &str = "cert";
const BISIMULATION: &str = "bisim";
const SAFETY: &str = "safe";

/// What the names of a file's proofs start with. Files in different folders may share a name.
pub fn unique_stem(path: &Path, taken: &mut HashSet<String>) -> String {
    let stem = path
        .file_stem()
        .filter(|&stem| stem != "-")
        .map_or("stdin".into(), |stem| stem.to_string_lossy());
    let numbered = (2..).map(|number| format!("{stem}~{number}"));
    let mut stems = std::iter::once(stem.to_string()).chain(numbered);
    stems.find(|stem| taken.insert(stem.clone())).expect("the numbers do not end")
}

/// The name for the `proof` of a claim that starts at this place.
pub fn file_name(stem: &str, (line, column): (usize, usize), proof: &Proof) -> String {
    let ending = match proof {
        Proof::Certificate(_) => CERTIFICATE,
        Proof::Bisimulation(_) => BISIMULATION,
        Proof::Safety(_) => SAFETY,
    };
    format!("{stem}-{line}-{column}.{ending}")
}

/// The files in `folder` that have such a name, for any of `stems` and any place.
pub fn files_named_for(stems: &HashSet<String>, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let is_named = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let Some((name, CERTIFICATE | BISIMULATION | SAFETY)) = name.rsplit_once('.') else {
            return false;
        };
        name.rsplitn(3, '-').collect_tuple().is_some_and(|(column, line, stem)| {
            stems.contains(stem) && [line, column].iter().all(|it| it.parse::<usize>().is_ok())
        })
    };
    Ok(entries_of(folder)?.into_iter().filter(is_named).collect())
}

/// Saves a proof, with a note in `report` if it is larger than `check` would read.
pub fn save_proof(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    report: &mut Report,
    context: &Context,
) -> Result<(), Error> {
    write_file(path, write)?;
    let length = written_length(path);
    if length > context.max_input {
        let path = path.display();
        report.notes.push(format!("note: to read {path}, `check` needs --max-input {length}"));
    }
    Ok(())
}
