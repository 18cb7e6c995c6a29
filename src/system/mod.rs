//! The power system of one weather year, as valid, typed data.

mod design;
mod network;
mod periods;
mod plant;
mod profile;
mod storage;
mod variants;

pub use design::{Area, Demand, MarketDesign, PriceRule, TargetRule, Tender};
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

    /// By plant: the de-rated MW that each MW is worth in the capacity market, as the inputs give it.
    pub fn credits(&self) -> Vec<f64> {
        self.plants.iter().map(|plant| if plant.eligible { plant.derating } else { 0.0 }).collect()
    }

    /// The gross cost of new entry per de-rated MW and year: the least among the candidates in
    /// `zones` that have a credit, or among all zones' if there are none.
    pub fn cost_of_entry(&self, zones: &[ZoneId], credits: &[f64]) -> Option<f64> {
        let least = |is_near: &dyn Fn(&Plant) -> bool| {
            let entrants = self.plants.iter().zip(credits).filter(|(plant, credit)| {
                matches!(plant.kind, PlantKind::Candidate { .. })
                    && **credit > 0.0
                    && is_near(plant)
            });
            entrants.map(|(plant, credit)| plant.fixed_cost / credit).reduce(f64::min)
        };
        least(&|plant| zones.contains(&plant.zone)).or_else(|| least(&|_| true))
    }

    /// The zone's own reliability standard, or else the hours of lost load that would just pay for
    /// new capacity.
    pub fn standard_hours(&self, id: ZoneId) -> Option<f64> {
        let zone = &self.network[id];
        let derived =
            || Some(self.cost_of_entry(&[id], &self.credits())? / zone.value_of_lost_load);
        zone.reliability_standard_hours.or_else(derived)
    }

    /// The fleets of one zone, each with its position in [`System::plants`].
    pub fn plants_in(&self, zone: ZoneId) -> impl Iterator<Item = (usize, &Plant)> {
        let plants = self.plants.iter().enumerate();
        plants.filter(move |(_, plant)| plant.zone == zone)
    }
}
