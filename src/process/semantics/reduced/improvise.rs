//! From moves to a story, and from turns to the cues by which the plain rules follow one.

use super::code::Kind;
use super::moves::SoupRules;
use super::scene::Scene;
use super::soup::{Choice, Thread, Turn};
use crate::process::semantics::interface::{Explorer, World};
use crate::process::semantics::naming::Origins;
use crate::process::semantics::story::{Cue, Story, Told};
use crate::term::{Bag, Limit, Limits, Proc, Program};

impl SoupRules<'_> {
    /// The steps of the plain rules that a choice stands for. Outputs are cued as they arrive.
    pub(super) fn cues(&self, thread: &Thread, choice: Choice) -> Vec<Cue> {
        let (code, compiled) = (thread.code, &self.compiled[thread.code]);
        let reads = |branch: usize| -> Bag {
            let reads = compiled.moves[branch].reads.iter();
            reads.flat_map(|&(slot, count)| vec![slot.name; count as usize]).collect()
        };
        match choice {
            Choice::Emit(_) => Vec::new(),
            Choice::Pick(None) => vec![Cue::Fail(code)],
            Choice::Pick(Some(branch)) => vec![Cue::Start(code, reads(branch as usize))],
            Choice::Fire(position) if compiled.kind != Kind::Transaction => {
                vec![Cue::Take(code, self.program.summands(code)[position])]
            }
            Choice::Fire(branch) if self.program.is_serial || thread.chosen.is_some() => {
                vec![Cue::Commit(code, reads(branch))]
            }
            Choice::Fire(branch) => {
                vec![Cue::Start(code, reads(branch)), Cue::Commit(code, reads(branch))]
            }
        }
    }
}

/// The story in which, for each of `moves` in turn, some thread with that code takes the move at
/// that position, and every message arrives at once. None if some move lacks its reads. Priorities
/// are left to the replay.
pub fn improvise(
    program: &Program,
    root: Proc,
    moves: &[(Proc, usize)],
    origins: &Origins,
    limits: &Limits,
) -> Result<Option<Story>, Limit> {
    let rules = SoupRules::new(program, &[root], Explorer::Reduced, World::Open, limits)?;
    let (mut scene, mut steps) = (Scene::open(&rules, origins, root)?, Vec::new());
    deliver_all(&mut scene, &rules, &mut steps)?;
    for &(code, position) in moves {
        let can_move = |thread: &&Thread| {
            thread.code == code
                && scene.lacks(thread, &rules.compiled[code].moves[position]).is_empty()
        };
        let Some(thread) = scene.threads.iter().map(|(thread, _)| thread).find(can_move) else {
            return Ok(None);
        };
        let turn = Turn::new(thread.clone(), Choice::Fire(position));
        steps.extend(scene.take(&turn)?);
        deliver_all(&mut scene, &rules, &mut steps)?;
    }
    Ok(Some(scene.close(steps)))
}

fn deliver_all(scene: &mut Scene, rules: &SoupRules, steps: &mut Vec<Told>) -> Result<(), Limit> {
    let arrival = |(thread, _): &(Thread, _)| match rules.compiled[thread.code].kind {
        Kind::Output(name) => {
            thread.first_channel().map(|_| Turn::new(thread.clone(), Choice::Emit(name)))
        }
        _ => None,
    };
    while let Some(turn) = scene.threads.iter().find_map(arrival) {
        steps.extend(scene.take(&turn)?);
    }
    Ok(())
}
