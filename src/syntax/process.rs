//! The parser for processes. It recurses, up to [`MAX_DEPTH`], so call it on a deep stack.

use super::expr::close;
use super::{Diagnostic, Lexer, Scope, Token, parse_expr};
use crate::term::{Action, Form, Name, Proc, Program, Summand};

/// The deepest nesting of prefixes, parentheses and hidings in one process.
pub const MAX_DEPTH: usize = 5_000;

/// Reads the longest process at the cursor. `program` holds the definitions.
pub fn parse_process(lexer: &mut Lexer, program: &mut Program) -> Result<Proc, Diagnostic> {
    let (process, summands) = parse_body(lexer, program)?;
    check_summands(program, &summands)?;
    Ok(process)
}

/// As [`parse_process`], while some definitions have no body yet. Also returns the summands of
/// `+`, each with its place, for [`check_summands`].
pub(super) fn parse_body<'s>(
    lexer: &mut Lexer<'s>,
    program: &mut Program,
) -> Result<(Proc, Vec<(Lexer<'s>, Proc)>), Diagnostic> {
    let mut parser = Parser { lexer, program, depth: 0, summands: Vec::new() };
    Ok((parser.parallel()?, parser.summands))
}

/// Fails unless each summand starts with an input or `tau`, or is itself a choice.
pub(super) fn check_summands(
    program: &Program,
    summands: &[(Lexer, Proc)],
) -> Result<(), Diagnostic> {
    let is_fit = |summand| {
        matches!(program[program.unfold(summand)], Form::Input(..) | Form::Tau(_) | Form::Sum(_))
    };
    summands.iter().find(|&&(_, summand)| !is_fit(summand)).map_or(Ok(()), |(place, _)| {
        Err(place
            .error("expected a summand that starts with an input or `tau`")
            .help("put `tau.` before it, or use `+>` for outputs and joins"))
    })
}

/// Whether `word` cannot be the name of an input, since it starts another kind of process.
pub(super) fn is_keyword(word: &str) -> bool {
    word.eq_ignore_ascii_case("tau") || word.eq_ignore_ascii_case("atom")
}

struct Parser<'a, 's> {
    lexer: &'a mut Lexer<'s>,
    program: &'a mut Program,
    depth: usize,
    summands: Vec<(Lexer<'s>, Proc)>,
}

impl<'s> Parser<'_, 's> {
    fn parallel(&mut self) -> Result<Proc, Diagnostic> {
        let mut parts = vec![self.choice()?];
        while self.lexer.eat("|") {
            parts.push(self.choice()?);
        }
        Ok(self.program.parallel(parts))
    }

    fn choice(&mut self) -> Result<Proc, Diagnostic> {
        let mut parts = vec![self.summand()?];
        let Token::Symbol(operator @ ("+" | "+>")) = self.lexer.peek() else {
            return self.alone(parts[0]);
        };
        while self.lexer.eat(operator) {
            parts.push(self.summand()?);
        }
        if matches!(self.lexer.peek(), Token::Symbol("+" | "+>")) {
            return Err(self
                .lexer
                .expected(&format!("`{operator}`"))
                .help("`+` and `+>` cannot share a level: add parentheses"));
        }
        let form = if operator == "+" {
            self.summands.extend(&parts);
            Form::Sum(parts.iter().map(|&(_, part)| part).collect())
        } else {
            Form::Preemptive { summands: self.joins(&parts)?, replicated: false }
        };
        Ok(self.program.add(form))
    }

    /// The parts as summands of a preemptive choice.
    fn joins(&self, parts: &[(Lexer, Proc)]) -> Result<Vec<Summand>, Diagnostic> {
        let mut joins = Vec::new();
        for (place, part) in parts {
            match self.program[*part] {
                Form::Input(name, then) => {
                    joins.push(Summand { join: vec![Action::Rd(name)], then })
                }
                Form::Output(name) => {
                    joins.push(Summand { join: vec![Action::Wt(name)], then: Proc::NIL })
                }
                Form::Preemptive { ref summands, replicated: false } => {
                    joins.extend_from_slice(summands)
                }
                _ => {
                    return Err(place.error(
                        "expected a summand that starts with an input, an output or a join",
                    ));
                }
            }
        }
        Ok(joins)
    }

    /// A G of the grammar, with its place. It may be `'a.G`, which [`alone`](Self::alone) refuses.
    fn summand(&mut self) -> Result<(Lexer<'s>, Proc), Diagnostic> {
        let place = *self.lexer;
        self.descend()?;
        let process = self.guarded()?;
        self.depth -= 1;
        Ok((place, process))
    }

    fn descend(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self
                .lexer
                .error(format!("expected a process that is nested at most {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    fn alone(&self, (place, process): (Lexer, Proc)) -> Result<Proc, Diagnostic> {
        if place.peek() != Token::Symbol("(")
            && matches!(self.program[process], Form::Preemptive { replicated: false, .. })
        {
            return Err(place
                .error("expected nothing after an output, except under `+>`")
                .help("outputs are asynchronous: write `'a | P`"));
        }
        Ok(process)
    }

    /// `.G`, or `0` if there is no dot.
    fn continuation(&mut self) -> Result<Proc, Diagnostic> {
        if !self.lexer.eat(".") {
            return Ok(Proc::NIL);
        }
        let summand = self.summand()?;
        self.alone(summand)
    }

    fn guarded(&mut self) -> Result<Proc, Diagnostic> {
        let place = *self.lexer;
        if let Some(summands) = self.join()? {
            return Ok(self.program.add(Form::Preemptive { summands, replicated: false }));
        }
        let form = match place.peek() {
            Token::Number("0") => {
                self.lexer.advance();
                Form::Nil
            }
            Token::Symbol("(") => {
                let inside = self.parenthesised()?;
                return self.hidings(inside);
            }
            Token::Symbol("*") => {
                self.lexer.advance();
                self.replicated()?
            }
            Token::Word(_) | Token::Symbol("'") => match self.action()? {
                Action::Rd(name) => return self.after_word(place, name),
                output if self.lexer.peek() == Token::Symbol(".") => Form::Preemptive {
                    summands: vec![Summand { join: vec![output], then: self.continuation()? }],
                    replicated: false,
                },
                output => Form::Output(output.name()),
            },
            _ => {
                return Err(place
                    .expected("a process (`0`, `'a`, `a.P`, `atom(M)`, a defined name or `(`)"));
            }
        };
        Ok(self.program.add(form))
    }

    fn parenthesised(&mut self) -> Result<Proc, Diagnostic> {
        let start = self.lexer.span().start;
        self.lexer.expect("(")?;
        let inside = self.parallel()?;
        close(self.lexer, start, "`|`, `+`, `+>` or `)`")?;
        Ok(inside)
    }

    /// What starts with the word `name`: a call, `tau`, `atom` or an input.
    fn after_word(&mut self, place: Lexer, name: Name) -> Result<Proc, Diagnostic> {
        let word = &self.program.terms.names[name];
        let has_dot = self.lexer.peek() == Token::Symbol(".");
        let form = if self.program.processes.contains_key(&name) {
            if has_dot {
                return Err(self
                    .lexer
                    .expected("no `.` after a defined process")
                    .help("the calculus has no sequential composition"));
            }
            let call = self.program.add(Form::Call(name));
            return self.hidings(call);
        } else if word.eq_ignore_ascii_case("tau") {
            Form::Tau(self.continuation()?)
        } else if word.eq_ignore_ascii_case("atom") {
            return self.atom();
        } else if word.starts_with(char::is_uppercase) && !has_dot {
            let help = if self.program.expressions.contains_key(word) {
                format!("it is an expression: write `atom({word})`")
            } else {
                format!("define it with `proc {word} = ...;` in a file, and pass --defs")
            };
            return Err(place
                .error(format!("expected a defined process, found the undefined name `{word}`"))
                .help(help));
        } else {
            Form::Input(name, self.continuation()?)
        };
        Ok(self.program.add(form))
    }

    fn atom(&mut self) -> Result<Proc, Diagnostic> {
        let start = self.lexer.span().start;
        self.lexer.expect("(")?;
        let scope = Scope { definitions: Some(&self.program.expressions), ..Scope::default() };
        let expr = parse_expr(self.lexer, &mut self.program.terms, scope)?;
        close(self.lexer, start, "`orElse` or `)`")?;
        let is_block = self.lexer.peek() != Token::Symbol(".");
        let atom = Form::Atom(expr, self.continuation()?);
        let atom = self.program.add(atom);
        if is_block { self.hidings(atom) } else { Ok(atom) }
    }

    /// What follows `*`.
    fn replicated(&mut self) -> Result<Form, Diagnostic> {
        let place = *self.lexer;
        let summands = match self.join()? {
            Some(summands) => summands,
            None if place.peek() == Token::Symbol("(") => {
                let inside = self.parenthesised()?;
                self.joins(&[(place, inside)])?
            }
            None => {
                let word = self.lexer.word("an input or a join after `*`")?;
                let name = self.program.terms.names.intern(word);
                let is_input = !is_keyword(word) && !self.program.processes.contains_key(&name);
                if !is_input
                    || word.starts_with(char::is_uppercase)
                        && self.lexer.peek() != Token::Symbol(".")
                {
                    return Err(place.expected("an input or a join after `*`"));
                }
                return Ok(Form::Replicated(name, self.continuation()?));
            }
        };
        Ok(Form::Preemptive { summands, replicated: true })
    }

    /// `a`, `'a` or `a!`
    fn action(&mut self) -> Result<Action, Diagnostic> {
        let quoted = self.lexer.eat("'");
        let name = self.program.terms.names.intern(self.lexer.word("a name")?);
        Ok(if quoted || self.lexer.eat("!") { Action::Wt(name) } else { Action::Rd(name) })
    }

    /// `(a & 'b).G`, if that is next. A parenthesis opens a join when `&` or `).` follows its first action.
    fn join(&mut self) -> Result<Option<Vec<Summand>>, Diagnostic> {
        let mut ahead = *self.lexer;
        let opens = ahead.eat("(");
        ahead.eat("'");
        let Token::Word(word) = ahead.peek() else { return Ok(None) };
        ahead.advance();
        ahead.eat("!");
        if !(opens
            && (ahead.eat("&")
                || ahead.eat(")") && ahead.eat(".") && !self.program.defines_process(word)))
        {
            return Ok(None);
        }
        let start = self.lexer.span().start;
        self.lexer.advance();
        let mut join = vec![self.action()?];
        while self.lexer.eat("&") {
            join.push(self.action()?);
        }
        close(self.lexer, start, "`&` or `)`")?;
        Ok(Some(vec![Summand { join, then: self.continuation()? }]))
    }

    /// `process` under each `\ {k, c=1}` that follows.
    fn hidings(&mut self, mut process: Proc) -> Result<Proc, Diagnostic> {
        let depth = self.depth;
        while self.lexer.eat("\\") {
            self.descend()?;
            self.lexer.expect("{")?;
            let mut hidden = indexmap::IndexMap::new();
            while hidden.is_empty() || self.lexer.eat(",") {
                let place = *self.lexer;
                let name = self.program.terms.names.intern(self.lexer.word("a name to hide")?);
                if hidden
                    .insert(name, if self.lexer.eat("=") { self.lexer.number()? } else { 0 })
                    .is_some()
                {
                    return Err(place
                        .error("expected each name once in a hiding")
                        .help("give a count as `k=2`"));
                }
            }
            if !self.lexer.eat("}") {
                return Err(self.lexer.expected("`,`, `=` or `}`"));
            }
            process = self.program.add(Form::Hiding(process, hidden.into_iter().collect()));
        }
        self.depth = depth;
        Ok(process)
    }
}
