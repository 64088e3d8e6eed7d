//! The parts of a transaction's code, and the code without one of them.

use std::collections::BTreeSet;

use crate::term::stm::{
    Argument, Call, Callee, Formula, FormulaNode, Range, Reference, Root, Site, Statement,
    StatementNode, Subscript, Value,
};

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Statement(&'a Statement),
    Formula(&'a Formula),
    Reference(&'a Reference),
    Call(&'a Call),
}

impl<'a> Part<'a> {
    /// Itself, and all that is written in it.
    pub fn all(self) -> impl Iterator<Item = Part<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(part.inner());
            Some(part)
        })
    }

    fn inner(self) -> Vec<Part<'a>> {
        let ends = |range: &'a Range| vec![Part::Formula(&range.from), Part::Formula(&range.to)];
        match self {
            Part::Statement(statement) => {
                let mut parts = match &statement.node {
                    StatementNode::Call(call) => return vec![Part::Call(call)],
                    StatementNode::Let(formula)
                    | StatementNode::Check(formula)
                    | StatementNode::Return(formula)
                    | StatementNode::If(formula, ..) => vec![Part::Formula(formula)],
                    StatementNode::Assign(target, _, value) => {
                        vec![Part::Reference(target), Part::Formula(value)]
                    }
                    StatementNode::For(range, _) | StatementNode::OrElseEach(range, _) => {
                        ends(range)
                    }
                    _ => Vec::new(),
                };
                let children = (0..).map_while(|position| child(statement, position));
                parts.extend(children.map(Part::Statement));
                parts
            }
            Part::Formula(formula) => match &formula.node {
                FormulaNode::Value(_) | FormulaNode::Local(_) => Vec::new(),
                FormulaNode::Read(reference) => vec![Part::Reference(reference)],
                FormulaNode::Call(call) => vec![Part::Call(call)],
                FormulaNode::Negative(it) | FormulaNode::Not(it) => vec![Part::Formula(it)],
                FormulaNode::Chain(first, rest) => {
                    rest.iter().map(|(_, it)| it).chain([&**first]).map(Part::Formula).collect()
                }
                FormulaNode::Quantified(_, range, body) => {
                    [ends(range), vec![Part::Formula(body)]].concat()
                }
            },
            Part::Reference(reference) => {
                let indices = |subscript: &'a Subscript| match subscript {
                    Subscript::One(index) => vec![Part::Formula(index)],
                    Subscript::Each(range) => ends(range),
                };
                reference.subscripts.iter().flat_map(indices).collect()
            }
            Part::Call(call) => {
                let part = |argument: &'a Argument| match argument {
                    Argument::Value(formula) => Part::Formula(formula),
                    Argument::Variable(reference) => Part::Reference(reference),
                    Argument::Transaction(statement) => Part::Statement(statement),
                };
                call.arguments.iter().map(part).collect()
            }
        }
    }

    /// The slots that are used in it, its own among them.
    pub fn slots(self) -> BTreeSet<usize> {
        let slot = |part| match part {
            Part::Formula(&Formula { node: FormulaNode::Local(slot), .. })
            | Part::Reference(&Reference { root: Root::Parameter(slot), .. })
            | Part::Call(&Call { callee: Callee::Parameter(slot), .. }) => Some(slot),
            _ => None,
        };
        self.all().filter_map(slot).collect()
    }

    /// The definitions that are called in it.
    pub fn callees(self) -> impl Iterator<Item = usize> {
        self.all().filter_map(|part| match part {
            Part::Call(&Call { callee: Callee::Defined(id), .. }) => Some(id),
            _ => None,
        })
    }
}

/// The constant that `formula` is. The code has only its present value, and its place.
pub fn constant(formula: &Formula) -> Option<&str> {
    let is_number = matches!(formula.node, FormulaNode::Value(Value::Number(_)));
    Some(formula.site.text()).filter(|text| is_number && text.parse::<i64>().is_err())
}

fn is_transaction(argument: &Argument) -> bool {
    matches!(argument, Argument::Transaction(_))
}

/// The statement at `position` among those directly in `parent`.
pub fn child(parent: &Statement, position: usize) -> Option<&Statement> {
    match (&parent.node, position) {
        (StatementNode::Block(parts) | StatementNode::OrElse(parts), _) => parts.get(position),
        (StatementNode::If(_, _, otherwise), 1) => otherwise.as_deref(),
        (StatementNode::If(_, body, _), 0)
        | (StatementNode::For(_, body) | StatementNode::OrElseEach(_, body), 0) => Some(body),
        (StatementNode::Call(call), _) => {
            match call.arguments.iter().filter(|it| is_transaction(it)).nth(position)? {
                Argument::Transaction(statement) => Some(statement),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The statement that `path` leads to, from child to child.
pub fn at<'a>(root: &'a Statement, path: &[usize]) -> Option<&'a Statement> {
    path.iter().try_fold(root, |parent, &position| child(parent, position))
}

fn at_mut<'a>(root: &'a mut Statement, path: &[usize]) -> Option<&'a mut Statement> {
    path.iter().try_fold(root, |parent, &position| match (&mut parent.node, position) {
        (StatementNode::Block(parts) | StatementNode::OrElse(parts), _) => parts.get_mut(position),
        (StatementNode::If(_, _, otherwise), 1) => otherwise.as_deref_mut(),
        (StatementNode::If(_, body, _), 0)
        | (StatementNode::For(_, body) | StatementNode::OrElseEach(_, body), 0) => {
            Some(&mut **body)
        }
        (StatementNode::Call(call), _) => {
            match call.arguments.iter_mut().filter(|it| is_transaction(it)).nth(position)? {
                Argument::Transaction(statement) => Some(statement),
                _ => None,
            }
        }
        _ => None,
    })
}

