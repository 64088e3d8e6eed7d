//! The list rules. A *branch* of an expression is a path from its root to `end` or to a variable,
//! with the order of its actions forgotten. Branches are numbered from 0, left to right.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fault::{Fault, require};
use crate::term::{Action, Budget, Expr, Name, Node, Terms};

/// A bag of names, sorted, with repeats.
type Sorted = SmallVec<[Name; 4]>;

#[derive(PartialEq, Eq)]
struct Path {
    reads: Sorted,
    writes: Sorted,
    /// `end` or a variable.
    tail: Expr,
}

/// Charged for each branch that is stored, so that the budget bounds memory too.
const BRANCH_COST: usize = 12;
const ACTION_VARIABLE: Fault = Fault::Wrong("an action is neither a read nor a write");

/// Both sides have the same branches, in the same order.
pub(super) fn flatten(
    terms: &Terms,
    left: Expr,
    right: Expr,
    budget: &mut Budget,
) -> Result<(), Fault> {
    let list = branches(terms, left, budget)?;
    has_branches(terms, right, list.iter(), budget)
}

/// The right side is the left with some parts replaced by `retry`. Wherever such a part could
/// commit, an earlier branch of the right side, named by the next hint, has already done so.
pub(super) fn shadow(
    terms: &Terms,
    left: Expr,
    right: Expr,
    hints: &[u32],
    budget: &mut Budget,
) -> Result<(), Fault> {
    let mut hints = hints.iter();
    let mut earlier: Vec<(Sorted, Expr)> = Vec::new();
    // The reads on the way to the current part, in order and counted.
    let mut reads: Vec<Name> = Vec::new();
    let mut counts: FxHashMap<Name, usize> = FxHashMap::default();
    let mut pending = vec![(left, right, 0)];
    while let Some((old, new, depth)) = pending.pop() {
        budget.spend(1)?;
        for name in reads.drain(depth..) {
            match counts.get_mut(&name) {
                Some(count) if *count > 1 => *count -= 1,
                _ => drop(counts.remove(&name)),
            }
        }
        if let Node::Prefix(Action::Rd(name), _) = terms[old] {
            reads.push(name);
            *counts.entry(name).or_default() += 1;
        }
        match (terms[old], terms[new]) {
            (Node::Prefix(Action::Var(_), _), _) => return Err(ACTION_VARIABLE),
            (Node::Retry, Node::Retry) => {}
            // The reads that a replaced part starts with count towards shadowing it.
            (Node::Prefix(_, body), Node::Retry) => pending.push((body, new, reads.len())),
            (_, Node::Retry) => {
                let hint = *hints.next().ok_or(Fault::Wrong("a dropped part has no hint"))?;
                let (guard, tail) = earlier
                    .get(hint as usize)
                    .ok_or(Fault::Wrong("a hint names no earlier branch"))?;
                budget.spend(guard.len())?;
                require(
                    *tail == Expr::END || *tail == old,
                    "the earlier branch ends in another variable",
                )?;
                let is_read =
                    |run: &[Name]| counts.get(&run[0]).is_some_and(|&count| count >= run.len());
                require(
                    guard.chunk_by(Name::eq).all(is_read),
                    "the earlier branch reads more than the dropped part",
                )?;
            }
            (Node::Prefix(a, m), Node::Prefix(b, n)) if a == b => pending.push((m, n, reads.len())),
            (Node::OrElse(m1, m2), Node::OrElse(n1, n2)) => {
                pending.extend([(m2, n2, depth), (m1, n1, depth)])
            }
            (Node::End | Node::Var(_), _) if old == new => {
                budget.spend(BRANCH_COST + reads.len())?;
                earlier.push((sorted(&[&reads]), old));
            }
            _ => return Err(Fault::Wrong("the sides differ by more than parts replaced by retry")),
        }
    }
    require(hints.next().is_none(), "there are more hints than dropped parts")
}

/// Each dropped branch has the effect of the next branch that is kept, and reads at least as much.
pub(super) fn refine(
    terms: &Terms,
    left: Expr,
    right: Expr,
    dropped: &[u32],
    budget: &mut Budget,
) -> Result<(), Fault> {
    let list = branches(terms, left, budget)?;
    let mut dropped = dropped.iter().rev().peekable();
    let mut kept: Vec<&Path> = Vec::new();
    for (position, branch) in list.iter().enumerate().rev() {
        if dropped.next_if(|&&hint| hint as usize == position).is_none() {
            kept.push(branch);
            continue;
        }
        let next = kept.last().ok_or(Fault::Wrong("no branch follows a dropped one"))?;
        budget.spend(next.reads.len() + next.writes.len())?;
        require(same_effect(branch, next), "a dropped branch and the next have different effects")?;
        require(
            covered(&next.reads, &branch.reads, &[]),
            "the next branch reads more than the dropped one",
        )?;
    }
    require(dropped.next().is_none(), "the positions are not branches in increasing order")?;
    has_branches(terms, right, kept.into_iter().rev(), budget)
}

