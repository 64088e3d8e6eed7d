//! Writing laws as egg's users do.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use symbolic_expressions::Sexp;

use crate::term::{Action, Expr, Law, Name, Node};

/// Writes a law as `(rewrite NAME LEFT RIGHT)`, and then `:when` and its conditions if it has any.
pub fn print_sexp_law(law: &Law) -> String {
    let (variables, [left, right]) = (Variables::of(law), print_sexp_sides(law));
    let condition =
        |(a, b): &(Name, Name)| format!("(!= {} {})", variables.names[a], variables.names[b]);
    let conditions = law.distinct.iter().map(condition).join(" ");
    let when = if conditions.is_empty() { String::new() } else { format!(" :when ({conditions})") };
    format!("(rewrite {} {left} {right}{when})", law.name)
}

/// Its two sides, as egg's patterns.
pub fn print_sexp_sides(law: &Law) -> [String; 2] {
    let variables = Variables::of(law);
    [law.left, law.right].map(|side| variables.pattern(law, side).to_string())
}

/// egg has one kind of variable, so a spelling that a law uses for two kinds is told apart.
struct Variables {
    expressions: FxHashMap<Name, String>,
    actions: FxHashMap<Name, String>,
    names: FxHashMap<Name, String>,
}

impl Variables {
    fn of(law: &Law) -> Variables {
        let mut taken = FxHashSet::default();
        let mut spell = |name: Name| {
            let mut spelling = format!("?{}", law.terms.names[name].trim_start_matches('?'));
            while !taken.insert(spelling.clone()) {
                spelling.push('\'');
            }
            (name, spelling)
        };
        let [expressions, actions, names] = [law.variables(), law.action_variables(), law.names()]
            .map(|kind| kind.into_iter().map(&mut spell).collect());
        Variables { expressions, actions, names }
    }

    /// It recurses on depth, which the size of a law limits.
    fn pattern(&self, law: &Law, expr: Expr) -> Sexp {
        let atom = |text: &str| Sexp::String(text.to_owned());
        let head = match law.terms[expr] {
            Node::End => return atom("end"),
            Node::Retry => return atom("retry"),
            Node::Var(variable) => return atom(&self.expressions[&variable]),
            Node::Prefix(Action::Rd(name), _) => vec![atom("rd"), atom(&self.names[&name])],
            Node::Prefix(Action::Wt(name), _) => vec![atom("wt"), atom(&self.names[&name])],
            Node::Prefix(Action::Var(action), _) => vec![atom("act"), atom(&self.actions[&action])],
            Node::OrElse(..) => vec![atom("orElse")],
        };
        let operands = law.terms[expr].children().map(|operand| self.pattern(law, operand));
        Sexp::List(head.into_iter().chain(operands).collect())
    }
}
