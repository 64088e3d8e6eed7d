//! The rules for ongoing expressions, (ARdOk) to (AOR), applied at the leftmost redex.

use super::Stuck;
use crate::term::{Action, Budget, Equality, Expr, Node, State, Terms};

/// A rule of the paper's table for ongoing atomic expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::upper_case_acronyms, reason = "the paper's names")]
pub enum Rule {
    /// A read finds a copy that the log has not taken.
    ARdOk,
    /// A read finds none, and the block becomes `retry`.
    ARdF,
    /// A write is logged.
    AWr,
    /// An `orElse` starts both sides on the same state and log.
    AOI,
    /// A left side that retries gives way to the right.
    AOF,
    /// A left side that ends discards the right.
    AOE,
    /// The left side takes a step.
    AOL,
    /// The right side takes a step.
    AOR,
}

/// A log δ.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Log(pub Vec<Action>);

impl Log {
    /// RD(δ)
    pub fn reads(&self) -> State {
        self.0
            .iter()
            .filter(|action| matches!(action, Action::Rd(_)))
            .map(|action| action.name())
            .collect()
    }

    /// WT(δ)
    pub fn writes(&self) -> State {
        self.0
            .iter()
            .filter(|action| matches!(action, Action::Wt(_)))
            .map(|action| action.name())
            .collect()
    }

    /// σ ∖ RD(δ) ⊎ WT(δ), for a state that holds the reads.
    pub fn after(&self, state: &State) -> State {
        let mut after = state.clone();
        for &action in &self.0 {
            match action {
                Action::Rd(name) => after.take(name),
                Action::Wt(name) => after.put(name),
                Action::Var(_) => unreachable!("no rule logs an action variable"),
            }
        }
        after
    }
}

/// How an expression ends in one state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Retry,
    Commit(Log),
}

impl Outcome {
    /// The state after a commit. Two outcomes are weakly equivalent when these are equal.
    pub fn after(&self, state: &State) -> Option<State> {
        match self {
            Outcome::Retry => None,
            Outcome::Commit(log) => Some(log.after(state)),
        }
    }

    /// Whether `equality` takes two outcomes in `state` to be the same.
    pub fn agrees_with(&self, other: &Outcome, state: &State, equality: Equality) -> bool {
        match (self, other, equality) {
            (Outcome::Commit(log), Outcome::Commit(other), Equality::Logs) => {
                log.reads() == other.reads() && log.writes() == other.writes()
            }
            _ => self.after(state) == other.after(state),
        }
    }
}

/// The ongoing expression `((A orElse B_n) ... orElse B_1)`, where only the block A has moved.
///
/// (AOR) lets a waiting block move too. That cannot change the outcome, so this machine never does.
pub struct Machine<'a> {
    terms: &'a Terms,
    state: &'a State,
    expr: Expr,
    log: Vec<Action>,
    /// RD(log), kept beside the log so that a step does not cost the log's length.
    taken: State,
    /// The blocks B_1 to B_n. The log of each is the start of A's, of this length.
    waiting: Vec<(Expr, usize)>,
}

impl<'a> Machine<'a> {
    /// The block (M)σ;ε.
    pub fn new(terms: &'a Terms, expr: Expr, state: &'a State) -> Machine<'a> {
        Machine {
            terms,
            state,
            expr,
            log: Vec::new(),
            taken: State::default(),
            waiting: Vec::new(),
        }
    }

    /// The blocks from left to right, each with its log.
    pub fn blocks(&self) -> impl Iterator<Item = (Expr, &[Action])> {
        let waiting = self.waiting.iter().rev().map(|&(expr, length)| (expr, &self.log[..length]));
        std::iter::once((self.expr, &self.log[..])).chain(waiting)
    }

    /// Takes a step, if there is one. Returns its axiom, and (AOL) if that lifted it to the top.
    pub fn step(&mut self) -> Result<Option<(Rule, Option<Rule>)>, Stuck> {
        let mut depth = self.waiting.len();
        let axiom = match self.terms[self.expr] {
            Node::Var(_) | Node::Prefix(Action::Var(_), _) => return Err(Stuck::Open),
            Node::Prefix(Action::Rd(name), body)
                if self.taken.count(name) < self.state.count(name) =>
            {
                self.taken.put(name);
                self.log.push(Action::Rd(name));
                self.expr = body;
                Rule::ARdOk
            }
            Node::Prefix(Action::Rd(_), _) => {
                self.expr = Expr::RETRY;
                Rule::ARdF
            }
            Node::Prefix(write @ Action::Wt(_), body) => {
                self.log.push(write);
                self.expr = body;
                Rule::AWr
            }
            Node::OrElse(left, right) => {
                self.waiting.push((right, self.log.len()));
                self.expr = left;
                Rule::AOI
            }
            Node::Retry => {
                let Some((right, length)) = self.waiting.pop() else { return Ok(None) };
                for action in self.log.drain(length..) {
                    if let Action::Rd(name) = action {
                        self.taken.take(name);
                    }
                }
                self.expr = right;
                depth -= 1;
                Rule::AOF
            }
            Node::End => {
                let Some(_) = self.waiting.pop() else { return Ok(None) };
                depth -= 1;
                Rule::AOE
            }
        };
        Ok(Some((axiom, (depth > 0).then_some(Rule::AOL))))
    }
}

/// Runs `expr` in `state` until no rule applies.
pub fn run(
    terms: &Terms,
    expr: Expr,
    state: &State,
    budget: &mut Budget,
) -> Result<Outcome, Stuck> {
    let mut machine = Machine::new(terms, expr, state);
    budget.spend(1)?;
    while machine.step()?.is_some() {
        budget.spend(1)?;
    }
    Ok(if machine.expr == Expr::END { Outcome::Commit(Log(machine.log)) } else { Outcome::Retry })
}
