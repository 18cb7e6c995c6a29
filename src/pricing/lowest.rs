//! The lowest prices that support a solution.

use crate::dispatch::plant::Response;
use crate::dispatch::{Dispatch, Formulation, Prices};
use crate::solver::{Solution, lowest_duals};
use crate::system::Plant;
use crate::tolerance;

/// Optimal duals of a solution in which the capacity of some fleets `is_a_choice`.
///
/// They are the lowest at fixed capacity if these pay for all the capacity that was chosen.
/// Otherwise the solver's duals are kept wherever that capacity earns its margin, and the rest are
/// the lowest that go with them.
pub fn prices(
    formulation: &Formulation,
    solution: &Solution,
    dispatch: &Dispatch,
    is_a_choice: fn(&Plant) -> bool,
) -> Prices {
    let (system, programme) = (formulation.system, &formulation.programme);
    let periods = &system.periods;
    let lowest_above = |floor| formulation.prices(&lowest_duals(programme, solution, floor));
    let no_floor = || vec![f64::NEG_INFINITY; solution.duals.len()];
    let lowest = lowest_above(no_floor());

    let fleets = system.plants.iter().zip(&dispatch.capacity_mw);
    let could_shrink = fleets.filter(|&(plant, &capacity_mw)| {
        is_a_choice(plant) && capacity_mw > plant.capacity_range().least_mw + tolerance::DUST_MW
    });
    let could_shrink: Vec<&Plant> = could_shrink.map(|(plant, _)| plant).collect();
    let loses = |plant: &&Plant| {
        Response::new(plant, periods, lowest.of(plant.zone)).gain_per_mw(plant, 0.0) < 0.0
    };
    if !could_shrink.iter().any(loses) {
        return lowest;
    }
    let mut floor = no_floor();
    for plant in could_shrink {
        for t in (0..periods.count()).filter(|&t| plant.usable_share(t) > 0.0) {
            let node = formulation.balance(plant.zone, t);
            if solution.duals[node] > periods.weight[t] * plant.marginal_cost.at(t) {
                floor[node] = solution.duals[node];
            }
        }
    }
    lowest_above(floor)
}
