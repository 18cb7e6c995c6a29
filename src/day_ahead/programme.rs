//! The whole market as one programme.

use rayon::prelude::*;

use super::Exchange;
use super::allocation::Allocation;
use super::participant::Fixing;
use super::unit::Form;
use crate::solver::{Polytope, SolveError, Watch};

/// Every participant's choices side by side.
pub struct Programme<'a> {
    exchange: &'a Exchange,
    /// Others may add columns and rows to it.
    pub whole: Polytope,
    /// By participant: its own choices, and where their columns begin.
    pub parts: Vec<(Polytope, usize)>,
}

impl<'a> Programme<'a> {
    /// With each participant's switches as `fixings` has them.
    pub fn new(exchange: &'a Exchange, fixings: &[Fixing], form: Form) -> Self {
        let parts = exchange.participants.par_iter().zip(fixings);
        let parts: Vec<_> = parts.map(|(own, fixing)| own.polytope(fixing, form)).collect();
        let mut whole = Polytope::default();
        let firsts: Vec<usize> = parts.iter().map(|part| whole.append(part, 1.0)).collect();
        Self { exchange, whole, parts: parts.into_iter().zip(firsts).collect() }
    }

    /// With every switch open.
    pub fn open(exchange: &'a Exchange, form: Form) -> Self {
        let fixings: Vec<_> = exchange.participants.iter().map(|own| own.open()).collect();
        Self::new(exchange, &fixings, form)
    }

    /// By participant: its switches among these `values` of all columns.
    pub fn switches<'v>(&self, values: &'v [f64]) -> impl Iterator<Item = &'v [f64]> {
        let parts = self.exchange.participants.iter().zip(&self.parts);
        parts.map(|(own, (_, first))| &values[*first..first + own.switches()])
    }

    /// The same as whole decisions.
    pub fn commitments(&self, values: &[f64]) -> Vec<Fixing> {
        self.switches(values)
            .map(|own| own.iter().map(|value| Some(*value > 0.5)).collect())
            .collect()
    }

    /// The columns that are open switches, each with its value in `allocation`.
    pub fn as_in(&self, allocation: &Allocation) -> Vec<(usize, f64)> {
        let parts = self.parts.iter().zip(&allocation.held);
        let switches = parts.flat_map(|((_, first), held)| (*first..).zip(&held.switches));
        let open = switches.filter(|(column, _)| self.whole.columns[*column].whole);
        open.map(|(column, is)| (column, f64::from(*is))).collect()
    }

    /// The allocation of least cost, when no switch is open.
    pub fn dispatch(&self, watch: &Watch) -> Result<Allocation, SolveError> {
        let mut model = self.whole.model(&self.exchange.demand)?;
        model.solve(watch)?;
        let (values, goods) = (model.columns(), self.exchange.goods);
        let parts = self.exchange.participants.iter().zip(&self.parts);
        let schedules = parts.map(|(own, (part, first))| {
            own.schedule(goods, part, &values[*first..first + part.columns.len()])
        });
        Allocation::checked(self.exchange, schedules.collect()).map_err(SolveError::Failed)
    }
}

/// The allocation of least cost with these `commitments`, which leave no switch open.
pub fn dispatch(
    exchange: &Exchange,
    commitments: &[Fixing],
    watch: &Watch,
) -> Result<Allocation, SolveError> {
    Programme::new(exchange, commitments, Form::Whole).dispatch(watch)
}
