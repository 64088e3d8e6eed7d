//! From the surface tree of variables and transactions to their code, with its kinds checked.

mod kinds;
mod lower;

pub use kinds::Kind;
pub use lower::{Lowering, Parameter};

use super::{Diagnostic, Source, Span, shorten};
use crate::term::stm::Site;
use crate::translate::Refusal;

const MAX_NAMED: usize = 4;
const MAX_SHOWN: usize = 60;

/// A message about a piece of code.
pub fn error_at(site: &Site, message: impl Into<String>) -> Diagnostic {
    let document = &site.document;
    let source = Source {
        origin: document.origin.clone(),
        text: document.text.clone(),
        lines_before: document.lines_before,
        ..Source::default()
    };
    source.error(Span { start: site.bytes.start, end: site.bytes.end }, message)
}

/// Why the code at `site` has no translation.
pub fn refused(site: &Site, refusal: Refusal) -> Diagnostic {
    match refusal {
        Refusal::Code { site, message, help: None } => error_at(&site, message),
        Refusal::Code { site, message, help: Some(help) } => error_at(&site, message).help(help),
        Refusal::Limit(limit, variables) => {
            let text = site.text().split_whitespace().collect::<Vec<_>>().join(" ");
            let message =
                format!("`{}` is too large to translate: {limit}", shorten(&text, MAX_SHOWN));
            let error = error_at(site, message).caused_by(limit);
            if variables.is_empty() {
                return error;
            }
            let named = variables[..variables.len().min(MAX_NAMED)].join("`, `");
            error.help(format!(
                "the size multiplies with the values of `{named}`: `x := 0` has a case for each \
                 value of x, where `x += 1` has two. Try smaller ranges"
            ))
        }
    }
}
