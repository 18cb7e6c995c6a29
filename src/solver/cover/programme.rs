//! The same choice as a mixed-integer programme in HiGHS, for what is beyond the
//! [frontier](super::frontier): families with countless choices, and hard subset sums.

use std::collections::BTreeMap;
use std::time::Instant;

use good_lp::{
    Constraint, Expression, ProblemVariables, Solution, SolutionStatus, SolverModel, Variable,
    highs, variable,
};

use super::{Cover, Curve, Item, Supply};
use crate::solver::SolveError;
use crate::tolerance;

/// A search that needs more nodes is a hard subset sum, which no amount of waiting may settle.
const MOST_NODES: i32 = 200_000;
/// Each round at least halves the stretch of a sloped curve that is in doubt.
const MOST_ROUNDS: usize = 60;

/// The items at some positions, with the links and groups among them.
struct Programme<'a> {
    items: &'a [Item],
    variables: ProblemVariables,
    /// By position: the number of lumps, or the share of a divisible item.
    counts: BTreeMap<usize, Variable>,
    rows: Vec<Constraint>,
}

impl<'a> Programme<'a> {
    fn new(items: &'a [Item], positions: impl Iterator<Item = usize>) -> Self {
        let mut variables = ProblemVariables::new();
        let counts: BTreeMap<_, _> = positions
            .map(|i| match items[i].lump {
                Some(lump) => (
                    i,
                    variables
                        .add(variable().integer().clamp(0.0, (items[i].amount / lump).round())),
                ),
                None => (i, variables.add(variable().clamp(0.0, 1.0))),
            })
            .collect();
        let (mut rows, mut groups) = (Vec::new(), BTreeMap::<usize, Expression>::new());
        for (&i, &count) in &counts {
            rows.extend(items[i].parent.map(|parent| (count - counts[&parent]).leq(0.0)));
            if let Some(group) = items[i].group {
                let is_chosen = if items[i].lump.is_some() {
                    count
                } else {
                    variables.add(variable().binary())
                };
                rows.extend((is_chosen != count).then(|| (count - is_chosen).leq(0.0)));
                *groups.entry(group).or_default() += is_chosen;
            }
        }
        rows.extend(groups.into_values().map(|chosen| chosen.leq(1.0)));
        Self { items, variables, counts, rows }
    }

    /// The sum over the items of their amounts times `weight`.
    fn sum(&self, weight: impl Fn(&Item) -> f64) -> Expression {
        let term = |(&i, &count): (&usize, &Variable)| {
            let item = &self.items[i];
            weight(item) * item.lump.unwrap_or(item.amount) * count
        };
        self.counts.iter().map(term).sum()
    }

    /// The amounts that minimise `objective`, and its value.
    fn solve(
        self,
        objective: Expression,
        deadline: Option<Instant>,
    ) -> Result<(Cover, f64), SolveError> {
        let left =
            |deadline: Instant| deadline.saturating_duration_since(Instant::now()).as_secs_f64();
        let solution = (self.variables.minimise(objective.clone()).using(highs))
            .set_threads(1)
            .set_time_limit(deadline.map_or(f64::INFINITY, left))
            .set_option("mip_rel_gap", 0.0)
            .set_option("mip_abs_gap", 0.0)
            .set_option("mip_max_nodes", MOST_NODES)
            .set_option("mip_feasibility_tolerance", 1e-9)
            .set_option("mip_heuristic_run_feasibility_jump", false)
            .with_all(self.rows)
            .solve()
            .map_err(|error| SolveError::Failed(format!("an auction did not clear: {error}")))?;
        let mut amounts = vec![0.0; self.items.len()];
        for (i, count) in self.counts {
            let (item, count) = (&self.items[i], solution.value(count));
            let is_whole = item.lump.is_some() || (count - count.round()).abs() < 1e-9;
            amounts[i] = item.lump.unwrap_or(item.amount)
                * if is_whole { count.round().max(0.0) } else { count };
        }
        let proven = !matches!(solution.status(), SolutionStatus::TimeLimit);
        Ok((Cover { amounts, proven }, solution.eval(objective)))
    }
}

/// The amounts of the items at `positions` that earn most, at this `margin` on each unit.
pub fn best_response(
    items: &[Item],
    positions: &[usize],
    margin: impl Fn(&Item) -> f64,
) -> Result<Vec<f64>, SolveError> {
    if positions.is_empty() {
        return Ok(vec![0.0; items.len()]);
    }
    let programme = Programme::new(items, positions.iter().copied());
    let loss = programme.sum(|item| -margin(item));
    match programme.solve(loss, None)?.0 {
        Cover { amounts, proven: true } => Ok(amounts),
        _ => Err(SolveError::Failed("the offers are too entangled to be priced".into())),
    }
}

