//! Picks the tidiest among the flows of least cost.

use super::linear::Linear;
use super::whole_horizon::entries;
use super::{FlowProgramme, Solution, SolveError, Watch};

/// Moves an optimal solution to the optimal flows of least [untidiness](super::Arc::untidiness),
/// and sets every flow that is within dust of a limit on that limit.
///
/// The optimal flows are those that differ only on arcs of zero reduced cost. The programme is
/// written in changes to these, so that changing nothing is always exactly feasible.
pub fn tidy(programme: &FlowProgramme, solution: &mut Solution) -> Result<(), SolveError> {
    let upper = programme.upper_with(&solution.investments);
    let mut linear = Linear::default();
    let mut rows = vec![None; programme.demand.len()];
    let mut columns = Vec::new();
    for (index, t, arc) in programme.arcs_in(0..programme.periods()) {
        let (reduced_cost, tie) = programme.reduced_cost(index, t, arc, &solution.duals);
        if reduced_cost.abs() > tie || programme.lower[index] >= upper[index] {
            continue;
        }
        let (flow, hours) = (solution.flows[index], programme.hours[t]);
        let room = (
            (programme.lower[index] - flow).min(0.0) / hours,
            (upper[index] - flow).max(0.0) / hours,
        );
        let entries: Vec<_> = entries(programme, t, arc)
            .map(|(node, value)| (*rows[node].get_or_insert_with(|| linear.row(0.0, 0.0)), value))
            .collect();
        linear.column(arc.untidiness * hours / programme.hours[0], room, false, entries);
        columns.push((index, hours));
    }
    let mut model = linear.into_model(0.0)?;
    model.solve(&Watch::NONE)?;
    for ((index, hours), change) in columns.into_iter().zip(model.columns()) {
        solution.flows[index] += change * hours;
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
