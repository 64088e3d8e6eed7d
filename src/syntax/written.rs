//! Processes as text that stands alone: with their definitions, and with no constants.
//!
//! An instance such as `Phil(3)` becomes a definition `Phil_3`. An input on a name such as `tau`
//! can be written only through a parameter, so if there is one, every definition takes that name
//! as an argument. Whoever relies on the text reads it back, and has it compared with the original.

use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::Lexer;
use super::parse::{MAX_DEPTH, has_modality};
use super::process_print::{inputs_needing_parameter, print_process, print_with_calls};
use super::source::Source;
use crate::term::{
    Action, Limit, Limits, Name, Names, Operator, Proc, Process, Program, on_deep_stack, same_term,
    unused,
};

/// What stands between the two names in the comment that says where a definition came from.
const ORIGIN: &str = " is the model's ";

/// Use it on a deep stack.
pub struct Written<const N: usize> {
    /// The processes that it is the text of.
    originals: [Process; N],
    pub texts: [String; N],
    /// Each definition that they use, with its line of a file.
    pub definitions: IndexMap<Name, String>,
    /// How those are called in the texts.
    calls: FxHashMap<Name, String>,
}

impl<const N: usize> Written<N> {
    pub fn new(mut program: Arc<Program>, mut roots: [Proc; N]) -> Written<N> {
        for root in &mut roots {
            // Only a definition has parameters.
            let outside = program.outside_definitions(&[*root]);
            if outside.iter().any(|&it| !inputs_needing_parameter(&program, it).is_empty()) {
                *root = defined(Arc::make_mut(&mut program), *root);
            }
        }
        let (names, used) = (&program.terms.names, program.reachable(&roots));
        let passed = used.iter().flat_map(|&it| inputs_needing_parameter(&program, it));
        let passed = passed.unique().sorted_by_key(|&name| &names[name]).collect_vec();
        let arguments = parenthesised(passed.iter().map(|&name| &names[name]));

        let plain = program.with_plain_names();
        let mut taken = plain.terms.names.clone();
        let prefixes = used.iter().flat_map(|&it| names_in_prefix(&program[it])).collect();
        let head = |name: Name| {
            let spellings = [&names[name], &plain.terms.names[name]];
            (name, head(spellings, &arguments, FxHashSet::contains(&prefixes, &name), &mut taken))
        };
        let heads = program.called(&roots).into_iter().map(head).collect_vec();
        let calls_with = |arguments: &str| -> FxHashMap<Name, String> {
            heads.iter().map(|(name, head)| (*name, format!("{head}{arguments}"))).collect()
        };

        let parameters = passed.iter().map(|&name| (name, taken.fresh("x"))).collect_vec();
        let inside = plain.respelled(parameters.iter().map(|&(name, new)| (name, &taken[new])));
        let inner_calls = calls_with(&parenthesised(parameters.iter().map(|it| &taken[it.1])));
        let line = |&(name, _): &(Name, String)| {
            let body = print_with_calls(&inside, &inner_calls, program.processes[&name]);
            (name, format!("proc {} = {body};", inner_calls[&name]))
        };
        let calls = calls_with(&arguments);
        Written {
            texts: roots.map(|root| print_with_calls(&program, &calls, root)),
            definitions: heads.iter().map(line).collect(),
            originals: roots.map(|root| Process::from_program(program.clone(), root)),
            calls,
        }
    }

    /// A file of claims with this one, for saved evidence.
    pub fn file(&self, claim: &str) -> String {
        let program = &self.originals[0].program;
        let roots = self.originals.each_ref().map(|original| original.root);
        let origin = |name: Name| {
            let (call, original) = (&self.calls[&name], &program.terms.names[name]);
            // `P_1` could also stand for `P(1)` or for `P(-1)`.
            let is_ambiguous = call != original || call.contains(['_', '(']);
            is_ambiguous.then(|| format!("# {call}{ORIGIN}{original}"))
        };
        let origins = program.called_directly(&roots).into_iter().filter_map(origin);
        let lines = self.definitions.values().cloned().chain(origins);
        lines.chain([format!("assert {claim};\n")]).join("\n")
    }

