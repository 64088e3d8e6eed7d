//! The verified checker beside the Rust kernel. It needs Coq and OCaml:
//! `cargo test --test suite verified:: -- --ignored`.
#![cfg(feature = "cli")]

use std::collections::BTreeMap;
use std::process::Command;

use crate::common::workloads::Workloads;
use crate::common::{Folder, files_in};
use atccs_norm::{Engine, Equality, Form, Limits, Options, Relation, Verdict, normalize, prove};
use rand::RngExt;
use rand::seq::IndexedRandom;

const SWAP: &str = "rd k'.rd é.end orElse rd k'.rd c.M orElse rd é.N \
                    = rd k'.rd é.end orElse rd é.N orElse rd k'.rd c.M";
const WORDS: [&str; 22] = [
    "rd",
    "wt",
    "a",
    "b",
    "名",
    "end",
    "retry",
    "var",
    "M",
    "refl",
    "flatten",
    "shadow",
    "refine",
    "exchange",
    "absRw",
    "idem",
    "swap",
    "=",
    "===",
    "01",
    "99999999999999999999",
    "",
];

/// Certificates of both equalities, from both engines, with and without variables, and of an `stm`.
fn produced(folder: &Folder, source: &mut Workloads) -> Vec<String> {
    let mut texts = Vec::new();
    for round in 0..1_200 {
        let input = match round % 3 {
            0 => source.table(3 + round % 7, 4, 1..=3),
            1 => source.tree(5 + round % 40, 4),
            _ => source.tree_with(14, 3, &["M", "É_'"]),
        };
        let input = input.replace(" a.", " k'.").replace(" b.", " é.");
        let mut options = Options::default();
        options.engine = [Engine::Egraph, Engine::Direct][round / 3 % 2];
        options.equality = [Equality::Effects, Equality::Logs][round / 6 % 2];
        options.form = [Form::Minimal, Form::Minimal, Form::Paper][round / 12 % 3];
        let (expression, mut text) = (input.parse().unwrap(), Vec::new());
        if round % 3 < 2 {
            normalize(&expression, &options).unwrap().certificate().write_to(&mut text).unwrap();
        } else {
            let padded = format!("{input} orElse wt x.{input}").parse().unwrap();
            let verdict =
                prove(&padded, Relation::from(options.equality), &expression, &Limits::default());
            let Ok(Verdict::Holds(certificate)) = verdict else { panic!("{input}") };
            certificate.write_to(&mut text).unwrap();
        }
        texts.push(String::from_utf8(text).unwrap());
    }
    for claim in [SWAP.to_owned(), SWAP.replace(" = ", " === ")] {
        assert_eq!(folder.exec(&["prove", &claim, "--explain", "--proof", "swap"], b"").code, 0);
        assert!(folder.read("swap").contains("by swap"));
        texts.extend(vec![folder.read("swap"); 20]);
    }
    let flush = "prove --defs examples/ring.atccs '{ Flush; return Size } = { Flush; return 0 }'";
    assert_eq!(folder.run(&format!("{flush} --proof ring")).code, 0);
    texts.push(folder.read("ring"));
    let samples =
        files_in("tests/formats").into_iter().filter(|file| file.extension().unwrap() == "cert");
    texts.extend(samples.map(|file| std::fs::read_to_string(file).unwrap()));
    texts
}

fn damaged(text: &str, source: &mut Workloads) -> String {
    let rng = &mut source.0;
    let mut lines: Vec<Vec<String>> =
        text.lines().map(|line| line.split(' ').map(String::from).collect()).collect();
    let (line, other) = (rng.random_range(0..lines.len()), rng.random_range(0..lines.len()));
    let word = rng.random_range(0..lines[line].len());
    match rng.random_range(0..12) {
        0 => drop(lines.remove(line)),
        1 => lines.swap(line, other),
        2 => lines[line] = [&lines[line][..1], &lines[other][1..]].concat(),
        // A proof of `=` that is passed off as one of `===`.
        3 => return text.replace("certificate 1", "certificate 2").replace(" = ", " === "),
        4 => return text.replace('\n', " # why\r\n"),
        5..=8 => {
            let stem = lines[line][word].trim_end_matches(char::is_numeric).to_owned();
            lines[line][word] = format!("{stem}{}", rng.random_range(0..line + 2));
        }
        _ => lines[line][word] = (*WORDS.choose(rng).unwrap()).to_owned(),
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

#[test]
#[ignore = "needs coqc and ocamlopt"]
fn the_verified_checker_and_the_kernel_agree() {
    let (folder, mut source) = (Folder::new(), Workloads::seeded(41));
    assert_eq!(folder.run("coq theory").code, 0);
    let built = Command::new("sh").arg(folder.path("theory/build.sh")).output().unwrap();
    assert!(built.status.success(), "{built:?}");

    let mut texts = produced(&folder, &mut source);
    let honest = texts.len();
    for round in 0..6 * honest {
        texts.push(damaged(&texts[round % honest], &mut source));
    }
    let names: Vec<String> = (0..texts.len()).map(|number| number.to_string()).collect();
    names.iter().zip(&texts).for_each(|(name, text)| folder.write(name, text));

    let mut checker = Command::new(folder.path("theory/atccs-check"));
    let verified = checker.args(&names).current_dir(folder.path("")).output().unwrap();
    let verified = String::from_utf8(verified.stdout).unwrap();
    let verified: BTreeMap<&str, &str> =
        verified.lines().map(|line| (line.split(": ").nth(1).unwrap(), line)).collect();
    let arguments = ["check", "--json", "--shortest"].map(String::from);
    let reports = folder.exec(&[&arguments[..], &names].concat(), b"").objects();
    assert_eq!(reports.len(), names.len());

    let mut counts = BTreeMap::new();
    for (number, (name, report)) in names.iter().zip(reports).enumerate() {
        let verdict = match (report["valid"].as_bool().unwrap(), report["shortest"] == true) {
            (false, _) => "invalid",
            (true, false) => "valid",
            (true, true) => "valid, shortest",
        };
        let line = verified.get(&name[..]).copied().unwrap_or("invalid");
        match report["claim"].as_str() {
            Some(claim) => {
                assert_eq!(line, format!("{verdict}: {name}: {claim}"), "{}", texts[number])
            }
            None => assert!(
                number >= honest && line.starts_with("invalid"),
                "{line}\n{}",
                texts[number]
            ),
        }
        *counts.entry((number < honest, verdict)).or_insert(0) += 1;
    }
    assert!(counts.len() == 5 && counts.values().all(|&count| count > 200), "{counts:?}");
    a_checker_that_takes_any_name_has_no_proof(&folder);
}

/// With a name such as `a.end`, a true goal would be printed as a false one. The theory in `folder`
/// has been built, which is the slow part.
fn a_checker_that_takes_any_name_has_no_proof(folder: &Folder) {
    let (words, test) = (folder.read("theory/Words.v"), "is_name (word : string) : bool := ");
    assert!(words.contains(test));
    folder.write("theory/Words.v", words.replace(test, &format!("{test}true || ")));
    let compiled = ["Words.v", "Reader.v", "Checker.v", "Identifiers.v"].map(|file| {
        let mut coq = Command::new("coqc");
        coq.args(["-q", "-Q", ".", "AtCCS", file]).current_dir(folder.path("theory"));
        coq.output().unwrap().status.success()
    });
    assert_eq!(compiled, [true, true, true, false]);
}
