//! Finding the statements and alternatives that one transaction is equal without.
//!
//! They are tried one by one, each on what the earlier removals have left, since two may each be
//! spare and not both. Outer ones come first, and later ones before earlier ones.

use std::collections::BTreeSet;

use super::Context;
use super::code::{self, Part, Role, at, child, constant, placeholder};
use super::general::{Setting, Translations, translations};
use crate::laws::{Decision, Unanswered, decide};
use crate::simplify::proofs::Annotated;
use crate::syntax::{Diagnostic, Span, error_at, expansion_budget, refused};
use crate::term::stm::{Effect, FormulaNode, Library, Reference, Root, Statement, StatementNode};
use crate::term::{Budget, Equality, Expr, Limit, Terms};
use crate::translate::{Keep, Refusal, expression, table};

/// A statement that makes no difference.
pub struct Finding {
    pub span: Span,
    pub role: Role,
    /// Whether it is an assignment in a block that ends with `retry`.
    pub is_discarded: bool,
    pub grounds: Grounds,
}

pub enum Grounds {
    /// It is removed.
    Proof(Box<Annotated>),
    /// It is kept, since the proof may rest on the value of this constant.
    Constant(String),
    /// It is kept, since the proof may rest on ranges, which a caller may have left.
    Ranges,
}

/// Why a search ends early.
enum Halt {
    Note(Diagnostic),
    Unanswered(Unanswered),
}

pub struct Search<'a> {
    context: &'a Context<'a>,
    library: &'a mut Library,
    /// The definition that is searched, by its position in the library.
    own: usize,
    /// Its translation for the present constants, unless it uses a parameter or has none.
    present: Option<(Terms, Expr)>,
    budget: Budget,
    /// Whether to go on without a statement that is to be kept, so as to warn of no more than may
    /// go together.
    pretends: bool,
    pub findings: Vec<Finding>,
    pub note: Option<Diagnostic>,
}

