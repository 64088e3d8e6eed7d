//! The check that no hiding captures an argument.
//!
//! A name that came in through a parameter may be hidden only through that same parameter. If it is
//! passed on under a hiding, whether it is captured depends on what the callee makes of it: that
//! may add indices, hide it first, or ignore it. So the callee is expanded once more, to look for
//! the one name in question.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::HiddenName;
use super::{Expander, INSTANCE_COST, Instance, Value};
use crate::syntax::Diagnostic;
use crate::syntax::module::Body;
use crate::syntax::tree::{Argument, ExprId, FormulaNode, Mention, Slot};
use crate::term::{Expr, Name, stems};

/// The names that are hidden where one body has got to.
#[derive(Clone, Default)]
pub(super) struct Hidden {
    /// For each name its open hidings, outermost first, each as the parameter that it names.
    binders: FxHashMap<String, Vec<Option<Slot>>>,
    /// For each stem, the hidden names that indices make of it.
    members: FxHashMap<String, Vec<String>>,
    /// A name that a caller hides, if it is made from the parameter in this slot.
    by_caller: Option<(Slot, Box<Suspect>)>,
}

impl Hidden {
    fn is_empty(&self) -> bool {
        self.binders.is_empty() && self.by_caller.is_none()
    }
}

/// A name that a hiding binds, and that is or may be made from an argument.
#[derive(Clone)]
pub(super) struct Suspect {
    name: String,
    /// The error, if it is.
    error: Diagnostic,
    /// The callee's parameter that would have to make it. None if it has been made.
    passed: Option<(Instance, Slot)>,
}

impl Expander<'_> {
    /// Only a body that was given a name has anything to capture.
    fn may_capture(&self) -> bool {
        self.frame.values.iter().any(|value| matches!(value, Value::Name(_)))
    }

    /// Brings a hiding's names into scope, until [`close_hiding`](Self::close_hiding).
    pub(super) fn open_hiding(&mut self, names: &[HiddenName]) {
        let names = if self.may_capture() { names } else { &[] };
        let Hidden { binders, members, .. } = &mut self.frame.hidden;
        for HiddenName { spelling, slot, .. } in names {
            binders.entry(spelling.clone()).or_default().push(*slot);
            stems(spelling)
                .for_each(|stem| members.entry(stem).or_default().push(spelling.clone()));
        }
    }

    pub(super) fn close_hiding(&mut self, names: &[HiddenName]) {
        let names = if self.may_capture() { names } else { &[] };
        let Hidden { binders, members, .. } = &mut self.frame.hidden;
        for HiddenName { spelling, .. } in names {
            binders.get_mut(spelling).and_then(Vec::pop);
            stems(spelling).for_each(|stem| _ = members.get_mut(&stem).and_then(Vec::pop));
        }
    }

    /// Notes that `mention` stands for the channel `name`.
    pub(super) fn note_use(&mut self, mention: &Mention, name: Name) -> Result<(), Diagnostic> {
        if mention.slot.is_none() || self.frame.hidden.is_empty() {
            return Ok(());
        }
        let spelling = self.program.terms.names[name].to_owned();
        self.suspect(mention, &spelling, || None)
    }

    /// Notes the names that the arguments of a call could come to stand for.
    pub(super) fn note_call(
        &mut self,
        callee: &Instance,
        written: &[Argument],
    ) -> Result<(), Diagnostic> {
        if self.frame.hidden.is_empty() {
            return Ok(());
        }
        for (slot, (argument, value)) in written.iter().zip(&callee.arguments).enumerate() {
            if let (Argument::Value(formula), &Value::Name(name)) = (argument, value)
                && let FormulaNode::Word(mention @ Mention { slot: Some(_), .. }) = &formula.node
            {
                for name in self.hidden_members(&self.program.terms.names[name]) {
                    self.spend(1, mention.word)?;
                    self.suspect(mention, &name, || Some((callee.clone(), slot as Slot)))?;
                }
            }
        }
        Ok(())
    }

    /// `stem`, and the hidden names that indices make of it.
    fn hidden_members(&self, stem: &str) -> Vec<String> {
        let Hidden { members, by_caller, .. } = &self.frame.hidden;
        let by_caller = by_caller.iter().map(|(_, suspect)| &suspect.name);
        let by_caller = by_caller.filter(|name| stems(name).any(|other| other == stem));
        let members = members.get(stem).into_iter().flatten().chain(by_caller);
        std::iter::once(stem.to_owned()).chain(members.cloned()).collect()
    }

    fn suspect(
        &mut self,
        mention: &Mention,
        name: &str,
        passed: impl FnOnce() -> Option<(Instance, Slot)>,
    ) -> Result<(), Diagnostic> {
        let Some(slot) = mention.slot else { return Ok(()) };
        let Hidden { binders, by_caller, .. } = &self.frame.hidden;
        let error = match (binders.get(name).and_then(|binders| binders.last()), by_caller) {
            // When a caller's name is looked for, the body's own hidings have been checked.
            (Some(&binder), None) if binder != Some(slot) => {
                let message = format!(
                    "the argument `{name}` would be captured by a hiding in this definition"
                );
                self.error(mention.word, message).help("rename the hidden name, or pass another")
            }
            (None, Some((sought, suspect))) if *sought == slot && suspect.name == name => {
                suspect.error.clone()
            }
            _ => return Ok(()),
        };
        self.suspects.push(Suspect { name: name.to_owned(), error, passed: passed() });
        self.spend(INSTANCE_COST, mention.word)
    }

    /// The expression of an `atom` or a definition. A call may drop an argument that is an
    /// expression, and the names in that are then not captured.
    pub(super) fn transaction(&mut self, root: ExprId) -> Result<Expr, Diagnostic> {
        let earlier = self.suspects.len();
        let expr = self.expr(root)?;
        if self.suspects.len() > earlier {
            let actions = self.program.terms.actions(expr);
            self.spend(actions.len(), self.frame.text.tree[root].span)?;
            let names = &self.program.terms.names;
            let used: FxHashSet<&str> = actions.iter().map(|it| &names[it.name()]).collect();
            let new = self.suspects.split_off(earlier);
            self.suspects.extend(new.into_iter().filter(|it| used.contains(&it.name[..])));
        }
        Ok(expr)
    }

    /// Fails if some argument is captured. Every instance must have its body.
    pub(super) fn check_captures(&mut self) -> Result<(), Diagnostic> {
        let mut seen = FxHashSet::default();
        self.suspects.reverse();
        while let Some(mut suspect) = self.suspects.pop() {
            let Some((callee, slot)) = suspect.passed.take() else { return Err(suspect.error) };
            if seen.insert((callee.clone(), slot, suspect.name.clone())) {
                let body = &self.module.bodies[callee.definition].root;
                let caller = self.enter(callee)?;
                self.frame.hidden.by_caller = Some((slot, suspect.into()));
                match *body {
                    Body::Process(body) => _ = self.process(body)?,
                    Body::Expression(body) => _ = self.transaction(body.root)?,
                    _ => unreachable!("nothing else is passed a channel"),
                }
                self.frame = caller;
            }
        }
        Ok(())
    }
}
