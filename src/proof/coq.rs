//! Certificates and laws as Coq source, for the theory in `proofs/`.

use std::fmt::Write;

use itertools::Itertools;

use crate::kernel::{Inference, Script, Step, matching};
use crate::term::{Action, Equality, Expr, Law, Node, Terms};

/// A side of a goal with more nodes than this, and than its certificate has terms, is cited by
/// name: sharing can make it exponential.
const MAX_WRITTEN_OUT: u64 = 10_000;

/// A Coq identifier for a variable. One letter with digits and primes can be no keyword, and is
/// kept. Anything else gets a prefix and escapes, and different spellings stay different.
fn identifier(spelling: &str) -> String {
    let rest = spelling.strip_prefix(|c: char| c.is_ascii_alphabetic() || "αβγ".contains(c));
    if rest.is_some_and(|rest| rest.chars().all(|c| c.is_ascii_digit() || c == '\'')) {
        return spelling.to_owned();
    }
    let escape = |c: char| {
        if c.is_ascii_alphanumeric() { c.to_string() } else { format!("_{:x}_", u32::from(c)) }
    };
    format!("var_{}", spelling.chars().map(escape).collect::<String>())
}

/// A name is an identifier, so it holds no quote.
fn string(spelling: &str) -> String {
    format!("\"{spelling}\"")
}

fn action(terms: &Terms, action: Action, name: fn(&str) -> String) -> String {
    match action {
        Action::Rd(read) => format!("(Rd {})", name(&terms.names[read])),
        Action::Wt(written) => format!("(Wt {})", name(&terms.names[written])),
        Action::Var(variable) => identifier(&terms.names[variable]),
    }
}

/// `root` as a value of Coq's `expr`, with its names written by `name`.
fn expression(terms: &Terms, root: Expr, name: fn(&str) -> String) -> String {
    let (mut out, mut pending) = (String::new(), vec![Ok(root)]);
    while let Some(next) = pending.pop() {
        match next.map(|expr| terms[expr]) {
            Err(text) => out.push_str(text),
            Ok(Node::End) => out.push_str("End"),
            Ok(Node::Retry) => out.push_str("Retry"),
            Ok(Node::Var(variable)) => out.push_str(&identifier(&terms.names[variable])),
            Ok(Node::Prefix(first, body)) => {
                out.extend(["(Prefix ", &action(terms, first, name), " "]);
                pending.extend([Err(")"), Ok(body)]);
            }
            Ok(Node::OrElse(left, right)) => {
                pending.extend([Err(")"), Ok(right), Err(" orElse "), Ok(left), Err("(")])
            }
        }
    }
    out
}

/// `Laws.v`: for each named group of laws, which have no conditions, a relation with one
/// constructor for each.
pub fn coq_laws(groups: &[(&str, &[Law])]) -> String {
    let mut out = "(** Made from the files in rules/ by [atccs-norm coq proofs]. \
        Edit those, and not this. *)\n\nFrom AtCCS Require Export Semantics.\n"
        .to_owned();
    for (group, laws) in groups {
        let constructor = |law: &Law| {
            let sorts = [
                (law.variables(), "expr"),
                (law.action_variables(), "action"),
                (law.names(), "name"),
            ];
            let binders = sorts.iter().flat_map(|(names, sort)| {
                names
                    .iter()
                    .map(move |&name| format!(" ({} : {sort})", identifier(&law.terms.names[name])))
            });
            let [left, right] =
                [law.left, law.right].map(|side| expression(&law.terms, side, identifier));
            format!("| {}{} :\n    {group}_law {left} {right}", law.name, binders.format(""))
        };
        out += &format!(
            "\nInductive {group}_law : expr -> expr -> Prop :=\n{}.\n",
            laws.iter().map(constructor).format("\n")
        );
    }
    out
}

