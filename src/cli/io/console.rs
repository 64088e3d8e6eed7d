//! Standard output and standard error: colour, progress, closed pipes and the exit code.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::api::Error;
use crate::cli::report::{Halt, Report, Status, worded};

/// What a shell reports for a program that a closed pipe ended.
const CLOSED_PIPE: u8 = 141;

/// Where reports go.
pub struct Console {
    out: BufWriter<Stdout>,
    json: bool,
    pub is_terminal: bool,
    /// Whether exit code 0 would say that claims hold.
    is_judging: bool,
    status: Status,
    colours: bool,
}

fn has_colours<S: anstream::stream::RawStream>(stream: &S) -> bool {
    stream.is_terminal() && AutoStream::choice(stream) != ColorChoice::Never
}

fn style(status: Status, colours: bool) -> Style {
    let colour = match status {
        _ if !colours => return Style::new(),
        Status::Done => AnsiColor::Green,
        Status::Unknown => AnsiColor::Yellow,
        Status::False | Status::BadInput => AnsiColor::Red,
    };
    colour.on_default().bold()
}

impl Console {
    pub fn new(json: bool) -> Console {
        Console {
            out: BufWriter::new(io::stdout()),
            json,
            is_terminal: io::stdout().is_terminal(),
            is_judging: false,
            status: Status::Done,
            colours: has_colours(&io::stdout()),
        }
    }

    /// Notes that the command gives verdicts.
    pub fn judging(&mut self) -> &mut Console {
        self.is_judging = true;
        self
    }

    /// Prints a report, whole.
    pub fn report(&mut self, report: &Report) -> Result<(), Halt> {
        self.summary(report)?;
        if !self.json {
            report.detail.iter().try_for_each(|line| self.line(line))?;
        }
        self.flush()
    }

    /// Prints a report's first line, or its JSON.
    pub fn summary(&mut self, report: &Report) -> Result<(), Halt> {
        self.status = self.status.max(report.status);
        report.notes.iter().for_each(|note| self.note(note));
        let style = style(report.status, self.colours);
        match (report.verdict, &report.line[..]) {
            _ if self.json => self.line(&report.json),
            ("", line) => self.line(line),
            (verdict, "") => self.line(format_args!("{style}{verdict}{style:#}")),
            (verdict, line) => self.line(format_args!("{style}{verdict}{style:#}: {line}")),
        }
    }

    pub fn line(&mut self, line: impl Display) -> Result<(), Halt> {
        writeln!(self.out, "{line}").map_err(Halt::Output)
    }

    /// Prints what is already laid out, such as a man page.
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.out.write_all(bytes).map_err(Halt::Output)
    }

    pub fn flush(&mut self) -> Result<(), Halt> {
        self.out.flush().map_err(Halt::Output)
    }

    /// Writes a line to standard error. If that fails there is nowhere left to say so.
    pub fn note(&self, note: impl Display) {
        let _ = writeln!(io::stderr(), "{note}");
    }

    /// Counts `status` toward the exit code.
    pub fn record(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Shows an error on standard error, and in JSON on standard output too.
    pub fn error(&mut self, error: &Error) -> Result<(), Halt> {
        self.complain(Status::of(error), worded(error.clone()));
        if self.json { self.report(&Report::error(error)) } else { Ok(()) }
    }

    /// Shows an error on standard error.
    pub fn complain(&mut self, status: Status, message: impl Display) {
        self.record(status);
        let style = style(status, has_colours(&io::stderr()));
        self.note(format_args!("{style}error{style:#}: {message}"));
    }

    /// Reports how the command ended, and gives the exit code.
    pub fn finish(mut self, outcome: Result<(), Halt>) -> ExitCode {
        let outcome = match outcome {
            Err(Halt::Error(error)) => self.error(&error),
            Err(Halt::Reported) => Ok(()),
            other => other,
        };
        match outcome.and_then(|()| self.flush()) {
            // Some claims may have gone unjudged, so 0 would say too much.
            Err(Halt::Output(error))
                if error.kind() == io::ErrorKind::BrokenPipe
                    && self.is_judging
                    && self.status == Status::Done =>
            {
                return ExitCode::from(CLOSED_PIPE);
            }
            Err(Halt::Output(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
                self.complain(Status::BadInput, format_args!("cannot write the output: {error}"));
            }
            _ => {}
        }
        ExitCode::from(self.status.code())
    }
}

/// A bar on standard error, if that is a terminal. With no `length`, it only counts.
pub fn progress(unit: &str, length: Option<u64>) -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let template = match length {
        Some(_) => format!("{{wide_bar}} {{human_pos}}/{{human_len}} {unit}, {{eta}} left"),
        None => format!("{{spinner}} {{human_pos}} {unit}"),
    };
    let bar = length
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_finish(indicatif::ProgressFinish::AndClear);
    bar.with_style(
        ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    )
}
