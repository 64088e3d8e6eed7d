//! Claims about the counts of a process: `always`, `reaches`, `whenever` and the like.

use itertools::Itertools;

use super::{Parser, is_slip};
use crate::syntax::tree::{ClaimNode, ConditionId};
use crate::syntax::{Diagnostic, Lexer, Token};
use crate::term::{Keyword, Modality};

const WORDS: [&str; 3] = ["always", "reaches", "whenever"];
const EVENTUALLY: &str = "eventually";
const FAIR_FORMS: &str = "write `P always eventually C`, which asks for C again and again, \
                          or `P whenever C eventually D`";

/// Words that a name may follow.
const LEADING: [&str; 7] = ["if", "then", "else", "in", "not", "and", "or"];

/// Whether `always`, `reaches` or `whenever` stands between two operands, in the claim at the cursor.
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
        EVENTUALLY | "when" => FAIR_FORMS.to_owned(),
        "reach" => "did you mean `reaches`?".to_owned(),
        _ => format!("did you mean `{}`?", meant?),
    })
}

impl Parser<'_> {
    /// `P always C`, or the like, with the condition after `whenever` if there is one.
    pub(super) fn property(&mut self) -> Result<(ClaimNode, Option<ConditionId>), Diagnostic> {
        let process = self.process()?;
        let (modality, trigger) = match self.lexer.eat_word("whenever") {
            true => (Modality::AlwaysEventually, Some(self.trigger()?)),
            false => (self.modality()?, None),
        };
        let start = self.lexer;
        let condition = self.condition()?;
        self.refuse_stray_eventually(start)?;
        Ok((ClaimNode::Property(process, modality, self.tree.add_condition(condition)), trigger))
    }

    /// `C eventually`
    fn trigger(&mut self) -> Result<ConditionId, Diagnostic> {
        if self.is_at_eventually() {
            return Err(self.lexer.expected("a condition").help(FAIR_FORMS));
        }
        let start = self.lexer;
        let trigger = self.condition()?;
        if self.lexer.eat_word(EVENTUALLY) {
            return Ok(self.tree.add_condition(trigger));
        }
        self.refuse_stray_eventually(start)?;
        Err(self.lexer.expected("`eventually`").help("write `P whenever C eventually D`"))
    }

    fn modality(&mut self) -> Result<Modality, Diagnostic> {
        if self.lexer.eat_word("reaches") {
            return Ok(Modality::Reaches);
        }
        if self.lexer.eat_word("always") {
            if self.is_at_eventually() {
                self.lexer.advance();
                return Ok(Modality::AlwaysEventually);
            }
            // In `always reaches = 1`, the second word is a name.
            let is_keyword = self.lexer.tokens().nth(1).is_none_or(starts_condition);
            let is_both = is_keyword && self.lexer.eat_word("reaches");
            return Ok(if is_both { Modality::AlwaysReaches } else { Modality::Always });
        }
        let error = self.lexer.expected("`always`, `reaches` or `whenever`");
        Err(match self.lexer.peek() {
            Token::Word(word) if let Some(help) = in_place_of_modality(word) => error.help(help),
            _ => error.help("a property is written as in `P always a + b = 2`"),
        })
    }

    /// Whether `eventually` is next, and could not be read as a name there.
    fn is_at_eventually(&self) -> bool {
        let Token::Word(word) = self.lexer.peek() else { return false };
        word.eq_ignore_ascii_case(EVENTUALLY)
            && match self.lexer.tokens().nth(1) {
                Some(Token::Symbol("(")) => self.callee(word).is_none(),
                Some(Token::Symbol("-")) => false,
                next => next.is_some_and(is_second_operand),
            }
    }

    /// Fails if the condition from `start` stopped short, at or after a word like `eventually`.
    fn refuse_stray_eventually(&self, mut start: Lexer) -> Result<(), Diagnostic> {
        if !is_second_operand(self.lexer.peek()) {
            return Ok(());
        }
        while start.peek() != Token::Eof && start.span().start <= self.lexer.span().start {
            match start.peek() {
                Token::Word(EVENTUALLY) => {
                    return Err(start.error("`eventually` cannot stand here").help(FAIR_FORMS));
                }
                Token::Word(word) if is_slip(word, EVENTUALLY) => {
                    return Err(start.expected("`eventually`").help("did you mean `eventually`?"));
                }
                _ => start.advance(),
            }
        }
        Ok(())
    }
}

/// Whether `token` starts a condition, and cannot follow a name in a claim.
fn is_second_operand(token: Token) -> bool {
    let follows =
        |word: &str| ["and", "or", "serial", "literal"].contains(&&word.to_lowercase()[..]);
    starts_condition(token) && !matches!(token, Token::Word(word) if follows(word))
}
