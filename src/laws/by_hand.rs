//! Derivations in the order that a careful person takes: what is local first, then `dist`, then
//! the list rules, and each law everywhere at once.
//!
//! An engine finds its steps in whatever order suits it. So the equation is derived again in this
//! order, the kernel checks that too, and the reader gets the shorter of the two.

use super::builtin::{builtin, builtin_for};
use super::decide::checked;
use super::unanswered::Unanswered;
use crate::branches::{equate, equate_lists, paper_list, without_shadowed};
use crate::proof::{Chain, Equation, Proof, Proved};
use crate::term::{Action, Equality, Expr, Limits, Node, Terms};

/// Larger sides are not derived again. This bounds the recursion here, and the cost of `dist`.
const MAX_NODES: u64 = 1_000;

/// One law, used at the top of a term for as long as it applies.
type Pass = (&'static str, fn(&mut Terms, Expr) -> Expr);

const RETRY_LAWS: [Pass; 3] = [
    ("absRt1", |terms, expr| match terms[expr] {
        Node::Prefix(_, Expr::RETRY) => Expr::RETRY,
        _ => expr,
    }),
    ("absRt2l", |terms, expr| match terms[expr] {
        Node::OrElse(Expr::RETRY, other) => other,
        _ => expr,
    }),
    ("absRt2r", |terms, expr| match terms[expr] {
        Node::OrElse(other, Expr::RETRY) => other,
        _ => expr,
    }),
];

/// Special cases of `shadow`, which give a line their name if they do all that it does.
const ABSORBING: [Pass; 2] = [
    ("absEnd", |terms, expr| match terms[expr] {
        Node::OrElse(Expr::END, _) => Expr::END,
        _ => expr,
    }),
    ("idem", |terms, expr| match terms[expr] {
        Node::OrElse(first, rest) if terms.alternatives_of(rest)[0] == first => rest,
        Node::OrElse(first, second) if first == second => first,
        _ => expr,
    }),
];

const COMM: Pass = ("comm", |terms, expr| {
    let (mut actions, rest) = terms.leading_actions(expr);
    if actions.is_sorted() {
        return expr;
    }
    actions.sort_unstable();
    terms.prefixes(actions.into_iter(), rest)
});

const ABS_RW: Pass = ("absRw", |terms, expr| {
    let Node::OrElse(first, Expr::END) = terms[expr] else { return expr };
    let (actions, rest) = terms.leading_actions(first);
    let puts_back = matches!(actions[..], [Action::Rd(a), Action::Wt(b)] if a == b);
    if puts_back && rest == Expr::END { Expr::END } else { expr }
});

const DIST: Pass = ("dist", distribute);

fn distribute(terms: &mut Terms, expr: Expr) -> Expr {
    let Node::Prefix(action, body) = terms[expr] else { return expr };
    let Node::OrElse(left, right) = terms[body] else { return expr };
    let [left, right] = [left, right].map(|operand| {
        let prefixed = terms.prefix(action, operand);
        distribute(terms, prefixed)
    });
    terms.or_else(left, right)
}

/// The choices that can save a line, or cost one.
#[derive(Clone, Copy)]
struct Plan {
    /// Whether dead parts go before `retry` is tidied away, inside them too.
    shadow_first: bool,
    with_abs_rw: bool,
}

/// The shortest derivation that is found for the equation of `proved`, from the built-in laws.
pub fn derivation(proved: &Proved, limits: &Limits) -> Result<Chain, Unanswered> {
    let script = &proved.script;
    let lay_out =
        |proved| Chain::of(proved, builtin(), (builtin_for(script.equality), true), limits);
    let own = lay_out(proved);
    let is_plain = |chain: &Chain| chain.lines.iter().all(|line| line.rule != "flatten");
    if own.as_ref().is_ok_and(|chain| chain.lines.len() <= 1 && is_plain(chain))
        || script.terms.size(script.left).max(script.terms.size(script.right)) > MAX_NODES
    {
        return Ok(own?);
    }
    let mut candidates = Vec::new();
    for (shadow_first, with_abs_rw) in [(false, true), (true, true), (false, false), (true, false)]
    {
        if !with_abs_rw || script.equality == Equality::Effects {
            match derive(proved, Plan { shadow_first, with_abs_rw }, limits) {
                Err(Unanswered::Limit(_)) => {}
                candidate => candidates.push(candidate?),
            }
        }
    }
    let chains = candidates.iter().filter_map(|candidate| lay_out(candidate).ok());
    let best = chains.chain(own.clone()).min_by_key(|chain| (!is_plain(chain), chain.lines.len()));
    Ok(best.map_or(own, Ok)?)
}

/// Takes both sides to lists, and joins those by the list rules.
fn derive(proved: &Proved, plan: Plan, limits: &Limits) -> Result<Proved, Unanswered> {
    let script = &proved.script;
    let sides = [script.left, script.right].map(|side| (&script.terms, side));
    let (terms, [left, right]) = Terms::gather(sides);
    let mut hand = Hand { proof: Proof::new(terms, script.equality), limits };
    let (from, to) = (hand.list(left, plan)?, hand.list(right, plan)?);
    let mut proof = hand.proof;
    let first = paper_list(&proof.terms, from.right, limits)?;
    let second = paper_list(&proof.terms, to.right, limits)?;
    let mut between = equate_lists(&mut proof, (&first, from.right), (&second, to.right), limits)?
        .map_err(|_| Unanswered::Internal("a derivation changed the meaning".to_owned()))?;
    if first == second {
        between = proof.label(between, "ass");
    }
    let equation = proof.meet(from, between, to);
    checked(proof.finish(equation), (left, right), builtin(), limits)
}

struct Hand<'a> {
    proof: Proof,
    limits: &'a Limits,
}

