//! What the stores' operators know before a sampled year: its weather, and so how it would go with
//! every outage at its mean.

use super::chronology::Chronology;
use super::model::Model;
use super::stores::Reservoir;
use crate::system::{Periods, Profile};

/// A seasonal store keeps this many times what the mean year draws from it, as outages draw more.
const CAUTION: f64 = 1.3;

/// By the model's stores.
#[derive(Clone, Debug)]
pub struct Outlook {
    /// A cyclic store starts with what a mean year leaves it, which it began empty.
    pub starting_mwh: Vec<f64>,
    /// By period: the energy above its floor that the rest of the year is expected to need.
    pub reserve_mwh: Vec<Profile>,
}

impl Outlook {
    /// The outlook of `model` with `firm_mw` more in each zone.
    pub fn new(model: &Model, firm_mw: &[f64]) -> Self {
        let stores = || model.stores.iter();
        // In the mean year, seasonal stores treat all they hold as reserve, and give what they must.
        let all_or_none = |each: &Reservoir| if each.is_seasonal() { f64::INFINITY } else { 0.0 };
        let mut outlook = Self {
            starting_mwh: stores().map(|each| each.initial_mwh().unwrap_or_default()).collect(),
            reserve_mwh: stores().map(all_or_none).map(Profile::Constant).collect(),
        };
        let mut mean_year = Chronology::new(model.system);
        mean_year.draw = model.mean_draw(firm_mw);
        if stores().any(|each| each.initial_mwh().is_none()) {
            mean_year.run(model, &outlook);
            let levels = stores().zip(mean_year.final_levels());
            outlook.starting_mwh =
                levels.map(|(each, left_mwh)| each.initial_mwh().unwrap_or(*left_mwh)).collect();
        }
        if stores().any(Reservoir::is_seasonal) {
            mean_year.run(model, &outlook);
        }
        for (s, reservoir) in stores().enumerate().filter(|(_, each)| each.is_seasonal()) {
            let level_mwh = |t| mean_year.levels(t)[s];
            outlook.reserve_mwh[s] = reserve_mwh(reservoir, &model.system.periods, level_mwh);
        }
        outlook
    }
}

/// The reserve at the end of each period, from the mean year's level at the start of each.
fn reserve_mwh(
    reservoir: &Reservoir,
    periods: &Periods,
    level_mwh: impl Fn(usize) -> f64,
) -> Profile {
    let store = reservoir.store;
    let mut reserve_mwh = vec![0.0; periods.count()];
    let mut needed_mwh = 0.0f64;
    for t in (0..periods.count()).rev() {
        needed_mwh = needed_mwh.min(store.energy_mwh).max(reservoir.floor_mwh(t));
        reserve_mwh[t] = needed_mwh - reservoir.floor_mwh(t);
        let idle_mwh = reservoir.open(t, periods.hours[t], level_mwh(t), 0.0).close(store);
        let drawn_mwh = idle_mwh - level_mwh(t + 1);
        needed_mwh += drawn_mwh.max(CAUTION * drawn_mwh) - periods.hours[t] * store.inflow_mw.at(t);
    }
    Profile::Series(reserve_mwh.into())
}
