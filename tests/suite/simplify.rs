//! `simplify` as a formatter is used: on files, in every encoding, and in a user's CI.
#![cfg(feature = "cli")]

use crate::common::Folder;
use serde_json::json;

const BEFORE: &str =
    "# déjà\nexpr A = rd k’.(wt é.end orElse retry); // café\n\nproc P = atom(A orElse A).'é;";
const AFTER: &str = "# déjà\nexpr A = rd k’.wt é.end; // café\n\nproc P = atom(A).'é;";

#[test]
fn every_other_byte_stays() {
    let folder = Folder::new();
    let savers: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace("déjà", "de\u{301}ja\u{300}").replace("'é", "’e\u{301}").into(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for save in savers {
        folder.write("file", save(BEFORE));
        assert_eq!(folder.run("simplify file --write").code, 0);
        assert_eq!(std::fs::read(folder.path("file")).unwrap(), save(AFTER));
    }
}

#[test]
fn each_way_to_get_the_result() {
    let folder = Folder::new();
    folder.write("file", BEFORE);
    folder.write("done", AFTER);
    assert_eq!(folder.run("simplify file").out, AFTER);
    assert_eq!(folder.feed("simplify -", BEFORE).out, AFTER);
    assert_eq!(
        [folder.run("simplify done file --check").code, folder.run("simplify done --check").code],
        [1, 0]
    );
    assert_eq!(
        folder.run("simplify file --json").objects()[1],
        json!({ "file": "file", "line": 4, "column": 15, "before": "A orElse A", "after": "A" })
    );
    let diff = folder.run("simplify file done --diff").out;
    assert!(
        diff.starts_with("--- file\n+++ file\n@@ -1,4 +1,4 @@\n # déjà\n-expr A")
            && !diff.contains("done"),
        "{diff}"
    );

    assert_eq!(folder.run("simplify file --proof proofs").code, 0);
    let checked = folder.run("check proofs/file-2-10.cert proofs/file-4-15.cert").out;
    assert!(checked.ends_with("valid: proofs/file-4-15.cert: A orElse A === A\n"), "{checked}");
    assert_eq!(folder.read("file"), BEFORE);
}

#[test]
fn a_failure_leaves_the_file_untouched() {
    let folder = Folder::new();
    let broken = format!("{BEFORE}\nproc Q = Missing;");
    folder.write("broken", &broken);
    folder.write("file", BEFORE);
    assert_eq!(folder.run("simplify file --write --proof broken/proofs").code, 2);
    assert_eq!(folder.run("simplify file --write --max-actions 1").code, 3);
    assert_eq!(folder.read("file"), BEFORE);
    assert_eq!(folder.run("simplify broken file --write").code, 2);
    assert_eq!((folder.read("broken"), folder.read("file")), (broken, AFTER.to_owned()));
}

const DEAD: &str = "expr A = rd a.end\n  orElse rd a.rd b.end; # never reached\n";

#[test]
fn a_comment_that_goes_is_in_every_report() {
    let folder = Folder::new();
    folder.write("file", DEAD);
    let printed = folder.run("simplify file");
    assert_eq!(printed.out, "expr A = rd a.end;\n");
    assert!(printed.err.contains("file:2:25: this comment is removed"), "{}", printed.err);
    assert_eq!(
        folder.run("simplify file --json").json()["removed_comments"],
        json!(["# never reached"])
    );
    assert!(folder.run("simplify file --write").out.ends_with("comment # never reached\n"));
}

#[test]
fn a_denied_warning_or_an_unused_constant_leaves_every_file_untouched() {
    let folder = Folder::new();
    let files = [("clean", "expr A = end orElse retry;"), ("dead", DEAD), ("saved", "old")];
    files.iter().for_each(|(name, text)| folder.write(name, text));
    let contents = || files.map(|(name, _)| folder.read(name));
    let (before, entries) = (contents(), || folder.path("").read_dir().unwrap().count());
    let entries_before = entries();
    for arguments in [
        "simplify clean dead --write --deny-warnings --proof proofs",
        "simplify clean --write -D N=1",
        "end --proof saved --dot picture -D N=1",
        "prove 'end = end' --proof saved -D N=1",
        "prove 'rd а.rd a.retry = retry' --proof saved --deny-warnings",
        "proc equiv a a --proof saved -D N=1",
    ] {
        assert_eq!(folder.run(arguments).code, 2, "{arguments}");
        assert_eq!((&contents(), entries()), (&before, entries_before), "{arguments}");
    }
    assert_eq!(folder.run("simplify clean clean --write --deny-warnings").code, 0);
    assert_eq!(folder.run("'rd a^N.end' --proof saved -D N=1 --deny-warnings").code, 0);
    assert!(folder.read("clean") == "expr A = end;" && folder.read("saved").starts_with("atccs-"));
}

#[test]
fn an_assertion_in_another_file_draws_the_warning_once() {
    let folder = Folder::new();
    folder.write("lib", "expr Look = rd a.wt a.end orElse end;");
    folder.write("spec", "assert not Look === end;");
    for files in ["lib spec", "spec lib", "lib spec --defs spec"] {
        let ran =
            folder.run(&format!("simplify --defs lib {files} --serial --write --deny-warnings"));
        let said = ran.err.matches("spec:1:8: the verdict of this assertion may change").count();
        assert_eq!((ran.code, said), (2, 1), "{}", ran.err);
    }
}

#[test]
#[cfg(unix)]
fn patch_and_git_apply_the_diff() {
    let names = ["my model.atccs", "sub/m.atccs", "./here", "a\"b\tc", "déjà", "crlf", "cr"];
    let saved = |name: &str, text: &str| match name {
        "crlf" => text.replace('\n', "\r\n"),
        "cr" => text.replace('\n', "\r"),
        _ => text.to_owned(),
    };
    for tool in [&["patch", "-p0"][..], &["git", "apply", "-p0"]] {
        let folder = Folder::new();
        std::fs::create_dir(folder.path("sub")).unwrap();
        names.iter().for_each(|name| folder.write(name, saved(name, BEFORE)));
        let diff = folder.exec(&[&["simplify", "--diff"][..], &names].concat(), b"").out;
        let mut command = assert_cmd::Command::new(tool[0]);
        command.args(&tool[1..]).current_dir(folder.path("")).write_stdin(diff).assert().success();
        names.iter().for_each(|name| assert_eq!(folder.read(name), saved(name, AFTER), "{tool:?}"));
    }
}

#[test]
#[cfg(unix)]
fn a_file_with_a_hard_link_is_refused() {
    let folder = Folder::new();
    folder.write("file", BEFORE);
    std::fs::hard_link(folder.path("file"), folder.path("twin")).unwrap();
    let ran = folder.run("simplify file --write");
    assert!(ran.code == 2 && ran.err.contains("hard link") && folder.read("twin") == BEFORE);
}

#[test]
#[cfg(unix)]
fn the_group_is_kept_or_nothing_is_written() {
    use std::fs::{Permissions, metadata, set_permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    use std::os::unix::process::CommandExt;

    let (folder, [owner, writer, team, others]) = (Folder::new(), [60_001, 60_002, 60_003, 60_004]);
    // A new file in this folder gets another group than the old one has.
    if chown(folder.path(""), Some(owner), Some(others)).is_err() {
        return eprintln!("skipped: only the superuser can act as two users");
    }
    set_permissions(folder.path(""), Permissions::from_mode(0o2777)).unwrap();
    // Copied by another process: while this one had it open to write, it could not be run.
    let mut copy = std::process::Command::new("cp");
    assert!(
        copy.arg(env!("CARGO_BIN_EXE_atccs-norm"))
            .arg(folder.path("program"))
            .status()
            .unwrap()
            .success()
    );
    for (group, code, text) in [(team, 0, AFTER), (others, 2, BEFORE)] {
        folder.write("file", BEFORE);
        chown(folder.path("file"), Some(owner), Some(team)).unwrap();
        set_permissions(folder.path("file"), Permissions::from_mode(0o666)).unwrap();
        let mut command = std::process::Command::new(folder.path("program"));
        command.args(["simplify", "file", "--write"]).current_dir(folder.path(""));
        let ran = command.uid(writer).gid(group).output().unwrap();
        assert_eq!((ran.status.code(), &folder.read("file")[..]), (Some(code), text));
        assert_eq!(metadata(folder.path("file")).unwrap().gid(), team);
    }
}

#[test]
fn a_spare_statement_is_reported_and_proved_in_each_way() {
    let folder = Folder::new();
    let before = "var b in bool = false;\r\nstm A = { b := true; retry } orElse check b;\r\n";
    folder.write("file", before);
    let checked = folder.run("simplify file --check");
    assert!(checked.code == 1 && checked.err.contains("file:2:9: the alternative"), "{checked:?}");
    assert_eq!(folder.run("simplify file --json").json()["after"], "check b");
    assert!(folder.run("simplify file --diff").out.contains("+stm A = check b;\r\n"));
    assert_ne!(folder.run("simplify file --write --deny-warnings").code, 0);
    assert_eq!(folder.read("file"), before);
    assert_eq!(folder.run("simplify file --write --proof proofs").code, 0);
    assert_eq!(folder.read("file"), "var b in bool = false;\r\nstm A = check b;\r\n");
    let claim = "'{ { b := true; retry } orElse check b } = A'";
    assert_eq!(
        folder.run(&format!("--defs file check proofs/file-2-9.cert --claim {claim}")).code,
        0
    );
    assert_eq!(folder.run("simplify file --check --deny-warnings").code, 0);
}
