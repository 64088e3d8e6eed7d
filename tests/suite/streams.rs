//! Files, descriptors and pipes: nothing is lost, replaced or held back.
#![cfg(all(feature = "cli", unix))]

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::common::Folder;

const PROGRAM: &str = env!("CARGO_BIN_EXE_atccs-norm");

/// Runs a shell script in which `atccs` is the command. Returns its exit code and standard error.
fn shell(folder: &Folder, script: &str) -> (i32, String) {
    let script = format!("atccs() {{ '{PROGRAM}' \"$@\"; }}; {script}");
    let output =
        Command::new("sh").args(["-c", &script]).current_dir(folder.path("")).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn every_defs_counts_wherever_it_stands() {
    let folder = Folder::new();
    folder.write("a", "expr A = rd x.end; proc P = x;");
    folder.write("b", "expr B = rd x.end;");
    folder.write("c", "assert not A = B;");
    folder.write("d", "proc Q = x;");
    for arguments in ["--defs a verify --defs b c", "--defs a --defs b verify c --defs a"] {
        assert_eq!(folder.run(arguments).code, 1, "{arguments}");
    }
    assert_eq!(
        folder.run("--defs a proc --defs b equiv --defs d 'P | atom(B)' 'Q | atom(B)'").code,
        0
    );
    assert_eq!(folder.feed("verify --defs - -", "expr A = end;").code, 2);
}

#[test]
fn a_log_is_appended_to_however_it_is_reached() {
    for script in [
        "atccs end --proof /dev/stdout >> log",
        "atccs end --proof /dev/stderr 2>> log",
        "atccs end --proof /dev/fd/3 3>> log",
        "atccs end --proof log >> log",
        "ln -s /dev/stdout link; atccs proc equiv a tau.a --proof link >> log",
    ] {
        let folder = Folder::new();
        folder.write("log", "earlier\n");
        assert_eq!(shell(&folder, script).0, 0, "{script}");
        assert!(folder.read("log").starts_with("earlier\natccs-"), "{script}");
    }
}

#[test]
fn links_are_written_through_and_inputs_and_read_only_files_are_kept() {
    let folder = Folder::new();
    let script = "ln -s real dangling; echo old > first; ln first second; \
                  atccs end --proof dangling && atccs end --proof first && test -L dangling";
    assert_eq!(shell(&folder, script).0, 0);
    assert!(
        folder.read("real").starts_with("atccs-") && folder.read("second") == folder.read("real")
    );

    folder.write("kept", "end");
    for (script, why) in [
        ("atccs -f kept --proof kept", "also an input"),
        ("chmod 444 kept; atccs end --proof kept", "read-only"),
    ] {
        let (code, complaint) = shell(&folder, script);
        assert!(
            code == 2 && complaint.contains(why) && folder.read("kept") == "end",
            "{complaint}"
        );
    }
}

#[test]
fn a_reader_of_a_named_pipe_that_leaves_is_an_error() {
    let folder = Folder::new();
    folder.write("long", crate::common::workloads::chain(20_000));
    let (code, complaint) =
        shell(&folder, "mkfifo pipe; head -c 1 pipe & atccs -f long --proof pipe");
    assert!(code == 2 && complaint.contains("cannot write pipe"), "{complaint}");
}

#[test]
fn json_has_standard_output_to_itself() {
    for arguments in ["end --proof -", "end --dot /dev/stdout", "proc equiv a a --proof -"] {
        let ran = Folder::new().run(&format!("--json {arguments}"));
        assert_eq!((ran.code, &ran.out[..]), (2, ""), "{arguments}");
    }
}

#[test]
fn each_line_is_answered_as_it_comes() {
    let mut command = Command::new(PROGRAM);
    command.args(["proc", "deadlock", "--lines"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (send, answers) = std::sync::mpsc::channel();
    std::thread::spawn(move || BufReader::new(output).lines().try_for_each(|line| send.send(line)));
    // The last ones come in bulk, and stop in a comment or in the middle of a line.
    let bulk = "a\r\n".repeat(1_001);
    let (comment, partial) = (bulk.clone() + "# so far\n\n", bulk + "a.");
    for (text, lines) in [("a\n", 1), ("a\n", 1), (&comment, 1_001), (&partial, 1_001), ("b\n", 1)]
    {
        input.write_all(text.as_bytes()).unwrap();
        for _ in 0..lines {
            let answer = answers.recv_timeout(std::time::Duration::from_secs(60)).unwrap().unwrap();
            assert!(answer.starts_with("fails"));
        }
    }
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_address_space_means_fewer_threads() {
    let script = "ulimit -v 4000000; echo end | atccs --lines --jobs 64 > out";
    let folder = Folder::new();
    assert_eq!(
        (shell(&folder, script), folder.read("out")),
        ((0, String::new()), "end\n".to_owned())
    );
}

#[test]
fn unused_definitions_change_nothing() {
    let folder = Folder::new();
    folder.write("unused", "proc Z = 'c | 'b | k1.w.(c + b); expr E = rd c.wt b.end;");
    for arguments in [
        "proc run \"'a | 'b | 'c\" --seed 1",
        "proc lts \"'a | b | c.'d\" --to aut",
        "proc deadlock 'a + b + c'",
        "proc encode \"a +> b\"",
        "proc refines \"'a\" 0",
    ] {
        assert_eq!(folder.run(&format!("--defs unused {arguments}")), folder.run(arguments));
    }
}
