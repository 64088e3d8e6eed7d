//! proptest strategies for expressions, and for instances of a law in a context.

use proptest::prelude::*;

use crate::term::{Action, Expr, Law, Name, Substitution, Terms};

/// An action on the name with this number.
#[derive(Clone, Copy, Debug)]
pub struct DrawnAction {
    is_write: bool,
    name: usize,
}

/// A closed expression, as a program for a stack machine. Every list of instructions is one, so
/// proptest can shrink it by deleting any of them.
#[derive(Clone, Debug)]
pub struct DrawnTree(Vec<Instruction>);

#[derive(Clone, Copy, Debug)]
enum Instruction {
    Push(Expr),
    Prefix(DrawnAction),
    /// `rd a.wt a`, which is where effects coincide by accident.
    Touch(usize),
    OrElse,
}

/// One operator around a hole.
#[derive(Clone, Debug)]
enum Frame {
    Under(DrawnAction),
    Before(DrawnTree),
    After(DrawnTree),
}

/// Values for a law's variables and names, and a context to put both sides in.
#[derive(Clone, Debug)]
pub struct Instance {
    variables: Vec<DrawnTree>,
    actions: Vec<DrawnAction>,
    names: Vec<usize>,
    context: Vec<Frame>,
}

fn name(terms: &mut Terms, number: usize) -> Name {
    let letter = char::from(b'a' + (number % 26) as u8);
    terms.names.intern(&if number < 26 {
        letter.to_string()
    } else {
        format!("{letter}{}", number / 26)
    })
}

impl DrawnAction {
    fn build(self, terms: &mut Terms) -> Action {
        let name = name(terms, self.name);
        if self.is_write { Action::Wt(name) } else { Action::Rd(name) }
    }
}

impl DrawnTree {
    /// The expression, in `terms`.
    pub fn build(&self, terms: &mut Terms) -> Expr {
        let mut stack = Vec::new();
        for &instruction in &self.0 {
            let mut pop = || stack.pop().unwrap_or(Expr::END);
            let expr = match instruction {
                Instruction::Push(leaf) => leaf,
                Instruction::Prefix(act) => {
                    let action = act.build(terms);
                    terms.prefix(action, pop())
                }
                Instruction::Touch(number) => {
                    let name = name(terms, number);
                    terms.prefixes([Action::Rd(name), Action::Wt(name)].into_iter(), pop())
                }
                Instruction::OrElse => terms.or_else(pop(), pop()),
            };
            stack.push(expr);
        }
        if stack.is_empty() { Expr::END } else { terms.alternatives(&stack) }
    }
}

impl Instance {
    /// Both sides of `law`, closed and in the context.
    pub fn build(&self, law: &Law, terms: &mut Terms) -> [Expr; 2] {
        let (slots, mut numbers) = (law.names(), self.names.clone());
        let slot_of = |wanted: Name| {
            slots.iter().position(|&slot| slot == wanted).expect("the law has the name")
        };
        // A broken condition is mended, not rejected, so that every case counts.
        for &(a, b) in &law.distinct {
            if numbers[slot_of(a)] == numbers[slot_of(b)] {
                numbers[slot_of(b)] =
                    (0..).find(|number| !numbers.contains(number)).expect("few numbers are taken");
            }
        }
        let substitution = Substitution {
            variables: law
                .variables()
                .into_iter()
                .zip(&self.variables)
                .map(|(variable, tree)| (variable, tree.build(terms)))
                .collect(),
            actions: law
                .action_variables()
                .into_iter()
                .zip(&self.actions)
                .map(|(variable, act)| (variable, act.build(terms)))
                .collect(),
            names: slots
                .iter()
                .zip(numbers)
                .map(|(&slot, number)| (slot, name(terms, number)))
                .collect(),
        };
        law.instance(&substitution, terms).map(|side| {
            self.context.iter().fold(side, |hole, frame| match frame {
                Frame::Under(act) => {
                    let action = act.build(terms);
                    terms.prefix(action, hole)
                }
                Frame::Before(tree) | Frame::After(tree) => {
                    let other = tree.build(terms);
                    if matches!(frame, Frame::Before(_)) {
                        terms.or_else(hole, other)
                    } else {
                        terms.or_else(other, hole)
                    }
                }
            })
        })
    }
}

fn act(names: usize) -> impl Strategy<Value = DrawnAction> + Clone {
    (any::<bool>(), 0..names).prop_map(|(is_write, name)| DrawnAction { is_write, name })
}

/// Closed expressions over `names` names, from at most `length` instructions.
pub fn tree(names: usize, length: usize) -> impl Strategy<Value = DrawnTree> {
    let instruction = prop_oneof![
        2 => Just(Instruction::Push(Expr::END)),
        1 => Just(Instruction::Push(Expr::RETRY)),
        7 => act(names).prop_map(Instruction::Prefix),
        1 => (0..names).prop_map(Instruction::Touch),
        1 => Just(Instruction::OrElse),
    ];
    prop::collection::vec(instruction, 0..=length).prop_map(DrawnTree)
}

/// Instances of `law` over `names` names.
pub fn instance(law: &Law, names: usize) -> impl Strategy<Value = Instance> + use<> {
    // A variable that always commits hides all that follows it, so many must never commit.
    let value = prop_oneof![1 => Just(DrawnTree(vec![Instruction::Push(Expr::RETRY)])), 3 => tree(names, 5)];
    let frame = prop_oneof![
        act(names).prop_map(Frame::Under),
        tree(names, 3).prop_map(Frame::Before),
        tree(names, 3).prop_map(Frame::After)
    ];
    let parts = (
        prop::collection::vec(value, law.variables().len()),
        prop::collection::vec(act(names), law.action_variables().len()),
        prop::collection::vec(0..names, law.names().len()),
        prop::collection::vec(frame, 0..3),
    );
    parts.prop_map(|(variables, actions, names, context)| Instance {
        variables,
        actions,
        names,
        context,
    })
}
