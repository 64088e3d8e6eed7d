//! A certificate as a person would write it: a chain of whole expressions, one law to a line.

use rustc_hash::FxHashMap;

use super::Proved;
use super::position::{difference, one_step};
use crate::kernel::{Inference, StepId};
use crate::term::{Action, Budget, Expr, Law, Limit, Limits, Node, Side, Terms};

/// How many lines ahead a shortcut is looked for.
const LOOKAHEAD: usize = 200;
const LIST_RULES: [&str; 3] = ["shadow", "refine", "exchange"];

/// One step of a derivation.
#[derive(Clone, Debug)]
pub struct Line {
    /// The law or rule that gives `expr` from the expression before it.
    pub rule: String,
    /// The part of the expression before it that is rewritten.
    pub mark: Vec<Side>,
    pub expr: Expr,
}

/// A chain of equal expressions.
#[derive(Clone, Debug)]
pub struct Chain {
    pub terms: Terms,
    pub start: Expr,
    pub lines: Vec<Line>,
}

impl Chain {
    /// Lays out `proved`, whose `law` steps index `table`, and shortens it with `shortcuts`:
    /// the laws that the reader knows, with `swap` among them or not.
    pub fn of(
        proved: &Proved,
        table: &[Law],
        shortcuts: (&[Law], bool),
        limits: &Limits,
    ) -> Result<Chain, Limit> {
        let certificate = &proved.certificate;
        let mut derivation =
            Chain { terms: certificate.terms.clone(), start: certificate.left, lines: Vec::new() };
        let limit = limits.actions("the size of the derivation");
        derivation.unfold(proved, table, &mut limits.work(limit.what, 1))?;
        derivation.remove_loops();
        derivation.fold_runs();
        derivation.keep_nesting();
        derivation.remove_loops();
        derivation.take_shortcuts(shortcuts);
        derivation.fold_runs();
        let exprs = derivation.lines.iter().map(|line| line.expr).chain([derivation.start]);
        let sizes = derivation.terms.sizes();
        limit.admit(exprs.fold(0, |sum: u64, expr| sum.saturating_add(sizes[expr.index()])))?;
        Ok(derivation)
    }

    /// The expression that line `index` rewrites.
    pub fn before(&self, index: usize) -> Expr {
        index.checked_sub(1).map_or(self.start, |previous| self.lines[previous].expr)
    }

    /// Turns the graph of steps into a sequence of rewrites of the whole expression.
    fn unfold(&mut self, proved: &Proved, table: &[Law], budget: &mut Budget) -> Result<(), Limit> {
        let steps = &proved.certificate.steps;
        let mut way = Vec::new();
        // A step, whether it is read right to left, and its place: a start of `way`, and one more side.
        let mut pending: Vec<(StepId, bool, usize, Option<Side>)> =
            vec![(steps.len() - 1, false, 0, None)];
        while let Some((id, reversed, depth, side)) = pending.pop() {
            way.truncate(depth);
            way.extend(side);
            budget.spend(1)?;
            let (step, depth) = (&steps[id], way.len());
            let rule = match (proved.labels.get(&id), &step.rule) {
                (Some(label), _) => label.clone(),
                (_, Inference::Refl) => continue,
                (_, &Inference::Sym(premise)) => {
                    pending.push((premise, !reversed, depth, None));
                    continue;
                }
                (_, &Inference::Trans(first, second)) => {
                    let later_first = if reversed { [first, second] } else { [second, first] };
                    pending.extend(later_first.map(|premise| (premise, reversed, depth, None)));
                    continue;
                }
                (_, &Inference::Prefix(premise)) => {
                    pending.push((premise, reversed, depth, Some(Side::Body)));
                    continue;
                }
                (_, &Inference::OrElse(first, second)) => {
                    pending.extend([
                        (second, reversed, depth, Some(Side::Right)),
                        (first, reversed, depth, Some(Side::Left)),
                    ]);
                    continue;
                }
                (_, &Inference::Law(law)) => table[law].name.clone(),
                (_, Inference::Flatten) => laws_of_flattening(&self.terms, step.left, step.right),
                (_, rule) => rule.keyword().to_owned(),
            };
            budget.spend(8 * (depth + 1))?;
            let whole = self.before(self.lines.len());
            let expr = replace(
                &mut self.terms,
                whole,
                &way,
                if reversed { step.left } else { step.right },
            );
            self.lines.push(Line { rule, mark: Vec::new(), expr });
        }
        Ok(())
    }

    /// Cuts out every stretch that comes back to where it started.
    fn remove_loops(&mut self) {
        let mut reached = FxHashMap::from_iter([(self.start, 0)]);
        for line in std::mem::take(&mut self.lines) {
            if let Some(&length) = reached.get(&line.expr) {
                for undone in self.lines.drain(length..) {
                    reached.remove(&undone.expr);
                }
            } else {
                reached.insert(line.expr, self.lines.len() + 1);
                self.lines.push(line);
            }
        }
    }

    /// Makes one line of each run of `comm` or of `ass`.
    fn fold_runs(&mut self) {
        self.lines.dedup_by(|next, line| {
            let same_run = next.rule == line.rule && ["comm", "ass"].contains(&&line.rule[..]);
            if same_run {
                line.expr = next.expr;
                let shared = line.mark.iter().zip(&next.mark).take_while(|(a, b)| a == b).count();
                line.mark.truncate(shared);
            }
            same_run
        });
    }

