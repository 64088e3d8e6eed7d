//! From a tree to the paper's normal form. Shadowed parts are cut before prefixes are distributed
//! over them, so the cost follows the result and not the full flattening.

use smallvec::{SmallVec, smallvec};

use super::index::Index;
use super::probe::Probe;
use super::prune::prune;
use super::{Branch, list_expr};
use crate::kernel::Inference;
use crate::proof::{Equation, Proof};
use crate::term::{Action, Bag, Budget, Expr, Limit, Limits, Node, Terms};

/// The steps spent on shared parts, and on a tree that is too large to walk in full.
const SHARING_STEPS: u64 = 1_000_000;

/// A list, and the proof that some expression equals it.
pub struct Listed {
    pub list: Vec<Branch>,
    pub equation: Equation,
}

/// The branches of `root`, less the shadowed ones.
pub fn paper_list(terms: &Terms, root: Expr, limits: &Limits) -> Result<Vec<Branch>, Limit> {
    unshadowed_list(terms, root, limits).map(|(list, _)| list)
}

/// The same list, and whether anything was shadowed.
pub fn unshadowed_list(
    terms: &Terms,
    root: Expr,
    limits: &Limits,
) -> Result<(Vec<Branch>, bool), Limit> {
    let Walk { list, hints, .. } = walk(terms, root, &mut Budgets::new(terms, root, limits))?;
    Ok((list, !hints.is_empty()))
}

/// The same list, with its proof.
pub fn paper_form(proof: &mut Proof, root: Expr, limits: &Limits) -> Result<Listed, Limit> {
    let shared = normalise_shared(proof, root, limits);
    let mut budgets = Budgets::new(&proof.terms, shared.right, limits);
    let Listed { list, equation } = flatten(proof, shared.right, &mut budgets)?;
    Ok(Listed { list, equation: proof.trans(shared, equation) })
}

/// Proves `root` equal to itself with `retry` in place of each part that is shadowed.
pub fn without_shadowed(proof: &mut Proof, root: Expr, limits: &Limits) -> Result<Equation, Limit> {
    let shared = normalise_shared(proof, root, limits);
    let mut budgets = Budgets::new(&proof.terms, shared.right, limits);
    let (_, equation) = cut(proof, shared.right, &mut budgets)?;
    Ok(proof.trans(shared, equation))
}

/// Such an equation, with the branches that are left. The time follows the size of `root` as a
/// tree, however large the arena is.
pub(super) fn pruned_form(proof: &mut Proof, root: Expr, limits: &Limits) -> Result<Listed, Limit> {
    let (list, equation) = cut(proof, root, &mut Budgets::full(limits))?;
    Ok(Listed { list, equation })
}

struct Budgets {
    actions: Budget,
    nodes: Budget,
    queries: Budget,
}

impl Budgets {
    fn full(limits: &Limits) -> Budgets {
        Budgets {
            actions: Budget::new(limits.actions("the number of actions in the result")),
            nodes: limits.work("the size of the expression, with its definitions written out,", 2),
            queries: limits.work("the work of finding shadowed branches", 40),
        }
    }

    /// A tree whose full flattening is over the limit has a result only if nearly all of it is
    /// shadowed. That shows soon, so such a tree gets little work, and is refused at once.
    fn new(terms: &Terms, root: Expr, limits: &Limits) -> Budgets {
        let full = Budgets::full(limits);
        let size = terms.size(root);
        let too_much = if size > full.nodes.left() {
            full.nodes.limit()
        } else if size.saturating_mul(size) > limits.max_actions
            && flattened_actions(terms, root) > limits.max_actions
        {
            limits.actions("the number of actions in the flattened expression")
        } else {
            return full;
        };
        let little = |steps_per_node: u64| {
            Budget::of(steps_per_node * (SHARING_STEPS / 4 + terms.len() as u64), too_much.clone())
        };
        Budgets {
            actions: if little(8).left() < limits.max_actions { little(8) } else { full.actions },
            nodes: little(8),
            queries: little(128),
        }
    }
}

/// The actions in all the branches of `root`, shadowed or not.
fn flattened_actions(terms: &Terms, root: Expr) -> u64 {
    let mut totals = vec![(0u64, 0u64); root.index() + 1];
    for expr in terms.subterms([root]) {
        let of = |part: Expr| totals[part.index()];
        totals[expr.index()] = match terms[expr] {
            Node::Retry => (0, 0),
            Node::End | Node::Var(_) => (1, 0),
            Node::Prefix(_, body) => (of(body).0, of(body).1.saturating_add(of(body).0)),
            Node::OrElse(left, right) => {
                (of(left).0.saturating_add(of(right).0), of(left).1.saturating_add(of(right).1))
            }
        };
    }
    let (_branches, actions) = totals[root.index()];
    actions
}

