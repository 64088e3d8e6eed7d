use rand::RngExt;

use crate::api::{
    Bag, Change, Definitions, Expression, Limits, Process, ProcessOptions, Relation, Simplified,
    SimplifyOptions, Source, Verdict, outcomes, prove, simplify,
};
use crate::syntax::{Lexer, Token};
use crate::testing::Workloads;

fn simplified(text: &str) -> Simplified {
    let run =
        |text: &str| simplify(text, &Definitions::default(), &SimplifyOptions::default()).unwrap();
    let once = run(text);
    assert!(run(&once.text()).changes().is_empty(), "a second run changes {text}");
    once
}

fn body(definition: &str, others: &str) -> String {
    let text = simplified(&format!("expr {definition};\n{others}")).text().into_owned();
    text[text.find(" = ").unwrap() + 3..text.find(';').unwrap()].to_owned()
}

#[test]
fn only_transactions_change() {
    let file = "assert atom(end orElse end) ~weak 0; # kept
        expr  A =  READ(a).( end ⊔ retry ) ;
        expr Least = wt b . rd a.end;
        proc P = x.atom( (rd a.wt a.end orElse end) orElse end ).(P | atom(rd a.retry));";
    let expected = file
        .replace("READ(a).( end ⊔ retry )", "READ(a).end")
        .replace("(rd a.wt a.end orElse end) orElse end", "(rd a.wt a.end orElse end)")
        .replace("rd a.retry", "retry");
    let result = simplified(file);
    assert_eq!(result.text(), expected);
    let lines: Vec<usize> = result.changes().iter().map(|change| change.position().0).collect();
    assert_eq!(lines, [2, 4, 4]);
    let mut certificates = result.changes().iter().flat_map(Change::certificates);
    assert!(certificates.all(|certificate| certificate.relation() == Relation::SameLogs));
}

#[test]
fn lines_and_comments_stay_with_the_branches_that_survive() {
    for (file, expected, removed) in [
        (
            "expr A =\n  # one\n  rd a.end\n  # never\n  orElse rd a.rd b.end\n  # idle\n  orElse end;",
            "expr A =\n  # one\n  rd a.end\n  # idle\n  orElse end;",
            &["# never"][..],
        ),
        (
            "expr A = rd a.end # first\n  orElse retry // second\n\n  orElse rd b.end; # last",
            "expr A = rd a.end # first\n\n  orElse rd b.end; # last",
            &["// second"],
        ),
        (
            "expr A = rd a.end # one\n                  # more\n\n  orElse rd a.end; # two\n# next\n",
            "expr A = rd a.end; # one\n                  # more\n# next\n",
            &["# two"],
        ),
        (
            "# A\nexpr A = rd a.retry # no\n  # b\n  orElse (rd b.end);",
            "# A\nexpr A =\n  # b\n  (rd b.end);",
            &["# no"],
        ),
        (
            "proc P = atom(\n rd a.end orElse # a\n rd a.end orElse # b\n end orElse # c\n retry).P;",
            "proc P = atom(\n rd a.end orElse # a\n end).P; # c",
            &["# b"],
        ),
        (
            "expr A = rd a.(\n  end # x\n\n  orElse # y\n  rd b.end\n) orElse end;",
            "expr A = rd a.(\n  end # x\n) orElse end;",
            &["# y"],
        ),
        (
            "expr A = rd a.rd b.end orElse rd a.rd c.end # a\n orElse rd d.end; # d",
            "expr A = rd a.(rd b.end orElse rd c.end) # a\n orElse rd d.end; # d",
            &[],
        ),
        ("expr A = rd a.retry # a\n orElse rd b.retry; # b", "expr A = retry; # a", &["# b"]),
    ] {
        let result = simplified(file);
        assert_eq!(result.text(), expected);
        assert_eq!(result.changes()[0].removed_comments(), removed);
        assert_eq!(result.notes().len(), removed.len());
    }
}

#[test]
fn lines_are_not_joined_to_share_a_prefix() {
    let file = "expr Pay = rd order.rd cash.end # cash\n  orElse rd order.rd card.end; # card";
    let result = simplified(file);
    assert_eq!(result.text(), file);
    assert!(result.notes()[0].message().contains("left on its lines"));
}