    /// The e-graph nests a list to the left to work on it, and back again. `comm` and the list
    /// rules hold however a list is nested, so the reader is spared that trip.
    fn keep_nesting(&mut self) {
        let mut opened = None;
        for index in 0..self.lines.len() {
            let rule = &self.lines[index].rule[..];
            if rule == "ass" {
                for line in &mut self.lines[opened.unwrap_or(index)..index] {
                    line.expr = nest_right(&mut self.terms, line.expr);
                }
                opened = Some(index);
            } else if rule != "comm" && !LIST_RULES.contains(&rule) {
                opened = None;
            }
        }
    }

    /// From each expression, jumps to the last one that a single law reaches. Sets the marks.
    fn take_shortcuts(&mut self, (laws, with_swap): (&[Law], bool)) {
        let lines = std::mem::take(&mut self.lines);
        let mut next = 0;
        while next < lines.len() {
            let from = self.before(self.lines.len());
            let reached = |index: usize| {
                let to = lines[index].expr;
                // The law that was used keeps its name where another would do as well.
                let used = laws.iter().find(|law| index == next && law.name == lines[index].rule);
                let by_used = used.and_then(|law| {
                    Some((law, one_step(&self.terms, from, to, std::slice::from_ref(law), false)?))
                });
                if let Some((law, rewrite)) = by_used {
                    return Some((index, law.name.clone(), rewrite.way));
                }
                let rewrite = one_step(&self.terms, from, to, laws, with_swap)?;
                let rule = if let Inference::Law(law) = rewrite.rule {
                    &laws[law].name
                } else {
                    rewrite.rule.keyword()
                };
                Some((index, rule.to_owned(), rewrite.way))
            };
            let ahead = (next..lines.len() - 1).take(LOOKAHEAD).chain([lines.len() - 1]);
            let (index, rule, mark) = ahead.rev().find_map(reached).unwrap_or_else(|| {
                (next, lines[next].rule.clone(), self.mark_of(from, &lines[next]))
            });
            self.lines.push(Line { rule, mark, expr: lines[index].expr });
            next = index + 1;
        }
    }

    /// The part that changes; where a list rule only drops an operand, that operand.
    fn mark_of(&self, from: Expr, line: &Line) -> Vec<Side> {
        let (mut way, pairs) = difference(&self.terms, from, line.expr);
        let (old, new) = pairs[way.len()];
        match self.terms[old] {
            _ if !LIST_RULES.contains(&&line.rule[..]) => {}
            Node::OrElse(kept, _) if kept == new => way.push(Side::Right),
            Node::OrElse(_, kept) if kept == new => way.push(Side::Left),
            _ => {}
        }
        way
    }
}

/// `whole`, with `part` at the end of `way`.
fn replace(terms: &mut Terms, whole: Expr, way: &[Side], part: Expr) -> Expr {
    let mut around = Vec::with_capacity(way.len());
    way.iter().fold(whole, |expr, &side| {
        around.push((terms[expr], side));
        let mut children = terms[expr].children();
        if side == Side::Right { children.next_back() } else { children.next() }.unwrap_or(expr)
    });
    around.into_iter().rfold(part, |part, (node, side)| match (node, side) {
        (Node::Prefix(action, _), _) => terms.prefix(action, part),
        (Node::OrElse(_, right), Side::Left) => terms.or_else(part, right),
        (Node::OrElse(left, _), _) => terms.or_else(left, part),
        _ => part,
    })
}

/// `expr` with its outermost alternatives nested to the right.
fn nest_right(terms: &mut Terms, expr: Expr) -> Expr {
    let (mut alternatives, mut pending) = (Vec::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        match terms[expr] {
            Node::OrElse(left, right) => pending.extend([right, left]),
            _ => alternatives.push(expr),
        }
    }
    terms.alternatives(&alternatives)
}

/// The paper's laws that take both sides of a `flatten` step to their list.
fn laws_of_flattening(terms: &Terms, left: Expr, right: Expr) -> String {
    let (mut retries, mut dist, mut ass, mut comm) = (false, false, false, false);
    let is_or_else = |expr| matches!(terms[expr], Node::OrElse(..));
    // The least action in each subterm: a greater one in front of it is out of order.
    let mut least: FxHashMap<Expr, Action> = FxHashMap::default();
    for expr in terms.subterms([left, right]) {
        let below = terms[expr].children().filter_map(|child| least.get(&child).copied()).min();
        retries |= terms[expr].children().any(|child| child == Expr::RETRY);
        match terms[expr] {
            Node::Prefix(action, body) => {
                dist |= is_or_else(body);
                comm |= below.is_some_and(|later| later < action);
                least.insert(expr, below.map_or(action, |later| later.min(action)));
            }
            Node::OrElse(first, _) => {
                let mut head = first;
                while let Node::Prefix(_, body) = terms[head] {
                    head = body;
                }
                ass |= is_or_else(head);
                least.extend(below.map(|action| (expr, action)));
            }
            _ => {}
        }
    }
    let used = [(retries, "absRt"), (dist, "dist"), (ass, "ass"), (comm, "comm")];
    used.iter().filter(|(needed, _)| *needed).map(|(_, law)| *law).collect::<Vec<_>>().join(", ")
}
