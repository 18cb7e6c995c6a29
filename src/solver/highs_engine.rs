//! The engine that gives the whole problem to HiGHS as one programme.

use super::whole_horizon::WholeHorizon;
use super::{
    Bounds, Engine, FlowProgramme, Found, Phase, Solution, SolveError, Watch, relative_gap,
};
use crate::tolerance;

/// See the [module](self).
pub struct HighsEngine;

impl Engine for HighsEngine {
    fn solve(
        &self,
        programme: &FlowProgramme,
        bounds: &[Bounds],
        _near: Option<&Solution>,
        watch: &Watch,
    ) -> Result<Solution, SolveError> {
        WholeHorizon::solve(programme, bounds, watch)
    }

    fn search(
        &self,
        programme: &FlowProgramme,
        bounds: &[Bounds],
        hull: &Solution,
        gap: f64,
        watch: &Watch,
    ) -> Result<Found, SolveError> {
        let dispatch = |investments: &[f64], round: fn(f64) -> f64| {
            let fixed = programme.with_whole_fixed(bounds, investments, round);
            self.solve(programme, &fixed, None, &watch.unlimited())
        };
        // A first plan: HiGHS alone may find none before a limit. Rounding up only adds capacity,
        // so it serves whatever the hull serves.
        let solution = match dispatch(&hull.investments, f64::round) {
            Err(SolveError::Infeasible) => dispatch(&hull.investments, f64::ceil),
            nearest => nearest,
        }?;
        let mut found = Found { solution, lower_bound: programme.cost_of(hull) };

        // HiGHS takes a millionth of a lump for none, and its presolve may undervalue the first
        // plan. Either leaves a gap that it believes closed, and it is then asked again with care.
        for with_care in [false, true] {
            let (cost, bound) = (programme.cost_of(&found.solution), found.lower_bound);
            watch.tell(Phase::Search, Some(cost), Some(bound));
            if relative_gap(cost, bound) <= gap + tolerance::GAP || watch.is_over() {
                break;
            }
            let mut whole = WholeHorizon::new(programme, bounds, true)?;
            if with_care {
                whole.model.set("mip_feasibility_tolerance", tolerance::WHOLE_LUMP);
            } else {
                whole.start_from(&found.solution);
            }
            whole.model.set("mip_rel_gap", gap);
            whole.model.set("mip_abs_gap", 0.0);
            let unit = whole.money_unit;
            let outcome = whole.model.solve_reporting(watch, &|best, proven| {
                watch.tell(
                    Phase::Search,
                    Some(cost.min(best * unit)),
                    Some(bound.max(proven * unit)),
                );
            });
            match outcome {
                Ok(()) | Err(SolveError::Stopped) => {}
                Err(SolveError::Infeasible) => {
                    return Err(SolveError::Failed("HiGHS lost a feasible plan".into()));
                }
                Err(failure) => return Err(failure),
            }
            if let Some(proven) = whole.model.proven_bound() {
                found.lower_bound = bound.max(proven * unit);
            }
            if whole.model.has_feasible_point() {
                let investments = whole.solution().investments;
                drop(whole);
                let lumps = |values| programme.with_whole_fixed(bounds, values, f64::round);
                if lumps(&investments) != lumps(&found.solution.investments) {
                    match dispatch(&investments, f64::round) {
                        Ok(better) if programme.cost_of(&better) < cost => found.solution = better,
                        Ok(_) | Err(SolveError::Infeasible) => {}
                        Err(failure) => return Err(failure),
                    }
                }
            }
        }
        Ok(found)
    }
}
