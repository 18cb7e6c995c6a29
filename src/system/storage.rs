//! Batteries, reservoirs and pumped storage.

use super::{Capacity, Periods, Profile, ZoneId};

/// Anything that holds energy from one period to the next.
#[derive(Clone, Debug)]
pub struct Store {
    pub name: String,
    pub zone: ZoneId,
    pub technology: String,
    pub capacity: Capacity,
    /// For a candidate, this and the next two are those of one MW. It is cyclic, and has no inflow.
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
    /// A cyclic store with no inflow.
    pub fn closed(name: String, zone: ZoneId, capacity: Capacity) -> Self {
        Self {
            name,
            zone,
            technology: String::new(),
            capacity,
            discharge_mw: Profile::Constant(0.0),
            charge_mw: Profile::Constant(0.0),
            energy_mwh: 0.0,
            efficiency: 1.0,
            boundary: Boundary::Cyclic,
            inflow_mw: Profile::Constant(0.0),
            spill_cost: 0.0,
        }
    }

    /// Multiplies its limits, its inflow and its levels by `factor`.
    pub fn scale(&mut self, factor: f64) {
        for mw in [&mut self.discharge_mw, &mut self.charge_mw, &mut self.inflow_mw] {
            mw.scale(factor);
        }
        self.energy_mwh *= factor;
        if let Boundary::Given { initial_mwh, final_mwh, tail_initial_mwh } = &mut self.boundary {
            [initial_mwh, final_mwh]
                .into_iter()
                .chain(tail_initial_mwh)
                .for_each(|mwh| *mwh *= factor);
        }
    }

    /// The least and the greatest level at the end of each period.
    ///
    /// A lower basin that cannot go below zero caps the level at
    /// `initial + tail_initial + the inflow so far`.
    pub fn level_limits(&self, periods: &Periods) -> Vec<(f64, f64)> {
        let mut limits = vec![(0.0, self.energy_mwh); periods.count()];
        let Boundary::Given { initial_mwh, final_mwh, tail_initial_mwh } = self.boundary else {
            return limits;
        };
        for span in periods.spans() {
            let mut water_mwh = initial_mwh + tail_initial_mwh.unwrap_or(f64::INFINITY);
            for t in span.clone() {
                water_mwh += periods.hours[t] * self.inflow_mw.at(t);
                limits[t].1 = limits[t].1.min(water_mwh);
            }
            if let Some((least, most)) = limits[span].last_mut() {
                *least = final_mwh.min(*most);
            }
        }
        limits
    }

    /// How far below its final level the store ends one weather year if it keeps all inflow and charges at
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
