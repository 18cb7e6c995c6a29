//! One weather year and one fleet, laid out for sampling.

use super::outages::{Clock, Process};
use super::stores::Reservoir;
use crate::system::{Plant, Profile, System};
use crate::tolerance;

/// The number of the unit that holds a fleet's remainder, however many whole units it has.
const REMAINDER: u64 = u64::MAX;

/// A fleet's whole units, and the MW of the one that holds the rest.
pub fn units(plant: &Plant, capacity_mw: f64) -> (u64, f64) {
    let whole =
        plant.capacity.unit_mw.map_or(0.0, |mw| (capacity_mw / mw + tolerance::WHOLE_LUMP).floor());
    let remainder_mw = capacity_mw - whole * plant.capacity.unit_mw.unwrap_or(0.0);
    (whole as u64, if remainder_mw > tolerance::DUST_MW { remainder_mw } else { 0.0 })
}

/// One weather year with one fleet.
pub struct Equipped<'a> {
    studied: &'a System,
    built: System,
    capacity_mw: Vec<f64>,
}

impl<'a> Equipped<'a> {
    /// `capacity_mw` is by asset.
    pub fn new(studied: &'a System, capacity_mw: &[f64]) -> Self {
        Self { studied, built: studied.built(capacity_mw), capacity_mw: capacity_mw.into() }
    }
}

/// See the [module](self).
pub struct Model<'a> {
    /// With its stores and links [built](System::built).
    pub system: &'a System,
    /// With all its candidates, from which standards are derived.
    pub studied: &'a System,
    /// How much more a sample of this year counts than one of a year of average probability.
    pub likelihood: f64,
    /// By asset.
    pub capacity_mw: &'a [f64],
    /// By zone and period.
    pub demand_mw: Vec<Vec<f64>>,
    /// In the order of their names, which settles ties between them.
    pub stores: Vec<Reservoir<'a>>,
    /// By zone and period, with no unit out.
    full_supply_mw: Vec<Vec<f64>>,
    /// The plants and the links that can fail, by their positions.
    plants: Vec<(usize, Process)>,
    links: Vec<(usize, Process)>,
    clock: Clock,
}

/// What is available in one sampled year.
#[derive(Clone, Debug, Default)]
pub struct Draw {
    /// By zone and period.
    pub supply_mw: Vec<Vec<f64>>,
    /// The position of each link that can fail, and whether it is out in each period.
    pub links_out: Vec<(usize, Vec<bool>)>,
}

