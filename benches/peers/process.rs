//! Timing whole processes.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// A command is run up to this many times, until this much time has gone, and the median counts.
const RUNS: usize = 11;
const PATIENCE: Duration = Duration::from_secs(4);
/// Commands that take turns are each run at least so often.
const FEWEST_TURNS: usize = 5;

/// What a command did.
pub struct Run {
    pub seconds: f64,
    pub code: i32,
    pub stdout: String,
}

/// A folder for inputs.
pub struct Bench(tempfile::TempDir);

impl Bench {
    pub fn new() -> Bench {
        Bench(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    /// Runs `words` once, in the folder.
    pub fn once(&self, words: &[&str]) -> Run {
        let out = self.path("stdout");
        let mut command = Command::new(program(words[0]));
        command
            .args(&words[1..])
            .current_dir(self.0.path())
            .env("PWD", self.0.path())
            .stdin(Stdio::null())
            .stderr(Stdio::null());
        command.stdout(std::fs::File::create(&out).unwrap());
        let start = Instant::now();
        let status = command.status().unwrap();
        Run {
            seconds: start.elapsed().as_secs_f64(),
            code: status.code().unwrap_or(-1),
            stdout: std::fs::read_to_string(out).unwrap(),
        }
    }

    /// The run of median time.
    pub fn time(&self, words: &[&str]) -> Run {
        let [run] = self.medians([words], 1);
        run
    }

    /// The same for each of `commands`. They take turns, so that a slow spell of the machine falls
    /// on all of them.
    pub fn time_in_turn<'w, const N: usize>(
        &self,
        commands: [impl AsRef<[&'w str]>; N],
    ) -> [Run; N] {
        self.medians(commands, FEWEST_TURNS)
    }

    fn medians<'w, const N: usize>(
        &self,
        commands: [impl AsRef<[&'w str]>; N],
        fewest_turns: usize,
    ) -> [Run; N] {
        let (start, mut runs) = (Instant::now(), [(); N].map(|()| Vec::new()));
        for turn in 0..RUNS {
            if turn >= fewest_turns && start.elapsed() >= PATIENCE * N as u32 {
                break;
            }
            for (own, words) in runs.iter_mut().zip(&commands) {
                own.push(self.once(words.as_ref()));
            }
        }
        runs.map(median)
    }

    /// The peak resident memory of `atccs-norm` with these arguments, in MiB.
    pub fn memory(&self, arguments: &[&str]) -> f64 {
        self.peak(&[&["atccs-norm"], arguments].concat())
    }

    /// The peak resident memory of `words`, in MiB.
    pub fn peak(&self, words: &[&str]) -> f64 {
        self.once(
            &[&["time", "-q", "-f", "%M", "-o", "memory", program(words[0])], &words[1..]].concat(),
        );
        let kib: f64 =
            std::fs::read_to_string(self.path("memory")).unwrap().trim().parse().unwrap();
        kib / 1024.0
    }
}

fn median(mut runs: Vec<Run>) -> Run {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}

fn program(name: &str) -> &str {
    if name == "atccs-norm" { env!("CARGO_BIN_EXE_atccs-norm") } else { name }
}

/// Exits, with instructions, unless every tool is installed.
pub fn require(tools: &[&str]) {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_missing = |tool: &&str| {
        !std::env::split_paths(&path).any(|folder| Path::new(&folder).join(tool).is_file())
    };
    let missing: Vec<&str> = tools.iter().copied().filter(is_missing).collect();
    if !missing.is_empty() {
        eprintln!(
            "This comparison needs other programs. On Debian or Ubuntu: sudo apt-get install {}",
            missing.join(" ")
        );
        std::process::exit(2);
    }
}
