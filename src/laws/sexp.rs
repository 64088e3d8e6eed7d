//! Reading laws as egg's users write them: `(rewrite NAME LEFT RIGHT :when ((!= ?a ?b)))`.
//! Where a variable stands says whether it is an expression, an action or a name.

use rustc_hash::FxHashMap;

use super::forms::{Located, forms};
use crate::syntax::{Diagnostic, MAX_LAW_SIDE, Source, Span, parse_laws};
use crate::term::{Action, Expr, Keyword, Law, Name, Names, Node, Terms, is_name, is_variable};

const PATTERN: &str = "`end`, `retry`, a `?` variable, `(rd ?a M)`, `(wt ?a M)`, \
    `(act ?x M)` or `(orElse M N)`";

/// The laws of a file, each with the place of its name.
pub(super) fn parse_sexp_laws(source: &Source) -> Result<Vec<(Law, Span)>, Diagnostic> {
    let read =
        |form| LawReader { source, terms: Terms::default(), bound: FxHashMap::default() }.law(form);
    // This bounds the recursion here.
    forms(source, MAX_LAW_SIDE as usize + 1)?.iter().map(read).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Expression,
    Action,
    Name,
}

impl Role {
    fn noun(self) -> &'static str {
        match self {
            Role::Expression => "an expression",
            Role::Action => "an action",
            Role::Name => "a name",
        }
    }

    /// How the other syntax would spell the variable `?word`.
    fn spelling(self, word: &str) -> String {
        let mut letters = word.chars();
        let capitalised = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters);
        let capitalised = Source::new("<name>", &capitalised.collect::<String>());
        match self {
            Role::Expression if is_variable(capitalised.text()) => capitalised.text().to_owned(),
            Role::Expression => "M".to_owned(),
            Role::Action if ["α", "β", "γ"].contains(&word) => word.to_owned(),
            Role::Action => format!("?{}", if is_name(word) { word } else { "x" }),
            Role::Name => if is_name(word) { word } else { "a" }.to_owned(),
        }
    }
}

struct LawReader<'a> {
    source: &'a Source,
    terms: Terms,
    bound: FxHashMap<&'a str, (Role, Name)>,
}

/// The atom that a list starts with, and the rest of the list.
fn split_head(list: &Located) -> Option<(&str, &[Located])> {
    let (head, rest) = list.items.split_first()?;
    Some((head.atom.as_deref()?, rest))
}

impl<'a> LawReader<'a> {
    fn expected(&self, at: &Located, what: &str) -> Diagnostic {
        self.source.error(at.span, format!("expected {what}"))
    }

    fn law(mut self, form: &'a Located) -> Result<(Law, Span), Diagnostic> {
        let Some(("rewrite", [name, left, right, rest @ ..])) = split_head(form) else {
            return Err(self.expected(form, "`(rewrite NAME LEFT RIGHT)`"));
        };
        let spelled = name.atom.clone().filter(|name| is_law_name(name)).ok_or_else(|| {
            self.expected(name, "a law's name: words and numbers, joined by `-` or `.`")
        })?;
        let (left, right) = (self.side(left)?, self.side(right)?);
        let distinct = match rest {
            [] => Vec::new(),
            [key, list] if key.atom.as_deref() == Some(":when") && list.atom.is_none() => {
                list.items.iter().map(|item| self.condition(item)).collect::<Result<_, _>>()?
            }
            [other, ..] => return Err(self.expected(other, "`)` or `:when ((!= ?a ?b) ...)`")),
        };
        Ok((Law { name: spelled, terms: self.terms, left, right, distinct }, name.span))
    }

    fn side(&mut self, side: &'a Located) -> Result<Expr, Diagnostic> {
        let expr = self.pattern(side)?;
        if self.terms.size(expr) > MAX_LAW_SIDE {
            return Err(
                self.expected(side, &format!("at most {MAX_LAW_SIDE} nodes on a side of a law"))
            );
        }
        Ok(expr)
    }