/// Neighbours change places if an earlier branch commits wherever both could, or if their effects
/// are equal and `logs_may_change`.
pub(super) fn exchange(
    terms: &Terms,
    left: Expr,
    right: Expr,
    moves: &[(u32, u32)],
    logs_may_change: bool,
    budget: &mut Budget,
) -> Result<(), Fault> {
    let mut list = branches(terms, left, budget)?;
    for &(position, cover) in moves {
        let (position, cover) = (position as usize, cover as usize);
        let Some([first, second, ..]) = list.get(position..) else {
            return Err(Fault::Wrong("there is no pair of branches at a position"));
        };
        budget.spend(
            first.reads.len() + first.writes.len() + second.reads.len() + second.writes.len(),
        )?;
        let is_covered = list[..position].get(cover).is_some_and(|earlier| {
            let shadows = |branch: &Path| {
                earlier.tail == branch.tail && covered(&earlier.reads, &branch.reads, &[])
            };
            let below_join =
                earlier.tail == Expr::END && covered(&earlier.reads, &first.reads, &second.reads);
            below_join || shadows(first) || shadows(second)
        });
        require(is_covered || logs_may_change, "the hint does not cover the join")?;
        require(
            is_covered || same_effect(first, second),
            "the effects differ, and the hint does not cover the join",
        )?;
        list.swap(position, position + 1);
    }
    has_branches(terms, right, list.iter(), budget)
}

/// Whether both end in `end`, and writes minus reads agree name by name.
fn same_effect(a: &Path, b: &Path) -> bool {
    a.tail == Expr::END
        && b.tail == Expr::END
        && sorted(&[&a.writes, &b.reads]) == sorted(&[&b.writes, &a.reads])
}

/// `guard ⊆ a ∨ b`
fn covered(guard: &[Name], a: &[Name], b: &[Name]) -> bool {
    let count = |bag: &[Name], name: Name| {
        bag.partition_point(|&n| n <= name) - bag.partition_point(|&n| n < name)
    };
    guard.len() <= a.len() + b.len()
        && guard.chunk_by(Name::eq).all(|run| run.len() <= count(a, run[0]).max(count(b, run[0])))
}

fn sorted(parts: &[&[Name]]) -> Sorted {
    let mut all = Sorted::new();
    parts.iter().for_each(|part| all.extend_from_slice(part));
    all.sort_unstable();
    all
}

fn branches(terms: &Terms, root: Expr, budget: &mut Budget) -> Result<Vec<Path>, Fault> {
    let mut list = Vec::new();
    for_each_branch(terms, root, budget, |branch| list.push(branch))?;
    Ok(list)
}

fn has_branches<'a>(
    terms: &Terms,
    root: Expr,
    mut expected: impl Iterator<Item = &'a Path>,
    budget: &mut Budget,
) -> Result<(), Fault> {
    let mut same = true;
    for_each_branch(terms, root, budget, |branch| same &= expected.next() == Some(&branch))?;
    require(
        same && expected.next().is_none(),
        "the right side does not have the branches that the rule gives",
    )
}

fn for_each_branch(
    terms: &Terms,
    root: Expr,
    budget: &mut Budget,
    mut visit: impl FnMut(Path),
) -> Result<(), Fault> {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    let mut pending = vec![(root, 0, 0)];
    while let Some((expr, read, written)) = pending.pop() {
        budget.spend(1)?;
        reads.truncate(read);
        writes.truncate(written);
        match terms[expr] {
            Node::Retry => {}
            Node::End | Node::Var(_) => {
                budget.spend(BRANCH_COST + read + written)?;
                visit(Path { reads: sorted(&[&reads]), writes: sorted(&[&writes]), tail: expr });
            }
            Node::Prefix(action, body) => {
                match action {
                    Action::Rd(name) => reads.push(name),
                    Action::Wt(name) => writes.push(name),
                    Action::Var(_) => return Err(ACTION_VARIABLE),
                }
                pending.push((body, reads.len(), writes.len()));
            }
            Node::OrElse(first, second) => {
                pending.extend([(second, read, written), (first, read, written)])
            }
        }
    }
    Ok(())
}
