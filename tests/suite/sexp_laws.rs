//! Laws in and out as egg's users write them.

use atccs_norm::{Equality, ErrorKind, Expression, Law, LawSet};
use egg::{AstSize, Extractor, Pattern, Rewrite, Runner, SymbolLang, rewrite};
use symbolic_expressions::parser::parse_str;

fn exported(set: &LawSet) -> String {
    set.laws().iter().map(|law| law.to_sexp() + "\n").collect()
}

#[test]
fn the_exported_patterns_work_in_plain_egg() {
    let compile = |law: &Law| {
        let form = parse_str(&law.to_sexp()).unwrap();
        let [head, name, left, right] = &form.list().unwrap()[..] else { panic!("{form}") };
        assert_eq!(head.to_string(), "rewrite");
        let [left, right] =
            [left, right].map(|side| side.to_string().parse::<Pattern<_>>().unwrap());
        Rewrite::<SymbolLang, ()>::new(name.to_string(), left, right).unwrap()
    };
    let mut rules: Vec<_> = LawSet::builtin(Equality::Effects).laws().iter().map(compile).collect();
    rules.extend(rewrite!("rd"; "(rd ?a ?M)" <=> "(act (rd ?a) ?M)"));
    rules.extend(rewrite!("wt"; "(wt ?a ?M)" <=> "(act (wt ?a) ?M)"));
    let input = Expression::parse("wt x.((wt a.rd a.end orElse rd b.retry) orElse end)").unwrap();
    let runner = Runner::default().with_expr(&input.to_sexp().parse().unwrap());
    let runner = runner.with_iter_limit(7).with_time_limit(std::time::Duration::MAX).run(&rules);
    let (_, best) = Extractor::new(&runner.egraph, AstSize).find_best(runner.roots[0]);
    assert_eq!(best.to_string(), "(wt x end)");
}

#[test]
fn what_is_exported_reads_back() {
    let own = "my-law.2: rd a.rd k'.?go.M' = ?go.rd k'.rd a.M' if a != k'".parse().unwrap();
    let stored = include_str!("../formats/v1.laws").parse().unwrap();
    for set in [LawSet::builtin(Equality::Effects), own, stored] {
        assert_eq!(exported(&set).parse(), Ok(set));
    }
    let clashing: LawSet = "clash: rd M.?M.M = ?M.rd M.M".parse().unwrap();
    let read: LawSet = exported(&clashing).parse().unwrap();
    assert_eq!(read.to_string(), "clash: rd M''.?M'.M = ?M'.rd M''.M\n");
}

#[test]
fn the_stored_sample_reads_as_it_did() {
    let set: LawSet = include_str!("../formats/v1-sexp.laws").parse().unwrap();
    let expected = "unit: M orElse retry = M
turn: rd a.?x.M = ?x.rd a.M
dup: M orElse M1 orElse M = M orElse M1
apart: rd a.rd b.end = rd b.rd a.end if a != b
";
    assert_eq!(set.to_string(), expected);
}

#[test]
fn faults_are_located() {
    let nested =
        |depth| format!("(rewrite r {}end{} end)", "(rd ?a ".repeat(depth), ")".repeat(depth));
    assert!(nested(999).parse::<LawSet>().is_ok());
    for (text, place, words) in [
        ("(rewrite r end end) end", (1, 21), "expected `(`"),
        ("(rewrite r end end))", (1, 20), "expected `(`"),
        ("; one\n(rewrite r end (rd ?a end)", (2, 1), "not closed"),
        ("(rule r end end)", (1, 1), "(rewrite NAME"),
        ("(rewrite \"a b\" end end)", (1, 10), "a law's name"),
        ("(rewrite \"r end end)", (1, 10), "closing"),
        ("(rewrite r (rd a end) end)", (1, 16), "`?` variable for a name"),
        ("(rewrite r (rd ?a ?a) end)", (1, 19), "is a name in this law"),
        ("(rewrite r (orElse end) end)", (1, 12), "(orElse M N)"),
        ("(rewrite r () end)", (1, 12), "(orElse M N)"),
        ("(rewrite r end end end)", (1, 20), ":when"),
        ("(rewrite r (rd ?a end) end :when ((!= ?a ?b)))", (1, 42), "reads or writes"),
        ("(rewrite r (rd ?a end) end :when ((!= ?a ?a)))", (1, 42), "another name"),
        ("(rewrite r end end)\n(rewrite r end end)", (2, 10), "duplicate"),
        (&nested(1_000), (1, 12), "at most 1000 nodes"),
        (&nested(200_000), (1, 7_012), "nested lists"),
    ] {
        let error = text.parse::<LawSet>().unwrap_err();
        assert_eq!((error.kind(), error.position()), (ErrorKind::Input, Some(place)), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}
