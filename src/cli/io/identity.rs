//! Telling whether two paths, or a path and a stream, are one file.

use std::fs;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// The plain files that this process has opened to read.
static READ: Mutex<Vec<Identity>> = Mutex::new(Vec::new());

/// A device and a file on it.
#[cfg(unix)]
#[derive(Debug, PartialEq, Eq)]
pub struct Identity(u64, u64);

/// A path with every link followed. A handle would tell more, but would keep the file open, and
/// Windows does not replace an open file.
#[cfg(not(unix))]
#[derive(Debug, PartialEq, Eq)]
pub struct Identity(std::path::PathBuf);

#[cfg(unix)]
impl Identity {
    pub fn of(path: &Path) -> Option<Identity> {
        fs::metadata(path).ok().map(Identity::of_metadata)
    }

    fn of_metadata(file: fs::Metadata) -> Identity {
        use std::os::unix::fs::MetadataExt;
        Identity(file.dev(), file.ino())
    }

    pub fn of_stdout() -> Option<Identity> {
        Identity::of_stream(std::io::stdout())
    }

    pub fn of_stderr() -> Option<Identity> {
        Identity::of_stream(std::io::stderr())
    }

    fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Identity> {
        let file = fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
        file.metadata().ok().map(Identity::of_metadata)
    }
}

#[cfg(not(unix))]
impl Identity {
    pub fn of(path: &Path) -> Option<Identity> {
        fs::canonicalize(path).ok().map(Identity)
    }

    pub fn of_stdout() -> Option<Identity> {
        None
    }

    pub fn of_stderr() -> Option<Identity> {
        None
    }
}

/// Notes that a plain file is an input.
pub fn note_read(path: &Path) {
    READ.lock().unwrap_or_else(PoisonError::into_inner).extend(Identity::of(path));
}

/// Whether `path` is one of the inputs.
pub fn was_read(path: &Path) -> bool {
    Identity::of(path).is_some_and(|identity| {
        READ.lock().unwrap_or_else(PoisonError::into_inner).contains(&identity)
    })
}
