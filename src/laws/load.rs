//! Law files in either syntax, as one set.

use rustc_hash::FxHashSet;

use super::forms::starts_with_a_form;
use super::sexp::parse_sexp_laws;
use crate::syntax::{Diagnostic, Source, Span, parse_laws};
use crate::term::Law;

/// Reads the laws of several files, in which no two may share a name.
pub fn load(sources: &[Source]) -> Result<Vec<Law>, Diagnostic> {
    let (mut laws, mut taken) = (Vec::new(), FxHashSet::default());
    for source in sources {
        let read = if starts_with_a_form(source.text()) {
            parse_sexp_laws(source)?.into_iter().map(|(law, name)| (law, Some(name))).collect()
        } else {
            parse_laws([source])?.into_iter().map(|law| (law, None)).collect::<Vec<_>>()
        };
        for (law, place) in read {
            if !taken.insert(law.name.clone()) {
                let place = place.unwrap_or_else(|| line_of(source.text(), &law.name));
                let error = source.error(place, format!("duplicate law name `{}`", law.name));
                return Err(error.help("rename one of the two"));
            }
            laws.push(law);
        }
    }
    Ok(laws)
}

/// Where the line of the law `name` has that name; or the start, if it is spelled otherwise there.
fn line_of(text: &str, name: &str) -> Span {
    let is_head = |&(at, _): &(usize, &str)| {
        text[at + name.len()..].trim_start().starts_with(':')
            && text[..at].rsplit('\n').next().is_some_and(|before| before.trim().is_empty())
    };
    let found = text.match_indices(name).find(is_head);
    found.map_or(Span::default(), |(start, _)| Span { start, end: start + name.len() })
}
