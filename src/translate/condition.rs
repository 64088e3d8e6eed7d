//! A condition on variables as a predicate on counts.
//!
//! A condition assigns nothing, so the operands of `not`, `and`, `or`, `all` and `any` are translated
//! one by one. Their sizes then add up, where those of one table would multiply.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::Refusal;
use super::boxes::{Boxes, Tests};
use super::execute::{Execution, Halt, Slot, Slots, Symbolic};
use super::linear::Linear;
use crate::term::stm::{
    Decision, Fork, Formula, FormulaNode, Infix, Library, Quantifier, Range, Site,
};
use crate::term::{Budget, Constraint, Predicate};

/// A decision with more forks stays a table, in which a state takes one path.
const MAX_IN_FORMULA: usize = 8;

pub struct TranslatedCondition {
    /// Where it is true. This says nothing of the counts at which it makes a range error.
    pub truth: Predicate,
    /// Those counts, if there are any.
    pub range_error: Option<Predicate>,
}

/// `formula`, and the hidden names that it counts.
pub fn condition(
    library: &Library,
    formula: &Formula,
    budget: &mut Budget,
) -> Result<(TranslatedCondition, Vec<String>), Refusal> {
    let mut translator = Translator { library, boxes: Boxes::new(library, Tests::OfSums, budget) };
    let translated = match translator.by_parts(formula, &mut Vec::new()) {
        // An earlier operand may keep the later one from the values that it cannot take.
        Err(Refusal::Code { .. }) => translator.whole(formula, &Vec::new()),
        translated => translated,
    };
    Ok((translated?, translator.boxes.channels.into_iter().collect()))
}

struct Translator<'p> {
    library: &'p Library,
    boxes: Boxes<'p>,
}

impl<'p> Translator<'p> {
    fn by_parts(
        &mut self,
        formula: &'p Formula,
        slots: &mut Slots<'p>,
    ) -> Result<TranslatedCondition, Refusal> {
        let mut parts = Vec::new();
        let quantifier = match &formula.node {
            FormulaNode::Not(inner) => {
                let TranslatedCondition { truth, range_error } = self.by_parts(inner, slots)?;
                return Ok(TranslatedCondition {
                    truth: Predicate::Not(truth.into()),
                    range_error,
                });
            }
            FormulaNode::Chain(first, rest) if let Infix::And | Infix::Or = rest[0].0 => {
                for part in std::iter::once(&**first).chain(rest.iter().map(|(_, part)| part)) {
                    parts.push(self.by_parts(part, slots)?);
                }
                if rest[0].0 == Infix::And { Quantifier::All } else { Quantifier::Any }
            }
            FormulaNode::Quantified(quantifier, range, body)
                if let Some(numbers) = self.fixed(range, slots)? =>
            {
                for number in numbers {
                    slots.push(Slot::Value(Symbolic::Number(Linear::constant(number))));
                    parts.push(self.by_parts(body, slots)?);
                    slots.pop();
                }
                *quantifier
            }
            _ => return self.whole(formula, slots),
        };
        self.joined(quantifier, parts)
    }

    /// An operand's range error counts only where those before it have not settled the whole.
    fn joined(
        &mut self,
        quantifier: Quantifier,
        parts: Vec<TranslatedCondition>,
    ) -> Result<TranslatedCondition, Refusal> {
        let (mut truths, mut errors, mut size) = (Vec::<Predicate>::new(), Vec::new(), 0);
        let join = |parts| Predicate::joined(quantifier, parts);
        for TranslatedCondition { truth, range_error } in parts {
            if let Some(error) = range_error {
                self.boxes.spend(size)?;
                let earlier = join(truths.clone());
                let goes_on = if quantifier == Quantifier::All {
                    earlier
                } else {
                    Predicate::Not(earlier.into())
                };
                errors.push(Predicate::All(vec![goes_on, error]));
            }
            size += weight(&truth);
            truths.push(truth);
        }
        let range_error = (!errors.is_empty()).then_some(Predicate::Any(errors));
        Ok(TranslatedCondition { truth: join(truths), range_error })
    }

