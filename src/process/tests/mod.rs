mod cancelling;
mod covering;
mod equivalence;
mod exploring;
mod fairness;
mod nets;
mod partitions;
mod properties;
mod serial_safety;
mod unreduced;
mod walking;

use rand::RngExt;

use super::common::*;
use super::coverability::{CoverabilityNet, NetSemantics};
use super::equivalence::*;
use super::evidence::*;
use super::explore::*;
use super::lts::Lts;
use super::minimise::*;
use super::reduced::{Net, trace_of_moves};
use crate::api::{self, Process, ProcessOptions};
use crate::process::prepared::Prepared;
use crate::term::{Limit, Limits, Program};
use crate::testing::{Workloads, rows, workloads};

const LIMITS: Limits = Limits::DEFAULT;

fn read(definitions: &str, text: &str) -> Process {
    Process::parse(text, definitions).unwrap()
}

/// The texts in one program.
fn prepare<const N: usize>(definitions: &str, texts: [&str; N]) -> Prepared<N> {
    let Process { program, root } = read(definitions, &format!("({}) | 0", texts.join(") | (")));
    let parts = program[root].parts();
    Prepared::new(Program::clone(&program), std::array::from_fn(|side| parts[side]), &LIMITS)
        .unwrap()
}

fn setting<const N: usize>(prepared: &Prepared<N>, max_states: u64) -> Setting<'_> {
    prepared.setting(&within(max_states, false))
}

fn within(max_states: u64, literal: bool) -> ProcessOptions {
    ProcessOptions {
        literal,
        serial: false,
        threads: Some(1),
        limits: Limits { max_states, ..LIMITS },
    }
}

/// A process without recursion, of about `size` operators, on the names a, b and c.
fn process(source: &mut Workloads, size: usize) -> String {
    let mut name = || ["a", "b", "c"][source.0.random_range(0..3)];
    let (x, y) = (name(), name());
    if size == 0 {
        return if source.0.random_bool(0.7) { format!("'{x}") } else { "0".to_owned() };
    }
    let (kind, split, count) =
        (source.0.random_range(0..12), source.0.random_range(0..size), source.0.random_range(0..2));
    let transaction = if source.0.random_bool(0.5) {
        source.tree(4, 3)
    } else {
        format!("rd {x}.{} orElse {}", source.tree(2, 3), source.tree(2, 3))
    };
    let (p, q, rest) =
        (process(source, split), process(source, size - 1 - split), process(source, size - 1));
    match kind {
        0 => format!("{x}.{rest}"),
        1..=3 => format!("({p} | {q})"),
        4 | 5 => format!("({rest} | '{y}) \\ {{{x}={count}}}"),
        6 | 7 => format!("atom({transaction}).{rest}"),
        8 => format!("({x}.{p} + {}.{q})", if count == 0 { "tau" } else { y }),
        9 => format!("({x}.{p} +> {}{y}.{q})", if count == 0 { "'" } else { "" }),
        10 => format!("({x} & {}{y}).{rest}", if count == 0 { "'" } else { "" }),
        _ => format!("(atom({transaction}) | {rest})"),
    }
}
