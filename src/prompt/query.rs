//! What an entry at a prompt asks for.

use crate::api::{Bag, Error, Expression, Form, Process, Reader, Syntax, Values};
use crate::syntax::{Lexer, Source, Token, has_modality};

/// Words that an entry cannot end in.
const UNFINISHED: [&str; 9] =
    ["orElse", "if", "then", "else", "in", "assert", "expr", "proc", "const"];

const FORMS: [(&str, Form); 3] =
    [("minimal", Form::Minimal), ("paper", Form::Paper), ("factored", Form::Factored)];

/// An entry, told apart by its tokens. Its texts have yet to be parsed.
pub enum Query<'e> {
    Nothing,
    Help,
    Quit,
    Form(Form),
    Explain,
    Load(&'e str),
    Save {
        file: &'e str,
        may_overwrite: bool,
    },
    Running(Running),
    /// It ends in `;`.
    Definitions(Source),
    Claim(Source),
    Term(Source),
}

/// `eval M`, `run P` or `outcomes P`, perhaps `in {a}`.
pub struct Running {
    verb: Verb,
    subject: Source,
    state: Option<Source>,
}

enum Verb {
    Eval,
    Run,
    Outcomes,
}

/// A [`Running`] that has been read.
pub enum Trial {
    /// With no state, in all.
    Eval(Expression, Option<Bag>),
    /// The same for a transaction over variables.
    Execute(Expression, Option<Values>),
    Run(Process, Bag),
    Outcomes(Process, Bag),
}

impl<'e> Query<'e> {
    /// What means the same wherever it is typed.
    pub const HELP: &'static str = "\
rd a.wt a.end orElse end       normalise an expression
M orElse N >= M                decide a claim: =, ===, >=, ~async, ~weak, <=may, deadlock-free, ...
P always a + b = 2 [serial]    decide a property: always, reaches, always reaches
P whenever C eventually D      decide one of fair runs; also: P always eventually C
eval M [in {a}]                evaluate an expression, in one state or in all
run P [in {a}]                 take one run of a process
outcomes P [in {a}]            list the states in which it can end
expr Take = rd a.end           define, also with proc, const, var and stm; a new one replaces the old
proc A = a.B; proc B = b.A     definitions that call each other go in one entry
:form minimal|paper|factored   choose the normal form";

    /// Whether `entry` starts with an operator.
    pub fn is_sequel(entry: &str) -> bool {
        Typed::of(&Source::new("", entry)) == Typed::Sequel
    }

    /// Whether more lines should be read before `entry` is answered.
    pub fn is_unfinished(entry: &str) -> bool {
        let is_about_a_file =
            [":load", ":save"].iter().any(|word| entry.trim_start().starts_with(word));
        !is_about_a_file && entry.trim() != ":" && is_cut_off(&Source::new("", entry))
    }

    /// Messages call the entry `origin`. One that starts with an operator goes on from `previous`,
    /// which is kept up to date here.
    pub fn read(origin: &str, entry: &'e str, previous: &mut String) -> Result<Query<'e>, Error> {
        let whole = entry.trim();
        let (command, rest) = whole.split_once(char::is_whitespace).unwrap_or((whole, ""));
        let is_term = |text| Typed::of(&Source::new(origin, text)) == Typed::Term;
        Ok(match (command, rest.trim()) {
            (":help" | ":h" | "help" | "?", "") => Query::Help,
            (":quit" | ":q" | "quit" | "exit", "") => Query::Quit,
            (":form", name) if let Some(form) = form(name) => Query::Form(form),
            (":explain", "") => Query::Explain,
            (":load", file) if !file.is_empty() => Query::Load(unquoted(file)),
            (":save" | ":save!", file) if !file.is_empty() => {
                Query::Save { file: unquoted(file), may_overwrite: command == ":save!" }
            }
            (_, subject)
                if let Some(verb) = Verb::of(command)
                    && (command.starts_with(':') || is_term(subject)) =>
            {
                Query::running(origin, verb, subject)
            }
            _ if command.starts_with(':') => {
                let message = format!("expected a command, found `{whole}`: :help lists them");
                return Err(Error::input(message));
            }
            _ => Query::of_text(origin, entry, previous),
        })
    }

    fn running(origin: &str, verb: Verb, text: &str) -> Query<'e> {
        let is_state = |(_, state): &(&str, &str)| state.trim_start().starts_with(['{', '∅']);
        let split = text.split_once(" --state").or(text.rsplit_once(" in ").filter(is_state));
        let subject = Source::new(origin, split.map_or(text, |(subject, _)| subject));
        let state = split.map(|(_, state)| unquoted(state.trim_start_matches('=')));
        let state = state.map(|state| Source::new(origin, state));
        Query::Running(Running { verb, subject, state })
    }