fn flatten(proof: &mut Proof, root: Expr, budgets: &mut Budgets) -> Result<Listed, Limit> {
    let (list, shadowed) = cut(proof, root, budgets)?;
    let flat = list_expr(&mut proof.terms, &list);
    Ok(Listed { list, equation: proof.then(shadowed, Inference::Flatten, flat) })
}

/// The branches that are not shadowed, and the step that cuts the others.
fn cut(
    proof: &mut Proof,
    root: Expr,
    budgets: &mut Budgets,
) -> Result<(Vec<Branch>, Equation), Limit> {
    let Walk { list, cuts, hints } = walk(&proof.terms, root, budgets)?;
    let pruned = prune(&mut proof.terms, root, &cuts);
    Ok((list, proof.by(Inference::Shadow(hints), root, pruned)))
}

struct Walk {
    list: Vec<Branch>,
    /// For each part in the order visited, whether it is shadowed. A part is the root or an
    /// operand of `orElse`.
    cuts: Vec<bool>,
    /// For each shadowed part, a branch that shadows it.
    hints: Vec<u32>,
}

fn walk(terms: &Terms, root: Expr, budgets: &mut Budgets) -> Result<Walk, Limit> {
    let mut walk =
        Walk { list: Vec::with_capacity(8), cuts: Vec::with_capacity(32), hints: Vec::new() };
    let (mut index, mut reads, mut writes) =
        (Index::default(), Probe::default(), SmallVec::<[_; 16]>::new());
    let mut pending: SmallVec<[_; 16]> = smallvec![(root, 0, 0)];
    while let Some((mut expr, read, written)) = pending.pop() {
        reads.truncate(read);
        writes.truncate(written);
        while let Node::Prefix(action, body) = terms[expr] {
            match action {
                Action::Rd(name) => reads.push(name),
                Action::Wt(name) => writes.push(name),
                Action::Var(_) => {
                    unreachable!("a law's action variables are instantiated before it is decided")
                }
            }
            expr = body;
        }
        budgets.nodes.spend(2 + reads.len() - read + writes.len() - written)?;
        let tail = terms[expr].name();
        reads.push_variable(tail);
        let shadow = if expr == Expr::RETRY {
            None
        } else {
            index.any(&walk.list, &reads, walk.list.len(), &mut budgets.queries)?
        };
        walk.cuts.push(shadow.is_some());
        match (shadow, terms[expr]) {
            (Some(position), _) => walk.hints.push(position as u32),
            (None, Node::Retry) => {}
            (None, Node::OrElse(left, right)) => {
                pending.extend([right, left].map(|part| (part, reads.len(), writes.len())))
            }
            (None, _) => {
                budgets.actions.spend(reads.len() + writes.len())?;
                walk.list.push(Branch { reads: reads.bag(), writes: Bag::of(&writes), tail });
                index.insert(&walk.list, walk.list.len() - 1);
            }
        }
    }
    Ok(walk)
}

/// Definitions can make a tree exponential though its normal form is small. If so, this
/// normalises each part that is used twice, innermost first, for as long as that stays cheap.
fn normalise_shared(proof: &mut Proof, root: Expr, limits: &Limits) -> Equation {
    if proof.terms.size(root) <= SHARING_STEPS + 64 * proof.terms.len() as u64 {
        return Equation::refl(root);
    }
    let subterms = proof.terms.subterms([root]);
    let mut uses = vec![0usize; root.index() + 1];
    subterms
        .iter()
        .flat_map(|&expr| proof.terms[expr].children())
        .for_each(|child| uses[child.index()] += 1);
    let allowance = || Budget::new(Limit::fixed("normalising shared parts", SHARING_STEPS));
    let mut budgets = Budgets {
        actions: allowance(),
        nodes: allowance(),
        queries: limits.work("normalising shared parts", 1),
    };
    let mut done = vec![Equation::refl(root); root.index() + 1];
    let mut cheap = true;
    for expr in subterms {
        let mut equation = match proof.terms[expr] {
            Node::Prefix(action, body) => proof.prefix(action, done[body.index()]),
            Node::OrElse(left, right) => proof.or_else(done[left.index()], done[right.index()]),
            _ => Equation::refl(expr),
        };
        if cheap && uses[expr.index()] > 1 {
            match flatten(proof, equation.right, &mut budgets) {
                Ok(listed) => equation = proof.trans(equation, listed.equation),
                Err(_) => cheap = false,
            }
        }
        done[expr.index()] = equation;
    }
    done[root.index()]
}
