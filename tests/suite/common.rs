//! Running the command as a user does, in a folder of its own.
#![cfg(feature = "cli")]

#[path = "../../benches/common/workloads.rs"]
pub mod workloads;

use std::path::{Path, PathBuf};

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// What one command did.
#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// Its output, which must be one JSON object to a line.
    pub fn objects(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Its output, which must be one JSON object.
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// A scratch folder, with copies of `rules/` and `examples/`.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for part in ["rules", "examples"] {
            std::fs::create_dir(folder.path(part)).unwrap();
            for file in files_in(part) {
                std::fs::copy(&file, folder.path(part).join(file.file_name().unwrap())).unwrap();
            }
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `atccs-norm` with arguments that are split as a shell would.
    pub fn run(&self, arguments: &str) -> Ran {
        self.feed(arguments, "")
    }

    /// The same, with `input` piped in.
    pub fn feed(&self, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        self.exec(&shlex::split(arguments).unwrap(), input.as_ref())
    }

    pub fn exec(&self, arguments: &[impl AsRef<std::ffi::OsStr>], input: &[u8]) -> Ran {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_atccs-norm"));
        let output =
            command.args(arguments).current_dir(self.0.path()).write_stdin(input).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked"), "{err}");
        Ran { code: output.status.code().unwrap(), out, err }
    }
}

/// The files in one of the project's folders, sorted.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = std::fs::read_dir(Path::new(ROOT).join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    files
}