    fn of_text(origin: &str, entry: &str, previous: &mut String) -> Query<'e> {
        let source = match Query::is_sequel(entry) {
            true => Source::new(origin, &format!("{previous}\n{entry}")),
            false => Source::new(origin, entry),
        };
        let typed = Typed::of(&source);
        if typed != Typed::Nothing {
            source.text().clone_into(previous);
        }
        match typed {
            Typed::Nothing => Query::Nothing,
            Typed::Definitions => Query::Definitions(terminated(&source)),
            Typed::Claim => Query::Claim(source),
            Typed::Term | Typed::Sequel => Query::Term(source),
        }
    }
}

impl Running {
    pub fn read(&self, reader: &mut Reader) -> Result<Trial, Error> {
        let Running { verb, subject, state } = self;
        let trial = match verb {
            Verb::Run => Trial::Run,
            Verb::Outcomes => Trial::Outcomes,
            Verb::Eval => {
                let expression = reader.expression(subject, Syntax::Text, false)?;
                let state = state.as_ref();
                return Ok(if expression.transaction().is_some() {
                    Trial::Execute(expression, state.map(|it| reader.values(it)).transpose()?)
                } else {
                    Trial::Eval(expression, state.map(|it| reader.state(it)).transpose()?)
                });
            }
        };
        let mut process = reader.process(subject)?;
        let state =
            state.as_ref().map(|state| reader.state_for(&mut process, state)).transpose()?;
        Ok(trial(process, state.unwrap_or_default()))
    }
}

impl Verb {
    fn of(command: &str) -> Option<Verb> {
        match command.strip_prefix(':').unwrap_or(command) {
            "eval" => Some(Verb::Eval),
            "run" => Some(Verb::Run),
            "outcomes" => Some(Verb::Outcomes),
            _ => None,
        }
    }
}

fn form(name: &str) -> Option<Form> {
    FORMS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, form)| form)
}

/// `text` without the quotes that a shell would have needed.
fn unquoted(text: &str) -> &str {
    let inside = |quote| text.trim().strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or(inside('\'')).unwrap_or(text.trim())
}

/// What a line that was typed is, as far as its tokens tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Typed {
    Nothing,
    /// It starts with an operator, and so goes on from the line before.
    Sequel,
    Definitions,
    Claim,
    Term,
}

impl Typed {
    fn of(source: &Source) -> Typed {
        let tokens: Vec<Token> = Lexer::new(source).tokens().collect();
        let has_binder = tokens.get(2) == Some(&Token::Word("in"));
        match tokens[..] {
            [] => Typed::Nothing,
            [Token::Symbol("⊔" | "|" | "+" | "+>" | "\\"), ..] => Typed::Sequel,
            [first, ..] if is_one_of(first, &["orElse"]) && !has_binder => Typed::Sequel,
            [first, Token::Word(_), ..]
                if is_one_of(first, &["expr", "proc", "const", "stm", "var"]) =>
            {
                Typed::Definitions
            }
            _ if has_relation(&tokens) || has_modality(Lexer::new(source)) => Typed::Claim,
            _ => Typed::Term,
        }
    }
}

fn is_one_of(token: Token, words: &[&str]) -> bool {
    matches!(token, Token::Word(word) if words.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

/// Whether `source` stops where nothing can end.
fn is_cut_off(source: &Source) -> bool {
    let tokens: Vec<Token> = Lexer::new(source).tokens().collect();
    let count = |symbols: [&'static str; 3]| {
        tokens.iter().filter(|token| symbols.map(Token::Symbol).contains(token)).count()
    };
    let ends_in_operator = match tokens[..] {
        [.., Token::Symbol(symbol)] => ![")", "}", "]", ";", "!", "∅"].contains(&symbol),
        [.., before, last] => is_one_of(last, &UNFINISHED) && before != Token::Symbol("."),
        _ => false,
    };
    ends_in_operator || count(["(", "{", "["]) > count([")", "}", "]"])
}

/// Whether a claim's symbol stands outside every condition and hiding.
fn has_relation(tokens: &[Token]) -> bool {
    let mut depth = 0;
    tokens.iter().any(|token| {
        match token {
            Token::Word("if") | Token::Symbol("{" | "(" | "[") => depth += 1,
            Token::Word("then") | Token::Symbol("}" | ")" | "]") => depth -= 1,
            _ => {}
        }
        let relations = ["=", "===", "!=", "!==", ">=", "<=", "~", "≈", "≉"];
        depth <= 0 && matches!(token, Token::Symbol(symbol) if relations.contains(symbol))
    }) || tokens
        .windows(3)
        .any(|words| words == [Token::Word("deadlock"), Token::Symbol("-"), Token::Word("free")])
}

/// `source`, with a `;` at its end if it has none.
fn terminated(source: &Source) -> Source {
    let mut lexer = Lexer::new(source);
    let mut last = Token::Eof;
    while lexer.peek() != Token::Eof {
        last = lexer.peek();
        lexer.advance();
    }
    let (code, comment) = source.text().split_at(lexer.taken_end());
    source
        .with_text(&format!("{code}{}{comment}", if last == Token::Symbol(";") { "" } else { ";" }))
}