/// A Coq module that states the equation of a checked `certificate` in terms of the semantics, and
/// replays its steps. Modules from several certificates can share a file, under different names.
pub fn coq_module(certificate: &Script, laws: &[Law], module: &str) -> String {
    let Script { equality, terms, steps, left, right } = certificate;
    let (valid, equivalent) = match equality {
        Equality::Effects => ("valid", "equivalent"),
        Equality::Logs => ("valid_logs", "log_equivalent"),
    };
    let subterms = terms.subterms(steps.iter().flat_map(|step| [step.left, step.right]));
    let variables = terms.variables(subterms.iter().copied());
    let mut out = format!("Module {module}.\n\n");
    for &expr in &subterms {
        let value = match terms[expr] {
            Node::End => "TEnd".to_owned(),
            Node::Retry => "TRetry".to_owned(),
            Node::Var(name) => {
                format!("TVar {}", variables.iter().take_while(|&&other| other != name).count())
            }
            Node::Prefix(first, body) => {
                format!("TPrefix {} t{}", action(terms, first, string), body.index())
            }
            Node::OrElse(first, second) => {
                format!("TOrElse t{} t{}", first.index(), second.index())
            }
        };
        let _ = writeln!(out, "Definition t{} := {value}.", expr.index());
    }
    for (id, step) in steps.iter().enumerate() {
        let _ = writeln!(
            out,
            "Lemma s{id} : {valid} t{} t{}. Proof. {}. Qed.",
            step.left.index(),
            step.right.index(),
            tactic(terms, step, laws)
        );
    }
    let in_goal = terms.variables([*left, *right]);
    let binders = in_goal
        .iter()
        .map(|&name| format!(" ({} : expr)", identifier(&terms.names[name])))
        .join("");
    let values = variables
        .iter()
        .map(|name| {
            if in_goal.contains(name) {
                identifier(&terms.names[*name])
            } else {
                "Retry".to_owned()
            }
        })
        .join("; ");
    let [left, right] = [*left, *right].map(|side| {
        if terms.size(side) > MAX_WRITTEN_OUT.max(terms.len() as u64) {
            format!("(close [{values}] t{})", side.index())
        } else {
            expression(terms, side, string)
        }
    });
    let last = steps.len() - 1;
    out += &format!("\nTheorem goal{binders} :\n  {equivalent}\n    {left}\n    {right}.\n");
    out + &format!("Proof. exact (valid_{equivalent} s{last} [{values}]). Qed.\n\nEnd {module}.\n")
}

/// What a file of such modules starts with.
pub const COQ_PREAMBLE: &str = "\
(** Exported by atccs-norm. To check it with Coq 8.16:

      atccs-norm coq theory && sh theory/build.sh && coqc -Q theory AtCCS THIS_FILE.v

    [equivalent] and [log_equivalent] are defined in theory/Semantics.v. *)

From AtCCS Require Import Kernel.
Open Scope string_scope.
";

fn tactic(terms: &Terms, step: &Step, laws: &[Law]) -> String {
    let closed = |expr: Expr| format!("(close values t{})", expr.index());
    let computed = |rule: String| format!("apply {rule}; vm_compute; reflexivity");
    match (&step.rule, terms[step.left]) {
        (Inference::Refl, _) => "apply rule_refl".to_owned(),
        (Inference::Sym(premise), _) => format!("exact (rule_sym s{premise})"),
        (Inference::Trans(first, second), _) => format!("exact (rule_trans s{first} s{second})"),
        (Inference::Prefix(premise), Node::Prefix(first, _)) => {
            format!("exact (rule_prefix {} s{premise})", action(terms, first, string))
        }
        (Inference::OrElse(first, second), _) => format!("exact (rule_orElse s{first} s{second})"),
        (&Inference::Law(law), _) => {
            let (law, found) = (
                &laws[law],
                matching(&laws[law], terms, step.left, step.right).expect("the step is checked"),
            );
            let variables = found.variables.values().map(|&value| closed(value));
            let actions = found.actions.values().map(|&value| action(terms, value, string));
            let arguments = variables
                .chain(actions)
                .chain(found.names.values().map(|&name| string(&terms.names[name])));
            format!("intro values; by_built_in ({} {})", law.name, arguments.format(" "))
        }
        (&Inference::Swap(length), Node::OrElse(both, rest)) => {
            let along = |expr| {
                std::iter::successors(Some(expr), |&expr| {
                    if let Node::Prefix(_, body) = terms[expr] { Some(body) } else { None }
                })
            };
            let reads = along(both)
                .filter_map(|expr| terms[expr].name())
                .map(|name| string(&terms.names[name]))
                .collect_vec();
            let (a, b) = reads.split_at(length);
            let tails = terms[rest]
                .children()
                .zip([a.len(), b.len()])
                .filter_map(|(branch, reads)| along(branch).nth(reads))
                .map(closed);
            format!(
                "intro values; exact (rule_swap [{}] [{}] {} eq_refl)",
                a.join("; "),
                b.join("; "),
                tails.format(" ")
            )
        }
        (Inference::Flatten, _) => computed("rule_flatten".to_owned()),
        (Inference::Shadow(_), _) => computed("rule_shadow".to_owned()),
        (Inference::Refine(dropped), _) => {
            computed(format!("(rule_refine [{}])", dropped.iter().format("; ")))
        }
        (Inference::Exchange(moves), _) => {
            // A hint that the kernel ignores may be huge, and Coq's numbers are unary.
            let moves = moves
                .iter()
                .map(|&(position, cover)| format!("({position}, {})", cover.min(position)));
            computed(format!("(rule_exchange [{}])", moves.format("; ")))
        }
        (Inference::Prefix(_) | Inference::Swap(_), _) => {
            unreachable!("the kernel has checked the step")
        }
    }
}
