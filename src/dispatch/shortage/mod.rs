//! Where a shortage falls. Planning and adequacy share this rule:
//!
//! 1. It falls where it costs least, by the values of lost load and the hurdle costs.
//! 2. Among equal costs, a zone serves itself before it exports.
//! 3. Then zones lose equal shares of their demand, as far as the links allow.

mod cheapest;
mod ratios;

use rayon::prelude::*;

use super::Dispatch;
use crate::system::System;
use crate::tolerance::DUST_MW;
use cheapest::Routing;

/// One zone in one period. All its supply is needed.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub demand_mw: f64,
    /// What its own plants and stores give.
    pub own_mw: f64,
    /// What it gets over links that are not among the corridors.
    pub imported_mw: f64,
    pub value_of_lost_load: f64,
}

impl Claim {
    fn sheddable_mw(&self) -> f64 {
        self.demand_mw.max(0.0)
    }

    fn need_mw(&self) -> f64 {
        self.demand_mw - self.own_mw - self.imported_mw
    }
}

/// One link in one period, between two positions among the claims.
#[derive(Clone, Copy, Debug)]
pub struct Corridor {
    pub from: usize,
    pub to: usize,
    pub forward_mw: f64,
    pub backward_mw: f64,
    pub hurdle_cost: f64,
}

/// The lost load of each claim.
pub fn allocate(claims: &[Claim], corridors: &[Corridor]) -> Vec<f64> {
    let routing = Routing::shedding(claims, corridors);
    let mut unserved_mw = routing.shed_mw();
    let (ties, may_shed) = routing.ties();
    ratios::even_out(ties, claims, &may_shed, &mut unserved_mw);
    unserved_mw
}

/// Moves the lost load of a least-cost dispatch to where the rule puts it. Only flows change with it.
pub fn share(system: &System, dispatch: &mut Dispatch) {
    let system = &system.built(&dispatch.capacity_mw);
    let is_short = |&t: &usize| dispatch.zones.iter().any(|zone| zone.unserved_mw[t] > DUST_MW);
    let periods = (0..system.periods.count()).into_par_iter().filter(is_short);
    let changes: Vec<_> = periods.filter_map(|t| Some((t, shared(system, dispatch, t)?))).collect();
    for (t, (unserved_mw, flow_mw)) in changes {
        dispatch.zones.iter_mut().zip(unserved_mw).for_each(|(zone, mw)| zone.unserved_mw[t] = mw);
        dispatch.flow_mw.iter_mut().zip(flow_mw).for_each(|(flow, mw)| flow[t] = mw);
    }
}

/// The lost load and the flows of period `t`, unless it keeps to the rule as it is.
fn shared(system: &System, dispatch: &Dispatch, t: usize) -> Option<(Vec<f64>, Vec<f64>)> {
    let claims = system.zones().zip(&dispatch.zones).map(|((_, zone), schedule)| Claim {
        demand_mw: zone.demand_mw.at(t),
        own_mw: zone.demand_mw.at(t) - schedule.unserved_mw[t],
        imported_mw: 0.0,
        value_of_lost_load: zone.value_of_lost_load,
    });
    let mut claims: Vec<Claim> = claims.collect();
    let corridors = system.links().zip(&dispatch.flow_mw).map(|((from, to, link), flow_mw)| {
        claims[from.index()].own_mw += flow_mw[t];
        claims[to.index()].own_mw -= flow_mw[t];
        Corridor {
            from: from.index(),
            to: to.index(),
            forward_mw: link.forward_mw.at(t),
            backward_mw: link.backward_mw.at(t),
            hurdle_cost: link.hurdle_cost,
        }
    });
    let corridors: Vec<Corridor> = corridors.collect();
    let unserved_mw = allocate(&claims, &corridors);
    let mut before_and_after = dispatch.zones.iter().zip(&unserved_mw);
    if before_and_after.all(|(zone, mw)| (zone.unserved_mw[t] - mw).abs() <= DUST_MW) {
        return None;
    }
    let needs_mw = claims.iter().zip(&unserved_mw).map(|(claim, mw)| claim.need_mw() - mw);
    let flow_mw = Routing::shortest(needs_mw.collect(), &corridors).flow_mw();
    Some((unserved_mw, flow_mw))
}
