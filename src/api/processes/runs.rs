//! Runs: their steps, the counts after each, the threads that are left, and their pictures.

use std::collections::HashSet;
use std::fmt;

use itertools::Itertools;

use crate::api::{Bag, Error, Values};
use crate::oracle::stm::{Ending, Execution};
use crate::process::common::Stop;
use crate::process::property::{Lasso, Witness, execute};
use crate::process::trace::{Remaining, TraceStep};
use crate::syntax::{AsWritten, error_at, escape_dot, shorten};
use crate::term::{Limits, Predicate, Program, State};

/// The characters of one line in a picture.
const MAX_IN_PICTURE: usize = 120;
/// And of the statement at which a thread is blocked, and of the values that it saw.
const MAX_QUOTED: usize = 80;

/// One step of one thread. It displays what the thread does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RunStep {
    /// The definition that the thread started as, or else its text.
    pub thread: String,
    /// `tau`, an output `'a`, or the inputs `a` or `{a, b}`.
    pub label: String,
    /// The paper's rule, for a literal step. Otherwise `atSt` if a transaction only chooses its
    /// branch, and `atFail` if it only starts again.
    pub rule: Option<&'static str>,
    /// All that it takes, hidden or not.
    pub reads: Bag,
    /// The messages that arrive with it.
    pub writes: Bag,
    /// The variables that it changes, with their new values.
    pub changes: Values,
    /// The values of all the variables after it.
    pub values: Values,
}

/// A thread at the end of a run, or one that never moves in its cycle.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RemainingThread {
    /// As in a [`RunStep`].
    pub thread: String,
    /// What is left of it.
    pub process: String,
    /// For each way in which it could go on, the messages that it lacks. None if it can move.
    pub waits_for: Option<Vec<Bag>>,
    /// If a transaction over variables retries: the statement that makes it, and the values it saw.
    pub blocked_at: Option<String>,
    /// If the run has a cycle: how many steps of the run lead to the state in which it is blocked.
    pub blocked_after: Option<usize>,
}

impl RunStep {
    /// What it does, if it also starts the `pending` messages.
    fn in_words(&self, pending: &Bag) -> String {
        let (RunStep { label, rule, reads, writes, .. }, mut effects) = (self, Vec::new());
        effects.extend((!self.changes.is_empty()).then(|| self.changes.to_string()));
        if !reads.is_empty() && reads.in_brief() != *label {
            effects.push(format!("takes {}", reads.in_brief()));
        }
        if !writes.is_empty() && !label.starts_with('\'') {
            effects.push(format!("sends {}", writes.in_brief()));
        }
        if !pending.is_empty() {
            effects.push(format!("will send {}", pending.in_brief()));
        }
        effects.extend(rule.map(|rule| match rule {
            "atSt" => "takes a snapshot (atSt)".to_owned(),
            "atFail" => "fails to commit (atFail)".to_owned(),
            _ => format!("by ({rule})"),
        }));
        if effects.is_empty() { label.clone() } else { format!("{label}: {}", effects.join(", ")) }
    }
}

impl fmt::Display for RunStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.in_words(&Bag::new()))
    }
}

impl RemainingThread {
    /// A thread at these `counts`. The interpreter confirms that it is blocked, or that it is not.
    fn of(
        left: Remaining,
        program: &Program,
        counts: &State,
        limits: &Limits,
    ) -> Result<RemainingThread, Error> {
        let (Remaining { thread, process, lacks, transaction }, mut blocked_at) = (left, None);
        if let Some(transaction) = &transaction
            && let Execution { ending: Ending::Retry(site), touched } =
                execute(transaction, program, counts, limits)?
        {
            let (place, seen) =
                (error_at(&site, ""), program.values(counts).only(|name| touched.contains(name)));
            let code = site.text().split_whitespace().collect::<Vec<_>>().join(" ");
            let seen = if seen.is_empty() {
                String::new()
            } else {
                format!(", with {}", shorten(&seen.to_string(), MAX_QUOTED))
            };
            blocked_at = Some(format!(
                "`{}` ({}:{}){seen}",
                shorten(&code, MAX_QUOTED),
                place.origin(),
                place.position().0
            ));
        }
        if transaction.is_some() && blocked_at.is_some() != lacks.is_some() {
            return Err(Stop::Internal("a transaction does not block as it was translated").into());
        }
        let spell =
            |ways: Vec<_>| ways.iter().map(|way| Bag::spelled(&program.terms.names, way)).collect();
        Ok(RemainingThread {
            thread,
            process,
            waits_for: lacks.map(spell),
            blocked_at,
            blocked_after: None,
        })
    }
}

