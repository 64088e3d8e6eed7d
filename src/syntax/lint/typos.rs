//! Typos that read as something else: a variable or an input where a definition was meant.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Doubt, MAX_WARNINGS};
use crate::syntax::heads::Sort;
use crate::syntax::parse::is_slip;
use crate::syntax::tree::{
    Argument, DefinitionId, ExprNode, FormulaNode, Mention, Placed, ProcNode, Text, Verb,
    beyond_range,
};
use crate::syntax::{Module, Span};

/// What other calculi, and expressions, call the process that does nothing.
const STOPPED: [&str; 5] = ["nil", "end", "stop", "skip", "retry"];
/// Longer names are found only in another letter case.
const LONGEST: usize = 64;

/// A module's names, to look typos up in.
#[derive(Debug)]
pub struct Defined {
    /// Two words that are a slip apart are the same once each has lost one letter or none. So each
    /// name is listed under all those forms. Sorted.
    by_form: Vec<(u64, DefinitionId)>,
    channels: Channels,
}

/// The names that a text shows to be meant as channels.
#[derive(Debug, Default)]
struct Channels {
    /// Sent, written or hidden.
    supplied: FxHashSet<String>,
    /// Inputs with a continuation.
    awaited: FxHashSet<String>,
}

impl Defined {
    pub fn of(module: &Module) -> Defined {
        let listed =
            |(id, name): (usize, &String)| forms(name).into_iter().map(move |form| (form, id));
        let mut by_form: Vec<_> = module.heads.keys().enumerate().flat_map(listed).collect();
        by_form.sort_unstable();
        Defined { by_form, channels: Channels::of(module.texts()) }
    }

    /// The first definition near `word` that `is_meant` accepts; one in another case first.
    fn near<'m>(
        &self,
        module: &'m Module,
        word: &str,
        is_meant: impl Fn(&str, Sort) -> bool,
    ) -> Option<(&'m str, Sort)> {
        let listed = |form: u64| {
            let from = self.by_form.partition_point(|&(known, _)| known < form);
            self.by_form[from..]
                .iter()
                .take_while(move |&&(known, _)| known == form)
                .map(|&(_, id)| id)
        };
        let heads = forms(word).into_iter().flat_map(listed).map(|id| (id, module.head(id)));
        let meant = heads.filter(|(_, (name, head))| {
            (is_recased(word, name) || is_slip(word, name)) && is_meant(name, head.sort)
        });
        let (_, (name, head)) =
            meant.min_by_key(|&(id, (name, _))| (!is_recased(word, name), id))?;
        Some((name, head.sort))
    }
}

/// Two words that are a slip apart share one of these.
pub(super) fn forms(word: &str) -> Vec<u64> {
    let letters: Vec<char> = word.to_lowercase().chars().collect();
    let without =
        |gap: usize| FxBuildHasher.hash_one([&letters[..gap], &letters[gap + 1..]].concat());
    let gaps = if letters.len() <= LONGEST { letters.len() } else { 0 };
    (0..gaps).map(without).chain([FxBuildHasher.hash_one(&letters)]).collect()
}

fn is_recased(word: &str, name: &str) -> bool {
    word.to_lowercase() == name.to_lowercase()
}

/// Whether one of two names looks like a mistyping of the other. Names such as `lock` and `look`,
/// `lock` and `clock`, or `item` and `items` are too often both meant.
pub(super) fn is_misspelling(one: &str, other: &str) -> bool {
    let is_another = one != other;
    let [one, other] = [one, other].map(|word| word.to_lowercase().chars().collect::<Vec<_>>());
    let is_inner = one.first() == other.first() && one.last() == other.last();
    let is_slipped = match one.len().abs_diff(other.len()) {
        0 => one.iter().sorted().eq(other.iter().sorted()) || is_inner && one.len() >= 7,
        _ => is_inner,
    };
    is_another
        && one.len().max(other.len()) >= 4
        && one.iter().chain(&other).all(|letter| !letter.is_numeric())
        && is_slipped
        && is_slip(&String::from_iter(one), &String::from_iter(other))
}

impl Channels {
    fn of<'a>(texts: impl IntoIterator<Item = Text<'a>>) -> Channels {
        let mut channels = Channels::default();
        for Text { source, tree } in texts {
            let word = |mention: &Mention| source.slice(mention.word).to_owned();
            for expr in &tree.exprs {
                if let ExprNode::Prefix(act, _) = &expr.node {
                    channels.supplied.extend((act.verb == Verb::Write).then(|| word(&act.names)));
                }
            }
            for process in &tree.procs {
                match &process.node {
                    ProcNode::Output(names, _) => _ = channels.supplied.insert(word(names)),
                    ProcNode::Input(name, Some(_)) => _ = channels.awaited.insert(word(name)),
                    ProcNode::Hiding(_, hidden) => {
                        channels.supplied.extend(hidden.iter().map(|(names, _)| word(names)))
                    }
                    _ => {}
                }
            }
        }
        channels
    }

    /// One or two letters match some definition by chance, so any other use speaks for them.
    fn has(&self, word: &str) -> bool {
        self.supplied.contains(word) || word.chars().count() <= 2 && self.awaited.contains(word)
    }
}

