//! Telling what a text is, when it is not what was asked for.

use crate::api::{ItemKind, Reader};
use crate::syntax::tree::ClaimNode;
use crate::syntax::{Given, Lexer, Module, Sort, Source, Token, parse_laws};
use crate::term::{Keyword, on_deep_stack};

/// What `source` reads as with no definitions, if anything.
pub fn kind_of(source: &Source) -> Option<ItemKind> {
    kind_under(&Module::default(), source)
}

/// If `reader` could not read a part: what that would have been read as elsewhere.
pub fn mistaken(reader: &Reader) -> Option<ItemKind> {
    let (source, wanted) = reader.unread.as_ref()?;
    kind_under(reader.module(), source).filter(|kind| kind != wanted)
}

fn kind_under(module: &Module, source: &Source) -> Option<ItemKind> {
    on_deep_stack(|| guess(module, source)).ok().flatten()
}

fn guess(module: &Module, source: &Source) -> Option<ItemKind> {
    let is_word = |token: Token, word: &str| matches!(token, Token::Word(found) if found == word);
    let tokens: Vec<Token> = Lexer::new(source).tokens().collect();
    // `ned`, `M` and `a.end` are processes too, but more likely expressions with a fault.
    let ends_as_expression =
        matches!(tokens.last(), Some(Token::Word(word)) if Keyword::of(word).is_some());
    let is_lone_name =
        matches!(tokens[..], [Token::Word(word)] if !module.heads.contains_key(word));
    let is_process = |word| module.heads.get(word).is_some_and(|head| head.sort == Sort::Process);
    if tokens.is_empty() || is_lone_name && !ends_as_expression {
        None
    } else if is_word(tokens[0], "atccs") && tokens.get(1) == Some(&Token::Symbol("-")) {
        Some(ItemKind::Evidence)
    } else if matches!(tokens[0], Token::Word(word) if is_process(word)) && tokens.len() == 1 {
        Some(ItemKind::Process)
    } else if module.item(source, true, |parser| parser.expr()).is_ok()
        || module.item(source, true, |parser| parser.closed_transaction()).is_ok()
    {
        Some(ItemKind::Expression)
    } else if module.item(source, true, |parser| parser.sexp()).is_ok() {
        Some(ItemKind::Sexp)
    } else if !ends_as_expression && module.item(source, false, |parser| parser.process()).is_ok() {
        Some(ItemKind::Process)
    } else if let Ok(item) = module.item(source, true, |parser| parser.statement()) {
        Some(match item.rooted.root.claim {
            ClaimNode::Expressions(..) | ClaimNode::Transactions(..) => ItemKind::ExpressionClaim,
            ClaimNode::Processes(..) => ItemKind::ProcessClaim,
            ClaimNode::DeadlockFree(_) => ItemKind::DeadlockClaim,
            ClaimNode::Property(..) => ItemKind::PropertyClaim,
        })
    } else if Module::parse(vec![source.clone()], Given::default()).is_ok() {
        Some(ItemKind::File)
    } else {
        parse_laws(source).ok().map(|_| ItemKind::Laws)
    }
}
