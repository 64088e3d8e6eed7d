//! Input that reads as something other than what was meant draws a warning, and nothing else does.
#![cfg(feature = "cli")]

use crate::common::{Folder, files_in};

const MODEL: &str = "expr Take = rd a.end; proc Server = req.('ack | Server); proc P = a.P;";

fn with_model() -> Folder {
    let folder = Folder::new();
    folder.write("model", MODEL);
    folder
}

#[test]
fn likely_mistakes_are_located_and_change_nothing() {
    let folder = with_model();
    folder.write("typo", "expr Take = rd a.end;\nassert not Tkae >= end;\nproc S = r.s;");
    folder.write("empty", "# nothing");
    folder.write("twins.laws", "twins: rd a.rd а.M = rd а.rd a.M");
    folder.write("greek", b"rd \xe1.wt \xe2.end");
    for (arguments, place, says) in [
        ("verify typo", "typo:2:12", "did you mean `Take`?"),
        ("verify typo", "typo:3:12", "did you mean `S`?"),
        ("verify empty", "empty:1:1", "no assertions"),
        ("laws check empty", "empty:1:1", "no laws"),
        ("--defs model prove TAKE end", "<left>:1:1", "did you mean `Take`?"),
        ("--defs model prove 'end >= Takes'", "<argument>:1:8", "did you mean `Take`?"),
        ("--defs model prove Server P", "<left>:1:1", "the process `Server`"),
        ("prove 'Retyr = M'", "<argument>:1:1", "did you mean `retry`?"),
        ("--defs model proc deadlock server", "<argument>:1:1", "did you mean `Server`?"),
        ("--defs model proc outcomes 'a.sevrer'", "<argument>:1:3", "did you mean `Server`?"),
        ("--defs model proc outcomes 'Sever.0'", "<argument>:1:1", "did you mean `Server`?"),
        ("--defs model proc lts b.p", "<argument>:1:3", "did you mean `P`?"),
        ("proc equiv a.nil a.0", "<left>:1:3", "the stopped process is `0`"),
        ("proc equiv a.0 a.end", "<right>:1:3", "the stopped process is `0`"),
        ("proc deadlock a.stop", "<argument>:1:3", "the stopped process is `0`"),
        ("proc deadlock \"*a.'a\"", "<argument>:1:1", "sent and read, but not hidden"),
        ("proc lts '(a.b) \\ {c}'", "<argument>:1:10", "nothing under this hiding uses `c`"),
        ("proc equiv 0 'par i in 2..0: a'", "<right>:1:10", "from 2 down to 0"),
        ("proc equiv a.ā 0", "<left>:1:3", "the output is `'a`"),
        ("proc refines a.b 0", "<left>:1:1", "never outputs"),
        ("proc deadlock model.atccs", "<argument>:1:1", "a file's name"),
        ("prove 'rd a\u{fe0f}.end' 'rd a.end'", "<left>:1:4", "a\\u{fe0f}"),
        ("'rd a\u{34f}.end'", "<argument>:1:4", "invisible"),
        ("'rd a\u{3164}.end'", "<argument>:1:4", "invisible"),
        ("prove 'rd а.end' 'rd a.end'", "<right>:1:4", "\\u{430}"),
        ("'rd ｘ.rd x.end'", "<argument>:1:4", "looks like `x`"),
        ("eval 'rd a.end' --state а", "1:", "looks like"),
        ("proc outcomes \"a.'x\" --state а", "1:", "looks like"),
        ("--defs model 'rd а.Take'", "<argument>:1:4", "looks like `a`"),
        ("laws check twins.laws", "twins.laws:1:16", "looks like `a`"),
        ("-f greek", "greek:1:4", "Windows-1253"),
    ] {
        let (ran, denied) =
            (folder.run(arguments), folder.run(&format!("{arguments} --deny-warnings")));
        let is_said = |warning: &str| warning.contains(place) && warning.contains(says);
        assert!(ran.err.split("warning: ").any(is_said) && ran.code < 2, "{arguments}: {ran:?}");
        assert_eq!((denied.code, &denied.out), (2, &ran.out), "{arguments}");
    }
}

#[test]
fn a_batch_warns_of_each_line_in_its_turn() {
    let ran = with_model().feed("--defs model prove --lines --json", "Take = Take\nTkae = Take\n");
    assert_eq!((ran.code, ran.objects().len()), (1, 2));
    assert!(ran.err.starts_with("warning: <stdin>:2:1:"), "{ran:?}");
}

#[test]
fn correct_input_draws_none() {
    let folder = with_model();
    folder.write("western", b"rd caf\xe9.end # d\xe9j\xe0 \xe0");
    folder.write(
        "words",
        "proc Tick = tick.Tick; proc Set = set.get; proc A = a.A; assert A ~weak a.A | a;",
    );
    for arguments in [
        "--defs model prove 'M orElse N >= Take orElse T'",
        "--defs model proc equiv 'server.P' 'a.nil.0'",
        "proc outcomes \"'stop | a.stop\"",
        "'rd α.rd a.rd ν.rd v.rd l.rd I.rd rn.rd m.end'",
        "'rd вход.wt выход.end'",
        "proc deadlock ā.b",
        "-f western",
        "verify words",
        "laws check rules/paper.laws rules/extra.laws",
    ] {
        assert_eq!(folder.run(arguments).err, "", "{arguments}");
    }
    for file in files_in("examples").iter().filter(|file| file.extension().unwrap() == "atccs") {
        let ran = folder.exec(&["--defs", file.to_str().unwrap(), "end", "--deny-warnings"], b"");
        assert_eq!((ran.code, &ran.err[..]), (0, ""));
    }
}
