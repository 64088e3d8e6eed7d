//! Deciding bisimilarity, by the first of these that gives an answer.
//!
//! 1. A short game, which settles most small questions and finds differences near the start.
//! 2. If both systems are finite, their partition into classes.
//! 3. A game that cancels pending outputs, which can only prove.
//! 4. The plain game, as far as the limits allow.
//!
//! `evidence` checks what is found. Only the choice of the weak game in place of the asynchronous
//! one, in [`is_as_weak`], is trusted.

use super::attack::attack;
use super::game::{Played, play, play_cancelling};
use crate::process::common::{Explorer, Label, Stop, within_limits};
use crate::process::evidence::{Game, Joined, StatePair};
use crate::process::explore::{Explored, Setting, Space, StateGraph};
use crate::process::minimise::{Blocks, branching_classes, in_order, weak_blocks};
use crate::process::reduced::has_free_output;
use crate::term::{Limit, Proc};

/// The positions and the steps of the short game.
const SHORT_REACH: usize = 2_000;
const SHORT_STEPS: u64 = 1_000_000;

/// The end of a game, not yet checked.
pub struct Contest<'a> {
    /// It may be a finer one than was asked for, or the same for these processes.
    pub game: Game,
    pub space: Space<'a>,
    pub root: StatePair,
    pub played: Played,
    /// Whether a relation is one only up to pending outputs.
    pub cancels: bool,
    /// If the states of `space` are classes, which have been checked: those of each side's states.
    pub classes: Option<[Vec<u32>; 2]>,
}

pub fn contest<'a>(
    setting: &Setting<'a>,
    roots: [Proc; 2],
    game: Game,
) -> Result<Contest<'a>, Stop> {
    within_limits(plain(setting, roots, game, Some(SHORT_STEPS)))?
        .or_else(|_| thorough(setting, roots, game))
}

/// The same without the short game.
pub fn thorough<'a>(
    setting: &Setting<'a>,
    roots: [Proc; 2],
    game: Game,
) -> Result<Contest<'a>, Stop> {
    let has_output = |root| has_free_output(setting.program, root, &setting.limits);
    let may_pile_up =
        setting.explorer != Explorer::Literal && (has_output(roots[0])? || has_output(roots[1])?);
    if let Some(joined) = finite(setting, roots, may_pile_up)? {
        return by_classes(setting, joined, game);
    }
    if may_pile_up {
        let (mut space, root) = setting.space(roots)?;
        let played = play_cancelling(&mut space, root, game, reach(setting));
        if let Ok(Some(pairs)) = within_limits(played)? {
            let played = Played::Related(pairs);
            return Ok(Contest { game, space, root, played, cancels: true, classes: None });
        }
    }
    Ok(plain(setting, roots, game, None)?)
}

fn reach(setting: &Setting) -> usize {
    usize::try_from(setting.limits.max_states).unwrap_or(usize::MAX).max(SHORT_REACH)
}

/// The plain game, which is the short one if it has a number of `steps`.
fn plain<'a>(
    setting: &Setting<'a>,
    roots: [Proc; 2],
    game: Game,
    steps: Option<u64>,
) -> Result<Contest<'a>, Limit> {
    let (mut space, root) = setting.space(roots)?;
    if let Some(steps) = steps {
        space.limit_work(steps);
    }
    let played = play(&mut space, root, game, steps.map_or(reach(setting), |_| SHORT_REACH))?;
    Ok(Contest { game, space, root, played, cancels: false, classes: None })
}

/// Both systems, unless one is infinite or over the limits.
fn finite<'a>(
    setting: &Setting<'a>,
    roots: [Proc; 2],
    may_pile_up: bool,
) -> Result<Option<Joined<'a>>, Stop> {
    let complete = |setting: &Setting<'a>, root| -> Result<Option<Explored<'a>>, Stop> {
        let explored = setting.explore(root)?;
        Ok(explored.extent.truncated.is_none().then_some(explored))
    };
    // Outputs that are made in a loop can pile up, and with none left pending that shows quickly.
    for root in roots.into_iter().filter(|_| may_pile_up) {
        let drained = complete(&Setting { explorer: Explorer::Draining, ..*setting }, root)?;
        if drained.map_or(Ok(true), |explored| outputs_in_a_loop(&explored.graph))? {
            return Ok(None);
        }
    }
    let Some(left) = complete(setting, roots[0])? else { return Ok(None) };
    Ok(complete(setting, roots[1])?.map(|right| Joined::new([left, right])))
}

fn outputs_in_a_loop(graph: &StateGraph) -> Result<bool, Limit> {
    let components = graph.components(|_, _| true)?;
    Ok(graph.steps().any(|(from, edge)| {
        matches!(graph.labels[edge.label as usize], Label::Output(_))
            && components[from as usize] == components[edge.to as usize]
    }))
}

/// If neither side ever outputs, keeping a message loses at once. With single inputs, the only
/// other answer in the asynchronous game is the weak one.
fn is_as_weak(graph: &StateGraph) -> bool {
    graph.labels.iter().all(|label| matches!(label, Label::Input(bag) if bag.len() <= 1))
}

fn by_classes<'a>(
    setting: &Setting<'a>,
    joined: Joined<'a>,
    asked: Game,
) -> Result<Contest<'a>, Stop> {
    let (is_weak, limits) = (asked != Game::Strong, &setting.limits);
    let finer = if is_weak { Game::Weak } else { Game::Strong };
    let is_finer_exact = asked == finer || asked == Game::Async && is_as_weak(&joined.graph);
    let mut classes = branching_classes(&joined.graph, is_weak, limits)?;
    let (root, mut separated) = (joined.root.map(|state| classes[state as usize]), None);
    if root[0] != root[1] {
        let is_decided = |blocks: &Blocks| is_finer_exact && blocks.separation(root).is_some();
        let blocks =
            weak_blocks(&joined.graph.quotient(&classes, is_weak)?, is_weak, limits, is_decided)?;
        if is_decided(&blocks) {
            separated = Some(blocks);
        } else {
            classes = in_order(classes.iter().map(|&class| blocks.of[class as usize]));
        }
    }
    let first_right = joined.root[1] as usize;
    let unconfirmed = Stop::Internal("a partition failed its check");
    let (mut space, root) = joined.quotient(&classes, is_weak, setting)?.ok_or(unconfirmed)?;
    let game = if is_finer_exact || root[0] == root[1] { finer } else { asked };
    let played = match separated {
        Some(blocks) => {
            Played::Distinguished(attack(&mut space, game, root, &blocks, reach(setting))?)
        }
        None => play(&mut space, root, game, reach(setting))?,
    };
    let right = classes.split_off(first_right);
    Ok(Contest { game, space, root, played, cancels: false, classes: Some([classes, right]) })
}
