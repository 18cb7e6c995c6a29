//! Other systems that are made from a study's own.

use super::{Boundary, Network, Plant, PlantKind, Store, System, ZoneId};

impl System {
    /// One zone, with every link cut. Its plants keep their order.
    pub fn island(&self, id: ZoneId) -> Self {
        let mut network = Network::new();
        let zone = network.add_node(self.network[id].clone());
        let stores = self.stores.iter().filter(|store| store.zone == id);
        Self {
            weather_year: self.weather_year.clone(),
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
        for link in system.network.edge_weights_mut() {
            link.forward_mw.scale(copies);
            link.backward_mw.scale(copies);
        }
        for plant in &mut system.plants {
            // What is left over from each copy's lumps does not add up to further ones.
            let range = plant.capacity_range();
            let choice_mw = copies * (range.most_mw - range.least_mw);
            plant.kind = match plant.kind {
                PlantKind::Existing { .. } => PlantKind::Existing { room_mw: choice_mw },
                PlantKind::Candidate { .. } => PlantKind::Candidate { max_build_mw: choice_mw },
            };
            plant.existing_mw *= copies;
            plant.must_run_mw.scale(copies);
        }
        for store in &mut system.stores {
            for mw in [&mut store.discharge_mw, &mut store.charge_mw, &mut store.inflow_mw] {
                mw.scale(copies);
            }
            store.energy_mwh *= copies;
            if let Boundary::Given { initial_mwh, final_mwh, tail_initial_mwh } =
                &mut store.boundary
            {
                [initial_mwh, final_mwh]
                    .into_iter()
                    .chain(tail_initial_mwh)
                    .for_each(|mwh| *mwh *= copies);
            }
        }
        system
    }
}
