//! Whether saved evidence is about the processes of a user's model.
//!
//! Saved text calls `Phil(3)` `Phil_3`. Names only say which processes to compare: those must then
//! be the same terms, with all the definitions that they use. Call these on a deep stack.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::stated::{MAX_SHOWN, Stated};
use crate::error::{Error, ErrorKind};
use crate::syntax::{
    Asked, Files, Reader, Sort, Source, Written, check_printable, escape_invisible, noted_origins,
    shorten,
};
use crate::term::{
    Counterparts, Difference, Limits, Name, Names, Operator, Process, Program, is_name, plain_name,
    same_term,
};

/// The most calls that are tried for one saved name whose origin is not noted.
const MAX_READINGS: usize = 256;

/// Whether `given` is the `saved` process. Fails if only their definitions differ.
pub fn is_same(saved: &Process, given: &Process, limits: &Limits) -> Result<bool, Error> {
    let may_correspond = |a: &str, b: &str| may_be_saved_as(a, b) || may_be_saved_as(b, a);
    match same_term([saved, given], may_correspond) {
        Ok(_) => Ok(true),
        Err(Difference(None)) => Ok(false),
        Err(Difference(Some(names))) => Err(changed([saved, given], names, limits)?),
    }
}

/// Whether the `saved` two are these, in either order. Fails if only their definitions differ.
pub fn are_same(
    saved: [&Process; 2],
    [left, right]: [&Process; 2],
    limits: &Limits,
) -> Result<bool, Error> {
    let in_order =
        |left, right| match (is_same(saved[0], left, limits), is_same(saved[1], right, limits)) {
            (Ok(false), _) | (_, Ok(false)) => Ok(false),
            (one, other) => one.and(other),
        };
    match in_order(left, right) {
        Ok(true) => Ok(true),
        straight => match in_order(right, left) {
            Ok(false) => straight,
            crossed => crossed,
        },
    }
}

/// Fails unless `model` defines what `sides` call just as they do. `file` is the text that they
/// were read from. Returns a sentence for each call that its saved name does not make plain.
pub fn require_definitions(
    sides: &[&Process],
    file: &str,
    model: &Files,
    limits: &Limits,
) -> Result<Vec<String>, Error> {
    let (program, noted) = (&sides[0].program, noted_origins(file));
    let callees = program.called_directly(&sides.iter().map(|side| side.root).collect_vec());
    let (names, comparer) = (&program.terms.names, Comparer { program, model, limits });
    let guesser = Guesser::new(model, names);
    let mut choices = Vec::new();
    for &callee in &callees {
        let saved = &names[callee];
        let readings = match noted.get(saved) {
            Some(&call) if may_be_saved_as(call, saved) => {
                Vec::from_iter(guesser.is_defined(call).then(|| call.to_owned()))
            }
            _ => guesser.readings(saved),
        };
        if readings.is_empty() {
            let call = escape_invisible(noted.get(saved).unwrap_or(&saved));
            let why = format!("it is about `{call}`, which the given definitions lack");
            return Err(Error::invalid(why));
        }
        choices.push((callee, readings));
    }
    // One expansion serves them all, unless some first guess is wrong.
    let mut chosen = choices.iter().map(|(callee, all)| (*callee, &all[0][..])).collect_vec();
    if let Err(error) = comparer.require(&chosen) {
        if choices.iter().all(|(_, readings)| readings.len() == 1) {
            return Err(error);
        }
        let choices = choices.iter().map(|(callee, readings)| comparer.choose(*callee, readings));
        chosen = choices.try_collect()?;
    }
    let remark = |(callee, call): (Name, &str)| {
        let saved = &names[callee];
        let is_plain = guesser.readings(saved).first().is_some_and(|first| first == call);
        (!is_plain).then(|| escape_invisible(&format!("{saved} is the model's {call}")))
    };
    Ok(chosen.into_iter().filter_map(remark).collect())
}

/// Fails unless `model` has each of these declarations of constants, variables and transactions.
pub fn require_declarations(saved: &[String], model: &Files) -> Result<(), Error> {
    let given = &model.module.library.declarations;
    saved.iter().find(|line| !given.contains(line)).map_or(Ok(()), |line| {
        let line = escape_invisible(&shorten(line, MAX_SHOWN));
        Err(Error::invalid(format!("it was made with `{line}`, which the given definitions lack")))
    })
}

/// Compares saved definitions with calls of a model's.
struct Comparer<'a> {
    program: &'a Program,
    model: &'a Files,
    limits: &'a Limits,
}

