use itertools::Itertools;
use rand::RngExt;

use crate::api::{Definitions, Error, ErrorKind, Limits, Process};
use crate::testing::Workloads;

const FILE: &str = "const M = N + 1; const N = 3;
    expr Move(from, to, n) = rd from^n.wt to^n.end;
    expr Either(K) = rd a.K orElse rd b.K;
    expr Down(n) = if n = 0 then end else wt c[n].Down(n - 1);
    proc Phil(i) = atom(rd c[i].rd c[(i + 1) % N].end).eat[i].Phil(i);
    proc Send(x) = 'x;
    proc Private(x) = (x.'k | Send(x)) \\ {k};
    proc Cells(x) = (Send(x) | Send(x[2])) \\ {c[0..N]};
    proc Own(x) = (x.0) \\ {x};";

fn expression(text: &str) -> Result<String, Error> {
    Ok(Definitions::parse(FILE)?.expression(text)?.value.to_string())
}

fn process(text: &str) -> Result<String, Error> {
    Ok(Process::parse(text, FILE)?.to_string())
}

#[test]
fn each_form_expands_as_the_manual_says() {
    for (text, expanded) in [
        ("rd a^2.wt(b)^0.wt c[1][N - 3]^(M / 2).end", "rd a.rd a.wt c_1_0.wt c_1_0.end"),
        ("rd c[0..N].wt c[2..1].end", "rd c_0.rd c_1.rd c_2.end"),
        ("Move(x, y[-1 % N], 1)", "rd x.wt y_2.end"),
        ("Either(Either(K))", "rd a.(rd a.K orElse rd b.K) orElse rd b.(rd a.K orElse rd b.K)"),
        ("orElse i in 0..2: rd s[i].end orElse end", "(rd s_0.end orElse rd s_1.end) orElse end"),
        ("orElse i in 0..0: end", "retry"),
        ("rd a'[1].wt a''[0][2].end", "rd a_1'.wt a_0_2''.end"),
        ("Down(2)", "wt c_2.wt c_1.end"),
        ("if not N < 3 and (a != b or 1 / 0 = 1) then end else rd a^(-1).end", "end"),
    ] {
        assert_eq!(expression(text).unwrap(), expanded);
    }
    for (text, expanded) in [
        ("'a^2 | 'c[0..2] | 'b^0", "('a | 'a) | ('c_0 | 'c_1) | 0"),
        ("Phil(1)^2 \\ {c[0..2]=N - 1, k}", "(Phil(1) | Phil(1)) \\ {c_0=2, c_1=2, k}"),
        ("par i in 0..2: sum j in 0..i + 1: m[i][j].0", "m_0_0.0 | m_1_0.0 + m_1_1.0"),
        ("(par i in 0..0: a) | sum i in 0..0: a", "0 | 0"),
        ("(a^2 & 'c[0..2]).0 +> 'b^2", "(a & a & 'c_0 & 'c_1).0 +> ('b & 'b).0"),
        ("a + if N = 0 then b else 0", "a.0"),
        ("Private(j) | Own(k) | Cells(d)", "Private(j) | Own(k) | Cells(d)"),
    ] {
        assert_eq!(process(text).unwrap(), expanded);
    }
}

#[test]
fn the_new_words_stay_usable_as_names() {
    let names = "par.sum.if.then.else.in.const.'if | (if & par).sum | *if.0 | if + sum";
    assert_eq!(process(names).unwrap().replace(".0", ""), names.replace(".0", ""));
    assert_eq!(expression("rd if.wt in.If").unwrap(), "rd if.wt in.If");
    let file = "expr if = end; proc par = sum; proc const = par; assert if = if; \
                assert not orElse <=may orElse; assert par ~weak if literal;";
    assert_eq!(Definitions::parse(file).unwrap().assertions().map(Result::unwrap).count(), 3);
}

#[test]
fn errors_point_at_the_source_and_name_the_instance() {
    for (found, line, says) in [
        (expression("Move(a, b)"), 1, "`Move` takes 3 arguments, found 2"),
        (expression("Down(1, 2)"), 1, "`Down` takes 1 argument, found more"),
        (expression("Move(1, b, 1)"), 2, "`from` is the number 1, in `Move(1, b, 1)`"),
        (expression("Move(a, b, c)"), 2, "found the name `c`, in `Move(a, b, c)`"),
        (expression("Move(rd a.end, b, 1)"), 1, "a number or a name as this argument"),
        (expression("Either(3)"), 1, "expected an expression"),
        (expression("Move(a, b, -1)"), 2, "a count of 0 or more, found -1, in `Move(a, b, -1)`"),
        (expression("orElse i in 0..3: rd c[1 / (2 - i)].end"), 1, "division by zero, with i = 2"),
        (expression("rd c[9223372036854775807 + 1].end"), 1, "overflow"),
        (expression("rd a^n.end"), 1, "did you mean `N`?"),
        (process("Phil(-1)"), 5, "an index of 0 or more, found -1, in `Phil(-1)`"),
        (
            process("Private(k)"),
            7,
            "would be captured by a hiding in this definition, in `Private(k)`",
        ),
        (process("Cells(c[1])"), 8, "captured"),
        (process("Cells(c)"), 8, "captured"),
        (process("sum i in 0..2: Send(a)"), 1, "starts with an input or `tau`, with i = 0"),
        (process("(0) \\ {c[0..2], c_1}"), 1, "`c_1` is there twice"),
    ] {
        let error = found.unwrap_err();
        assert!(error.position().unwrap().0 == line && error.to_string().contains(says), "{error}");
        assert_eq!(error.kind(), ErrorKind::Input);
    }
    for (file, says) in [
        ("const A = B; const B = A;", "in terms of itself"),
        ("expr E(n) = E(1 - n); expr F = E(0);", "`E(0)` is defined in terms of itself"),
        ("proc P(n) = a | P(1 - n); proc Q = b.P(0);", "`P(0)` can become itself"),
    ] {
        assert!(Definitions::parse(file).unwrap_err().to_string().contains(says), "{file}");
    }
}

#[test]
fn implication_binds_least_and_to_the_right() {
    let condition = |text: &str| text.parse::<crate::Condition>().unwrap();
    let chain = condition("a = 1 or b = 1 => c = 1 ⇒ d = 1");
    assert_eq!(chain, condition("not (a = 1 or b = 1) or (not c = 1 or d = 1)"));
    assert_eq!(process("if N = 0 => 1 / 0 = 1 then a else b").unwrap(), "a.0");
}

#[test]
fn no_hint_changes_the_model_without_saying_so() {
    for (claim, says) in [
        (r"(a) \ {a, b} always a = 1 -> b = 0", "`A => B`"),
        (r"(a) \ {a, b} always a = 1 ==> b = 0", "`A => B`"),
        (r"(a) \ {a, b} always a = 1 implies b = 0", "`A => B`"),
        (r"(a) \ {a, b} always a = 1 <=> b = 0", "(A => B) and (B => A)"),
        (r"(a) \ {a} always 0 <= a <= 1", "if `a < b < c` means both"),
        ("a always a = 0", "that is another model"),
        (r"(a) \ {a} eventually a = 0", "again and again"),
        ("deadlock-free par i in 0..N: a[i] | 'b[i]", "the range of `i` has ended"),
        ("deadlock-free sum n in 0..N: a[n] + b[n]", "the range of `n` has ended"),
        ("orElse i in 0..N: rd a[i].end orElse wt b^i.end = end", "the range of `i` has ended"),
        ("deadlock-free par i in 0..N: a[i] | Phil(i)", "where the call stands"),
        (r"deadlock-free (if item = 0 then a else b) \ {item}", "`item` is a channel"),
        ("deadlock-free (a)^eat", "`eat` is a channel"),
        ("deadlock-free (a)^size", "`const size = 3;`"),
        ("(rd a.end orElse end).rd b.end = end", "not M and then N"),
    ] {
        let error = Definitions::parse(FILE).unwrap().assertion(claim).unwrap_err().to_string();
        assert!(error.contains(says), "{error}");
    }
}

#[test]
fn an_argument_is_refused_just_where_a_hiding_would_capture_it() {
    let helpers = "proc Send(y) = 'y[0]; proc Pass(y) = a.Send(y[1]); proc Drop(y) = 0;
                   proc Own(y) = Send(y) \\ {y[0]}; proc Loop(y, n) = 'y[n] | a.Loop(y, 1 - n);
                   expr Read(y) = rd y[0].end; expr Via(y) = Read(y); expr Ignore(K) = end;";
    for (body, arguments, is_captured) in [
        (r"Send(x) \ {c[0]}", "c, d", true),
        (r"Send(x) \ {c_0}", "c, d", true),
        (r"Send(x) \ {x[1]} \ {c[0]}", "c, d", true),
        (r"Send(x) \ {z}", "c, c[0]", true),
        (r"Send(x) \ {c_0'}", "c', d", true),
        (r"Pass(x) \ {c_1_0}", "c, d", true),
        (r"Loop(x, 0) \ {c[1]}", "c, d", true),
        (r"atom(Via(x)) \ {c[0]}", "c, d", true),
        (r"atom(Via(x)) | atom(Via(x)) \ {c[0]}", "c, d", true),
        (r"Send(x) \ {c}", "c, d", false),
        (r"Send(x) \ {c[1]}", "c, d", false),
        (r"Send(x) \ {x[0]} \ {c[0]}", "c, d", false),
        (r"Pass(x) \ {c[0], c[1]}", "c, d", false),
        (r"Drop(x) \ {c}", "c, d", false),
        (r"Own(x) \ {c[0]}", "c, d", false),
        (r"Loop(x, 0) \ {c[2]}", "c, d", false),
        (r"atom(Ignore(rd x.Via(x))) \ {c, c[0]}", "c, d", false),
        (r"(if x = z then a else 'x^0) \ {c}", "c, d", false),
    ] {
        let file = format!("{helpers} proc P(x, z) = {body};");
        match Process::parse(&format!("P({arguments})"), &file) {
            Ok(_) => assert!(!is_captured, "{body}"),
            Err(error) => assert!(is_captured && error.to_string().contains("captured"), "{error}"),
        }
    }
}

/// The reference follows the uses of the parameter outward, through each hiding in turn.
#[test]
fn random_captures_are_found_exactly() {
    let (mut source, mut refused) = (Workloads::seeded(32), 0);
    for _ in 0..400 {
        let mut pick = |options: &[&'static str]| options[source.0.random_range(0..options.len())];
        let mut file = "proc P0(x) = 'x | 'x[0];".to_owned();
        let mut free_uses = vec![String::new(), "_0".to_owned()];
        let suffix = |indices: &str| indices.replace('[', "_").replace(']', "");
        let passed = [0; 2].map(|_| pick(&["", "[0]", "[1]"]));
        let mut is_captured = false;
        for level in 1..=2 {
            let argument =
                format!("c{}", passed[level..].iter().rev().map(|it| suffix(it)).join(""));
            free_uses.iter_mut().for_each(|used| used.insert_str(0, &suffix(passed[level - 1])));
            let mut body = format!("P{}(x{})", level - 1, passed[level - 1]);
            for _ in 0..2 {
                let (stem, indices) = (pick(&["x", "c"]), pick(&["", "[0]", "[1]", "[0][0]"]));
                body.push_str(&format!(" \\ {{{stem}{indices}}}"));
                let hidden =
                    format!("{}{}", if stem == "x" { &argument } else { "c" }, suffix(indices));
                let before = free_uses.len();
                free_uses.retain(|used| format!("{argument}{used}") != hidden);
                is_captured |= stem == "c" && free_uses.len() < before;
            }
            file.push_str(&format!("proc P{level}(x) = {body};"));
        }
        assert_eq!(Process::parse("P2(c)", &file).is_err(), is_captured, "{file}");
        refused += usize::from(is_captured);
    }
    assert!((50..350).contains(&refused), "{refused}");
}

#[test]
fn endless_and_huge_expansions_are_refused() {
    let limits = Limits { max_expansion: 100_000, ..Limits::DEFAULT };
    for file in [
        "proc P(n) = a.P(n + 1); proc Q = P(0);",
        "proc P(x) = a.P(x[0]); proc Q = P(c);",
        "expr E(n) = rd a.E(n + 1); expr F = E(0);",
        "expr E(K) = E(rd a.K); expr F = E(end);",
        "expr E = rd a^1000000000000.end;",
        "proc P = par i in 0..1000: par j in 0..1000: 0;",
        "proc P = 'c[0..1000][0..1000][0..1000];",
        "proc P = (a)^1000000000000;",
    ] {
        let error = Definitions::builder().file("test", file).limits(limits).build().unwrap_err();
        assert!(
            error.limit() == Some(crate::LimitField::MaxExpansion) && error.position().is_some(),
            "{error}"
        );
    }
}

#[test]
fn a_recursion_that_seems_never_to_end_shows_its_growing_call() {
    let limits = Limits { max_expansion: 100_000, ..Limits::DEFAULT };
    let refusal = |file| Definitions::builder().file("test", file).limits(limits).build();
    for (file, growth) in [
        ("proc C(k) = up.C(k + 1); proc Q = C(0);", "`C(0)` leads to `C(1)`, `C(2)`"),
        ("proc C(k) = up.D(k); proc D(k) = a.C(k - 2); proc Q = C(5);", "`C(5)` leads to `C(3)`"),
        ("proc C(k) = up.C(k + 1) + if k > 0 then down.C(k - 1) else 0; proc Q = C(0);", "`C(2)`"),
        ("proc C(k) = l.C(2 * k) + r.C(2 * k + 1); proc Q = C(1);", "`C(1)` leads to"),
        ("expr E(n) = rd a.E(n + 1); expr F = E(0);", "`E(0)` leads to `E(1)`"),
    ] {
        let error = refusal(file).unwrap_err().to_string();
        assert!(error.contains("seems never to end") && error.contains(growth), "{error}");
    }
    let bounded = "proc C(k) = if k < 50 then (a)^5000 | a.C(k + 1) else 0; proc Q = C(0);";
    assert!(!refusal(bounded).unwrap_err().to_string().contains("never"));
}

#[test]
fn expansion_costs_steps_in_proportion_to_its_result() {
    let ring =
        "proc Phil(i) = atom(rd c[i].rd c[(i + 1) % N].end).('c[i] | 'c[(i + 1) % N] | Phil(i));
                proc Table = (par i in 0..N: Phil(i)) \\ {c[0..N]=1};";
    for size in [100, 10_000] {
        let limits = Limits { max_expansion: 100 * size as u64, ..Limits::DEFAULT };
        let definitions =
            Definitions::builder().file("ring", ring).constant("N", size).limits(limits);
        let table = definitions.build().unwrap().process("Table").unwrap().value;
        assert_eq!(table.definitions().count(), size as usize + 1);
    }
}

/// Random programs, each written twice: with parameters, and for given values of them. The second
/// writing is the naive substitution, and shares nothing with the expander.
mod naive {
    use super::*;

    /// The values of the numbers `n` and `i`, and of the name `x`. None writes the parameters.
    pub type Values<'a> = Option<(i64, i64, &'a str)>;

    pub enum Number {
        Literal(i64),
        N,
        I,
        Wrapped(Box<Number>, char, Box<Number>),
    }

    pub enum Tree {
        Leaf,
        Action(bool, bool, Option<Number>, Number, Box<Tree>),
        Both(Box<Tree>, Box<Tree>),
        Each(Number, Box<Tree>),
        If(Number, Number, Box<Tree>, Box<Tree>),
        Call(Number, bool),
    }

    pub fn number(source: &mut Workloads, depth: usize) -> Number {
        match source.0.random_range(0..if depth == 0 { 3 } else { 5 }) {
            0 => Number::Literal(source.0.random_range(0..3)),
            1 => Number::N,
            2 => Number::I,
            _ => {
                let operator = ['+', '-', '*'][source.0.random_range(0..3)];
                Number::Wrapped(
                    number(source, depth - 1).into(),
                    operator,
                    number(source, depth - 1).into(),
                )
            }
        }
    }

    pub fn tree(source: &mut Workloads, depth: usize, may_call: bool) -> Tree {
        let (flag, other) = (source.0.random_bool(0.5), source.0.random_bool(0.5));
        let [a, b] = [number(source, 2), number(source, 1)];
        let kind = source.0.random_range(0..6);
        let mut part = || Box::new(tree(source, depth - 1, may_call));
        match kind {
            _ if depth == 0 && may_call && other => Tree::Call(a, flag),
            _ if depth == 0 => Tree::Leaf,
            0..=2 => Tree::Action(flag, other, (kind > 0).then_some(a), b, part()),
            3 => Tree::Both(part(), part()),
            4 => Tree::Each(a, part()),
            _ => Tree::If(a, b, part(), part()),
        }
    }

    impl Number {
        fn value(&self, (n, i): (i64, i64)) -> i64 {
            match self {
                Number::Literal(value) => *value,
                Number::N => n,
                Number::I => i,
                Number::Wrapped(a, '+', b) => (a.value((n, i)) + b.value((n, i))) % 3,
                Number::Wrapped(a, '-', b) => (a.value((n, i)) + 3 - b.value((n, i))) % 3,
                Number::Wrapped(a, _, b) => a.value((n, i)) * b.value((n, i)) % 3,
            }
        }

        fn text(&self) -> String {
            match self {
                Number::Literal(value) => value.to_string(),
                Number::N => "n".to_owned(),
                Number::I => "i".to_owned(),
                Number::Wrapped(a, operator, b) => {
                    format!("(({} {operator} {}) % 3)", a.text(), b.text())
                }
            }
        }
    }

    fn joined(parts: Vec<String>, is_process: bool) -> String {
        match (parts.is_empty(), is_process) {
            (true, true) => "0".to_owned(),
            (true, false) => "retry".to_owned(),
            (false, _) => format!("({})", parts.join(if is_process { " | " } else { " orElse " })),
        }
    }

    impl Tree {
        /// As a process or as an expression. `call` writes a call with the values that it is given.
        pub fn text(
            &self,
            values: Values,
            is_process: bool,
            call: &dyn Fn(Values) -> String,
        ) -> String {
            let part = |tree: &Tree| tree.text(values, is_process, call);
            let known = values.map(|(n, i, _)| (n, i));
            match (self, values) {
                (Tree::Leaf, _) => if is_process { "0" } else { "end" }.to_owned(),
                (Tree::Both(a, b), _) => joined(vec![part(a), part(b)], is_process),
                (Tree::Action(is_read, is_parameter, index, count, body), _) => {
                    let stem = if *is_parameter { values.map_or("x", |(.., x)| x) } else { "a" };
                    let name = match (index, known) {
                        (None, _) => stem.to_owned(),
                        (Some(index), None) => format!("{stem}[{}]", index.text()),
                        (Some(index), Some(known)) => format!("{stem}_{}", index.value(known)),
                    };
                    let verb = if *is_read { "rd" } else { "wt" };
                    let actions = match known {
                        None => format!("{verb} {name}^{}.", count.text()),
                        Some(known) => {
                            format!("{verb} {name}.").repeat(count.value(known) as usize)
                        }
                    };
                    if is_process {
                        format!("{name}.atom({actions}end).{}", part(body))
                    } else {
                        actions + &part(body)
                    }
                }
                (Tree::Each(end, body), None) => {
                    format!(
                        "({} i in 0..{}: {})",
                        if is_process { "par" } else { "orElse" },
                        end.text(),
                        part(body)
                    )
                }
                (Tree::Each(end, body), Some((n, i, x))) => {
                    let parts = (0..end.value((n, i)))
                        .map(|i| body.text(Some((n, i, x)), is_process, call));
                    joined(parts.collect(), is_process)
                }
                (Tree::If(a, b, yes, no), None) => {
                    format!("(if {} < {} then {} else {})", a.text(), b.text(), part(yes), part(no))
                }
                (Tree::If(a, b, yes, no), Some((n, i, _))) => {
                    part(if a.value((n, i)) < b.value((n, i)) { yes } else { no })
                }
                (Tree::Call(next, keeps_name), None) => {
                    format!(
                        "{}({}, n, {})",
                        call(None),
                        next.text(),
                        if *keeps_name { "x" } else { "b" }
                    )
                }
                (Tree::Call(next, keeps_name), Some((n, i, x))) => {
                    call(Some((next.value((n, i)), n, if *keeps_name { x } else { "b" })))
                }
            }
        }
    }
}

#[test]
fn random_expressions_expand_as_by_naive_substitution() {
    let mut source = Workloads::seeded(30);
    for round in 0..300 {
        let (outer, inner) =
            (naive::tree(&mut source, 4, true), naive::tree(&mut source, 2, false));
        let inner_text = |values: naive::Values| inner.text(values, false, &|_| unreachable!());
        let written = outer.text(None, false, &|_| "Inner".to_owned());
        let file =
            format!("expr Outer(n, i, x) = {written}; expr Inner(n, i, x) = {};", inner_text(None));
        let (n, i) = (round % 3, round / 3 % 3);
        let expanded =
            Definitions::parse(&file).unwrap().expression(&format!("Outer({n}, {i}, a)")).unwrap();
        assert_eq!(
            expanded.value,
            outer.text(Some((n, i, "a")), false, &inner_text).parse().unwrap(),
            "{file}"
        );
    }
}

#[test]
fn random_recursive_processes_expand_as_by_naive_substitution() {
    let (mut source, mut instances) = (Workloads::seeded(31), 0);
    for _ in 0..200 {
        let body = naive::tree(&mut source, 4, true);
        let call = |values: naive::Values| {
            values.map_or("P".to_owned(), |(n, i, x)| format!("P_{n}_{i}_{x}"))
        };
        let file = format!("proc P(n, i, x) = tau.{};", body.text(None, true, &call));
        let all = itertools::iproduct!(0..3, 0..3, ["a", "b"]).map(Some);
        let plain = all
            .map(|values| {
                format!("proc {} = tau.{};", call(values), body.text(values, true, &call))
            })
            .join("\n");
        let expanded = Process::parse("P(2, 1, a)", &file).unwrap();
        let renamed =
            Process::from_program(expanded.program.with_plain_names().into(), expanded.root);
        assert_eq!(renamed, Process::parse("P_2_1_a", &plain).unwrap(), "{file}");
        instances += expanded.definitions().count();
    }
    assert!(instances > 400, "{instances}");
}

#[test]
fn a_program_knows_which_names_were_written_with_indices() {
    let process = Process::parse("Send(m[1][0]) | 'p_0 | a'[2]", FILE).unwrap();
    let written = |spelling| process.program.indexed.get(spelling).map(String::as_str);
    assert_eq!(["m_1_0", "p_0", "a_2'"].map(written), [Some("m[1][0]"), None, Some("a'[2]")]);
}
