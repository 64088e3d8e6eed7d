//! Which names a process reads and sends, and which hiding each use belongs to.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::term::{Action, Budget, Limit, Name, Operator, Proc, Program};

/// What is done with one name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Use {
    pub read: Frequency,
    pub sent: Frequency,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Frequency {
    #[default]
    Never,
    Boundedly,
    /// In a recursion, after one, or under a replication.
    Repeatedly,
}

impl Use {
    pub fn is_read(self) -> bool {
        self.read != Frequency::Never
    }

    pub fn is_sent(self) -> bool {
        self.sent != Frequency::Never
    }

    pub fn is_both(self) -> bool {
        self.is_read() && self.is_sent()
    }
}

/// In the order in which they were found.
pub type Uses = IndexMap<Name, Use, FxBuildHasher>;

/// Adds to the uses of `name`, and says whether that was news.
fn add(uses: &mut Uses, name: Name, new: Use) -> bool {
    let known = uses.entry(name).or_default();
    let both = Use { read: known.read.max(new.read), sent: known.sent.max(new.sent) };
    std::mem::replace(known, both) != both
}

/// The uses of names in one process.
pub struct Usage {
    /// Each hiding in it, with the names that are free in the hiding's body. The whole process
    /// stands first, as None.
    scopes: IndexMap<Option<Proc>, Scope, FxBuildHasher>,
    /// By any of them.
    hidden: FxHashSet<Name>,
}

#[derive(Default)]
struct Scope {
    uses: Uses,
    hidden: FxHashSet<Name>,
    /// The scopes that it stands directly in.
    outer: Vec<usize>,
}

impl Usage {
    pub fn of(program: &Program, root: Proc, budget: &mut Budget) -> Result<Usage, Limit> {
        let scopes = IndexMap::from_iter([(None, Scope::default())]);
        let mut usage = Usage { scopes, hidden: FxHashSet::default() };
        let repeated = repeated(program, root, budget)?;
        let mut scope = 0;
        while let Some((&hiding, _)) = usage.scopes.get_index(scope) {
            let body = hiding.map_or(vec![root], |hiding| program[hiding].parts());
            usage.collect(program, scope, body, &repeated, budget)?;
            scope += 1;
        }
        usage.pass_outward(budget)?;
        usage.hidden = usage.scopes.values().flat_map(|scope| &scope.hidden).copied().collect();
        Ok(usage)
    }

    pub fn free(&self) -> &Uses {
        &self.scopes[0].uses
    }

    pub fn hides(&self, name: Name) -> bool {
        self.hidden.contains(&name)
    }

    /// Each hiding, with the names that are free in its body.
    pub fn hidings(&self) -> impl Iterator<Item = (Proc, &Uses)> {
        self.scopes.iter().filter_map(|(hiding, scope)| Some(((*hiding)?, &scope.uses)))
    }

    /// Gives `scope` the uses in `pending`, as far as the next hidings.
    fn collect(
        &mut self,
        program: &Program,
        scope: usize,
        mut pending: Vec<Proc>,
        repeated: &FxHashSet<Proc>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(process) = pending.pop() {
            if let Operator::Hiding(_, counts) = &program[process] {
                let hidden = || counts.iter().map(|&(name, _)| name).collect();
                let new = || Scope { hidden: hidden(), ..Scope::default() };
                self.scopes.entry(Some(process)).or_insert_with(new).outer.push(scope);
                continue;
            }
            let (actions, successors) = (actions(program, process), program.successors(process));
            budget.spend(1 + actions.len() + successors.len())?;
            let frequency = if repeated.contains(&process) {
                Frequency::Repeatedly
            } else {
                Frequency::Boundedly
            };
            for action in actions {
                let new = match action {
                    Action::Wt(_) => Use { sent: frequency, ..Use::default() },
                    _ => Use { read: frequency, ..Use::default() },
                };
                add(&mut self.scopes[scope].uses, action.name(), new);
            }
            pending.extend(successors.into_iter().rev().filter(|&next| seen.insert(next)));
        }
        Ok(())
    }

    /// Gives each scope the uses that the hidings in it leave free.
    fn pass_outward(&mut self, budget: &mut Budget) -> Result<(), Limit> {
        let mut pending = Vec::new();
        for (position, scope) in self.scopes.values().enumerate().rev() {
            pending.extend(scope.uses.keys().rev().map(|&name| (position, name)));
        }
        while let Some((inner, name)) = pending.pop() {
            let Scope { uses, hidden, outer } = &self.scopes[inner];
            if hidden.contains(&name) {
                continue;
            }
            let (used, outer) = (uses[&name], outer.clone());
            budget.spend(outer.len())?;
            for outer in outer {
                if add(&mut self.scopes[outer].uses, name, used) {
                    pending.push((outer, name));
                }
            }
        }
        Ok(())
    }
}

/// What the outermost operator of `process` reads and sends.
fn actions(program: &Program, process: Proc) -> Vec<Action> {
    match &program[process] {
        &Operator::Output(name) => vec![Action::Wt(name)],
        &Operator::Input(name, _) | &Operator::Replicated(name, _) => vec![Action::Rd(name)],
        &Operator::Atom(expr, _) => program.terms.actions(expr),
        Operator::Preemptive { summands, .. } => {
            summands.iter().flat_map(|summand| summand.join.clone()).collect()
        }
        _ => Vec::new(),
    }
}

pub fn is_replicated(form: &Operator) -> bool {
    matches!(form, Operator::Replicated(..) | Operator::Preemptive { replicated: true, .. })
}

/// The parts of `root` that a recursion or a replication leads to. They are those that a
/// topological sort, which stops at each replication, does not get to.
fn repeated(program: &Program, root: Proc, budget: &mut Budget) -> Result<FxHashSet<Proc>, Limit> {
    let mut users = IndexMap::<Proc, usize, FxBuildHasher>::from_iter([(root, 1)]);
    let mut next = 0;
    while let Some((&process, _)) = users.get_index(next) {
        let successors = program.successors(process);
        budget.spend(successors.len())?;
        successors.into_iter().for_each(|part| *users.entry(part).or_default() += 1);
        next += 1;
    }
    let (mut repeated, mut pending) = (FxHashSet::from_iter(users.keys().copied()), vec![root]);
    while let Some(process) = pending.pop() {
        users[&process] -= 1;
        if users[&process] == 0 && !is_replicated(&program[process]) {
            repeated.remove(&process);
            pending.extend(program.successors(process));
        }
    }
    Ok(repeated)
}

/// The names that have a message before any step is taken.
pub fn supplied_at_start(program: &Program, root: Proc) -> FxHashSet<Name> {
    let (mut names, mut seen, mut pending) =
        (FxHashSet::default(), FxHashSet::default(), vec![root]);
    while let Some(process) = pending.pop() {
        match &program[process] {
            &Operator::Output(name) => _ = names.insert(name),
            Operator::Hiding(_, counts) => {
                names.extend(counts.iter().filter(|(_, count)| *count > 0).map(|&(name, _)| name))
            }
            Operator::Parallel(_) | Operator::Call(_) => {}
            _ => continue,
        }
        pending.extend(program.successors(process).into_iter().filter(|&part| seen.insert(part)));
    }
    names
}
