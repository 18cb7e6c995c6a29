//! The description of a study that `firmcap check` prints.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use super::document::{Document, Table};
use super::numbers::{Units, counted, grouped, quantity};
use super::words::{census, listed, with_probabilities};
use crate::input::quoted;
use crate::system::{Asset, System};
use crate::{Kind, Study};

impl fmt::Display for Study {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.summary().fmt(f)
    }
}

impl Study {
    /// A description of the system.
    pub fn summary(&self) -> Document {
        let (settings, systems) = (&self.input.settings, &self.input.systems);
        let (system, units) = (&systems[0], Units::new(settings.currency.as_deref()));
        let mut document = Document::new(settings.title.as_deref().unwrap_or(self.name()));
        let facts = document.section("The study");

        let kinds = system
            .assets()
            .map(|asset| (Kind::of(asset).to_string(), asset.capacity.is_candidate()));
        let kinds: Vec<_> = kinds.collect();
        let counts =
            census(system.zones().len(), kinds.iter().map(|(kind, is_new)| (&**kind, *is_new)));
        facts.fact("System", counts);
        let parts = petgraph::algo::connected_components(&system.network);
        if parts > 1 {
            facts.fact("Network", format!("{parts} parts with no link between them"));
        }
        let lumpy =
            |asset: &Asset| !asset.capacity.is_divisible() && asset.capacity.range().is_a_choice();
        let lumpy = counted(system.assets().filter(lumpy).count(), "fleet");
        facts.fact("Choices", format!("{lumpy} can build or retire whole units"));
        let (periods, hours) =
            (counted(system.periods.count(), "period"), system.periods.yearly_hours());
        facts.fact("Time", format!("{periods}, standing for {} h of a year", quantity(hours)));
        let years: Vec<&str> =
            systems.iter().filter_map(|system| system.weather_year.as_deref()).collect();
        if !years.is_empty() {
            facts.fact(
                "Weather years",
                with_probabilities(&years, self.input.probabilities().as_deref()),
            );
        }
        for (label, value, unit) in [
            ("Lost load at", Some(settings.value_of_lost_load), &units.per_mwh),
            ("Energy cap", settings.price_cap, &units.per_mwh),
            (
                "CO2 at",
                Some(settings.co2_price).filter(|price| *price > 0.0),
                &format!("{}/t", units.money),
            ),
            ("Capacity cap", settings.capacity_price_cap, &units.per_mw_year),
        ] {
            if let Some(value) = value {
                facts.fact(label, format!("{} {unit}", quantity(value)));
            }
        }
        let designs: Vec<&str> =
            self.input.designs.iter().filter_map(|each| each.name.as_deref()).collect();
        if !designs.is_empty() {
            facts.fact("Designs", designs.join(", "));
        }
        if self.scenarios().len() > 1 {
            facts.fact("Scenarios", listed(self.scenarios().iter().map(|name| quoted(name)), 12));
        }
        let of_year = years.first().filter(|_| years.len() > 1).map(|year| format!(" in {year}"));
        document.section(format!("Zones{}", of_year.unwrap_or_default())).table(zones(system));
        if !system.plants.is_empty() || !system.stores.is_empty() {
            document.section("Technologies").table(technologies(system));
        }
        document
    }
}

fn zones(system: &System) -> Table {
    let mut table = Table::new(&[
        ("Zone", ""),
        ("Demand", "MWh/year"),
        ("Peak", "MW"),
        ("Plants", "MW"),
        ("Storage", "MW"),
        ("Imports", "MW"),
        ("Standard", "h/year"),
    ]);
    let system = system.built(&system.existing_mw());
    for (id, zone) in system.zones() {
        let stores = system.stores.iter().filter(|store| store.zone == id);
        let imports = system.links().map(|(from, to, link)| {
            f64::from(to == id) * link.forward_mw.max()
                + f64::from(from == id) * link.backward_mw.max()
        });
        let figures = [
            system.periods.yearly(|t| zone.demand_mw.at(t)),
            zone.demand_mw.max(),
            system.plants_in(id).map(|(_, plant)| plant.capacity.existing_mw).sum(),
            stores.map(|store| store.discharge_mw.max()).sum(),
            imports.sum(),
        ];
        let standard = zone.reliability_standard_hours.map_or("-".into(), quantity);
        table.row(&zone.name, figures.map(quantity).into_iter().chain([standard]));
    }
    table
}

/// The sums over the fleets and stores of one technology.
#[derive(Default)]
struct Technology {
    existing_mw: f64,
    may_retire_mw: f64,
    may_build_mw: f64,
    energy_mwh: f64,
    /// The fleets with an outage rate, and those of them that have a repair time.
    failing: usize,
    repairable: usize,
}

fn technologies(system: &System) -> Table {
    let mut sums = BTreeMap::<&str, Technology>::new();
    for plant in &system.plants {
        let name = if plant.technology.is_empty() { "(plants)" } else { &plant.technology };
        let (sum, range) = (sums.entry(name).or_default(), plant.capacity.range());
        sum.existing_mw += plant.capacity.existing_mw;
        sum.may_retire_mw += plant.capacity.existing_mw - range.least_mw;
        sum.may_build_mw += range.most_mw - plant.capacity.existing_mw;
        sum.failing += usize::from(plant.forced_outage_rate > 0.0);
        sum.repairable +=
            usize::from(plant.forced_outage_rate > 0.0 && plant.repair_hours.is_some());
    }
    for store in &system.stores {
        let name = if store.technology.is_empty() { "(storage)" } else { &store.technology };
        let sum = sums.entry(name).or_default();
        sum.existing_mw += store.capacity.existing_mw;
        sum.may_build_mw += store.capacity.range().most_mw - store.capacity.existing_mw;
        sum.energy_mwh += store.capacity.scale(0.0) * store.energy_mwh;
    }
    for (.., link) in system.links().filter(|(.., link)| link.capacity.is_candidate()) {
        sums.entry("(links)").or_default().may_build_mw += link.capacity.range().most_mw;
    }
    let mut table = Table::new(&[
        ("Technology", ""),
        ("Existing", "MW"),
        ("May retire", "MW"),
        ("May build", "MW"),
        ("Stores", "MWh"),
        ("Outage rate", "fleets"),
        ("Repair time", "fleets"),
    ]);
    for (name, sum) in sums {
        let sizes = [sum.existing_mw, sum.may_retire_mw, sum.may_build_mw, sum.energy_mwh];
        let counts = [sum.failing, sum.repairable].map(|count| grouped(count as f64, 0));
        table.row(name, sizes.map(quantity).into_iter().chain(counts));
    }
    table
}
