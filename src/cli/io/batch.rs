//! Feeding a command its items: one, or with `--lines` a stream of them across all cores.

use std::ffi::OsStr;
use std::io::{BufRead, Cursor, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, TryRecvError, sync_channel};
use std::time::Duration;

use super::console::Console;
use super::context::{Context, Judged};
use super::files::{Opened, open, read_error};
use super::halt::Halt;
use crate::api::{Error, Progress, ReadFault, Reader, Source, SourceLines, deep_pool};
use crate::report::{Report, Status, worded};

/// How many parcels for each thread may be read ahead of the output. This is what bounds memory.
const READ_AHEAD: usize = 32;
/// Short lines go to a thread together, since handing one over costs about as much as judging it.
const PARCEL_LINES: usize = 16;
const PARCEL_BYTES: usize = 8 << 10;
/// Answers are held back, to be written together, for no longer than this.
const PATIENCE: Duration = Duration::from_millis(5);
/// Sleeping this long lets short answers pile up. Waking for each costs more than finding it.
const NAP: Duration = Duration::from_micros(500);

/// Where items come from when they are not arguments.
#[derive(clap::Args, Clone)]
pub struct Input {
    /// Read the input from a file; `-` is standard input
    #[arg(short, long, value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Take one item from each line, and give one line for each
    #[arg(long)]
    pub lines: bool,
}

type Reported = Result<Report, Error>;
/// How many answers a parcel will give, and where they will come, each with its line's length.
type Answers = (usize, Receiver<(usize, Judged<Report>)>);

impl Input {
    /// Whether there is no input but a person at a terminal.
    pub fn is_absent(&self, argument: Option<&OsStr>) -> bool {
        argument.is_none() && self.file.is_none() && std::io::stdin().is_terminal()
    }

    fn path(&self, argument: Option<&OsStr>) -> Result<&Path, Error> {
        if self.is_absent(argument) {
            return Err(Error::input(
                "no input: give an argument or -f FILE, or pipe it in (see --help)",
            ));
        }
        Ok(self.file.as_deref().unwrap_or(Path::new("-")))
    }

    /// Reports on each item with `judge`. The argument `-` is standard input.
    pub fn each(
        &self,
        argument: Option<&OsStr>,
        context: &Context,
        console: &mut Console,
        judge: impl Fn(Source, &mut Reader) -> Reported + Sync,
    ) -> Result<(), Halt> {
        let text = argument.filter(|&text| text != "-");
        if !self.lines {
            let source = match text {
                Some(text) => context.argument("<argument>", text)?,
                None => context.read(self.path(argument)?)?,
            };
            return context.judge(console, |reader| judge(source, reader));
        }
        let opened = match text {
            Some(text) => Opened {
                origin: "<argument>".to_owned(),
                reader: Box::new(Cursor::new(text.as_encoded_bytes().to_vec())),
                length: None,
            },
            None => open(self.path(argument)?, context.max_input)?,
        };
        stream(opened, context, console, |source| context.reading(|reader| judge(source, reader)))
    }

    /// Fails if `flag`, which is about one item, was given along with `--lines`.
    pub fn refuse_with_lines(&self, given: bool, flag: &str) -> Result<(), Error> {
        if given && self.lines {
            Err(Error::input(format!(
                "{flag} cannot be used with --lines, which gives one line for each item"
            )))
        } else {
            Ok(())
        }
    }
}

/// One thread reads and hands out lines, the pool judges them, and this one prints them in order.
fn stream(
    opened: Opened,
    context: &Context,
    console: &mut Console,
    judge: impl Fn(Source) -> Judged<Report> + Sync,
) -> Result<(), Halt> {
    let pool = deep_pool(context.jobs)?;
    let length = opened.length;
    let workers = pool.current_num_threads();
    let (queue, results) = sync_channel(READ_AHEAD * workers);
    std::thread::scope(|threads| {
        let reader = threads.spawn(|| {
            pool.in_place_scope_fifo(|scope| hand_out(opened, queue, scope, workers, &judge))
        });
        let printed = print_in_order(results, console, length);
        let read = reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        printed.and(read.map_err(Halt::from))
    })
}

