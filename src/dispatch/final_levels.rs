//! Explains a system that has no dispatch.
//!
//! Load can be shed and surplus dumped, so there is only one cause: a store that has to end higher
//! than it began, in a system without the energy to charge it.

use super::{Flows, Formulation};
use crate::solver::{Arc, Engine, HighsEngine, SolveError, Terms, Watch};
use crate::system::{Capacity, CapacityRange, System};
use crate::tolerance;

/// The stores that fall short of their final level, each with the MWh that it lacks, in one weather
/// year, when all that can be built is built and as little as possible is lacking in all.
pub fn unreachable_final_levels(system: &System) -> Result<Vec<(usize, f64)>, SolveError> {
    let last = system.periods.count() - 1;
    let mut top_ups = Vec::new();
    let mut formulation = Formulation::extended(system, |builder, stores| {
        for store in stores {
            let closed = |_| Terms { cost: 0.0, lower: 0.0, upper: 0.0 };
            top_ups.push(builder.arc(Arc::between(None, Some(store.node), 0.0), closed));
        }
    });
    let bounds =
        formulation.bounds(|capacity: &Capacity| CapacityRange::at(capacity.range().most_mw));
    let programme = &mut formulation.programme;
    programme.cost.fill(0.0);
    for (&arc, store) in top_ups.iter().zip(&system.stores) {
        // A store that can stay as it is must not be topped up to feed one that cannot.
        let index = programme.arc_at(last, arc);
        programme.cost[index] = programme.weight[last];
        programme.upper[index] = store.final_shortfall_mwh(&system.periods, 0.0);
    }
    let solution = HighsEngine.solve(programme, &bounds, None, &Watch::NONE)?;
    let flows = Flows { programme, values: &solution.flows };
    let lacking = top_ups.iter().map(|&arc| flows.mwh(arc).sum::<f64>()).enumerate();
    Ok(lacking.filter(|&(_, mwh)| mwh > tolerance::DUST_MW).collect())
}
