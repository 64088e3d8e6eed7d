//! Simplifying the transactions of a user's file, each with a checked proof.

use std::borrow::Cow;
use std::{fmt, io};

use crate::api::{Certificate, Definitions, DefinitionsBuilder, Error, Limits, Source, Warning};
pub use crate::simplify::SimplifyOptions;
use crate::simplify::{self, Changed, Fault};
use crate::syntax::escape_invisible;
use crate::syntax::tree::DefinitionId;

/// A file with its transactions simplified.
#[derive(Clone, Debug)]
pub struct Simplified {
    bytes: Vec<u8>,
    changes: Vec<Change>,
    warnings: Vec<Warning>,
    notes: Vec<Warning>,
}

/// One transaction, before and after. It displays both, and the comments that it lost.
#[derive(Clone, Debug)]
pub struct Change {
    changed: Changed,
    proofs: Vec<Annotated>,
}

/// A certificate, with what its symbols stand for in the user's text.
#[derive(Clone, Debug)]
pub(crate) struct Annotated {
    certificate: Certificate,
    symbols: Vec<(String, String)>,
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
        self.changes.iter().map(|change| change.changed.owner)
    }

    /// The file in its own encoding.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl Change {
    /// The line and the column where it started, both from 1.
    pub fn position(&self) -> (usize, usize) {
        self.changed.position
    }

    /// As it was written, on one line.
    pub fn before(&self) -> &str {
        &self.changed.before
    }

    /// As it is written now, on one line.
    pub fn after(&self) -> &str {
        &self.changed.after
    }

    /// The equations that it was rewritten by, in order. There is usually one. In them, a call, an
    /// `if` or a range is a variable, and a name that depends on a parameter is a name of its own.
    pub fn certificates(&self) -> impl ExactSizeIterator<Item = &Certificate> {
        self.proofs.iter().map(|proof| &proof.certificate)
    }

    /// The comments that went with its deleted branches.
    pub(crate) fn removed_comments(&self) -> &[String] {
        &self.changed.removed_comments
    }

    /// Each proof, with a name for its file that starts with `stem`.
    pub(crate) fn named_proofs(&self, stem: &str) -> impl Iterator<Item = (String, &Annotated)> {
        let (line, column) = self.position();
        self.proofs.iter().zip(1..).map(move |(proof, number)| {
            let sequel = if number == 1 { String::new() } else { format!("-{number}") };
            (format!("{stem}-{line}-{column}{sequel}.cert"), proof)
        })
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n  becomes {}", self.before(), self.after())?;
        let mut comments = self.removed_comments().iter().map(|comment| escape_invisible(comment));
        comments.try_for_each(|comment| write!(f, "\n  without the comment {comment}"))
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

/// Rewrites each `expr` definition of a file, and each `atom(...)` in its `proc` definitions, to
/// the smallest tree that is found with the same logs. No process can tell the difference, but by
/// counting the steps inside a transaction. Lines and comments stay with the branches that
/// survive, and every other byte stays. From a transaction over variables it removes the statements
/// and alternatives that change nothing.
///
/// `definitions` are those of other files that it uses, if any. Their limit on expansion holds
/// unless `options` sets another. To name the file or give it constants, use
/// [`DefinitionsBuilder::simplify`].
///
/// ```
/// use atccs_norm::{Definitions, SimplifyOptions, simplify};
///
/// let file = "proc P = atom(rd a.wt x.end orElse rd a.rd b.end).P;  # serves a";
/// let simplified = simplify(file, &Definitions::default(), &SimplifyOptions::default())?;
/// assert_eq!(simplified.text(), "proc P = atom(rd a.wt x.end).P;  # serves a");
/// assert!(simplified.warnings()[0].message().contains("can never fire"));
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// If the file has an error, or a limit is reached.
pub fn simplify(
    text: &str,
    definitions: &Definitions,
    options: &SimplifyOptions,
) -> Result<Simplified, Error> {
    let options = options.under(definitions);
    let mut sources = definitions.sources().to_vec();
    let source = Source::new("<input>", text);
    let file =
        sources.iter().position(|known| known.text() == source.text()).unwrap_or_else(|| {
            sources.push(source);
            sources.len() - 1
        });
    let definitions = Definitions::load(sources, &definitions.module().given, &options.limits)?;
    with_warnings(&definitions, file, text, &options)
}

impl DefinitionsBuilder {
    /// Adds a file that messages call `name`, and does to it what [`simplify()`] does. The file may
    /// use the constants given here, and its changes hold for all their values.
    ///
    /// ```
    /// use atccs_norm::{Definitions, SimplifyOptions};
    ///
    /// let (file, options) = ("expr A = rd a^N.end orElse retry;", SimplifyOptions::default());
    /// let simplified = Definitions::builder().constant("N", 2).simplify("a.atccs", file, &options)?;
    /// assert_eq!(simplified.text(), "expr A = rd a^N.end;");
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build) and of [`simplify()`].
    pub fn simplify(
        self,
        name: &str,
        text: &str,
        options: &SimplifyOptions,
    ) -> Result<Simplified, Error> {
        let builder = if options.limits_expansion() { self.limits(options.limits) } else { self };
        let definitions = builder.file(name, text).build()?;
        with_warnings(
            &definitions,
            definitions.sources().len() - 1,
            text,
            &options.under(&definitions),
        )
    }
}

impl SimplifyOptions {
    fn limits_expansion(&self) -> bool {
        self.limits.max_expansion != Limits::DEFAULT.max_expansion
    }

    /// The same options, with the limit on expansion of `definitions` unless they have their own.
    fn under(mut self, definitions: &Definitions) -> SimplifyOptions {
        if !self.limits_expansion() {
            self.limits.max_expansion = definitions.max_expansion();
        }
        self
    }
}

fn with_warnings(
    definitions: &Definitions,
    file: usize,
    text: &str,
    options: &SimplifyOptions,
) -> Result<Simplified, Error> {
    let mut simplified = simplify_file(definitions, file, text.into(), options)?;
    simplified.warnings.splice(..0, definitions.warnings().iter().cloned());
    Ok(simplified)
}

/// Simplifies the file at position `file` of `definitions`, which was read from `bytes`.
pub(crate) fn simplify_file(
    definitions: &Definitions,
    file: usize,
    bytes: Vec<u8>,
    options: &SimplifyOptions,
) -> Result<Simplified, Error> {
    let outcome =
        simplify::run(definitions.module(), file, bytes, options).map_err(|fault| match fault {
            Fault::Unanswered(unanswered) => unanswered.into(),
            Fault::Expansion(diagnostic) => diagnostic.into(),
            mixed @ Fault::MixedEncodings => Error::input(mixed).with_help("save it as UTF-8"),
        })?;
    let annotated = |simplify::Annotated { proved, symbols }| Annotated {
        certificate: Certificate::of(proved),
        symbols,
    };
    let change = |(changed, proofs): (_, Vec<_>)| Change {
        changed,
        proofs: proofs.into_iter().map(annotated).collect(),
    };
    Ok(Simplified {
        bytes: outcome.bytes,
        changes: outcome.changes.into_iter().map(change).collect(),
        warnings: outcome.warnings.into_iter().map(Warning).collect(),
        notes: outcome.notes.into_iter().map(Warning).collect(),
    })
}

/// A warning for each assertion of `definitions` whose verdict the `changed` ones may change.
pub(crate) fn endangered(
    definitions: &Definitions,
    changed: &[DefinitionId],
    serial: bool,
) -> Vec<Warning> {
    simplify::endangered(definitions.module(), changed, serial).map(Warning).collect()
}
