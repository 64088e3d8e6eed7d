//! Transactions over variables, for the values that the parameters have, and their translations.

use std::sync::Arc;

use super::{Expander, Value};
use crate::syntax::Diagnostic;
use crate::syntax::stm::{Lowering, Parameter, refused};
use crate::syntax::tree::{Formula, StmId};
use crate::term::Expr;
use crate::term::stm::{self, Transaction};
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

    pub(super) fn translated(
        &mut self,
        id: StmId,
        keep: Keep,
    ) -> Result<Arc<Transaction>, Diagnostic> {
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

    pub(super) fn lowering(&self) -> Lowering<'a> {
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