#[test]
fn parentheses_stay_with_the_branches_that_survive() {
    for (definition, expected) in [
        ("(rd a.end) orElse (retry) orElse (rd b.end)", "(rd a.end) orElse (rd b.end)"),
        (
            "(rd a.(end) orElse rd b.end orElse retry) orElse rd c.rd d.end orElse rd c.end",
            "(rd a.(end) orElse rd b.end) orElse rd c.(rd d.end orElse end)",
        ),
        (
            "rd c.rd d.end orElse rd c.end orElse (READ(a).end orElse (rd b.end))",
            "rd c.(rd d.end orElse end) orElse (READ(a).end orElse (rd b.end))",
        ),
    ] {
        assert_eq!(body(&format!("X = {definition}"), ""), expected);
    }
}

#[test]
fn words_do_not_come_to_touch_and_comments_may_stand_anywhere() {
    for (definition, expected) in [
        ("if 1 = 1 then rd a.(end orElse end)else retry", "if 1 = 1 then rd a.end else retry"),
        ("if 1 = 1 then(retry)orElse(end)orElse end else end", "if 1 = 1 then(end) else end"),
        ("if 1 = 1 then(end orElse end)orElse end else end", "if 1 = 1 then end else end"),
        ("(rd a.rd b.end)orElse(rd a.end)", "rd a.(rd b.end orElse end)"),
        ("rd a^ # x^y\n N.(end orElse end)", "rd a^ # x^y\n N.end"),
        ("rd(a # (z)\n )^ # ^\n 2.end orElse rd a^3.end", "rd(a # (z)\n )^ # ^\n 2.end"),
    ] {
        assert_eq!(body(&format!("X = {definition}"), "const N = 2;"), expected);
    }
}

#[test]
fn any_spacing_and_comments_between_tokens_give_a_proved_result() {
    let (mut source, mut changed) = (Workloads::seeded(35), 0);
    for _ in 0..150 {
        let [first, second] = [9, 6].map(|nodes| source.tree(nodes, 3).replace(" c.", " c^2."));
        let plain = format!("expr X = {first} orElse if 1 = 1 then {second} else retry;");
        let (tokens, mut file, mut comments) = (Source::new("", &plain), String::new(), Vec::new());
        let mut lexer = Lexer::new(&tokens);
        while lexer.peek() != Token::Eof {
            let word = tokens.slice(lexer.span());
            let touches =
                file.ends_with(char::is_alphanumeric) && word.starts_with(char::is_alphanumeric);
            match source.0.random_range(0..12) {
                0 => {
                    comments.push(format!("# ^({});", comments.len()));
                    file += &format!("{}\n", comments[comments.len() - 1]);
                }
                1 => file += "\n\n ",
                gap if gap < 5 || touches => file += " ",
                _ => {}
            }
            file += word;
            lexer.advance();
        }
        let result = simplified(&file);
        let [before, after] = [&file[..], &result.text()]
            .map(|file| Definitions::parse(file).unwrap().expression("X").unwrap().value);
        let verdict = prove(&before, Relation::SameLogs, &after, &Limits::DEFAULT).unwrap();
        assert!(matches!(verdict, Verdict::Holds(_)), "{file}");
        for comment in &comments {
            let is_reported = result.notes().iter().any(|note| note.message().ends_with(comment));
            assert_ne!(result.text().contains(comment), is_reported, "{comment} in {file}");
        }
        changed += result.changes().len();
    }
    assert!(changed > 120, "{changed}");
}

#[test]
fn in_random_layouts_a_comment_is_beside_its_branch_or_reported() {
    let (mut source, mut removed) = (Workloads::seeded(36), 0);
    for round in 0..200 {
        let (count, mut file) = (source.0.random_range(2..7), "proc P = atom(\n".to_owned());
        for number in 0..count {
            let guard = ["rd a.", "rd b.", "rd a.rd b.", "rd c.", "rd c.rd a."]
                [source.0.random_range(0..5)];
            let end = ["end", "end", "(end orElse rd a.end)", "retry"][source.0.random_range(0..4)];
            let mut line = format!("{guard}wt m{number}.{end}");
            if source.0.random() {
                line = format!("({line})");
            }
            line = match round % 2 {
                0 if number > 0 => format!("orElse {line}"),
                1 if number + 1 < count => format!("{line} orElse"),
                _ => line,
            };
            let blank = if source.0.random() { "\n" } else { "" };
            let close = if number + 1 == count { [").P;", "\n).P;"][round / 2 % 2] } else { "" };
            let (inline, below) = if close.starts_with('\n') { ("", close) } else { (close, "") };
            file +=
                &format!("{blank}  # above{number}\n  {line}{inline} # beside{number}{below}\n");
        }
        let result = simplified(&file);
        let text = result.text();
        let lines: Vec<&str> = text.lines().collect();
        let reported =
            |comment: &str| result.notes().iter().any(|it| it.message().ends_with(comment));
        for number in (0..count).filter(|_| text.contains("wt m")) {
            let (above, beside) = (format!("# above{number}"), format!("# beside{number}"));
            let own = |line: &&str| line.contains(&format!("wt m{number}."));
            if let Some(at) = lines.iter().position(own) {
                assert!(lines[at].ends_with(&beside) && lines[at - 1].ends_with(&above), "{text}");
                let is_grouped = |line: &str| line.contains(" (rd");
                assert_eq!(
                    is_grouped(lines[at]),
                    is_grouped(file.lines().find(own).unwrap()),
                    "{text}"
                );
            } else {
                assert!(
                    [above, beside].iter().all(|it| reported(it) && !text.contains(it)),
                    "{text}"
                );
                removed += 1;
            }
        }
        assert!(!text.contains("\n\n\n"), "{text}");
    }
    assert!(removed > 200, "{removed}");
}