/// A run, with the counts of the process's outermost hidden names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CountedRun {
    /// The counts before the first step.
    pub start: Bag,
    /// The values of the variables then. They are not among the counts.
    pub values: Values,
    /// Its steps, silent or not.
    pub steps: Vec<CountedStep>,
    /// If it goes on for ever: the position of the first of the steps that it then repeats. Those
    /// are the last, and there are none if no thread can move.
    pub cycle: Option<usize>,
    /// The threads that are left or, if it has a cycle, those that never move in that.
    pub threads: Vec<RemainingThread>,
    /// Whether it is known that no run with fewer steps would do.
    pub is_shortest: bool,
    pub(crate) written: AsWritten,
    /// The variables that the condition reads.
    pub(crate) in_condition: Vec<String>,
    /// After so many steps, the state is the one that the verdict speaks of.
    pub(crate) decisive: usize,
}

/// One step of a [`CountedRun`]. It displays what its thread does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CountedStep {
    /// Who moves, and what it takes and delivers.
    pub step: RunStep,
    /// The writes and outputs that it starts, which have yet to arrive.
    pub pending: Bag,
    /// The counts after it.
    pub state: Bag,
}

impl CountedRun {
    /// A run that was found for this `condition`.
    pub(super) fn of(
        Witness { trace, counts, is_shortest }: Witness,
        program: &Program,
        condition: &Predicate,
        limits: &Limits,
    ) -> Result<CountedRun, Error> {
        let (names, variables) = (&program.terms.names, program.variables.as_ref());
        let is_variable =
            |name: &_| variables.is_some_and(|it| it.names.binary_search(name).is_ok());
        let bag = |counts: &State| {
            let mut own = State::default();
            counts
                .counts()
                .filter(|(name, _)| !is_variable(name))
                .for_each(|(name, count)| own.set(name, count));
            Bag::of(names, &own)
        };
        let step = |(step, [before, after]): (TraceStep, &[State; 2])| {
            let TraceStep { thread, label, rule, reads, writes, pending, .. } = step;
            let [reads, writes, pending] =
                [reads, writes, pending].map(|bag| Bag::spelled(names, &bag));
            let values = program.values(after);
            let (label, changes) =
                (label.show(names), values.changed_since(&program.values(before)));
            let step = RunStep { thread, label, rule, reads, writes, changes, values };
            CountedStep { step, pending, state: bag(after) }
        };
        let thread = |left| RemainingThread::of(left, program, &counts[counts.len() - 1], limits);
        let (counted, cells) =
            (condition.names(), variables.iter().flat_map(|it| &it.library.cells));
        let in_condition = cells.filter(|cell| counted.contains(&cell.spelling[..]));
        Ok(CountedRun {
            start: bag(&counts[0]),
            values: program.values(&counts[0]),
            decisive: trace.steps.len(),
            cycle: None,
            steps: trace.steps.into_iter().zip(counts.array_windows()).map(step).collect(),
            threads: trace.remaining.into_iter().map(thread).collect::<Result<_, _>>()?,
            is_shortest,
            written: AsWritten::of(program),
            in_condition: in_condition.map(|cell| cell.written.clone()).collect(),
        })
    }

    pub(super) fn of_lasso(
        Lasso { witness, cycle, due, starved }: Lasso,
        program: &Program,
        condition: &Predicate,
        limits: &Limits,
    ) -> Result<CountedRun, Error> {
        let thread = |(left, steps): (Remaining, usize)| {
            let blocked = RemainingThread::of(left, program, &witness.counts[steps], limits)?;
            Ok(RemainingThread { blocked_after: Some(steps), ..blocked })
        };
        let threads = starved.into_iter().map(thread).collect::<Result<_, Error>>()?;
        let run = CountedRun::of(witness, program, condition, limits)?;
        Ok(CountedRun { cycle: Some(cycle), threads, decisive: due, ..run })
    }

