//! A net's transitions, compiled for one layout.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::layout::{Bits, Packing, Sparse, avoids};
use crate::process::common::PlaceId;
use crate::process::explore::graph::{LabelId, Labels};
use crate::process::reduced::{Net, Place, Transition};
use crate::term::{Limit, Watcher};

/// Up to so many waiting transitions are copied into one list, which is faster to go through.
const MOST_COPIED: usize = 64;

/// What a transition does to one word.
pub struct WordChange {
    pub word: usize,
    pub takes: u64,
    pub gives: u64,
    pub tops: u64,
}

pub struct PackedTransition {
    pub label: LabelId,
    pub needs: Sparse,
    pub unless: Box<[Sparse]>,
    pub changes: Box<[WordChange]>,
    /// For a thread's sole move: it is inert if it is enabled and none of these bits is set. They
    /// are those of every other thread that may read what it reads.
    pub rivals: Option<Sparse>,
    /// The transitions that it may make inert. A long list is that of one place, and is shared.
    pub may_make_inert: Box<[Arc<[usize]>]>,
    /// Whether it can leave no thread dead and no message unread.
    pub needs_no_pruning: bool,
}

pub fn packed(
    net: &Net,
    layout: &Packing,
    labels: &mut Labels,
) -> Result<Vec<PackedTransition>, Limit> {
    let mut readers = vec![Vec::new(); net.places.len()];
    for place in 0..net.places.len() {
        may_read(net, place).iter().for_each(|&channel| readers[channel].push(place));
    }
    let masks = |places: &Vec<PlaceId>| Watcher::poll().map(|()| layout.masks(places));
    let readers: Vec<Sparse> = readers.iter().map(masks).try_collect()?;
    let mut waiting = vec![Vec::new(); net.places.len()];
    for (index, transition) in net.transitions.iter().enumerate().filter(|(_, it)| it.is_sole) {
        transition.needs.iter().for_each(|&(place, _)| waiting[place].push(index));
    }
    let waiting: Vec<Arc<[usize]>> = waiting.into_iter().map(Arc::from).collect();
    let rivals_of = |transition: &Transition| {
        Watcher::poll().map(|()| transition.is_sole.then(|| rivals(layout, &readers, transition)))
    };
    let rivals: Vec<Option<Sparse>> = net.transitions.iter().map(rivals_of).try_collect()?;
    let mut pack = |(transition, own_rivals): (&Transition, &Option<Sparse>)| PackedTransition {
        label: labels.insert_full(transition.label.clone()).0 as LabelId,
        needs: layout.counts(&transition.needs),
        unless: transition.unless.iter().map(|tokens| layout.counts(tokens)).collect(),
        changes: changes(layout, transition),
        rivals: own_rivals.clone(),
        may_make_inert: may_make_inert((net, layout), &waiting, &rivals, transition),
        needs_no_pruning: needs_no_pruning(net, transition),
    };
    net.transitions.iter().zip(&rivals).map(|it| Watcher::poll().map(|()| pack(it))).collect()
}

fn may_read<'n>(net: &'n Net, place: PlaceId) -> &'n [PlaceId] {
    match &net.places[place] {
        Place::Control(_, uses) => &uses.may_read,
        Place::Channel => &[],
    }
}

fn changes(layout: &Packing, transition: &Transition) -> Box<[WordChange]> {
    let [takes, gives] = [&transition.takes, &transition.gives].map(|tokens| layout.counts(tokens));
    let parts = takes.iter().merge_join_by(&gives, |a, b| a.word.cmp(&b.word));
    let change = |parts: itertools::EitherOrBoth<&Bits>| {
        let Bits { word, tops, .. } = *parts.into_left();
        let (takes, gives) = parts.map_any(|part| part.bits, |part| part.bits).or_default();
        WordChange { word, takes, gives, tops }
    };
    parts.map(change).collect()
}

fn rivals(layout: &Packing, readers: &[Sparse], transition: &Transition) -> Sparse {
    // A second copy of its own thread is a rival too.
    let itself = layout.counts(&vec![(transition.mover, 1)])[0];
    let parts = transition.needs.iter().flat_map(|&(place, _)| &readers[place]);
    let others =
        |part: &Bits| if part.word == itself.word { part.bits & !itself.bits } else { part.bits };
    layout.merged(parts.map(|part| (part.word, others(part))))
}

/// `waiting` has, for each place, the transitions that could be inert and need it.
fn may_make_inert(
    (net, layout): (&Net, &Packing),
    waiting: &[Arc<[usize]>],
    rivals: &[Option<Sparse>],
    transition: &Transition,
) -> Box<[Arc<[usize]>]> {
    let lists = affected_places(net, transition).unique().map(|place| &waiting[place]);
    let lists = lists.filter(|list| !list.is_empty()).cloned().collect_vec();
    if lists.iter().map(|list| list.len()).sum::<usize>() > MOST_COPIED {
        return lists.into();
    }
    // It does not make one inert whose rival it starts.
    let given = layout.dense(&layout.counts(&transition.gives));
    let has_no_rival = |&it: &usize| rivals[it].as_ref().is_some_and(|its| avoids(&given, its));
    let candidates = lists.iter().flat_map(|list| list.iter().copied()).unique();
    let list: Arc<[usize]> = candidates.filter(has_no_rival).collect();
    (!list.is_empty()).then_some(list).into_iter().collect()
}

/// The places that `transition` adds to, and the channels that it leaves with one reader fewer.
fn affected_places(net: &Net, transition: &Transition) -> impl Iterator<Item = PlaceId> {
    let given = || transition.gives.iter().map(|&(place, _)| place);
    let kept: FxHashSet<_> = given().flat_map(|place| may_read(net, place)).collect();
    let lost =
        may_read(net, transition.mover).iter().filter(move |channel| !kept.contains(channel));
    given().chain(lost.copied())
}

/// That is so if each thread that it starts needs no hidden message, and between them they may
/// write all that it takes or might have written, and read all that it gives or might have read.
fn needs_no_pruning(net: &Net, transition: &Transition) -> bool {
    let (mut reads, mut writes) =
        (FxHashSet::<PlaceId>::default(), FxHashSet::<PlaceId>::default());
    for (place, _) in &transition.gives {
        if let Place::Control(_, uses) = &net.places[*place] {
            if uses.is_message || !uses.never_waits() {
                return false;
            }
            reads.extend(&uses.may_read);
            writes.extend(&uses.may_write);
        }
    }
    let is_kept =
        |&(place, _): &(PlaceId, u64), channels: &FxHashSet<PlaceId>| match &net.places[place] {
            Place::Channel => channels.contains(&place),
            Place::Control(_, uses) => {
                uses.may_read.iter().all(|channel| reads.contains(channel))
                    && uses.may_write.iter().all(|channel| writes.contains(channel))
            }
        };
    transition.takes.iter().all(|tokens| is_kept(tokens, &writes))
        && transition.gives.iter().all(|tokens| is_kept(tokens, &reads))
}
