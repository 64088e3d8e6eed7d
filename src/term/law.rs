//! Laws and their instances.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Action, Expr, Name, Node, Terms};

/// An equation between patterns. Its names stand for any names, which may coincide unless
/// `distinct` keeps them apart.
#[derive(Clone, Debug)]
pub struct Law {
    pub name: String,
    /// The arena of the two sides.
    pub terms: Terms,
    pub left: Expr,
    pub right: Expr,
    pub distinct: Vec<(Name, Name)>,
}

impl Law {
    /// The expression variables, in order of first use.
    pub fn variables(&self) -> Vec<Name> {
        self.collect(|node| matches!(node, Node::Var(_)))
    }

    /// The action variables, in order of first use.
    pub fn action_variables(&self) -> Vec<Name> {
        self.collect(|node| matches!(node, Node::Prefix(Action::Var(_), _)))
    }

    /// The names that are read or written, in order of first use.
    pub fn names(&self) -> Vec<Name> {
        self.collect(|node| matches!(node, Node::Prefix(Action::Rd(_) | Action::Wt(_), _)))
    }

    fn collect(&self, wanted: impl Fn(Node) -> bool) -> Vec<Name> {
        let nodes =
            self.terms.subterms([self.left, self.right]).into_iter().map(|expr| self.terms[expr]);
        nodes.filter(|&node| wanted(node)).filter_map(Node::name).sorted().dedup().collect()
    }

    /// Both sides under `substitution`, built in `into`.
    pub fn instance(&self, substitution: &Substitution, into: &mut Terms) -> [Expr; 2] {
        [self.left, self.right].map(|side| substitution.apply(&self.terms, side, into))
    }
}

/// Values, in one arena, for the variables and names of a pattern in another.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    pub variables: BTreeMap<Name, Expr>,
    pub actions: BTreeMap<Name, Action>,
    pub names: BTreeMap<Name, Name>,
}

impl Substitution {
    /// Builds `pattern` in `into`. What has no value keeps its spelling.
    pub fn apply(&self, from: &Terms, pattern: Expr, into: &mut Terms) -> Expr {
        let mut built = vec![Expr::END; pattern.index() + 1];
        for expr in from.subterms([pattern]) {
            built[expr.index()] = match from[expr] {
                Node::Var(variable) if self.variables.contains_key(&variable) => {
                    self.variables[&variable]
                }
                Node::Prefix(Action::Var(variable), body)
                    if self.actions.contains_key(&variable) =>
                {
                    into.prefix(self.actions[&variable], built[body.index()])
                }
                Node::Prefix(action @ (Action::Rd(name) | Action::Wt(name)), body)
                    if self.names.contains_key(&name) =>
                {
                    into.prefix(action.on(self.names[&name]), built[body.index()])
                }
                node => {
                    let node = node.map(
                        |name| into.names.intern(&from.names[name]),
                        |child| built[child.index()],
                    );
                    into.add(node)
                }
            };
        }
        built[pattern.index()]
    }
}