impl<'a> Model<'a> {
    /// The model of each weather year. Whatever can fail has a repair time.
    pub fn all(years: &'a [Equipped<'a>], seed: u64) -> Vec<Self> {
        let probability = |year: &Equipped| year.built.probability;
        let are_alike = years.iter().all(|year| probability(year) == probability(&years[0]));
        let models = years.iter().map(|year| {
            Self::new(
                year,
                if are_alike { 1.0 } else { probability(year) * years.len() as f64 },
                seed,
            )
        });
        models.collect()
    }

    fn new(equipped: &'a Equipped<'a>, likelihood: f64, seed: u64) -> Self {
        let Equipped { studied, built: system, capacity_mw } = equipped;
        let periods = &system.periods;
        let year = system.weather_year.as_deref().unwrap_or_default();
        let process = |kind, name: &str, rate: f64, repair_hours: Option<f64>| {
            Some(Process::new(seed, &[year, kind, name], rate, repair_hours?))
                .filter(|_| rate > 0.0)
        };
        let plants = system.plants.iter().enumerate().filter(|(i, _)| capacity_mw[*i] > 0.0);
        let plants = plants.filter_map(|(i, plant)| {
            Some((i, process("plant", &plant.name, plant.forced_outage_rate, plant.repair_hours)?))
        });
        let links = system.links().enumerate().filter_map(|(i, (.., link))| {
            Some((i, process("link", &link.name, link.forced_outage_rate, link.repair_hours)?))
        });
        let stores = system.stores.iter().enumerate();
        let mut stores: Vec<_> =
            stores.map(|(i, store)| Reservoir::new(i, store, periods)).collect();
        stores.sort_by_key(|reservoir| &reservoir.store.name);
        let by_period = |profile: &Profile| (0..periods.count()).map(|t| profile.at(t)).collect();
        Self {
            system,
            studied,
            likelihood,
            capacity_mw,
            demand_mw: system.zones().map(|(_, zone)| by_period(&zone.demand_mw)).collect(),
            stores,
            full_supply_mw: supply_mw(system, capacity_mw, |plant, t| plant.availability.at(t)),
            plants: plants.collect(),
            links: links.collect(),
            clock: Clock::new(periods),
        }
    }

    /// Whether two samples can differ.
    pub fn is_random(&self) -> bool {
        self.plants.iter().chain(&self.links).any(|(_, process)| process.is_random())
    }

    /// Fills `draw` with the outages of `sample`, and with `firm_mw` more in each zone.
    pub fn draw(&self, sample: u64, firm_mw: &[f64], draw: &mut Draw) {
        draw.supply_mw.clone_from(&self.full_supply_mw);
        for (i, process) in &self.plants {
            let plant = &self.system.plants[*i];
            let supply_mw = &mut draw.supply_mw[plant.zone.index()];
            let (whole, remainder_mw) = units(plant, self.capacity_mw[*i]);
            let whole = (0..whole).map(|unit| (unit, plant.capacity.unit_mw.unwrap_or_default()));
            for (unit, mw) in whole.chain((remainder_mw > 0.0).then_some((REMAINDER, remainder_mw)))
            {
                process.outages(unit, sample, &self.clock, |span| match &plant.availability {
                    Profile::Constant(share) => {
                        supply_mw[span].iter_mut().for_each(|left| *left -= mw * share);
                    }
                    Profile::Series(shares) => {
                        let each = supply_mw[span.clone()].iter_mut().zip(&shares[span]);
                        each.for_each(|(left, share)| *left -= mw * share);
                    }
                });
            }
        }
        draw.links_out.resize(self.links.len(), Default::default());
        for ((i, process), (link, is_out)) in self.links.iter().zip(&mut draw.links_out) {
            *link = *i;
            is_out.clear();
            is_out.resize(self.system.periods.count(), false);
            process.outages(0, sample, &self.clock, |span| is_out[span].fill(true));
        }
        draw.add_firm(firm_mw);
    }

    /// A year in which every fleet gives its mean, and no link fails.
    pub fn mean_draw(&self, firm_mw: &[f64]) -> Draw {
        let supply_mw = supply_mw(self.system, self.capacity_mw, Plant::usable_share);
        let mut draw = Draw { supply_mw, links_out: Vec::new() };
        draw.add_firm(firm_mw);
        draw
    }
}

impl Draw {
    /// No more can be taken away than is there.
    fn add_firm(&mut self, firm_mw: &[f64]) {
        for (supply_mw, firm_mw) in self.supply_mw.iter_mut().zip(firm_mw) {
            if *firm_mw != 0.0 {
                supply_mw.iter_mut().for_each(|mw| *mw = (*mw + firm_mw).max(0.0));
            }
        }
    }
}

fn supply_mw(
    system: &System,
    capacity_mw: &[f64],
    share: impl Fn(&Plant, usize) -> f64,
) -> Vec<Vec<f64>> {
    let mut supply_mw = vec![vec![0.0; system.periods.count()]; system.zones().len()];
    for (plant, capacity_mw) in system.plants.iter().zip(capacity_mw) {
        let sums = supply_mw[plant.zone.index()].iter_mut().enumerate();
        sums.for_each(|(t, sum)| *sum += capacity_mw * share(plant, t));
    }
    supply_mw
}
