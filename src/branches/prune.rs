//! Putting `retry` in place of the parts of a tree that are shadowed.

use smallvec::{SmallVec, smallvec};

use crate::term::{Expr, Node, Terms};

/// `root` with some parts replaced by `retry`. A part is the root or an operand of `orElse`, and
/// `cuts` says which, from left to right, passing over those inside a part that is cut.
pub(super) fn prune(terms: &mut Terms, root: Expr, cuts: &[bool]) -> Expr {
    enum Task {
        Part(Expr),
        Inside(Expr),
        Rebuild(Expr),
    }
    if !cuts.contains(&true) {
        return root;
    }
    let mut cuts = cuts.iter();
    let mut tasks: SmallVec<[_; 32]> = smallvec![Task::Part(root)];
    let mut built = SmallVec::<[_; 16]>::new();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Part(_) if cuts.next() == Some(&true) => built.push(Expr::RETRY),
            Task::Part(expr) | Task::Inside(expr) => match terms[expr] {
                Node::Prefix(_, body) => tasks.extend([Task::Rebuild(expr), Task::Inside(body)]),
                Node::OrElse(left, right) => {
                    tasks.extend([Task::Rebuild(expr), Task::Part(right), Task::Part(left)])
                }
                _ => built.push(expr),
            },
            Task::Rebuild(expr) => {
                let start = built.len() - terms[expr].children().count();
                let mut operands = built.drain(start..);
                let node = terms[expr]
                    .map(|name| name, |_| operands.next().expect("each operand is built"));
                drop(operands);
                built.push(if node == terms[expr] { expr } else { terms.add(node) });
            }
        }
    }
    built[0]
}
