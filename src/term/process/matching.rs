//! Whether two processes, each in a program of its own, are the same term.
//!
//! It never prints, so it can judge the printers.

use rustc_hash::FxHashSet;

use super::value::Process;
use super::{Operator, Proc, Program, Summand};
use crate::term::{Action, Expr, Name, Node};

/// The names of a definition in the one program and in the other.
pub type Counterparts = [Name; 2];

/// Where two terms differ: in the bodies of these definitions, or outside any.
#[derive(Debug)]
pub struct Difference(pub Option<Counterparts>);

/// Succeeds if the two are the same but for what definitions are called, and `may_correspond`
/// accepts the names of each two that are called in the same place. Returns those.
pub fn same_term(
    [one, other]: [&Process; 2],
    may_correspond: impl Fn(&str, &str) -> bool,
) -> Result<Vec<Counterparts>, Difference> {
    let programs = [&*one.program, &*other.program];
    let mut matcher = Matcher { programs, same_exprs: FxHashSet::default() };
    let (mut seen, mut counterparts) = (FxHashSet::default(), Vec::new());
    // Each body is finished before the next begins, so the outermost difference is the one found.
    let (mut pending, mut entered) = (vec![[one.root, other.root]], 0usize);
    loop {
        let within = entered.checked_sub(1).map(|last| counterparts[last]);
        while let Some(pair) = pending.pop() {
            if !seen.insert(pair) {
                continue;
            }
            let forms = [&programs[0][pair[0]], &programs[1][pair[1]]];
            if let [&Operator::Call(a), &Operator::Call(b)] = forms
                && may_correspond(&programs[0].terms.names[a], &programs[1].terms.names[b])
            {
                counterparts.push([a, b]);
            } else if matcher.same_operator(forms) {
                let [parts, others] = forms.map(Operator::parts);
                pending.extend(parts.into_iter().zip(others).map(<[Proc; 2]>::from));
            } else {
                return Err(Difference(within));
            }
        }
        let Some([a, b]) = counterparts.get(entered) else { return Ok(counterparts) };
        pending.push([programs[0].processes[a], programs[1].processes[b]]);
        entered += 1;
    }
}

struct Matcher<'a> {
    programs: [&'a Program; 2],
    /// Those that have been compared. One difference ends the whole comparison.
    same_exprs: FxHashSet<(Expr, Expr)>,
}

impl Matcher<'_> {
    /// Whether they agree in all but their parts, and are no calls.
    fn same_operator(&mut self, forms: [&Operator; 2]) -> bool {
        use Operator::*;
        match forms {
            [Nil, Nil] | [Tau(_), Tau(_)] => true,
            [Output(a), Output(b)]
            | [Input(a, _), Input(b, _)]
            | [Replicated(a, _), Replicated(b, _)] => self.same_name(*a, *b),
            [Atom(a, _), Atom(b, _)] => self.same_expr(*a, *b),
            [Stm(a), Stm(b)] => {
                (&a.transaction, &a.binds) == (&b.transaction, &b.binds)
                    && pairwise(&a.then, &b.then, |a, b| a.0 == b.0)
            }
            [Parallel(a), Parallel(b)] | [Sum(a), Sum(b)] => a.len() == b.len(),
            [Hiding(_, a), Hiding(_, b)] => {
                pairwise(a, b, |a, b| self.same_name(a.0, b.0) && a.1 == b.1)
            }
            [
                Preemptive { summands: a, replicated },
                Preemptive { summands: b, replicated: also },
            ] => {
                let same_join = |a: &Summand, b: &Summand| {
                    pairwise(&a.join, &b.join, |a, b| self.same_action(*a, *b))
                };
                replicated == also && pairwise(a, b, same_join)
            }
            _ => false,
        }
    }

    fn same_expr(&mut self, one: Expr, other: Expr) -> bool {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            if !self.same_exprs.insert((one, other)) {
                continue;
            }
            let (one, other) = (self.programs[0].terms[one], self.programs[1].terms[other]);
            let agree = match (one, other) {
                (Node::End, Node::End) | (Node::Retry, Node::Retry) => true,
                (Node::OrElse(..), Node::OrElse(..)) => true,
                (Node::Prefix(a, _), Node::Prefix(b, _)) => self.same_action(a, b),
                _ => false,
            };
            if !agree {
                return false;
            }
            pending.extend(one.children().zip(other.children()));
        }
        true
    }

    fn same_action(&self, one: Action, other: Action) -> bool {
        one.on(other.name()) == other && self.same_name(one.name(), other.name())
    }

    fn same_name(&self, one: Name, other: Name) -> bool {
        self.programs[0].terms.names[one] == self.programs[1].terms.names[other]
    }
}

fn pairwise<T>(ones: &[T], others: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
    ones.len() == others.len() && ones.iter().zip(others).all(|(one, other)| same(one, other))
}
