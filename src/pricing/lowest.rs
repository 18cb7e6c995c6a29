//! The lowest prices that support a solution.

use crate::dispatch::{Dispatch, Formulation, Prices, Response};
use crate::solver::{Solution, lowest_duals};
use crate::system::{Asset, Capacity, Role};
use crate::tolerance::DUST_MW;

/// Optimal duals of a solution in which some capacity `is_a_choice`.
///
/// They are the lowest at fixed capacity if nobody would then choose another. Otherwise the
/// solver's duals are kept wherever that choice rests on them, and the rest are the lowest that go
/// with them.
pub fn prices(
    formulation: &Formulation,
    solution: &Solution,
    dispatch: &Dispatch,
    is_a_choice: fn(&Capacity) -> bool,
) -> Prices {
    let (system, programme) = (formulation.system, &formulation.programme);
    let choosers = system.assets().zip(dispatch.capacity_mw.iter().copied());
    let mut choosers: Vec<(Asset, f64)> = choosers
        .filter(|(asset, _)| is_a_choice(asset.capacity) && asset.capacity.range().is_a_choice())
        .collect();
    // Lower prices make no fleet want to grow, but a store or link gains by what it buys cheaper.
    let is_a_fleet = |asset: &Asset| matches!(asset.role, Role::Plant(_));
    choosers.retain(|(asset, mw)| {
        !is_a_fleet(asset) || *mw > asset.capacity.range().least_mw + DUST_MW
    });
    let mut floor = vec![f64::NEG_INFINITY; solution.duals.len()];
    loop {
        let lowest = formulation.prices(&lowest_duals(programme, solution, floor.clone()));
        let would_move = |&mut (asset, mw): &mut (Asset, f64)| {
            let response = Response::new(system, asset, &lowest);
            let best_mw = response.best_mw(asset.capacity, asset.capacity.range(), 0.0);
            best_mw.is_some_and(|best_mw| (best_mw - mw).abs() > DUST_MW)
        };
        let mut moving: Vec<_> = choosers.extract_if(.., would_move).collect();
        if moving.is_empty() {
            return lowest;
        } else if moving.iter().any(|(asset, _)| is_a_fleet(asset)) {
            moving.extend(choosers.extract_if(.., |(asset, _)| is_a_fleet(asset)));
        }
        for (asset, _) in moving {
            for node in relied_on(formulation, solution, asset.role) {
                floor[node] = solution.duals[node];
            }
        }
    }
}

/// The balances whose duals in `solution` make an asset's margin what it is.
fn relied_on(formulation: &Formulation, solution: &Solution, role: Role) -> Vec<usize> {
    let (system, periods) = (formulation.system, 0..formulation.system.periods.count());
    let all = |zone| periods.clone().map(move |t| formulation.balance(zone, t));
    match role {
        Role::Plant(i) => {
            let plant = &system.plants[i];
            let earns = |&(t, node): &(usize, usize)| {
                plant.usable_share(t) > 0.0
                    && solution.duals[node] > system.periods.weight[t] * plant.marginal_cost.at(t)
            };
            all(plant.zone).enumerate().filter(earns).map(|(_, node)| node).collect()
        }
        Role::Store(i) => all(system.stores[i].zone).collect(),
        Role::Link(i) => {
            let (from, to, _) = system.link(i);
            all(from).chain(all(to)).collect()
        }
    }
}