#[test]
fn one_certificate_proves_what_was_written_equal_to_what_is() {
    let mut source = Workloads::seeded(37);
    for nodes in 5..60 {
        for change in simplified(&format!("expr X = {};", source.tree(nodes, 5))).changes() {
            let sides = change.certificates().map(|proof| [proof.left(), proof.right()]);
            let written = [change.before(), change.after()].map(|text| text.parse().unwrap());
            assert_eq!(sides.collect::<Vec<_>>(), [written]);
        }
    }
}

#[test]
fn the_limit_on_expansion_is_that_of_the_options_or_else_of_the_definitions() {
    let (file, none) = ("expr A = rd a^200.end orElse retry;", Definitions::default());
    let limits = |max_expansion| Limits { max_expansion, ..Limits::DEFAULT };
    let options = |most| SimplifyOptions { limits: limits(most), ..SimplifyOptions::default() };
    let strict = Definitions::builder().limits(limits(10)).build().unwrap();
    assert_eq!(simplify(file, &strict, &options(9_999)).unwrap().text(), "expr A = rd a^200.end;");
    assert!(simplify(file, &strict, &SimplifyOptions::default()).unwrap_err().limit().is_some());
    assert!(simplify(file, &none, &options(10)).unwrap_err().limit().is_some());
}

#[test]
fn a_name_stays_unless_unfolding_it_makes_the_text_smaller() {
    let others = "expr Take = rd a.end orElse rd b.end orElse retry; expr Never = rd a.retry;";
    assert_eq!(body("X = wt x.Take orElse retry", others), "wt x.Take");
    assert_eq!(body("X = Take orElse rd a.rd c.end", others), "Take");
    assert_eq!(body("X = wt x.Never orElse rd c.end", others), "rd c.end");
    assert!(!body("X(a) = rd b.end orElse rd a.Never orElse Take", others).contains("rd a.end"));
}

#[test]
fn parameters_are_kept_and_no_step_assumes_their_values() {
    for (definition, expected) in [
        ("X(K) = rd a.K orElse rd a.rd b.K", "rd a.K"),
        ("X(i) = rd c[i].wt x.end orElse rd c[i].wt y.rd c[i + 1].end", "rd c[i].wt x.end"),
        ("X(n) = rd a^n.(end orElse rd b.end)", "rd a^n.end"),
        ("X = rd a^2.wt c[1].end orElse rd a^3.end", "rd a^2.wt c[1].end"),
        ("X = orElse i in 0..N: (rd c[i].end orElse retry)", "orElse i in 0..N: (rd c[i].end)"),
        (
            "X(n) = retry orElse if n = 0 then end orElse end else wt a.retry",
            "if n = 0 then end else retry",
        ),
    ] {
        assert_eq!(body(definition, "const N = 2;"), expected);
    }
    for kept in ["rd a^N.end orElse rd a^3.wt x.end", "Some orElse rd c[1].wt x.end"] {
        assert_eq!(
            body(&format!("X = {kept}"), "const N = 2; expr Some = orElse i in 0..N: rd c[i].end;"),
            kept
        );
    }
}

#[test]
fn what_needs_names_to_differ_is_left_alone_with_a_note() {
    // The last two branches can share their prefixes once the one between has changed places.
    let table = "rd p.rd q.end orElse rd p.wt x.wt y.rd r.end orElse rd q.end \
                 orElse rd p.wt x.wt y.wt z.end";
    assert_eq!(simplified(&format!("expr X = {table};")).changes().len(), 1);
    let open = simplified(&format!("expr X(p, q) = {table};"));
    assert!(open.notes()[0].message().contains("the same channel"), "{}", open.text());
}

