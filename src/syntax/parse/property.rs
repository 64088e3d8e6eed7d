//! Claims about the counts of a process: `always`, `reaches` and `always reaches`.

use itertools::Itertools;

use super::{Parser, is_slip};
use crate::syntax::tree::ClaimNode;
use crate::syntax::{Diagnostic, Lexer, Token};
use crate::term::{Keyword, Modality};

const WORDS: [&str; 2] = ["always", "reaches"];

/// Words that a name may follow.
const LEADING: [&str; 7] = ["if", "then", "else", "in", "not", "and", "or"];

/// Whether `always` or `reaches` stands between two operands, in the claim at the cursor.
pub fn has_modality(lexer: Lexer) -> bool {
    has_infix(lexer, |word| WORDS.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

/// The same for any word that may have been meant as one of them.
pub(super) fn may_have_modality(lexer: Lexer) -> bool {
    has_infix(lexer, |word| in_place_of_modality(word).is_some())
}

fn has_infix(mut lexer: Lexer, is_wanted: impl Fn(&str) -> bool) -> bool {
    lexer.rest_of_entry().chain([Token::Eof]).tuple_windows().any(|(before, token, after)| {
        ends_process(before)
            && (after == Token::Eof || starts_condition(after))
            && matches!(token, Token::Word(word) if is_wanted(word))
    })
}

fn ends_process(token: Token) -> bool {
    match token {
        Token::Word(word) => {
            !matches!(Keyword::of(word), Some(Keyword::Rd | Keyword::Wt | Keyword::OrElse))
                && !LEADING.contains(&word)
        }
        other => matches!(other, Token::Number(_) | Token::Symbol(")" | "}" | "]" | "!" | "∅")),
    }
}

fn starts_condition(token: Token) -> bool {
    matches!(token, Token::Word(_) | Token::Number(_) | Token::Symbol("(" | "-"))
}

fn in_place_of_modality(word: &str) -> Option<String> {
    let meant = WORDS.iter().find(|known| is_slip(word, known));
    Some(match word {
        "never" => "write `not P reaches C`".to_owned(),
        "eventually" => {
            "`P always reaches C` is weaker: it says that C can always still come true, \
             and not that it will"
                .to_owned()
        }
        "reach" => "did you mean `reaches`?".to_owned(),
        _ => format!("did you mean `{}`?", meant?),
    })
}

impl Parser<'_> {
    /// `P always C`, or the like.
    pub(super) fn property(&mut self) -> Result<ClaimNode, Diagnostic> {
        let process = self.process()?;
        let modality = self.modality()?;
        let condition = self.condition()?;
        Ok(ClaimNode::Property(process, modality, self.tree.add_condition(condition)))
    }

    fn modality(&mut self) -> Result<Modality, Diagnostic> {
        if self.lexer.eat_word("reaches") {
            return Ok(Modality::Reaches);
        }
        if self.lexer.eat_word("always") {
            // In `always reaches = 1`, the second word is a name.
            let is_keyword = self.lexer.tokens().nth(1).is_none_or(starts_condition);
            let is_both = is_keyword && self.lexer.eat_word("reaches");
            return Ok(if is_both { Modality::AlwaysReaches } else { Modality::Always });
        }
        let error = self.lexer.expected("`always`, `reaches` or `always reaches`");
        Err(match self.lexer.peek() {
            Token::Word(word) if let Some(help) = in_place_of_modality(word) => error.help(help),
            _ => error.help("a property is written as in `P always a + b = 2`"),
        })
    }
}
