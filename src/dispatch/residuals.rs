//! Checks a dispatch against the system itself, without the solver or its programme.

use super::{Dispatch, demand, link, plant, storage};
use crate::system::{System, ZoneId};
use crate::tolerance;

/// How far a dispatch is from meeting its constraints.
#[derive(Clone, Debug, Default)]
pub struct Residuals {
    /// In MW or MWh: the most by which any constraint is missed.
    pub largest: f64,
    /// The first constraint that is missed by more than the tolerance, and its period.
    pub violation: Option<(String, usize)>,
}

impl Residuals {
    /// The residuals of every limit and balance.
    pub fn of(system: &System, dispatch: &Dispatch) -> Self {
        let (mut residuals, system) = (Self::default(), &system.built(&dispatch.capacity_mw));
        let periods = &system.periods;
        let mut supply_mw = vec![vec![0.0; periods.count()]; system.zones().len()];
        let mut supply = |zone: ZoneId, sign: f64, power_mw: &[f64]| {
            let sums = supply_mw[zone.index()].iter_mut().zip(power_mw);
            sums.for_each(|(sum, power_mw)| *sum += sign * power_mw);
        };
        for (i, fleet) in system.plants.iter().enumerate() {
            plant::check(fleet, dispatch.capacity_mw[i], &dispatch.output_mw[i], &mut residuals);
            supply(fleet.zone, 1.0, &dispatch.output_mw[i]);
        }
        for (store, schedule) in system.stores.iter().zip(&dispatch.stores) {
            storage::check(store, periods, schedule, &mut residuals);
            supply(store.zone, 1.0, &schedule.discharge_mw);
            supply(store.zone, -1.0, &schedule.charge_mw);
        }
        for ((from, to, line), flow_mw) in system.links().zip(&dispatch.flow_mw) {
            link::check(line, flow_mw, &mut residuals);
            supply(from, -1.0, flow_mw);
            supply(to, 1.0, flow_mw);
        }
        for (((_, zone), schedule), supply_mw) in system.zones().zip(&dispatch.zones).zip(supply_mw)
        {
            demand::check(zone, schedule, &supply_mw, &mut residuals);
        }
        residuals
    }

    /// As [`Residuals::of`], for a dispatch that also has to be clean.
    pub fn of_clean(system: &System, dispatch: &Dispatch) -> Self {
        let mut residuals = Self::of(system, dispatch);
        for (store, schedule) in system.stores.iter().zip(&dispatch.stores) {
            storage::check_clean(store, &system.periods, schedule, &mut residuals);
        }
        residuals
    }

    /// Notes how far `value` is outside its limits. Something that is not a number is outside.
    pub(super) fn within(
        &mut self,
        asset: &str,
        what: &str,
        t: usize,
        value: f64,
        (least, most): (f64, f64),
    ) {
        let excess = (least - value).max(value - most);
        self.largest = self.largest.max(excess);
        let holds = excess <= tolerance::RESIDUAL + tolerance::ROUNDING * value.abs();
        if !holds && self.violation.is_none() {
            self.violation =
                Some((format!("the {what} of \"{asset}\" is off by {}", excess as f32), t));
        }
    }
}
