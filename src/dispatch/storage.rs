//! Batteries, reservoirs and pumped storage.

pub(super) use super::storage_response::best_profit;
use super::{Flows, Residuals, invest, power_terms, untidiness};
use crate::solver::{Arc, Arrival, Builder, Terms};
use crate::system::{Boundary, Periods, Profile, Store};

/// What a store does in each period.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub charge_mw: Vec<f64>,
    pub discharge_mw: Vec<f64>,
    pub spill_mw: Vec<f64>,
    /// At the end of the period.
    pub level_mwh: Vec<f64>,
}

pub(super) struct Handle {
    pub node: usize,
    charge: Option<usize>,
    discharge: Option<usize>,
    spill: Option<usize>,
    level: usize,
    /// The programme counts the level from here, which keeps the numbers of a vast lake small.
    datum_mwh: f64,
    pub investment: Option<usize>,
}

impl Handle {
    /// `level = level before + hours x (inflow + efficiency x charge - discharge - spill)`, with
    /// `spill <= inflow` and the level within [`Store::level_limits`]. One investment widens
    /// the charge, the discharge and the level of a candidate.
    pub fn add<'a>(
        builder: &mut Builder<'a>,
        store: &'a Store,
        zone: usize,
        periods: &'a Periods,
    ) -> Self {
        let node = builder.node(|t| -periods.hours[t] * store.inflow_mw.at(t));
        let (zone, basin, efficiency) = (Some(zone), Some(node), store.efficiency);
        let (investment, given) = (invest(builder, &store.capacity), store.capacity.scale(0.0));
        let step_mw = store.capacity.step_mw();
        let mut power = |arc, cost, most_mw: &'a Profile| {
            let terms = move |t| power_terms(periods, t, cost, 0.0, given * most_mw.at(t));
            let arc = (most_mw.max() > 0.0).then(|| builder.arc(arc, terms))?;
            if let Some(investment) = investment {
                builder.widen(arc, investment, |t| periods.hours[t] * most_mw.at(t) * step_mw);
            }
            Some(arc)
        };
        let charging = Arc { gain: efficiency, ..Arc::between(zone, basin, untidiness::CHARGE) };
        let charge = power(charging, 0.0, &store.charge_mw);
        let discharging = Arc::between(basin, zone, untidiness::DISCHARGE / efficiency);
        let discharge = power(discharging, 0.0, &store.discharge_mw);
        let spilling = Arc::between(basin, None, untidiness::SPILL / efficiency);
        let spill = power(spilling, store.spill_cost, &store.inflow_mw);

        let (arrival, datum_mwh) = match store.boundary {
            Boundary::Cyclic => (Arrival::NextCyclic, 0.0),
            Boundary::Given { initial_mwh, .. } => (Arrival::Next, initial_mwh),
        };
        let longest = periods.spans().map(|span| span.len()).max().unwrap_or(1);
        let holding = Arc::between(basin, basin, untidiness::HOLDING / longest as f64);
        let limits = store.level_limits(periods);
        let level = builder.arc(Arc { arrival, ..holding }, move |t| {
            let (least_mwh, most_mwh) = limits[t];
            Terms { cost: 0.0, lower: least_mwh - datum_mwh, upper: given * most_mwh - datum_mwh }
        });
        if let Some(investment) = investment {
            builder.widen(level, investment, |_| store.energy_mwh * step_mw);
        }
        Self { node, charge, discharge, spill, level, datum_mwh, investment }
    }

    pub fn read(&self, flows: Flows) -> Schedule {
        Schedule {
            charge_mw: flows.mw(self.charge),
            discharge_mw: flows.mw(self.discharge),
            spill_mw: flows.mw(self.spill),
            level_mwh: flows.mwh(self.level).map(|level| level + self.datum_mwh).collect(),
        }
    }
}

/// The yearly cost of spilling.
pub fn cost(store: &Store, periods: &Periods, schedule: &Schedule) -> f64 {
    store.spill_cost * periods.yearly(|t| schedule.spill_mw[t])
}

/// What the store sells less what it buys, in a year.
pub fn revenue(periods: &Periods, schedule: &Schedule, prices: &[f64]) -> f64 {
    periods.yearly(|t| prices[t] * (schedule.discharge_mw[t] - schedule.charge_mw[t]))
}

pub(super) fn check(
    store: &Store,
    periods: &Periods,
    schedule: &Schedule,
    residuals: &mut Residuals,
) {
    let limits = store.level_limits(periods);
    for (span, t) in periods.spans().flat_map(|span| span.clone().map(move |t| (span.clone(), t))) {
        let before_mwh = match store.boundary {
            _ if t > span.start => schedule.level_mwh[t - 1],
            Boundary::Cyclic => schedule.level_mwh[span.end - 1],
            Boundary::Given { initial_mwh, .. } => initial_mwh,
        };
        let mut check = |what, value, limits| residuals.within(&store.name, what, t, value, limits);
        let (charge_mw, discharge_mw) = (schedule.charge_mw[t], schedule.discharge_mw[t]);
        let (inflow_mw, spill_mw) = (store.inflow_mw.at(t), schedule.spill_mw[t]);
        check("charge", charge_mw, (0.0, store.charge_mw.at(t)));
        check("discharge", discharge_mw, (0.0, store.discharge_mw.at(t)));
        check("spill", spill_mw, (0.0, inflow_mw));
        check("level", schedule.level_mwh[t], limits[t]);
        // In MW, so that a period of many hours is held to the same standard as a short one.
        let (hours, gain_mw) = (periods.hours[t], inflow_mw + store.efficiency * charge_mw);
        let expected_mw = before_mwh / hours + gain_mw - discharge_mw - spill_mw;
        check("energy balance", schedule.level_mwh[t] / hours, (expected_mw, expected_mw));
    }
}

/// Checks what only a clean dispatch has to meet: the store never charges and discharges at once,
/// and its lower basin, followed on its own rather than as a cap on the level, never runs dry.
pub(super) fn check_clean(
    store: &Store,
    periods: &Periods,
    schedule: &Schedule,
    residuals: &mut Residuals,
) {
    let mut pumped_mwh = 0.0;
    for (elapsed, t) in periods.spans().flat_map(Iterator::enumerate) {
        pumped_mwh = if elapsed == 0 { 0.0 } else { pumped_mwh };
        let mut check = |what, value, limits| residuals.within(&store.name, what, t, value, limits);
        let (charge_mw, discharge_mw) = (schedule.charge_mw[t], schedule.discharge_mw[t]);
        check("charge while discharging", charge_mw.min(discharge_mw), (0.0, 0.0));
        if let Boundary::Given { tail_initial_mwh: Some(tail_mwh), .. } = store.boundary {
            pumped_mwh += periods.hours[t] * (store.efficiency * charge_mw - discharge_mw);
            check("draw on the lower basin", pumped_mwh, (f64::NEG_INFINITY, tail_mwh));
        }
    }
}
