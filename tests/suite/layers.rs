//! Imports run one way, as `docs/architecture.md` says. Above all, the oracle, the kernel, the
//! plain rules for processes and the checkers of evidence use nothing of what they judge.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

/// Each module, and what it may use. Those that do not use `api` may also use what those may use.
const LAYERS: [(&str, &[&str]); 21] = [
    ("term", &[]),
    ("translate", &["term"]),
    ("syntax", &["translate"]),
    ("oracle", &["term"]),
    ("kernel", &["term"]),
    ("proof", &["kernel"]),
    ("branches", &["proof"]),
    ("laws", &["branches", "syntax", "oracle"]),
    ("egraph", &["laws"]),
    ("normalize", &["egraph"]),
    ("simplify", &["normalize"]),
    ("discover", &["egraph"]),
    ("process", &["branches", "syntax", "oracle"]),
    ("error", &["laws", "process"]),
    ("saved", &["error"]),
    ("api", &["simplify", "discover", "saved"]),
    ("prompt", &["api", "syntax", "term"]),
    ("wording", &["api"]),
    ("report", &["api", "wording"]),
    ("cli", &["api", "prompt", "report"]),
    ("playground", &["api", "prompt", "wording", "report"]),
];

fn may_use(user: &str, used: &str) -> bool {
    let (_, below) = LAYERS.iter().find(|(name, _)| *name == user).unwrap();
    // They are users of the API like any other, so they may not reach past it.
    let is_client = below.contains(&"api");
    let may_reach = |lower: &&str| *lower == used || !is_client && may_use(lower, used);
    user == used || below.iter().any(may_reach)
}

/// Each part of `process`, and all else of it that the part may use but `common`. The first entry
/// that a file's path starts with is the one that counts.
const PROCESS_PARTS: [(&str, &[&str]); 15] = [
    ("common", &[]),
    ("rules", &[]),
    ("trace", &["rules"]),
    ("transactions", &[]),
    ("coverability", &["transactions"]),
    ("reduced", &["transactions", "trace", "rules::term"]),
    ("explore", &["rules", "reduced", "trace"]),
    ("minimise", &["explore"]),
    ("lts", &["explore", "minimise"]),
    ("evidence::safety", &["coverability"]),
    ("evidence", &["explore"]),
    ("prepared", &["explore"]),
    ("question", &["prepared", "explore", "evidence"]),
    ("equivalence", &["question", "explore", "minimise", "evidence", "reduced::code"]),
    ("property", &["explore", "evidence", "coverability", "reduced", "trace"]),
];

/// The parts of `process` that may use the direct engine, whose branches the plain rules judge.
const USERS_OF_BRANCHES: [&str; 1] = ["transactions"];

/// The code of each module that has a file, without tests and comments, by its path: `term::bag`.
struct Modules(BTreeMap<String, String>);

impl Modules {
    fn read() -> Modules {
        let mut modules = Modules(BTreeMap::new());
        let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap();
        for folder in entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
            modules.add(&folder, &[]);
        }
        modules
    }

    fn add(&mut self, path: &Path, parents: &[&str]) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let own = [parents, if stem == "mod" { &[] } else { std::slice::from_ref(&stem) }].concat();
        if stem == "tests" {
            return;
        } else if path.is_dir() {
            return path
                .read_dir()
                .unwrap()
                .for_each(|entry| self.add(&entry.unwrap().path(), &own));
        }
        let text = std::fs::read_to_string(path).unwrap();
        let lines = text.lines().take_while(|&line| line != "mod tests {");
        self.0.insert(
            own.join("::"),
            lines.filter(|it| !it.trim_start().starts_with("//")).join("\n"),
        );
    }

    /// Every path into the crate that `module` writes, from the root, and whether it is only
    /// exported again.
    fn paths(&self, module: &str) -> Vec<(String, bool)> {
        let (code, mut paths) = (&self.0[module], Vec::new());
        let is_in_path = |c: char| c.is_alphanumeric() || "_:*".contains(c);
        for (at, _) in code.match_indices("::") {
            let start = code[..at].trim_end_matches(is_in_path).len();
            let mut base = module.split("::").collect_vec();
            match &code[start..at] {
                "crate" => base.clear(),
                "super" => _ = base.pop(),
                "self" => {}
                child
                    if self.0.contains_key(&format!("{module}::{child}"))
                        && !child.contains(':') =>
                {
                    base.push(child)
                }
                _ => continue,
            }
            let line = code[..start].rsplit('\n').next().unwrap();
            let is_export = line.starts_with("pub") && line.ends_with(" use ");
            for leaf in leaves(&mut &code[at + 2..]) {
                let mut path = base.clone();
                for segment in leaf.split("::").filter(|&segment| segment != "self") {
                    if segment == "super" { _ = path.pop() } else { path.push(segment) }
                }
                paths.push((path.join("::"), is_export));
            }
        }
        paths
    }

    /// The module that `path` leads into, through any modules that only export its item again.
    fn home(&self, path: &str) -> Option<&str> {
        let segments = path.split("::").collect_vec();
        let module = |length: usize| self.0.get_key_value(&segments[..length].join("::"));
        let (length, (module, _)) =
            (1..=segments.len()).rev().find_map(|n| Some((n, module(n)?)))?;
        let Some(item) = segments.get(length) else { return Some(module) };
        let source = |(export, _): (String, bool)| match export.rsplit_once("::")? {
            (_, name) if name == *item => self.home(&export),
            (from, "*") => self
                .home(&format!("{from}::{item}"))
                .filter(|&home| home != from || self.0[home].contains(&format!(" {item}"))),
            _ => None,
        };
        let exports = self.paths(module).into_iter().filter(|&(_, is_export)| is_export);
        // As in Rust, an export by name hides those of a glob.
        exports.sorted_by_key(|(export, _)| export.ends_with('*')).find_map(source).or(Some(module))
    }

    /// Each module with each other that it takes something from.
    fn imports(&self) -> Vec<(&str, &str)> {
        let mut imports = Vec::new();
        for user in self.0.keys() {
            let used = self.paths(user).into_iter().filter(|&(_, is_export)| !is_export);
            imports.extend(used.filter_map(|(path, _)| Some((&user[..], self.home(&path)?))));
        }
        imports.into_iter().filter(|(user, used)| user != used).unique().collect()
    }
}

