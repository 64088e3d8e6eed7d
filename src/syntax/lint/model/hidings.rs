//! Slips in what one process hides, and in what it leaves free.

use std::cell::OnceCell;
use std::collections::hash_map::Entry::Vacant;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::blocked::never_supplied;
use super::usage::{Frequency, Usage, Use, Uses, supplied_at_start};
use super::{ModelLinter, Slip, Subject};
use crate::syntax::expand::{HidingEntry, Place, PlaceKey};
use crate::syntax::lint::typos::{forms, is_misspelling};
use crate::syntax::{Lexer, Token};
use crate::term::{Budget, Keyword, Limit, Name, Predicate, stems};

const MAX_LISTED: usize = 3;

/// An entry of a hiding, with all that it stands for in the subject.
struct Entry<'a> {
    written: &'a HidingEntry<'a>,
    /// Each name, with what is done with it under the hiding, if anything.
    names: Vec<(Name, Option<Use>)>,
}

impl<'a> Entry<'a> {
    fn place(&self) -> Place<'a> {
        place_of(self.written)
    }

    fn text(&self) -> &'a str {
        self.written.source.slice(self.written.mention.span())
    }

    fn word(&self) -> &'a str {
        self.written.source.slice(self.written.mention.word)
    }

    fn is_used(&self) -> bool {
        self.names.iter().any(|(_, used)| used.is_some())
    }
}

fn place_of<'a>(entry: &HidingEntry<'a>) -> Place<'a> {
    Place { source: entry.source, span: entry.mention.span() }
}

/// The words in some text, and in the definitions that it leads to, but not in their hidings.
#[derive(Default)]
struct Words<'a> {
    all: FxHashSet<&'a str>,
    /// Those that stand as an output or a write.
    sent: FxHashSet<&'a str>,
}

pub(super) struct Hidings<'l, 'a> {
    linter: &'l ModelLinter<'a>,
    subject: &'l Subject<'a>,
    free: &'l Uses,
    /// The process that it is compared with.
    other: Option<&'l Usage>,
    entries: Vec<Entry<'a>>,
    /// What is done with each hidden name, under some hiding of it.
    hidden: FxHashMap<Name, Option<Use>>,
    /// For each stem, the free names that indices make of it.
    free_members: FxHashMap<String, Vec<Name>>,
    at_start: OnceCell<FxHashSet<Name>>,
}

/// The slips so far, and the names that they explain. One slip draws one warning.
#[derive(Default)]
struct Found<'a> {
    slips: Vec<Slip<'a>>,
    explained: FxHashSet<Name>,
}

impl<'a> Found<'a> {
    fn add(&mut self, place: Place<'a>, names: &[Name], message: String, help: String) {
        self.explained.extend(names);
        self.slips.push(Slip { place, message, help });
    }
}

impl<'l, 'a> Hidings<'l, 'a> {
    pub fn new(
        linter: &'l ModelLinter<'a>,
        subject: &'l Subject<'a>,
        usage: &'l Usage,
        other: Option<&'l Usage>,
    ) -> Hidings<'l, 'a> {
        let reached = linter.module.reached(subject.uses.iter().copied());
        let is_own = |entry: &&HidingEntry| match entry.definition {
            Some(id) => reached.binary_search(&id).is_ok(),
            None => subject.place.contains(place_of(entry)),
        };
        let mut entries = IndexMap::<PlaceKey, Entry, FxBuildHasher>::default();
        let mut hidden = FxHashMap::<Name, Option<Use>>::default();
        for (hiding, uses) in usage.hidings() {
            for written in linter.places.hidings[&hiding].iter().filter(is_own) {
                let new = Entry { written, names: Vec::new() };
                let entry = entries.entry(place_of(written).key()).or_insert(new);
                for &name in &written.names {
                    let (used, known) = (uses.get(&name).copied(), hidden.entry(name).or_default());
                    *known = known.or(used);
                    entry.names.push((name, used));
                }
            }
        }
        let mut free_members = FxHashMap::<String, Vec<Name>>::default();
        for &name in usage.free().keys().filter(|name| !hidden.contains_key(name)) {
            let stems = stems(&linter.program.terms.names[name]);
            stems.for_each(|stem| free_members.entry(stem).or_default().push(name));
        }
        Hidings {
            linter,
            subject,
            free: usage.free(),
            other,
            entries: entries.into_values().collect(),
            hidden,
            free_members,
            at_start: OnceCell::new(),
        }
    }

