//! Printing processes so that they read back the same. It recurses, as deep as the parser did.

use itertools::Itertools;

use super::parse::process::is_keyword;
use super::{Notation, print};
use crate::term::{Action, BodyNames, Operator, Proc, Program, Summand};

/// What may stand somewhere without parentheses, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Parallel,
    Choice,
    Guarded,
    /// The H of `H \ {k}`.
    Hidden,
}

/// Writes `process`.
pub fn print_process(program: &Program, process: Proc) -> String {
    let mut printer = Printer { program, out: String::new() };
    printer.process(process, Level::Parallel);
    printer.out
}

/// Writes `process` by its name, if it is the body of a definition.
pub fn print_by_name(program: &Program, bodies: &BodyNames, process: Proc) -> String {
    match bodies.get(&process) {
        Some(&name) => program.terms.names[name].to_owned(),
        None => print_process(program, process),
    }
}

/// Writes the definitions that `roots` use, as lines of a file.
pub fn print_definitions(program: &Program, roots: &[Proc]) -> Vec<String> {
    let line = |name| {
        let body = print_process(program, program.processes[&name]);
        format!("proc {} = {body};", &program.terms.names[name])
    };
    program.called(roots).into_iter().map(line).collect()
}

/// Writes what follows the body of a hiding: ` \ {k, c=1}`.
pub fn print_hidden<'a>(hidden: impl Iterator<Item = (&'a str, u64)>) -> String {
    let entry = |(name, count): (&str, u64)| {
        if count == 0 { name.to_owned() } else { format!("{name}={count}") }
    };
    format!(" \\ {{{}}}", hidden.map(entry).join(", "))
}

struct Printer<'a> {
    program: &'a Program,
    out: String,
}

impl Printer<'_> {
    fn process(&mut self, process: Proc, context: Level) {
        let (program, names) = (self.program, &self.program.terms.names);
        let level = match &program[process] {
            Operator::Parallel(_) => Level::Parallel,
            Operator::Sum(_) => Level::Choice,
            Operator::Preemptive { summands, replicated: false } if summands.len() > 1 => {
                Level::Choice
            }
            Operator::Call(_) | Operator::Hiding(..) | Operator::Atom(_, Proc::NIL) => {
                Level::Hidden
            }
            _ => Level::Guarded,
        };
        if level < context {
            self.out.push('(');
        }
        match &program[process] {
            Operator::Nil => self.out.push('0'),
            &Operator::Output(name) => self.out.extend(["'", &names[name]]),
            &Operator::Call(name) => self.out.push_str(&names[name]),
            // Only a translation has such an input. As a join of one it reads back as an input.
            &Operator::Input(name, then) if is_keyword(&names[name]) => {
                self.prefixed(&format!("({})", &names[name]), then)
            }
            &Operator::Input(name, then) => self.prefixed(&names[name], then),
            &Operator::Replicated(name, then) => self.prefixed(&format!("*{}", &names[name]), then),
            &Operator::Tau(then) => self.prefixed("tau", then),
            &Operator::Atom(expr, then) => {
                self.out.extend(["atom(", &print(&program.terms, expr, Notation::Text), ")"]);
                if then != Proc::NIL {
                    self.prefixed("", then);
                }
            }
            Operator::Parallel(parts) => {
                self.separated(parts, " | ", |this, &part| this.process(part, Level::Choice))
            }
            Operator::Sum(parts) => {
                self.separated(parts, " + ", |this, &part| this.process(part, Level::Guarded))
            }
            Operator::Hiding(body, hidden) => {
                self.process(*body, Level::Hidden);
                self.out.push_str(&print_hidden(
                    hidden.iter().map(|&(name, count)| (&names[name], count.into())),
                ));
            }
            Operator::Preemptive { summands, replicated } => {
                let (open, close) = match (replicated, summands.len()) {
                    (false, _) => ("", ""),
                    (true, 1) => ("*", ""),
                    (true, _) => ("*(", ")"),
                };
                self.out.push_str(open);
                self.separated(summands, " +> ", |this, summand| {
                    this.summand(summand, summands.len() > 1)
                });
                self.out.push_str(close);
            }
        }
        if level < context {
            self.out.push(')');
        }
    }

    fn summand(&mut self, summand: &Summand, in_choice: bool) {
        let names = &self.program.terms.names;
        let action = |action: &Action| {
            format!(
                "{}{}",
                if matches!(action, Action::Wt(_)) { "'" } else { "" },
                &names[action.name()]
            )
        };
        let join = summand.join.iter().map(action).join(" & ");
        let is_bare = in_choice && summand.join.len() == 1 && !is_keyword(&join);
        self.prefixed(&if is_bare { join } else { format!("({join})") }, summand.then);
    }

    fn prefixed(&mut self, prefix: &str, then: Proc) {
        self.out.extend([prefix, "."]);
        self.process(then, Level::Guarded);
    }

    fn separated<T>(&mut self, items: &[T], separator: &str, mut write: impl FnMut(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            self.out.push_str(if index == 0 { "" } else { separator });
            write(self, item);
        }
    }
}
