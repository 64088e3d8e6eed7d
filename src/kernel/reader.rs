//! Reading the text of a certificate. Nothing here judges a step.

use super::script::{Inference, Script, Step};
use crate::term::{Action, Equality, Expr, Law, Node, Terms, is_name, is_variable};

/// The first word of a certificate. The format's version follows it.
pub const HEADER: &str = "atccs-certificate";

/// Why a text is not a certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected}")]
pub struct ReadError {
    /// The byte offset of the fault.
    pub offset: usize,
    pub expected: String,
    /// Whether the header was right, which makes this a damaged certificate and no other file.
    pub after_header: bool,
}

/// Reads a certificate whose `law` steps name laws in `laws`.
pub fn read(text: &str, laws: &[Law]) -> Result<Script, ReadError> {
    let mut reader = Words {
        text,
        line: "",
        word: "",
        after_header: false,
        equality: Equality::Effects,
        terms: Terms::default(),
        table: Vec::new(),
    };
    let mut lines = text.lines().filter_map(|line| {
        let line = line.split('#').next().unwrap_or(line);
        let line = line.find("//").map_or(line, |comment| &line[..comment]).trim();
        (!line.is_empty()).then_some(line)
    });
    let end_of_text = &text[text.trim_end().len()..];

    reader.line = lines.next().unwrap_or(end_of_text);
    reader.exactly(HEADER)?;
    reader.equality = match reader.next() {
        "1" => Equality::Effects,
        "2" => Equality::Logs,
        _ => {
            return Err(reader.expected("format version 1 or 2; a later one needs a later release"));
        }
    };
    reader.after_header = true;
    reader.finish_line()?;

    let mut steps = Vec::new();
    loop {
        reader.line = lines.next().unwrap_or(end_of_text);
        let label = reader.next();
        if label == "proves" {
            break;
        } else if numbered(label, 't') == Some(reader.table.len()) {
            let node = reader.node()?;
            let expr = reader.terms.add(node);
            reader.table.push(expr);
        } else if numbered(label, 's') == Some(steps.len()) {
            let (left, right) = reader.equation()?;
            reader.exactly("by")?;
            steps.push(Step { left, right, rule: reader.rule(laws)? });
        } else {
            return Err(reader.expected(&format!(
                "`t{}`, `s{}` or `proves`",
                reader.table.len(),
                steps.len()
            )));
        }
        reader.finish_line()?;
    }
    let (left, right) = reader.equation()?;
    reader.finish_line()?;
    reader.line = lines.next().unwrap_or(end_of_text);
    if !reader.next().is_empty() {
        return Err(reader.expected("nothing after the `proves` line"));
    }
    Ok(Script { equality: reader.equality, terms: reader.terms, steps, left, right })
}

fn number<T: std::str::FromStr>(word: &str) -> Option<T> {
    word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse().ok())?
}

fn numbered(word: &str, letter: char) -> Option<usize> {
    number(word.strip_prefix(letter)?)
}

struct Words<'a> {
    text: &'a str,
    /// What is left of the current line, and the word last read: both slices of `text`.
    line: &'a str,
    word: &'a str,
    after_header: bool,
    equality: Equality,
    terms: Terms,
    /// The terms by their number in the text.
    table: Vec<Expr>,
}

impl<'a> Words<'a> {
    /// The next word of the line; empty at its end.
    fn next(&mut self) -> &'a str {
        let line = self.line.trim_start();
        (self.word, self.line) =
            line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
        self.word
    }

    fn expected(&self, what: &str) -> ReadError {
        let offset = self.word.as_ptr().addr() - self.text.as_ptr().addr();
        ReadError { offset, expected: what.to_owned(), after_header: self.after_header }
    }

    fn take<T>(
        &mut self,
        what: &str,
        parse: impl FnOnce(&'a str, &mut Self) -> Option<T>,
    ) -> Result<T, ReadError> {
        parse(self.next(), self).ok_or_else(|| self.expected(what))
    }

    fn exactly(&mut self, word: &str) -> Result<(), ReadError> {
        if self.next() == word { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    fn finish_line(&mut self) -> Result<(), ReadError> {
        self.take("the end of the line", |word, _| word.is_empty().then_some(()))
    }

    fn term(&mut self) -> Result<Expr, ReadError> {
        self.take("a term that is defined above", |word, this| {
            this.table.get(numbered(word, 't')?).copied()
        })
    }

    fn equation(&mut self) -> Result<(Expr, Expr), ReadError> {
        let left = self.term()?;
        self.exactly(if self.equality == Equality::Logs { "===" } else { "=" })?;
        Ok((left, self.term()?))
    }

    /// Spellings are tested because the proved equation is shown as text: a "name" such as
    /// `a.end` would make it read as another equation.
    fn node(&mut self) -> Result<Node, ReadError> {
        let name = |this: &mut Self, what, valid: fn(&str) -> bool| {
            this.take(what, |word, this| valid(word).then(|| this.terms.names.intern(word)))
        };
        Ok(match self.next() {
            "end" => Node::End,
            "retry" => Node::Retry,
            "var" => Node::Var(name(self, "a variable", is_variable)?),
            "rd" => Node::Prefix(Action::Rd(name(self, "a name", is_name)?), self.term()?),
            "wt" => Node::Prefix(Action::Wt(name(self, "a name", is_name)?), self.term()?),
            "orElse" => Node::OrElse(self.term()?, self.term()?),
            _ => return Err(self.expected("`end`, `retry`, `var`, `rd`, `wt` or `orElse`")),
        })
    }

    fn rule(&mut self, laws: &[Law]) -> Result<Inference, ReadError> {
        let step = |this: &mut Self| this.take("a step", |word, _| numbered(word, 's'));
        Ok(match self.next() {
            "refl" => Inference::Refl,
            "sym" => Inference::Sym(step(self)?),
            "trans" => Inference::Trans(step(self)?, step(self)?),
            "prefix" => Inference::Prefix(step(self)?),
            "orElse" => Inference::OrElse(step(self)?, step(self)?),
            "law" => {
                Inference::Law(self.take("a built-in law", |word, _| {
                    laws.iter().position(|law| law.name == word)
                })?)
            }
            "swap" => Inference::Swap(self.take("a number", |word, _| number(word))?),
            "flatten" => Inference::Flatten,
            "shadow" => Inference::Shadow(self.hints("a number", number)?),
            "refine" => Inference::Refine(self.hints("a number", number)?),
            "exchange" => Inference::Exchange(self.hints(
                "two numbers with a colon between them",
                |word| {
                    let (position, cover) = word.split_once(':')?;
                    Some((number(position)?, number(cover)?))
                },
            )?),
            _ => return Err(self.expected("a rule")),
        })
    }

    fn hints<T>(
        &mut self,
        what: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Vec<T>, ReadError> {
        let mut hints = Vec::new();
        while !self.line.is_empty() {
            hints.push(self.take(what, |word, _| parse(word))?);
        }
        Ok(hints)
    }
}
