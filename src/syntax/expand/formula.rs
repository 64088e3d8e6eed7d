//! Evaluating numbers and conditions. It recurses as deep as the parser let a formula be.

use std::ops::Range;

use super::{Expander, Frame, Value};
use crate::syntax::parse::is_slip;
use crate::syntax::tree::{self, Binder, Formula, FormulaNode, Infix, Mention};
use crate::syntax::{Diagnostic, Span};
use crate::term::stm::Quantifier;

/// What a formula can come to.
#[derive(Clone, Copy, PartialEq)]
enum Evaluated {
    Value(Value),
    Truth(bool),
}

impl Expander<'_> {
    /// A number or a name. A condition gives the name `true` or `false`.
    pub(super) fn value(&mut self, formula: &Formula) -> Result<Value, Diagnostic> {
        match self.evaluate(formula)? {
            Evaluated::Value(value) => Ok(value),
            Evaluated::Truth(holds) => Ok(self.named(holds)),
        }
    }

    pub(super) fn named(&mut self, word: impl ToString) -> Value {
        Value::Name(self.program.terms.names.intern(&word.to_string()))
    }

    /// The value of a condition, or of the name `true` or `false`.
    fn truth_in(&self, found: Evaluated) -> Option<bool> {
        match found {
            Evaluated::Truth(holds) => Some(holds),
            Evaluated::Value(Value::Name(name)) => self.program.terms.names[name].parse().ok(),
            Evaluated::Value(_) => None,
        }
    }

    pub(super) fn number(&mut self, formula: &Formula) -> Result<i64, Diagnostic> {
        let found = self.evaluate(formula)?;
        self.as_number(found, formula.span)
    }

    /// A number that is not negative. `what` it is goes into the error.
    pub(super) fn natural(&mut self, formula: &Formula, what: &str) -> Result<u64, Diagnostic> {
        let number = self.number(formula)?;
        let negative =
            |_| self.error(formula.span, format!("expected {what} of 0 or more, found {number}"));
        u64::try_from(number).map_err(negative)
    }

    pub(super) fn truth(&mut self, formula: &Formula) -> Result<bool, Diagnostic> {
        let found = self.evaluate(formula)?;
        self.as_truth(found, formula.span)
    }

    /// The numbers in `range`. They are paid for at once, so that a huge range is refused at once.
    pub(super) fn range(&mut self, range: &tree::Range) -> Result<Range<i64>, Diagnostic> {
        let Range { start: from, end: to } = self.bounds(range)?;
        self.note_range(range, from, to - i64::from(range.is_inclusive));
        let length = to.saturating_sub(from).max(0).unsigned_abs();
        self.spend_u64(length, range.from.span.to(range.to.span))?;
        Ok(from..to)
    }

    /// The same, where they are not counted through.
    pub(super) fn bounds(&mut self, range: &tree::Range) -> Result<Range<i64>, Diagnostic> {
        let (from, to) = (self.number(&range.from)?, self.number(&range.to)?);
        let end = to.checked_add(range.is_inclusive.into());
        Ok(from..end.ok_or_else(|| self.overflow(range.to.span))?)
    }

    fn quantified(
        &mut self,
        is_any: bool,
        binder: &Binder,
        body: &Formula,
    ) -> Result<bool, Diagnostic> {
        let mut holds = !is_any;
        for number in self.open_range(binder)? {
            self.set_variable(number);
            holds = self.truth(body)?;
            if holds == is_any {
                break;
            }
        }
        self.close_range();
        Ok(holds)
    }

    /// The error for a variable or a call at `span`, where nothing runs.
    fn outside_transaction(&self, span: Span) -> Diagnostic {
        let text = self.frame.text.source.slice(span);
        let message = format!("`{text}` has a value only inside a transaction");
        self.error(span, message)
            .help(format!("a process reads it first: `atom(let v = {text}).P`"))
    }

    fn evaluate(&mut self, formula: &Formula) -> Result<Evaluated, Diagnostic> {
        self.spend(1, formula.span)?;
        let number = |number| Evaluated::Value(Value::Number(number));
        Ok(match &formula.node {
            &FormulaNode::Number(value) => number(value),
            FormulaNode::Word(mention) => Evaluated::Value(self.word(mention)?),
            FormulaNode::Negative(inner) => {
                let negated = self.number(inner)?.checked_neg();
                number(negated.ok_or_else(|| self.overflow(formula.span))?)
            }
            FormulaNode::Not(inner) => Evaluated::Truth(!self.truth(inner)?),
            FormulaNode::Quantified(quantifier, binder, body) => {
                Evaluated::Truth(self.quantified(*quantifier == Quantifier::Any, binder, body)?)
            }
            FormulaNode::Call(_) => return Err(self.outside_transaction(formula.span)),
            FormulaNode::Chain(first, rest) => {
                let (mut so_far, mut span) = (self.evaluate(first)?, first.span);
                for (operator, operand) in rest {
                    so_far = self.apply((so_far, span), *operator, operand)?;
                    span = span.to(operand.span);
                }
                so_far
            }
        })
    }

    fn apply(
        &mut self,
        (left, at): (Evaluated, Span),
        operator: Infix,
        right: &Formula,
    ) -> Result<Evaluated, Diagnostic> {
        let truth = |holds| Ok(Evaluated::Truth(holds));
        match (operator, left) {
            (Infix::Or, _) => return truth(self.as_truth(left, at)? || self.truth(right)?),
            (Infix::And, _) => return truth(self.as_truth(left, at)? && self.truth(right)?),
            (
                Infix::Equal | Infix::Unequal,
                Evaluated::Value(Value::Name(_)) | Evaluated::Truth(_),
            ) => {
                let other = self.evaluate(right)?;
                if let Some((a, b)) = self.truth_in(left).zip(self.truth_in(other)) {
                    return truth((a == b) == (operator == Infix::Equal));
                }
                if matches!((left, other), (Evaluated::Value(_), Evaluated::Value(Value::Name(_))))
                {
                    return truth((left == other) == (operator == Infix::Equal));
                }
            }
            _ => {}
        }
        let (a, b) = (self.as_number(left, at)?, self.number(right)?);
        let number = match operator {
            Infix::Equal => return truth(a == b),
            Infix::Unequal => return truth(a != b),
            Infix::Less => return truth(a < b),
            Infix::AtMost => return truth(a <= b),
            Infix::Greater => return truth(a > b),
            Infix::AtLeast => return truth(a >= b),
            Infix::Quotient | Infix::Remainder if b == 0 => {
                return Err(self.error(right.span, "division by zero"));
            }
            Infix::Plus => a.checked_add(b),
            Infix::Minus => a.checked_sub(b),
            Infix::Times => a.checked_mul(b),
            Infix::Quotient => a.checked_div_euclid(b),
            Infix::Remainder => a.checked_rem_euclid(b),
            Infix::Or | Infix::And => unreachable!("these returned above"),
        };
        let number = number.ok_or_else(|| self.overflow(at.to(right.span)))?;
        Ok(Evaluated::Value(Value::Number(number)))
    }

    /// A parameter's value, or a constant's, or else a name.
    fn word(&mut self, mention: &Mention) -> Result<Value, Diagnostic> {
        let word = self.frame.text.source.slice(mention.word);
        let known = match mention.slot {
            _ if mention.suffix.is_some() => None,
            Some(slot) => Some(self.frame.values[slot as usize]),
            None => self.constant(word).map(Value::Number),
        };
        if let Some(number @ Value::Number(_)) = known {
            return Ok(number);
        }
        if mention.slot.is_none() && self.module.variable_named(word).is_some() {
            return Err(self.outside_transaction(mention.span()));
        }
        self.name_value(mention).map(Value::Name)
    }

    pub(super) fn constant(&self, word: &str) -> Option<i64> {
        self.module.constants.get(word).copied().or_else(|| self.module.given.get(word))
    }

    fn as_number(&self, found: Evaluated, span: Span) -> Result<i64, Diagnostic> {
        let name = match found {
            Evaluated::Value(Value::Number(number)) => return Ok(number),
            Evaluated::Value(other) => self.show(other),
            Evaluated::Truth(_) => {
                return Err(self.error(span, "expected a number, found a condition"));
            }
        };
        let error = self.error(span, format!("expected a number, found the name `{name}`"));
        Err(match self.in_place_of_number(&name, span) {
            Some(help) => error.help(help),
            None => error,
        })
    }

    /// What may have been meant by the `name` at `span`. A new constant would make the error go
    /// away whatever it was, so that is suggested only for a word that has no other use.
    fn in_place_of_number(&self, name: &str, span: Span) -> Option<String> {
        let Frame { text, definition, .. } = self.frame;
        let word = text.source.slice(span);
        let parameters = definition.map_or(&[][..], |id| &self.module.head(id).1.parameters);
        let is_parameter = parameters.iter().any(|parameter| parameter == word);
        let is_near = |constant: &&String| {
            constant.eq_ignore_ascii_case(name) || name.len() > 1 && is_slip(name, constant)
        };
        let mut texts = self.module.texts().chain([text]);
        Some(if !is_parameter && text.has_closed_range(span) {
            tree::beyond_range(name)
        } else if texts.any(|text| text.channels().any(|it| text.source.slice(it.word) == name)) {
            format!(
                "`{name}` is a channel, and numbers are fixed before anything runs: \
                 only a transaction sees its count, as in `atom(rd {name}.M orElse N)`"
            )
        } else if let Some(constant) = self.module.constants.keys().find(is_near) {
            format!("did you mean `{constant}`?")
        } else if is_parameter {
            format!("where the call stands, `{name}` is no constant, parameter or range's variable")
        } else {
            (word == name).then(|| format!("a constant is defined as `const {name} = 3;`"))?
        })
    }

    fn as_truth(&self, found: Evaluated, span: Span) -> Result<bool, Diagnostic> {
        let error = || {
            self.error(span, "expected a condition").help("compare it, as in `k = 0` or `k < N`")
        };
        self.truth_in(found).ok_or_else(error)
    }

    pub(super) fn overflow(&self, span: Span) -> Diagnostic {
        self.error(span, format!("overflow: numbers go from {} to {}", i64::MIN, i64::MAX))
    }
}