impl<'a> Search<'a> {
    /// Takes what it finds out of the definition `own` of `library`. Call it on a deep stack.
    pub fn run(
        context: &'a Context<'a>,
        library: &'a mut Library,
        own: usize,
        pretends: bool,
    ) -> Result<Search<'a>, Unanswered> {
        let budget = expansion_budget(context.limits, 0);
        let (present, findings, note) = Default::default();
        let mut search =
            Search { context, library, own, present, budget, pretends, findings, note };
        match search.start().and_then(|()| search.visit(&mut Vec::new())) {
            Ok(()) => {}
            Err(Halt::Note(note)) => _ = search.note.get_or_insert(note),
            Err(Halt::Unanswered(unanswered)) => return Err(unanswered),
        }
        Ok(search)
    }

    fn body(&self) -> &Statement {
        &self.library.definitions[self.own]
    }

    fn parameters(&self) -> usize {
        self.context.all[self.own].parameters
    }

    fn start(&mut self) -> Result<(), Halt> {
        let first_slot = Part::Statement(self.body()).slots().first().copied();
        if first_slot.is_some_and(|slot| slot < self.parameters()) {
            return Ok(());
        }
        let mut terms = Terms::default();
        match self.translation(&mut terms) {
            // Every statement beside the one that fails would seem spare.
            Ok((_, true)) => {
                let note = "on its own this always makes a range error";
                self.note = Some(error_at(&self.body().site, note).continued(ONLY_GENERAL));
            }
            Ok((expr, false)) => self.present = Some((terms, expr)),
            Err(Refusal::Limit(Limit::CANCELLED, _)) => return Err(self.spent(Limit::CANCELLED)),
            Err(refusal) => {
                self.note = Some(refused(&self.body().site, refusal).continued(ONLY_GENERAL));
                self.budget = expansion_budget(self.context.limits, 0);
            }
        }
        Ok(())
    }

    /// The translation of the definition as it is now, and whether that is only a range error.
    fn translation(&mut self, terms: &mut Terms) -> Result<(Expr, bool), Refusal> {
        let body = self.body();
        let mut items = vec![placeholder(&body.site); self.parameters()];
        items.push(body.clone());
        let code = Statement { node: StatementNode::Block(items), site: body.site.clone() };
        let table = table(self.library, &code, Keep::Results, &mut self.budget)?;
        let expr = expression(self.library, (&table, Keep::Results), terms, &mut self.budget)?;
        Ok((expr, table.leaves().all(|effect| *effect == Effect::RangeError)))
    }

    fn spent(&self, limit: Limit) -> Halt {
        if limit == Limit::CANCELLED {
            return Halt::Unanswered(limit.into());
        }
        let note = format!("not every statement of this was tried: {limit}");
        Halt::Note(error_at(&self.body().site, note))
    }

    fn visit(&mut self, path: &mut Vec<usize>) -> Result<(), Halt> {
        // A removal takes the placeholders before it too.
        let Some(statement) = at(self.body(), path) else { return Ok(()) };
        let children = (0..).map_while(|position| child(statement, position)).count();
        if let Some(role) = code::role(self.body(), self.parameters(), path)
            && self.attempt(path, role)?
        {
            return Ok(());
        }
        for position in (0..children).rev() {
            path.push(position);
            self.visit(path)?;
            path.pop();
        }
        Ok(())
    }

    /// Returns whether the statement at `path` is gone.
    fn attempt(&mut self, path: &[usize], role: Role) -> Result<bool, Halt> {
        self.budget.spend(self.body().site.bytes.len()).map_err(|limit| self.spent(limit))?;
        let mut shorter = code::without(self.body(), path, role);
        if !self.context.all[self.own].is_definition && !is_closed_transaction(&shorter) {
            return Ok(false);
        }
        let (mut terms, mut at_present) = (Terms::default(), None);
        if self.present.is_some() {
            // A recursive call must reach the shorter body.
            std::mem::swap(&mut self.library.definitions[self.own], &mut shorter);
            let translation = self.translation(&mut terms);
            std::mem::swap(&mut self.library.definitions[self.own], &mut shorter);
            let (expr, (old_terms, old)) = match (translation, &self.present) {
                (Ok((expr, _)), Some(present)) => (expr, present),
                (Err(Refusal::Limit(limit, _)), _) => return Err(self.spent(limit)),
                _ => return Ok(false),
            };
            let (both, sides) = Terms::gather([(old_terms, *old), (&terms, expr)]);
            let both = Translations { terms: both, sides, symbols: Vec::new() };
            let Some(proof) = self.proof(both)? else { return Ok(false) };
            at_present = Some((proof, expr));
        }
        let (grounds, expr) = match at_present {
            None => match self.general_proof(path, &shorter)? {
                Some(proof) => (Grounds::Proof(proof), None),
                None => return Ok(false),
            },
            Some((proof, expr)) => match self.doubt() {
                Some(doubt) if self.general_proof(path, &shorter)?.is_none() => (doubt, Some(expr)),
                _ => (Grounds::Proof(proof), Some(expr)),
            },
        };
        let is_gone = self.pretends || matches!(grounds, Grounds::Proof(_));
        self.findings.push(self.finding(path, role, grounds));
        if is_gone {
            self.library.definitions[self.own] = shorter;
            self.present = expr.map(|expr| (terms, expr));
        }
        Ok(is_gone)
    }

    fn finding(&self, path: &[usize], role: Role, grounds: Grounds) -> Finding {
        let statement = at(self.body(), path).expect("it has a role");
        let parent = path.split_last().and_then(|(_, above)| at(self.body(), above));
        let is_discarded = matches!(statement.node, StatementNode::Assign(..))
            && matches!(parent.map(|it| &it.node), Some(StatementNode::Block(items))
                if matches!(items[..], [.., Statement { node: StatementNode::Retry, .. }]));
        let bytes = &statement.site.bytes;
        Finding { span: Span { start: bytes.start, end: bytes.end }, role, is_discarded, grounds }
    }

    fn proof(&self, translations: Translations) -> Result<Option<Box<Annotated>>, Halt> {
        let Translations { terms, sides, symbols } = translations;
        match decide(terms, sides, Equality::Effects, self.context.limits) {
            Ok(Decision::Holds(proved)) => Ok(Some(Annotated { proved: *proved, symbols }.into())),
            Ok(Decision::Fails(_)) => Ok(None),
            Err(Unanswered::Limit(limit)) => Err(self.spent(limit)),
            Err(internal) => Err(Halt::Unanswered(internal)),
        }
    }

    /// A proof that `shorter`, which lacks the statement at `path`, can stand for the body anywhere.
    /// It is about the innermost loop body or argument that holds the statement, if any does.
    fn general_proof(
        &mut self,
        path: &[usize],
        shorter: &Statement,
    ) -> Result<Option<Box<Annotated>>, Halt> {
        use StatementNode::{Call, For, OrElseEach};
        let body = &self.library.definitions[self.own];
        let is_inside = |&length: &usize| {
            let parent = at(body, &path[..length - 1]).map(|it| &it.node);
            matches!(parent, Some(Call(_) | For(..) | OrElseEach(..)))
        };
        let scope = &path[..(1..=path.len()).rfind(is_inside).unwrap_or(0)];
        let setting = Setting {
            library: self.library,
            own: self.own,
            slots: self.parameters() + code::slots_on(body, scope),
            has_fixed_indices: &self.context.has_fixed_indices,
        };
        let sides = [body, shorter].map(|side| at(side, scope).expect("only its inside differs"));
        let translations = translations(setting, sides, &mut self.budget);
        self.proof(translations.map_err(|limit| self.spent(limit))?)
    }

    /// Why a proof about the present translation may not be enough.
    fn doubt(&self) -> Option<Grounds> {
        let (mut reached, mut pending) = (BTreeSet::from([self.own]), vec![self.own]);
        while let Some(id) = pending.pop() {
            let body = Part::Statement(&self.library.definitions[id]);
            let constant = body.all().find_map(|part| match part {
                Part::Formula(formula) => constant(formula),
                Part::Reference(&Reference { root: Root::Variable(variable), .. }) => {
                    self.context.constant_of[variable]
                }
                _ => None,
            });
            if let Some(name) = constant {
                return Some(Grounds::Constant(name.to_owned()));
            }
            pending.extend(body.callees().filter(|&callee| reached.insert(callee)));
        }
        let mut others = self.library.definitions.iter().zip(self.context.all).enumerate();
        let is_inside = others.any(|(id, (caller, written))| {
            id != self.own
                && Part::Statement(caller).callees().any(|callee| callee == self.own)
                && (written.is_definition || !only_chooses(caller))
        });
        is_inside.then_some(Grounds::Ranges)
    }
}

const ONLY_GENERAL: &str = ", so only what holds for all values was looked for";

/// Whether `code` is still read as a transaction over variables in an `atom`.
fn is_closed_transaction(code: &Statement) -> bool {
    match &code.node {
        StatementNode::OrElse(alternatives) => alternatives.iter().any(is_closed_transaction),
        StatementNode::Block(items) if code.site.text().starts_with('(') => {
            items.iter().all(is_closed_transaction)
        }
        StatementNode::Block(_) => code.site.text().starts_with('{'),
        StatementNode::Retry => false,
        _ => true,
    }
}

/// Whether `code` is only calls and alternatives, so that each call is a whole transaction.
fn only_chooses(code: &Statement) -> bool {
    match &code.node {
        StatementNode::OrElse(parts) => parts.iter().all(only_chooses),
        StatementNode::Block(items) if items.len() == 1 => only_chooses(&items[0]),
        StatementNode::Call(call) => call.arguments.is_empty(),
        StatementNode::Return(formula) if let FormulaNode::Call(call) = &formula.node => {
            call.arguments.is_empty()
        }
        _ => Part::Statement(code).callees().next().is_none(),
    }
}
