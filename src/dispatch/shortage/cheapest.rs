//! The cheapest way to meet each zone's need from surpluses and lost load: a minimum-cost flow, by
//! successive shortest paths.

use super::{Claim, Corridor};
use crate::solver::Transport;
use crate::tolerance::{DUST_MW, PRICE_TIE};

/// Costs are whole numbers, so that equal costs are exactly equal along any path.
type Cost = i128;

fn ticks(per_mwh: f64) -> Cost {
    (per_mwh / (PRICE_TIE / 100.0)).round() as Cost
}

/// A flow of least cost from one source, the last node, to the zones. The edges are one-way: the two
/// directions of each corridor, then each zone's surplus, then each zone's lost load.
pub struct Routing {
    network: Transport,
    /// By edge.
    costs: Vec<Cost>,
    zones: usize,
    corridors: usize,
}

impl Routing {
    /// Uses every surplus that can be used, and sheds the rest where that costs least.
    pub fn shedding(claims: &[Claim], corridors: &[Corridor]) -> Self {
        let shedding = |claim: &Claim| (claim.sheddable_mw(), ticks(claim.value_of_lost_load));
        let needs_mw = claims.iter().map(Claim::need_mw).collect();
        Self::solve(needs_mw, corridors, ticks, claims.iter().map(shedding))
    }

    /// Meets needs that add up to zero at the least hurdle cost, and then over the fewest links.
    pub fn shortest(needs_mw: Vec<f64>, corridors: &[Corridor]) -> Self {
        let longest = needs_mw.len() as Cost + 1;
        Self::solve(needs_mw, corridors, |hurdle| ticks(hurdle) * longest + 1, std::iter::empty())
    }

    fn solve(
        needs_mw: Vec<f64>,
        corridors: &[Corridor],
        cost_of: impl Fn(f64) -> Cost,
        shedding: impl Iterator<Item = (f64, Cost)>,
    ) -> Self {
        let zones = needs_mw.len();
        let mut edges = Vec::new();
        for each in corridors {
            let cost = cost_of(each.hurdle_cost);
            edges.push(((each.from, each.to), each.forward_mw, cost));
            edges.push(((each.to, each.from), each.backward_mw, cost));
        }
        // No hurdle keeps a surplus from a zone that is short.
        let reward = 1 + edges.iter().map(|(.., cost)| cost).sum::<Cost>();
        let surpluses = needs_mw.iter().map(|need_mw| ((-need_mw).max(0.0), -reward));
        for (zone, (mw, cost)) in surpluses.enumerate().chain(shedding.enumerate()) {
            edges.push(((zones, zone), mw, cost));
        }
        let mut network = Transport::new(zones + 1, edges.iter().map(|(ends, ..)| *ends));
        edges.iter().enumerate().for_each(|(edge, (_, mw, _))| network.room[2 * edge] = *mw);
        let costs = edges.iter().map(|(.., cost)| *cost).collect();
        let mut routing = Self { network, costs, zones, corridors: corridors.len() };
        routing.meet(needs_mw);
        routing
    }

    fn meet(&mut self, mut needs_mw: Vec<f64>) {
        let mut moved = true;
        while moved && needs_mw.iter().any(|mw| *mw > DUST_MW) {
            moved = false;
            let mut distances = vec![None; self.zones];
            distances.push(Some(0));
            let via = self.relax(&mut distances);
            for (zone, need_mw) in needs_mw.iter_mut().enumerate() {
                let step = |arc: &usize| via[self.network.ends(*arc).0];
                let path: Vec<usize> = std::iter::successors(via[zone], step).collect();
                let mw = path.iter().map(|&arc| self.network.room[arc]).fold(*need_mw, f64::min);
                if mw > DUST_MW && !path.is_empty() {
                    path.into_iter().for_each(|arc| self.network.carry(arc, mw));
                    *need_mw -= mw;
                    moved = true;
                }
            }
        }
    }

    fn cost(&self, arc: usize) -> Cost {
        if arc.is_multiple_of(2) { self.costs[arc / 2] } else { -self.costs[arc / 2] }
    }

    /// Bellman and Ford's method over the arcs with room. Returns the last arc to each node.
    fn relax(&self, distances: &mut [Option<Cost>]) -> Vec<Option<usize>> {
        let mut via = vec![None; distances.len()];
        let open = |&arc: &usize| self.network.room[arc] > DUST_MW;
        let open: Vec<usize> = (0..self.network.room.len()).rev().filter(open).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &arc in &open {
                let (from, to) = self.network.ends(arc);
                let Some(distance) = distances[from].map(|at| at + self.cost(arc)) else {
                    continue;
                };
                if distances[to].is_none_or(|known| distance < known) {
                    (distances[to], via[to], changed) = (Some(distance), Some(arc), true);
                }
            }
        }
        via
    }

    fn carried_mw(&self, edge: usize) -> f64 {
        self.network.room[2 * edge + 1]
    }

    fn shedding_edge(&self, zone: usize) -> usize {
        2 * self.corridors + self.zones + zone
    }

    /// Each zone's lost load.
    pub fn shed_mw(&self) -> Vec<f64> {
        (0..self.zones).map(|zone| self.carried_mw(self.shedding_edge(zone))).collect()
    }

    /// Each corridor's flow.
    pub fn flow_mw(&self) -> Vec<f64> {
        (0..self.corridors).map(|c| self.carried_mw(2 * c) - self.carried_mw(2 * c + 1)).collect()
    }

    /// What can change at no cost: the room on the corridors, and the lost load of which zones.
    pub fn ties(mut self) -> (Transport, Vec<bool>) {
        let mut prices = vec![Some(0); self.zones + 1];
        self.relax(&mut prices);
        let is_tie = |edge: usize| {
            let (from, to) = self.network.ends(2 * edge);
            prices[from].map(|price| price + self.costs[edge]) == prices[to]
        };
        let may_shed = (0..self.zones).map(|zone| is_tie(self.shedding_edge(zone))).collect();
        let is_fixed = |&edge: &usize| edge >= 2 * self.corridors || !is_tie(edge);
        for edge in (0..self.costs.len()).filter(is_fixed).collect::<Vec<_>>() {
            self.network.room[2 * edge..][..2].fill(0.0);
        }
        (self.network, may_shed)
    }
}
