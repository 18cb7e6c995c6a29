//! Each participant of a study on its own, as the rules for any market take it. A good is energy in
//! one zone and period, counted in MWh a year.

use super::{Dispatch, demand, link, plant, storage};
use crate::solver::polytope::summed;
use crate::solver::{Builder, Polytope, Position};
use crate::system::{Asset, CapacityRange, Role, System, ZoneId};

fn good(system: &System, zone: ZoneId, t: usize) -> usize {
    zone.index() * system.periods.count() + t
}

/// A supply in MW by period, as amounts of goods.
fn supply(system: &System, zone: ZoneId, mw: impl Fn(usize) -> f64) -> Vec<(usize, f64)> {
    let periods = &system.periods;
    let yearly = |t| (good(system, zone, t), periods.hours[t] * periods.weight[t] * mw(t));
    summed((0..periods.count()).map(yearly))
}

/// What the assets, and then the zones' consumers, supply and pay under `dispatch`.
pub fn held(system: &System, dispatch: &Dispatch) -> Vec<Position> {
    let assets = system.assets().map(|asset| match asset.role {
        Role::Plant(i) => {
            (0.0, supply(system, system.plants[i].zone, |t| dispatch.output_mw[i][t]))
        }
        Role::Store(i) => {
            let own = &dispatch.stores[i];
            (0.0, supply(system, system.stores[i].zone, |t| own.discharge_mw[t] - own.charge_mw[t]))
        }
        Role::Link(i) => {
            let ((from, to, _), flow_mw) = (system.link(i), &dispatch.flow_mw[i]);
            let ends = [supply(system, from, |t| -flow_mw[t]), supply(system, to, |t| flow_mw[t])];
            (0.0, summed(ends.concat()))
        }
    });
    let zones = system.zones().zip(&dispatch.zones).map(|((id, zone), own)| {
        (demand::full_value(zone, &system.periods), supply(system, id, |t| -own.taken_mw(zone, t)))
    });
    let everyone = assets.chain(zones).zip(dispatch.costs(system));
    everyone
        .map(|((value, supply), cost)| Position {
            cost: cost - value,
            supply,
            switches: Vec::new(),
        })
        .collect()
}

/// All that an asset can do with a capacity within `range`.
pub fn of_asset(system: &System, asset: Asset, range: CapacityRange) -> Polytope {
    let (periods, capacity) = (&system.periods, asset.capacity);
    let mut builder = Builder::new(&periods.hours, &periods.weight, periods.spans());
    let nodes = (builder.node(|_| 0.0), builder.node(|_| 0.0));
    let zones = match asset.role {
        Role::Plant(i) => {
            plant::Handle::add(&mut builder, vec![&system.plants[i]], nodes.0, periods);
            [system.plants[i].zone; 2]
        }
        Role::Store(i) => {
            storage::Handle::add(&mut builder, &system.stores[i], nodes.0, periods);
            [system.stores[i].zone; 2]
        }
        Role::Link(i) => {
            let (from, to, line) = system.link(i);
            link::Handle::add(&mut builder, line, nodes, periods);
            [from, to]
        }
    };
    builder.constant(capacity.fixed_cost * capacity.existing_mw);
    let units = |mw: f64| (mw - capacity.existing_mw) / capacity.step_mw();
    let traded = |t, node: usize| Some((good(system, *zones.get(node)?, t), periods.weight[t]));
    builder.finish().polytope((units(range.least_mw), units(range.most_mw)), traded)
}

/// All that a zone's consumers would do at prices of zero or more: take any part of their demand.
pub fn of_demand(system: &System, id: ZoneId) -> Polytope {
    let (zone, mut polytope) = (&system.network[id], Polytope::default());
    for (good, mwh) in supply(system, id, |t| zone.demand_mw.at(t)) {
        match mwh > 0.0 {
            true => _ = polytope.column(-zone.value_of_lost_load, (0.0, mwh), vec![(good, -1.0)]),
            false => _ = polytope.column(0.0, (-mwh, -mwh), vec![(good, 1.0)]),
        }
    }
    polytope
}
