//! What is asked of `simplify`, and what comes of it.

use std::borrow::Cow;
use std::{fmt, io};

use super::proofs;
use crate::api::{Certificate, Limits, Warning};
use crate::syntax::escape_invisible;
use crate::syntax::tree::DefinitionId;

/// How to simplify. Start from [`SimplifyOptions::default`] and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SimplifyOptions {
    /// Whether the program's transactions are serial. Every law may then be used, and only effects
    /// are kept: outcomes and properties stay under that semantics, but labels may change.
    pub serial: bool,
    /// The threads to work on. None is one for each core.
    pub threads: Option<usize>,
    /// When to give up.
    pub limits: Limits,
}

/// A file with its transactions simplified.
#[derive(Clone, Debug)]
pub struct Simplified {
    pub(super) bytes: Vec<u8>,
    pub(super) changes: Vec<Change>,
    pub(super) warnings: Vec<Warning>,
    pub(super) notes: Vec<Warning>,
}

/// One transaction, before and after. It displays both, and the comments that it lost.
#[derive(Clone, Debug)]
pub struct Change {
    pub(super) owner: DefinitionId,
    pub(super) position: (usize, usize),
    pub(super) before: String,
    pub(super) after: String,
    pub(crate) removed_comments: Vec<String>,
    pub(super) proofs: Vec<Annotated>,
}

/// A certificate, with what its symbols stand for in the user's text.
#[derive(Clone, Debug)]
pub(crate) struct Annotated {
    pub(super) certificate: Certificate,
    pub(super) symbols: Vec<(String, String)>,
}

impl Simplified {
    /// The whole file.
    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.bytes)
    }

    /// The transactions that changed, in order.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Likely bugs, such as branches that can never fire, and assertions whose verdict may change.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The comments that were removed with their branches, and the places that were left alone
    /// because of their parameters or their lines.
    pub fn notes(&self) -> &[Warning] {
        &self.notes
    }

    /// The definitions that changed.
    pub(crate) fn changed(&self) -> impl Iterator<Item = DefinitionId> {
        self.changes.iter().map(|change| change.owner)
    }

    /// The file in its own encoding.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl Change {
    /// The line and the column where it started, both from 1.
    pub fn position(&self) -> (usize, usize) {
        self.position
    }

    /// As it was written, on one line.
    pub fn before(&self) -> &str {
        &self.before
    }

    /// As it is written now, on one line.
    pub fn after(&self) -> &str {
        &self.after
    }

    /// The equations that it was rewritten by, in order. There is usually one. In them, a call, an
    /// `if` or a range is a variable, and a name that depends on a parameter is a name of its own.
    pub fn certificates(&self) -> impl ExactSizeIterator<Item = &Certificate> {
        self.proofs.iter().map(|proof| &proof.certificate)
    }

    /// Each proof, with a name for its file that starts with `stem`.
    pub(crate) fn named_proofs(&self, stem: &str) -> impl Iterator<Item = (String, &Annotated)> {
        let (line, column) = self.position;
        self.proofs.iter().zip(1..).map(move |(proof, number)| {
            let sequel = if number == 1 { String::new() } else { format!("-{number}") };
            (format!("{stem}-{line}-{column}{sequel}.cert"), proof)
        })
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n  becomes {}", self.before, self.after)?;
        let mut comments = self.removed_comments.iter().map(|comment| escape_invisible(comment));
        comments.try_for_each(|comment| write!(f, "\n  without the comment {comment}"))
    }
}

impl From<proofs::Annotated> for Annotated {
    fn from(proofs::Annotated { proved, symbols }: proofs::Annotated) -> Annotated {
        Annotated { certificate: Certificate::of(proved), symbols }
    }
}

impl Annotated {
    /// Writes the certificate, and then in comments what its symbols stand for.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        self.certificate.write_to(&mut out)?;
        self.symbols
            .iter()
            .try_for_each(|(symbol, text)| writeln!(out, "# {symbol} stands for the {text}"))
    }
}