    fn pattern(&mut self, pattern: &'a Located) -> Result<Expr, Diagnostic> {
        let node = match (pattern.atom.as_deref().map(Keyword::of), split_head(pattern)) {
            (Some(Some(Keyword::End)), _) => Node::End,
            (Some(Some(Keyword::Retry)), _) => Node::Retry,
            (Some(None), _) => Node::Var(self.variable(pattern, Role::Expression)?),
            (_, Some(("act", [action, body]))) => {
                Node::Prefix(self.action(action)?, self.pattern(body)?)
            }
            (_, Some((head, operands @ [_, _, ..])))
                if Keyword::of(head) == Some(Keyword::OrElse) =>
            {
                let operands = operands.iter().map(|operand| self.pattern(operand));
                let operands = operands.collect::<Result<Vec<_>, _>>()?;
                return Ok(self.terms.alternatives(&operands));
            }
            (_, Some((head, [name, body]))) if let Some(kind) = action_kind(head) => {
                Node::Prefix(kind(self.variable(name, Role::Name)?), self.pattern(body)?)
            }
            _ => return Err(self.expected(pattern, PATTERN)),
        };
        Ok(self.terms.add(node))
    }

    fn action(&mut self, action: &'a Located) -> Result<Action, Diagnostic> {
        match split_head(action) {
            Some((head, [name])) if let Some(kind) = action_kind(head) => {
                Ok(kind(self.variable(name, Role::Name)?))
            }
            _ => Ok(Action::Var(self.variable(action, Role::Action)?)),
        }
    }

    fn variable(&mut self, at: &'a Located, role: Role) -> Result<Name, Diagnostic> {
        let word = at.atom.as_deref().and_then(|atom| atom.strip_prefix('?'));
        let Some(word) = word.filter(|word| !word.is_empty()) else {
            let error = self.expected(at, &format!("a `?` variable for {}", role.noun()));
            return Err(error.help("a law is about all names and expressions, as in `(rd ?a ?M)`"));
        };
        let fresh = || (role, fresh_name(&mut self.terms.names, &role.spelling(word), role));
        let &mut (first_role, name) = self.bound.entry(word).or_insert_with(fresh);
        if first_role != role {
            let (now, before) = (role.noun(), first_role.noun());
            return Err(self.expected(at, &format!("{now}, but `?{word}` is {before} in this law")));
        }
        Ok(name)
    }

    fn condition(&self, condition: &Located) -> Result<(Name, Name), Diagnostic> {
        let Some(("!=", [first, second])) = split_head(condition) else {
            return Err(self.expected(condition, "a condition, `(!= ?a ?b)`"));
        };
        let name = |at: &Located| {
            let word = at.atom.as_deref().and_then(|atom| atom.strip_prefix('?'));
            match word.and_then(|word| self.bound.get(word)) {
                Some(&(Role::Name, name)) => Ok(name),
                _ => Err(self.expected(at, "a name that the law reads or writes")),
            }
        };
        let (a, b) = (name(first)?, name(second)?);
        if a == b {
            let help = "no name differs from itself, so this law would never apply";
            return Err(self.expected(second, "another name").help(help));
        }
        Ok((a, b))
    }
}

/// A new name, as near to `wanted` as the other syntax can still read.
fn fresh_name(names: &mut Names, wanted: &str, role: Role) -> Name {
    match (names.find(wanted), role) {
        (None, _) => names.intern(wanted),
        (Some(_), Role::Action) => names.fresh("?x"),
        (Some(_), _) => names.fresh(wanted.trim_end_matches('\'')),
    }
}

fn action_kind(head: &str) -> Option<fn(Name) -> Action> {
    match Keyword::of(head)? {
        Keyword::Rd => Some(Action::Rd),
        Keyword::Wt => Some(Action::Wt),
        _ => None,
    }
}

/// Whether the other syntax has this name too, so that every law can be listed in both.
fn is_law_name(name: &str) -> bool {
    let read = parse_laws(&Source::new("<name>", &format!("{name}: end = end")));
    read.is_ok_and(|laws| matches!(&laws[..], [law] if law.name == name))
}
