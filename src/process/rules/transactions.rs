//! The rules for transactions: the paper's five, and the one that serial transactions have instead.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::term::Term;
use super::{Counts, Move, PaperRules, axiom};
use crate::oracle::{self, Log, Ongoing, Outcome, Stuck};
use crate::process::common::{Label, World};
use crate::term::{Bag, Expr, Limit, Limits, Name, Operator, Proc, State};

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
    fn commit(&mut self, expr: Expr, snapshot: &State) -> Result<Option<Log>, Limit> {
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

    /// (atSerial), which is not the paper's: a transaction runs on the present counts and commits,
    /// in one step. Its writes to known names land in that step, and the others become outputs.
    pub(super) fn serial_moves(
        &mut self,
        atom: Proc,
        expr: Expr,
        then: Proc,
        counts: &Counts,
    ) -> Result<Vec<Move>, Limit> {
        let mut commits = BTreeSet::new();
        for snapshot in self.snapshots(expr, counts)? {
            commits.extend(self.commit(expr, &snapshot)?.map(|log| (log.reads(), log.writes())));
        }
        let commit = |(reads, writes): (State, State)| {
            let is_known = |name: &Name| counts.get(*name).is_some();
            let landed: Bag = writes.names().filter(is_known).collect();
            let outputs = writes.names().filter(|name| !is_known(name));
            let (label, next) = (
                Label::Input(reads.names().collect()),
                self.with_outputs(self.start(then)?, outputs),
            );
            Ok(Move { landing: landed.clone(), landed, ..axiom(atom, "atSerial", label, next) })
        };
        commits.into_iter().map(commit).collect()
    }

    /// Whether `term ; store` can do nothing, or nothing but restart transactions for ever.
    pub fn has_ended(&mut self, term: &Rc<Term>, store: &State) -> Result<bool, Limit> {
        let is_restart =
            |step: &Move| ["atSt", "atPass", "atRe", "atFail"].contains(&step.rules[0]);
        let counts = Counts { known: store.counts().collect(), world: World::Closed };
        Ok(self.steps(term, store, World::Closed)?.iter().all(|(step, _)| is_restart(step))
            && !self.can_commit(term, &counts)?)
    }

    /// Whether some transaction commits, now or after a restart, if nothing else moves.
    fn can_commit(&mut self, term: &Term, counts: &Counts) -> Result<bool, Limit> {
        let (atom, under_way) = match term {
            Term::Thread(process) => (*process, None),
            Term::Running(atom, snapshot, _) => (*atom, Some(snapshot.clone())),
            Term::Parallel(parts) => {
                return parts
                    .iter()
                    .try_fold(false, |found, part| Ok(found || self.can_commit(part, counts)?));
            }
            Term::Hiding(body, hidden) => return self.can_commit(body, &counts.under(hidden)),
        };
        let Operator::Atom(expr, _) = self.program[atom] else { return Ok(false) };
        for snapshot in self.snapshots(expr, counts)?.into_iter().chain(under_way) {
            if self.commit(expr, &snapshot)?.is_some_and(|log| counts.surely_hold(&log.reads())) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
