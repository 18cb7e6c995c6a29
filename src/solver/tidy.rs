//! Picks the tidiest among the flows of least cost.
//!
//! The optimal flows are those that differ only on arcs of zero reduced cost. These fall into many
//! parts that share no node, and the parts are solved side by side. Each is written in changes, so
//! that changing nothing is always exactly feasible.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::linear::Linear;
use super::whole_horizon::entries;
use super::{Arrival, FlowProgramme, Solution, SolveError, Watch};

/// A level that has a value is left as it is after this many periods, to keep the parts small.
/// Energy with a value is wasted in no optimal dispatch, so little is lost.
const PERIODS_IN_A_PART: usize = 96;
/// Small parts are gathered into programmes of this many arcs.
const ARCS_IN_A_PROGRAMME: usize = 4000;

/// Moves an optimal solution to the optimal flows of least [untidiness](super::Arc::untidiness),
/// and sets every flow that is within dust of a limit on that limit.
pub fn tidy(programme: &FlowProgramme, solution: &mut Solution) -> Result<(), SolveError> {
    let upper = programme.upper_with(&solution.investments);
    let batches = batches(programme, solution, &upper);
    let changes =
        batches.par_iter().map(|arcs| tidiest_changes(programme, &solution.flows, &upper, arcs));
    let changes: Vec<Vec<f64>> = changes.collect::<Result<_, _>>()?;
    for (&index, change) in batches.iter().flatten().zip(changes.into_iter().flatten()) {
        solution.flows[index] += change;
    }
    for (index, t, _) in programme.arcs_in(0..programme.periods()) {
        let flow = &mut solution.flows[index];
        for limit in [upper[index], programme.lower[index]] {
            if (*flow - limit).abs() <= programme.dust(t, limit) {
                *flow = limit;
            }
        }
    }
    Ok(())
}

/// The arcs that are free to change, in batches of whole parts.
fn batches(programme: &FlowProgramme, solution: &Solution, upper: &[f64]) -> Vec<Vec<usize>> {
    let mut joined = UnionFind::<usize>::new(programme.demand.len());
    let mut free = Vec::new();
    for (index, t, arc) in programme.arcs_in(0..programme.periods()) {
        let (reduced_cost, tie) = programme.reduced_cost(index, t, arc, &solution.duals);
        let (from, to) = programme.ends(t, arc);
        let Some(node) = from.or(to) else { continue };
        let ends_a_part = arc.arrival != Arrival::Now && (t + 1) % PERIODS_IN_A_PART == 0;
        let is_held = ends_a_part && solution.duals[node] > tie;
        if reduced_cost.abs() <= tie && programme.lower[index] < upper[index] && !is_held {
            joined.union(node, to.unwrap_or(node));
            free.push((node, index));
        }
    }
    free.iter_mut().for_each(|(node, _)| *node = joined.find_mut(*node));
    free.par_sort_unstable();
    let mut batches: Vec<Vec<usize>> = Vec::new();
    for part in free.chunk_by(|a, b| a.0 == b.0) {
        let arcs = part.iter().map(|&(_, index)| index);
        match batches.last_mut().filter(|batch| batch.len() < ARCS_IN_A_PROGRAMME) {
            Some(batch) => batch.extend(arcs),
            None => batches.push(arcs.collect()),
        }
    }
    batches
}

fn tidiest_changes(
    programme: &FlowProgramme,
    flows: &[f64],
    upper: &[f64],
    arcs: &[usize],
) -> Result<Vec<f64>, SolveError> {
    let mut linear = Linear::default();
    let mut rows = HashMap::new();
    for &index in arcs {
        let (t, arc) = programme.arc_of(index);
        let (flow, hours) = (flows[index], programme.hours[t]);
        let room = (
            (programme.lower[index] - flow).min(0.0) / hours,
            (upper[index] - flow).max(0.0) / hours,
        );
        let entries: Vec<_> = entries(programme, t, arc)
            .map(|(node, value)| (*rows.entry(node).or_insert_with(|| linear.row(0.0, 0.0)), value))
            .collect();
        let horizon = programme.horizon_of(t);
        let earliness = 1.0 - (t - horizon.start) as f64 / horizon.len() as f64;
        let untidiness = arc.untidiness + earliness * arc.early_untidiness;
        linear.column(untidiness * hours / programme.hours[0], room, false, entries);
    }
    let mut model = linear.into_model(0.0)?;
    if model.solve(&Watch::NONE).is_err() {
        // Presolve can take limits that lie within its tolerance of each other for a conflict.
        model.set("presolve", "off");
        model.solve(&Watch::NONE)?;
    }
    let changes = arcs.iter().zip(model.columns());
    Ok(changes
        .map(|(&index, change)| change * programme.hours[programme.arc_of(index).0])
        .collect())
}
