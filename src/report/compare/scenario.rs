//! The figures by which one folder of results is compared with others.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::Fault;
use crate::report::document::Entry;
use crate::report::numbers::{self, Units, grouped, hours, quantity};
use crate::stored::rows::{AuctionRow, ReliabilityRow};
use crate::stored::summaries::{AdequacySummary, YearSummary};
use crate::stored::{Kind, Part, ResultFolder, StoredRun, ranked};

/// One figure of a scenario, as a mean over its weather years.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Its name in the table of the comparison.
    pub measure: &'static str,
    /// The zone, technology or scheme that it is of; empty for the whole.
    pub subject: String,
    pub unit: String,
    pub entry: Entry,
}

#[derive(Clone, Debug)]
pub struct Scenario {
    pub name: String,
    pub title: String,
    pub currency: Option<String>,
    pub is_complete: bool,
    pub figures: Vec<Figure>,
    /// The digest of each input, and the value of each setting.
    pub grounds: BTreeMap<String, String>,
    pub changed_tables: Vec<Fault>,
}

impl Scenario {
    pub fn read(name: String, folder: &ResultFolder) -> Result<Self, Fault> {
        let mut scenario = Self {
            name,
            title: folder.title().into(),
            currency: folder.parts[0].head.currency.clone(),
            is_complete: folder.parts.iter().all(|part| part.head.complete),
            figures: Vec::new(),
            grounds: BTreeMap::new(),
            changed_tables: folder.parts.iter().flat_map(Part::changed_tables).collect(),
        };
        for part in folder.parts.iter().rev() {
            for input in &part.head.inputs {
                let is_source = part.head.source.rsplit('/').next() == Some(&input.file);
                let name = match part.kind {
                    _ if !is_source => input.file.as_str(),
                    Kind::Book => "the book of offers",
                    _ => "the study file",
                };
                scenario.grounds.insert(name.into(), input.sha256.clone());
            }
            let prefix =
                if part.kind == Kind::Adequacy { "the adequacy setting" } else { "the setting" };
            flatten(
                format!("{prefix} "),
                &part.summary::<Value>()?["settings"],
                &mut scenario.grounds,
            );
        }
        for part in &folder.parts {
            match part.kind {
                Kind::Run => scenario.add_run(&StoredRun::read(part)?),
                Kind::Book => scenario.add_book(&part.rows("auction.csv")?),
                _ => scenario.add_adequacy(&part.summary()?, &part.rows("adequacy.csv")?),
            }
        }
        Ok(scenario)
    }

    pub fn figure(&self, measure: &str, subject: &str) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.measure == measure && figure.subject == subject)
    }

    pub fn value(&self, measure: &str, subject: &str) -> Option<f64> {
        self.figure(measure, subject)?.entry.value
    }

    pub fn units(&self) -> Units {
        Units::new(self.currency.as_deref())
    }

    fn add(&mut self, measure: &'static str, subject: &str, unit: &str, entry: Entry) {
        self.figures.push(Figure { measure, subject: subject.into(), unit: unit.into(), entry });
    }

    fn add_run(&mut self, run: &StoredRun) {
        let units = self.units().sized_for(run.years().iter().map(|each| each.total_cost));
        let (money, mean) = (units.yearly.as_str(), |figure: fn(&YearSummary) -> f64| {
            run.mean(run.years().iter().map(figure))
        });
        self.add("total_cost", "", money, units.sum(mean(|each| each.total_cost)));
        self.add("lower_bound", "", money, units.sum(mean(|each| each.lower_bound)));
        self.add("gap", "", "of the cost", numbers::gap(run.gap()));
        self.add("built_mw", "", "MW", quantity(mean(|each| each.built_mw)));
        self.add("retired_mw", "", "MW", quantity(mean(|each| each.retired_mw)));
        self.add("unserved_mwh", "", "MWh/year", quantity(mean(|each| each.unserved_mwh)));
        for scheme in run.schemes() {
            self.add("loc", scheme, money, units.sum(run.total(scheme, |row| row.loc)));
            self.add(
                "revenue_shortfall",
                scheme,
                money,
                units.sum(run.total(scheme, |row| row.revenue_shortfall)),
            );
        }
        for scheme in run.designs() {
            self.add(
                "consumer_cost",
                scheme,
                money,
                units.sum(run.purchase(scheme, |row| row.consumer_cost)),
            );
        }
        for (class, mw) in ranked(run.means(run.plan.iter().map(|row| (row.class(), row.built_mw))))
        {
            self.add("built_mw", class, "MW", quantity(mw));
        }
        for (class, mw) in
            ranked(run.means(run.plan.iter().map(|row| (row.class(), row.retired_mw))))
        {
            self.add("retired_mw", class, "MW", quantity(mw));
        }
        for (zone, price) in run.means(run.zones.iter().map(|row| (&row.zone, row.mean_price))) {
            self.add("mean_price", zone, &units.per_mwh, grouped(price, 2));
        }
        let plain = run.auctions.iter().filter(|row| row.scheme == "capacity_market");
        for (zone, price) in run.means(plain.map(|row| (&row.zone, row.price))) {
            self.add("capacity_price", zone, &units.per_mw_year, grouped(price, 2));
        }
    }

    fn add_book(&mut self, auctions: &[AuctionRow]) {
        let total = |figure: fn(&AuctionRow) -> f64| quantity(auctions.iter().map(figure).sum());
        self.add("target_mw", "", "MW", total(|row| row.target_mw));
        self.add("cleared_mw", "", "MW", total(|row| row.cleared_mw));
        self.add("consumer_cost", "", "money", total(|row| row.consumer_cost));
        self.add("loc", "", "money", total(|row| row.loc));
        auctions.iter().for_each(|row| {
            self.add("capacity_price", &row.zone, "money/MW", grouped(row.price, 2))
        });
    }

    fn add_adequacy(&mut self, summary: &AdequacySummary, zones: &[ReliabilityRow]) {
        self.grounds.insert(
            "the assessed fleet".into(),
            summary.plan.as_ref().map(|plan| plan.sha256.clone()).unwrap_or_default(),
        );
        self.add("lole_hours", "", "h/year", hours(summary.lole_hours));
        self.add("eens_mwh", "", "MWh/year", quantity(summary.eens_mwh));
        self.add(
            "failing_zones",
            "",
            "zones",
            quantity(zones.iter().filter(|row| row.meets_standard == Some(false)).count() as f64),
        );
        zones
            .iter()
            .for_each(|row| self.add("lole_hours", &row.zone, "h/year", hours(row.lole_hours)));
    }
}

/// Each value of `settings` by its path. A design counts as one value.
fn flatten(key: String, settings: &Value, into: &mut BTreeMap<String, String>) {
    match settings.as_object().filter(|_| !key.contains(".designs.")) {
        None => _ = into.insert(key, settings.to_string()),
        Some(keys) => {
            let dot = if key.ends_with(' ') { "" } else { "." };
            keys.iter().for_each(|(name, value)| flatten(format!("{key}{dot}{name}"), value, into));
        }
    }
}
