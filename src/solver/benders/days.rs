//! The horizon cut into days that do not depend on each other.
//!
//! Where a day meets the next, the level that one leaves and the level that the other starts with
//! are set free of each other, and both are priced at a *water value*. That is a Lagrangian
//! relaxation, so the days' costs add up to a lower bound whatever the water values are.

use std::ops::Range;

use rayon::prelude::*;

use super::cut::Cut;
use crate::solver::flow::Widening;
use crate::solver::linear::{Basis, Linear, Status};
use crate::solver::{Arrival, FlowProgramme, Solution, SolveError, Watch};
use crate::tolerance;

const PERIODS_IN_A_DAY: usize = 24;

/// An arc of one day. Its ends count from the day's first node.
struct Column<'a> {
    /// Its position among all arcs.
    index: usize,
    from: Option<usize>,
    to: Option<usize>,
    gain: f64,
    cost: f64,
    lower: f64,
    upper: f64,
    /// Its widening, and the period of that.
    widening: Option<(&'a Widening, usize)>,
}

impl Column<'_> {
    /// Whether it is in the day's programme. That is the same at all investments, so that a basis fits.
    fn is_open(&self) -> bool {
        self.lower < self.upper || self.widening.is_some()
    }

    /// What a MWh on it costs, and what it earns, at the day's `duals`.
    fn spent_and_earned(&self, duals: &[f64]) -> (f64, f64) {
        let dual = |node: Option<usize>| node.map_or(0.0, |node| duals[node]);
        (self.cost + dual(self.from), self.gain * dual(self.to))
    }

    fn upper_with(&self, investments: &[f64]) -> f64 {
        let change = self
            .widening
            .map_or(0.0, |(widening, t)| widening.per_unit[t] * investments[widening.investment]);
        (self.upper + change).max(self.lower)
    }
}

pub struct Days<'a> {
    programme: &'a FlowProgramme,
    /// By arc of a period.
    widenings: Vec<Option<&'a Widening>>,
    spans: Vec<Range<usize>>,
}

impl<'a> Days<'a> {
    pub fn new(programme: &'a FlowProgramme) -> Self {
        let spans = programme.blocks(PERIODS_IN_A_DAY).collect();
        Self { programme, widenings: programme.widenings_by_arc(|_| true), spans }
    }

    /// Each day's basis in a solution of the whole horizon.
    pub fn bases_from(&self, solution: &Solution) -> Vec<Basis> {
        let status = |column: Column| match solution.flows[column.index] {
            flow if flow <= column.lower + tolerance::DUST_MW => Status::Lower,
            flow if flow >= column.upper_with(&solution.investments) - tolerance::DUST_MW => {
                Status::Upper
            }
            _ => Status::Inside,
        };
        let of_day = |span| {
            let columns = self.columns(span, &solution.duals).filter(Column::is_open);
            Basis::guess(columns.map(status), self.nodes(span).len())
        };
        self.spans.par_iter().map(of_day).collect()
    }

    /// Each day's cut from the duals of the whole horizon, which are also its water values.
    pub fn cuts_from(&self, duals: &[f64]) -> Vec<Cut> {
        self.spans.par_iter().map(|span| self.cut(span, duals, &duals[self.nodes(span)])).collect()
    }

    /// Each day's cut that touches its cost at `investments`, with the water values of `water`.
    /// Every day starts from its last basis in a fresh model, so no thread's history matters.
    pub fn cuts_at(
        &self,
        investments: &[f64],
        water: &[f64],
        bases: &mut [Basis],
        watch: &Watch,
    ) -> Result<Vec<Cut>, SolveError> {
        let days = self.spans.par_iter().zip(bases);
        days.map(|(span, basis)| {
            Ok(self.cut(span, water, &self.solve(span, investments, water, basis, watch)?))
        })
        .collect()
    }

