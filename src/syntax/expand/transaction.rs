//! Transactions over variables, for the values that the parameters have, and their translations.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::{Expander, Value};
use crate::syntax::stm::{Lowering, Parameter, refused};
use crate::syntax::tree::{Formula, ProcId, StmId};
use crate::syntax::{Diagnostic, Span};
use crate::term::stm::{self, Effect, Transaction};
use crate::term::{Atomic, Condition, ConditionCode, Expr, stems};
use crate::translate::{self, Keep};

/// A transaction, and the expression that it is translated to.
#[derive(Clone, Debug)]
pub struct Translation {
    pub transaction: Arc<Transaction>,
    pub expr: Expr,
}

impl<'a> Expander<'a> {
    /// The transaction at `id` of the present text.
    pub fn translation(&mut self, id: StmId, keep: Keep) -> Result<Translation, Diagnostic> {
        let transaction = self.translated(id, keep)?;
        let Transaction { library, code, table, .. } = &*transaction;
        let expr = translate::expression(
            library,
            (table, keep),
            &mut self.program.terms,
            &mut self.budget,
        );
        Ok(Translation { expr: expr.map_err(|refusal| refused(&code.site, refusal))?, transaction })
    }

    /// `atom { ... }.then`. With `let`, the continuation is expanded once for each result.
    pub(super) fn atomic(
        &mut self,
        id: StmId,
        binds: Option<Span>,
        then: Option<ProcId>,
    ) -> Result<Atomic, Diagnostic> {
        let Some(name) = binds else {
            let transaction = self.translated(id, Keep::Effects)?;
            return Ok(Atomic {
                transaction,
                binds: None,
                then: vec![(None, self.continuation(then)?)],
            });
        };
        let (transaction, mut continuations) = (self.translated(id, Keep::Results)?, Vec::new());
        self.spend(transaction.table.0.len(), name)?;
        let results = transaction.table.leaves().filter_map(|effect| match effect {
            Effect::Commit { result, .. } => result.as_ref(),
            _ => None,
        });
        self.frame.ranges.push(name);
        for result in BTreeSet::from_iter(results) {
            let value = if let &stm::Value::Number(number) = result {
                Value::Number(number)
            } else {
                self.named(result)
            };
            self.frame.values.push(value);
            continuations.push((Some(result.clone()), self.continuation(then)?));
            self.frame.values.pop();
        }
        self.frame.ranges.pop();
        let binds = Some(self.frame.text.source.slice(name).to_owned());
        Ok(Atomic { transaction, binds, then: continuations })
    }

    /// A condition that reads variables, and the hidden names that it counts.
    pub(super) fn condition_on_variables(
        &mut self,
        formula: &Formula,
    ) -> Result<(Condition, Vec<(Span, String)>), Diagnostic> {
        let (mut lowering, library) = (self.lowering(), self.module.library.clone());
        let code = lowering.condition(formula)?;
        let translated = translate::condition(&library, &code, &mut self.budget);
        let (translated, counted) = translated.map_err(|refusal| refused(&code.site, refusal))?;
        let (source, words) =
            (self.frame.text.source, lowering.channels.take().unwrap_or_default());
        let place = |name: &str| {
            let is_its = |&word: &Span| {
                name == source.slice(word) || stems(name).contains(source.slice(word))
            };
            words.iter().copied().find(is_its).unwrap_or(formula.span)
        };
        let counted = counted.into_iter().map(|name| (place(&name), name));
        let (text, range_error) = (lowering.text_of(formula.span), translated.range_error);
        let source = Some(Arc::new(ConditionCode { library, code, text, range_error }));
        Ok((Condition { predicate: translated.truth, source }, counted.collect()))
    }

    fn translated(&mut self, id: StmId, keep: Keep) -> Result<Arc<Transaction>, Diagnostic> {
        let (written, mut lowering) = (&self.frame.text.tree[id], self.lowering());
        self.spend(written.span.end - written.span.start, written.span)?;
        let (code, _) = lowering.transaction(written).map_err(|error| self.in_context(error))?;
        let key = (lowering.text_of(written.span), keep);
        if let Some(known) = self.transactions.get(&key) {
            return Ok(known.clone());
        }
        let library = self.module.library.clone();
        let table = translate::table(&library, &code, keep, &mut self.budget);
        let table = table.map_err(|refusal| self.in_context(refused(&code.site, refusal)))?;
        let transaction = Arc::new(Transaction { library, code, text: key.0.clone(), table });
        self.transactions.insert(key, transaction.clone());
        Ok(transaction)
    }

    fn lowering(&self) -> Lowering<'a> {
        let given = self.frame.values.iter().map(|&value| Parameter::Given(self.as_held(value)));
        Lowering::new(self.module, self.frame.text, given.collect())
    }

    /// The value of a formula that has no variable.
    pub(super) fn fixed_value(&mut self, formula: &Formula) -> Result<stm::Value, Diagnostic> {
        self.value(formula).map(|value| self.as_held(value))
    }

    /// To a process, `true`, `false` and words are names.
    fn as_held(&self, value: Value) -> stm::Value {
        match value {
            Value::Number(number) => stm::Value::Number(number),
            other => {
                let word = self.show(other);
                word.parse().map_or(stm::Value::Word(word), stm::Value::Bool)
            }
        }
    }
}
