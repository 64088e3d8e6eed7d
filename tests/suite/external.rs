//! What other programs make of our output. The tests that need one are ignored by default:
//! `cargo test --test suite external:: -- --ignored` runs them, with Coq, LaTeX, Graphviz and Spin.
#![cfg(feature = "cli")]

use std::process::Command;

use itertools::Itertools;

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
    let starving = r"proc check '(*é.0 | a.0) \ {a} always eventually a = 1 serial' --to dot";
    folder.write("lasso.dot", folder.run(starving).out);
    for file in ["egraph.dot", "lts.dot", "long.dot", "lasso.dot"] {
        assert_eq!(complaint(&folder, &["dot", "-Tsvg", "-O", file]), None);
        assert!(folder.read(&format!("{file}.svg")).contains("é"));
    }
}

/// Algorithms for mutual exclusion, as the steps of the thread `I`, whose rival is `J`. A step is
/// `from; guard; assignments; to`. Each thread sets `wI` when it wants to enter, and `cI` inside.
const EXCLUSIONS: [(&str, &str); 8] = [
    ("Peterson", "0;;wI = 1;1 | 1;;turn = J;2 | 2;wJ == 0;;8 | 2;turn == I;;8"),
    ("Peterson, swapped", "0;;turn = J;1 | 1;;wI = 1;2 | 2;wJ == 0;;8 | 2;turn == I;;8"),
    (
        "Dekker",
        "0;;wI = 1, fI = 1;1 | 1;fJ == 0;;6 | 1;fJ == 1;;2 | 2;turn == I;;1 | 2;turn == J;fI = 0;3 \
         | 3;turn == I;fI = 1;1 | 6;;cI = 1;7 | 7;;cI = 0, turn = J, fI = 0, wI = 0;0",
    ),
    (
        "test and set",
        "0;;wI = 1;1 | 1;turn == 0;turn = 1, cI = 1;2 | 2;;turn = 0, cI = 0, wI = 0;0",
    ),
    ("flags alone", "0;;wI = 1;1 | 1;wJ == 0;;8"),
    (
        "backing off",
        "0;;wI = 1;1 | 1;;fI = 1;2 | 2;fJ == 1;fI = 0;1 | 2;fJ == 0;cI = 1;3 | 3;;fI = 0, cI = 0, wI = 0;0",
    ),
    ("alternation", "0;;wI = 1;1 | 1;turn == I;cI = 1;2 | 2;;turn = J, cI = 0, wI = 0;0"),
    (
        "one bit",
        "0;;wI = 1;1 | 1;fJ == 0;fI = 1;2 | 1;I == 0;fI = 1;2 | 2;fJ == 0;cI = 1;4 \
                 | 2;fJ == I;;3 | 3;I == 1;fI = 0;1 | 3;I == 0;;2 | 4;;fI = 0, cI = 0, wI = 0;0",
    ),
];

/// Two threads with these `steps`, in our syntax and in Promela.
fn in_both_languages(steps: &str) -> [String; 2] {
    let names = ["w0", "w1", "c0", "c1", "f0", "f1", "turn"];
    let mut ours = names.map(|name| format!("var {name} in 0..2 = 0;\n")).concat();
    let mut promela = format!("bit {};\n", names.join(", "));
    for (own, rival) in [("0", "1"), ("1", "0")] {
        let steps = format!("{steps} | 8;;cI = 1;9 | 9;;cI = 0, wI = 0;0");
        let steps = steps.replace('I', own).replace('J', rival);
        let steps = steps.split('|').map(|step| step.trim().split(';').collect_vec()).collect_vec();
        promela += &format!("active proctype T{own}() {{\n");
        for (from, ways) in &steps.iter().chunk_by(|step| step[0]) {
            let (mut transactions, mut options, mut then) = (vec![], String::new(), String::new());
            for step in ways {
                let [_, guard, effect, to] = step[..] else { panic!("{step:?}") };
                let guard = if guard.is_empty() { "0 == 0" } else { guard };
                let effects = effect.split(", ").filter(|it| !it.is_empty());
                let assigned: String =
                    effects.clone().map(|it| it.replace('=', ":=") + ";").collect();
                transactions.push(format!(
                    "{{ check {}; {assigned} return {to} }}",
                    guard.replace("==", "=")
                ));
                then += &format!("if to = {to} then T{own}x{to} else ");
                // As with `orElse`, the first that can be taken is.
                let earlier = steps.iter().take_while(|it| *it != step).filter(|it| it[0] == from);
                let guard =
                    earlier.map(|it| format!("!({})", it[1])).chain([guard.into()]).join(" && ");
                let effects = effects.chain(["skip"]).join("; ");
                options += &format!(":: d_step {{ {guard} -> {effects} }}; goto L{to} ");
            }
            ours += &format!("stm S{own}x{from} = {};\n", transactions.join(" orElse "));
            ours += &format!("proc T{own}x{from} = atom(let to = S{own}x{from}).{then}0;\n");
            promela += &format!("L{from}: if {options}fi;\n");
        }
        promela += "}\n";
    }
    [ours, promela]
}

#[test]
#[ignore = "needs spin and cc"]
fn spin_agrees_on_who_can_starve() {
    let claims = [
        ("whenever w0 = 1 eventually c0 = 1", "[] (w0 -> <> c0)"),
        ("whenever w1 = 1 eventually c1 = 1", "[] (w1 -> <> c1)"),
        ("always eventually c0 + c1 > 0", "[] <> (c0 || c1)"),
        ("whenever c0 = 1 eventually c0 + c1 = 0", "[] (c0 -> <> (!c0 && !c1))"),
    ];
    let (folder, mut verdicts) = (Folder::new(), Vec::new());
    for (name, steps) in EXCLUSIONS {
        let [ours, promela] = in_both_languages(steps);
        let formulas =
            claims.iter().zip(0..).map(|((_, ltl), n)| format!("ltl p{n} {{ {ltl} }}\n"));
        folder.write("m.atccs", ours);
        folder.write("m.pml", promela + &formulas.collect::<String>());
        assert_eq!(complaint(&folder, &["spin", "-a", "m.pml"]), None, "{name}");
        assert_eq!(complaint(&folder, &["cc", "-DNOREDUCE", "-o", "pan", "pan.c"]), None);
        for (number, (claim, _)) in claims.iter().enumerate() {
            let mut pan = Command::new(folder.path("pan"));
            pan.args(["-a", "-f", "-w16", "-N", &format!("p{number}")])
                .current_dir(folder.path(""));
            let said = String::from_utf8(pan.output().unwrap().stdout).unwrap();
            let holds = said.contains("errors: 0") && !said.contains("too small");
            assert!(holds || said.contains("acceptance cycle"), "{name}: {said}");
            let ran = folder.run(&format!("proc check --defs m.atccs 'T0x0 | T1x0 {claim}'"));
            assert_eq!(ran.code, i32::from(!holds), "{name}: {claim}: {ran:?}");
            verdicts.push((name, number, holds));
        }
    }
    for known in [("Peterson", 0, true), ("Dekker", 1, true), ("test and set", 0, false)] {
        assert!(verdicts.contains(&known), "{verdicts:?}");
    }
    assert!(verdicts.iter().filter(|(_, _, holds)| !holds).count() >= 8, "{verdicts:?}");
}
