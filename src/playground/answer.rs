//! What the page shows for a query. It is kept small here, so that showing it takes no time.

use std::io;

use serde::Serialize;

use super::run::Stepper;
use crate::api::{Error, Warning, shorten};
use crate::report::{Report, Status, with_flag, worded};

/// The characters of one text that are shown.
const MAX_SHOWN: usize = 20_000;
/// So many warnings are shown, and the rest counted.
const MAX_WARNINGS: usize = 50;

/// How each help that names a command starts, and what to do on the page instead.
const HELP_ON_THE_PAGE: [(&str, &str); 3] = [
    (
        "an action variable belongs in a law",
        "an action variable belongs in a law, such as the query `α.retry = retry`",
    ),
    ("this looks like a law", "this looks like a law: ask it as a query, or open its file"),
    ("this looks like saved evidence", "this looks like saved evidence: open its file to check it"),
];

#[derive(Default, Serialize)]
pub struct Answer {
    #[serde(with = "Tone")]
    pub status: Status,
    /// A word such as `holds`, if it is a verdict.
    pub verdict: &'static str,
    pub line: String,
    /// Lines whose columns matter.
    pub detail: String,
    /// Warnings and notes, as the command line words them.
    pub remarks: Vec<String>,
    pub parts: Vec<Part>,
    pub downloads: Vec<Download>,
    /// Whether it is a normal form, so that another may be chosen.
    pub is_form: bool,
    /// The text that the editor is to have from now on.
    pub program: Option<String>,
}

#[derive(Serialize)]
#[serde(remote = "Status", rename_all = "camelCase")]
pub enum Tone {
    Done,
    Unknown,
    False,
    BadInput,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Part {
    Derivation {
        symbol: String,
        lines: Vec<DerivationLine>,
    },
    Table {
        title: String,
        columns: Vec<String>,
        rows: Vec<Vec<String>>,
    },
    Run(Stepper),
    /// `first` is the one to show before any is chosen.
    Pictures {
        title: &'static str,
        legend: &'static str,
        pictures: Vec<Picture>,
        first: usize,
    },
}

#[derive(Serialize)]
pub struct DerivationLine {
    /// What stands before the part that the next step rewrites, that part, and the rest.
    pub text: [String; 3],
    /// The rule that gave this line, with what it says. The first line has none.
    pub reason: Option<(String, String)>,
}

#[derive(Serialize)]
pub struct Picture {
    pub label: String,
    pub caption: String,
    pub dot: String,
    /// False if laying it out would take long, and leave nothing to read.
    pub is_small: bool,
}

#[derive(Serialize)]
pub struct Download {
    pub label: String,
    pub name: String,
    pub text: String,
}

impl Answer {
    /// Adds a download of evidence, as `--proof` would save it, or says why it cannot be saved.
    pub fn offer(
        &mut self,
        label: &str,
        name: &str,
        write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
    ) {
        let mut bytes = Vec::new();
        match write(&mut bytes) {
            Ok(()) => {
                let text = String::from_utf8(bytes).expect("evidence is text");
                self.downloads.push(Download::new(label, name, text));
            }
            Err(why) => self.remarks.push(format!("note: {why}")),
        }
    }

    pub fn of(outcome: Result<Answer, Error>) -> Answer {
        outcome.unwrap_or_else(|error| {
            // The run to a range error is stepped through like any other.
            match error.diagnostic().zip(error.run().and_then(|run| Stepper::of(run, Vec::new()))) {
                Some((diagnostic, run)) => Answer {
                    parts: vec![Part::Run(run)],
                    ..complaint(diagnostic.clone().into()).into()
                },
                None => complaint(error).into(),
            }
        })
    }

    pub fn saying(line: impl Into<String>) -> Answer {
        Report::new(line.into(), serde_json::Value::Null).into()
    }

    /// Adds a remark of this `kind` for each.
    pub fn remark_on(&mut self, kind: &str, warnings: &[Warning]) {
        let shown = warnings.iter().take(MAX_WARNINGS);
        self.remarks.extend(shown.map(|warning| format!("{kind}: {warning}")));
        if warnings.len() > MAX_WARNINGS {
            self.remarks.push(format!("{kind}: and {} more", warnings.len() - MAX_WARNINGS));
        }
    }

    /// Adds `part`, or says why there is no `such` thing. More output must not change a verdict.
    pub fn show(&mut self, such: &str, part: Result<Part, Error>) {
        match part {
            Ok(part) => self.parts.push(part),
            Err(error) => self.remarks.push(format!("note: no {such} is shown: {}", worded(error))),
        }
    }
}

impl From<Report> for Answer {
    /// A long text is cut, and offered whole as a file.
    fn from(Report { status, verdict, line, detail, notes, .. }: Report) -> Answer {
        let detail = detail.join("\n");
        let mut answer = Answer {
            status,
            verdict,
            line: shorten(&line, MAX_SHOWN),
            detail: shorten(&detail, MAX_SHOWN),
            remarks: notes,
            ..Answer::default()
        };
        if (&answer.line, &answer.detail) != (&line, &detail) {
            answer.remarks.push("note: the answer is long, so it is cut here".to_owned());
            let whole = format!("{line}\n{detail}");
            answer.downloads.push(Download::new("The whole answer", "answer.txt", whole));
        }
        answer
    }
}

/// `error`, with no advice that only a terminal could follow.
pub fn for_the_page(error: Error) -> Error {
    let help = error.help().unwrap_or_default();
    match HELP_ON_THE_PAGE.iter().find(|(start, _)| help.starts_with(start)) {
        Some((_, instead)) => error.with_help(instead),
        None => with_flag(error),
    }
}

/// `error` as a verdict, over the line of the source that it points at.
pub fn complaint(error: Error) -> Report {
    let (status, text) = (Status::of(&error), for_the_page(error).to_string());
    let (line, excerpt) = text.split_once('\n').unwrap_or((&text, ""));
    let verdict = if status == Status::Unknown { "unknown" } else { "error" };
    Report { detail: vec![excerpt.to_owned()], ..Report::verdict(status, verdict, line) }
}

impl Part {
    pub fn table(title: &str, columns: &[&str], rows: Vec<Vec<String>>) -> Part {
        let columns = columns.iter().map(|&name| name.to_owned()).collect();
        Part::Table { title: title.to_owned(), columns, rows }
    }
}

impl Download {
    pub fn new(label: &str, name: &str, text: String) -> Download {
        Download { label: label.to_owned(), name: name.to_owned(), text }
    }
}

impl Picture {
    pub fn new(label: &str, caption: String, dot: String) -> Picture {
        /// Each node and each edge has a line.
        const MAX_LINES: usize = 700;
        Picture {
            label: label.to_owned(),
            caption,
            is_small: dot.lines().count() <= MAX_LINES,
            dot,
        }
    }
}
