//! Opening inputs within the size limit, and writing outputs whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use crate::api::Error;
use crate::cli::report::admit;
use crate::syntax::ReadFault;

/// An input that has been opened.
pub struct Opened {
    /// What messages call it.
    pub origin: String,
    pub reader: Box<dyn BufRead + Send>,
    /// In bytes, if it is known in advance.
    pub length: Option<u64>,
}

/// Opens `path`, or standard input for `-`. Reading fails once more than `max_input` bytes have come.
pub fn open(path: &Path, max_input: u64) -> Result<Opened, Error> {
    let (origin, inner, length): (_, Box<dyn Read + Send>, _) = if path == Path::new("-") {
        ("<stdin>".to_owned(), Box::new(io::stdin()), None)
    } else {
        let origin = path.display().to_string();
        let file = File::open(path).map_err(|error| read_error(&origin, error.into()))?;
        let length =
            file.metadata().ok().filter(fs::Metadata::is_file).map(|metadata| metadata.len());
        (origin, Box::new(file), length)
    };
    admit_input(length.unwrap_or(0), max_input)?;
    Ok(Opened {
        origin,
        reader: Box::new(BufReader::with_capacity(1 << 16, Capped { inner, read: 0, max_input })),
        length,
    })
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

/// Writes a file beside `path`, and then puts it in its place. `-` is standard output, and a
/// reader that has gone away is no error.
pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let fill = |file: &mut dyn Write| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()
    };
    let existing = fs::metadata(path).ok();
    let outcome = if path == Path::new("-") {
        fill(&mut io::stdout())
    } else if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe must not be replaced.
        File::create(path).and_then(|mut file| fill(&mut file))
    } else {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        // Made as any new file is, not private as a temporary one would be.
        tempfile::Builder::new().make_in(folder, |path| File::create_new(path)).and_then(
            |mut file| {
                existing.map_or(Ok(()), |metadata| {
                    file.as_file().set_permissions(metadata.permissions())
                })?;
                fill(file.as_file_mut())?;
                file.persist(&target).map(drop).map_err(|error| error.error)
            },
        )
    };
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write {}: {error}", path.display())))
        }
        _ => Ok(()),
    }
}

/// Makes sure that a folder is there.
pub fn create_folder(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path)
        .map_err(|error| Error::input(format!("cannot create {}: {error}", path.display())))
}
