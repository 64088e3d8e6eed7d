//! What no parameter or constant bears on: names that are written out, and the small definitions
//! made of them, which may be unfolded.

use rustc_hash::FxHashMap;

use super::sites::transactions;
use crate::syntax::tree::{
    DefinitionId, ExprId, ExprNode, Formula, FormulaNode, Mention, Subscript,
};
use crate::syntax::{Body, Diagnostic, Expander, Module, Source};
use crate::term::{Expr, Limits, Terms};

/// A larger count stays a symbol, and is not written out.
const MAX_COPIES: i64 = 64;

/// A definition with more nodes than this is never unfolded.
const MAX_UNFOLDED: u64 = 300;

#[derive(Default)]
pub struct Known {
    terms: Terms,
    values: FxHashMap<DefinitionId, Expr>,
}

impl Known {
    pub fn of(module: &Module, limits: &Limits) -> Result<Known, Diagnostic> {
        let mut expander = Expander::new(module, module.text(0), limits);
        let mut values = FxHashMap::default();
        for id in fixed_and_used(module) {
            values.insert(id, expander.defined_expr(id)?);
        }
        let terms = expander.finish()?.terms;
        let sizes = terms.sizes();
        values.retain(|_, value| sizes[value.index()] <= MAX_UNFOLDED);
        Ok(Known { terms, values })
    }

    /// The value of a definition, built in `into`.
    pub fn value(&self, id: DefinitionId, into: &mut Terms) -> Option<Expr> {
        self.values.get(&id).map(|&value| self.copy(value, into))
    }

    /// Recurses up to [`MAX_UNFOLDED`] deep. Unlike an import, it does not walk the whole arena.
    fn copy(&self, expr: Expr, into: &mut Terms) -> Expr {
        let renamed =
            self.terms[expr].map(|name| into.names.intern(&self.terms.names[name]), |part| part);
        let node = renamed.map(|name| name, |part| self.copy(part, into));
        into.add(node)
    }
}

fn fixed_and_used(module: &Module) -> Vec<DefinitionId> {
    let mut is_fixed = vec![false; module.bodies.len()];
    for (file, text) in module.texts().enumerate() {
        for site in transactions(module, file) {
            let is_written_out = |&expr: &ExprId| match &text.tree[expr].node {
                ExprNode::End | ExprNode::Retry | ExprNode::OrElse(..) => true,
                ExprNode::Prefix(act, _) => literal(text.source, &act.names).is_some(),
                ExprNode::Call(_, arguments) => arguments.is_empty(),
                _ => false,
            };
            is_fixed[site.owner] = matches!(module.bodies[site.owner].root, Body::Expression(_))
                && module.heads[site.owner].parameters.is_empty()
                && site.nodes(text.tree).iter().all(is_written_out);
        }
    }
    let mut users: Vec<Vec<DefinitionId>> = vec![Vec::new(); module.bodies.len()];
    for (user, body) in module.bodies.iter().enumerate() {
        body.uses.iter().for_each(|&used| users[used].push(user));
    }
    let mut varying: Vec<DefinitionId> = (0..users.len()).filter(|&id| !is_fixed[id]).collect();
    while let Some(id) = varying.pop() {
        varying.extend(users[id].iter().filter(|&&user| std::mem::take(&mut is_fixed[user])));
    }
    (0..users.len()).filter(|&id| is_fixed[id] && !users[id].is_empty()).collect()
}

fn number(formula: &Formula) -> Option<i64> {
    if let FormulaNode::Number(number) = formula.node { Some(number) } else { None }
}

/// The number of copies, if it is written out and small.
pub fn copies(mention: &Mention) -> Option<usize> {
    match mention.suffix.as_ref().and_then(|suffix| suffix.copies.as_ref()) {
        None => Some(1),
        Some(count) => {
            number(count).filter(|&count| count <= MAX_COPIES).map(|count| count as usize)
        }
    }
}

/// The name that `mention` stands for, if neither it nor its count depends on anything.
pub fn literal(source: &Source, mention: &Mention) -> Option<String> {
    let mut name = source.slice(mention.word).to_owned();
    for index in mention.suffix.iter().flat_map(|suffix| &suffix.indices) {
        let Subscript::One(index) = index else { return None };
        name = format!("{name}_{}", number(index)?);
    }
    (mention.slot.is_none() && copies(mention).is_some()).then_some(name)
}
