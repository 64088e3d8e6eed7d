//! Where a file's transactions over variables are written, and how parts go from their text.

use super::code::Role;
use crate::simplify::erase::{Cut, replacement};
use crate::simplify::sites::Layout;
use crate::syntax::tree::{
    ClaimNode, DefinitionId, ProcNode, Stm, StmArgument, StmId, StmNode, Text,
};
use crate::syntax::{Body, Diagnostic, Edit, Lexer, Module, Rooted, Sort, Span, Token};
use crate::term::Limits;

/// A whole transaction over variables.
#[derive(Clone, Copy)]
pub struct Written {
    pub file: usize,
    pub id: StmId,
    pub span: Span,
    /// The `stm` that it is the body of, or the `proc` that it stands in. None in an assertion.
    pub owner: Option<DefinitionId>,
    /// The names that are in scope around it.
    pub parameters: usize,
    pub is_definition: bool,
}

/// The bodies of the `stm` definitions, and then the others. Edits keep this order.
pub fn all(module: &Module) -> Vec<Written> {
    let written = |file: usize, id: StmId, owner: Option<DefinitionId>, bound, is_definition| {
        let parameters = owner.map_or(0, |owner| module.heads[owner].parameters.len()) + bound;
        let span = module.text(file).tree[id].span;
        Written { file, id, span, owner, parameters, is_definition }
    };
    let (mut all, mut processes) = (Vec::new(), vec![Vec::new(); module.sources().len()]);
    for (owner, (body, head)) in module.bodies.iter().zip(module.heads.values()).enumerate() {
        match body.root {
            Body::Transaction(id) => all.push(written(head.file, id, Some(owner), 0, true)),
            Body::Process(_) => processes[head.file].push((module.body_text(owner).1, owner)),
            _ => {}
        }
    }
    for (file, (text, processes)) in module.texts().zip(processes).enumerate() {
        for (id, bound) in atoms(text) {
            let start = text.tree[id].span.start;
            let around = processes.get(processes.partition_point(|(body, _)| body.end <= start));
            let owner = around.filter(|(body, _)| body.start <= start).map(|&(_, owner)| owner);
            all.push(written(file, id, owner, bound, false));
        }
    }
    for asserted in &module.assertions {
        if let ClaimNode::Transactions(left, _, right) = asserted.statement.root.claim {
            all.extend([left, right].map(|id| written(asserted.file, id, None, 0, false)));
        }
    }
    all
}

/// The transactions in the processes of `text`, each with the number of ranges and `let`s over it.
fn atoms(text: Text) -> Vec<(StmId, usize)> {
    let (mut atoms, mut starts, mut ends) = (Vec::new(), Vec::new(), Vec::new());
    for process in &text.tree.procs {
        let scope = match process.node {
            ProcNode::Each(_, _, body) => Some(body),
            ProcNode::Stm { transaction, binds, then } => {
                atoms.push(transaction);
                binds.and(then)
            }
            _ => None,
        };
        starts.extend(scope.map(|body| text.tree[body].span.start));
        ends.extend(scope.map(|body| text.tree[body].span.end));
    }
    starts.sort_unstable();
    ends.sort_unstable();
    let with_depth = |id: StmId| {
        let passed = |edges: &[usize]| edges.partition_point(|&at| at <= text.tree[id].span.start);
        (id, passed(&starts) - passed(&ends))
    };
    atoms.into_iter().map(with_depth).collect()
}

/// `module` with each of `all` as a definition, so that its library has their code in that order.
pub fn as_definitions(
    module: &Module,
    all: &[Written],
    limits: &Limits,
) -> Result<Module, Diagnostic> {
    let mut module = module.clone();
    for (number, written) in all.iter().enumerate().filter(|(_, it)| !it.is_definition) {
        let mut head = module.heads[0].clone();
        (head.sort, head.file, head.span) = (Sort::Transaction, written.file, written.span);
        (head.parameters, head.variables) = (vec![String::new(); written.parameters], Vec::new());
        module.heads.insert(format!("the transaction {number}"), head);
        module.bodies.push(Rooted { root: Body::Transaction(written.id), uses: Vec::new() });
    }
    module.settle_variables(limits).map(|()| module)
}

