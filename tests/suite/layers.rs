//! Imports run one way, as `docs/architecture.md` says. Above all, the oracle and the kernel use
//! nothing of what they judge.

use std::path::Path;

/// Each module, and what it may use. Those that do not use `api` may also use what those may use.
const LAYERS: [(&str, &[&str]); 17] = [
    ("term", &[]),
    ("syntax", &["term"]),
    ("oracle", &["term"]),
    ("kernel", &["term"]),
    ("proof", &["kernel"]),
    ("branches", &["proof"]),
    ("laws", &["branches", "syntax", "oracle"]),
    ("egraph", &["laws"]),
    ("normalize", &["egraph"]),
    ("simplify", &["normalize"]),
    ("discover", &["egraph"]),
    ("process", &["laws"]),
    ("api", &["simplify", "discover", "process"]),
    ("prompt", &["api", "syntax", "term"]),
    ("report", &["api"]),
    ("cli", &["api", "prompt", "report"]),
    ("playground", &["api", "prompt", "report"]),
];

fn may_use(user: &str, used: &str) -> bool {
    let (_, below) = LAYERS.iter().find(|(name, _)| *name == user).unwrap();
    // They are users of the API like any other, so they may not reach past it.
    let is_client = below.contains(&"api");
    let may_reach = |lower: &&str| *lower == used || !is_client && may_use(lower, used);
    user == used || below.iter().any(may_reach)
}

/// The code under `path`, without its tests and comments.
fn code(path: &Path) -> String {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        String::new()
    } else if path.is_dir() {
        path.read_dir().unwrap().map(|entry| code(&entry.unwrap().path())).collect()
    } else {
        let text = std::fs::read_to_string(path).unwrap();
        text.lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .flat_map(|line| [line, "\n"])
            .collect()
    }
}

#[test]
fn nothing_points_upward() {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap();
    for folder in entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let (user, code) = (folder.file_name().unwrap().to_str().unwrap(), code(&folder));
        for path in code.split("crate::").skip(1) {
            let used = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(may_use(user, used), "{user} uses crate::{used}");
        }
        assert!(user == "egraph" || !code.contains("egg::"), "{user} uses egg");
    }
}