/// The best that HiGHS finds by `deadline`. The value of a sloped curve is bounded by tangents, with
/// one more at each answer, until the bound is the value.
pub fn search(
    supply: &Supply,
    held: f64,
    curve: &Curve,
    price: f64,
    deadline: Option<Instant>,
) -> Result<Cover, SolveError> {
    let items = &supply.items[..];
    let mut touches: Vec<f64> =
        curve.corners().iter().map(|corner| corner.0).chain([curve.wanted(price)]).collect();
    let mut best: Option<(Vec<f64>, f64)> = None;
    for _ in 0..MOST_ROUNDS {
        let mut programme = Programme::new(items, 0..items.len());
        let (bought, mut objective) = (programme.sum(|_| 1.0), programme.sum(|item| item.price));
        // Counted from where the relaxation ends, so that the numbers stay small.
        let (base, top) = (curve.value(curve.wanted(price)), curve.price_after(0.0).max(1.0));
        if curve.is_fixed() {
            let need = curve.least - held;
            programme.rows.push(bought.geq(need - curve.slack / 2.0));
            // Implied by the row above, but without it lumps of nearly one size take very long.
            let lumps = programme.sum(|item| item.lump.map_or(0.0, f64::recip));
            programme.rows.push(lumps.geq(fewest_lumps(items, need - curve.slack) - 1e-6));
        } else {
            let (value, total) =
                (programme.variables.add(variable()), programme.variables.add(variable()));
            programme.rows.push((bought + held).eq(total));
            programme.rows.extend(touches.iter().map(|&at| {
                let tangent = curve.price_after(at) * (total - at) + (curve.value(at) - base);
                (tangent / top).geq(value)
            }));
            objective -= top * value;
        }
        let (Cover { mut amounts, proven }, bound) = programme.solve(objective, deadline)?;
        touches.push(held + amounts.iter().sum::<f64>());
        settle_share(items, &mut amounts, held, curve);
        touches.push(held + amounts.iter().sum::<f64>());
        let net_cost = supply.net_cost(&amounts, held, curve);
        let gross: f64 =
            items.iter().zip(&amounts).map(|(item, amount)| (item.price * amount).abs()).sum();
        let (amounts, least) =
            best.take().filter(|(_, least)| *least <= net_cost).unwrap_or((amounts, net_cost));
        let is_tight = curve.is_fixed()
            || least - (bound - base) <= tolerance::OFFER_TIE * (gross + base) / 10.0;
        if is_tight || !proven {
            return Ok(Cover { amounts, proven });
        }
        best = Some((amounts, least));
    }
    Ok(Cover { amounts: best.map_or_else(Vec::new, |(amounts, _)| amounts), proven: false })
}

/// If the divisible items that are taken in part have one share, sets it exactly where the curve
/// meets their price.
fn settle_share(items: &[Item], amounts: &mut [f64], held: f64, curve: &Curve) {
    let is_partial =
        |&i: &usize| items[i].lump.is_none() && amounts[i] > 0.0 && amounts[i] < items[i].amount;
    let partial: Vec<usize> = (0..items.len()).filter(is_partial).collect();
    let share = |&i: &usize| amounts[i] / items[i].amount;
    if partial.is_empty() || partial.iter().any(|i| (share(i) - share(&partial[0])).abs() > 1e-9) {
        return;
    }
    partial.iter().for_each(|&i| amounts[i] = 0.0);
    let size: f64 = partial.iter().map(|&i| items[i].amount).sum();
    let price = partial.iter().map(|&i| items[i].cost()).sum::<f64>() / size;
    let share = ((curve.wanted(price) - held - amounts.iter().sum::<f64>()) / size).clamp(0.0, 1.0);
    partial.iter().for_each(|&i| amounts[i] = share * items[i].amount);
}

/// The number of lumps that `need` takes at the least: the largest, after all that is divisible.
fn fewest_lumps(items: &[Item], mut need: f64) -> f64 {
    let mut largest_first = items.to_vec();
    let size = |item: &Item| item.lump.unwrap_or(f64::INFINITY);
    largest_first.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let counts = largest_first.iter().map(|item| {
        let count = (need.clamp(0.0, item.amount) / size(item) - tolerance::WHOLE_LUMP).ceil();
        need -= item.amount;
        count
    });
    counts.sum()
}
