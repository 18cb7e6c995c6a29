//! Other systems that are made from a study's own.

use super::{Capacity, Choice, Network, Plant, Store, System, ZoneId};

impl System {
    /// One zone, with every link cut. Its fleets and stores keep their order.
    pub fn island(&self, id: ZoneId) -> Self {
        let mut network = Network::new();
        let zone = network.add_node(self.network[id].clone());
        let stores = self.stores.iter().filter(|store| store.zone == id);
        Self {
            weather_year: self.weather_year.clone(),
            probability: self.probability,
            periods: self.periods.clone(),
            network,
            plants: self.plants_in(id).map(|(_, plant)| Plant { zone, ..plant.clone() }).collect(),
            stores: stores.map(|store| Store { zone, ..store.clone() }).collect(),
        }
    }

    /// So many `copies` of every demand, fleet, store and link in one market. Lumps keep their size.
    pub fn replicated(&self, copies: f64) -> Self {
        let mut system = self.clone();
        system.network.node_weights_mut().for_each(|zone| zone.demand_mw.scale(copies));
        system.scale_limits(|_, capacity| if capacity.is_candidate() { 1.0 } else { copies });
        system.plants.iter_mut().for_each(|plant| plant.must_run_mw.scale(copies));
        for capacity in system.capacities_mut() {
            // What is left over from each copy's lumps does not add up to further ones.
            let range = capacity.range();
            let choice_mw = copies * (range.most_mw - range.least_mw);
            capacity.choice = match capacity.choice {
                Choice::Existing { .. } => Choice::Existing { room_mw: choice_mw },
                Choice::Candidate { .. } => Choice::Candidate { max_build_mw: choice_mw },
            };
            capacity.existing_mw *= copies;
        }
        system
    }

    /// The system in which every candidate store and link is given, at its size in `capacity_mw`.
    pub fn built(&self, capacity_mw: &[f64]) -> Self {
        let mut system = self.clone();
        system.scale_limits(|index, capacity| capacity.scale(capacity_mw[index]));
        for (capacity, &mw) in system.capacities_mut().zip(capacity_mw).skip(self.plants.len()) {
            let choice = Choice::Existing { room_mw: 0.0 };
            *capacity = Capacity { choice, existing_mw: mw, fixed_cost: 0.0, ..*capacity };
        }
        system
    }

    /// Multiplies the limits of each store and link by the `factor` of its position among the assets.
    fn scale_limits(&mut self, factor: impl Fn(usize, &Capacity) -> f64) {
        let mut indices = self.plants.len()..;
        for (store, index) in self.stores.iter_mut().zip(&mut indices) {
            store.scale(factor(index, &store.capacity));
        }
        for (link, index) in self.network.edge_weights_mut().zip(indices) {
            link.scale(factor(index, &link.capacity));
        }
    }
}
