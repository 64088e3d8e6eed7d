//! Names that are not what they look like.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::{Doubt, laid_out};
use crate::syntax::glyphs::is_invisible;
use crate::syntax::{Diagnostic, Lexer, Source, Span, Token, escape_invisible, shorten};

const MACRON: char = '\u{304}';
/// Unicode counts these among the twins of Latin letters, but a mathematician does not.
const DISTINCT_GREEK: &str = "αγινρσυ";
/// So many spellings of one look are kept. One other is enough to warn of.
const KEPT_TWINS: usize = 4;

/// The words of some sources, by what they look like.
#[derive(Debug, Default)]
pub struct Vocabulary(FxHashMap<String, Vec<String>>);

impl Vocabulary {
    pub fn of<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        for (word, _) in sources.into_iter().flat_map(distinct_words) {
            let twins = vocabulary.0.entry(look(word)).or_default();
            let has_room = twins.len() < KEPT_TWINS
                || !word.is_ascii() && twins.iter().all(|twin| twin.is_ascii());
            if has_room && !twins.iter().any(|twin| twin == word) {
                twins.push(word.to_owned());
            }
        }
        vocabulary
    }

    fn alike(&self, word: &str) -> impl Iterator<Item = &String> {
        self.0.get(&look(word)).into_iter().flatten()
    }
}

/// The warnings about spelling alone, for files that hold no definitions: laws and saved evidence.
pub fn spelling_warnings(sources: &[Source]) -> Vec<Diagnostic> {
    if sources.iter().all(|source| source.text().is_ascii()) {
        return Vec::new();
    }
    let vocabulary = Vocabulary::of(sources);
    sources
        .iter()
        .flat_map(|source| laid_out(source, find(source, &[&vocabulary], false)))
        .collect()
}

/// The words of `source`, each with its first place.
fn distinct_words(source: &Source) -> impl Iterator<Item = (&str, Span)> {
    let (mut lexer, mut seen) = (Lexer::new(source), FxHashSet::default());
    std::iter::from_fn(move || {
        loop {
            let (token, span) = (lexer.peek(), lexer.span());
            lexer.advance();
            match token {
                Token::Word(word) if seen.insert(word) => return Some((word, span)),
                Token::Eof => return None,
                _ => {}
            }
        }
    })
}

/// The same text for words that look the same, after Unicode's report 39.
fn look(word: &str) -> String {
    let mut look = String::new();
    for c in word.nfkd().filter(|&c| !is_invisible(c)) {
        if DISTINCT_GREEK.contains(c) {
            look.push(c);
        } else {
            look.extend(unicode_security::skeleton(c.encode_utf8(&mut [0; 4])));
        }
    }
    look
}

/// A word with every character outside ASCII spelled out.
fn spelled_out(word: &str) -> String {
    let spell = |c: char| if c.is_ascii() { c.to_string() } else { c.escape_unicode().to_string() };
    shorten(&word.chars().map(spell).collect::<String>(), 200)
}

pub(super) fn find(source: &Source, known: &[&Vocabulary], has_processes: bool) -> Vec<Doubt> {
    let alike = |word: &str| known.iter().flat_map(|known| known.alike(word)).collect_vec();
    let own: FxHashSet<&str> = distinct_words(source).map(|(word, _)| word).collect();
    let doubt = |(word, span): (&str, Span)| {
        let shown = shorten(&escape_invisible(word), 200);
        let plain: String = word.nfd().filter(|&c| c != MACRON).nfc().collect();
        // Of two twins in one text, the one outside ASCII is the odd one.
        let is_twin = |twin: &&String| {
            *twin != word && (!word.is_ascii() || !twin.is_ascii() && !own.contains(&twin[..]))
        };
        let (message, help) = if word.contains(is_invisible) {
            (
                format!("the name `{shown}` holds an invisible character"),
                "it is another name than the one that it looks like: type it again".to_owned(),
            )
        } else if source.is_guessed(span.start)
            && word.chars().all(|c| !c.is_ascii_alphabetic())
            && !word.is_ascii()
        {
            (
                format!("the name `{shown}` may have been misread"),
                "a file in UTF-8 is never guessed at".to_owned(),
            )
        } else if has_processes && plain != word && alike(&plain).contains(&&plain) {
            (
                format!("`{shown}` is a name of its own, not the output on `{plain}`"),
                format!("the output is `'{plain}`"),
            )
        } else {
            let twin = alike(word).into_iter().find(is_twin)?;
            let message = format!(
                "`{shown}` looks like `{}`, but is another name",
                shorten(&escape_invisible(twin), 200)
            );
            (
                message,
                format!(
                    "this one is `{}`, and the other `{}`",
                    spelled_out(word),
                    spelled_out(twin)
                ),
            )
        };
        Some(Doubt { span, message, help })
    };
    distinct_words(source).filter_map(doubt).collect()
}
