//! Standard output and standard error: colour, warnings, closed pipes and the exit code.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

use super::global::Global;
use super::halt::Halt;
use super::output::{discard_files, is_older, release_files};
use super::progress::Spinner;
use crate::api::{Error, Warning};
use crate::report::claim::error_report;
use crate::report::{Report, Status, worded};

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
    denies_warnings: bool,
    has_warned: bool,
    /// The files that would be taken for this command's proofs.
    proofs: Vec<PathBuf>,
    pub spinner: Spinner,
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
    pub fn new(global: &Global) -> Console {
        Console {
            out: BufWriter::new(io::stdout()),
            json: global.json,
            is_terminal: io::stdout().is_terminal(),
            is_judging: false,
            status: Status::Done,
            colours: has_colours(&io::stdout()),
            denies_warnings: global.deny_warnings,
            has_warned: false,
            proofs: Vec::new(),
            spinner: Spinner::new(),
        }
    }

    /// Notes that the command gives verdicts.
    pub fn judging(&mut self) -> &mut Console {
        self.is_judging = true;
        self
    }

    /// Notes files that would be taken for this command's proofs. However it ends, it then points
    /// out each that it has left as it was.
    pub fn expect_proofs(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        self.proofs.extend(paths);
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
        self.make_room();
        writeln!(self.out, "{line}").map_err(Halt::Output)
    }

    /// Prints what is already laid out, such as a man page.
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.make_room();
        self.out.write_all(bytes).map_err(Halt::Output)
    }

    fn make_room(&self) {
        if self.is_terminal {
            self.spinner.clear();
        }
    }

    pub fn flush(&mut self) -> Result<(), Halt> {
        self.out.flush().map_err(Halt::Output)
    }

    /// Writes a line to standard error. If that fails there is nowhere left to say so.
    pub fn note(&self, note: impl Display) {
        self.spinner.clear();
        let _ = writeln!(io::stderr(), "{note}");
    }

    /// Says that a file which was asked for has been left as it was.
    pub fn note_unwritten(&self, path: &Path) {
        self.note(format_args!("note: {} is not written", path.display()));
    }

    /// Shows warnings about the input. Every one goes through here.
    pub fn warn_all<'w>(&mut self, warnings: impl IntoIterator<Item = &'w Warning>) {
        for warning in warnings {
            let style = style(Status::Unknown, has_colours(&io::stderr()));
            self.note(format_args!("{style}warning{style:#}: {warning}"));
            self.has_warned = true;
        }
    }

    /// Whether a warning has been shown that `--deny-warnings` makes an error.
    pub fn has_denied_warnings(&self) -> bool {
        self.denies_warnings && self.has_warned
    }

    pub fn has_bad_input(&self) -> bool {
        self.status == Status::BadInput
    }

    /// Leaves all that has been reported out of the exit code.
    pub fn forgive(&mut self) {
        (self.status, self.has_warned) = (Status::Done, false);
    }

    /// Counts `status` toward the exit code.
    pub fn record(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Shows an error on standard error, and in JSON on standard output too.
    pub fn error(&mut self, error: &Error) -> Result<(), Halt> {
        self.complain(Status::of(error), worded(error.clone()));
        if self.json { self.report(&error_report(error)) } else { Ok(()) }
    }

    /// Shows an error on standard error.
    pub fn complain(&mut self, status: Status, message: impl Display) {
        self.record(status);
        let style = style(status, has_colours(&io::stderr()));
        self.note(format_args!("{style}error{style:#}: {message}"));
    }

    /// Reports how the command ended, and gives the exit code.
    pub fn finish(mut self, outcome: Result<(), Halt>) -> ExitCode {
        let is_refused = self.has_denied_warnings()
            || matches!(&outcome, Err(Halt::Error(error)) if Status::of(error) == Status::BadInput);
        let unwritten = if is_refused { discard_files() } else { Vec::new() };
        if let Err(error) = release_files() {
            self.complain(Status::BadInput, error);
        }
        let outcome = match outcome {
            Err(Halt::Error(error)) => self.error(&error),
            Err(Halt::Reported) => Ok(()),
            other => other,
        };
        self.spinner.clear();
        let outcome = outcome.and_then(|()| self.flush());
        if self.has_denied_warnings() {
            self.complain(Status::BadInput, "there are warnings, and --deny-warnings was given");
        }
        unwritten.iter().for_each(|path| self.note_unwritten(path));
        for path in self.proofs.iter().filter(|path| is_older(path)).map(|path| path.display()) {
            self.note(format_args!(
                "note: {path} is left as it was, and is no proof from this run"
            ));
        }
        match outcome {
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
