//! Writing files. A plain file is written whole or not at all. Anything else is written through,
//! and never replaced: a link, a descriptor, a device or a pipe.
//!
//! A command can fail after its work is done, on a warning or on a constant that nothing used. So
//! where that can happen, its files are held back until it is known not to.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::identity::{Identity, was_read};
use crate::api::Error;

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// The files that wait to be put in place. None while they need not wait.
static HELD: Mutex<Option<Vec<Draft>>> = Mutex::new(None);

/// The paths that [`write_file`] has taken, whether or not they are held back.
static WRITTEN: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// The new text of a file, in a closed file beside it. Dropping it removes that.
struct Draft {
    text: TempPath,
    destination: PathBuf,
}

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
    let identity =
        existing.as_ref().filter(|known| known.is_file()).and_then(|_| Identity::of(path));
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
    let draft = deliver(path, write).map_err(|error| unwritable(path, error))?;
    let unheld = match held().as_mut() {
        Some(held) => {
            held.extend(draft);
            None
        }
        None => draft,
    };
    unheld.map_or(Ok(()), Draft::put_in_place)?;
    WRITTEN.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned());
    Ok(())
}

/// Whether there is a plain file at `path` that [`write_file`] has not written.
pub(super) fn is_older(path: &Path) -> bool {
    let is_written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner).contains(path);
    !is_written && path.is_file() && !is_stdout(path)
}

/// Writes `path` at once, where replacing a user's own file is what was asked for.
pub fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    if fs::metadata(path).is_ok_and(|known| known.is_file() && has_other_names(&known)) {
        let why = "it has another name (a hard link), and the two cannot be replaced as one";
        return Err(unwritable(path, why).with_help("make one of them a symbolic link"));
    }
    let draft = deliver(path, write).map_err(|error| unwritable(path, error))?;
    draft.map_or(Ok(()), Draft::put_in_place)
}

fn held() -> MutexGuard<'static, Option<Vec<Draft>>> {
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, [`write_file`] leaves plain files as they are until [`release_files`].
pub(super) fn hold_files() {
    *held() = Some(Vec::new());
}

/// Puts the files that were held back in place, and holds no more.
pub fn release_files() -> Result<(), Error> {
    held().take().into_iter().flatten().try_for_each(Draft::put_in_place)
}

/// Forgets the files that were held back, and returns their paths.
pub(super) fn discard_files() -> Vec<PathBuf> {
    held().take().into_iter().flatten().map(|draft| draft.destination).collect()
}

fn unwritable(path: &Path, why: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot write {}: {why}", path.display()))
}

/// Writes through to a stream, or makes the draft of a plain file.
fn deliver(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Option<Draft>> {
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
        Target::File(path) => return Draft::of(path, write).map(Some),
    };
    outcome.map(|()| None)
}

fn fill(
    file: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    write(&mut out)?;
    out.flush()
}

impl Draft {
    fn of(
        destination: PathBuf,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Draft> {
        let existing = match fs::metadata(&destination) {
            Ok(known) if known.permissions().readonly() => {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
            }
            // Opened only to learn that it may be written. Windows does not replace an open file.
            Ok(known) => OpenOptions::new().write(true).open(&destination).map(|_| Some(known))?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        // Made as any new file is, not private as a temporary one would be.
        let mut file = tempfile::Builder::new()
            .make_in(folder_of(&destination), |path| File::create_new(path))?;
        if let Some(known) = &existing {
            #[cfg(unix)]
            inherit_ownership(file.as_file(), known)?;
            file.as_file().set_permissions(known.permissions())?;
        }
        fill(file.as_file_mut(), write)?;
        if existing.is_some() {
            // Or a crash could leave the new name with none of the text, and the old text gone.
            file.as_file().sync_all()?;
        }
        Ok(Draft { text: file.into_temp_path(), destination })
    }

    fn put_in_place(self) -> Result<(), Error> {
        let Draft { text, destination } = self;
        // A new file in its place would leave its other names with the old text.
        let outcome = if fs::metadata(&destination).is_ok_and(|known| has_other_names(&known)) {
            overwrite(&destination, &text)
        } else {
            text.persist(&destination).map_err(|error| error.error)
        };
        outcome.map_err(|error| unwritable(&destination, error))
    }
}

/// Copies `new` over `old`. What `old` must grow by comes first, so that a full disk leaves it whole.
fn overwrite(old: &Path, new: &Path) -> io::Result<()> {
    let (mut old, mut new) = (OpenOptions::new().write(true).open(old)?, File::open(new)?);
    let old_length = old.seek(SeekFrom::End(0))?;
    new.seek(SeekFrom::Start(old_length))?;
    if let Err(error) = io::copy(&mut new, &mut old) {
        return old.set_len(old_length).and(Err(error));
    }
    old.rewind()?;
    new.rewind()?;
    let length = io::copy(&mut new, &mut old)?;
    old.set_len(length)?;
    old.sync_all()
}

/// Gives `file` the group of the one that it replaces, and its owner where that is allowed.
#[cfg(unix)]
fn inherit_ownership(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    if fchown(file, Some(old.uid()), Some(old.gid())).is_ok() || file.metadata()?.gid() == old.gid()
    {
        return Ok(());
    }
    fchown(file, None, Some(old.gid()))
        .map_err(|error| io::Error::new(error.kind(), format!("its group cannot be kept: {error}")))
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

/// The bytes in a plain file that [`write_file`] has written, whether or not it is held back.
pub fn written_length(path: &Path) -> u64 {
    let (held, (path, _)) = (held(), follow(path));
    let draft = held.iter().flatten().rfind(|draft| draft.destination == path);
    fs::metadata(draft.map_or(path.as_path(), |draft| &draft.text)).map_or(0, |file| file.len())
}

/// Makes sure that a folder is there.
pub fn create_folder(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path)
        .map_err(|error| Error::input(format!("cannot create {}: {error}", path.display())))
}
