//! Law files in either syntax, as one set.

use rustc_hash::FxHashSet;

use super::forms::starts_with_a_form;
use super::sexp::parse_sexp_laws;
use crate::syntax::{Diagnostic, Source, duplicate_law, parse_placed_laws};
use crate::term::Law;

/// Reads the laws of several files, in which no two may share a name.
pub fn load(sources: &[Source]) -> Result<Vec<Law>, Diagnostic> {
    let (mut laws, mut taken) = (Vec::new(), FxHashSet::default());
    for source in sources {
        let read = if starts_with_a_form(source.text()) {
            parse_sexp_laws(source)?
        } else {
            parse_placed_laws(source)?
        };
        for (law, place) in read {
            if !taken.insert(law.name.clone()) {
                return Err(duplicate_law(source, place, &law.name));
            }
            laws.push(law);
        }
    }
    Ok(laws)
}
