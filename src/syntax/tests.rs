use quickcheck::{Arbitrary, Gen};

use super::*;
use crate::api::{Definitions, Expression, Form, Options, normalize};
use crate::term::Terms;
use crate::testing::{expr, laws};

fn reprinted(text: &str) -> String {
    Expression::parse(text).unwrap().to_string()
}

/// A second generator, which shares nothing with proptest's or with the workloads: it writes text
/// from the grammar, in any of the spellings that people use.
#[derive(Clone, Debug)]
struct Typed(String);

impl Arbitrary for Typed {
    fn arbitrary(g: &mut Gen) -> Typed {
        fn pick(g: &mut Gen, options: &[&'static str]) -> &'static str {
            g.choose(options).unwrap()
        }
        fn simple(g: &mut Gen, fuel: usize) -> String {
            let name = pick(g, &["a", "b", "k'", "é", "end", "名", "Cap_1"]);
            match u8::arbitrary(g) % 8 {
                _ if fuel == 0 => pick(g, &["end", "END", "end", "retry"]).to_owned(),
                0 | 1 => format!("({})", sum(g, fuel - 1)),
                2 => format!("{}({name}) . {}", pick(g, &["rd", "Write"]), simple(g, fuel - 1)),
                3 => simple(g, 0),
                _ => format!(
                    "{} {name}.{}",
                    pick(g, &["rd", "read", "RD", "wt"]),
                    simple(g, fuel - 1)
                ),
            }
        }
        fn sum(g: &mut Gen, fuel: usize) -> String {
            let parts: Vec<String> = (0..=u8::arbitrary(g) % 3).map(|_| simple(g, fuel)).collect();
            parts.join(pick(g, &[" orElse ", " ORELSE\t", "⊔", " <|> ", " # why\r\n orElse "]))
        }
        Typed(sum(g, g.size()))
    }
}

fn for_typed_input(property: fn(Typed) -> bool) {
    quickcheck::QuickCheck::new()
        .rng(Gen::from_size_and_seed(5, 1))
        .tests(300)
        .quickcheck(property);
}

#[test]
fn printing_and_parsing_round_trip() {
    for_typed_input(|Typed(text)| {
        let mut terms = Terms::default();
        let root = expr(&mut terms, &text);
        let [plain, unicode, sexp] = [Notation::Text, Notation::Unicode, Notation::Sexp]
            .map(|notation| print(&terms, root, notation));
        let from_sexp = Expression::from_sexp(&sexp).unwrap().to_string();
        let by_the_crate = symbolic_expressions::parser::parse_str(&sexp).unwrap().to_string();
        expr(&mut terms, &plain) == root
            && expr(&mut terms, &unicode) == root
            && from_sexp == plain
            && by_the_crate == sexp
    });
}

#[test]
fn normalising_twice_changes_nothing() {
    for_typed_input(|Typed(text)| {
        [Form::Paper, Form::Minimal].into_iter().all(|form| {
            let normal = |text: &str| {
                normalize(&text.parse().unwrap(), &Options { form, ..Options::default() })
                    .unwrap()
                    .expression()
                    .to_string()
            };
            normal(&normal(&text)) == normal(&text)
        })
    });
}

#[test]
fn prefixes_bind_tighter_and_or_else_nests_right() {
    assert_eq!(
        reprinted("((rd a.(end)) orElse (retry orElse end))"),
        "rd a.end orElse retry orElse end"
    );
    assert_eq!(
        reprinted("(end orElse retry) orElse rd a.(end orElse end)"),
        "(end orElse retry) orElse rd a.(end orElse end)"
    );
    assert_eq!(
        Expression::from_sexp("(orElse\tend (rd \"k'\" retry) M)").unwrap().to_string(),
        "end orElse rd k'.retry orElse M"
    );
}

#[test]
fn errors_say_where_and_how_to_mend() {
    for (text, position, says) in [
        ("rd a", (1, 5), "`rd a.end`"),
        ("end orEsle end", (1, 5), "did you mean `orElse`?"),
        ("rd a.(end\n orElse end\n", (2, 12), "line 1, column 6 is not closed"),
        ("end end", (1, 5), "expected the end of the input"),
        ("end)", (1, 4), "closes nothing"),
        ("rd é.ned", (1, 6), "did you mean `end`?"),
        ("rd .end", (1, 4), "expected a name"),
        ("# nothing", (1, 1), "expected an expression"),
        ("rd a.\0", (1, 6), "U+0000"),
    ] {
        let error = Expression::parse(text).unwrap_err();
        assert_eq!(error.position(), Some(position), "{text}");
        assert!(error.to_string().contains(says), "{error}");
    }
    for text in
        ["(rd a end) end", "(rd a end end)", "(orElse end)", "(rd a)", "()", "(orElse end end"]
    {
        assert!(Expression::from_sexp(text).unwrap_err().position().is_some(), "{text}");
    }
}

#[test]
fn an_error_in_a_long_line_shows_only_its_surroundings() {
    let error = Expression::parse(&format!("{}$ {}", "rd a.".repeat(9_999), "end ".repeat(9_999)))
        .unwrap_err()
        .to_string();
    assert!(error.len() < 500 && error.contains("1:49996"), "{error}");
}

#[test]
fn every_encoding_reads_the_same() {
    let text = "# déjà\r\nrd k’.\u{a0}wt é.end\r// end\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{text}");
    for bytes in [
        text.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        text.replace('é', "e\u{301}").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ] {
        assert_eq!(
            Source::read("test", &bytes[..]).unwrap().text(),
            "# déjà\nrd k'.\u{a0}wt é.end\n// end\n"
        );
    }
}

#[test]
fn damaged_text_is_refused_and_not_guessed_at() {
    let message = |bytes: &[u8]| Source::read("test", bytes).unwrap_err().to_string();
    assert!(message(b"end\nrd \xc3\xa9\xff.end").starts_with("test:2:5: expected UTF-8"));
    assert!(message(b"\xff\xfee\0n\0d").starts_with("test:1:3: expected UTF-16LE"));
}

#[test]
fn laws_print_as_they_are_read() {
    let text = "my-law.2: ?x.α.rd a.wt b.M = α.?x.wt b.rd a.M if a != b";
    assert_eq!(print_law(&laws(&format!("\n{} # why", text.replace("!=", "≠")))[0]), text);
}

#[test]
fn no_line_of_a_law_file_is_skipped() {
    for (text, line, says) in [
        ("a: M = M\nM orElse M = M", 2, "a law's name"),
        ("a: M = M\n\na: N = N", 3, "duplicate law name"),
        ("a: M orElse\n M = M", 1, "the end of the line"),
        ("a: rd a.M = rd a.M if a != c", 1, "a name that the law reads or writes"),
        ("a: rd a.M = rd a.M if a != a", 1, "never apply"),
        ("a: M = M = M", 1, "expected `orElse`, `if`"),
    ] {
        let error = parse_laws(&Source::new("test", text)).unwrap_err();
        assert!(error.position().0 == line && error.to_string().contains(says), "{error}");
    }
}

fn file_error(text: &str) -> String {
    Definitions::parse(text).unwrap_err().brief()
}

#[test]
fn definitions_may_come_in_any_order_and_win_over_unusual_keywords() {
    let file = "assert Read = rd Read.end;\nexpr Read = rd Read.End; expr End = retry;\n\n\
                assert not End >= end;";
    let definitions = Definitions::parse(file).unwrap();
    assert_eq!(definitions.expression("Read").unwrap().value.to_string(), "rd Read.retry");
    let seen: Vec<_> = definitions
        .assertions()
        .map(Result::unwrap)
        .map(|assertion| format!("{} {} {assertion}", assertion.line(), assertion.is_negated()))
        .collect();
    assert_eq!(seen, ["1 false Read = rd Read.end", "4 true not End >= end"]);
}

#[test]
fn faults_in_a_file_of_claims_are_located() {
    for (text, says) in [
        ("expr A = B; expr B = rd a.A;", "in terms of itself"),
        ("expr A = end\nexpr B = end;", "<definitions>:2:1: expected `;`"),
        ("expr A = end; proc A = 0;", "already defined"),
        ("proc P = Q | a; proc Q = (P) \\ {k};", "unguarded recursion"),
        ("proc P = a.Missing;", "undefined name `Missing`"),
        ("proc P = a + 'b;", "starts with an input"),
        ("proc P = a + Q; proc Q = a | b;", "starts with an input"),
        ("proc P = a + b +> c;", "cannot share a level"),
        ("proc P = 'a.b;", "outputs are asynchronous"),
        ("proc P = (0) \\ {k, k};", "each name once"),
        ("proc P = 0; assert P = P;", "this is a process"),
        ("assert 0 ~nearly 0;", "`~async`"),
        ("asert end = end;", "did you mean `assert`?"),
        (&format!("proc P = {}0;", "a.".repeat(20_000)), "nested at most"),
    ] {
        assert!(file_error(text).contains(says), "{}", file_error(text));
    }
}

#[test]
fn latex_names_are_ascii() {
    let names = ["a", "k'", "my_name", "é", "α2", "名"].map(latex_name);
    assert_eq!(
        names,
        [
            "a",
            "k'",
            "\\mathit{my\\_name}",
            "\\acute{e}",
            "\\mathit{{\\alpha}2}",
            "\\langle\\mathtt{U540D}\\rangle{}"
        ]
    );
}

#[test]
fn columns_count_characters_on_lines_of_any_length() {
    let line = "rd α.wt 𝒶b.".repeat(400);
    let source = Source::new("", &format!("{line}\n{line}"));
    for (column, (offset, _)) in line.char_indices().enumerate() {
        assert_eq!(source.position(offset), (1, column + 1));
        assert_eq!(source.position(line.len() + 1 + offset), (2, column + 1));
    }
}

#[test]
fn a_plain_text_reads_the_same_with_no_surface_tree() {
    let (mut source, mut refused) = (crate::testing::Workloads::seeded(6), 0);
    // Under a definition, every text gets a tree.
    let [without, with] = ["", "const Unused = 0;"].map(|file| Definitions::parse(file).unwrap());
    for round in 0..400 {
        let mut text = source.tree(1 + round % 25, 3).replacen("wt a", "wt end # why\n", 1);
        if round % 2 == 1 {
            text.remove(round * 7 % text.len());
        }
        let [plain, by_tree] = [&without, &with].map(|definitions| {
            let read = definitions.expression(&text).map_err(|error| error.to_string());
            read.map(|parsed| parsed.value.to_sexp())
        });
        assert_eq!(plain, by_tree, "{text}");
        refused += usize::from(plain.is_err());
    }
    assert!(refused > 50, "{refused}");
}
