//! The working data of one weather year as the named rows of a [`Run`](super::Run).

use super::{Fleet, Quantity, Schedule, Zone};
use crate::dispatch::{Dispatch, Prices};
use crate::settlement::Kind;
use crate::system::System;
use crate::tolerance;

pub fn fleets(system: &System, dispatch: &Dispatch, continuous_mw: Option<&[f64]>) -> Vec<Fleet> {
    let fleets = system.plants.iter().enumerate().map(|(i, plant)| {
        let change_mw = dispatch.capacity_mw[i] - plant.existing_mw;
        // The difference of two capacities is not quite the lumps that were added or taken.
        let change_mw = plant.unit_mw.map_or(change_mw, |unit| (change_mw / unit).round() * unit);
        Fleet {
            plant: plant.name.clone(),
            zone: system.network[plant.zone].name.clone(),
            technology: plant.technology.clone(),
            unit_mw: plant.unit_mw,
            existing_mw: plant.existing_mw,
            built_mw: change_mw.max(0.0),
            retired_mw: (-change_mw).max(0.0),
            capacity_mw: dispatch.capacity_mw[i],
            energy_mwh: system.periods.yearly(|t| dispatch.output_mw[i][t]),
            continuous_capacity_mw: continuous_mw.map(|capacity_mw| capacity_mw[i]),
        }
    });
    fleets.collect()
}

pub fn zones(
    system: &System,
    dispatch: &Dispatch,
    marginal: &Prices,
    convex_hull: Option<&Prices>,
) -> Vec<Zone> {
    let periods = &system.periods;
    let zones = system.zones().zip(&dispatch.zones).map(|((id, zone), schedule)| {
        let loses_load = |t: usize| f64::from(schedule.unserved_mw[t] > tolerance::DUST_MW);
        Zone {
            name: zone.name.clone(),
            demand_mwh: periods.yearly(|t| zone.demand_mw.at(t)),
            unserved_mwh: periods.yearly(|t| schedule.unserved_mw[t]),
            dumped_mwh: periods.yearly(|t| schedule.dumped_mw[t]),
            loss_of_load_hours: periods.yearly(loses_load),
            mean_price: periods.yearly(|t| marginal.of(id)[t]) / periods.yearly_hours(),
            marginal_prices: marginal.of(id).into(),
            convex_hull_prices: convex_hull.map(|prices| prices.of(id).into()),
        }
    });
    zones.collect()
}

pub fn schedules(system: &System, dispatch: Dispatch) -> Vec<Schedule> {
    let mut schedules = Vec::new();
    let mut add = |name: &str, kind, quantity, values| {
        schedules.push(Schedule { participant: name.into(), kind, quantity, values });
    };
    for (plant, output_mw) in system.plants.iter().zip(dispatch.output_mw) {
        add(&plant.name, Kind::of(plant), Quantity::Output, output_mw);
    }
    for (store, schedule) in system.stores.iter().zip(dispatch.stores) {
        add(&store.name, Kind::Storage, Quantity::Charge, schedule.charge_mw);
        add(&store.name, Kind::Storage, Quantity::Discharge, schedule.discharge_mw);
        add(&store.name, Kind::Storage, Quantity::Spill, schedule.spill_mw);
        add(&store.name, Kind::Storage, Quantity::Level, schedule.level_mwh);
    }
    for ((.., link), flow_mw) in system.links().zip(dispatch.flow_mw) {
        add(&link.name, Kind::Link, Quantity::Flow, flow_mw);
    }
    for ((_, zone), schedule) in system.zones().zip(dispatch.zones) {
        add(&zone.name, Kind::Demand, Quantity::Unserved, schedule.unserved_mw);
        add(&zone.name, Kind::Demand, Quantity::Dumped, schedule.dumped_mw);
    }
    schedules
}