    pub fn slips(&self, budget: &mut Budget) -> Result<Vec<Slip<'a>>, Limit> {
        let mut found = Found::default();
        self.also_free(&mut found);
        self.misspelt(&mut found, budget)?;
        self.unused(&mut found, budget)?;
        self.families(&mut found);
        if self.subject.asked.is_about_runs {
            self.open_channels(&mut found);
        }
        if let Some((condition, span)) = self.subject.asked.condition {
            self.counted_in_vain(condition, Place { span, ..self.subject.place }, &mut found);
        }
        // A process with no visible step to repeat deadlocks, and the report then says who waits.
        let repeats = |used: &Use| used.read.max(used.sent) == Frequency::Repeatedly;
        let may_hold = self.subject.asked.condition.is_some() || self.free.values().any(repeats);
        // Any other slip is the likelier cause of a blocked thread.
        if self.subject.asked.is_universal && may_hold && found.slips.is_empty() {
            self.blocking(&mut found, budget)?;
        }
        Ok(found.slips)
    }

    fn spelling(&self, name: Name) -> &'a str {
        &self.linter.program.terms.names[name]
    }

    /// As the source has it.
    fn shown(&self, name: Name) -> &'a str {
        let spelling = self.spelling(name);
        self.linter.program.indexed.get(spelling).map_or(spelling, String::as_str)
    }

    /// `` `a` is ``, or `` `a` and `b` are ``.
    fn listed(&self, names: &[Name]) -> String {
        let quoted = names.iter().take(MAX_LISTED).map(|&name| format!("`{}`", self.shown(name)));
        let mut parts = quoted.collect_vec();
        parts.extend(
            (names.len() > MAX_LISTED).then(|| format!("{} more", names.len() - MAX_LISTED)),
        );
        match &parts[..] {
            [earlier @ .., last] if names.len() > 1 => {
                format!("{} and {last} are", earlier.join(", "))
            }
            _ => format!("{} is", parts.concat()),
        }
    }

    /// `A | B \ {key}`, where A uses the name too.
    fn also_free(&self, found: &mut Found<'a>) {
        for entry in &self.entries {
            let names = entry.names.iter().map(|&(name, _)| name);
            let both = names.filter(|name| self.free.contains_key(name)).unique().collect_vec();
            if !both.is_empty() {
                let message = format!(
                    "{} hidden here, and free elsewhere in the process",
                    self.listed(&both)
                );
                let help = "the two are different channels: a hiding covers only the one operand \
                            before it, so put parentheses around all that should share it";
                found.add(entry.place(), &both, message, help.to_owned());
            }
        }
    }

    /// A free `lcok` beside a hidden `lock`.
    fn misspelt(&self, found: &mut Found<'a>, budget: &mut Budget) -> Result<(), Limit> {
        let family =
            |name| stems(self.spelling(name)).last().unwrap_or(self.spelling(name).to_owned());
        let free = self.free.keys().filter(|name| !self.hidden.contains_key(name));
        let mut by_form = FxHashMap::<u64, Vec<(String, Name)>>::default();
        for (word, name) in free.map(|&name| (family(name), name)).unique_by(|it| it.0.clone()) {
            forms(&word)
                .into_iter()
                .for_each(|it| by_form.entry(it).or_default().push((word.clone(), name)));
        }
        for entry in self.entries.iter().take_while(|_| !by_form.is_empty()) {
            let (first, _) = entry.names[0];
            let word = family(first);
            let near =
                forms(&word).into_iter().filter_map(|it| by_form.get(&it)).flatten().collect_vec();
            budget.spend(near.len())?;
            if let Some((typed, name)) = near.into_iter().find(|(it, _)| is_misspelling(it, &word))
            {
                let unused = if entry.is_used() { "" } else { ", which nothing uses" };
                let message =
                    format!("`{typed}` is free, and looks like the hidden `{word}`{unused}");
                let members = self.free_members.get(typed).into_iter().flatten().copied();
                let names = members.chain([*name, first]).collect_vec();
                let help = "spell the two the same, if they are one name".to_owned();
                found.add(entry.place(), &names, message, help);
            }
        }
        Ok(())
    }

    /// An entry that hides nothing. It may be the stem of what was to be hidden.
    fn unused(&self, found: &mut Found<'a>, budget: &mut Budget) -> Result<(), Limit> {
        let mut words = FxHashMap::default();
        for entry in self.entries.iter().filter(|entry| !entry.is_used()) {
            let (text, (first, _)) = (entry.text(), entry.names[0]);
            if found.explained.contains(&first) {
                continue;
            }
            if let Some(members) = self.free_members.get(self.spelling(first)) {
                let message =
                    format!("hiding `{text}` hides no indexed name: {} free", self.listed(members));
                let help = format!("give the indices too, as in `{text}[0..N]`");
                found.add(entry.place(), &[members, &[first][..]].concat(), message, help);
                continue;
            }
            let body = Place { source: entry.written.source, span: entry.written.body };
            if let Vacant(unread) = words.entry(body.key()) {
                unread.insert(self.words(body, budget)?);
            }
            let help = if self.hidden[&first].is_some() {
                "the uses of that name belong to another hiding, and do not see this one's count"
            } else if self.other.is_some_and(|other| other.hides(first)) {
                // The claim is about what that hiding does.
                continue;
            } else if words[&body.key()].all.contains(entry.word()) {
                // Other values of the parameters or the constants may use it.
                continue;
            } else {
                "check its spelling, or remove it"
            };
            let message = format!("nothing under this hiding uses `{text}`");
            found.add(entry.place(), &[first], message, help.to_owned());
        }
        Ok(())
    }

    fn words(&self, start: Place<'a>, budget: &mut Budget) -> Result<Words<'a>, Limit> {
        let (module, mut words, mut pending) = (self.linter.module, Words::default(), vec![start]);
        while let Some(Place { source, span }) = pending.pop() {
            let (mut before, mut is_hiding) = (Token::Eof, false);
            for token in Lexer::within(source, span).tokens() {
                budget.spend(1)?;
                is_hiding = before == Token::Symbol("\\")
                    || is_hiding && !matches!(before, Token::Symbol("}" | ")" | "|" | "+" | "+>"));
                if let (Token::Word(word), false) = (token, is_hiding) {
                    let is_write =
                        matches!(before, Token::Word(it) if Keyword::of(it) == Some(Keyword::Wt));
                    words.sent.extend((is_write || before == Token::Symbol("'")).then_some(word));
                    if let Some(id) =
                        module.heads.get_index_of(word).filter(|_| !words.all.contains(word))
                    {
                        let (source, span) = module.body_text(id);
                        pending.push(Place { source, span });
                    }
                    words.all.insert(word);
                }
                before = token;
            }
        }
        Ok(words)
    }

    /// `fork[0..N]` is hidden, and `fork[N]` is used.
    fn families(&self, found: &mut Found<'a>) {
        let is_indexed = |name: &Name| self.shown(*name) != self.spelling(*name);
        let mut families = IndexMap::<String, (&Entry, Vec<Name>), FxBuildHasher>::default();
        for entry in self.entries.iter().take_while(|_| !self.free_members.is_empty()) {
            for &(name, _) in &entry.names {
                if let Some(stem) = stems(self.spelling(name)).last() {
                    families.entry(stem).or_insert((entry, Vec::new())).1.push(name);
                }
            }
        }
        for (stem, (entry, hidden)) in families {
            let members = self.free_members.get(&stem).into_iter().flatten().copied();
            let free = members.filter(|name| !found.explained.contains(name)).collect_vec();
            let is_family = hidden.iter().chain(&free).any(is_indexed);
            if is_family && !free.is_empty() && !self.is_interface(&free, &hidden) {
                let message =
                    format!("`{stem}` is hidden only in part: {} free", self.listed(&free));
                let help = "an index may lack its `% N`, or the hidden range may be too short";
                found.add(entry.place(), &free, message, help.to_owned());
            }
        }
    }

    /// Whether the `free` members of a family are the ends of a chain, whose links are `hidden`.
    fn is_interface(&self, free: &[Name], hidden: &[Name]) -> bool {
        let ends = free.iter().map(|name| self.free[name]).collect_vec();
        if ends.iter().any(|end| end.is_both()) {
            return false;
        }
        if self.other.is_some_and(|other| free.iter().all(|name| other.free().contains_key(name))) {
            return true;
        }
        let program = self.linter.program;
        let at_start = self.at_start.get_or_init(|| supplied_at_start(program, self.subject.root));
        let links =
            || hidden.iter().filter_map(|name| Some((self.hidden[name]?, at_start.contains(name))));
        let is_link = |(used, is_full): (Use, bool)| used.is_read() && (used.is_sent() || is_full);
        let has_both_ends =
            ends.iter().any(|end| end.is_read()) && ends.iter().any(|end| end.is_sent());
        // Messages that are there from the start, and are read again and again, go round a ring.
        let circulates =
            links().any(|(used, is_full)| is_full && used.read == Frequency::Repeatedly);
        links().next().is_some() && links().all(is_link) && (has_both_ends || !circulates)
    }

    /// A lock that was never hidden.
    fn open_channels(&self, found: &mut Found<'a>) {
        let both = self.free.iter().filter(|(_, used)| used.is_both()).map(|(&name, _)| name);
        let names = both.filter(|name| !found.explained.contains(name)).collect_vec();
        if let Some(&first) = names.first() {
            let message = format!("{} sent and read, but not hidden", self.listed(&names));
            let help = format!(
                "the environment can send and take a free name at any time, so nothing waits for \
                 it; hiding it, as in `(P) \\ {{{}}}`, keeps it to the process",
                self.shown(first)
            );
            found.add(self.subject.place, &names, message, help);
        }
    }

    /// A comparison of `inside[N]`, where only the others in its hiding's range are used.
    fn counted_in_vain(&self, condition: &Predicate, place: Place<'a>, found: &mut Found<'a>) {
        let in_use = self.entries.iter().filter(|entry| entry.is_used());
        let idle =
            in_use.flat_map(|entry| &entry.names).filter(|(name, _)| self.hidden[name].is_none());
        let idle: FxHashMap<&str, Name> =
            idle.map(|&(name, _)| (self.spelling(name), name)).collect();
        let mut pending = vec![condition];
        while let Some(part) = pending.pop() {
            match part {
                Predicate::Decided(_) => {}
                Predicate::Not(inner) => pending.push(inner),
                Predicate::All(parts) | Predicate::Any(parts) => pending.extend(parts),
                Predicate::Constraint(constraint) => {
                    let names = constraint.sum.keys().map(|name| idle.get(&name[..]).copied());
                    if let Some(names) =
                        names.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())
                    {
                        let message = format!("{} counted, but never used", self.listed(&names));
                        return found.add(place, &names, message, "check the index".to_owned());
                    }
                }
            }
        }
    }

    /// A lock that was hidden without its `=1`.
    fn blocking(&self, found: &mut Found<'a>, budget: &mut Budget) -> Result<(), Limit> {
        let (program, free) = (self.linter.program, self.free.keys().copied());
        let missing = never_supplied(program, self.subject.root, free, budget)?;
        if missing.is_empty() {
            return Ok(());
        }
        let words = self.words(self.subject.place, budget)?;
        for entry in &self.entries {
            // Other values of the parameters or the constants may send it, or give it a count.
            let may_come = |used: Use| !used.is_sent() && words.sent.contains(entry.word());
            let is_slip = |(name, used): &&(Name, Option<Use>)| {
                missing.contains(name) && used.is_some_and(|used| !may_come(used))
            };
            if let Some(&(name, _)) =
                entry.names.iter().find(is_slip).filter(|_| !entry.written.has_count)
            {
                let shown = self.shown(name);
                let message =
                    format!("`{shown}` never has a message, so a thread waits for it for ever");
                let help =
                    format!("a hidden name starts empty, unless it has a count: `{shown}=1`");
                found.add(entry.place(), &[name], message, help);
                break;
            }
        }
        Ok(())
    }
}
