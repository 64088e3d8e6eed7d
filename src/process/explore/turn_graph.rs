//! The states of a serial process, with the threads that take each step.

use super::enumerate::Enumerator;
use super::graph::{Edge, StateGraph};
use super::interpreter::Numbering;
use super::markings::NetEnumerator;
use super::reduced::number;
use super::setting::Setting;
use crate::process::common::{CountedNames, Label, StateId, Stop, memory_limit, within_limits};
use crate::process::reduced::{Net, ReducedRules, ReducedState, Turns};
use crate::term::{Limit, Name, Proc, Watcher};

pub struct TurnGraph<T> {
    /// The label of a step is its number among `turns`.
    pub graph: StateGraph,
    pub turns: Turns,
    /// For each state whose steps are in `graph`, what was noted of its counts.
    pub notes: Vec<T>,
    pub truncated: Option<Limit>,
}

impl<T> TurnGraph<T> {
    /// By the markings of a net, if `root` has one that holds its states well.
    pub fn of_net(
        setting: &Setting,
        (root, counted): (Proc, &CountedNames),
        note: impl Fn(&[u64]) -> T,
    ) -> Result<Option<TurnGraph<T>>, Stop> {
        let net = Net::new(setting.program, root, setting.explorer, &setting.limits)?;
        let Some((mut net, turns, numbers)) =
            net.filter(NetEnumerator::suits).and_then(Net::with_turns)
        else {
            return Ok(None);
        };
        // An enumerator tells only the label of a step, so each turn gets a label of its own.
        for (transition, number) in net.transitions.iter_mut().zip(numbers) {
            transition.label = Label::Output(Name::at(number as usize));
        }
        let mut enumerator = NetEnumerator::new(net.into(), &setting.limits, setting.threads)?;
        let mut graph = StateGraph::default();
        let extent = enumerator.enumerate(&mut |edges| graph.push(edges.iter().copied()))?;
        let number = |label: &Label| if let Label::Output(name) = label { name.index() } else { 0 };
        let numbers: Vec<usize> = enumerator.labels().iter().map(number).collect();
        graph.relabel(|label| numbers[label as usize] as u32);
        let counts = enumerator.count_reader(counted);
        let noted = |state| Watcher::poll_at(state as usize).map(|()| note(&counts(state)));
        let notes = graph.states().map(noted).collect::<Result<_, _>>()?;
        Ok(Some(TurnGraph { graph, turns, notes, truncated: extent.truncated }))
    }

    /// By reduced states, which any process has.
    pub fn of_states(
        setting: &Setting,
        rules: &ReducedRules,
        (root, counted): (Proc, &CountedNames),
        note: impl Fn(&[u64]) -> T,
    ) -> Result<TurnGraph<T>, Stop> {
        let (mut graph, mut turns, mut notes) = (StateGraph::default(), Turns::default(), vec![]);
        let mut states = Numbering::new(setting.program, &setting.limits);
        let names: Vec<Name> = setting.program.terms.names.iter().collect();
        let mut explore = || {
            let (first, work) = rules.first_turn(root, &mut turns)?;
            states.expect_parts(first.parts());
            let (mut last, mut edges) = (number(&mut states, &first, work)?, Vec::new());
            while graph.len() <= last as usize {
                let packed = &states[graph.len() as StateId];
                let state = ReducedState::unpack(packed, &rules.compiled, &names);
                rules.each_turn(&state, &mut turns, &mut |label, next, work| {
                    edges.push(Edge { label, to: number(&mut states, &next, work)? });
                    Ok(())
                })?;
                last = edges.iter().map(|edge| edge.to).fold(last, StateId::max);
                graph.push(edges.drain(..));
                let channels = counted.channels(state.threads.iter(), &rules.compiled);
                notes.push(note(&Vec::from_iter(channels.iter().map(|&it| state.counts[it]))));
                memory_limit(&setting.limits).admit(turns.bytes() as u64 / 1024)?;
            }
            Ok::<(), Limit>(())
        };
        let truncated = within_limits(explore())?.err();
        Ok(TurnGraph { graph, turns, notes, truncated })
    }
}
