//! `check` says exactly what a file proves.
#![cfg(feature = "cli")]

use crate::common::Folder;

const MODEL: &str = "const N = 2;
    expr Take = rd a.end;
    proc Step(i) = atom(Take).b[i].Step((i + 1) % N);
    proc Spec = a.b[0].a.b[1].Spec;";

#[test]
fn a_bisimulation_is_shown_with_its_definitions_and_compared_with_the_model() {
    let folder = Folder::new();
    folder.write("model", MODEL);
    assert_eq!(folder.run("--defs model proc equiv 'Step(0)' Spec --proof saved").code, 0);
    let ran = folder.run("check saved");
    assert!(
        ran.code == 0 && ran.out.contains("\n  proc Step_1 = atom(rd a.end).b_1.Step_0;\n"),
        "{ran:?}"
    );

    folder.write("grown", format!("proc Unused = 0; {MODEL}"));
    folder.write("edited", MODEL.replace("rd a.end", "rd c.end"));
    folder.write("renamed", MODEL.replace("Spec", "Plan"));
    for (arguments, code) in [
        ("--defs model", 0),
        ("--defs grown", 0),
        ("--defs edited", 1),
        ("--defs renamed", 1),
        ("--defs model -D N=3", 1),
        ("--claim 'Step_0 ~async Spec'", 0),
        ("--defs model --claim 'Spec ~async Step(0)'", 0),
        ("--defs edited --claim 'Step(0) ~async Spec'", 1),
        ("--defs model --claim 'Step(1) ~async Spec'", 1),
        ("--defs model --claim 'Step(0) ~weak Spec'", 1),
        ("--defs model --claim 'Step(0) ~async Spec literal'", 1),
        ("--defs model --claim 'not Step(0) ~async Spec'", 1),
        ("--claim 'end = end'", 1),
        ("--claim 'Step_0 ~'", 2),
    ] {
        let ran = folder.run(&format!("check saved {arguments}"));
        assert_eq!(
            (ran.code, ran.out.starts_with("valid")),
            (code, code == 0),
            "{arguments}: {ran:?}"
        );
    }
}

#[test]
fn a_certificate_is_compared_with_a_claim() {
    let folder = Folder::new();
    folder.write("model", MODEL);
    assert_eq!(folder.run("--defs model prove 'end >= Take' --proof saved").code, 0);
    for (claim, code) in [
        ("end >= rd a.end", 0),
        ("end = end orElse Take", 0),
        ("end orElse Take === end", 1),
        ("end >= rd b.end", 1),
        ("end = end", 1),
    ] {
        assert_eq!(
            folder.run(&format!("check --defs model saved --claim '{claim}'")).code,
            code,
            "{claim}"
        );
    }
    assert!(folder.run("check --defs model saved").err.contains("not compared with --defs"));
}

#[test]
fn what_is_shown_reads_as_what_was_proved() {
    let folder = Folder::new();
    folder
        .run("prove 'rd a\u{fe0f}.end orElse rd a\u{fe0f}.end' 'rd a\u{fe0f}.end' --proof hidden");
    let ran = folder.run("check hidden");
    assert!(ran.out.ends_with("= rd a\\u{fe0f}.end\n") && ran.err.contains("invisible"), "{ran:?}");

    let long = "rd a.".repeat(300);
    folder.run(&format!("prove '{long}(wt b.end orElse retry)' '{long}wt b.end' --proof long"));
    let shown = folder.run("check long").out;
    assert!(
        shown.len() < 1_000
            && shown.contains("orElse retry) = ")
            && shown.ends_with("a.wt b.end\n"),
        "{shown}"
    );

    folder.run("proc equiv 'atom(rd a.end)' a --eq weak --literal --proof literal");
    assert_eq!(
        folder.run("check literal").out,
        "valid: literal: atom(rd a.end) ~weak a.0 literal\n"
    );
}

#[test]
fn a_goal_that_is_exponential_when_written_out_is_shown_with_its_sharing() {
    let folder = Folder::new();
    let level = |i: usize| format!("expr E{} = E{i} orElse rd x{i}.E{i};", i + 1);
    folder.write(
        "defs",
        format!("expr E0 = rd a.wt b.end;{}", (0..40).map(level).collect::<String>()),
    );
    assert_eq!(folder.run("--defs defs E40 --proof saved").code, 0);
    assert_eq!(folder.run("check --defs defs saved --claim 'E40 = E0'").code, 0);
    assert_eq!(folder.run("check --defs defs saved --claim 'E39 = E0'").code, 1);

    let shown = folder.run("check saved --json").json();
    let lines = shown["definitions"].as_array().unwrap().iter().map(|line| line.as_str().unwrap());
    folder.write("shown", lines.collect::<String>());
    assert!(shown.to_string().len() < 2 * folder.read("saved").len());
    assert_eq!(
        folder
            .exec(
                &["check", "--defs", "shown", "saved", "--claim", shown["claim"].as_str().unwrap()],
                b""
            )
            .code,
        0
    );
}

#[test]
fn a_list_is_called_shortest_only_if_its_guards_are_all_essential() {
    let folder = Folder::new();
    for (list, relation, is_shortest) in [
        ("retry", "=", true),
        ("rd a.rd b.wt x.end orElse wt y.rd a.end orElse end", "=", true),
        ("rd a.wt a.end orElse end", "=", false),
        ("rd a.wt a.end orElse end", "===", true),
        ("rd a.rd a.wt a.end orElse rd b.end orElse rd a.end", "=", false),
        ("rd a.end orElse rd a.rd b.end", "===", false),
        ("rd a.(rd b.end orElse end)", "=", false),
        ("rd a.end orElse retry", "=", false),
        ("rd a.M", "=", false),
    ] {
        folder.run(&format!("prove 'retry orElse {list} {relation} {list}' --proof saved"));
        let ran = folder.run("check --shortest saved");
        assert_eq!((ran.code, ran.out.contains("shortest")), (0, is_shortest), "{list}");
        assert_eq!(folder.run("check --shortest saved --json").json()["shortest"], is_shortest);
    }
}
