//! Plants and candidates.

use super::{Flows, Residuals, gain, power_terms, untidiness};
use crate::solver::{Arc, Builder, Investment};
use crate::system::{CapacityRange, Periods, Plant, System, ZoneId};
use crate::tolerance;

/// Where a fleet is in the programme.
#[derive(Clone, Copy, Default)]
pub(super) struct Handle {
    /// Fleets of one zone and cost that cannot change share an arc, which the first one holds.
    arc: Option<usize>,
    /// The lumps, or the MW of a divisible fleet, added to the existing capacity.
    pub investment: Option<usize>,
}

/// `must_run_mw <= output <= capacity x availability x (1 - forced_outage_rate)` for the fleets of
/// one zone, where `capacity = existing_mw + lump x investment`.
pub(super) fn add_zone<'a>(
    builder: &mut Builder<'a>,
    system: &'a System,
    (zone, node): (ZoneId, usize),
    handles: &mut [Handle],
) {
    let periods = &system.periods;
    let can_change = |plant: &Plant| plant.continuous_range().is_a_choice();
    let mut groups: Vec<(usize, Vec<&Plant>)> = Vec::new();
    for (index, plant) in system.plants_in(zone) {
        builder.constant(plant.fixed_cost * plant.existing_mw);
        let alike = |other: &Plant| {
            !can_change(plant) && !can_change(other) && other.marginal_cost == plant.marginal_cost
        };
        match groups.iter_mut().find(|(_, group)| alike(group[0])) {
            Some((_, group)) => group.push(plant),
            None => groups.push((index, vec![plant])),
        }
    }
    for (index, group) in groups {
        let plant = group[0];
        let arc = builder.arc(Arc::between(None, Some(node), untidiness::OUTPUT), move |t| {
            let least_mw = group.iter().map(|plant| plant.must_run_mw.at(t)).sum();
            let most_mw = group.iter().map(|plant| plant.available_mw(plant.existing_mw, t)).sum();
            power_terms(periods, t, plant.marginal_cost.at(t), least_mw, most_mw)
        });
        let investment = can_change(plant).then(|| {
            let cost = plant.fixed_cost * step_mw(plant);
            let investment =
                builder.investment(Investment { cost, whole: plant.unit_mw.is_some() });
            builder.widen(arc, investment, |t| {
                periods.hours[t] * plant.usable_share(t) * step_mw(plant)
            });
            investment
        });
        handles[index] = Handle { arc: Some(arc), investment };
    }
}

/// The MW of one unit of a fleet's investment.
pub(super) fn step_mw(plant: &Plant) -> f64 {
    plant.unit_mw.unwrap_or(1.0)
}

/// Every fleet's output. Fleets of one zone and cost share what they produce above their must-run,
/// in proportion to the room that each has above it.
pub(super) fn read(
    system: &System,
    handles: &[Handle],
    capacity_mw: &[f64],
    flows: Flows,
) -> Vec<Vec<f64>> {
    let mut output_mw: Vec<Vec<f64>> = handles.iter().map(|handle| flows.mw(handle.arc)).collect();
    for (zone, _) in system.zones() {
        let mut fleets: Vec<(usize, &Plant)> = system.plants_in(zone).collect();
        #[expect(clippy::needless_range_loop, reason = "`t` indexes each fleet's own output")]
        for t in 0..system.periods.count() {
            let cost = |(_, plant): &(usize, &Plant)| plant.marginal_cost.at(t);
            fleets.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
            for equals in fleets.chunk_by(|a, b| cost(a) == cost(b)).filter(|run| run.len() > 1) {
                let room_mw = |&(i, plant): &(usize, &Plant)| {
                    plant.available_mw(capacity_mw[i], t) - plant.must_run_mw.at(t)
                };
                let above =
                    equals.iter().map(|&(i, plant)| output_mw[i][t] - plant.must_run_mw.at(t));
                let (above_mw, all_room_mw) =
                    (above.sum::<f64>(), equals.iter().map(room_mw).sum::<f64>());
                let share =
                    if all_room_mw > 0.0 { (above_mw / all_room_mw).clamp(0.0, 1.0) } else { 0.0 };
                for fleet @ &(i, plant) in equals {
                    output_mw[i][t] = plant.must_run_mw.at(t) + share * room_mw(fleet);
                }
            }
        }
    }
    output_mw
}

/// The yearly fixed cost of the capacity and running cost of the output.
pub fn cost(plant: &Plant, periods: &Periods, capacity_mw: f64, output_mw: &[f64]) -> f64 {
    plant.fixed_cost * capacity_mw + periods.yearly(|t| plant.marginal_cost.at(t) * output_mw[t])
}

/// What the output sells for in a year.
pub fn revenue(periods: &Periods, output_mw: &[f64], prices: &[f64]) -> f64 {
    periods.yearly(|t| prices[t] * output_mw[t])
}

/// What a fleet earns when it runs as suits it best: a straight line in its capacity.
#[derive(Clone, Copy, Debug)]
pub struct Response {
    /// The yearly margin of one more MW, before its fixed cost.
    pub margin: f64,
    /// What must-run loses in a year at prices below the marginal cost. No capacity avoids it.
    pub must_run_loss: f64,
}

impl Response {
    /// The response to the prices of the fleet's zone.
    pub fn new(plant: &Plant, periods: &Periods, prices: &[f64]) -> Self {
        let cost = |t| plant.marginal_cost.at(t);
        Self {
            margin: periods.yearly(|t| plant.usable_share(t) * gain(prices[t], cost(t))),
            must_run_loss: periods
                .yearly(|t| plant.must_run_mw.at(t) * (cost(t) - prices[t]).max(0.0)),
        }
    }

    /// What one more MW adds to the profit with a capacity `payment` per MW: exactly zero at break-even.
    pub fn gain_per_mw(&self, plant: &Plant, payment: f64) -> f64 {
        let gain = self.unrounded_gain(plant, payment);
        if gain.abs() <= tolerance::BREAK_EVEN * plant.fixed_cost { 0.0 } else { gain }
    }

    /// The profit of holding `capacity_mw`.
    pub fn profit(&self, plant: &Plant, capacity_mw: f64, payment: f64) -> f64 {
        self.unrounded_gain(plant, payment) * capacity_mw - self.must_run_loss
    }

    /// The best profit within `range`, which lies at one of its ends.
    pub fn best_profit(&self, plant: &Plant, range: CapacityRange, payment: f64) -> f64 {
        // At break-even, an ample build limit must not turn rounding into a profit.
        let grows = self.gain_per_mw(plant, payment) > 0.0;
        self.profit(plant, if grows { range.most_mw } else { range.least_mw }, payment)
    }

    fn unrounded_gain(&self, plant: &Plant, payment: f64) -> f64 {
        self.margin + payment - plant.fixed_cost
    }
}

pub(super) fn check(plant: &Plant, capacity_mw: f64, output_mw: &[f64], residuals: &mut Residuals) {
    for (t, &output_mw) in output_mw.iter().enumerate() {
        let limits = (plant.must_run_mw.at(t), capacity_mw * plant.usable_share(t));
        residuals.within(&plant.name, "output", t, output_mw, limits);
    }
}
