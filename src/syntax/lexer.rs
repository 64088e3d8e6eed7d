//! Tokens, for expressions, laws, processes and claims alike.

use super::{Diagnostic, Source, Span};
use crate::term::name_length;

/// A token. Keywords are words: which words are reserved depends on where they stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'s> {
    Word(&'s str),
    Number(&'s str),
    /// Punctuation, in its usual spelling: `≃` and `==` are both `Symbol("=")`.
    Symbol(&'static str),
    /// A character that starts no token.
    Stray(char),
    Eof,
}

/// Each spelling of punctuation with its usual one. Longer spellings come first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("..=", "..="), (":=", ":="), ("≔", ":="), ("+=", "+="), ("-=", "-="),
    ("..", ".."), (".", "."), ("(", "("), (")", ")"),
    ("<|>", "⊔"), ("⊔", "⊔"), ("`orElse`", "⊔"),
    ("=>", "=>"), ("⇒", "=>"),
    ("===", "==="), ("≡", "==="), ("==", "="), ("=", "="), ("≃", "="),
    ("⋍\u{338}", "!="), ("⋍", "="),
    ("!==", "!=="), ("≢", "!=="), ("!=", "!="), ("≠", "!="), ("≄", "!="),
    (">=", ">="), ("≥", ">="), ("⊒", ">="), ("<=", "<="), ("≤", "<="), ("⊑", "<="),
    ("~", "~"), ("∼", "~"), ("≈", "≈"), ("≉", "≉"), ("<", "<"), (">", ">"),
    ("+>", "+>"), ("+", "+"), ("|", "|"), ("∣", "|"), ("&", "&"), ("×", "&"),
    ("*", "*"), ("∗", "*"),
    ("'", "'"), ("!", "!"), ("?", "?"), ("\\", "\\"), ("∖", "\\"), ("∅", "∅"),
    ("{", "{"), ("}", "}"), ("[", "["), ("]", "]"), (",", ","), ("^", "^"), (":", ":"), (";", ";"),
    ("-", "-"), ("−", "-"), ("/", "/"), ("%", "%"), ("\"", "\""),
];

/// Whether `text` is ASCII with no comment, and has no spacing but single spaces between tokens.
fn is_tidy(text: &str) -> bool {
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~') && byte != b'#' && byte != b'/';
    text.bytes().all(is_plain) && !text.contains("  ") && !text.ends_with(' ')
}

/// A cursor over the tokens of a source. A copy of it is a bookmark.
#[derive(Clone, Copy)]
pub struct Lexer<'s> {
    pub source: &'s Source,
    /// The source's text, up to the end of the part that is being read.
    text: &'s str,
    token: Token<'s>,
    span: Span,
    /// Where the token before it ends.
    taken_end: usize,
}

impl<'s> Lexer<'s> {
    /// A cursor at the first token of `source`.
    pub fn new(source: &'s Source) -> Lexer<'s> {
        Lexer::within(source, Span { start: 0, end: source.text().len() })
    }

    /// A cursor over one part of `source`.
    pub fn within(source: &'s Source, part: Span) -> Lexer<'s> {
        let span = Span { start: part.start, end: part.start };
        let mut lexer = Lexer {
            source,
            text: &source.text()[..part.end],
            token: Token::Eof,
            span,
            taken_end: part.start,
        };
        lexer.advance();
        lexer
    }

    /// Reads all of `source` with `parse`.
    pub fn whole<T>(
        source: &'s Source,
        parse: impl FnOnce(&mut Lexer<'s>) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let mut lexer = Lexer::new(source);
        let value = parse(&mut lexer)?;
        lexer.finish()?;
        Ok(value)
    }

    /// The current token.
    pub fn peek(&self) -> Token<'s> {
        self.token
    }

    /// Where the current token is. The end of input is just after the last token.
    pub fn span(&self) -> Span {
        self.span
    }

    /// Where the last token that was taken ends.
    pub fn taken_end(&self) -> usize {
        self.taken_end
    }

    /// Whether no space stands before the current token.
    pub fn is_attached(&self) -> bool {
        self.taken_end == self.span.start
    }

    /// Moves to where a copy of it has got.
    pub fn catch_up(&mut self, copy: &Lexer) {
        self.span.end = copy.taken_end;
        self.advance();
    }

    /// The tokens from here on as they are written, with one space wherever there was any.
    pub fn on_one_line(mut self) -> String {
        let rest = &self.text[self.span.start..];
        if self.is_attached() && is_tidy(rest) {
            return rest.to_owned();
        }
        let mut text = String::new();
        while self.token != Token::Eof {
            text.extend([if self.is_attached() { "" } else { " " }, self.source.slice(self.span)]);
            self.advance();
        }
        text
    }

    /// The comments between the tokens from here on, each without its line break.
    pub fn comments(mut self) -> Vec<Span> {
        let mut comments = Vec::new();
        while self.token != Token::Eof {
            let mut start = self.taken_end;
            for line in self.text[start..self.span.start].split('\n') {
                let (end, comment) = (start + line.len(), line.trim_start());
                comments.extend(
                    (!comment.is_empty()).then(|| Span { start: end - comment.len(), end }),
                );
                start = end + 1;
            }
            self.advance();
        }
        comments
    }

    /// Moves to the next token.
    pub fn advance(&mut self) {
        self.taken_end = self.span.end;
        // Long inputs are nearly all dots, parentheses, and words after at most one space.
        let start = match self.text.as_bytes()[self.taken_end..] {
            [b'.', next, ..] if next != b'.' => {
                return self.take(Token::Symbol("."), self.taken_end, 1);
            }
            [b'(', ..] => return self.take(Token::Symbol("("), self.taken_end, 1),
            [b')', ..] => return self.take(Token::Symbol(")"), self.taken_end, 1),
            [b' ', next, ..] if next.is_ascii_alphabetic() => self.taken_end + 1,
            [next, ..] if next.is_ascii_alphabetic() => self.taken_end,
            _ => return self.advance_over_anything(),
        };
        let length = name_length(&self.text[start..]);
        self.take(Token::Word(&self.text[start..start + length]), start, length);
    }

    fn take(&mut self, token: Token<'s>, start: usize, length: usize) {
        (self.token, self.span) = (token, Span { start, end: start + length });
    }

    fn advance_over_anything(&mut self) {
        let mut rest = self.text[self.span.end..].trim_start();
        while rest.starts_with('#') || rest.starts_with("//") {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        let Some(first) = rest.chars().next() else {
            (self.token, self.span.start) = (Token::Eof, self.span.end);
            return;
        };
        let mut length = name_length(rest);
        self.token = if length > 0 {
            Token::Word(&rest[..length])
        } else if first.is_ascii_digit() {
            length = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
            Token::Number(&rest[..length])
        } else if let Some((spelling, usual)) =
            SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling))
        {
            length = spelling.len();
            Token::Symbol(usual)
        } else {
            length = first.len_utf8();
            Token::Stray(first)
        };
        let start = self.text.len() - rest.len();
        self.span = Span { start, end: start + length };
    }

    /// The tokens from here on.
    pub fn tokens(mut self) -> impl Iterator<Item = Token<'s>> {
        std::iter::from_fn(move || {
            let token = self.token;
            self.advance();
            (token != Token::Eof).then_some(token)
        })
    }

