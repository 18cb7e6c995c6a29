//! The search for whole investments: Benders decomposition over [days], with water priced.
//!
//! Days are quick to solve and give strong cuts, but undervalue a plan by what frozen water values
//! miss. A plan that the cuts cannot beat is therefore dispatched over the whole horizon. That gives
//! its true cost, and new water values at which the cuts are exact for it, so the gap always closes.

mod cut;
mod days;
mod family;
mod master;

use super::{Bounds, Engine, FlowProgramme, Found, Phase, Solution, SolveError, Watch};
use crate::tolerance;
use days::Days;
use family::Family;
use master::Question;

/// A search that needs more rounds is one that these cuts do not suit.
const MOST_ROUNDS: usize = 1000;
/// As shares of the gap that is allowed: how close to the bound a plan's estimate has to be for a
/// dispatch, and what a term of a cut has to be worth to be kept.
const CLOSE: f64 = 0.5;
const NEGLIGIBLE: f64 = 1e-4;
/// The share of the remaining gap to which the master is solved.
const LOOSENESS: f64 = 0.3;

/// A plan that the master or rounding proposed.
struct Plan {
    investments: Vec<f64>,
    /// The best bound on its cost.
    estimate: f64,
    dispatched: bool,
}

struct Search<'a> {
    engine: &'a dyn Engine,
    programme: &'a FlowProgramme,
    bounds: &'a [Bounds],
    hull: &'a Solution,
    days: Days<'a>,
    families: Vec<Family>,
    plans: Vec<Plan>,
    /// The cheapest plan that has been dispatched, and its cost.
    best: Option<(Solution, f64)>,
    family_of_best: usize,
    lower_bound: f64,
    gap: f64,
}

/// See [`Engine::search`]. Plans are dispatched by `engine`.
pub fn search(
    engine: &dyn Engine,
    programme: &FlowProgramme,
    bounds: &[Bounds],
    hull: &Solution,
    gap: f64,
    watch: &Watch,
) -> Result<Found, SolveError> {
    let days = Days::new(programme);
    let family = Family::new(programme, &days, hull);
    let lower_bound = family.whole.at(&family.whole.lowest_point(bounds));
    let (families, plans, gap) = (vec![family], Vec::new(), gap.max(tolerance::GAP / 2.0));
    let mut search = Search {
        engine,
        programme,
        bounds,
        hull,
        days,
        families,
        plans,
        best: None,
        family_of_best: 0,
        lower_bound,
        gap,
    };
    for round in [f64::round, f64::ceil, f64::floor] {
        let lumps = programme.with_whole_fixed(bounds, &hull.investments, round);
        let investments =
            lumps.iter().zip(&hull.investments).map(|(bounds, &units)| bounds.clamp(units));
        search.propose(investments.collect());
    }
    match search.run(watch) {
        Ok(()) | Err(SolveError::Stopped) => {}
        Err(failure) => return Err(failure),
    }
    if search.best.is_none() {
        search.dispatch(search.most_promising(), watch)?;
    }
    let lower_bound = search.lower_bound;
    search.best.map(|(solution, _)| Found { solution, lower_bound }).ok_or(SolveError::Stopped)
}

