//! Conditions on counts. It recurses as deep as the parser let a formula be.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Expanded, Expander, Value};
use crate::syntax::parse::is_slip;
use crate::syntax::tree::{Formula, FormulaNode, Infix, Mention, Statement};
use crate::syntax::{Diagnostic, Source, Span, shorten};
use crate::term::{Condition, Constraint, Predicate, Proc};

/// A word of a condition, to be compared with the process's hidden names once it has a body.
pub(super) struct Counted {
    name: String,
    span: Span,
    is_constant: bool,
}

/// The words of a claim's condition, and the process that it is about.
pub(super) struct Counting<'a> {
    source: &'a Source,
    process: Proc,
    words: Vec<Counted>,
}

/// A constant, and multiples of counts.
#[derive(Default)]
struct Linear {
    constant: i64,
    factors: BTreeMap<String, i64>,
}

impl Linear {
    fn of(constant: i64) -> Linear {
        Linear { constant, ..Linear::default() }
    }

    /// `self + times * other`, unless that overflows.
    fn plus(mut self, times: i64, other: Linear) -> Option<Linear> {
        self.constant = self.constant.checked_add(other.constant.checked_mul(times)?)?;
        for (name, factor) in other.factors {
            let sum = self.factors.entry(name).or_default();
            *sum = sum.checked_add(factor.checked_mul(times)?)?;
        }
        Some(self)
    }
}

fn comparison(operator: Infix) -> Option<(Ordering, bool)> {
    Some(match operator {
        Infix::Equal => (Ordering::Equal, false),
        Infix::Unequal => (Ordering::Equal, true),
        Infix::Less => (Ordering::Less, false),
        Infix::AtLeast => (Ordering::Less, true),
        Infix::Greater => (Ordering::Greater, false),
        Infix::AtMost => (Ordering::Greater, true),
        _ => return None,
    })
}

fn is_logical(operator: Infix) -> bool {
    matches!(operator, Infix::And | Infix::Or)
}

