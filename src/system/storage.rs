//! Batteries, reservoirs and pumped storage.

use super::{Periods, Profile, ZoneId};

/// Anything that holds energy from one period to the next.
#[derive(Clone, Debug)]
pub struct Store {
    pub name: String,
    pub zone: ZoneId,
    pub technology: String,
    pub discharge_mw: Profile,
    pub charge_mw: Profile,
    pub energy_mwh: f64,
    /// Round trip, lost on charging.
    pub efficiency: f64,
    pub boundary: Boundary,
    pub inflow_mw: Profile,
    /// Money per MWh.
    pub spill_cost: f64,
}

/// What holds at the start and at the end of the horizon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    /// The level ends where it began, wherever that is best.
    Cyclic,
    /// The level starts at a given value and ends at or above another.
    Given {
        initial_mwh: f64,
        final_mwh: f64,
        /// What the lower basin starts with; `None` if it never runs dry.
        tail_initial_mwh: Option<f64>,
    },
}

impl Store {
    /// Its technology or, if it has none, its name: what its de-rating factor is filed under.
    pub fn class(&self) -> &str {
        if self.technology.is_empty() { &self.name } else { &self.technology }
    }

    /// The least and the greatest level at the end of each period.
    ///
    /// A lower basin that cannot go below zero caps the level at
    /// `initial + tail_initial + the inflow so far`.
    pub fn level_limits(&self, periods: &Periods) -> Vec<(f64, f64)> {
        let mut limits = vec![(0.0, self.energy_mwh); periods.count()];
        if let Boundary::Given { initial_mwh, final_mwh, tail_initial_mwh } = self.boundary {
            let mut water_mwh = initial_mwh + tail_initial_mwh.unwrap_or(f64::INFINITY);
            for (t, (_, most)) in limits.iter_mut().enumerate() {
                water_mwh += periods.hours[t] * self.inflow_mw.at(t);
                *most = most.min(water_mwh);
            }
            if let Some((least, most)) = limits.last_mut() {
                *least = final_mwh.min(*most);
            }
        }
        limits
    }

    /// How far below its final level the store ends if it keeps all inflow and charges at
    /// `charging` (from 0 to 1) of its limit throughout.
    pub fn final_shortfall_mwh(&self, periods: &Periods, charging: f64) -> f64 {
        let Boundary::Given { initial_mwh, final_mwh, .. } = self.boundary else { return 0.0 };
        let limits = self.level_limits(periods).into_iter().enumerate();
        let highest_mwh = limits.fold(initial_mwh, |level, (t, (_, most))| {
            let gain_mw = self.inflow_mw.at(t) + charging * self.efficiency * self.charge_mw.at(t);
            (level + periods.hours[t] * gain_mw).min(most)
        });
        (final_mwh - highest_mwh).max(0.0)
    }
}
