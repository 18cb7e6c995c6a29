//! Where each arc is taken to be, and which arcs a solution shows to be elsewhere.

use rayon::prelude::*;

use super::MARGIN;
use super::forest::Forest;
use crate::solver::flow::Widening;
use crate::solver::{Arrival, Bounds, FlowProgramme, Solution};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Lower,
    /// It moves with its upper limit.
    Upper,
    Inside,
    Forest,
    /// It is in the remainder, for good.
    Doubtful,
}

pub struct Places<'a> {
    programme: &'a FlowProgramme,
    /// The close solution, with all that is plainly at a limit set there.
    pub base: Solution,
    /// By arc: its upper limit in `base`, and its place.
    pub upper: Vec<f64>,
    pub of: Vec<Place>,
    /// By arc of a period: its widening, if that investment is not plainly at a bound.
    pub widenings: Vec<Option<&'a Widening>>,
}

impl<'a> Places<'a> {
    /// Near the optimum, the product of an arc's room in MW and its reduced cost per MWh is tiny.
    /// Whichever of the two is the smaller is taken to be zero. Arcs with more than `roomy_mw` both
    /// ways may join the forest, the roomiest first.
    pub fn new(
        programme: &'a FlowProgramme,
        bounds: &[Bounds],
        mut base: Solution,
        roomy_mw: f64,
    ) -> (Self, Forest<'a>) {
        let settled = settle_investments(programme, bounds, &mut base);
        let widenings = programme.widenings_by_arc(|investment| !settled[investment]);
        let upper = programme.upper_with(&base.investments);
        let (mut of, mut roomy) = (Vec::with_capacity(upper.len()), Vec::new());
        for (index, t, arc) in programme.arcs_in(0..programme.periods()) {
            let (lower, upper, hours) = (programme.lower[index], upper[index], programme.hours[t]);
            let flow = base.flows[index].min(upper).max(lower);
            let (fall, rise) = ((flow - lower) / hours, (upper - flow) / hours);
            let cost = programme.reduced_cost(index, t, arc, &base.duals).0 / programme.weight[t];
            let (place, flow) = if cost >= fall {
                (Place::Lower, lower)
            } else if -cost >= rise {
                (Place::Upper, upper)
            } else {
                (Place::Inside, flow)
            };
            if place == Place::Inside && fall.min(rise) > roomy_mw {
                roomy.push((fall.min(rise), index));
            }
            base.flows[index] = flow;
            of.push(place);
        }
        roomy.par_sort_by(|a, b| b.0.total_cmp(&a.0));
        let forest = Forest::new(programme, roomy.into_iter().map(|(_, index)| index));
        forest.arcs().for_each(|index| of[index] = Place::Forest);
        (Self { programme, base, upper, of, widenings }, forest)
    }

    /// The investment that still moves the upper limit of the arc at `index`, and how far.
    pub fn widening(&self, index: usize) -> Option<(usize, f64)> {
        let count = self.programme.arcs.len();
        let widening = self.widenings[index % count]?;
        Some((widening.investment, widening.per_unit[index / count])).filter(|(_, mwh)| *mwh > 0.0)
    }

    /// The upper limit of the arc at `index` under `investments`.
    pub fn upper_with(&self, index: usize, investments: &[f64]) -> f64 {
        let moved =
            |(k, per_unit): (usize, f64)| per_unit * (investments[k] - self.base.investments[k]);
        self.upper[index] + self.widening(index).map_or(0.0, moved)
    }

    /// The arcs that are outside their limits in `solution`, or that would gain by moving.
    pub fn misplaced(&self, solution: &Solution) -> Vec<usize> {
        let programme = self.programme;
        let is_misplaced = |index: usize, t, arc| {
            let flow = solution.flows[index];
            let fall = flow - programme.lower[index];
            let rise = self.upper_with(index, &solution.investments) - flow;
            let (cost, tie) = programme.reduced_cost(index, t, arc, &solution.duals);
            let (gains_by_rising, gains_by_falling) = (cost < -MARGIN * tie, cost > MARGIN * tie);
            let dust = MARGIN * programme.dust(t, flow);
            match self.of[index] {
                Place::Doubtful => false,
                _ if fall < -dust || rise < -dust => true,
                // An arc without room still tells its investment what more room is worth.
                Place::Lower if self.widening(index).is_some() => gains_by_rising,
                _ => (gains_by_rising && rise > dust) || (gains_by_falling && fall > dust),
            }
        };
        let arcs =
            (0..programme.periods()).into_par_iter().flat_map_iter(|t| programme.arcs_in(t..t + 1));
        arcs.filter_map(|(index, t, arc)| is_misplaced(index, t, arc).then_some(index)).collect()
    }

    /// Puts an arc in the remainder. A level takes its neighbours within `reach` periods along, or
    /// the change in an idle store's value would spread by one period in each round.
    pub fn doubt(&mut self, index: usize, reach: usize) {
        let programme = self.programme;
        let (t, arc) = programme.arc_of(index);
        if arc.arrival != Arrival::Now {
            for t in t.saturating_sub(reach)..programme.periods().min(t + reach) {
                let place = &mut self.of[programme.arc_at(t, index % programme.arcs.len())];
                *place = if *place == Place::Forest { Place::Forest } else { Place::Doubtful };
            }
        }
        self.of[index] = Place::Doubtful;
    }
}

/// Puts the investments that are plainly at a bound there, and says which these are.
fn settle_investments(
    programme: &FlowProgramme,
    bounds: &[Bounds],
    near: &mut Solution,
) -> Vec<bool> {
    // By investment: its cost less its rent, its yearly energy, and its largest power, per unit.
    let mut sums: Vec<[f64; 3]> =
        programme.investments.iter().map(|each| [each.cost, 0.0, 0.0]).collect();
    for widening in
        programme.widenings.iter().filter(|widening| bounds[widening.investment].is_open())
    {
        let [cost, energy, power] = &mut sums[widening.investment];
        for (t, per_unit) in widening.per_unit.iter().enumerate() {
            let (index, arc) = (programme.arc_at(t, widening.arc), &programme.arcs[widening.arc]);
            *cost += per_unit * programme.reduced_cost(index, t, arc, &near.duals).0.min(0.0);
            *energy += per_unit * programme.weight[t];
            *power = power.max(per_unit / programme.hours[t]);
        }
    }
    let each = sums.into_iter().zip(bounds).zip(&mut near.investments);
    each.map(|(([cost, energy, power], bounds), units)| {
        let bound = if cost >= 0.0 { bounds.least } else { bounds.most };
        let settled = cost.abs() >= (*units - bound).abs() * power * energy;
        *units = if settled { bound } else { *units };
        settled
    })
    .collect()
}