/// What takes the statements at the `removed` places, which are sorted, out of `written`.
pub fn cuts(written: &Written, text: Text, removed: &[(Span, Role)]) -> (Vec<Cut>, Vec<Edit>) {
    let layout = Layout::within(written.span, text);
    let is_gone = |span: &Span| {
        let found = removed.binary_search_by_key(span, |&(span, _)| span);
        found.is_ok_and(|position| removed[position].1 != Role::Body)
    };
    let (mut cuts, mut edits) = (Vec::new(), Vec::new());
    for &(span, role) in removed {
        match role {
            Role::Body => edits.push(replacement(text.source, span, "{ }")),
            _ => cuts.push(Cut { span, is_punctuation: false }),
        }
    }
    edits.extend(new_parentheses(written, text, is_gone).into_iter().flatten());
    let mut pending: Vec<&Stm> = vec![&text.tree[written.id]];
    while let Some(statement) = pending.pop() {
        if is_gone(&statement.span) {
            continue;
        }
        match &statement.node {
            StmNode::Block(parts) | StmNode::OrElse(parts) => {
                let all: Vec<Span> = parts.iter().map(|part| part.span).collect();
                let kept: Vec<Span> = all.iter().copied().filter(|it| !is_gone(it)).collect();
                let spare = match statement.node {
                    StmNode::OrElse(_) => layout.spare_separators(&all, &kept),
                    _ if text.source.slice(statement.span).starts_with('(') => Vec::new(),
                    _ => spare_semicolons(&layout, &all, &kept),
                };
                cuts.extend(spare.into_iter().map(|span| Cut { span, is_punctuation: true }));
                pending.extend(parts);
            }
            StmNode::If(_, then, otherwise) => {
                pending.extend(otherwise.as_deref().into_iter().chain([&**then]))
            }
            StmNode::For(_, body) | StmNode::OrElseEach(_, body) => pending.push(body),
            StmNode::Call(call) => pending.extend(call.arguments.iter().filter_map(|it| {
                if let StmArgument::Transaction(inner) = it { Some(inner) } else { None }
            })),
            _ => {}
        }
    }
    (cuts, edits)
}

/// What `atom { ... } orElse Call` needs once it no longer starts with a brace.
fn new_parentheses(
    written: &Written,
    Text { source, tree }: Text,
    is_gone: impl Fn(&Span) -> bool,
) -> Option<[Edit; 2]> {
    let StmNode::OrElse(parts) = &tree[written.id].node else { return None };
    let kept: Vec<Span> = parts.iter().map(|part| part.span).filter(|it| !is_gone(it)).collect();
    let (&first, &last) = (kept.first()?, kept.last()?);
    if written.is_definition || first == parts[0].span || source.slice(first).starts_with('{') {
        return None;
    }
    let before = Lexer::within(source, Span { start: 0, end: written.span.start }).tokens().last();
    let insertion = |at, text: &str| Edit { span: Span { start: at, end: at }, text: text.into() };
    (before != Some(Token::Symbol("(")))
        .then(|| [insertion(first.start, "("), insertion(last.end, ")")])
}

/// Each item takes its `;` with it. A block that had none before its `}` gets none.
fn spare_semicolons(layout: &Layout, all: &[Span], kept: &[Span]) -> Vec<Span> {
    let semicolon =
        |&item: &Span| layout.after(item).filter(|&token| layout.text.source.slice(token) == ";");
    let ends_bare = all.last().and_then(semicolon).is_none();
    let gone = all.iter().filter(|item| kept.binary_search(item).is_err());
    gone.chain(kept.last().filter(|_| ends_bare)).filter_map(semicolon).collect()
}
