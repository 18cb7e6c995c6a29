//! A system as a [`FlowProgramme`], and a solution of that as a dispatch and prices.

use super::{Dispatch, Flows, Prices, demand, link, plant, storage};
use crate::solver::{Bounds, Builder, FlowProgramme, Solution};
use crate::system::{Asset, Capacity, CapacityRange, System, ZoneId};
use crate::tolerance;

/// The programme of a system, and where each asset is in it.
pub struct Formulation<'a> {
    pub system: &'a System,
    pub programme: FlowProgramme,
    zones: Vec<demand::Handle>,
    links: Vec<link::Handle>,
    plants: Vec<plant::Handle>,
    stores: Vec<storage::Handle>,
}

impl<'a> Formulation<'a> {
    /// The least-cost programme of `system`.
    pub fn new(system: &'a System) -> Self {
        Self::extended(system, |_, _| {})
    }

    /// The same, with whatever `extend` adds to the stores.
    pub(super) fn extended(
        system: &'a System,
        extend: impl FnOnce(&mut Builder<'a>, &[storage::Handle]),
    ) -> Self {
        let periods = &system.periods;
        let mut builder = Builder::new(&periods.hours, &periods.weight, periods.spans());
        let zones =
            system.zones().map(|(_, zone)| demand::Handle::add(&mut builder, zone, periods));
        let zones: Vec<_> = zones.collect();
        let node = |zone: ZoneId| zones[zone.index()].node;
        let mut plants = vec![plant::Handle::default(); system.plants.len()];
        for (zone, _) in system.zones() {
            plant::add_zone(&mut builder, system, (zone, node(zone)), &mut plants);
        }
        let links = system.links().map(|(from, to, link)| {
            link::Handle::add(&mut builder, link, (node(from), node(to)), periods)
        });
        let links = links.collect();
        let stores = system.stores.iter();
        let stores = stores
            .map(|store| storage::Handle::add(&mut builder, store, node(store.zone), periods));
        let stores: Vec<_> = stores.collect();
        extend(&mut builder, &stores);
        Self { system, programme: builder.finish(), zones, links, plants, stores }
    }

    /// The bounds on the investments that keep each capacity within `range`.
    pub fn bounds(&self, range: impl Fn(&Capacity) -> CapacityRange) -> Vec<Bounds> {
        self.bounds_within(self.system.assets().map(|asset| range(asset.capacity)))
    }

    /// The bounds that hold each asset at its capacity in `capacity_mw`.
    pub fn bounds_at(&self, capacity_mw: &[f64]) -> Vec<Bounds> {
        self.bounds_within(capacity_mw.iter().map(|&mw| CapacityRange::at(mw)))
    }

    fn bounds_within(&self, ranges: impl Iterator<Item = CapacityRange>) -> Vec<Bounds> {
        let mut bounds = vec![Bounds::at(0.0); self.programme.investments.len()];
        for ((Asset { capacity, .. }, investment), range) in self.investments().zip(ranges) {
            let units = |capacity_mw: f64| {
                let units = (capacity_mw - capacity.existing_mw) / capacity.step_mw();
                let is_whole = (units - units.round()).abs()
                    <= tolerance::WHOLE_LUMP + 16.0 * f64::EPSILON * units.abs();
                if is_whole { units.round() } else { units }
            };
            if let Some(investment) = investment {
                let CapacityRange { least_mw, most_mw } = range;
                bounds[investment] = Bounds { least: units(least_mw), most: units(most_mw) };
            }
        }
        bounds
    }

    /// Each asset, with the position of its investment if it has a choice.
    pub fn investments(&self) -> impl Iterator<Item = (Asset<'a>, Option<usize>)> {
        let plants = self.plants.iter().map(|handle| handle.investment);
        let stores = self.stores.iter().map(|handle| handle.investment);
        let links = self.links.iter().map(|handle| handle.investment);
        self.system.assets().zip(plants.chain(stores).chain(links))
    }

    /// The capacities and schedules of a solution.
    pub fn dispatch(&self, solution: &Solution) -> Dispatch {
        let flows = Flows { programme: &self.programme, values: &solution.flows };
        let capacities = self.investments().map(|(Asset { capacity, .. }, investment)| {
            let units = investment.map_or(0.0, |investment| solution.investments[investment]);
            let capacity_mw = capacity.existing_mw + units * capacity.step_mw();
            if capacity_mw > tolerance::ROUNDING * capacity.existing_mw { capacity_mw } else { 0.0 }
        });
        let capacity_mw: Vec<f64> = capacities.collect();
        Dispatch {
            output_mw: plant::read(self.system, &self.plants, &capacity_mw, flows),
            capacity_mw,
            flow_mw: self.links.iter().map(|handle| handle.read(flows)).collect(),
            stores: self.stores.iter().map(|handle| handle.read(flows)).collect(),
            zones: self.zones.iter().map(|handle| handle.read(flows)).collect(),
        }
    }

    /// The position among all nodes of a zone's balance in period `t`.
    pub fn balance(&self, zone: ZoneId, t: usize) -> usize {
        self.programme.node_at(t, self.zones[zone.index()].node)
    }

    /// The duals of the zonal balances as prices per MWh.
    pub fn prices(&self, duals: &[f64]) -> Prices {
        let of_zone = |(zone, _)| {
            let weights = self.programme.weight.iter().enumerate();
            weights.map(|(t, weight)| (duals[self.balance(zone, t)] / weight).max(0.0)).collect()
        };
        Prices(self.system.zones().map(of_zone).collect())
    }
}
