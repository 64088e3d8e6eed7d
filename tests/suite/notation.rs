//! What people type: the paper's notation is read as meant, and a mistake gets the right hint.
#![cfg(feature = "cli")]

use crate::common::Folder;

#[test]
fn other_spellings_of_a_process_are_the_same_process() {
    let folder = Folder::new();
    folder.write("defs", "proc Stop = 0;");
    for (typed, usual) in [
        ("τ.a", "tau.a"),
        ("a.a\u{305}", "a.'a"),
        ("o\u{305}k\u{305} | (a × b\u{305}).0", "'ok | (a & 'b).0"),
        ("'a.0 | b!.0", "'a | 'b"),
        ("a.0 + 0", "a"),
        ("0 + 0", "0"),
        ("Stop + a + (b + 0)", "a + b"),
        ("(a.'x) \\ a", "0"),
        ("(a.'x) \\^1 a", "(a.'x) \\ {a=1}"),
        ("(a.a.'x)∖²a ∖ ∅", "(a.a.'x) \\ {a=2}"),
        ("c₁.c₁₂", "c_1.c_12"),
        ("atom(rd a.end `orElse` end)", "atom(rd a.end orElse end)"),
    ] {
        let ran =
            folder.exec(&["--defs", "defs", "proc", "equiv", typed, usual, "--eq", "strong"], b"");
        assert_eq!((ran.code, &ran.err[..]), (0, ""), "{typed}: {ran:?}");
    }
}

#[test]
fn other_spellings_of_a_claim_have_its_verdict() {
    let folder = Folder::new();
    for (command, claim, code) in [
        ("prove", "end orElse M ⋍ end", 0),
        ("prove", "end != retry", 0),
        ("prove", "end ≠ end", 1),
        ("prove", "not end = retry", 0),
        ("prove", "rd a.end ⊑ end", 0),
        ("prove", "end <= rd a.end", 1),
        ("prove", "assert end = end;", 0),
        ("proc equiv", "a.'a ≈ 0", 1),
        ("proc equiv", "a.'a ≈a 0", 0),
        ("proc equiv", "a.'a ≈ₐ 0", 0),
        ("proc equiv", "tau.a ≈a", 0),
        ("proc equiv", "a.'a ≉ 0", 0),
        ("proc equiv", "a.(tau.'x + tau.'y) ≃may a.'x + a.'y", 0),
        ("proc equiv", "a.'x ⊑may 'x", 0),
        ("proc equiv", "atom(wt x.end) ~async a.('a | 'x) literal", 0),
    ] {
        assert_eq!(folder.feed(command, claim).code, code, "{claim}");
        let file = format!("assert {};", claim.trim_start_matches("assert ").trim_end_matches(';'));
        assert_eq!(folder.feed("verify -", file).code, code, "{claim}");
    }
    assert_eq!(folder.run("eval end --state ∅").code, 0);
    assert_eq!(folder.run("eval 'rd a.rd a.end' --state a² --json").json()["outcome"], "commit");
}

#[test]
fn utf16_is_read_without_a_mark_or_refused_with_the_cause() {
    let folder = Folder::new();
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let wide = |text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        for text in ["вход.выход", "είσοδος.a\n", "一.a.b"] {
            assert_eq!(folder.feed("proc encode", wide(text)), folder.feed("proc encode", text));
        }
        let ran = folder.feed("proc encode", wide("入力入力入力入力入力.出力"));
        assert!(ran.code == 2 || ran.out == "入力入力入力入力入力.出力.0\n", "{ran:?}");
    }
    let ran = folder.feed("laws check -", b"absorb: \xe1.retry = retry");
    assert!(
        ran.code == 2 && ran.err.contains("Windows-1252") && ran.err.contains("Greek"),
        "{ran:?}"
    );
}

#[test]
fn a_mistake_gets_the_command_or_the_spelling_that_was_meant() {
    let folder = Folder::new();
    folder.write("model", "proc Table = a.Table; expr M = end;");
    folder.write("bare", "A = a.A;");
    folder.write("caal", "agent A = a.A;");
    folder.write("input", "end");
    for (arguments, says) in [
        ("examples/cells.atccs", "atccs-norm verify examples/cells.atccs"),
        ("prove rules/paper.laws", "atccs-norm laws check rules/paper.laws"),
        ("input", "-f input"),
        ("-f model", "atccs-norm verify"),
        ("'end = end'", "atccs-norm prove"),
        ("verify 'end = end'", "atccs-norm prove"),
        ("prove 'a ~weak b'", "atccs-norm proc equiv"),
        ("proc equiv 'rd a.end = end'", "atccs-norm prove"),
        ("rd a.end", "put quotes"),
        ("eval rd a.end", "put quotes"),
        ("prove rd a.end", "put quotes"),
        ("equiv a b", "atccs-norm proc equiv"),
        ("--json fuzz", "atccs-norm laws fuzz"),
        ("\"a.'b | c\"", "atccs-norm proc"),
        ("--defs model Table", "atccs-norm proc"),
        ("proc run 'rd a.end'", "atom(M)"),
        ("'(rd a end)'", "--from sexp"),
        ("prove 'α.retry = retry'", "laws check"),
        ("--defs model proc deadlock Tabel", "did you mean `Table`?"),
        ("proc deadlock a.Nil", "the stopped process is `0`"),
        ("verify bare", "`proc A = ...;`"),
        ("verify caal", "`proc A = ...;`"),
        ("proc lts 'a.0 \\ {a}'", "`(a.0) \\ {a}`"),
        ("proc lts '(rd a.end orElse end).b'", "atom(M orElse N).G"),
        ("--defs model proc lts '(M orElse M).b'", "atom(M orElse N).G"),
        ("'(rd a.end orElse end).wt b.end'", "in place of each `end`"),
        ("proc lts \"'a.b\"", "asynchronous"),
    ] {
        let ran = folder.run(arguments);
        assert!(ran.code == 2 && ran.err.contains(says), "{arguments}: {ran:?}");
    }
}
