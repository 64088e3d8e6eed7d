//! How each choice of engine gets from an expression to the form that was asked for.

use super::options::{Drawing, Engine, Form, Request, Worker};
use crate::branches::{
    self, Branch, Row, equate_lists, list_expr, minimal_list, paper_form, paper_list, smaller_tree,
};
use crate::egraph::{self, Goal, RewriteSet, Session, StageReport, with_session};
use crate::kernel::Inference;
use crate::laws::Unanswered;
use crate::proof::{Equation, Proof};
use crate::term::{Expr, Limit, Limits};

/// `auto` gives inputs of up to this many nodes to the e-graph.
const AUTO_SIZE: u64 = 400;
/// The same for the stages that do not saturate, and look for small trees or short derivations.
pub(super) const TYPED_SIZE: u64 = 300;
/// Under `auto` the e-graph gets one part in this many of the budget: the direct engine can finish.
pub(super) const AUTO_SHARE: u64 = 20;

/// What an engine got to, before the kernel has seen it.
pub(super) struct Reached {
    pub equation: Equation,
    pub minimal: bool,
    pub worker: Worker,
    pub spent: Option<Limit>,
}

/// The list that was asked for, found without a proof.
struct Target {
    list: Vec<Branch>,
    expr: Expr,
    unproved: Option<Limit>,
}

/// One normalisation in progress.
pub(super) struct Normalising<'a> {
    pub proof: Proof,
    pub request: &'a Request<'a>,
    pub stages: Vec<StageReport>,
    /// The lower bound of a search for the minimal form that gave up.
    pub fewest_branches: Option<usize>,
}

