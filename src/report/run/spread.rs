//! The mean and spread of a figure across weather years.

use serde::Serialize;

use crate::report::chart::extent;
use crate::tolerance::rounded;
use crate::{Kind, Run};

/// A figure across the weather years.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Spread {
    pub mean: f64,
    /// Of these years themselves, not of a population that they sample.
    pub standard_deviation: f64,
    pub min: f64,
    pub max: f64,
}

impl Spread {
    /// The spread of `figure` over runs of equal weight, unless one lacks it.
    pub fn of<'a>(runs: &'a [Run], figure: impl Fn(&'a Run) -> Option<f64>) -> Option<Self> {
        let values = runs.iter().map(|run| Some((1.0, figure(run)?))).collect::<Option<Vec<_>>>();
        Some(Self::weighted(&values.filter(|values| !values.is_empty())?))
    }

    /// The spread of some values, each after its weight.
    pub fn weighted(values: &[(f64, f64)]) -> Self {
        let whole: f64 = values.iter().map(|(weight, _)| weight).sum();
        let mean_of = |figure: &dyn Fn(f64) -> f64| {
            values.iter().map(|(weight, value)| weight * figure(*value)).sum::<f64>() / whole
        };
        let (mean, (min, max)) =
            (mean_of(&|value| value), extent(values.iter().map(|(_, value)| *value)));
        let variance = if min < max { mean_of(&|value| (value - mean).powi(2)) } else { 0.0 };
        Self {
            mean: rounded(mean),
            standard_deviation: rounded(variance.sqrt()),
            min: rounded(min),
            max: rounded(max),
        }
    }
}

/// What a run builds of plants and stores.
pub fn built_mw(run: &Run) -> f64 {
    run.plan.iter().filter(|fleet| fleet.kind != Kind::Link).map(|fleet| fleet.built_mw).sum()
}

/// What it builds of links.
pub fn link_built_mw(run: &Run) -> f64 {
    run.plan.iter().filter(|fleet| fleet.kind == Kind::Link).map(|fleet| fleet.built_mw).sum()
}

/// What it retires.
pub fn retired_mw(run: &Run) -> f64 {
    run.plan.iter().map(|fleet| fleet.retired_mw).sum()
}

/// What is built and retired of plants and stores, if the rows of its plan have `capacity_mw`.
pub fn changes_mw(run: &Run, capacity_mw: impl Iterator<Item = f64>) -> (f64, f64) {
    let fleets = run.plan.iter().zip(capacity_mw).filter(|(fleet, _)| fleet.kind != Kind::Link);
    let changes = fleets.map(|(fleet, mw)| mw - fleet.existing_mw);
    changes.fold((0.0, 0.0), |(built, retired), mw| (built + mw.max(0.0), retired - mw.min(0.0)))
}

/// The emissions of all zones.
pub fn emissions_t(run: &Run) -> f64 {
    run.zones.iter().map(|zone| zone.emissions_t).sum()
}

/// The lost load of all zones.
pub fn unserved_mwh(run: &Run) -> f64 {
    run.zones.iter().map(|zone| zone.unserved_mwh).sum()
}