    /// The values of the variables, and the counts, after so many steps.
    pub(crate) fn after(&self, steps: usize) -> (&Values, &Bag) {
        let last = self.steps[..steps].last();
        last.map_or((&self.values, &self.start), |counted| (&counted.step.values, &counted.state))
    }

    /// The values of the variables at its end.
    pub fn last_values(&self) -> &Values {
        self.after(self.steps.len()).0
    }

    /// Whether its counts are worth showing: a process with variables often hides nothing else.
    pub(crate) fn shows_counts(&self) -> bool {
        self.values.is_empty()
            || !self.start.is_empty()
            || self.steps.iter().any(|it| !it.state.is_empty())
    }

    /// Each moment in words, the start first: the variables that matter to the run, and the counts.
    pub(crate) fn moments(&self) -> impl Iterator<Item = String> {
        let changed = self.steps.iter().flat_map(|it| it.step.changes.iter().map(|(name, _)| name));
        let matter: HashSet<&str> =
            changed.chain(self.in_condition.iter().map(String::as_str)).collect();
        let (later, shows_counts) =
            (self.steps.iter().map(|it| (&it.step.values, &it.state)), self.shows_counts());
        std::iter::once((&self.values, &self.start)).chain(later).map(move |(values, counts)| {
            let values = values.only(|name| matter.contains(name));
            match (values.is_empty(), shows_counts) {
                (true, true) => self.written.show(counts),
                (true, false) => "the first values".to_owned(),
                (false, true) => format!("{values} and {}", self.written.show(counts)),
                (false, false) => values.to_string(),
            }
        })
    }

    /// The last counts.
    pub fn state(&self) -> &Bag {
        self.after(self.steps.len()).1
    }

    /// A picture, for Graphviz. Its first and last counts are filled, and silent steps are dashed.
    /// A cycle is filled too, with a note where a thread that never moves is blocked.
    pub fn to_dot(&self) -> String {
        let text = |text: &dyn fmt::Display| {
            escape_dot(&shorten(&self.written.show(text), MAX_IN_PICTURE))
        };
        let font = "fontname=Helvetica, fontsize=12";
        let mut lines = vec![
            "digraph run {".to_owned(),
            format!("  node [shape=box, style=\"rounded,filled\", {font}]; edge [{font}];"),
        ];
        let last = self.cycle.unwrap_or(self.steps.len());
        let node = |steps: usize| if steps == self.steps.len() { last } else { steps };
        for (number, state) in self.moments().enumerate().filter(|&(it, _)| node(it) == it) {
            let colour = match number {
                _ if number >= last => "gold",
                0 => "palegreen",
                _ => "white",
            };
            lines.push(format!("  {number} [label=\"{}\", fillcolor={colour}];", text(&state)));
        }
        for (from, step) in self.steps.iter().enumerate() {
            let style = if step.step.label == "tau" { "dashed" } else { "solid" };
            let label = format!(" {}\\l {}\\l", text(&step.step.thread), text(step));
            lines.push(format!(
                "  {from} -> {} [label=\"{label}\", style={style}];",
                node(from + 1)
            ));
        }
        let blocked = self.threads.iter().filter_map(|it| Some((node(it.blocked_after?), it)));
        for (at, threads) in blocked.into_group_map().into_iter().sorted_by_key(|&(at, _)| at) {
            let line = |it: &RemainingThread| match &it.blocked_at {
                Some(place) => text(&format!("{} is blocked at {place}", it.thread)),
                None => text(&format!("{} is blocked", it.thread)),
            };
            let label = threads.into_iter().map(line).join("\\l");
            let look = "shape=note, style=filled, fillcolor=mistyrose";
            lines.push(format!("  blocked{at} [label=\"{label}\\l\", {look}];"));
            lines.push(format!("  {at} -> blocked{at} [style=dotted, arrowhead=none];"));
        }
        lines.push("}".to_owned());
        lines.join("\n")
    }
}

impl fmt::Display for CountedStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.step.in_words(&self.pending))
    }
}
