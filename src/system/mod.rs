//! The power system of one weather year, as valid, typed data.

mod network;
mod periods;
mod plant;
mod profile;
mod storage;

pub use network::{Link, Network, Zone, ZoneId};
pub use periods::Periods;
pub use plant::{CapacityRange, Plant, PlantKind};
pub use profile::Profile;
pub use storage::{Boundary, Store};

/// Everything that the plan of one weather year depends on.
#[derive(Clone, Debug)]
pub struct System {
    /// The name of the weather year, if the study has any.
    pub weather_year: Option<String>,
    pub periods: Periods,
    pub network: Network,
    /// Existing fleets, then candidates.
    pub plants: Vec<Plant>,
    pub stores: Vec<Store>,
}

impl System {
    /// The zones, in the order of their table.
    pub fn zones(&self) -> impl ExactSizeIterator<Item = (ZoneId, &Zone)> {
        self.network.node_indices().map(|id| (id, &self.network[id]))
    }

    /// The links, each with the zones that it runs from and to, in the order of their table.
    pub fn links(&self) -> impl ExactSizeIterator<Item = (ZoneId, ZoneId, &Link)> {
        let edges = self.network.raw_edges().iter();
        edges.map(|edge| (edge.source(), edge.target(), &edge.weight))
    }

    /// The number of values in a dispatch: a measure of the memory that the system takes to solve.
    pub fn scheduled_values(&self) -> usize {
        let (zones, links) = (self.network.node_count(), self.network.edge_count());
        self.periods.count() * (self.plants.len() + 4 * self.stores.len() + 2 * (zones + links))
    }

    /// The gross cost of new entry per de-rated MW and year: the least among the zone's eligible
    /// candidates, or among all zones' if it has none.
    pub fn cost_of_entry(&self, zone: ZoneId) -> Option<f64> {
        let least = |is_near: &dyn Fn(&Plant) -> bool| {
            let entrants = self.plants.iter().filter(|plant| {
                let is_candidate = matches!(plant.kind, PlantKind::Candidate { .. });
                is_candidate && plant.capacity_credit() > 0.0 && is_near(plant)
            });
            entrants.map(|plant| plant.fixed_cost / plant.derating).reduce(f64::min)
        };
        least(&|plant| plant.zone == zone).or_else(|| least(&|_| true))
    }

    /// The fleets of one zone, each with its position in [`System::plants`].
    pub fn plants_in(&self, zone: ZoneId) -> impl Iterator<Item = (usize, &Plant)> {
        let plants = self.plants.iter().enumerate();
        plants.filter(move |(_, plant)| plant.zone == zone)
    }
}
