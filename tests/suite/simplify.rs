//! `simplify` as a formatter is used: on files, in every encoding, and in a user's CI.
#![cfg(feature = "cli")]

use crate::common::Folder;
use serde_json::json;

const BEFORE: &str =
    "# déjà\nexpr A = rd k’.(wt é.end orElse retry); // café\n\nproc P = atom(A orElse A).'é;";
const AFTER: &str = "# déjà\nexpr A = rd k'.wt é.end; // café\n\nproc P = atom(A).'é;";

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
