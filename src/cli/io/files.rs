//! Opening inputs within the size limit.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::hints;
use super::identity::note_read;
use crate::api::{Error, ReadFault};
use crate::report::admit;

/// An input that has been opened.
pub struct Opened {
    /// What messages call it.
    pub origin: String,
    pub reader: Box<dyn BufRead + Send>,
    /// In bytes, if it is known in advance.
    pub length: Option<u64>,
}

/// Opens `path`, or standard input for `-`. Reading fails beyond `max_input` bytes.
pub fn open(path: &Path, max_input: u64) -> Result<Opened, Error> {
    let (origin, inner, length): (_, Box<dyn Read + Send>, _) = if path == Path::new("-") {
        // A second reader would find it empty, and an empty file of claims has none that fails.
        static IS_TAKEN: AtomicBool = AtomicBool::new(false);
        if IS_TAKEN.swap(true, Ordering::Relaxed) {
            return Err(Error::input(
                "standard input is needed twice: give one of the two as a file",
            ));
        }
        ("<stdin>".to_owned(), Box::new(io::stdin()), None)
    } else {
        let origin = path.display().to_string();
        let unreadable =
            |error: io::Error| hints::for_missing_file(read_error(&origin, error.into()), path);
        let file = File::open(path).map_err(unreadable)?;
        let plain = file.metadata().ok().filter(fs::Metadata::is_file).inspect(|_| note_read(path));
        (origin, Box::new(file), plain.map(|metadata| metadata.len()))
    };
    admit_input(length.unwrap_or(0), max_input)?;
    Ok(Opened {
        origin,
        reader: Box::new(BufReader::with_capacity(1 << 16, Capped { inner, read: 0, max_input })),
        length,
    })
}

/// `path`, or if it is a folder, the `.atccs` files in it, in the order of their names.
pub fn programs_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if path == Path::new("-") || !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (origin, mut files) = (path.display(), entries_of(path)?);
    files.retain(|file| {
        file.extension().is_some_and(|it| it.eq_ignore_ascii_case("atccs")) && !file.is_dir()
    });
    if files.is_empty() {
        let error = Error::input(format!("the folder {origin} has no `.atccs` file"));
        return Err(error.with_help("folders inside it are not searched"));
    }
    Ok(files)
}

/// All that is in `folder`, in the order of the names.
pub fn entries_of(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let listed =
        fs::read_dir(folder).and_then(|entries| entries.map(|it| Ok(it?.path())).collect());
    let mut entries: Vec<PathBuf> =
        listed.map_err(|error| read_error(&folder.display().to_string(), error.into()))?;
    entries.sort();
    Ok(entries)
}

/// Fails if an input of this many bytes is too large.
pub fn admit_input(bytes: u64, max_input: u64) -> Result<(), Error> {
    admit("the number of bytes in the input", bytes, max_input, "--max-input")
}

struct Capped<R> {
    inner: R,
    read: u64,
    max_input: u64,
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.read += count as u64;
        admit_input(self.read, self.max_input).map_err(io::Error::other)?;
        Ok(count)
    }
}

/// The error to show when `origin` could not be read.
pub fn read_error(origin: &str, fault: ReadFault) -> Error {
    match fault {
        ReadFault::Encoding(diagnostic) => diagnostic.into(),
        ReadFault::Io(error) => match error.downcast::<Error>() {
            Ok(limit) => limit,
            Err(error) => Error::input(format!("cannot read {origin}: {error}")),
        },
    }
}