/// How many slots `path` adds to those of `root`.
pub fn slots_on(root: &Statement, path: &[usize]) -> usize {
    let (mut slots, mut parent) = (0, root);
    for &position in path {
        slots += match &parent.node {
            StatementNode::Block(items) => items[..position].iter().filter(|it| is_let(it)).count(),
            StatementNode::For(..) | StatementNode::OrElseEach(..) => 1,
            _ => 0,
        };
        parent = child(parent, position).expect("the path leads somewhere");
    }
    slots
}

fn is_let(statement: &Statement) -> bool {
    matches!(statement.node, StatementNode::Let(_))
}

/// A `let` with no text, which only takes a slot, so that later ones keep their numbers.
pub fn placeholder(site: &Site) -> Statement {
    let site = Site { bytes: site.bytes.start..site.bytes.start, ..site.clone() };
    let unused = Formula { node: FormulaNode::Value(Value::Bool(false)), site: site.clone() };
    Statement { node: StatementNode::Let(unused), site }
}

fn is_placeholder(statement: &Statement) -> bool {
    statement.site.bytes.is_empty()
}

/// How a statement stands in its parent, and so how it is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Item,
    Alternative,
    /// Of a definition, an `if` or a `for`. `{ }` takes its place.
    Body,
}

/// The role of the statement at `path`, if the text without it would still read. `root` has
/// `parameters`.
pub fn role(root: &Statement, parameters: usize, path: &[usize]) -> Option<Role> {
    let own = at(root, path)?;
    if is_body(root, path) {
        // What has lines, blocks or alternatives loses its parts one by one.
        let is_compound = own.site.text().contains('\n')
            || matches!(own.node, StatementNode::OrElse(_))
            || Part::Statement(own).all().any(has_parts);
        return (!is_compound).then_some(Role::Body);
    }
    let (&position, above) = path.split_last()?;
    match &at(root, above)?.node {
        StatementNode::Block(items) if is_let(own) => {
            let slot = parameters + slots_on(root, path);
            let is_user = |later| Part::Statement(later).slots().contains(&slot);
            let stays = is_placeholder(own) || items[position + 1..].iter().any(is_user);
            (!stays).then_some(Role::Item)
        }
        StatementNode::Block(_) => Some(Role::Item),
        StatementNode::OrElse(alternatives) => {
            (alternatives.len() > 1).then_some(Role::Alternative)
        }
        _ => None,
    }
}

fn has_parts(part: Part) -> bool {
    use StatementNode::{Block, OrElse};
    matches!(part, Part::Statement(Statement { node: Block(_), .. }))
        || matches!(part, Part::Statement(Statement { node: OrElse(parts), .. }) if parts.len() > 1)
}

fn is_body(root: &Statement, path: &[usize]) -> bool {
    let Some((_, above)) = path.split_last() else { return true };
    at(root, above).is_some_and(|parent| match &parent.node {
        StatementNode::Block(_) => parent.site.text().starts_with('('),
        // The text will have no `orElse` left.
        StatementNode::OrElse(alternatives) => alternatives.len() == 1 && is_body(root, above),
        other => matches!(other, StatementNode::If(..) | StatementNode::For(..)),
    })
}

/// `root` without the statement at `path`, which has this `role`.
pub fn without(root: &Statement, path: &[usize], role: Role) -> Statement {
    const FOUND: &str = "a statement that has a role is there";
    let mut root = root.clone();
    let (Role::Item | Role::Alternative, Some((&position, above))) = (role, path.split_last())
    else {
        at_mut(&mut root, path).expect(FOUND).node = StatementNode::Block(Vec::new());
        return root;
    };
    if let StatementNode::Block(parts) | StatementNode::OrElse(parts) =
        &mut at_mut(&mut root, above).expect(FOUND).node
    {
        if is_let(&parts[position]) {
            parts[position] = placeholder(&parts[position].site);
        } else {
            parts.remove(position);
        }
        // The last item that is written gives the result.
        while parts.pop_if(|last| is_placeholder(last)).is_some() {}
    }
    root
}
