//! Seeded inputs, as text. The tests draw their random trees from here too.
#![allow(dead_code, reason = "each benchmark and test uses only some")]

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// A source of inputs.
pub struct Workloads(pub ChaCha8Rng);

impl Workloads {
    pub fn seeded(seed: u64) -> Workloads {
        Workloads(ChaCha8Rng::seed_from_u64(seed))
    }

    fn name(&mut self, names: usize) -> String {
        let number = self.0.random_range(0..names);
        if names <= 16 { char::from(b'a' + number as u8).to_string() } else { format!("n{number}") }
    }

    fn branches(&mut self, count: usize, names: usize) -> String {
        let mut branch = |_| {
            ["rd", "rd", "rd", "rd", "wt", "wt"]
                .map(|kind| format!("{kind} {}.", self.name(names)))
                .concat()
                + "end"
        };
        (0..count).map(&mut branch).collect::<Vec<_>>().join(" orElse ")
    }

    /// `n` branches of four reads and two writes, over max(64, n/50) names.
    pub fn wide(&mut self, n: usize) -> String {
        self.branches(n, 64.max(n / 50))
    }

    /// The same over 64 names.
    pub fn dense(&mut self, n: usize) -> String {
        self.branches(n, 64)
    }

    /// A random tree of `n` nodes. One node is `end` (85%) or `retry`. More are, one time in three,
    /// an `orElse` with the nodes split uniformly, and otherwise a prefix on a uniform name:
    /// `rd a.wt a` (20%), else `rd` (65%) or `wt`. It recurses to a depth of about log n.
    pub fn tree(&mut self, n: usize, names: usize) -> String {
        self.tree_with(n, names, &[])
    }

    /// The same, with half of its leaves drawn from `variables`.
    pub fn tree_with(&mut self, n: usize, names: usize, variables: &[&str]) -> String {
        if n <= 1 {
            if !variables.is_empty() && self.0.random_bool(0.5) {
                return variables[self.0.random_range(0..variables.len())].to_owned();
            }
            return if self.0.random_bool(0.85) { "end" } else { "retry" }.to_owned();
        }
        if n > 2 && self.0.random_ratio(1, 3) {
            let left = self.0.random_range(1..n - 1);
            return format!(
                "({} orElse {})",
                self.tree_with(left, names, variables),
                self.tree_with(n - 1 - left, names, variables)
            );
        }
        let name = self.name(names);
        let prefix = if self.0.random_bool(0.2) {
            format!("rd {name}.wt {name}")
        } else {
            format!("{} {name}", if self.0.random_bool(0.65) { "rd" } else { "wt" })
        };
        format!("{prefix}.{}", self.tree_with(n - 1, names, variables))
    }

    /// A random tree of about `n` nodes in which each left alternative starts with a read, so that
    /// few branches are shadowed. It has no `retry` and no `rd a.wt a`, and is otherwise a `tree`.
    pub fn guarded_tree(&mut self, n: usize, names: usize) -> String {
        if n <= 1 {
            return "end".to_owned();
        }
        if n > 3 && self.0.random_ratio(1, 3) {
            let (left, guard) = (self.0.random_range(2..n - 1), self.name(names));
            let [first, second] = [left - 1, n - 1 - left].map(|n| self.guarded_tree(n, names));
            return format!("(rd {guard}.{first} orElse {second})");
        }
        let kind = if self.0.random_bool(0.65) { "rd" } else { "wt" };
        format!("{kind} {}.{}", self.name(names), self.guarded_tree(n - 1, names))
    }

    /// `n` branches that put back the `reads` names that they take, and write one of three others.
    pub fn table(
        &mut self,
        n: usize,
        names: usize,
        reads: std::ops::RangeInclusive<usize>,
    ) -> String {
        let mut branch = |_| {
            let guard: String = (0..self.0.random_range(reads.clone()))
                .map(|_| self.name(names))
                .map(|name| format!("rd {name}.wt {name}."))
                .collect();
            format!("{guard}wt {}.end", ["x", "y", "z"][self.0.random_range(0..3)])
        };
        (0..n).map(&mut branch).collect::<Vec<_>>().join(" orElse ")
    }
}

/// `n` distinct actions, in the reverse of their sorted order.
pub fn chain(n: usize) -> String {
    (0..n)
        .rev()
        .map(|index| format!("{} n{index:07}.", if index < n / 2 { "rd" } else { "wt" }))
        .collect::<String>()
        + "end"
}

/// `n` branches on distinct names, nested to the left.
pub fn left(n: usize) -> String {
    let rest: String = (1..n).map(|index| format!(" orElse rd n{index}.end)")).collect();
    format!("{}rd n0.end{rest}", "(".repeat(n - 1))
}

/// `n` choices, each inside the last: the tree whose list is longest for its size.
pub fn nested(n: usize) -> String {
    let opened: String = (0..n).map(|i| format!("rd a{i}.(rd b{i}.end orElse ")).collect();
    format!("{opened}end{}", ")".repeat(n))
}

/// Each file in `examples/`, as text, with its transactions that take no arguments.
pub fn example_transactions() -> Vec<(String, Vec<String>)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "atccs"));
    paths.sort();
    let defined = |line: &str| {
        let (name, _) =
            line.strip_prefix("stm ").or(line.strip_prefix("expr "))?.split_once(" =")?;
        (!name.contains('(')).then(|| name.to_owned())
    };
    let texts = paths.iter().map(|path| std::fs::read_to_string(path).unwrap());
    texts.map(|text| (text.clone(), text.lines().filter_map(defined).collect())).collect()
}

/// The example of the dining philosophers, with `n` at its `Table`.
pub fn philosophers(n: usize) -> String {
    let example = include_str!("../../examples/philosophers.atccs");
    let (before, after) = example.split_once("const N = 4;").expect("the example has a size");
    format!("{before}const N = {n};{after}")
}

/// A table called `name`, to go with those, at which the first philosopher's prefixes are `meal`.
pub fn table_with_guest(name: &str, meal: &str) -> String {
    format!(
        "proc {name}Guest = atom(Sticks(0)).{meal}.('c[N - 1] | 'c[0] | {name}Guest);
         proc {name} = ({name}Guest | par i in 1..N: Phil(i)) \\ {{c[0..N]=1}};"
    )
}

/// A buffer of `n` cells that hand a message along, and a counter that specifies it, as a file that
/// defines `Chain` and `Count0`. After each `get`, both put `reply` in parallel.
pub fn buffer(n: usize, reply: &str) -> String {
    let mut file = String::new();
    for i in 0..n {
        let take = if i == 0 { "put.(".to_owned() } else { format!("d{i}.('k{i} | ") };
        let give = match i + 1 {
            next if next == n => format!("get.({reply} | Cell{i})"),
            next => format!("'d{next} | k{next}.Cell{i}"),
        };
        file += &format!("proc Cell{i} = {take}{give});\n");
    }
    for i in 0..=n {
        let put = (i < n).then(|| format!("put.Count{}", i + 1));
        let get = (i > 0).then(|| format!("get.({reply} | Count{})", i - 1));
        let ways: Vec<String> = put.into_iter().chain(get).collect();
        file += &format!("proc Count{i} = {};\n", ways.join(" + "));
    }
    let cells: Vec<String> = (0..n).map(|i| format!("Cell{i}")).collect();
    let wires: Vec<String> = (1..n).map(|i| format!("d{i}, k{i}")).collect();
    file + &format!("proc Chain = ({}) \\ {{{}}};\n", cells.join(" | "), wires.join(", "))
}
