//! Expressions for Maude, Z3 and plain egg, translated from their s-expressions.

use std::collections::{BTreeMap, BTreeSet};

use atccs_norm::Expression;

/// The operators of an expression, each before its operands.
fn operators(text: &str) -> Vec<(String, String)> {
    let sexp = Expression::parse(text).unwrap().to_sexp().replace(['(', ')'], "");
    let mut words = sexp.split(' ').map(str::to_owned);
    let mut next = || {
        let operator = words.next()?;
        let name = if operator == "rd" || operator == "wt" { words.next()? } else { String::new() };
        Some((operator, name))
    };
    std::iter::from_fn(&mut next).collect()
}

/// Writes an expression in prefix form. `open` gives the text before an operator's first operand,
/// or the whole of a leaf.
fn render(text: &str, separator: &str, open: impl Fn(&str, &str) -> String) -> String {
    let (mut out, mut operands_left) = (String::new(), Vec::new());
    for (operator, name) in operators(text) {
        out += &open(&operator, &name);
        match &operator[..] {
            "orElse" => operands_left.push(2),
            "rd" | "wt" => operands_left.push(1),
            _ => {
                while operands_left.pop_if(|left| *left == 1).is_some() {
                    out.push(')');
                }
                if let Some(left) = operands_left.last_mut() {
                    *left = 1;
                    out += separator;
                }
            }
        }
    }
    out
}

/// A Maude script that prints the `paper` form of each input.
pub fn maude(inputs: &str) -> String {
    let open = |operator: &str, name: &str| match operator {
        "rd" | "wt" => format!("{operator}('{name}, "),
        "orElse" => "orElse(".to_owned(),
        leaf => leaf.to_owned(),
    };
    let commands: String = inputs
        .lines()
        .map(|input| format!("red paper({}) .\n", render(input, ", ", open)))
        .collect();
    format!("{}{commands}quit\n", include_str!("atccs.maude"))
}

/// Maude's results, as `atccs-norm` would print them.
pub fn from_maude(output: &str) -> String {
    let bag = |kind: &str, names: &str| {
        let mut names: Vec<&str> =
            names.split(' ').filter_map(|name| name.strip_prefix('\'')).collect();
        names.sort_unstable();
        names.iter().map(|name| format!("{kind} {name}.")).collect::<String>()
    };
    let branch = |text: &str| match text
        .trim_start_matches("branch(")
        .trim_end_matches(')')
        .split_once(", ")
    {
        Some((reads, writes)) => format!("{}{}end", bag("rd", reads), bag("wt", writes)),
        None => "retry".to_owned(),
    };
    let results = output.lines().filter_map(|line| line.strip_prefix("result ")?.split_once(": "));
    results
        .map(|(_, list)| list.split(" ; ").map(branch).collect::<Vec<_>>().join(" orElse ") + "\n")
        .collect()
}

/// An SMT-LIB script that is `unsat` exactly when the two are equal. A state is an integer for
/// each name, and a side is a chain of `ite` that gives the number of its effect, or 0 for retry.
/// Z3 is faster when those numbers are bit-vectors.
pub fn z3(sides: [&str; 2]) -> String {
    let (mut effects, mut names) = (BTreeMap::new(), BTreeSet::new());
    let chains = sides.map(|side| {
        let (mut chain, mut branches) = (String::new(), 0);
        let (mut path, mut forks) = (Vec::<(String, String)>::new(), Vec::new());
        for (operator, name) in operators(side) {
            match &operator[..] {
                "rd" | "wt" => path.push((operator, name)),
                "orElse" => forks.push(path.len()),
                leaf => {
                    let (mut reads, mut effect) =
                        (BTreeMap::<String, i32>::new(), BTreeMap::<String, i32>::new());
                    for (kind, name) in &path {
                        *reads.entry(name.clone()).or_default() += i32::from(kind == "rd");
                        *effect.entry(name.clone()).or_default() +=
                            if kind == "rd" { -1 } else { 1 };
                    }
                    effect.retain(|_, change| *change != 0);
                    reads.retain(|_, count| *count != 0);
                    if leaf == "end" {
                        let next = effects.len() + 1;
                        let guard: String = reads
                            .iter()
                            .map(|(name, count)| format!(" (>= {name} {count})"))
                            .collect();
                        chain += &format!(
                            "(ite (and true{guard}) (_ bv{} 16) ",
                            effects.entry(effect).or_insert(next)
                        );
                        names.extend(reads.into_keys());
                        branches += 1;
                    }
                    path.truncate(forks.pop().unwrap_or(0));
                }
            }
        }
        format!("{chain}(_ bv0 16){}", ")".repeat(branches))
    });
    assert!(effects.len() < 1 << 16);
    let declarations: String = names
        .iter()
        .map(|name| format!("(declare-const {name} Int)(assert (>= {name} 0))\n"))
        .collect();
    format!("{declarations}(assert (distinct {} {}))\n(check-sat)\n", chains[0], chains[1])
}

/// A term or a side of a law, for egg's `SymbolLang`. In a law, every name is a variable.
pub fn egg(text: &str, is_law: bool) -> String {
    let text = text.replace("α.", "rd α.").replace("β.", "rd β.");
    render(&text, " ", |operator, name| match operator {
        "rd" if name == "α" || name == "β" => format!("(prefix ?{name} "),
        "rd" | "wt" => format!("(prefix ({operator} {}{name}) ", if is_law { "?" } else { "" }),
        "orElse" => "(orElse ".to_owned(),
        "end" | "retry" => operator.to_owned(),
        variable => format!("?{variable}"),
    })
}
