//! A transaction's snapshots, and the paper's rules for one that has started.

use std::rc::Rc;

use super::{Counts, Move, PaperRules, axiom};
use crate::oracle::{self, Log, Ongoing, Outcome, Stuck};
use crate::process::semantics::label::Label;
use crate::process::semantics::tree::Term;
use crate::term::{Expr, Limit, Limits, Operator, Proc, State};

impl PaperRules<'_> {
    /// A known name has its count, and any other has every count that `expr` can tell apart.
    pub(super) fn snapshots(&mut self, expr: Expr, counts: &Counts) -> Result<Vec<State>, Limit> {
        let most = oracle::most_reads(&self.program.terms, &[expr], &mut self.budget)?;
        let mut unknown = most.clone();
        most.counts()
            .filter(|&(name, _)| counts.get(name).is_some())
            .for_each(|(name, _)| unknown.set(name, 0));
        let limits = Limits {
            max_states: self.limits.max_states.max(Limits::DEFAULT.max_states),
            ..self.limits
        };
        let mut snapshots =
            oracle::states(&unknown, limits.states("the number of snapshots of one transaction"))?;
        for (name, held) in
            most.counts().filter_map(|(name, most)| Some((name, counts.get(name)?.min(most))))
        {
            snapshots.iter_mut().for_each(|snapshot| snapshot.set(name, held));
        }
        Ok(snapshots)
    }

    /// The log with which `expr` commits in `snapshot`, if it does.
    pub(super) fn commit(&mut self, expr: Expr, snapshot: &State) -> Result<Option<Log>, Limit> {
        match oracle::run(&self.program.terms, expr, snapshot, &mut self.budget) {
            Ok(Outcome::Commit(log)) => Ok(Some(log)),
            Ok(Outcome::Retry) | Err(Stuck::Open) => Ok(None),
            Err(Stuck::Limit(limit)) => Err(limit),
        }
    }

    pub(super) fn block_moves(
        &mut self,
        atom: Proc,
        snapshot: &State,
        ongoing: &Ongoing,
        counts: &Counts,
    ) -> Result<Vec<Move>, Limit> {
        let axiom = |rule, label, next| axiom(atom, rule, label, next);
        let restart = |rule| axiom(rule, Label::tau(), Rc::new(Term::Thread(atom)));
        Ok(match (ongoing, &self.program[atom]) {
            (Ongoing::Block(Expr::RETRY, _), _) => vec![restart("atRe")],
            (Ongoing::Block(Expr::END, log), &Operator::Atom(_, then)) => {
                let (reads, writes) = (log.reads(), log.writes());
                let commit = axiom(
                    "atOk",
                    Label::Input(reads.names().collect()),
                    self.with_outputs(self.start(then)?, writes.names()),
                );
                std::iter::once(commit)
                    .chain((!counts.surely_hold(&reads)).then(|| restart("atFail")))
                    .collect()
            }
            _ => {
                let pass = |(inner, next)| Move {
                    inner,
                    ..axiom(
                        "atPass",
                        Label::tau(),
                        Rc::new(Term::Running(atom, snapshot.clone(), next)),
                    )
                };
                let steps = ongoing.steps(&self.program.terms, snapshot);
                let depths = steps.iter().map(|(rules, _)| rules.len() as u64);
                self.budget.spend_u64(depths.map(|depth| depth * depth).sum())?;
                steps.into_iter().map(pass).collect()
            }
        })
    }
}
