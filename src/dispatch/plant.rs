//! Plants and candidates.

use super::{Flows, Residuals, Response, gain, invest, power_terms, untidiness};
use crate::solver::{Arc, Builder};
use crate::system::{Periods, Plant, System, ZoneId};

/// Where a fleet is in the programme.
#[derive(Clone, Copy, Default)]
pub(super) struct Handle {
    /// Fleets of one zone and cost that cannot change share an arc, which the first one holds.
    arc: Option<usize>,
    /// The lumps, or the MW of a divisible fleet, added to the existing capacity.
    pub investment: Option<usize>,
}

impl Handle {
    /// One fleet, or a `group` of fleets that cost the same to run and cannot change, as one arc.
    pub fn add<'a>(
        builder: &mut Builder<'a>,
        group: Vec<&'a Plant>,
        node: usize,
        periods: &'a Periods,
    ) -> Self {
        let plant = group[0];
        let arc = builder.arc(Arc::between(None, Some(node), untidiness::OUTPUT), move |t| {
            let least_mw = group.iter().map(|plant| plant.must_run_mw.at(t)).sum();
            let most_mw =
                group.iter().map(|plant| plant.available_mw(plant.capacity.existing_mw, t)).sum();
            power_terms(periods, t, plant.marginal_cost.at(t), least_mw, most_mw)
        });
        let (investment, step_mw) = (invest(builder, &plant.capacity), plant.capacity.step_mw());
        if let Some(investment) = investment {
            builder.widen(arc, investment, |t| periods.hours[t] * plant.usable_share(t) * step_mw);
        }
        Self { arc: Some(arc), investment }
    }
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
    let can_change = |plant: &Plant| plant.capacity.continuous_range().is_a_choice();
    let mut groups: Vec<(usize, Vec<&Plant>)> = Vec::new();
    for (index, plant) in system.plants_in(zone) {
        builder.constant(plant.capacity.fixed_cost * plant.capacity.existing_mw);
        let alike = |other: &Plant| {
            !can_change(plant) && !can_change(other) && other.marginal_cost == plant.marginal_cost
        };
        match groups.iter_mut().find(|(_, group)| alike(group[0])) {
            Some((_, group)) => group.push(plant),
            None => groups.push((index, vec![plant])),
        }
    }
    for (index, group) in groups {
        handles[index] = Handle::add(builder, group, node, periods);
    }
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

/// The yearly running cost of the output.
pub fn cost(plant: &Plant, periods: &Periods, output_mw: &[f64]) -> f64 {
    periods.yearly(|t| plant.marginal_cost.at(t) * output_mw[t])
}

/// What the output sells for in a year.
pub fn revenue(periods: &Periods, output_mw: &[f64], prices: &[f64]) -> f64 {
    periods.yearly(|t| prices[t] * output_mw[t])
}

/// The best response to the prices of the fleet's zone: run in full whenever they are above its cost.
pub(super) fn response(plant: &Plant, periods: &Periods, prices: &[f64]) -> Response {
    let cost = |t| plant.marginal_cost.at(t);
    Response {
        margin: periods.yearly(|t| plant.usable_share(t) * gain(prices[t], cost(t))),
        regardless: -periods.yearly(|t| plant.must_run_mw.at(t) * (cost(t) - prices[t]).max(0.0)),
    }
}

pub(super) fn check(plant: &Plant, capacity_mw: f64, output_mw: &[f64], residuals: &mut Residuals) {
    for (t, &output_mw) in output_mw.iter().enumerate() {
        let limits = (plant.must_run_mw.at(t), capacity_mw * plant.usable_share(t));
        residuals.within(&plant.name, "output", t, output_mw, limits);
    }
}
