//! From a process to its net.

use itertools::Itertools;

use super::builder::{FIRST_CONTROL, NetBuilder, hidden_reads};
use super::structure::{Net, Place, PlaceId, Prospects, Tokens, Transition};
use crate::process::semantics::interface::{Explorer, World};
use crate::process::semantics::naming::ByName;
use crate::process::semantics::reduced::code::Kind;
use crate::process::semantics::reduced::moves::SoupRules;
use crate::process::semantics::reduced::soup::Thread;
use crate::process::semantics::reduced::spawn::spawn;
use crate::term::{Limit, Limits, Proc, Program, Watcher};

impl<'a> Net<'a> {
    /// The net of `root` under a reduced explorer. None if it would be very large, or if some
    /// hiding under a prefix can be reached in two ways, as under a recursion.
    pub fn new(
        program: &'a Program,
        root: Proc,
        explorer: Explorer,
        limits: &Limits,
    ) -> Result<Option<Net<'a>>, Limit> {
        let rules = SoupRules::new(program, &[root], explorer, World::Open, limits)?;
        let mut builder = NetBuilder::new(&rules, root);
        spawn((program, &rules.compiled), [root].into_iter(), Vec::new(), &mut builder, ())?;
        let (start, first_channels) = (std::mem::take(&mut builder.given), builder.channels);
        let mut next = 0;
        while next < builder.threads.len() && builder.is_viable() {
            Watcher::poll()?;
            builder.add_moves(next)?;
            next += 1;
        }
        builder.add_communications();
        if !builder.is_viable() {
            return Ok(None);
        }
        let (places, transitions, start) = builder.finish(start);
        let by_name = ByName::new(program);
        Ok(Some(Net { places, transitions, start, rules, by_name, root, first_channels }))
    }
}

impl NetBuilder<'_> {
    /// Puts the control points in the order that threads have in a soup.
    fn finish(mut self, mut start: Tokens) -> (Vec<Place>, Vec<Transition>, Tokens) {
        let sorted =
            self.threads.iter().enumerate().sorted_by_key(|&(_, thread)| thread).collect_vec();
        let mut numbers = vec![0; sorted.len()];
        for (&(index, _), number) in sorted.iter().zip(self.channels..) {
            numbers[index] = number;
        }
        let number =
            |place: PlaceId| place.checked_sub(FIRST_CONTROL).map_or(place, |index| numbers[index]);
        let renumber = |tokens: &mut Tokens| {
            let sums = tokens
                .iter()
                .map(|&(place, count)| (number(place), count))
                .into_grouping_map()
                .sum();
            *tokens = sums.into_iter().filter(|&(_, count)| count > 0).sorted().collect();
        };
        renumber(&mut start);
        for Transition { mover, needs, unless, takes, gives, .. } in &mut self.transitions {
            *mover = number(*mover);
            [needs, takes, gives].into_iter().chain(unless).for_each(renumber);
        }
        self.transitions.sort_by_key(|transition| transition.mover);
        let control = |(_, thread): (_, &Thread)| {
            Place::Control(thread.clone(), prospects(self.rules, thread))
        };
        let channels = (0..self.channels).map(|_| Place::Channel);
        (channels.chain(sorted.into_iter().map(control)).collect(), self.transitions, start)
    }
}

fn prospects(rules: &SoupRules, thread: &Thread) -> Prospects {
    let code = &rules.compiled[thread.code];
    let channels = |places: &[usize]| places.iter().filter_map(|&place| thread.at(place)).collect();
    let way = |step| hidden_reads(thread, step).into_iter().map(|(channel, _)| channel).collect();
    let is_output = matches!(code.kind, Kind::Output(_));
    Prospects {
        ways: if is_output { vec![Vec::new()] } else { code.moves.iter().map(way).collect() },
        may_read: channels(&code.may_read),
        may_write: channels(&code.may_write),
        is_message: is_output && thread.first_channel().is_some(),
    }
}
