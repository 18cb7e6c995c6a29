//! The mean and spread of a figure across weather years.

use serde::Serialize;

use crate::Run;
use crate::tolerance::rounded;

/// A figure across the weather years, each of equal weight.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Spread {
    pub mean: f64,
    /// Of these years themselves, not of a population that they sample.
    pub standard_deviation: f64,
    pub min: f64,
    pub max: f64,
}

impl Spread {
    /// The spread of `figure`, unless a run lacks it.
    pub fn of<'a>(runs: &'a [Run], figure: impl Fn(&'a Run) -> Option<f64>) -> Option<Self> {
        let values: Vec<f64> = runs.iter().map(figure).collect::<Option<_>>()?;
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count;
        Some(Self {
            mean: rounded(mean),
            standard_deviation: rounded(variance.sqrt()),
            min: rounded(values.iter().copied().reduce(f64::min)?),
            max: rounded(values.iter().copied().reduce(f64::max)?),
        })
    }
}

/// What a run builds in all.
pub fn built_mw(run: &Run) -> f64 {
    run.plan.iter().map(|fleet| fleet.built_mw).sum()
}

/// What a run retires in all.
pub fn retired_mw(run: &Run) -> f64 {
    run.plan.iter().map(|fleet| fleet.retired_mw).sum()
}

/// The lost load of all zones.
pub fn unserved_mwh(run: &Run) -> f64 {
    run.zones.iter().map(|zone| zone.unserved_mwh).sum()
}