impl Hand<'_> {
    /// From `root` to its branches, however nested, with none shadowed.
    fn list(&mut self, root: Expr, plan: Plan) -> Result<Equation, Unanswered> {
        let mut equation = Equation::refl(root);
        if plan.shadow_first {
            equation = self.shadow(equation)?;
        }
        while let Some(law) = RETRY_LAWS.into_iter().find(|&law| self.applies(law, equation.right))
        {
            equation = self.pass(equation, law)?;
        }
        equation = self.shadow(equation)?;
        if plan.with_abs_rw {
            let sorted = self.everywhere(COMM, equation.right);
            if !self.applies(ABS_RW, equation.right) && self.applies(ABS_RW, sorted) {
                equation = self.pass(equation, COMM)?;
            }
            equation = self.pass(equation, ABS_RW)?;
        }
        equation = self.pass(equation, DIST)?;
        self.pass(equation, COMM)
    }

    fn everywhere(&mut self, (_, rewrite): Pass, root: Expr) -> Expr {
        self.proof.terms.rewritten(root, rewrite)
    }

    fn applies(&mut self, law: Pass, root: Expr) -> bool {
        self.everywhere(law, root) != root
    }

    fn pass(&mut self, equation: Equation, law: Pass) -> Result<Equation, Unanswered> {
        let result = self.everywhere(law, equation.right);
        self.line(equation, law.0, result)
    }

    fn shadow(&mut self, equation: Equation) -> Result<Equation, Unanswered> {
        let root = equation.right;
        let cut = without_shadowed(&mut self.proof, root, self.limits)?.right;
        let result = close_gaps(&mut self.proof.terms, root, cut).expect("one part always stays");
        let special = ABSORBING.into_iter().find(|&law| self.everywhere(law, root) == result);
        self.line(equation, special.map_or("shadow", |(name, _)| name), result)
    }

    /// `equation`, and then one line called `name` to `result`.
    fn line(
        &mut self,
        equation: Equation,
        name: &str,
        result: Expr,
    ) -> Result<Equation, Unanswered> {
        let step = equate(&mut self.proof, equation.right, result, self.limits)?
            .map_err(|_| Unanswered::Internal(format!("a use of {name} is false")))?;
        let step = self.proof.label(step, name);
        Ok(self.proof.trans(equation, step))
    }
}

/// `whole` without the parts that are `retry` only in `cut`. None if nothing is left.
fn close_gaps(terms: &mut Terms, whole: Expr, cut: Expr) -> Option<Expr> {
    match (terms[whole], terms[cut]) {
        _ if whole == cut => Some(whole),
        (Node::Prefix(action, body), Node::Prefix(_, left_over)) => {
            close_gaps(terms, body, left_over).map(|body| terms.prefix(action, body))
        }
        (Node::OrElse(m1, m2), Node::OrElse(n1, n2)) => {
            let kept = [close_gaps(terms, m1, n1), close_gaps(terms, m2, n2)];
            kept.into_iter().flatten().reduce(|left, right| terms.or_else(left, right))
        }
        _ => None,
    }
}