    /// The duals of one day.
    fn solve(
        &self,
        span: &Range<usize>,
        investments: &[f64],
        water: &[f64],
        basis: &mut Basis,
        watch: &Watch,
    ) -> Result<Vec<f64>, SolveError> {
        let (hours, weight) = (self.programme.hours[span.start], self.programme.weight[span.start]);
        let mut demand = self.programme.demand[self.nodes(span)].to_vec();
        // Costs are counted from the duals of the whole horizon, so that a row keeps these unless
        // something moves it.
        let known = &water[self.nodes(span)];
        let mut linear = Linear::default();
        for column in self.columns(span, water) {
            let entries =
                [column.from.map(|node| (node, -1.0)), column.to.map(|node| (node, column.gain))];
            let entries = entries.into_iter().flatten();
            if column.is_open() {
                let (spent, earned) = column.spent_and_earned(known);
                let limits = (column.lower / hours, column.upper_with(investments) / hours);
                linear.column((spent - earned) / weight, limits, false, entries);
            } else {
                entries.for_each(|(node, value)| demand[node] -= value * column.lower);
            }
        }
        for demand in demand {
            linear.row(demand / hours, demand / hours);
        }
        let mut model = linear.into_model(0.0)?;
        model.set("simplex_scale_strategy", 0);
        model.set("simplex_dual_edge_weight_strategy", 1);
        model.set_basis(basis);
        match model.solve(watch) {
            Ok(()) => *basis = model.basis(),
            // Any duals give a valid cut, and these are the best that are left.
            Err(SolveError::Failed(_)) => return Ok(known.into()),
            Err(stop) => return Err(stop),
        }
        Ok(model
            .row_duals()
            .into_iter()
            .zip(known)
            .map(|(dual, known)| known + dual * weight)
            .collect())
    }

    /// The Lagrangian bound on a day's cost. It holds for any `duals`, however they were found.
    fn cut(&self, span: &Range<usize>, water: &[f64], duals: &[f64]) -> Cut {
        let mut cut = Cut::zero(self.programme.investments.len());
        cut.constant = self.programme.demand[self.nodes(span)]
            .iter()
            .zip(duals)
            .map(|(demand, dual)| demand * dual)
            .sum();
        for column in self.columns(span, water) {
            let (spent, earned) = column.spent_and_earned(duals);
            // Rounding must not make a profit of an ample limit. An arc without any is the free
            // disposal of energy, which gains only by the solver's tolerance.
            if earned - spent > tolerance::ROUNDING * earned.abs() && column.upper.is_finite() {
                cut.constant += (spent - earned) * column.upper;
                if let Some((widening, t)) = column.widening {
                    cut.slopes[widening.investment] += (spent - earned) * widening.per_unit[t];
                }
            } else {
                cut.constant += (spent - earned) * column.lower;
            }
        }
        cut
    }

    fn nodes(&self, span: &Range<usize>) -> Range<usize> {
        self.programme.node_at(span.start, 0)..self.programme.node_at(span.end, 0)
    }

    /// The arcs of a day, and then the levels that it starts with.
    fn columns(&self, span: &Range<usize>, water: &[f64]) -> impl Iterator<Item = Column<'a>> {
        let (programme, first, last) = (self.programme, self.nodes(span).start, span.end - 1);
        let column = move |t: usize, a: usize| {
            let (index, arc) = (programme.arc_at(t, a), &programme.arcs[a]);
            let (from, to) = programme.ends(t, arc);
            let local = |node: Option<usize>| node.map(|node| node.wrapping_sub(first));
            let (cost, lower, upper) =
                (programme.cost[index], programme.lower[index], programme.upper[index]);
            let widening = self.widenings[a].map(|widening| (widening, t));
            // Halfway between what the level is worth to the day that ends and the one that starts.
            let value = move || {
                Some((cost + from.map_or(0.0, |node| water[node]) + arc.gain * water[to?]) / 2.0)
            };
            (
                Column {
                    index,
                    from: local(from),
                    to: local(to),
                    gain: arc.gain,
                    cost,
                    lower,
                    upper,
                    widening,
                },
                value,
            )
        };
        let carries = |a: usize| programme.arcs[a].arrival != Arrival::Now;
        let own = span
            .clone()
            .flat_map(move |t| (0..programme.arcs.len()).map(move |a| (t, a)))
            .map(move |(t, a)| {
                let (column, value) = column(t, a);
                match (t == last && carries(a)).then(value).flatten() {
                    Some(value) => Column { to: None, cost: column.cost - value, ..column },
                    None => column,
                }
            });
        let starting =
            (0..programme.arcs.len()).filter(move |&a| carries(a)).filter_map(move |a| {
                let (column, value) =
                    column(programme.departure(span.start, &programme.arcs[a])?, a);
                Some(Column { from: None, cost: value()?, ..column })
            });
        own.chain(starting)
    }
}
