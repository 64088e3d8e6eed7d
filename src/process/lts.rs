//! A transition system that has been explored, for Graphviz and for `.aut` readers.

use itertools::Itertools;

use crate::process::common::Stop;
use crate::process::explore::{Explored, Extent, Setting, TAU};
use crate::process::minimise::weak_classes;
use crate::syntax::{escape_dot, shorten_middle};
use crate::term::{Limit, Proc, Watcher};

/// States keep their text, for pictures, if there are at most this many.
const MAX_DESCRIBED: usize = 500;
/// A picture of at most this many states shows their text.
const MAX_SPELLED_OUT: usize = 16;
/// The characters that a state may have in its box. If one has more, all go in a legend.
const MAX_IN_BOX: usize = 48;
/// The characters in one line of the legend, and in one entry of it.
const LEGEND_WIDTH: usize = 90;
const MAX_IN_LEGEND: usize = 720;
/// Graphviz fails on a string of over 16,384 bytes, and a character takes up to five.
const MAX_IN_TOOLTIP: usize = 2_000;
const MAX_ON_EDGE: usize = 120;

/// States are numbered from 0, which is the initial one.
#[derive(Clone, Debug)]
pub struct Lts {
    pub states: usize,
    /// Source, position in `labels`, and target.
    pub transitions: Vec<(u32, u32, u32)>,
    pub labels: Vec<String>,
    /// The limit that ended the exploration, if it did not close.
    pub truncated: Option<Limit>,
    /// So many states have their steps known.
    expanded: usize,
    /// Each state as a process, if there are few.
    descriptions: Vec<String>,
}

impl Lts {
    /// All that `root` reaches. With `minimize`, a complete system gets a state for each class.
    pub fn explore(setting: &Setting, root: Proc, minimize: bool) -> Result<Lts, Stop> {
        let Explored { mut graph, extent: Extent { mut states, truncated }, enumerator } =
            setting.explore(root)?;
        let mut shown = (0..states as u32).collect_vec();
        if minimize && truncated.is_none() {
            let classes = weak_classes(&graph, &setting.limits)?;
            graph = graph.quotient(&classes, true)?;
            shown = shown.into_iter().unique_by(|&state| classes[state as usize]).collect();
            states = graph.len();
        }
        let described = shown.iter().filter(|_| states <= MAX_DESCRIBED);
        let describe = |&state| Watcher::poll().map(|()| enumerator.show(state));
        Ok(Lts {
            states,
            transitions: graph.steps().map(|(from, edge)| (from, edge.label, edge.to)).collect(),
            labels: graph
                .labels
                .iter()
                .map(|label| label.show(&setting.program.terms.names))
                .collect(),
            truncated,
            expanded: graph.len(),
            descriptions: described.map(describe).try_collect()?,
        })
    }

    /// In the Aldebaran format.
    pub fn aut(&self) -> String {
        let transitions = self.transitions.iter().map(|&(from, label, to)| {
            format!("({from}, \"{}\", {to})", self.labels[label as usize])
        });
        std::iter::once(format!("des (0, {}, {})", self.transitions.len(), self.states))
            .chain(transitions)
            .join("\n")
    }

    /// The initial state is filled, silent steps are dashed, and unexplored states are dotted. The
    /// text of each state and label goes through `reword`.
    pub fn dot(&self, reword: &dyn Fn(&str) -> String) -> String {
        let [labels, descriptions] = [&self.labels, &self.descriptions]
            .map(|texts| texts.iter().map(|text| reword(text)).collect_vec());
        let is_small = self.states <= MAX_SPELLED_OUT;
        let fits = |text: &String| text.chars().count() <= MAX_IN_BOX;
        let is_boxed = is_small && descriptions.iter().all(fits);
        let shape = if is_boxed { "shape=box" } else { "shape=circle, margin=0.03, width=0.35" };
        let font = "fontname=Helvetica, fontsize=12";
        let mut lines =
            vec!["digraph lts {".to_owned(), format!("  node [{shape}, {font}]; edge [{font}];")];
        if let Some(limit) = &self.truncated {
            let limit = escape_dot(&limit.to_string());
            lines.push(format!("  label=\"truncated: {limit}\"; fontname=Helvetica;"));
        }
        let attribute = if is_boxed { "label" } else { "tooltip" };
        lines.extend(
            (0..self.states).map(|state| self.node(state, descriptions.get(state), attribute)),
        );
        for &(from, label, to) in &self.transitions {
            let style =
                if label == TAU { ", style=dashed, color=gray45, fontcolor=gray45" } else { "" };
            let label = escape_dot(&shorten_middle(&labels[label as usize], MAX_ON_EDGE));
            lines.push(format!("  {from} -> {to} [label=\" {label} \"{style}];"));
        }
        if is_small && !is_boxed {
            lines.extend(self.legend(&descriptions));
        }
        lines.push("}".to_owned());
        lines.join("\n")
    }

    /// A state, with its text as `attribute`.
    fn node(&self, state: usize, text: Option<&String>, attribute: &str) -> String {
        let text = match text {
            Some(text) => {
                format!("{attribute}=\"{}\", ", escape_dot(&shorten_middle(text, MAX_IN_TOOLTIP)))
            }
            None => String::new(),
        };
        let style = match state {
            _ if state >= self.expanded => "rounded,dotted\"",
            0 => "rounded,filled\", fillcolor=palegreen",
            _ => "rounded\"",
        };
        format!("  {state} [{text}style=\"{style}];")
    }

    /// A table of the states, under the rest of the picture.
    fn legend(&self, descriptions: &[String]) -> Vec<String> {
        let mut lines =
            vec!["  { rank=sink; legend [shape=plain, label=<<table border=\"0\">".to_owned()];
        for (state, text) in descriptions.iter().enumerate() {
            let text = wrapped(&shorten_middle(text, MAX_IN_LEGEND));
            let text = text.iter().map(|line| escape_html(line)).join("<br/>");
            let number = format!("<td align=\"right\" valign=\"top\"><b>{state}</b></td>");
            let text = format!("<td align=\"left\" balign=\"left\">{text}</td>");
            lines.push(format!("    <tr>{number}{text}</tr>"));
        }
        lines.push("  </table>>]; }".to_owned());
        // This keeps it under the states, and not beside them.
        lines.push(format!("  {} -> legend [style=invis];", self.states - 1));
        lines
    }
}

/// `text` in lines, which end at a space where they can.
fn wrapped(text: &str) -> Vec<String> {
    let (letters, mut lines) = (text.chars().collect_vec(), Vec::new());
    let mut rest = &letters[..];
    while rest.len() > LEGEND_WIDTH {
        let space = rest[..LEGEND_WIDTH].iter().rposition(|&letter| letter == ' ');
        let (line, later) = rest.split_at(space.map_or(LEGEND_WIDTH, |space| space + 1));
        lines.push(line.iter().collect());
        rest = later;
    }
    lines.push(rest.iter().collect());
    lines
}

/// Graphviz reads its own escapes even in a table.
fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\\', "\\\\")
}