    /// Whether a definition or an assertion starts here. No statement starts so.
    pub fn is_at_entry(&self) -> bool {
        let mut tokens = self.tokens();
        match [tokens.next(), tokens.next(), tokens.next()] {
            [Some(Token::Word("assert")), Some(Token::Word(_) | Token::Symbol("{")), _] => true,
            [Some(Token::Word(opener)), Some(Token::Word(_)), Some(third)] => {
                ["const", "expr", "proc", "stm", "var"].contains(&opener)
                    && matches!(third, Token::Symbol("=" | "(" | "[") | Token::Word("in"))
            }
            _ => false,
        }
    }

    /// The tokens up to the `;` that ends this definition or assertion, which is left to be taken.
    /// One in braces ends only an item, unless the braces were not closed.
    pub fn rest_of_entry(&mut self) -> impl Iterator<Item = Token<'s>> {
        let mut depth = 0usize;
        std::iter::from_fn(move || {
            let (token, mut next) = (self.token, *self);
            next.advance();
            match token {
                Token::Symbol("{") => depth += 1,
                Token::Symbol("}") => depth = depth.saturating_sub(1),
                Token::Symbol(";") if depth == 0 || next.is_at_entry() => return None,
                Token::Eof => return None,
                _ => {}
            }
            *self = next;
            Some(token)
        })
    }

    /// Moves past the rest of this definition or assertion, and its `;`.
    pub fn skip_entry(&mut self) {
        self.rest_of_entry().for_each(drop);
        self.eat(";");
    }

    /// Moves past `symbol` if it is next.
    #[inline]
    pub fn eat(&mut self, symbol: &'static str) -> bool {
        self.eat_if(self.token == Token::Symbol(symbol))
    }

    /// Moves past `keyword`, in any letter case, if it is next.
    #[inline]
    pub fn eat_word(&mut self, keyword: &str) -> bool {
        self.eat_if(matches!(self.token, Token::Word(word) if word.eq_ignore_ascii_case(keyword)))
    }

    fn eat_if(&mut self, found: bool) -> bool {
        if found {
            self.advance();
        }
        found
    }

    /// Moves past `symbol`, which must be next.
    pub fn expect(&mut self, symbol: &'static str) -> Result<(), Diagnostic> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    /// Takes an identifier, which must be next.
    pub fn word(&mut self, what: &str) -> Result<&'s str, Diagnostic> {
        let Token::Word(word) = self.token else { return Err(self.expected(what)) };
        self.advance();
        Ok(word)
    }

    /// Fails if any input is left.
    pub fn finish(&self) -> Result<(), Diagnostic> {
        let help = match self.token {
            Token::Eof => return Ok(()),
            Token::Symbol(")") => "this parenthesis closes nothing",
            _ => "what comes before this is complete: remove the rest, or put an operator between",
        };
        let error = self.expected("the end of the input");
        Err(if error.mend().is_some() { error } else { error.help(help) })
    }

    /// An error at the current token.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.span, message)
    }

    /// The error that `what` should stand where the current token does.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.token {
            Token::Eof if self.text.len() < self.source.text().len() => {
                "the end of the line".to_owned()
            }
            Token::Eof => "the end of the input".to_owned(),
            Token::Stray(c) if c.is_ascii_graphic() => format!("`{c}`"),
            Token::Stray(c) => format!("the character U+{:04X}", u32::from(c)),
            _ => format!(
                "`{}`",
                self.text[self.span.start..self.span.end].chars().take(40).collect::<String>()
            ),
        };
        let error = self.error(format!("expected {what}, found {found}"));
        match self.token {
            Token::Stray('\0'..='\x1f') => error.help(
                "this may be UTF-16 with no byte-order mark, or no text at all: save it as UTF-8",
            ),
            _ => error,
        }
    }
}
