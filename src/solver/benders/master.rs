//! The master programme: the plan that the cuts allow to be cheapest.
//!
//! Costs are counted from the convex hull's, and each investment from the bound that hull prices
//! favour, so that the numbers are those of the gap and not of the whole system.

use super::cut::Cut;
use super::family::Family;
use crate::solver::linear::Linear;
use crate::solver::{Bounds, FlowProgramme, SolveError, Watch};

/// What the master is asked.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    /// Only plans that may cost less than this are of interest.
    pub cutoff: f64,
    /// In money: the answer may be this far from the best.
    pub looseness: f64,
    /// In money: a term of a cut that can never be worth this much is dropped.
    pub negligible: f64,
}

pub struct Answer {
    /// A plan that may cost less than the cutoff, if one was found.
    pub plan: Option<Vec<f64>>,
    /// No plan costs less.
    pub lower_bound: f64,
}

/// Solves the master. The first family is that of the convex hull.
pub fn solve(
    programme: &FlowProgramme,
    bounds: &[Bounds],
    families: &[Family],
    question: Question,
    watch: &Watch,
) -> Result<Answer, SolveError> {
    let hull = &families[0].whole;
    let origin = hull.lowest_point(bounds);
    let hull_cost = hull.at(&origin);
    let room = question.cutoff - hull_cost;
    if room <= 0.0 {
        return Ok(Answer { plan: None, lower_bound: hull_cost });
    }
    let bounds = within_reach(programme, bounds, hull, room);
    let mut master = Master {
        entries: vec![Vec::new(); bounds.len()],
        bounds: &bounds,
        origin: &origin,
        money_unit: room / 100.0,
        negligible: question.negligible,
        linear: Linear::default(),
    };
    // The excess over the hull's cut is at least what each family makes it.
    let mut excess = Vec::new();
    for family in families {
        let mut difference = family.whole.clone();
        difference.add(-1.0, hull);
        let total = master.row(&difference);
        excess.push((total, 1.0));
        for days in groups(family) {
            let mut entries = vec![(total, -1.0)];
            for trial in &family.trials {
                let mut cut = Cut::zero(bounds.len());
                days.iter().for_each(|&day| cut.add(1.0, &trial.excess[day]));
                if cut.at(&trial.investments) > master.negligible {
                    entries.push((master.row(&cut), 1.0));
                }
            }
            master.linear.column(0.0, (0.0, f64::INFINITY), false, entries);
        }
    }
    let Master { mut linear, entries, money_unit, .. } = master;
    let first = linear.column(1.0, (0.0, f64::INFINITY), false, excess) + 1;
    for (k, entries) in entries.into_iter().enumerate() {
        let limits = (bounds[k].least - origin[k], bounds[k].most - origin[k]);
        linear.column(hull.slopes[k] / money_unit, limits, programme.investments[k].whole, entries);
    }
    let mut model = linear.into_model(0.0)?;
    model.set("objective_bound", room / money_unit);
    model.set("mip_rel_gap", 0.0);
    model.set("mip_abs_gap", question.looseness / money_unit);
    // The master is small and solved often, and these cost more than they save on it.
    for heuristic in ["feasibility_jump", "rins", "rens", "root_reduced_cost"] {
        model.set(&format!("mip_heuristic_run_{heuristic}"), false);
    }
    model.set("mip_allow_restart", false);
    model.set("mip_pscost_minreliable", 0);
    model.set("mip_feasibility_tolerance", 1e-8);
    let proven = match model.solve(watch) {
        Err(SolveError::Infeasible) => {
            return Ok(Answer { plan: None, lower_bound: question.cutoff });
        }
        Ok(()) | Err(SolveError::Stopped) => model.proven_bound().unwrap_or(0.0).max(0.0),
        Err(failure) => return Err(failure),
    };
    let plan = (model.has_feasible_point() && model.objective() < room / money_unit).then(|| {
        let moves = model.columns().split_off(first).into_iter().enumerate();
        let whole = |k: usize, units: f64| {
            if programme.investments[k].whole { units.round() } else { units }
        };
        moves.map(|(k, units)| bounds[k].clamp(whole(k, origin[k] + units))).collect()
    });
    Ok(Answer { plan, lower_bound: question.cutoff.min(hull_cost + proven * money_unit) })
}

/// Narrows the bounds to what hull prices allow: a lump cannot move if what it alone would lose at
/// these prices is more than `room`.
fn within_reach(
    programme: &FlowProgramme,
    bounds: &[Bounds],
    hull: &Cut,
    room: f64,
) -> Vec<Bounds> {
    let each = bounds.iter().zip(&hull.slopes).zip(&programme.investments);
    each.map(|((bounds, &slope), investment)| {
        let reach =
            if investment.whole { (room / slope.abs()).floor() } else { room / slope.abs() };
        match slope < 0.0 {
            true => Bounds { least: bounds.clamp(bounds.most - reach), ..*bounds },
            false => Bounds { most: bounds.clamp(bounds.least + reach), ..*bounds },
        }
    })
    .collect()
}

/// Groups the days. Those on which plans differ most, the days of scarcity, stand alone.
fn groups(family: &Family) -> Vec<Vec<usize>> {
    const ALONE: usize = 12;
    const RUNS: usize = 6;
    let recent = &family.trials[family.trials.len().saturating_sub(8)..];
    let weight = |day: usize| {
        recent.iter().map(|trial| trial.excess[day].at(&trial.investments).max(0.0).sqrt()).sum()
    };
    let mut days: Vec<(f64, usize)> = (0..family.days()).map(|day| (weight(day), day)).collect();
    days.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut days: Vec<usize> = days.into_iter().map(|(_, day)| day).collect();
    let mut rest = days.split_off(ALONE.min(days.len()));
    rest.sort_unstable();
    days.chunks(1).chain(rest.chunks(rest.len().div_ceil(RUNS).max(1))).map(Vec::from).collect()
}

struct Master<'a> {
    bounds: &'a [Bounds],
    origin: &'a [f64],
    money_unit: f64,
    negligible: f64,
    linear: Linear,
    /// By investment.
    entries: Vec<Vec<(usize, f64)>>,
}

impl Master<'_> {
    /// Adds the row `... >= cut`. A term that can change little is replaced by the least that it can be.
    fn row(&mut self, cut: &Cut) -> usize {
        let mut constant = cut.at(self.origin);
        let mut kept = Vec::new();
        for (k, (&slope, bounds)) in cut.slopes.iter().zip(self.bounds).enumerate() {
            let lowest = if slope < 0.0 { bounds.most } else { bounds.least };
            if !bounds.is_open() || slope.abs() * (bounds.most - bounds.least) <= self.negligible {
                constant += slope * (lowest - self.origin[k]);
            } else {
                kept.push((k, slope));
            }
        }
        let row = self.linear.row(constant / self.money_unit, f64::INFINITY);
        kept.into_iter()
            .for_each(|(k, slope)| self.entries[k].push((row, -slope / self.money_unit)));
        row
    }
}
