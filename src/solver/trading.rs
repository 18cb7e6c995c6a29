//! A flow programme whose flows are bought and sold at some of its nodes.

use super::FlowProgramme;
use super::polytope::{Polytope, Sparse, summed};

impl FlowProgramme {
    /// Its flows, with every investment within `bounds`. Given a period and a node, `traded` may name
    /// the good that is traded there, and how much of it a MWh is. Every other node must balance.
    pub fn polytope(
        &self,
        bounds: (f64, f64),
        traded: impl Fn(usize, usize) -> Option<(usize, f64)>,
    ) -> Polytope {
        let mut polytope = Polytope::default();
        polytope.base.cost = self.constant;
        self.investments.iter().for_each(|own| _ = polytope.column(own.cost, bounds, Vec::new()));
        let good = |node: usize| traded(node / self.nodes, node % self.nodes);
        let mut balances = vec![Sparse::new(); self.demand.len()];
        for (index, t, arc) in self.arcs_in(0..self.periods()) {
            let (from, to) = self.ends(t, arc);
            let ends = [(from, -1.0), (to, arc.gain)]
                .into_iter()
                .filter_map(|(node, gain)| Some((node?, gain)));
            let supply = ends
                .clone()
                .filter_map(|(node, gain)| good(node).map(|(good, size)| (good, gain * size)));
            let widening = self.widenings.iter().find(|own| self.arc_at(t, own.arc) == index);
            let most = self.upper[index] + widening.map_or(0.0, |own| own.per_unit[t] * bounds.1);
            let flow = polytope.column(
                self.cost[index],
                (self.lower[index], most.max(self.lower[index])),
                summed(supply),
            );
            if let Some(own) = widening.filter(|_| bounds.0 < bounds.1) {
                polytope.row(
                    (f64::NEG_INFINITY, self.upper[index]),
                    [(flow, 1.0), (own.investment, -own.per_unit[t])],
                );
            }
            ends.for_each(|(node, gain)| balances[node].push((flow, gain)));
        }
        for (node, entries) in
            balances.into_iter().enumerate().filter(|(node, _)| good(*node).is_none())
        {
            polytope.row((self.demand[node], self.demand[node]), entries);
        }
        polytope
    }
}