    /// Fails unless `read`, which is what the texts read back as, are the same terms. Returns each
    /// definition that has another name there, with its own.
    pub fn confirm(&self, read: [&Process; N]) -> Result<Vec<(String, String)>, &'static str> {
        let mut renamed = Vec::new();
        for (original, read) in self.originals.iter().zip(read) {
            let counterparts = same_term([original, read], |_, _| true)
                .map_err(|_| "it would read back as another process")?;
            let (names, new_names) = (&original.program.terms.names, &read.program.terms.names);
            let spelled = counterparts.iter().map(|&[old, new]| (&new_names[new], &names[old]));
            let differing = spelled.filter(|(new, old)| new != old);
            renamed.extend(differing.map(|(new, old)| (new.to_owned(), old.to_owned())));
        }
        Ok(renamed)
    }
}

impl Written<1> {
    /// Its text, where `always` or `reaches` follows.
    pub fn subject(&self) -> String {
        let [text] = &self.texts;
        // After a name such as `and` or `rd`, those words are taken for names.
        let is_closed = has_modality(Lexer::new(&Source::new("", &format!("{text} always"))));
        if is_closed { text.clone() } else { format!("({text})") }
    }
}

/// What [`Written::file`] noted in `file`: for a call in its claim, the one that it was made from.
pub fn noted_origins(file: &str) -> FxHashMap<&str, &str> {
    file.lines().filter_map(|line| line.strip_prefix("# ")?.split_once(ORIGIN)).collect()
}

/// The call of a new definition with this body.
fn defined(program: &mut Program, body: Proc) -> Proc {
    let name = program.terms.names.fresh("Main");
    program.processes.insert(name, body);
    program.add(Operator::Call(name))
}

/// The name to define for a definition, which is then `taken`.
fn head([own, plain]: [&str; 2], arguments: &str, is_prefix: bool, taken: &mut Names) -> String {
    let head = match own.strip_suffix(arguments).filter(|_| !arguments.is_empty()) {
        // `In(tau)` can stay as it is.
        Some(head) if taken.find(head).is_none() => head.to_owned(),
        // In a prefix, a defined name would be read as a call.
        _ if is_prefix => unused(plain, [&*taken]),
        _ => plain.to_owned(),
    };
    taken.intern(&head);
    head
}

fn names_in_prefix(form: &Operator) -> Vec<Name> {
    match form {
        Operator::Input(name, _) | Operator::Replicated(name, _) => vec![*name],
        Operator::Preemptive { summands, .. } => {
            summands.iter().flat_map(|summand| &summand.join).copied().map(Action::name).collect()
        }
        _ => Vec::new(),
    }
}

/// `(a, b)`, or nothing for no words.
fn parenthesised<'a>(mut words: impl ExactSizeIterator<Item = &'a str>) -> String {
    if words.len() == 0 { String::new() } else { format!("({})", words.join(", ")) }
}

/// Fails if definitions or an encoding make some process too large, or too deep, to write out.
pub fn check_printable(program: &Program, roots: &[Proc], limits: &Limits) -> Result<(), Limit> {
    let (size, depth) = size_and_depth(program, roots);
    limits.actions("the size of the process, written out,").admit(size)?;
    Limit::fixed("the depth of the encoded process", 4 * MAX_DEPTH as u64).admit(depth)
}

/// Whether the parser is sure to accept the nesting of these processes, once they are printed.
pub fn is_shallow(program: &Program, roots: &[Proc]) -> bool {
    // A level may have parentheses, which count too.
    2 * size_and_depth(program, roots).1 < MAX_DEPTH as u64
}

/// The greatest of each, among `roots` and the definitions that they use.
fn size_and_depth(program: &Program, roots: &[Proc]) -> (u64, u64) {
    let expr_sizes = program.terms.sizes();
    let (mut sizes, mut depths) = (vec![0u64; program.len()], vec![0u64; program.len()]);
    for process in program.reachable(roots) {
        let own = if let Operator::Atom(expr, _) = program[process] {
            expr_sizes[expr.index()]
        } else {
            1
        };
        let parts = program[process].parts();
        sizes[process.index()] =
            parts.iter().fold(own, |sum, part| sum.saturating_add(sizes[part.index()]));
        depths[process.index()] =
            1 + parts.iter().map(|part| depths[part.index()]).max().unwrap_or(0);
    }
    (sizes.into_iter().max().unwrap_or(0), depths.into_iter().max().unwrap_or(0))
}

impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = on_deep_stack(|| print_process(&self.program, self.root));
        f.pad(&text.map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match check_printable(&self.program, &[self.root], &Limits::DEFAULT) {
            Ok(()) => write!(f, "Process({self})"),
            Err(_) => f.write_str("Process(..)"),
        }
    }
}