impl Normalising<'_> {
    fn limits(&self) -> Limits {
        self.request.options.limits
    }

    fn goal(&self) -> Goal {
        if self.request.options.form == Form::Paper { Goal::Paper } else { Goal::Minimal }
    }

    /// The minimal form of `list`, or an equal list and the limit that ended the search.
    fn minimised(&mut self, list: &[Branch]) -> Result<(Vec<Branch>, Option<Limit>), Limit> {
        let minimised = minimal_list(list, self.proof.equality, &self.limits())?;
        self.fewest_branches = minimised.unproved.as_ref().map(|unproved| unproved.fewest_branches);
        Ok((minimised.list, minimised.unproved.map(|unproved| unproved.limit)))
    }

    fn target(&mut self, root: Expr) -> Result<Target, Limit> {
        let limits = self.limits();
        let (mut list, mut unproved) = (paper_list(&self.proof.terms, root, &limits)?, None);
        if self.goal() == Goal::Minimal {
            (list, unproved) = self.minimised(&list)?;
        }
        Ok(Target { expr: list_expr(&mut self.proof.terms, &list), list, unproved })
    }

    /// Runs `stages` on `start`, with one `share` of the budget. Also returns a limit it reached.
    fn saturate(
        &mut self,
        start: Expr,
        share: u64,
        stages: impl FnOnce(&mut Session) -> Result<Equation, Unanswered> + Send,
    ) -> Result<(Equation, Option<Limit>), Unanswered> {
        let limits = Limits { max_steps: self.limits().max_steps / share, ..self.limits() };
        let rules = self.request.rules.unwrap_or_else(|| RewriteSet::builtin(self.proof.equality));
        with_session(&mut self.proof, rules, &[start], &limits, |session| {
            session.is_recording = self.request.drawing != Drawing::None;
            let equation = stages(session)?;
            self.stages.append(&mut session.reports);
            Ok((equation, session.spent.take()))
        })
    }

    pub fn direct(&mut self, root: Expr) -> Result<Reached, Unanswered> {
        let limits = self.limits();
        let paper = paper_form(&mut self.proof, root, &limits)?;
        let (mut equation, mut spent) = (paper.equation, None);
        if self.goal() == Goal::Minimal {
            let list;
            (list, spent) = self.minimised(&paper.list)?;
            if list != paper.list {
                let expr = list_expr(&mut self.proof.terms, &list);
                equation = self.finish(equation, &paper.list, (&list, expr))?;
            }
        }
        Ok(Reached { equation, minimal: spent.is_none(), worker: Worker::Direct, spent })
    }

    /// Extends `equation`, which ends in `list`, to `target`.
    fn finish(
        &mut self,
        equation: Equation,
        list: &[Branch],
        target: (&[Branch], Expr),
    ) -> Result<Equation, Unanswered> {
        let limits = self.limits();
        let rest = equate_lists(&mut self.proof, (list, equation.right), target, &limits)?;
        Ok(self.proof.trans(
            equation,
            rest.map_err(|_| {
                Unanswered::Internal("the minimal form differs from the input".to_owned())
            })?,
        ))
    }

    pub fn egraph_alone(&mut self, root: Expr) -> Result<Reached, Unanswered> {
        let goal = self.goal();
        let (equation, spent) =
            self.saturate(root, 1, |session| egraph::normalise(session, root, goal))?;
        // The direct engine only judges here: it says whether the e-graph got there.
        let target = self.target(root)?;
        let arrived = equation.right == target.expr && target.unproved.is_none();
        Ok(Reached {
            equation,
            minimal: arrived,
            worker: Worker::Egraph,
            spent: spent.or(target.unproved).filter(|_| !arrived),
        })
    }

    pub fn auto(&mut self, root: Expr) -> Result<Reached, Unanswered> {
        if self.proof.terms.size(root) > AUTO_SIZE {
            return self.direct(root);
        }
        let (goal, limits, target) = (self.goal(), self.limits(), self.target(root)?);
        let (mut equation, _) =
            self.saturate(root, AUTO_SHARE, |session| egraph::normalise(session, root, goal))?;
        let worker = if equation.right == target.expr { Worker::Egraph } else { Worker::Both };
        if worker == Worker::Both {
            let paper = paper_form(&mut self.proof, equation.right, &limits)?;
            equation = self.proof.trans(equation, paper.equation);
            equation = self.finish(equation, &paper.list, (&target.list, target.expr))?;
        }
        Ok(Reached { equation, minimal: target.unproved.is_none(), worker, spent: target.unproved })
    }

    /// Starts the e-graph from the input and from the minimal form, lets the direct engine go on
    /// from where it stops, and keeps the smaller result.
    pub fn factored(&mut self, root: Expr) -> Result<Reached, Unanswered> {
        let insists = self.request.options.engine == Engine::Egraph || self.request.rules.is_some();
        let (mut starts, limits) = (vec![(Equation::refl(root), Worker::Egraph)], self.limits());
        if self.request.rules.is_none() {
            let minimal = self.auto(root)?;
            let list = paper_list(&self.proof.terms, minimal.equation.right, &limits)?;
            let tree = branches::factor(&mut self.proof.terms, list.iter().map(Row::of).collect());
            starts.push((
                self.proof.then(minimal.equation, Inference::Flatten, tree),
                minimal.worker,
            ));
        }
        let mut results = Vec::new();
        for (mut equation, mut worker) in starts {
            let size = self.proof.terms.size(equation.right);
            if size <= if insists { egraph::MAX_NODES } else { TYPED_SIZE }
                || self.request.rules.is_some()
            {
                equation = self
                    .saturate(equation.right, AUTO_SHARE, |session| {
                        egraph::factor(session, equation)
                    })?
                    .0;
                worker = if worker == Worker::Direct { Worker::Both } else { worker };
            } else {
                worker = Worker::Direct;
            }
            while self.request.rules.is_none()
                && let Some(step) = smaller_tree(&mut self.proof, equation.right, true, &limits)?
            {
                equation = self.proof.trans(equation, step);
                worker = if worker == Worker::Egraph { Worker::Both } else { worker };
            }
            results.push((equation, worker));
        }
        let sizes = self.proof.terms.sizes();
        let (equation, worker) = results
            .into_iter()
            .min_by_key(|(equation, _)| sizes[equation.right.index()])
            .expect("the input is one start");
        Ok(Reached { equation, minimal: false, worker, spent: None })
    }
}
