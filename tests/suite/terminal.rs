//! The prompt, and progress, in a real terminal.
#![cfg(all(feature = "cli", unix))]

use std::process::Command;

use crate::common::Folder;
use rexpect::session::{PtySession, spawn_command};

/// It takes minutes: its states hold ever more threads.
const ENDLESS: &str = "*a.b.c | *d.e.f | *g.h.i";

/// Starts the command in a terminal. `rest` is the rest of a shell's command line.
fn start(folder: &Folder, rest: &str) -> PtySession {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("exec '{}' {rest}", env!("CARGO_BIN_EXE_atccs-norm"))]);
    command.current_dir(folder.path("")).env("XDG_STATE_HOME", folder.path("state"));
    command.env("TERM", "xterm").env("NO_COLOR", "1");
    spawn_command(command, Some(60_000)).unwrap()
}

/// Types each line at the next prompt, and awaits its answer.
fn converse(terminal: &mut PtySession, lines: &[(&str, &str)]) {
    for (line, answer) in lines {
        terminal.exp_string("> ").unwrap();
        terminal.send_line(line).unwrap();
        terminal.exp_string("\n").unwrap();
        terminal.exp_string(answer).unwrap_or_else(|error| panic!("{line}: {error}"));
    }
}

#[test]
fn a_conversation() {
    let folder = Folder::new();
    converse(
        &mut start(&folder, ""),
        &[
            ("expr Touch = rd a.wt a.end  # no semicolon", ""),
            ("wt z.(Touch orElse end)", "wt z.end"),
            (":form paper", ""),
            ("Touch orElse end", "rd a.wt a.end orElse end"),
            ("expr Touch = wt b.Touch;", "in terms of itself"),
            ("expr Touch = retry;", ""),
            ("Touch = retry", "holds"),
            ("Tuoch = retry", "did you mean `Touch`?"),
            ("proc A = a.B; proc B = b.A; assert deadlock-free A;", "holds"),
            ("A ~weak 0", "fails"),
            ("A | A", "put `run`"),
            ("const N = 2", ""),
            ("if N = 2 then wt c[N].end else end", "wt c_2.end"),
            ("eval rd a.wt b.end", "leaving {b}"),
            ("eval rd a.wt b.end in {a^N}", "leaving {a, b}"),
            ("run a.'x --state {a}", "finished in state {x}"),
            ("outcomes a.'x + a.'y in {a}", "{y}"),
            (":nonsense", ":help lists them"),
        ],
    );
}

#[test]
fn a_conversation_about_variables() {
    let folder = Folder::new();
    converse(
        &mut start(&folder, ""),
        &[
            ("var n in 0..=2 = 1", ""),
            ("stm Take = { check n > 0;", "..."),
            ("n -= 1 }", ""),
            ("Take", "rd n.end orElse wt blocked.end"),
            ("eval Take", "n = 2"),
            ("eval Take in {n = 2}", "leaves n = 1"),
            ("Take >= { }", "with n = 0"),
            ("atom(Take)^2 always n <= 1", "holds"),
            ("var n in 0..=2 = 2", ""),
            ("atom(Take)^2 always n <= 1", "fails"),
            ("atom { n += 1 } always true", "range error"),
        ],
    );
}

#[test]
fn an_entry_goes_on_over_several_lines() {
    let folder = Folder::new();
    converse(
        &mut start(&folder, ""),
        &[
            ("expr Take = wt x.(rd a.end orElse", "..."),
            ("rd b.end)", ""),
            ("  orElse rd c.end", ""),
            ("Take", "rd b.wt x.end orElse rd c.end"),
            ("rd a.(", "..."),
            ("", "expected an expression"),
        ],
    );
}

#[test]
fn ctrl_c_stops_a_computation_and_keeps_the_definitions() {
    let folder = Folder::new();
    let mut terminal = start(&folder, "--max-states 1000000000");
    converse(
        &mut terminal,
        &[("expr Kept = wt k.end", ""), (&format!("{ENDLESS} ~strong {ENDLESS} | *a.b.c"), "")],
    );
    terminal.exp_regex("[0-9] (states|steps|positions)").unwrap();
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted").unwrap();
    terminal.exp_string("> ").unwrap();
    terminal.send("half a line").unwrap();
    terminal.send_control('c').unwrap();
    converse(&mut terminal, &[("rd j.Kept", "rd j.wt k.end")]);
}

#[test]
fn definitions_are_saved_and_loaded() {
    let folder = Folder::new();
    folder.write("precious", "expr Old = wt o.end; # a comment\nassert Old >= end;");
    converse(
        &mut start(&folder, ""),
        &[
            (":load precious", "loaded"),
            ("expr Old = wt n.end", ""),
            ("proc P = a.P", ""),
            (":save precious", "exists already"),
            (":save mine", "saved 2 definitions"),
        ],
    );
    assert_eq!(folder.read("mine"), "expr Old = wt n.end;\nproc P = a.P;\n");
    converse(&mut start(&folder, ""), &[(":load mine", "loaded"), ("Old", "wt n.end")]);
}

#[test]
fn the_prompt_is_seen_while_its_answers_are_redirected() {
    let folder = Folder::new();
    let mut terminal = start(&folder, "> out");
    converse(&mut terminal, &[("wt b.rd a.end", ""), (":quit", "")]);
    terminal.exp_eof().unwrap();
    assert_eq!(folder.read("out"), "rd a.wt b.end\n");
}

#[test]
fn a_long_command_shows_progress() {
    let folder = Folder::new();
    let mut terminal = start(&folder, &format!("proc lts '{ENDLESS}' --max-states 1000000000"));
    terminal.exp_regex("[0-9] states").unwrap();
}