impl Search<'_> {
    fn run(&mut self, watch: &Watch) -> Result<(), SolveError> {
        for plan in 0..self.plans.len() {
            self.try_plan(plan, watch)?;
        }
        for _ in 0..MOST_ROUNDS {
            let best_cost = self.best.as_ref().map(|(_, cost)| *cost);
            watch.tell(Phase::Search, best_cost, Some(self.lower_bound));
            let allowed = self.gap * best_cost.unwrap_or(self.lower_bound).abs().max(1.0);
            if best_cost.is_some_and(|cost| cost - self.lower_bound <= allowed) || watch.is_over() {
                return Ok(());
            }
            let promising = self.most_promising();
            if !self.plans[promising].dispatched && self.try_plan(promising, watch)? {
                continue;
            }
            // A plan is dispatched once its estimate is so close to the bound that its true cost
            // is likely to be close enough too.
            let Plan { estimate, dispatched, .. } = self.plans[promising];
            let cutoff = best_cost.map_or(f64::INFINITY, |cost| cost - 0.999 * allowed);
            let close = estimate - CLOSE * allowed;
            if !dispatched && close <= self.lower_bound {
                self.dispatch(promising, watch)?;
                continue;
            }
            let cutoff = if dispatched { cutoff } else { cutoff.min(close) };
            let looseness = LOOSENESS * (estimate - self.lower_bound);
            let question = Question { cutoff, looseness, negligible: NEGLIGIBLE * allowed };
            let answer =
                master::solve(self.programme, self.bounds, &self.families, question, watch)?;
            self.lower_bound = self.lower_bound.max(answer.lower_bound);
            if let Some(investments) = answer.plan {
                self.follow(investments, watch)?;
            }
        }
        Err(SolveError::Failed("the search did not close its gap".into()))
    }

    /// Learns more about a plan of the master's: from its days or, failing that, from its dispatch.
    fn follow(&mut self, investments: Vec<f64>, watch: &Watch) -> Result<(), SolveError> {
        /// Days close in on divisible investments only slowly, and a dispatch finds them at once.
        const MOST_TRIES_OF_THE_SAME_LUMPS: usize = 3;
        let plan = self.propose(investments);
        let lumps = self.lumps(plan);
        let alike: Vec<usize> =
            (0..self.plans.len()).filter(|&other| self.lumps(other) == lumps).collect();
        if alike.iter().any(|&other| self.plans[other].dispatched) {
            return Err(SolveError::Failed(
                "the search came back to a plan that it had ruled out".into(),
            ));
        }
        if alike.len() > MOST_TRIES_OF_THE_SAME_LUMPS || !self.try_plan(plan, watch)? {
            self.dispatch(plan, watch)?;
        }
        Ok(())
    }

    /// The position of the plan with these investments, which is added if it is new.
    fn propose(&mut self, investments: Vec<f64>) -> usize {
        self.plans.iter().position(|plan| plan.investments == investments).unwrap_or_else(|| {
            self.plans.push(Plan { investments, estimate: f64::INFINITY, dispatched: false });
            self.plans.len() - 1
        })
    }

    fn lumps(&self, plan: usize) -> Vec<Bounds> {
        self.programme.with_whole_fixed(self.bounds, &self.plans[plan].investments, f64::round)
    }

    fn most_promising(&self) -> usize {
        let plans = self.plans.iter().enumerate();
        plans
            .min_by(|(_, a), (_, b)| a.estimate.total_cmp(&b.estimate))
            .map_or(0, |(index, _)| index)
    }

    /// Solves the days of a plan at one more set of water values: the hull's, then the best plan's,
    /// then the newest. Returns false if all that had been done.
    fn try_plan(&mut self, plan: usize, watch: &Watch) -> Result<bool, SolveError> {
        let investments = &self.plans[plan].investments;
        let mut families = [0, self.family_of_best, self.families.len() - 1].into_iter();
        let Some(family) = families.find(|&family| !self.families[family].has_tried(investments))
        else {
            return Ok(false);
        };
        self.families[family].try_plan(&self.days, investments, watch)?;
        self.plans[plan].estimate =
            self.families.iter().map(|family| family.at(investments)).fold(f64::MIN, f64::max);
        Ok(true)
    }

    fn dispatch(&mut self, plan: usize, watch: &Watch) -> Result<(), SolveError> {
        // The first is needed whatever happens, so a stop does not cut it short.
        let watch = if self.best.is_none() { watch.unlimited() } else { *watch };
        let solution = self.engine.solve(
            self.programme,
            &self.lumps(plan),
            Some(self.best.as_ref().map_or(self.hull, |(best, _)| best)),
            &watch,
        )?;
        let cost = self.programme.cost_of(&solution);
        self.families.push(Family::new(self.programme, &self.days, &solution));
        self.plans[plan] =
            Plan { investments: solution.investments.clone(), estimate: cost, dispatched: true };
        let whole = &self.families[self.families.len() - 1].whole;
        for plan in self.plans.iter_mut().filter(|plan| !plan.dispatched) {
            plan.estimate = plan.estimate.max(whole.at(&plan.investments));
        }
        if self.best.as_ref().is_none_or(|(_, best)| cost < *best) {
            self.best = Some((solution, cost));
            self.family_of_best = self.families.len() - 1;
        }
        Ok(())
    }
}