/// Sends the lines to the pool in parcels, and queues the channel of each.
fn hand_out<'s>(
    opened: Opened,
    queue: SyncSender<Answers>,
    scope: &rayon::ScopeFifo<'s>,
    threads: usize,
    judge: &'s (impl Fn(Source) -> Judged<Report> + Sync),
) -> Result<(), Error> {
    let fault = |fault| read_error(&opened.origin, fault);
    let mut lines =
        SourceLines::new(&opened.origin, opened.reader).map_err(|error| fault(error.into()))?;
    for parcels in 0.. {
        // They start small, so that a few hard lines still get a thread each.
        let most = (1 + parcels / (READ_AHEAD * threads / 2)).min(PARCEL_LINES);
        let parcel = next_parcel(&mut lines, most).map_err(fault)?;
        let (done, answers) = sync_channel(parcel.len());
        if parcel.is_empty() || queue.send((parcel.len(), answers)).is_err() {
            break;
        }
        let parcel: Vec<_> = parcel.into_iter().map(|line| line.map_err(fault)).collect();
        scope.spawn_fifo(move |_| {
            for line in parcel {
                let bytes = line.as_ref().map_or(0, |source| source.text().len());
                let unread = |error| Judged { warnings: Vec::new(), outcome: Err(error) };
                if done.send((bytes, line.map_or_else(unread, judge))).is_err() {
                    break;
                }
            }
        });
    }
    Ok(())
}

/// Up to `most` lines that are not blank, with no wait for any but the first; none at the end.
fn next_parcel(
    lines: &mut SourceLines<impl BufRead>,
    most: usize,
) -> Result<Vec<Result<Source, ReadFault>>, ReadFault> {
    let (mut parcel, mut bytes) = (Vec::new(), 0);
    while parcel.is_empty() || lines.is_next_ready() && parcel.len() < most && bytes < PARCEL_BYTES
    {
        match lines.next() {
            None => break,
            Some(Ok(source)) if source.is_blank() => {}
            Some(Err(broken @ ReadFault::Io(_))) => return Err(broken),
            Some(line) => {
                bytes += line.as_ref().map_or(0, |source| source.text().len());
                parcel.push(line);
            }
        }
    }
    Ok(parcel)
}

fn print_in_order(
    parcels: Receiver<Answers>,
    console: &mut Console,
    length: Option<u64>,
) -> Result<(), Halt> {
    let mut read = 0;
    while let Some((lines, answers)) = next(&parcels, console)? {
        for _ in 0..lines {
            // A worker that panicked sends no more, and the scope passes its panic on.
            let Some((bytes, judged)) = next(&answers, console)? else { return Ok(()) };
            let Judged { warnings, outcome } = judged;
            console.warn_all(&warnings);
            if let Err(error) = &outcome {
                console.complain(Status::of(error), worded(error.clone()));
            }
            console.summary(&outcome.unwrap_or_else(|error| Report::error(&error)))?;
            if console.is_terminal {
                console.flush()?;
            }
            read += bytes as u64;
            console.spinner.show(Progress { unit: "bytes", done: read, total: length });
        }
    }
    Ok(())
}

/// Waits for a message. Whoever feeds us may want the answers so far before sending more.
fn next<T>(messages: &Receiver<T>, console: &mut Console) -> Result<Option<T>, Halt> {
    match messages.try_recv() {
        Err(TryRecvError::Empty) => std::thread::sleep(NAP),
        received => return Ok(received.ok()),
    }
    match messages.recv_timeout(PATIENCE) {
        Err(RecvTimeoutError::Timeout) => console.flush().map(|()| messages.recv().ok()),
        received => Ok(received.ok()),
    }
}
