//! Copying expressions from one arena to another.

use super::{Expr, Terms};
use crate::term::name::{Name, Names};

impl Terms {
    /// Copies `root` out of another arena, matching names by spelling.
    pub fn import(&mut self, from: &Terms, root: Expr) -> Expr {
        self.copy(from, root, &from.subterms([root]), |names, name| names.intern(&from.names[name]))
    }

    /// Copies expressions into one new arena in which names are ordered by code point. The
    /// engines work in such an arena, so that they can compare names as numbers.
    pub fn gather<const N: usize>(sources: [(&Terms, Expr); N]) -> (Terms, [Expr; N]) {
        let subterms = sources.map(|(from, root)| from.subterms([root]));
        let mut spellings = Vec::with_capacity(sources[0].0.names.len().min(256));
        for (source, (from, _)) in sources.iter().enumerate() {
            let mut used = vec![false; from.names.len()];
            for name in subterms[source].iter().filter_map(|&expr| from[expr].name()) {
                used[name.index()] = true;
            }
            let used = from.names.iter().filter(|name| used[name.index()]);
            spellings.extend(used.map(|name| (&from.names[name], source, name)));
        }
        spellings.sort_unstable_by_key(|&(spelling, ..)| spelling);
        let mut terms = Terms::default();
        // With room for a result, so that a small input never has to grow its arena.
        terms.reserve(
            subterms.iter().map(|nodes| nodes.len() + 2 * nodes.len().min(256)).sum(),
            spellings.len(),
        );
        let mut renamed = sources.map(|(from, _)| from.names.iter().collect::<Vec<_>>());
        for uses in spellings.chunk_by(|a, b| a.0 == b.0) {
            let new = terms.names.intern(uses[0].0);
            uses.iter().for_each(|&(_, source, name)| renamed[source][name.index()] = new);
        }
        let roots = std::array::from_fn(|source| {
            let (from, root) = sources[source];
            terms.copy(from, root, &subterms[source], |_, name| renamed[source][name.index()])
        });
        (terms, roots)
    }

    fn copy(
        &mut self,
        from: &Terms,
        root: Expr,
        subterms: &[Expr],
        rename: impl Fn(&mut Names, Name) -> Name,
    ) -> Expr {
        let mut copies = vec![Expr::END; root.index() + 1];
        for &expr in subterms {
            let node =
                from[expr].map(|name| rename(&mut self.names, name), |child| copies[child.index()]);
            copies[expr.index()] = self.add(node);
        }
        copies[root.index()]
    }
}