    /// The numbers in `range`, if they are the same in all states.
    fn fixed(
        &mut self,
        range: &'p Range,
        slots: &Slots<'p>,
    ) -> Result<Option<std::ops::Range<i64>>, Refusal> {
        let numbers = self.explore(|execution| execution.range(range, &mut slots.clone()))?;
        Ok(if let [Fork::Leaf(numbers)] = &numbers.0[..] { numbers.clone() } else { None })
    }

    /// A leaf is None for a range error.
    fn explore<L: std::hash::Hash + Eq>(
        &mut self,
        mut run: impl FnMut(&mut Execution<'p, '_, '_>) -> Result<L, Halt<'p>>,
    ) -> Result<Decision<Linear, Option<L>>, Refusal> {
        let library = self.library;
        self.boxes.explore(|boxes| match run(&mut Execution::new(library, boxes)) {
            Ok(leaf) => Ok(Some(leaf)),
            Err(Halt::RangeError) => Ok(None),
            Err(Halt::Retry(site)) => Err(Refusal::Code {
                site: site.clone(),
                message: "a condition may not retry, and this can".to_owned(),
                help: Some(
                    "end the transaction with an alternative: `orElse return false`".to_owned(),
                ),
            }),
            Err(Halt::Refused(refusal)) => Err(*refusal),
        })
    }

    fn whole(
        &mut self,
        formula: &'p Formula,
        slots: &Slots<'p>,
    ) -> Result<TranslatedCondition, Refusal> {
        let decision = self.explore(|execution| execution.truth(formula, &mut slots.clone()))?;
        let mut factors = decision.tests().flat_map(|test| &test.terms);
        let is_large = factors.any(|&(_, factor)| i32::try_from(factor).is_err());
        if is_large || decision.tests().any(|test| i64::try_from(-test.constant).is_err()) {
            return Err(large_factor(&formula.site));
        }
        let as_predicate = |wanted: Option<bool>| {
            let decision = decision.map(|test| self.constraint(test), |&leaf| leaf == wanted);
            match decision.0.len() {
                forks @ ..=MAX_IN_FORMULA => as_formula(&decision, forks - 1),
                _ => Predicate::Decided(Arc::new(decision)),
            }
        };
        let range_error = decision.leaves().any(Option::is_none).then(|| as_predicate(None));
        Ok(TranslatedCondition { truth: as_predicate(Some(true)), range_error })
    }

    /// That `test` is not negative.
    fn constraint(&self, test: &Linear) -> Constraint {
        let cells = &self.library.cells;
        let name = |cell: usize| match cells.get(cell) {
            Some(cell) => cell.spelling.clone(),
            None => self.boxes.channels[cell - cells.len()].clone(),
        };
        let sum: BTreeMap<_, _> =
            test.terms.iter().map(|&(cell, factor)| (name(cell), factor as i32)).collect();
        Constraint { sum, ordering: Ordering::Less, is_negated: true, bound: -test.constant as i64 }
    }
}

/// What the fork at this position decides.
fn as_formula(decision: &Decision<Constraint, bool>, position: usize) -> Predicate {
    let (test, yes, no) = match decision.0[position] {
        Fork::Leaf(truth) => return Predicate::constant(truth),
        Fork::Test { ref test, yes, no } => (test, yes, no),
    };
    let case = |(passes, next): (bool, usize)| {
        let test = Predicate::Constraint(Constraint { is_negated: passes, ..test.clone() });
        match decision.0[next] {
            Fork::Leaf(truth) => truth.then_some(test),
            Fork::Test { .. } => Some(Predicate::All(vec![test, as_formula(decision, next)])),
        }
    };
    Predicate::joined(
        Quantifier::Any,
        [(true, yes), (false, no)].into_iter().filter_map(case).collect(),
    )
}

/// About what a copy of `predicate` costs.
fn weight(predicate: &Predicate) -> usize {
    match predicate {
        Predicate::Constraint(constraint) => 4 + constraint.sum.len(),
        Predicate::Decided(_) => 1,
        Predicate::Not(inner) => weight(inner),
        Predicate::All(parts) | Predicate::Any(parts) => parts.iter().map(weight).sum(),
    }
}

fn large_factor(site: &Site) -> Refusal {
    Refusal::Code {
        site: site.clone(),
        message: format!("expected factors up to {}", i32::MAX),
        help: None,
    }
}
