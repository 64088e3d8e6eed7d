//! Printing processes. It recurses, as deep as the parser did.
//!
//! Under its definitions, a printed process reads back as the same or not at all. An input that
//! only a parameter can name is put in quotes, which the parser refuses: `"tau".0`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::parse::process::is_keyword;
use super::{Notation, OVERLINE, print};
use crate::term::stm::StatementNode;
use crate::term::{Action, Atomic, BodyNames, Name, Operator, Proc, Program, Summand};

/// With more results, a report leaves out what follows `atom(let v = E)`.
const MAX_CASES: usize = 4;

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
    let calls = &FxHashMap::default();
    Printer { program, calls, max_cases: MAX_CASES, out: String::new() }.finish(process)
}

/// Writes all of `process`, with other text for the definitions in `calls`.
pub fn print_with_calls(
    program: &Program,
    calls: &FxHashMap<Name, String>,
    process: Proc,
) -> String {
    Printer { program, calls, max_cases: usize::MAX, out: String::new() }.finish(process)
}

/// Writes `process` by its name, if it is the body of a definition.
pub fn print_by_name(program: &Program, bodies: &BodyNames, process: Proc) -> String {
    match bodies.get(&process) {
        Some(&name) => program.terms.names[name].to_owned(),
        None => print_process(program, process),
    }
}

/// The names of the inputs that `process` starts with, if they would be read as something else:
/// `tau` and `atom` outside a join, and a name with a bar over it, which is an output.
pub fn inputs_needing_parameter(program: &Program, process: Proc) -> Vec<Name> {
    let names = &program.terms.names;
    match &program[process] {
        &(Operator::Input(name, _) | Operator::Replicated(name, _)) => {
            Vec::from_iter((!reads_as_input(&names[name])).then_some(name))
        }
        Operator::Preemptive { summands, .. } => {
            let actions = summands.iter().flat_map(|summand| &summand.join);
            let inputs = actions.filter(|action| matches!(action, Action::Rd(_)));
            inputs.map(|input| input.name()).filter(|&it| names[it].contains(OVERLINE)).collect()
        }
        _ => Vec::new(),
    }
}

fn reads_as_input(name: &str) -> bool {
    !is_keyword(name) && !name.contains(OVERLINE)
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
    calls: &'a FxHashMap<Name, String>,
    max_cases: usize,
    out: String,
}

impl Printer<'_> {
    fn finish(mut self, process: Proc) -> String {
        self.process(process, Level::Parallel);
        self.out
    }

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
            &Operator::Call(name) => {
                self.out.push_str(self.calls.get(&name).map_or(&names[name], String::as_str))
            }
            &Operator::Input(name, then) => self.input(&names[name], then),
            &Operator::Replicated(name, then) => {
                self.out.push('*');
                self.input(&names[name], then)
            }
            &Operator::Tau(then) => self.prefixed("tau", then),
            &Operator::Atom(expr, then) => {
                self.out.extend(["atom(", &print(&program.terms, expr, Notation::Text), ")"]);
                if then != Proc::NIL {
                    self.prefixed("", then);
                }
            }
            Operator::Stm(atomic) => self.atomic(atomic),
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

    /// The continuations of `let` were expanded for each result, so they are written as cases.
    fn atomic(&mut self, Atomic { transaction, binds, then }: &Atomic) {
        let is_block = matches!(transaction.code.node, StatementNode::Block(_))
            && transaction.text.starts_with('{');
        let [open, close] = if is_block { ["atom ", ""] } else { ["atom(", ")"] };
        self.out.extend([open, &transaction.text, close]);
        let Some((&(_, last), earlier)) = then.split_last() else { return };
        if earlier.iter().all(|&(_, other)| other == last) {
            return if last != Proc::NIL {
                self.prefixed("", last)
            };
        }
        self.out.push('.');
        if earlier.len() >= self.max_cases {
            return self.out.push('…');
        }
        for (result, then) in earlier {
            let [name, value] = [binds.clone(), result.as_ref().map(ToString::to_string)]
                .map(Option::unwrap_or_default);
            self.out.push_str(&format!("if {name} = {value} then "));
            self.process(*then, Level::Guarded);
            self.out.push_str(" else ");
        }
        self.process(last, Level::Guarded);
    }

    fn summand(&mut self, summand: &Summand, in_choice: bool) {
        let names = &self.program.terms.names;
        let action = |action: &Action| match (action, &names[action.name()]) {
            (Action::Wt(_), name) => format!("'{name}"),
            (_, name) if name.contains(OVERLINE) => format!("\"{name}\""),
            (_, name) => name.to_owned(),
        };
        let join = summand.join.iter().map(action).join(" & ");
        let is_bare = in_choice && summand.join.len() == 1 && !is_keyword(&join);
        self.prefixed(&if is_bare { join } else { format!("({join})") }, summand.then);
    }

    fn input(&mut self, name: &str, then: Proc) {
        let quote = if reads_as_input(name) { "" } else { "\"" };
        self.out.extend([quote, name]);
        self.prefixed(quote, then);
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
