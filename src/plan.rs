//! Choosing the lumps to build and retire.

use crate::dispatch::Formulation;
use crate::solver::{self, Bounds, Engine, Found, Phase, Solution, SolveError, Watch};
use crate::system::Plant;

/// The best plan that was found, with the relaxations that were solved on the way.
pub struct Plan {
    /// The plan's clean dispatch, with optimal duals at its whole lumps.
    pub solution: Solution,
    /// What the search proved; minus infinity if it never began.
    pub lower_bound: f64,
    /// The least cost with fractional lumps within the floored limits, unless it was stopped.
    pub hull: Option<Solution>,
    /// The least cost with divisible investment, if it was asked for and not stopped.
    pub continuous: Option<Solution>,
}

/// Searches for the plan of least cost until it is within `gap` of it, or `watch` is over.
pub fn find(
    engine: &dyn Engine,
    formulation: &Formulation,
    gap: f64,
    compare_continuous: bool,
    watch: &Watch,
) -> Result<Plan, SolveError> {
    let programme = &formulation.programme;
    let bounds = formulation.bounds(Plant::capacity_range);
    let relax = |phase, bounds: &[Bounds]| {
        watch.tell(phase, None, None);
        match engine.relax(programme, bounds, watch) {
            Err(SolveError::Stopped) => Ok(None),
            outcome => outcome.map(Some),
        }
    };
    let dispatch = |round: fn(f64) -> f64| {
        watch.tell(Phase::Dispatch, None, None);
        let fixed = programme.with_whole_fixed(&bounds, &vec![0.0; bounds.len()], round);
        engine.dispatch(programme, &fixed, &watch.unlimited())
    };

    let lumpy =
        programme.investments.iter().zip(&bounds).any(|(each, b)| each.whole && b.is_open());
    // Without a lumpy choice, the dispatch is the hull and the plan in one.
    let hull = if lumpy { relax(Phase::ConvexHull, &bounds)? } else { Some(dispatch(|_| 0.0)?) };
    let continuous = match formulation.bounds(Plant::continuous_range) {
        _ if !compare_continuous => None,
        same if same == bounds => hull.clone(),
        wider => relax(Phase::Continuous, &wider)?,
    };
    let Found { mut solution, lower_bound } = match &hull {
        Some(hull) if lumpy => {
            watch.tell(Phase::Search, None, Some(programme.cost_of(hull)));
            engine.search(programme, &bounds, hull, gap, watch)?
        }
        Some(hull) => Found { solution: hull.clone(), lower_bound: programme.cost_of(hull) },
        None => {
            // Stopped before any plan: keep the fleet as it is, or if a store cannot then reach
            // its final level, build everything.
            let solution = match dispatch(|_| 0.0) {
                Err(SolveError::Infeasible) => dispatch(|_| f64::INFINITY),
                as_it_is => as_it_is,
            }?;
            Found { solution, lower_bound: f64::NEG_INFINITY }
        }
    };
    let (cost, bound) = (programme.cost_of(&solution), Some(lower_bound).filter(|b| b.is_finite()));
    watch.tell(Phase::Dispatch, Some(cost), bound);
    solver::tidy(programme, &mut solution)?;
    Ok(Plan { solution, lower_bound, hull, continuous })
}
