//! Writing files. A plain file is written whole or not at all. Anything else is written through,
//! and never replaced: a link, a descriptor, a device or a pipe.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use super::identity::{Identity, was_read};
use crate::api::Error;

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// What a path leads to.
enum Target {
    Stdout,
    Stderr,
    /// Something that is open already, or is no plain file.
    Stream,
    /// At the end of any links. It need not exist.
    File(PathBuf),
}

/// Whether writing to `path` would write to standard output.
pub fn is_stdout(path: &Path) -> bool {
    matches!(target(path), Target::Stdout)
}

fn target(path: &Path) -> Target {
    let existing = fs::metadata(path).ok();
    // A terminal or /dev/null may be both streams, and is no file of ours for that.
    let identity = existing.as_ref().filter(|known| known.is_file()).and_then(Identity::of);
    let (resolved, descriptor) = follow(path);
    if path == Path::new("-")
        || descriptor == Some(1)
        || identity.is_some() && identity == Identity::of_stdout()
    {
        Target::Stdout
    } else if descriptor == Some(2) || identity.is_some() && identity == Identity::of_stderr() {
        Target::Stderr
    } else if descriptor.is_some() || existing.is_some_and(|known| !known.is_file()) {
        Target::Stream
    } else {
        Target::File(resolved)
    }
}

/// Follows links up to a file, or to the descriptor that `/dev/fd/N` names.
fn follow(path: &Path) -> (PathBuf, Option<u32>) {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = fs::canonicalize(folder_of(&path)).unwrap_or_default();
        let lists_descriptors =
            folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"));
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        if lists_descriptors && number.is_some() {
            return (path, number);
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    (path, None)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes `path`, or standard output for `-`. It refuses to overwrite one of the command's inputs.
pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    if path != Path::new("-") && was_read(path) {
        return Err(Error::input(format!("cannot write {}: it is also an input", path.display())));
    }
    replace_file(path, write)
}

/// The same, where replacing an input is what was asked for.
pub fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let outcome = match target(path) {
        // Whoever reads our output may stop when they like.
        Target::Stdout => fill(&mut io::stdout(), write).or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) }
        }),
        Target::Stderr => fill(&mut io::stderr(), write),
        Target::Stream => OpenOptions::new()
            .append(true)
            .open(path)
            .and_then(|mut stream| fill(&mut stream, write)),
        Target::File(path) => write_whole(&path, write),
    };
    outcome.map_err(|error| Error::input(format!("cannot write {}: {error}", path.display())))
}

fn fill(
    file: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    write(&mut out)?;
    out.flush()
}

/// Writes a file beside `path`, and then puts it in its place.
fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let existing = match fs::metadata(path) {
        Ok(known) if known.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        Ok(known) => Some((OpenOptions::new().write(true).open(path)?, known)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // Made as any new file is, not private as a temporary one would be.
    let mut draft =
        tempfile::Builder::new().make_in(folder_of(path), |path| File::create_new(path))?;
    if let Some((_, known)) = &existing {
        inherit(draft.as_file(), known)?;
    }
    fill(draft.as_file_mut(), write)?;
    match existing {
        // A new file in its place would leave its other names with the old text.
        Some((mut file, known)) if has_other_names(&known) => {
            draft.rewind()?;
            let length = io::copy(&mut draft, &mut file)?;
            file.set_len(length)
        }
        _ => draft.persist(path).map(drop).map_err(|error| error.error),
    }
}

/// Gives `file` the permissions of the one that it replaces, and its owner where that is allowed.
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid()));
    }
    file.set_permissions(old.permissions())
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

/// Makes sure that a folder is there.
pub fn create_folder(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path)
        .map_err(|error| Error::input(format!("cannot create {}: {error}", path.display())))
}
