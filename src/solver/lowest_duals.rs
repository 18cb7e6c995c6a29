//! The least of all optimal duals.
//!
//! Given optimal flows, the optimal duals are those under which no arc would gain by moving:
//!
//! ```text
//! an arc with room to rise:  dual(from) >= gain x dual(to) - cost
//! an arc with room to fall:  dual(to)   >= (cost + dual(from)) / gain
//! ```
//!
//! Each of these only ever pushes one dual up, so pushing from below until none does gives the
//! least solution. It is made of the arcs' own costs, and so is the same whichever optimal flows
//! it starts from.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{FlowProgramme, Solution};
use crate::tolerance;

/// The lowest optimal duals at fixed investments that are at or above `floor`, which is minus
/// infinity for a node without one. A dual that nothing pushes up stays there.
pub fn lowest_duals(programme: &FlowProgramme, solution: &Solution, floor: Vec<f64>) -> Vec<f64> {
    let upper = programme.upper_with(&solution.investments);
    let room = |index: usize, t| {
        let (flow, lower, upper) = (solution.flows[index], programme.lower[index], upper[index]);
        (upper - flow > programme.dust(t, upper), flow - lower > programme.dust(t, lower))
    };
    let mut push =
        Push { programme, known: &solution.duals, duals: floor, queue: BinaryHeap::new() };
    for (index, t, arc) in programme.arcs_in(0..programme.periods()) {
        let (cost, (can_rise, can_fall)) = (programme.cost[index], room(index, t));
        let (from, to) = programme.ends(t, arc);
        let dual = |push: &Push, end: Option<usize>| end.map_or(0.0, |node| push.duals[node]);
        if can_rise {
            push.raise(from, arc.gain * dual(&push, to) - cost);
        }
        if can_fall {
            push.raise(to, (cost + dual(&push, from)) / arc.gain);
        }
    }

    let mut leaving = vec![Vec::new(); programme.nodes];
    let mut arriving = vec![Vec::new(); programme.nodes];
    for (a, arc) in programme.arcs.iter().enumerate() {
        if let (Some(from), Some(to)) = (arc.from, arc.to) {
            leaving[from].push((a, arc));
            arriving[to].push((a, arc));
        }
    }
    while let Some(node) = push.next_raised() {
        let (t, dual) = (node / programme.nodes, push.duals[node]);
        for &(a, arc) in &leaving[node % programme.nodes] {
            let index = programme.arc_at(t, a);
            if room(index, t).1 {
                push.raise(programme.ends(t, arc).1, (programme.cost[index] + dual) / arc.gain);
            }
        }
        for &(a, arc) in &arriving[node % programme.nodes] {
            let Some(t) = programme.departure(t, arc) else { continue };
            let index = programme.arc_at(t, a);
            if room(index, t).0 {
                push.raise(programme.ends(t, arc).0, arc.gain * dual - programme.cost[index]);
            }
        }
    }
    push.duals
}

struct Push<'a> {
    programme: &'a FlowProgramme,
    /// The solver's optimal duals, which the lowest cannot exceed.
    known: &'a [f64],
    duals: Vec<f64>,
    /// Raised nodes, those closest to `known` first. As in Dijkstra's method, most are then final.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Push<'_> {
    fn raise(&mut self, node: Option<usize>, dual: f64) {
        /// Relative: a smaller rise is rounding, and would go round a cycle for ever.
        const LEAST_RISE: f64 = 1e-13;
        let Some(node) = node else { return };
        let (known, weight) =
            (self.known[node], self.programme.weight[node / self.programme.nodes]);
        let dual =
            dual.min(known + tolerance::PRICE_TIE * weight + tolerance::ROUNDING * known.abs());
        if dual - self.duals[node] > LEAST_RISE * (dual.abs() + weight) {
            self.duals[node] = dual;
            self.queue.push(Reverse((self.rank(node), node)));
        }
    }

    fn next_raised(&mut self) -> Option<usize> {
        loop {
            let Reverse((rank, node)) = self.queue.pop()?;
            if rank == self.rank(node) {
                return Some(node);
            }
        }
    }

    /// The bits of a positive number are in its order.
    fn rank(&self, node: usize) -> u64 {
        (self.known[node] - self.duals[node]).max(f64::MIN_POSITIVE).to_bits()
    }
}
