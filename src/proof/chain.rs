//! A certificate as a person would write it: a chain of whole expressions, one law to a line.

use rustc_hash::FxHashMap;

use super::Proved;
use super::position::{difference, one_step};
use crate::kernel::{Inference, StepId};
use crate::term::{Budget, Expr, Law, Limit, Limits, Node, Side, Terms};

/// How many lines ahead a shortcut is looked for.
const LOOKAHEAD: usize = 200;
/// How many shortcuts are tried in all.
const MAX_ATTEMPTS: usize = 20_000;
/// Sharing can make a short certificate stand for an exponential chain. So a chain may have only
/// this many nodes, and take this many steps to lay out, beyond [`PER_TERM`] for each term.
const ALLOWANCE: u64 = 2_000_000;
const PER_TERM: u64 = 64;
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
        let certificate = &proved.script;
        let allowed = ALLOWANCE + PER_TERM * certificate.terms.len() as u64;
        let too_large = Limit::fixed("the size of the derivation, written out,", allowed);
        let admit = |terms: &Terms, exprs: &[Expr]| {
            let sizes = terms.sizes();
            let total =
                exprs.iter().fold(0, |sum: u64, expr| sum.saturating_add(sizes[expr.index()]));
            too_large.clone().admit(total)?;
            limits.actions("the size of the derivation").admit(total)
        };
        admit(&certificate.terms, &[certificate.left])?;
        admit(&certificate.terms, &[certificate.right])?;
        let mut chain =
            Chain { terms: certificate.terms.clone(), start: certificate.left, lines: Vec::new() };
        chain.unfold(proved, table, &mut Budget::of(4 * allowed, too_large.clone()))?;
        chain.remove_loops();
        chain.fold_runs();
        let exprs: Vec<Expr> = (0..=chain.lines.len()).map(|index| chain.before(index)).collect();
        admit(&chain.terms, &exprs)?;
        chain.keep_nesting();
        chain.remove_loops();
        chain.take_shortcuts(shortcuts);
        chain.fold_runs();
        Ok(chain)
    }

    /// The expression that line `index` rewrites.
    pub fn before(&self, index: usize) -> Expr {
        index.checked_sub(1).map_or(self.start, |previous| self.lines[previous].expr)
    }

    /// Turns the graph of steps into a sequence of rewrites of the whole expression.
    fn unfold(&mut self, proved: &Proved, table: &[Law], budget: &mut Budget) -> Result<(), Limit> {
        let steps = &proved.script.steps;
        let mut way = Vec::new();
        // A step, whether it is read backwards, and its place: a start of `way`, and one more side.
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

    /// Makes one line of each run of one law.
    fn fold_runs(&mut self) {
        let lines = std::mem::take(&mut self.lines);
        for run in lines.chunk_by(|line, next| line.rule == next.rule) {
            let mut line = run[run.len() - 1].clone();
            if run.len() > 1 {
                line.mark = self.mark_of(self.before(self.lines.len()), &line);
            }
            self.lines.push(line);
        }
    }

    /// The e-graph nests a list to the left to work on it, and back again. `comm` and the list
    /// rules hold however a list is nested, so the reader is spared that trip.
    fn keep_nesting(&mut self) {
        let mut opened = None;
        for index in 0..self.lines.len() {
            let rule = &self.lines[index].rule[..];
            if rule == "ass" {
                for line in &mut self.lines[opened.unwrap_or(index)..index] {
                    line.expr = self.terms.alternatives(&self.terms.alternatives_of(line.expr));
                }
                opened = Some(index);
            } else if rule != "comm" && !LIST_RULES.contains(&rule) {
                opened = None;
            }
        }
    }

    /// From each expression, jumps to the last one that a single law reaches. Sets the marks.
    fn take_shortcuts(&mut self, shortcuts: (&[Law], bool)) {
        let lines = std::mem::take(&mut self.lines);
        let (mut next, mut attempts) = (0, MAX_ATTEMPTS);
        while next < lines.len() {
            let (from, last) = (self.before(self.lines.len()), lines.len() - 1);
            let ahead = (next..last).take(LOOKAHEAD).chain([last]).collect::<Vec<_>>();
            let shortcut = ahead.into_iter().rev().take(attempts).find_map(|index| {
                attempts -= 1;
                Some((index, self.by_one_law(from, &lines[index], index == next, shortcuts)?))
            });
            let (index, line) = shortcut.unwrap_or_else(|| {
                (next, Line { mark: self.mark_of(from, &lines[next]), ..lines[next].clone() })
            });
            self.lines.push(line);
            next = index + 1;
        }
    }

    /// `line` as one use of a law on `from`, if it is one. If it `is_next`, the law that was used
    /// keeps its name where another would do as well.
    fn by_one_law(
        &self,
        from: Expr,
        line: &Line,
        is_next: bool,
        (laws, with_swap): (&[Law], bool),
    ) -> Option<Line> {
        let attempt = |laws: &[Law], with_swap| {
            let found = one_step(&self.terms, from, line.expr, laws, with_swap)?;
            let rule = match found.rule {
                Inference::Law(law) => &laws[law].name,
                ref schema => schema.keyword(),
            };
            Some(Line { rule: rule.to_owned(), mark: found.way, expr: line.expr })
        };
        let used = laws.iter().find(|law| is_next && law.name == line.rule);
        let by_used = used.and_then(|law| attempt(std::slice::from_ref(law), false));
        by_used.or_else(|| attempt(laws, with_swap))
    }

    /// The part that changes; where a list rule only drops an operand, that operand.
    fn mark_of(&self, from: Expr, line: &Line) -> Vec<Side> {
        let (mut way, pairs) = difference(&self.terms, from, line.expr);
        let (old, new) = pairs[way.len()];
        match self.terms[old] {
            // `M orElse (M orElse N)` differs from `M orElse N` only in its second operand.
            _ if line.rule == "idem" && way.last() == Some(&Side::Right) => drop(way.pop()),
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
        if side == Side::Right { children.next_back() } else { children.next() }
            .expect("the way is in it")
    });
    around.into_iter().rfold(part, |part, (node, side)| match (node, side) {
        (Node::Prefix(action, _), _) => terms.prefix(action, part),
        (Node::OrElse(_, right), Side::Left) => terms.or_else(part, right),
        (Node::OrElse(left, _), _) => terms.or_else(left, part),
        _ => unreachable!("the way passes through operators"),
    })
}
