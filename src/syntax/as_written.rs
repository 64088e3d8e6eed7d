//! Names with indices, as the source wrote them.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::term::{Program, name_length};

/// Rewrites text for people, so that `account_0` is `account[0]` if the source had it so. It is no
/// part of a result's value, so any two are equal.
#[derive(Clone, Default)]
pub struct AsWritten(Arc<BTreeMap<String, String>>);

impl AsWritten {
    pub fn of(program: &Program) -> AsWritten {
        AsWritten(Arc::new(program.indexed.clone().into_iter().collect()))
    }

    /// The text of `value`, with each whole name rewritten. Do this before it is cut or measured.
    pub fn show(&self, value: impl fmt::Display) -> String {
        let (text, mut shown) = (value.to_string(), String::new());
        let mut rest = &text[..];
        while let Some(first) = rest.chars().next() {
            let (word, later) = rest.split_at(name_length(rest).max(first.len_utf8()));
            shown.push_str(self.0.get(word).map_or(word, String::as_str));
            rest = later;
        }
        shown
    }
}

impl PartialEq for AsWritten {
    fn eq(&self, _: &AsWritten) -> bool {
        true
    }
}

impl Eq for AsWritten {}

impl Hash for AsWritten {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for AsWritten {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