#[test]
fn dead_branches_and_endangered_assertions_are_pointed_at() {
    let file = "expr Take = rd a.end;
        expr X = rd b.(Take
            orElse rd c.end
            orElse wt x.rd a.end)
          orElse rd c.rd b.end orElse rd d.retry orElse retry;
        proc P = atom(wt a.(retry orElse retry));
        assert P ~weak 0; assert atom(Take) ~strong 0;
        assert not a.P ~strong 0;";
    let result = simplified(file);
    let said: Vec<_> =
        result.warnings().iter().map(|warning| (warning.position().0, warning.message())).collect();
    assert_eq!(
        said,
        [
            (4, "this branch can never fire: the one on line 2 fires first"),
            (5, "this branch can never fire: the one on line 3 fires first"),
            (5, "this branch can never fire: it always retries"),
            (6, "this transaction can never commit"),
            (8, "the verdict of this assertion may change, since `P` does"),
        ]
    );
}

#[test]
fn random_trees_lose_over_half_of_their_nodes() {
    let mut source = Workloads::seeded(32);
    let trees: Vec<String> = (5..=60).cycle().take(280).map(|size| source.tree(size, 6)).collect();
    let file: String = trees
        .iter()
        .enumerate()
        .map(|(number, tree)| format!("expr T{number} = {tree};\n"))
        .collect();
    let nodes = |text: &str| -> u64 {
        let size = |line: &str| {
            line[line.find('=').unwrap() + 1..line.len() - 1].parse::<Expression>().unwrap().size()
        };
        text.lines().map(size).sum()
    };
    let (before, after) = (nodes(&file), nodes(&simplified(&file).text()));
    assert!(2 * after <= before, "{after} of {before} are left");
}

#[test]
fn random_programs_keep_their_outcomes_under_the_literal_rules() {
    let (mut source, mut changed) = (Workloads::seeded(33), 0);
    let options = ProcessOptions {
        serial: false,
        literal: true,
        threads: Some(1),
        limits: Limits { max_states: 20_000, ..Limits::DEFAULT },
    };
    for round in 0..150 {
        let (shared, own) = (source.tree(4, 2), source.tree_with(6, 2, &["Shared"]));
        let file = format!(
            "expr Shared = {shared};
             proc P = atom({own}) | atom(rd a.wt x.end orElse wt y.end orElse Shared);"
        );
        let state: Bag = ["{a}", "{a, b}", "{a^2}", "{b}"][round % 4].parse().unwrap();
        let found =
            |file: &str| outcomes(&Process::parse("P", file).unwrap(), &state, &options).unwrap();
        let result = simplified(&file);
        let (before, after) = (found(&file), found(&result.text()));
        if before.truncation.is_none() && after.truncation.is_none() {
            assert_eq!(before, after, "{file}");
            changed += usize::from(result.changes().len() > 1);
        }
    }
    assert!(changed > 50, "{changed}");
}

#[test]
fn random_definitions_keep_their_logs_for_all_arguments() {
    let (mut source, mut changed) = (Workloads::seeded(34), 0);
    for round in 0..120 {
        let nodes = source.0.random_range(6..20);
        let tree = if round % 2 == 0 {
            source.tree_with(nodes, 3, &["K"])
        } else {
            source.table(5, 3, 1..=2)
        };
        let file = format!("expr X(a, b, n, K) = {};", tree.replace(" c.", " a^n."));
        let result = simplified(&file);
        changed += result.changes().len();
        for call in ["X(p, p, 0, M)", "X(p, p, 2, M)", "X(p, x, 1, M)", "X(p, q, 3, M)"] {
            let [before, after] = [&file[..], &result.text()]
                .map(|file| Definitions::parse(file).unwrap().expression(call).unwrap().value);
            let verdict = prove(&before, Relation::SameLogs, &after, &Limits::DEFAULT).unwrap();
            assert!(matches!(verdict, Verdict::Holds(_)), "{call} of {file}");
        }
    }
    assert!(changed > 60, "{changed}");
}

#[test]
fn the_papers_own_async_is_endangered_too() {
    let file = "proc P = atom(retry orElse wt x.end);
        assert P ~async d.('d | c.('c | b.('b | a.('a | 'x)))) literal;
        assert P ~async 'x; assert P ~weak 'x literal;";
    let result = simplified(file);
    let lines: Vec<_> = result.warnings().iter().map(|warning| warning.position().0).collect();
    assert_eq!(lines, [2]);
}
