//! `firmcap adequacy`.

mod capacity_value;
mod command;
mod enumeration;
mod plans;
mod sharing;
mod stores;

use firmcap::{Adequacy, AdequacyOptions, Estimate};

use crate::case::Case;
use crate::random_system::System;

const PLANTS: &str = "plant,zone,capacity_mw,unit_mw,marginal_cost,forced_outage_rate,repair_hours";

pub fn options(samples: u64) -> AdequacyOptions {
    let mut options = AdequacyOptions::default();
    options.samples = Some(samples.try_into().unwrap());
    options
}

impl Case {
    pub fn assess(&self, options: &AdequacyOptions) -> Adequacy {
        self.load().adequacy(options).unwrap_or_else(|error| panic!("{error}"))
    }

    /// Plants that can fail, from rows under [`PLANTS`].
    fn plants(self, rows: &str) -> Self {
        self.table("plants", &format!("{PLANTS}\n{rows}"))
    }

    /// A table of series, from each one's name and values.
    pub fn series(self, name: &str, columns: &[(&str, &[f64])]) -> Self {
        let header: String = columns.iter().map(|(name, _)| format!(",{name}")).collect();
        let cells =
            |t: usize| columns.iter().map(|(_, c)| format!(",{}", c[t])).collect::<String>();
        let rows: String = (0..columns[0].1.len()).map(|t| format!("\n{t}{}", cells(t))).collect();
        self.table(&format!("series/{name}"), &format!("period{header}{rows}"))
    }
}

fn unserved_mwh(adequacy: &Adequacy) -> Vec<f64> {
    adequacy.zones.iter().map(|zone| zone.reliability.eens_mwh.mean).collect()
}

/// Asserts that an estimate is precise to 2%, and within four standard errors of the truth.
#[track_caller]
fn agrees(estimate: &Estimate, truth: f64) {
    let error = estimate.standard_error.unwrap();
    assert!(error <= 0.02 * truth, "{estimate:?} is too rough for {truth}");
    assert!((estimate.mean - truth).abs() <= 4.0 * error, "{estimate:?} misses {truth}");
}

/// A random system with nothing to build or retire.
fn fixed_system(seed: u64, most_periods: usize) -> System {
    let mut system = System::random(seed, most_periods);
    system.fleets.retain(|fleet| fleet.existing_mw > 0.0);
    system.fleets.iter_mut().for_each(|fleet| fleet.limit_mw = 0.0);
    system
}