/// Reads a path that may end in a group, as `a::{b, c::{d, e}}` does, and gives each of its ends.
fn leaves(text: &mut &str) -> Vec<String> {
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || "_:*".contains(c));
    let stem = &text[..text.len() - rest.len()];
    *text = rest;
    let Some(group) = rest.strip_prefix('{') else { return vec![stem.to_owned()] };
    let mut ends = Vec::new();
    *text = group.trim_start();
    while !text.starts_with('}') {
        ends.extend(leaves(text).into_iter().map(|end| format!("{stem}{end}")));
        // This also skips `as Other`.
        *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
    }
    *text = &text[1..];
    ends
}

/// Each set of files or folders, all in one folder, that import each other. A folder's own file is
/// left out: it shares its private items with the files that it declares.
fn circles(imports: &[(&str, &str)]) -> Vec<Vec<String>> {
    let (mut graph, mut nodes) = (DiGraph::<String, ()>::new(), BTreeMap::new());
    for &(user, used) in imports {
        let [user, used] = [user, used].map(|module| module.split("::").collect_vec());
        let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) else { continue };
        let [from, to] = [user, used].map(|path| {
            let sibling = path[..=fork].join("::");
            *nodes.entry(sibling.clone()).or_insert_with(|| graph.add_node(sibling))
        });
        graph.update_edge(from, to, ());
    }
    let circles = kosaraju_scc(&graph).into_iter().filter(|members| members.len() > 1);
    circles.map(|members| members.iter().map(|&it| graph[it].clone()).sorted().collect()).collect()
}

fn first_segment(path: &str) -> &str {
    path.split("::").next().unwrap()
}

#[test]
fn nothing_points_upward() {
    for (module, code) in &Modules::read().0 {
        let user = first_segment(module);
        for path in code.split("crate::").skip(1) {
            let used = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(may_use(user, used), "{module} uses crate::{used}");
        }
        assert!(user == "egraph" || !code.contains("egg::"), "{module} uses egg");
    }
}

#[test]
fn each_part_of_process_uses_only_what_it_may() {
    for (user, used) in Modules::read().imports() {
        let Some(user) = user.strip_prefix("process::") else { continue };
        let (part, allowed) =
            PROCESS_PARTS.iter().find(|(part, _)| user.starts_with(part)).unwrap();
        let is_allowed = match used.strip_prefix("process::") {
            Some(used) => {
                [part, &"common"].into_iter().chain(*allowed).any(|it| used.starts_with(it))
            }
            None if first_segment(used) == "branches" => USERS_OF_BRANCHES.contains(part),
            None => ["term", "syntax", "oracle"].contains(&first_segment(used)),
        };
        assert!(is_allowed, "process::{user} uses {used}");
    }
}

#[test]
fn no_files_import_each_other() {
    let found = circles(&Modules::read().imports());
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn a_circle_is_found_through_groups_exports_and_folders() {
    let files = [
        ("top", "mod a;\nmod b;\npub use a::{A, Other as Renamed};\npub use b::*;"),
        ("top::a", "use super::{B, c::{self, C}};\npub struct A;"),
        ("top::b", "pub use inner::B;"),
        ("top::b::inner", "pub struct B(crate::top::A);"),
        ("top::c", "pub struct C;"),
    ];
    let modules = Modules(files.map(|(path, code)| (path.to_owned(), code.to_owned())).into());
    let imports = modules.imports();
    let expected = [("top::a", "top::b::inner"), ("top::a", "top::c"), ("top::b::inner", "top::a")];
    assert_eq!(imports, expected);
    assert_eq!(circles(&imports), [["top::a", "top::b"]]);
}
