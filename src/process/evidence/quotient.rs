//! Two finite systems side by side, and their quotient by a partition that has been checked.

use itertools::Itertools;

use super::games::StatePair;
use super::partition::confirm_partition;
use crate::process::common::{Explorer, Label, StateId};
use crate::process::explore::{Enumerator, Explored, Semantics, Setting, Space, StateGraph};
use crate::term::{Bag, Limit, Names};

/// The states of the left process, and then those of the right.
pub struct Joined<'a> {
    pub graph: StateGraph,
    pub root: StatePair,
    enumerators: [Box<dyn Enumerator + 'a>; 2],
}

/// A state is a class in parallel with some outputs, which keep bisimilarity.
struct Quotient<'a> {
    joined: Joined<'a>,
    names: &'a Names,
    /// The first state of each class.
    members: Vec<StateId>,
    /// The states that have outputs. They are numbered after the classes.
    extended: indexmap::IndexSet<(StateId, Bag)>,
    /// Whether (com) is as printed.
    is_literal: bool,
}

impl<'a> Joined<'a> {
    /// Neither may be truncated.
    pub fn new([left, right]: [Explored<'a>; 2]) -> Joined<'a> {
        let (mut graph, enumerators) = (left.graph, [left.enumerator, right.enumerator]);
        let root = [0, graph.len() as StateId];
        graph.append(right.graph);
        Joined { graph, root, enumerators }
    }

    /// A system whose first states are the classes, with the same labels, and the classes of the
    /// two processes. None if `classes` is no bisimulation.
    pub fn quotient(
        mut self,
        classes: &[u32],
        is_weak: bool,
        setting: &Setting<'a>,
    ) -> Result<Option<(Space<'a>, StatePair)>, Limit> {
        let Some(graph) = confirm_partition(&self.graph, classes, is_weak, &setting.limits)? else {
            return Ok(None);
        };
        let mut members = Vec::new();
        for state in self.graph.states() {
            members.extend((classes[state as usize] as usize == members.len()).then_some(state));
        }
        let (root, labels) = (self.root.map(|state| classes[state as usize]), graph.labels.clone());
        self.graph = graph;
        let quotient = Quotient {
            joined: self,
            names: &setting.program.terms.names,
            members,
            extended: indexmap::IndexSet::new(),
            is_literal: setting.explorer == Explorer::Literal,
        };
        let mut space = Space::new(setting.program, Box::new(quotient), &setting.limits);
        space.labels = labels;
        Ok(Some((space, root)))
    }
}

impl Quotient<'_> {
    fn parts(&self, state: StateId) -> (StateId, Bag) {
        match (state as usize).checked_sub(self.members.len()) {
            Some(index) => self.extended[index].clone(),
            None => (state, Bag::default()),
        }
    }

    fn number(&mut self, class: StateId, outputs: Bag) -> StateId {
        if outputs.is_empty() {
            return class;
        }
        (self.members.len() + self.extended.insert_full((class, outputs)).0) as StateId
    }
}

impl Semantics for Quotient<'_> {
    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let ((class, outputs), mut steps) = (self.parts(from), Vec::new());
        for (name, _) in outputs.counts() {
            steps.push((
                Label::Output(name),
                self.number(class, outputs.minus(&Bag::from_iter([name]))),
            ));
        }
        for edge in self.joined.graph.edges(class).to_vec() {
            let label = self.joined.graph.labels[edge.label as usize].clone();
            if let Label::Input(reads) = &label
                && (reads.len() == 1 || !self.is_literal)
            {
                let offered = reads.meet(&outputs);
                let shares = offered
                    .counts()
                    .map(|(name, most)| (0..=most as usize).map(move |n| vec![name; n]));
                for share in shares.multi_cartesian_product().skip(1) {
                    let taken: Bag = share.concat().into_iter().collect();
                    steps.push((
                        Label::Input(reads.minus(&taken)),
                        self.number(edge.to, outputs.minus(&taken)),
                    ));
                }
            }
            steps.push((label, self.number(edge.to, outputs.clone())));
        }
        Ok(steps)
    }

    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        let (class, outputs) = self.parts(from);
        Ok(self.number(class, outputs.sum(names)))
    }

    fn show(&self, state: StateId) -> String {
        let ((class, outputs), [_, first_right]) = (self.parts(state), self.joined.root);
        let member = self.members[class as usize];
        let text = match member.checked_sub(first_right) {
            Some(right) => self.joined.enumerators[1].show(right),
            None => self.joined.enumerators[0].show(member),
        };
        if outputs.is_empty() {
            return text;
        }
        format!("({text}) | '{}", outputs.iter().map(|&name| &self.names[name]).join(" | '"))
    }
}
