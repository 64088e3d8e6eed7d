//! The prompt: definitions, expressions and claims, a line at a time.

use std::path::PathBuf;

use clap::ValueEnum;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::law_files::{LawsInForce, read_rules};
use super::{expr, prove, verify};
use crate::api::{Error, Expression, Form, Reader};
use crate::cli::io::{Console, Context};
use crate::cli::report::{Halt, Report};
use crate::syntax::{Claim, Lexer, Source, Token, parse_assertion, parse_files};

const HELP: &str = "\
rd a.wt a.end orElse end        normalise an expression
M orElse N >= M                 prove or refute a claim: =, >=, ~async, ~weak, ~may, <=may, deadlock-free
expr Take = rd a.end            define an expression, or with `proc` a process; a new one replaces the old
:form minimal|paper|factored    choose the normal form
:explain                        show derivations, or stop showing them
:quit                           leave (or Ctrl-D)";

/// What lasts from one line to the next.
struct Prompt {
    args: expr::Args,
    context: Context,
    rules: LawsInForce,
    /// The lines that defined something, each with the first name that it defines.
    typed: Vec<(String, Source)>,
}

/// Reads lines until the user leaves. Their verdicts do not count toward the exit code.
pub fn run(args: &expr::Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let mut prompt = Prompt {
        args: args.clone(),
        context: context.clone(),
        rules: read_rules(&args.evidence.rules, context, console)?,
        typed: Vec::new(),
    };
    let unusable =
        |error: ReadlineError| Error::input(format!("cannot read from the terminal: {error}"));
    let mut editor = DefaultEditor::new().map_err(unusable)?;
    let history = history_file();
    // History is a convenience: a missing or unwritable file is no reason to stop.
    let _ = history.as_ref().map(|path| editor.load_history(path));
    let mut console = Console::new(context.json);
    console.note(concat!("atccs-norm ", env!("CARGO_PKG_VERSION"), ". Type :help for help."));
    loop {
        let line = match editor.readline("atccs> ") {
            Ok(line) if [":quit", ":q", "quit", "exit"].contains(&line.trim()) => return Ok(()),
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(unusable(error).into()),
        };
        let _ = editor.add_history_entry(&line);
        let _ = history.as_ref().map(|path| editor.append_history(path));
        match prompt.respond(&line) {
            Ok(Some(report)) => console.report(&report)?,
            Ok(None) => {}
            Err(error) => console.error(&error)?,
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let state =
        std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder =
        state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("atccs-norm");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

impl Prompt {
    fn respond(&mut self, line: &str) -> Result<Option<Report>, Error> {
        let source = Source::new("<prompt>", line);
        let mut lexer = Lexer::new(&source);
        if source.is_blank() {
            Ok(None)
        } else if lexer.eat(":") || line.trim() == "help" {
            self.obey(line.trim().trim_start_matches(':'))
        } else if lexer.eat_word("expr") || lexer.eat_word("proc") {
            self.define(lexer.word("a name to define")?, &source).map(|()| None)
        } else if lexer.eat_word("assert") || is_claim(lexer) {
            self.judge(lexer).map(Some)
        } else {
            expr::report(
                source,
                &mut Reader::new(&self.context.definitions),
                &self.args,
                &self.args.request(self.rules.as_ref(), &self.context)?,
                &self.context,
            )
            .map(Some)
        }
    }

    fn obey(&mut self, command: &str) -> Result<Option<Report>, Error> {
        let reply = match command.split_whitespace().collect::<Vec<_>>()[..] {
            ["help" | "h"] => HELP,
            ["form", form] if let Ok(form) = Form::from_str(form, true) => {
                self.args.form = form;
                return Ok(None);
            }
            ["explain"] => {
                self.args.evidence.explain ^= true;
                if self.args.evidence.explain {
                    "derivations are shown"
                } else {
                    "derivations are not shown"
                }
            }
            _ => {
                return Err(Error::input(
                    "expected :help, :form minimal|paper|factored, :explain or :quit",
                ));
            }
        };
        Ok(Some(Report::new(reply.to_owned(), serde_json::json!({ "message": reply }))))
    }

    /// Nothing changes unless all the definitions, with the new one, still read.
    fn define(&mut self, name: &str, source: &Source) -> Result<(), Error> {
        let is_ended = Lexer::new(source).tokens().last() == Some(Token::Symbol(";"));
        let definition = if is_ended {
            source.clone()
        } else {
            source.with_text(&format!("{}\n;", source.text()))
        };
        let mut typed = self.typed.clone();
        typed.retain(|(defined, _)| defined != name);
        typed.push((name.to_owned(), definition));
        let sources: Vec<&Source> = self
            .context
            .definition_files
            .iter()
            .chain(typed.iter().map(|(_, source)| source))
            .collect();
        let (definitions, assertions) = parse_files(&sources)?;
        if assertions.iter().any(|assertion| assertion.file == sources.len() - 1) {
            return Err(Error::input(
                "expected only definitions on this line: give a claim a line of its own",
            ));
        }
        (self.context.definitions, self.typed) = (definitions, typed);
        Ok(())
    }

    fn judge(&self, mut lexer: Lexer) -> Result<Report, Error> {
        let mut program = self.context.definitions.clone();
        let assertion = parse_assertion(&mut lexer, &mut program)?;
        lexer.eat(";");
        lexer.finish()?;
        match assertion.claim {
            Claim::Expressions(left, relation, right) if !assertion.negated => prove::report(
                (
                    &Expression::copied(&program.terms, left),
                    relation,
                    &Expression::copied(&program.terms, right),
                ),
                &self.args.evidence,
                self.rules.as_ref(),
                &self.context,
            ),
            _ => verify::judge(&assertion, &program, &self.context),
        }
    }
}

fn is_claim(lexer: Lexer) -> bool {
    lexer.tokens().any(|token| matches!(token, Token::Symbol("=" | ">=" | "~" | "<=" | "-")))
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::cli::{Cli, Command};

    #[test]
    fn a_conversation() {
        let cli = Cli::parse_from(["atccs-norm", "expr"]);
        let Command::Expr(args) = cli.command else { panic!() };
        let context = Context::new(&cli.global).unwrap();
        let mut prompt = Prompt { args, context, rules: None, typed: Vec::new() };
        for (line, reply) in [
            ("expr Touch = rd a.wt a.end  # no semicolon", ""),
            ("Touch orElse end", "end"),
            (":form paper", ""),
            ("Touch orElse end", "rd a.wt a.end orElse end"),
            ("expr Touch = wt b.Touch;", "error"),
            ("expr Touch = retry;", ""),
            ("Touch = retry", "holds"),
            ("proc Tick = tick.Tick", ""),
            ("assert deadlock-free Tick;", "holds"),
            ("Tick ~weak 0", "fails"),
            ("rd a", "error"),
            (":nonsense", "error"),
        ] {
            let found = match prompt.respond(line) {
                Ok(Some(report)) if report.verdict.is_empty() => report.line,
                Ok(report) => report.map_or("", |report| report.verdict).to_owned(),
                Err(_) => "error".to_owned(),
            };
            assert_eq!(found, reply, "{line}");
        }
    }
}
