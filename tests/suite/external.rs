//! What other programs make of our output. The tests that need one are ignored by default:
//! `cargo test --test suite external:: -- --ignored` runs them, with Coq, LaTeX and Graphviz.
#![cfg(feature = "cli")]

use std::process::Command;

use crate::common::workloads::Workloads;
use crate::common::{Folder, ROOT};

/// Runs a program in `folder`, and returns what it printed if it failed.
fn complaint(folder: &Folder, words: &[&str]) -> Option<String> {
    let output =
        Command::new(words[0]).args(&words[1..]).current_dir(folder.path("")).output().unwrap();
    (!output.status.success())
        .then(|| String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

#[test]
fn the_coq_laws_have_not_drifted_from_the_rules() {
    let folder = Folder::new();
    assert_eq!(folder.run("coq theory").code, 0);
    for file in folder.read("theory/_CoqProject").lines().filter(|line| line.ends_with(".v")) {
        let committed = std::fs::read_to_string(format!("{ROOT}/proofs/{file}")).unwrap();
        assert_eq!(
            folder.read(&format!("theory/{file}")),
            committed,
            "run `cargo run -- coq proofs`"
        );
    }
}

#[test]
#[ignore = "needs coqc"]
fn coq_accepts_exported_certificates_and_rejects_an_altered_one() {
    let (folder, mut source) = (Folder::new(), Workloads::seeded(20));
    assert_eq!(folder.run("coq theory").code, 0);
    assert_eq!(complaint(&folder, &["sh", "theory/build.sh"]), None);

    let mut commands: Vec<Vec<String>> = Vec::new();
    for round in 0..120 {
        let input = match round % 3 {
            0 => source.table(7, 3, 1..=2),
            1 => source.tree(25, 3),
            _ => source.tree_with(14, 3, &["M", "Type", "É_'"]),
        };
        let input = input.replace(" a.", " k'.").replace(" b.", " é.").replace(" c.", " fun.");
        let (engine, padded) = (
            ["egraph", "direct"][round % 2],
            format!("retry orElse {input} orElse wt fun.{input}"),
        );
        let words = if round % 3 < 2 {
            ["expr", &input, "--engine", engine]
        } else {
            ["prove", &input, &padded, ["--explain", "--json"][round % 2]]
        };
        commands.push(words.map(String::from).to_vec());
    }
    let swap = "rd k'.rd é.rd é.end orElse rd k'.rd c.M orElse rd é.rd é.N \
        = rd k'.rd é.rd é.end orElse rd é.rd é.N orElse rd k'.rd c.M";
    commands.extend(
        [swap, "rd a.wt a.end orElse end = end", "end = end"]
            .map(|claim| ["prove", claim, "--explain"].map(String::from).to_vec()),
    );
    // Then every fourth again, for logs, and a goal that is too large to write out.
    let for_logs =
        commands[..121].iter().step_by(4).map(|words| [words, &["--logs".into()][..]].concat());
    commands.extend(for_logs.collect::<Vec<_>>());
    let doubled = (1..=40).map(|n| format!("expr E{n} = E{0} orElse rd x.E{0};", n - 1));
    folder.write("shared", "expr E0 = rd a.end;".to_owned() + &doubled.collect::<String>());
    commands.push(["--defs", "shared", "E40"].map(String::from).to_vec());
    let mut export = ["check", "--to", "coq"].map(String::from).to_vec();
    for (number, mut command) in commands.into_iter().enumerate() {
        export.push(format!("{number}.cert"));
        command.extend(["--proof".to_owned(), format!("{number}.cert")]);
        assert_eq!(folder.exec(&command, b"").code, 0, "{command:?}");
    }
    export.push(format!("{ROOT}/tests/formats/v1.cert"));
    let exported = folder.exec(&export, b"");
    assert_eq!((exported.code, exported.out.matches("Theorem goal").count()), (0, 156));
    assert_eq!(exported.out.matches("exact (valid_log_equivalent").count(), 31);
    for rule in [
        "refl", "sym", "trans", "prefix", "orElse", "swap", "flatten", "shadow", "refine",
        "exchange",
    ] {
        assert!(exported.out.contains(&format!("rule_{rule}")), "{rule}");
    }
    folder.write("All.v", exported.out);
    assert_eq!(complaint(&folder, &["coqc", "-Q", "theory", "AtCCS", "All.v"]), None);

    let honest = folder.run("check --to coq 121.cert").out;
    folder.write("Altered.v", honest.replace("    End.\nProof", "    Retry.\nProof"));
    assert_ne!(folder.read("Altered.v"), honest);
    assert!(
        complaint(&folder, &["coqc", "-Q", "theory", "AtCCS", "Altered.v"])
            .unwrap()
            .contains("expected to have type")
    );

    let as_logs = honest.replace("valid t", "valid_logs t").replace("equivalent", "log_equivalent");
    let step = as_logs.lines().position(|line| line.contains("(absRw")).unwrap() + 1;
    folder.write("Promoted.v", as_logs);
    let refusal = complaint(&folder, &["coqc", "-Q", "theory", "AtCCS", "Promoted.v"]).unwrap();
    assert!(refusal.contains(&format!("line {step},")), "{refusal}");

    folder.write(
        "theory/Main.v",
        folder.read("theory/Main.v").replace("Proof. apply above_orElse. Qed.", "Admitted."),
    );
    assert!(
        complaint(&folder, &["sh", "theory/build.sh"]).unwrap().contains("are free of assumptions")
    );
}

const AWKWARD: &str =
    "wt my_name.(rd k'.rd é.end orElse rd 名.wt α.wt α_1'.retry) orElse rd k'.rd é.rd Ж.end";

#[test]
#[ignore = "needs pdflatex"]
fn latex_compiles_and_fits_the_page() {
    let folder = Folder::new();
    folder.write("mine.laws", "my_law-2.1: M orElse retry = M");
    let latex = |words: &[&str]| folder.exec(&[words, &["--to", "latex"]].concat(), b"").out;
    let (tree, wide) = (Workloads::seeded(1).tree(120, 8), Workloads::seeded(1).wide(40));
    let long = crate::common::workloads::chain(40);
    let more = [
        latex(&[&tree, "--explain"]),
        latex(&[&wide, "--explain", "--logs"]),
        latex(&[&long, "--explain"]),
        format!("\\begin{{flushleft}}${}$\\end{{flushleft}}", latex(&[&long])),
        latex(&["prove", "rd k'.rd k'.rd 名_1.M_1 = rd k'.rd k'.rd 名_1.Ж'"]),
        latex(&["prove", "rd a_1.M_1 != M_1"]),
        latex(&["prove", "--logs", &long, "retry"]),
    ];
    assert!(
        more[4..].iter().all(|refutation| refutation.contains("The two sides differ in state $"))
    );
    let body = [
        format!("${}$", folder.exec(&[AWKWARD, "--to", "latex"], b"").out),
        folder.exec(&[AWKWARD, "--to", "latex", "--explain"], b"").out,
        folder.exec(&[AWKWARD, "--to", "latex", "--explain", "--engine", "direct"], b"").out,
        folder.run("prove --rules mine.laws --explain --to latex 'M_1 orElse retry = M_1'").out,
    ];
    assert!(body[1..].iter().all(|derivation| derivation.contains("\\underline")));
    folder.write(
        "paper.tex",
        format!(
            "\\documentclass{{article}}\\begin{{document}}\n{}\\end{{document}}\n",
            body.concat() + &more.concat()
        ),
    );
    assert_eq!(
        complaint(
            &folder,
            &["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
        ),
        None
    );
    assert!(!folder.read("paper.log").contains("Overfull"), "{}", folder.read("paper.log"));
}

#[test]
#[ignore = "needs dot"]
fn graphviz_reads_the_pictures() {
    let folder = Folder::new();
    assert_eq!(folder.exec(&[AWKWARD, "--dot", "egraph.dot"], b"").code, 0);
    folder.write(
        "lts.dot",
        folder.exec(&["proc", "lts", "(é & k').('k | k.'x | b.k) \\ {k}"], b"").out,
    );
    let long = format!("rd {}.retry", "é".repeat(20_000));
    assert_eq!(folder.feed("expr --dot long.dot", long).code, 0);
    for file in ["egraph.dot", "lts.dot", "long.dot"] {
        assert_eq!(complaint(&folder, &["dot", "-Tsvg", "-O", file]), None);
        assert!(folder.read(&format!("{file}.svg")).contains("é"));
    }
}
