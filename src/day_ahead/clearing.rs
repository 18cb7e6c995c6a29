//! The search for the allocation of least cost.
//!
//! The convex hull of a large market proves nearly all of the bound, and leaves no more participants
//! between two schedules than there are goods. So the search rounds those up, then leaves ever more
//! switches open to HiGHS, and last all of them. It ends as soon as the gap is met.

use rayon::prelude::*;

use super::allocation::Allocation;
use super::participant::{Fixing, Offer};
use super::programme::{self, Programme};
use super::rules::convex_hull;
use super::unit::Form;
use super::{Exchange, Participant, shortfall};
use crate::solver::{Equilibrium, Phase, Position, SolveError, Watch, relative_gap};
use crate::tolerance;

/// With no more switches than these, a market goes straight to HiGHS, and is solved exactly.
const FEW_SWITCHES: usize = 200;
/// How far HiGHS branches before more switches are opened.
const NODES_NEARBY: i32 = 300;

/// The best allocation that was found.
pub struct Cleared {
    pub allocation: Allocation,
    /// None costs less.
    pub lower_bound: f64,
    /// The market's convex hull, if the search needed it.
    pub hull: Option<Equilibrium>,
}

/// Searches until the cost is within `gap` of the least, or `watch` is over and there is an answer.
pub fn clear(exchange: &Exchange, gap: f64, watch: &Watch) -> Result<Cleared, SolveError> {
    if !shortfall::evident(exchange).is_empty() {
        return Err(SolveError::Infeasible);
    }
    let switches: usize = exchange.participants.iter().map(Participant::switches).sum();
    let gap = if switches <= FEW_SWITCHES { 0.0 } else { gap };
    let mut search = Search { exchange, gap, watch, best: None, bound: f64::NEG_INFINITY };
    // Without an allocation there is nothing to report, so a deadline does not end the first steps.
    let patient = Watch { deadline: None, ..*watch };
    let hull = (switches > FEW_SWITCHES).then(|| convex_hull::of_market(exchange, &patient));
    let hull = hull.transpose()?;
    if let Some(hull) = &hull {
        search.bound = hull.value;
        watch.tell(Phase::Commitment, None, Some(hull.value));
        search.near(hull, &patient)?;
    }
    if search.best.is_none() || !search.is_over() {
        let open: Vec<_> = exchange.participants.iter().map(Participant::open).collect();
        search.within(&open, None)?;
        if search.best.is_none() || !search.bound.is_finite() {
            let last = if search.best.is_some() { watch.unlimited() } else { patient };
            let mut rough = Search { gap: 1.0, watch: &last, ..search };
            rough.within(&open, None)?;
            search = Search { exchange, gap, watch, best: rough.best, bound: rough.bound };
        }
    }
    let allocation = search.best.ok_or(SolveError::Stopped)?;
    Ok(Cleared { lower_bound: search.bound, allocation, hull })
}

/// The best allocation with some switches fixed, to within `gap`.
pub(super) fn within(
    exchange: &Exchange,
    fixings: &[Fixing],
    gap: f64,
    watch: &Watch,
) -> Result<Allocation, SolveError> {
    let mut search = Search { exchange, gap, watch, best: None, bound: f64::NEG_INFINITY };
    search.within(fixings, None)?;
    search.best.ok_or(SolveError::Stopped)
}

struct Search<'a> {
    exchange: &'a Exchange,
    gap: f64,
    watch: &'a Watch<'a>,
    best: Option<Allocation>,
    bound: f64,
}

