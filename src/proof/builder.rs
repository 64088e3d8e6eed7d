//! Proofs under construction.

use rustc_hash::FxHashMap;

use crate::kernel::{Inference, Script, Step, StepId};
use crate::term::{Action, Equality, Expr, Terms};

/// An equation that some [`Proof`] derives.
#[derive(Clone, Copy, Debug)]
pub struct Equation {
    pub left: Expr,
    pub right: Expr,
    /// None when the sides are the same, so that untouched parts cost no step.
    step: Option<StepId>,
}

impl Equation {
    /// `expr = expr`
    pub fn refl(expr: Expr) -> Equation {
        Equation { left: expr, right: expr, step: None }
    }
}

/// An arena, and the steps derived in it so far.
#[derive(Clone, Debug)]
pub struct Proof {
    /// What every step must keep.
    pub equality: Equality,
    pub terms: Terms,
    steps: Vec<Step>,
    labels: FxHashMap<StepId, String>,
}

/// A finished proof.
#[derive(Clone, Debug)]
pub struct Proved {
    pub script: Script,
    /// Steps that a derivation shows as one line, under this name.
    pub(super) labels: FxHashMap<StepId, String>,
}

impl Proof {
    /// A proof with no steps yet.
    pub fn new(terms: Terms, equality: Equality) -> Proof {
        Proof { equality, terms, steps: Vec::new(), labels: FxHashMap::default() }
    }

    /// `left = right`, by `rule`.
    pub fn by(&mut self, rule: Inference, left: Expr, right: Expr) -> Equation {
        if left == right {
            return Equation::refl(left);
        }
        self.steps.push(Step { left, right, rule });
        Equation { left, right, step: Some(self.steps.len() - 1) }
    }

    /// The equation reversed.
    pub fn sym(&mut self, equation: Equation) -> Equation {
        equation
            .step
            .map_or(equation, |step| self.by(Inference::Sym(step), equation.right, equation.left))
    }

    /// One equation after the other.
    pub fn trans(&mut self, first: Equation, second: Equation) -> Equation {
        debug_assert_eq!(first.right, second.left);
        match (first.step, second.step) {
            (None, _) => second,
            (_, None) => first,
            (Some(a), Some(b)) => self.by(Inference::Trans(a, b), first.left, second.right),
        }
    }

    /// `M = N`, from `M = M'`, `M' = N'` and `N = N'`.
    pub fn meet(&mut self, from: Equation, between: Equation, to: Equation) -> Equation {
        let (there, back) = (self.trans(from, between), self.sym(to));
        self.trans(there, back)
    }

    /// `equation`, and then one step by `rule` to `right`.
    pub fn then(&mut self, equation: Equation, rule: Inference, right: Expr) -> Equation {
        let step = self.by(rule, equation.right, right);
        self.trans(equation, step)
    }

    /// The equation under `action`.
    pub fn prefix(&mut self, action: Action, body: Equation) -> Equation {
        let left = self.terms.prefix(action, body.left);
        let Some(step) = body.step else { return Equation::refl(left) };
        let right = self.terms.prefix(action, body.right);
        self.by(Inference::Prefix(step), left, right)
    }

    /// The two equations on the two sides of an `orElse`.
    pub fn or_else(&mut self, first: Equation, second: Equation) -> Equation {
        let left = self.terms.or_else(first.left, second.left);
        let right = self.terms.or_else(first.right, second.right);
        if left == right {
            return Equation::refl(left);
        }
        let rule = Inference::OrElse(self.step_of(first), self.step_of(second));
        self.by(rule, left, right)
    }

    /// Has a derivation show `equation` as one line called `name`.
    pub fn label(&mut self, equation: Equation, name: &str) -> Equation {
        self.labels.extend(equation.step.map(|step| (step, name.to_owned())));
        equation
    }

    fn step_of(&mut self, equation: Equation) -> StepId {
        equation.step.unwrap_or_else(|| {
            self.steps.push(Step {
                left: equation.left,
                right: equation.right,
                rule: Inference::Refl,
            });
            self.steps.len() - 1
        })
    }

    /// The certificate of `goal`, with only the steps that it needs.
    pub fn finish(mut self, goal: Equation) -> Proved {
        let last = self.step_of(goal);
        let mut needed = vec![false; self.steps.len()];
        needed[last] = true;
        for id in (0..=last).rev() {
            if needed[id] {
                premises(&mut self.steps[id].rule).for_each(|premise| needed[*premise] = true);
            }
        }
        let mut renumbered = vec![0; self.steps.len()];
        let mut steps = Vec::new();
        for (id, mut step) in self.steps.into_iter().enumerate().filter(|&(id, _)| needed[id]) {
            premises(&mut step.rule).for_each(|premise| *premise = renumbered[*premise]);
            renumbered[id] = steps.len();
            steps.push(step);
        }
        let labels = self
            .labels
            .into_iter()
            .filter(|&(id, _)| needed[id])
            .map(|(id, name)| (renumbered[id], name))
            .collect();
        Proved {
            script: Script {
                equality: self.equality,
                terms: self.terms,
                steps,
                left: goal.left,
                right: goal.right,
            },
            labels,
        }
    }
}

impl From<Script> for Proved {
    fn from(script: Script) -> Proved {
        Proved { script, labels: FxHashMap::default() }
    }
}

impl Proved {
    /// The same proof, with each instance of a law replaced by what `lemma` derives for it.
    pub fn replace_laws<E>(
        self,
        mut lemma: impl FnMut(&mut Proof, usize, Expr, Expr) -> Result<Equation, E>,
    ) -> Result<Proved, E> {
        let Script { equality, terms, steps, .. } = self.script;
        let mut proof = Proof::new(terms, equality);
        let mut done: Vec<Equation> = Vec::new();
        for (id, Step { left, right, mut rule }) in steps.into_iter().enumerate() {
            premises(&mut rule).for_each(|premise| *premise = proof.step_of(done[*premise]));
            let equation = match rule {
                Inference::Law(law) => lemma(&mut proof, law, left, right)?,
                rule => proof.by(rule, left, right),
            };
            done.push(self.labels.get(&id).map_or(equation, |name| proof.label(equation, name)));
        }
        Ok(proof.finish(*done.last().expect("a finished proof has a step")))
    }
}

fn premises(rule: &mut Inference) -> impl Iterator<Item = &mut StepId> {
    let cited = match rule {
        Inference::Sym(premise) | Inference::Prefix(premise) => [Some(premise), None],
        Inference::Trans(first, second) | Inference::OrElse(first, second) => {
            [Some(first), Some(second)]
        }
        _ => [None, None],
    };
    cited.into_iter().flatten()
}
