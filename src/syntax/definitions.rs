//! The bodies of `expr` and `proc` definitions, which may use each other in any order.

use rustc_hash::FxHashMap;

use super::expr::unprefixed_words;
use super::process::{check_summands, parse_body};
use super::{Diagnostic, Lexer, Scope, parse_expr};
use crate::term::{Form, Proc, Program};

/// A definition whose body has not been read.
pub(super) struct Unread<'s> {
    pub name: &'s str,
    pub at_name: Lexer<'s>,
    pub body: Lexer<'s>,
}

/// Adds the expressions to `program`.
pub(super) fn define_expressions(
    program: &mut Program,
    definitions: &[Unread],
) -> Result<(), Diagnostic> {
    let positions: FxHashMap<&str, usize> =
        definitions.iter().map(|definition| definition.name).zip(0..).collect();
    let uses = |definition: &Unread| {
        let words = unprefixed_words(definition.body, |word| positions.contains_key(word));
        words.iter().filter_map(|(word, _)| positions.get(word).copied()).collect()
    };
    let order = dependencies_first(&definitions.iter().map(uses).collect::<Vec<_>>()).map_err(
        |cyclic| {
            let Unread { name, at_name, .. } = definitions[cyclic];
            at_name.error(format!(
                "expected a finite expression, but `{name}` is defined in terms of itself"
            ))
        },
    )?;
    for position in order {
        let Unread { name, mut body, .. } = definitions[position];
        let scope = Scope { definitions: Some(&program.expressions), ..Scope::default() };
        let expr = parse_expr(&mut body, &mut program.terms, scope)?;
        body.expect(";")?;
        program.expressions.insert(name.to_owned(), expr);
    }
    Ok(())
}

/// Adds the processes to `program`, which must have none yet.
pub(super) fn define_processes(
    program: &mut Program,
    definitions: &[Unread],
) -> Result<(), Diagnostic> {
    for definition in definitions {
        program.processes.insert(program.terms.names.intern(definition.name), Proc::NIL);
    }
    let mut summands = Vec::new();
    for (position, definition) in definitions.iter().enumerate() {
        let mut body = definition.body;
        let (process, own_summands) = parse_body(&mut body, program)?;
        body.expect(";")?;
        program.processes[position] = process;
        summands.extend(own_summands);
    }
    let calls: Vec<Vec<usize>> =
        program.processes.values().map(|&body| unguarded_calls(program, body)).collect();
    dependencies_first(&calls).map_err(|cyclic| {
        let Unread { name, at_name, .. } = definitions[cyclic];
        at_name
            .error(format!("unguarded recursion: `{name}` can become itself without taking a step"))
            .help("put the call under an input, `tau` or `atom(M).`")
    })?;
    check_summands(program, &summands)
}

/// The positions of the definitions that `body` calls under no prefix.
fn unguarded_calls(program: &Program, body: Proc) -> Vec<usize> {
    let (mut calls, mut pending) = (Vec::new(), vec![body]);
    while let Some(process) = pending.pop() {
        match &program[process] {
            Form::Call(name) => calls.extend(program.processes.get_index_of(name)),
            form @ (Form::Parallel(_) | Form::Sum(_) | Form::Hiding(..)) => {
                pending.extend(form.parts())
            }
            _ => {}
        }
    }
    calls
}

/// An order in which each item follows all that it uses, or else an item that uses itself.
fn dependencies_first(uses: &[Vec<usize>]) -> Result<Vec<usize>, usize> {
    let (mut order, mut is_started, mut is_done) =
        (Vec::new(), vec![false; uses.len()], vec![false; uses.len()]);
    let mut pending: Vec<(usize, bool)> = (0..uses.len()).rev().map(|item| (item, false)).collect();
    while let Some((item, is_return)) = pending.pop() {
        if is_return {
            is_done[item] = true;
            order.push(item);
        } else if !std::mem::replace(&mut is_started[item], true) {
            pending.push((item, true));
            pending.extend(uses[item].iter().map(|&used| (used, false)));
        } else if !is_done[item] {
            return Err(item);
        }
    }
    Ok(order)
}