impl Search<'_> {
    fn cost(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.cost)
    }

    fn is_over(&self) -> bool {
        let is_met = |cost| relative_gap(cost, self.bound) <= self.gap + tolerance::GAP;
        self.watch.is_over() || self.cost().is_some_and(is_met)
    }

    /// Dispatches these commitments, if they can be, and keeps the result if it is the best so far.
    fn offer(&mut self, commitments: &[Fixing], watch: &Watch) -> Result<(), SolveError> {
        match programme::dispatch(self.exchange, commitments, watch) {
            Ok(found) if self.cost().is_none_or(|cost| found.cost < cost) => {
                self.best = Some(found)
            }
            Ok(_) | Err(SolveError::Infeasible) => {}
            Err(error) => return Err(error),
        }
        self.watch.tell(Phase::Commitment, self.cost(), Some(self.bound).filter(|b| b.is_finite()));
        Ok(())
    }

    /// Searches around the schedules that the `hull` mixes.
    fn near(&mut self, hull: &Equilibrium, patient: &Watch) -> Result<(), SolveError> {
        let mut mixtures = hull.mixtures.iter();
        let mut mixture = |own: &Participant| (own.switches() > 0).then(|| mixtures.next())?;
        let participants = self.exchange.participants.iter();
        let mixed: Vec<_> =
            participants.map(|own| (own, mixture(own).map_or(&[][..], |m| m))).collect();
        let rounded = mixed.par_iter().map(|(own, mixture)| rounded_up(own, mixture, &hull.prices));
        self.offer(&rounded.collect::<Vec<_>>(), patient)?;

        let agreed: Vec<Fixing> = mixed.iter().map(|(own, mixture)| agreed(own, mixture)).collect();
        // Each step also opens the switches that cost least to flip, so many for each good.
        for flips_per_good in [0, 5, 20] {
            if self.is_over() {
                break;
            }
            let flips = flips_per_good * self.exchange.demand.len().min(100);
            match self.within(&self.opened(&agreed, &hull.prices, flips), Some(NODES_NEARBY)) {
                Ok(()) | Err(SolveError::Infeasible) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// `fixings` without what the best allocation sets otherwise, nor the cheapest so many `flips`.
    fn opened(&self, fixings: &[Fixing], prices: &[f64], flips: usize) -> Vec<Fixing> {
        let participants = self.exchange.participants.par_iter().zip(fixings).enumerate();
        let others = participants.filter(|_| flips > 0).flat_map_iter(|(i, (own, fixing))| {
            let best = own.best(prices, &own.open()).map_or(0.0, |best| best.profit(prices));
            (0..fixing.len()).filter_map(move |switch| {
                let mut flipped = own.open();
                flipped[switch] = Some(!fixing[switch]?);
                let other = own.best(prices, &flipped).ok()?;
                Some((best - other.profit(prices), i, other.switches))
            })
        });
        let mut others: Vec<_> = others.collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        let others = others.iter().take(flips).map(|(_, i, switches)| (*i, switches));
        let held =
            self.best.iter().flat_map(|best| best.held.iter().map(|own| &own.switches).enumerate());
        let mut fixings = fixings.to_vec();
        for (i, switches) in others.chain(held) {
            for (fixed, is) in fixings[i].iter_mut().zip(switches) {
                *fixed = fixed.filter(|fixed| fixed == is);
            }
        }
        fixings
    }

    /// Leaves the open switches to HiGHS. With a limit on its `nodes` they are only some of the
    /// market's, and its bound is none for the whole.
    fn within(&mut self, fixings: &[Fixing], nodes: Option<i32>) -> Result<(), SolveError> {
        let programme = Programme::new(self.exchange, fixings, Form::Whole);
        if !programme.whole.columns.iter().any(|column| column.whole) {
            let commitments = programme
                .commitments(&Vec::from_iter(programme.whole.columns.iter().map(|c| c.bounds.0)));
            self.offer(&commitments, &self.watch.unlimited())?;
            let cost = self.cost().ok_or(SolveError::Infeasible)?;
            self.bound = if nodes.is_none() { cost } else { self.bound };
            return Ok(());
        }
        let mut model = programme.whole.model(&self.exchange.demand)?;
        model.set("mip_rel_gap", if nodes.is_some() { self.gap / 4.0 } else { self.gap });
        model.set("mip_abs_gap", 0.0);
        nodes.into_iter().for_each(|nodes| model.set("mip_max_nodes", nodes));
        if self.bound.is_finite() {
            let room = self.gap * self.bound.abs() / (1.0 + self.gap);
            model.set("objective_target", self.bound + room);
        }
        self.best.iter().for_each(|best| model.start_from_some(&programme.as_in(best)));
        let on_bounds = |cost: f64, bound: f64| {
            let bound = if nodes.is_some() { self.bound } else { bound.max(self.bound) };
            let [cost, bound] =
                [cost.min(self.cost().unwrap_or(cost)), bound].map(|x| x.is_finite().then_some(x));
            self.watch.tell(Phase::Commitment, cost, bound);
        };
        let outcome = model.solve_reporting(self.watch, &on_bounds);
        if nodes.is_none() && matches!(outcome, Ok(()) | Err(SolveError::Stopped)) {
            self.bound = model.proven_bound().map_or(self.bound, |bound| bound.max(self.bound));
        }
        if model.has_feasible_point() {
            self.offer(&programme.commitments(&model.columns()), &self.watch.unlimited())?;
        }
        match outcome {
            Err(SolveError::Stopped) => Ok(()),
            Err(SolveError::Failed(_)) if nodes.is_some() => Ok(()),
            Ok(()) if self.best.is_none() && nodes.is_none() => {
                Err(SolveError::Failed("the commitments of HiGHS cannot be dispatched".into()))
            }
            other => other,
        }
    }
}

/// The switches on which all of a `mixture` agree.
fn agreed(own: &Participant, mixture: &[(Position, f64)]) -> Fixing {
    let agreed = |switch: usize| {
        let first = mixture.first()?.0.switches[switch];
        mixture.iter().all(|(other, _)| other.switches[switch] == first).then_some(first)
    };
    (0..own.switches()).map(agreed).collect()
}

/// A unit is on whenever any of its `mixture` is, and anyone else takes its largest part.
fn rounded_up(own: &Participant, mixture: &[(Position, f64)], prices: &[f64]) -> Fixing {
    let agreed = agreed(own, mixture);
    let needed: Fixing = agreed.iter().map(|is| (*is != Some(false)).then_some(true)).collect();
    let is_split = matches!(own.offer, Offer::Unit(_)) && agreed.contains(&None);
    let covering = is_split.then(|| own.best(prices, &needed).ok()).flatten();
    let largest = mixture.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(largest, _)| largest);
    covering.as_ref().or(largest).map(super::participant::as_in).unwrap_or_default()
}