/// One doubt for each word of `text` that looks like a typo.
pub(super) fn find<'a>(
    module: &Module,
    text: Text,
    defined: impl Fn() -> &'a Defined,
) -> Vec<Doubt> {
    let (mut doubts, mut seen) = (Vec::new(), FxHashSet::default());
    for expr in text.tree.exprs.iter().filter(|expr| matches!(expr.node, ExprNode::Variable)) {
        let word = text.source.slice(expr.span);
        if seen.insert(word) {
            doubts.extend(variable(module, defined(), word, expr.span));
        }
    }
    doubts.extend(after_ranges(module, text));
    let (local, mut seen) =
        (std::cell::LazyCell::new(|| Channels::of([text])), FxHashSet::default());
    for process in &text.tree.procs {
        let ProcNode::Input(Mention { word: span, slot: None, suffix: None, .. }, then) =
            process.node
        else {
            continue;
        };
        let word = text.source.slice(span);
        // Only there could a call stand, or have been meant.
        let may_be_call = then.is_none() || word.starts_with(char::is_uppercase);
        if may_be_call && seen.insert((word, then.is_none())) {
            let doubt = input(module, defined(), word, span, then.is_none());
            doubts.extend(doubt.filter(|_| !defined().channels.has(word) && !local.has(word)));
        }
    }
    doubts
}

/// In `par i in 0..N: A(i) | B(i)`, the second `i` is a name, or a constant.
fn after_ranges(module: &Module, text: Text) -> Vec<Doubt> {
    let variables: FxHashSet<&str> = text.ranges().map(|(variable, _)| variable).collect();
    if variables.is_empty() {
        return Vec::new();
    }
    let of_exprs = text.tree.exprs.iter().flat_map(|expr| {
        if let ExprNode::Call(_, arguments) = &expr.node { &arguments[..] } else { &[] }
    });
    let of_processes = text.tree.procs.iter().flat_map(|process| {
        if let ProcNode::Call(_, arguments) = &process.node { &arguments[..] } else { &[] }
    });
    let words = of_exprs.chain(of_processes).filter_map(|argument| match argument {
        Argument::Value(Placed { node: FormulaNode::Word(mention), .. })
            if mention.slot.is_none() =>
        {
            Some(mention.word)
        }
        _ => None,
    });
    let doubt = |span| {
        let word = text.source.slice(span);
        let kind = if module.constants.contains_key(word) { "the constant" } else { "a name" };
        Doubt { span, message: format!("`{word}` is {kind} here"), help: beyond_range(word) }
    };
    let suspects = words.filter(|&word| variables.contains(text.source.slice(word)));
    suspects.take(MAX_WARNINGS).filter(|&word| text.has_closed_range(word)).map(doubt).collect()
}

fn variable(module: &Module, defined: &Defined, word: &str, span: Span) -> Option<Doubt> {
    // Any two single letters are a slip apart.
    let is_meant = |name: &str, sort| {
        is_recased(word, name)
            || matches!(sort, Sort::Expression | Sort::Transaction)
                && word.chars().count().min(name.chars().count()) > 1
    };
    let help = match defined.near(module, word, is_meant) {
        Some((name, Sort::Expression | Sort::Transaction)) => format!("did you mean `{name}`?"),
        Some((name, Sort::Process)) if name == word || word.chars().count() > 1 => {
            format!(
                "did you mean the process `{name}`? \
                 Compare processes with `~async`, `~weak` or `~may`"
            )
        }
        _ => {
            let is_near =
                |keyword: &&str| word.len() + 1 >= keyword.len().max(4) && is_slip(word, keyword);
            format!("did you mean `{}`?", ["retry", "end"].into_iter().find(is_near)?)
        }
    };
    let message =
        format!("`{word}` is not a defined expression, so it is a variable and stands for any");
    Some(Doubt { span, message, help })
}

fn input(
    module: &Module,
    defined: &Defined,
    word: &str,
    span: Span,
    is_bare: bool,
) -> Option<Doubt> {
    let length = word.chars().count();
    // Short words such as `get` and `Set` differ by a letter without being typos.
    let has_same_initial =
        |name: &str| word.to_lowercase().chars().next() == name.to_lowercase().chars().next();
    let is_meant = |name: &str, sort| match sort {
        Sort::Process => {
            is_recased(word, name) || length >= 5 || length >= 3 && has_same_initial(name)
        }
        Sort::Expression | Sort::Transaction => word == name,
        Sort::Constant | Sort::Variable => false,
    };
    let keep =
        if is_bare { format!(" If the input is meant, write `{word}.0`") } else { String::new() };
    let help = match defined.near(module, word, is_meant) {
        Some((name, Sort::Process)) => format!("did you mean `{name}`?{keep}"),
        Some((name, _)) => format!("did you mean `atom({name})`?{keep}"),
        None if is_bare && STOPPED.contains(&&word.to_lowercase()[..]) => {
            format!("the stopped process is `0`.{keep}")
        }
        None => return None,
    };
    Some(Doubt { span, message: format!("`{word}` is an input, which waits for a message"), help })
}
