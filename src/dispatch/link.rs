//! Links between zones.

use super::{Flows, Residuals, gain, invest, power_terms, untidiness};
use crate::solver::{Arc, Builder};
use crate::system::{Link, Periods, Profile};

pub(super) struct Handle {
    forward: usize,
    backward: usize,
    pub investment: Option<usize>,
}

impl Handle {
    /// `-backward_mw <= flow <= forward_mw`, at `hurdle_cost x |flow|`. One investment widens both
    /// directions of a candidate.
    pub fn add<'a>(
        builder: &mut Builder<'a>,
        link: &'a Link,
        (from, to): (usize, usize),
        periods: &'a Periods,
    ) -> Self {
        let (investment, given) = (invest(builder, &link.capacity), link.capacity.scale(0.0));
        let mut direction = |from, to, most_mw: &'a Profile| {
            let arc = builder.arc(Arc::between(Some(from), Some(to), untidiness::FLOW), move |t| {
                power_terms(periods, t, link.hurdle_cost, 0.0, given * most_mw.at(t))
            });
            if let Some(investment) = investment {
                let step_mw = link.capacity.step_mw();
                builder.widen(arc, investment, |t| periods.hours[t] * most_mw.at(t) * step_mw);
            }
            arc
        };
        let forward = direction(from, to, &link.forward_mw);
        Self { forward, backward: direction(to, from, &link.backward_mw), investment }
    }

    pub fn read(&self, flows: Flows) -> Vec<f64> {
        let both = flows.mw(self.forward).into_iter().zip(flows.mw(self.backward));
        both.map(|(forward, backward)| forward - backward).collect()
    }
}

/// The yearly hurdle cost.
pub fn cost(link: &Link, periods: &Periods, flow_mw: &[f64]) -> f64 {
    link.hurdle_cost * periods.yearly(|t| flow_mw[t].abs())
}

/// The congestion rent, given the prices at the link's two ends.
pub fn revenue(periods: &Periods, flow_mw: &[f64], from: &[f64], to: &[f64]) -> f64 {
    periods.yearly(|t| (to[t] - from[t]) * flow_mw[t])
}

/// The best profit: run full toward the dearer zone whenever the spread beats the hurdle cost.
/// That of a candidate is for one MW.
pub(super) fn best_profit(link: &Link, periods: &Periods, from: &[f64], to: &[f64]) -> f64 {
    periods.yearly(|t| {
        gain(to[t], from[t] + link.hurdle_cost) * link.forward_mw.at(t)
            + gain(from[t], to[t] + link.hurdle_cost) * link.backward_mw.at(t)
    })
}

/// The yearly hours in which the spread beats the hurdle cost, so that the link's limit binds.
pub fn congested_hours(link: &Link, periods: &Periods, from: &[f64], to: &[f64]) -> f64 {
    let beyond_a_tie = link.hurdle_cost + crate::tolerance::CONGESTION;
    periods.yearly(|t| f64::from(gain(to[t].max(from[t]), to[t].min(from[t]) + beyond_a_tie) > 0.0))
}

pub(super) fn check(link: &Link, flow_mw: &[f64], residuals: &mut Residuals) {
    for (t, &flow_mw) in flow_mw.iter().enumerate() {
        let limits = (-link.backward_mw.at(t), link.forward_mw.at(t));
        residuals.within(&link.name, "flow", t, flow_mw, limits);
    }
}