impl Comparer<'_> {
    /// Fails unless each saved definition is what its call gives.
    fn require(&self, calls: &[(Name, &str)]) -> Result<(), Error> {
        if calls.is_empty() {
            return Ok(());
        }
        let mut program = self.program.clone();
        let parts = calls.iter().map(|&(callee, _)| program.add(Operator::Call(callee))).collect();
        let root = program.parallel(parts);
        let text = calls.iter().map(|(_, call)| with_indices(call)).join(" | ");
        let source = Source::new("<saved claim>", &text);
        let given = Reader::under(self.model).read_processes([&source], Asked::default());
        let [given] = given.map_err(|error| Error::from(error).into_invalid())?;
        if is_same(&Process::from_program(program.into(), root), &given, self.limits)? {
            return Ok(());
        }
        Err(Error::invalid("the given definitions read its claim as another"))
    }

    /// The first of `readings` that gives the saved definition, or why the very first does not.
    fn choose<'r>(&self, callee: Name, readings: &'r [String]) -> Result<(Name, &'r str), Error> {
        let mut first_error = None;
        for call in readings {
            match self.require(&[(callee, call)]) {
                Ok(()) => return Ok((callee, call)),
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        Err(first_error.expect("there is a reading"))
    }
}

/// Finds the calls that a saved name may have been made from, as the first files did not note it.
struct Guesser<'a> {
    model: &'a Files,
    /// The model's processes, by how the saved names of their instances start.
    heads: FxHashMap<&'a str, Vec<(&'a str, usize)>>,
    /// The saved names that end in primes, which an instance's name drops.
    primed: FxHashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Guesser<'a> {
    fn new(model: &'a Files, names: &'a Names) -> Guesser<'a> {
        let (mut heads, mut primed) = (FxHashMap::default(), FxHashMap::default());
        for (name, head) in &model.module.heads {
            if head.sort == Sort::Process && !head.parameters.is_empty() {
                let alike: &mut Vec<_> = heads.entry(name.trim_end_matches('\'')).or_default();
                alike.push((&name[..], head.parameters.len()));
            }
        }
        for name in names.iter().map(|name| &names[name]).filter(|name| name.ends_with('\'')) {
            let alike: &mut Vec<_> = primed.entry(name.trim_end_matches('\'')).or_default();
            alike.push(name);
        }
        Guesser { model, heads, primed }
    }

    fn is_defined(&self, call: &str) -> bool {
        let (name, arguments) = split_call(call);
        let head = self.model.module.heads.get(name);
        head.is_some_and(|it| it.sort == Sort::Process && it.parameters.len() == arguments.len())
    }

    /// The plainest come first.
    fn readings(&self, saved: &str) -> Vec<String> {
        let mut readings = Vec::from_iter(self.is_defined(saved).then(|| saved.to_owned()));
        let (name, _) = split_call(saved);
        for name in std::iter::once(name.to_owned()).chain(unnumbered(name)) {
            for (end, _) in name.rmatch_indices('_') {
                for &(head, arity) in self.heads.get(&name[..end]).into_iter().flatten() {
                    let lists = self.argument_lists(&name[end + 1..], arity);
                    let calls = lists.map(|list| format!("{head}({})", list.join(", ")));
                    readings.extend(calls.take(MAX_READINGS - readings.len()));
                }
            }
        }
        readings
    }

    /// The ways to read `joined` as so many arguments with `_` between them.
    fn argument_lists(&self, joined: &str, arity: usize) -> impl Iterator<Item = Vec<String>> {
        let gaps = joined.match_indices('_').map(|(at, _)| at);
        let splits = gaps.combinations(arity - 1).take(MAX_READINGS * MAX_READINGS);
        splits.flat_map(move |gaps| {
            let starts = std::iter::once(0).chain(gaps.iter().map(|at| at + 1));
            let ends = gaps.iter().copied().chain([joined.len()]);
            let words = starts.zip(ends).map(|(start, end)| self.arguments(&joined[start..end]));
            words.collect_vec().into_iter().multi_cartesian_product()
        })
    }

    /// The arguments that are saved as `word`.
    fn arguments(&self, word: &str) -> Vec<String> {
        match natural(word) {
            Some(0) => vec![word.to_owned()],
            Some(_) => vec![word.to_owned(), format!("-{word}")],
            None if is_name(word) => {
                let primed = self.primed.get(word).into_iter().flatten().copied();
                std::iter::once(word).chain(primed).map(str::to_owned).collect()
            }
            None => Vec::new(),
        }
    }
}

/// Whether the text of evidence can have `saved` in place of `call`.
fn may_be_saved_as(call: &str, saved: &str) -> bool {
    let ((name, _), plain) = (split_call(saved), plain_name(call));
    call == saved || name == plain || unnumbered(name) == Some(plain)
}

/// `name` without the number that it would have got if it had been taken.
fn unnumbered(name: &str) -> Option<String> {
    let (word, primes) = name.split_at(name.trim_end_matches('\'').len());
    let (stem, number) = word.rsplit_once('_')?;
    (natural(number)? >= 2).then(|| format!("{stem}{primes}"))
}

/// The number that is printed as `word`.
fn natural(word: &str) -> Option<i64> {
    word.parse().ok().filter(|&number: &i64| number >= 0 && number.to_string() == word)
}

fn split_call(call: &str) -> (&str, Vec<&str>) {
    match call.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some((name, arguments)) => (name, arguments.split(", ").collect()),
        None => (call, Vec::new()),
    }
}

/// `call` as a model reads it: `c[1]` is a name even where `c_1` is a constant.
fn with_indices(call: &str) -> String {
    let argument = |argument: &str| match argument.rsplit_once('_') {
        Some((stem, index)) if is_name(stem) && natural(index).is_some() => {
            format!("{stem}[{index}]")
        }
        _ if argument.parse() == Ok(i64::MIN) => format!("{} - 1", i64::MIN + 1),
        _ => argument.to_owned(),
    };
    match split_call(call) {
        (name, arguments) if arguments.is_empty() => name.to_owned(),
        (name, arguments) => format!("{name}({})", arguments.into_iter().map(argument).join(", ")),
    }
}

/// The error that two definitions differ.
fn changed(sides: [&Process; 2], names: Counterparts, limits: &Limits) -> Result<Error, Error> {
    let line = |side: usize| {
        let Process { program, root } = sides[side];
        check_printable(program, &[*root], limits)?;
        Ok::<_, Error>(Written::new(program.clone(), [*root]).definitions[&names[side]].clone())
    };
    let both = Stated {
        left: line(0)?,
        relation: "but the given definitions have".to_owned(),
        right: line(1)?,
        manner: "",
        definitions: Vec::new(),
    };
    Ok(Error::invalid(format!(
        "it was made with another `{}`: it has {}",
        escape_invisible(&sides[0].program.terms.names[names[0]]),
        both.shortened(MAX_SHOWN)
    )))
}
