//! The values of the constants, which may use each other in any order.

use petgraph::Graph;
use petgraph::algo::toposort;

use super::Expander;
use crate::syntax::module::Body;
use crate::syntax::{Diagnostic, Module};
use crate::term::Limits;

impl Module {
    /// Evaluates the constants. One that is given from outside has that value.
    pub fn settle_constants(&mut self, limits: &Limits) -> Result<(), Diagnostic> {
        let is_constant = |id: &usize| matches!(self.bodies[*id].root, Body::Constant(_));
        let ids: Vec<usize> = (0..self.bodies.len()).filter(is_constant).collect();
        let mut graph = Graph::<usize, ()>::new();
        let nodes: Vec<_> = ids.iter().map(|&id| graph.add_node(id)).collect();
        for (&id, &user) in ids.iter().zip(&nodes) {
            for used in self.bodies[id].uses.iter().filter_map(|used| ids.binary_search(used).ok())
            {
                graph.add_edge(nodes[used], user, ());
            }
        }
        let order = toposort(&graph, None).map_err(|cycle| {
            let id = graph[cycle.node_id()];
            let (name, _) = self.head(id);
            self.error_at(
                id,
                format!("expected a number, but `{name}` is defined in terms of itself"),
            )
        })?;
        for id in order.into_iter().map(|node| graph[node]) {
            let (name, head) = self.head(id);
            if let Body::Constant(formula) = &self.bodies[id].root {
                let evaluated =
                    || Expander::new(self, self.text(head.file), limits).number(formula);
                let value = self.given.get(name).map_or_else(evaluated, Ok)?;
                self.constants.insert(name.to_owned(), value);
            }
        }
        Ok(())
    }
}
