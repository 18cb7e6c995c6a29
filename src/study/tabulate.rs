//! The working data of one weather year as the named rows of a [`Run`](super::Run).

use super::{Fleet, Interconnection, Quantity, Schedule, Zone};
use crate::dispatch::plant::Response;
use crate::dispatch::{Dispatch, Prices, link};
use crate::settlement::Kind;
use crate::system::System;
use crate::tolerance;

/// The energy prices of a plan.
#[derive(Clone, Debug)]
pub struct EnergyPrices {
    /// Cut at the cap.
    pub marginal: Prices,
    /// Before the cap, if it cuts any.
    pub uncapped: Option<Prices>,
    pub convex_hull: Option<Prices>,
}

impl EnergyPrices {
    /// The marginal prices before the cap, whether it cuts any or not.
    pub fn before_cap(&self) -> &Prices {
        self.uncapped.as_ref().unwrap_or(&self.marginal)
    }
}

pub fn durations(system: &System) -> Vec<(f64, f64)> {
    system.periods.hours.iter().copied().zip(system.periods.weight.iter().copied()).collect()
}

pub fn links(system: &System, dispatch: &Dispatch, prices: &EnergyPrices) -> Vec<Interconnection> {
    let (periods, prices) = (&system.periods, prices.before_cap());
    let links =
        system.links().zip(&dispatch.flow_mw).map(|((from, to, line), flow_mw)| Interconnection {
            name: line.name.clone(),
            from: system.network[from].name.clone(),
            to: system.network[to].name.clone(),
            capacity_mw: line.forward_mw.max().max(line.backward_mw.max()),
            mean_flow_mw: periods.yearly(|t| flow_mw[t]) / periods.yearly_hours(),
            congested_hours: link::congested_hours(line, periods, prices.of(from), prices.of(to)),
        });
    links.collect()
}

pub fn fleets(
    system: &System,
    dispatch: &Dispatch,
    prices: &EnergyPrices,
    continuous_mw: Option<&[f64]>,
) -> Vec<Fleet> {
    let fleets = system.plants.iter().enumerate().map(|(i, plant)| {
        let margin =
            |prices: &Prices| Response::new(plant, &system.periods, prices.of(plant.zone)).margin;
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
            range: plant.capacity_range(),
            fixed_cost: plant.fixed_cost,
            margin: margin(&prices.marginal),
            uncapped_margin: prices.uncapped.as_ref().map(margin),
            convex_hull_margin: prices.convex_hull.as_ref().map(margin),
        }
    });
    fleets.collect()
}

pub fn zones(system: &System, dispatch: &Dispatch, prices: &EnergyPrices) -> Vec<Zone> {
    let EnergyPrices { marginal, uncapped, convex_hull } = prices;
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
            convex_hull_prices: convex_hull.as_ref().map(|prices| prices.of(id).into()),
            uncapped_prices: uncapped.as_ref().map(|prices| prices.of(id).into()),
            peak_mw: zone.demand_mw.max(),
            value_of_lost_load: zone.value_of_lost_load,
            position: zone.position,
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
