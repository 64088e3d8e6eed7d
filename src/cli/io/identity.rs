//! Telling whether two paths, or a path and a stream, are one file.

use std::fs::{self, Metadata};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// The plain files that this process has opened to read.
static READ: Mutex<Vec<Identity>> = Mutex::new(Vec::new());

/// A device and a file on it. Where the system does not tell them, there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity(u64, u64);

#[cfg(unix)]
impl Identity {
    pub fn of(file: &Metadata) -> Option<Identity> {
        use std::os::unix::fs::MetadataExt;
        Some(Identity(file.dev(), file.ino()))
    }

    pub fn of_stdout() -> Option<Identity> {
        Identity::of_stream(std::io::stdout())
    }

    pub fn of_stderr() -> Option<Identity> {
        Identity::of_stream(std::io::stderr())
    }

    fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Identity> {
        let file = fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Identity::of(&file.metadata().ok()?)
    }
}

#[cfg(not(unix))]
impl Identity {
    pub fn of(_: &Metadata) -> Option<Identity> {
        None
    }

    pub fn of_stdout() -> Option<Identity> {
        None
    }

    pub fn of_stderr() -> Option<Identity> {
        None
    }
}

/// Notes that a plain file is an input.
pub fn note_read(file: &Metadata) {
    READ.lock().unwrap_or_else(PoisonError::into_inner).extend(Identity::of(file));
}

/// Whether `path` is one of the inputs.
pub fn was_read(path: &Path) -> bool {
    let identity = fs::metadata(path).ok().and_then(|file| Identity::of(&file));
    identity.is_some_and(|identity| {
        READ.lock().unwrap_or_else(PoisonError::into_inner).contains(&identity)
    })
}
