//! A family of cuts: all that one set of water values proves about the cost of any plan.

use super::cut::Cut;
use super::days::Days;
use crate::solver::linear::Basis;
use crate::solver::{FlowProgramme, Solution, SolveError, Watch};

/// The cuts at one set of water values.
pub struct Family {
    /// The duals of a whole horizon.
    water: Vec<f64>,
    /// The bound on the total cost that these duals prove by themselves.
    pub whole: Cut,
    /// Each day's part of that.
    seeds: Vec<Cut>,
    /// For each plan that was tried and each day: what its cut adds to the seed. That is nothing
    /// for most investments on most days, which keeps the master sparse.
    pub trials: Vec<Trial>,
    bases: Vec<Basis>,
}

pub struct Trial {
    pub investments: Vec<f64>,
    pub excess: Vec<Cut>,
}

impl Family {
    /// The family of a solution's duals.
    pub fn new(programme: &FlowProgramme, days: &Days, solution: &Solution) -> Self {
        let seeds = days.cuts_from(&solution.duals);
        let slopes = programme.investments.iter().map(|investment| investment.cost).collect();
        let mut whole = Cut { constant: programme.constant, slopes };
        seeds.iter().for_each(|seed| whole.add(1.0, seed));
        for (slope, investment) in whole.slopes.iter_mut().zip(&programme.investments) {
            // At break-even, an ample build limit must not turn rounding into a profit.
            if crate::tolerance::breaks_even(*slope, investment.cost) {
                *slope = 0.0;
            }
        }
        let bases = days.bases_from(solution);
        Self { water: solution.duals.clone(), whole, seeds, trials: Vec::new(), bases }
    }

    /// Whether the family's bound is already as good as it can be at `investments`.
    pub fn has_tried(&self, investments: &[f64]) -> bool {
        self.trials.iter().any(|trial| trial.investments == investments)
    }

    /// Solves every day at `investments`, and keeps the cuts.
    pub fn try_plan(
        &mut self,
        days: &Days,
        investments: &[f64],
        watch: &Watch,
    ) -> Result<(), SolveError> {
        let mut excess = days.cuts_at(investments, &self.water, &mut self.bases, watch)?;
        excess.iter_mut().zip(&self.seeds).for_each(|(cut, seed)| cut.add(-1.0, seed));
        self.trials.push(Trial { investments: investments.into(), excess });
        Ok(())
    }

    /// The best bound of this family on the cost of `investments`.
    pub fn at(&self, investments: &[f64]) -> f64 {
        let of_day = |day: usize| {
            self.trials.iter().map(|trial| trial.excess[day].at(investments)).fold(0.0, f64::max)
        };
        self.whole.at(investments) + (0..self.seeds.len()).map(of_day).sum::<f64>()
    }

    pub fn days(&self) -> usize {
        self.seeds.len()
    }
}