impl Expander<'_> {
    /// A condition on the counts of `process`, or if there is none, on any names.
    pub fn condition(
        &mut self,
        formula: &Formula,
        process: Option<Proc>,
    ) -> Result<Condition, Diagnostic> {
        let (source, mut words) = (self.frame.text.source, Vec::new());
        let is_variable = |word| self.module.variable_named(source.slice(word)).is_some();
        let condition = if formula.has_call_or(&is_variable) {
            let (condition, counted) = self.condition_on_variables(formula)?;
            words.extend(counted.into_iter().map(|(span, name)| Counted {
                name,
                span,
                is_constant: false,
            }));
            condition
        } else {
            Condition { predicate: self.predicate(formula, &mut words)?, source: None }
        };
        self.countings.extend(process.map(|process| Counting { source, process, words }));
        Ok(condition)
    }

    /// The condition after `whenever`, if `statement`, whose claim is `claim`, has one.
    pub fn trigger(
        &mut self,
        statement: &Statement,
        claim: &Expanded,
    ) -> Result<Option<Condition>, Diagnostic> {
        let (Some(trigger), &Expanded::Property(process, ..)) = (statement.trigger, claim) else {
            return Ok(None);
        };
        let tree = self.frame.text.tree;
        self.condition(tree.condition(trigger), Some(process)).map(Some)
    }

    fn predicate(
        &mut self,
        formula: &Formula,
        words: &mut Vec<Counted>,
    ) -> Result<Predicate, Diagnostic> {
        match &formula.node {
            FormulaNode::Not(inner) => Ok(Predicate::Not(self.predicate(inner, words)?.into())),
            FormulaNode::Chain(first, rest) if is_logical(rest[0].0) => {
                let parts = std::iter::once(&**first).chain(rest.iter().map(|(_, part)| part));
                let parts = parts.map(|part| self.predicate(part, words)).try_collect()?;
                let join = if rest[0].0 == Infix::And { Predicate::All } else { Predicate::Any };
                Ok(join(parts))
            }
            FormulaNode::Quantified(quantifier, binder, body) => {
                let mut parts = Vec::new();
                for number in self.open_range(binder)? {
                    self.set_variable(number);
                    parts.push(self.predicate(body, words)?);
                }
                self.close_range();
                Ok(Predicate::joined(*quantifier, parts))
            }
            FormulaNode::Word(mention)
                if let Ok(truth) = self.frame.text.source.slice(mention.span()).parse() =>
            {
                Ok(Predicate::constant(truth))
            }
            FormulaNode::Chain(left, rest) if let Some(how) = comparison(rest[0].0) => {
                let (left, right) = (self.linear(left, words)?, self.linear(&rest[0].1, words)?);
                let difference = left.plus(-1, right).ok_or_else(|| self.overflow(formula.span))?;
                self.constraint(difference, how, formula.span).map(Predicate::Constraint)
            }
            _ => {
                let word = self.frame.text.source.slice(formula.span);
                let mut variables =
                    self.module.library.variables.iter().map(|variable| &variable.name);
                let help = match variables.find(|name| is_slip(word, name)) {
                    Some(name) => format!("did you mean `{name}`?"),
                    None if word == "eventually" => "write `P always eventually C`".to_owned(),
                    None => "compare a count, as in `a >= 1`".to_owned(),
                };
                Err(self.error(formula.span, "expected a condition").help(help))
            }
        }
    }

    fn constraint(
        &self,
        Linear { constant, factors }: Linear,
        (ordering, is_negated): (Ordering, bool),
        span: Span,
    ) -> Result<Constraint, Diagnostic> {
        let mut sum = BTreeMap::new();
        for (name, factor) in factors.into_iter().filter(|&(_, factor)| factor != 0) {
            let too_large = |_| self.error(span, format!("expected factors up to {}", i32::MAX));
            sum.insert(name, i32::try_from(factor).map_err(too_large)?);
        }
        let bound = constant.checked_neg().ok_or_else(|| self.overflow(span))?;
        Ok(Constraint { sum, ordering, is_negated, bound })
    }

    fn linear(
        &mut self,
        formula: &Formula,
        words: &mut Vec<Counted>,
    ) -> Result<Linear, Diagnostic> {
        self.spend(1, formula.span)?;
        match &formula.node {
            &FormulaNode::Number(number) => Ok(Linear::of(number)),
            FormulaNode::Word(mention) => self.counts(mention, words),
            FormulaNode::Negative(inner) => {
                let negated = Linear::default().plus(-1, self.linear(inner, words)?);
                negated.ok_or_else(|| self.overflow(formula.span))
            }
            FormulaNode::Chain(first, rest)
                if !is_logical(rest[0].0) && comparison(rest[0].0).is_none() =>
            {
                let mut so_far = self.linear(first, words)?;
                for (operator, operand) in rest {
                    let (right, span) = (self.linear(operand, words)?, first.span.to(operand.span));
                    so_far = self.combined(so_far, *operator, right, span)?;
                }
                Ok(so_far)
            }
            _ => Err(self.error(formula.span, "expected a number, found a condition")),
        }
    }

    fn combined(
        &mut self,
        left: Linear,
        operator: Infix,
        right: Linear,
        span: Span,
    ) -> Result<Linear, Diagnostic> {
        let scaled = if operator == Infix::Times { left.factors.len() } else { 0 };
        self.spend(scaled + right.factors.len(), span)?;
        let (a, b) = (left.constant, right.constant);
        let result = match (operator, left.factors.is_empty(), right.factors.is_empty()) {
            (Infix::Plus, ..) => left.plus(1, right),
            (Infix::Minus, ..) => left.plus(-1, right),
            (Infix::Times, true, _) => Linear::default().plus(a, right),
            (Infix::Times, _, true) => Linear::default().plus(b, left),
            (_, true, true) if b == 0 => return Err(self.error(span, "division by zero")),
            (Infix::Quotient, true, true) => a.checked_div_euclid(b).map(Linear::of),
            (Infix::Remainder, true, true) => a.checked_rem_euclid(b).map(Linear::of),
            _ => {
                let help = "counts can be added, subtracted, and multiplied by constants";
                return Err(self.error(span, "expected a linear sum of counts").help(help));
            }
        };
        result.ok_or_else(|| self.overflow(span))
    }

    /// A constant, or the sum of the counts of the names that `mention` stands for.
    fn counts(
        &mut self,
        mention: &Mention,
        words: &mut Vec<Counted>,
    ) -> Result<Linear, Diagnostic> {
        let (word, span) = (self.frame.text.source.slice(mention.word), mention.span());
        if let (Some(slot), None) = (mention.slot, &mention.suffix)
            && let Value::Number(number) = self.frame.values[slot as usize]
        {
            return Ok(Linear::of(number));
        }
        if let Some(number) = mention.suffix.is_none().then(|| self.constant(word)).flatten() {
            words.push(Counted { name: word.to_owned(), span, is_constant: true });
            return Ok(Linear::of(number));
        }
        let factors = self.spellings(mention)?.into_iter().map(|name| (name, 1)).collect();
        let sum = Linear { constant: 0, factors };
        let counted = |name: &String| Counted { name: name.clone(), span, is_constant: false };
        words.extend(sum.factors.keys().map(counted));
        Ok(sum)
    }

    /// Fails unless the names in each condition are its process's outermost hidden ones.
    pub(super) fn check_counted_names(&self) -> Result<(), Diagnostic> {
        for Counting { source, process, words } in &self.countings {
            let (_, hidden) = self.program.outermost_hiding(*process);
            let hidden = hidden.iter().map(|&(name, _)| &self.program.terms.names[name]);
            let (hidden, known) = (hidden.clone().collect_vec(), FxHashSet::from_iter(hidden));
            let is_wrong = |word: &&Counted| known.contains(&word.name[..]) == word.is_constant;
            if let Some(Counted { name, span, is_constant }) = words.iter().find(is_wrong) {
                if *is_constant {
                    let message = format!("`{name}` is both a constant and a hidden name");
                    return Err(source.error(*span, message).help("rename one of them"));
                }
                let message = format!("expected a name that the process hides, found `{name}`");
                return Err(source.error(*span, message).help(self.in_place_of(name, &hidden)));
            }
        }
        Ok(())
    }

    fn in_place_of(&self, name: &str, hidden: &[&str]) -> String {
        const LONGEST: usize = 120;
        let stem = |known: &str| known.rsplit_once('_').map(|(stem, _)| stem.to_owned());
        let variables = self.module.library.variables.iter().map(|variable| &variable.name);
        let constants = self.module.constants.keys().chain(variables).map(|constant| &constant[..]);
        let is_near = |known: &&str| {
            known.eq_ignore_ascii_case(name)
                || name.len() > 1
                    && is_slip(name, known)
                    && stem(name).is_none_or(|own| stem(known) != Some(own))
        };
        if name == "eventually" {
            "after `always eventually`, put a condition that starts with `-` in parentheses"
                .to_owned()
        } else if hidden.iter().any(|known| stem(known).is_some_and(|stem| stem == name)) {
            format!("did you mean one, as in `{name}[0]`, or their sum, as in `{name}[0..N]`?")
        } else if let Some(meant) = hidden.iter().copied().chain(constants).find(is_near) {
            format!("did you mean `{meant}`?")
        } else if hidden.is_empty() {
            format!(
                "only an outermost hiding has counts, as in `(P) \\ {{{name}}}`; \
                 that is another model, in which the environment cannot send or take `{name}`"
            )
        } else {
            format!("its outermost hidden names are {}", shorten(&hidden.join(", "), LONGEST))
        }
    }
}
