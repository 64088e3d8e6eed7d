//! Warnings: text that is well formed, but may not say what was meant. None changes a meaning.

mod lookalikes;
mod model;
mod typos;

use std::sync::OnceLock;

use self::lookalikes::Vocabulary;
pub use self::lookalikes::spelling_warnings;
pub use self::model::{Asked, ModelLinter, Subject};
use self::typos::Defined;
use super::tree::Text;
use super::{Diagnostic, Module, Source, Span};

/// The most warnings about one source. The last says that there are more.
const MAX_WARNINGS: usize = 100;

/// A warning that has not been laid out.
struct Doubt {
    span: Span,
    message: String,
    help: String,
}

/// What is known of one module's words. Each part is worked out when a text first needs it, so
/// that a batch pays for its definitions once.
#[derive(Debug, Default)]
pub struct Linter {
    defined: OnceLock<Defined>,
    vocabulary: OnceLock<Vocabulary>,
    is_ascii: OnceLock<bool>,
}

impl Linter {
    /// The warnings that the files of `module` draw.
    pub fn module(&self, module: &Module) -> Vec<Diagnostic> {
        module.texts().flat_map(|text| self.text(module, text, &[])).collect()
    }

    /// The warnings that `text` draws, beside `module` and the `earlier` parts of the same item.
    pub fn text(&self, module: &Module, text: Text, earlier: &[Source]) -> Vec<Diagnostic> {
        let mut doubts =
            typos::find(module, text, || self.defined.get_or_init(|| Defined::of(module)));
        let is_ascii = |source: &Source| source.text().is_ascii();
        let is_plain = *self.is_ascii.get_or_init(|| module.sources().iter().all(is_ascii));
        if !(is_plain && is_ascii(text.source) && earlier.iter().all(is_ascii)) {
            let known = self.vocabulary.get_or_init(|| Vocabulary::of(module.sources()));
            let local = Vocabulary::of(earlier.iter().chain([text.source]));
            doubts.extend(lookalikes::find(
                text.source,
                &[known, &local],
                !text.tree.procs.is_empty(),
            ));
        }
        laid_out(text.source, doubts)
    }
}

fn laid_out(source: &Source, mut doubts: Vec<Doubt>) -> Vec<Diagnostic> {
    doubts.sort_by_key(|doubt| doubt.span);
    let unshown = doubts.len().saturating_sub(MAX_WARNINGS);
    doubts.truncate(MAX_WARNINGS);
    if let Some(last) = doubts.last_mut().filter(|_| unshown > 0) {
        last.message.push_str(&format!("; further warnings that are not shown: {unshown}"));
    }
    doubts
        .into_iter()
        .map(|Doubt { span, message, help }| source.error(span, message).help(help))
        .collect()
}
