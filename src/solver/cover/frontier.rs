//! The best whole items, by dynamic programming outward from the margin.
//!
//! It starts from the merit order, and goes through the [stages](super::stages), keeping each set of
//! departures unless another has as much for less, or unless it could not win even if all later
//! stages were divisible. Only a better set replaces the best so far, so of equal ones the winner is
//! that whose departures lie nearest to the margin.

use std::time::Instant;

use super::stack::{self, Stack, Step};
use super::stages::{self, Owner, Stage, Take};
use super::{Cover, Curve, Supply};
use crate::tolerance;

/// The sets that it looks at before it heeds the clock, and those after which it gives up.
const LEAST_WORK: usize = 100_000;
const MOST_WORK: usize = 1_000_000;
const MORE_WORK_AN_ITEM: usize = 2000;

/// A set of departures from the merit order.
#[derive(Clone, Copy, Default)]
struct State {
    /// Beyond those of the merit order.
    amount: f64,
    cost: f64,
    /// The step of which any part can be taken, with its departure's stage and take.
    part: Option<(Step, (usize, usize))>,
    /// Its last departure on the trail.
    last: Option<usize>,
}

impl State {
    /// Its least net cost when `stack` is added to what it holds beyond `base`, an amount and a cost.
    fn net_cost(&self, (amount, cost): (f64, f64), stack: &Stack) -> f64 {
        let held = amount + self.amount;
        let (share, price) =
            self.part.map_or((0.0, 0.0), |(step, _)| (stack.share_of(&step, held), step.price));
        cost + self.cost + share * price + stack.net_cost(held + share)
    }
}

/// A stage, its take, and the departure before.
type Departure = (usize, usize, Option<usize>);

/// The best that it finds by `deadline`. The supply has no tangled items, and can meet `curve`.
pub fn search(supply: &Supply, held: f64, curve: &Curve, deadline: Option<Instant>) -> Cover {
    let (price, _) = stack::balance(&supply.steps, held, curve);
    let stages = stages::of(supply, held, curve, price);
    let divisible = supply.divisible_steps();
    let pool = Stack::new(divisible.iter().copied(), curve);
    let of_stages = stages
        .iter()
        .enumerate()
        .flat_map(|(k, stage)| stage.steps.iter().map(move |step| (*step, k)));
    let mut steps: Vec<(Step, usize)> =
        divisible.iter().map(|step| (*step, usize::MAX)).chain(of_stages).collect();
    steps.sort_by(|a, b| a.0.merit(&b.0));

    let add = |(amount, cost): (f64, f64), stage: &Stage| {
        (amount + stage.takes[0].amount, cost + stage.takes[0].cost)
    };
    let merit_order = stages.iter().fold((held, 0.0), add);
    let bound = Stack::new(supply.steps.iter().copied(), curve).net_cost(held);
    let gross: f64 = stages.iter().map(|stage| stage.takes[0].cost.abs()).sum();
    let tie = tolerance::ROUNDING * (gross + bound.abs()) + f64::MIN_POSITIVE;
    let mut best = (State::default().net_cost(merit_order, &pool), State::default());
    let (mut states, mut trail) = (vec![State::default()], Vec::<Departure>::new());
    let (mut so_far, mut work, mut proven) = ((held, 0.0), 0, true);

    for (k, stage) in stages.iter().enumerate() {
        so_far = add(so_far, stage);
        let could_win =
            |(_, take): &(usize, &Take)| bound + stage.sacrifice(take, price) < best.0 - tie;
        let takes: Vec<_> = stage.takes.iter().enumerate().skip(1).filter(could_win).collect();
        if takes.is_empty() || states.is_empty() {
            continue;
        }
        work += states.len() * (1 + takes.len());
        let is_late =
            work > LEAST_WORK && deadline.is_some_and(|deadline| Instant::now() > deadline);
        if is_late || work > MOST_WORK + MORE_WORK_AN_ITEM * supply.items.len() {
            proven = false;
            break;
        }
        let later =
            Stack::new(steps.iter().filter(|(_, of)| *of > k).map(|(step, _)| *step), curve);
        let known = states.len();
        for (choice, take) in takes {
            for before in 0..known {
                let before = states[before];
                let state = State {
                    amount: before.amount + (take.amount - stage.takes[0].amount),
                    cost: before.cost + (take.cost - stage.takes[0].cost),
                    part: take.part.map(|step| (step, (k, choice))).or(before.part),
                    last: Some(trail.len()),
                };
                let has_two_parts = take.part.is_some() && before.part.is_some();
                if !has_two_parts && state.net_cost(so_far, &later) < best.0 - tie {
                    trail.push((k, choice, before.last));
                    states.push(state);
                    let net_cost = state.net_cost(merit_order, &pool);
                    best = if net_cost < best.0 - tie { (net_cost, state) } else { best };
                }
            }
        }
        states.retain(|state| state.net_cost(so_far, &later) < best.0 - tie);
        drop_dominated(&mut states, curve.slack / 1000.0, tie);
    }

    let mut takes: Vec<&Take> = stages.iter().map(|stage| &stage.takes[0]).collect();
    for (k, choice, _) in
        std::iter::successors(best.1.last.map(|last| trail[last]), |step| Some(trail[step.2?]))
    {
        takes[k] = &stages[k].takes[choice];
    }
    let held = merit_order.0 + best.1.amount;
    let part =
        best.1.part.map_or((0.0, 0.0), |(step, _)| (pool.share_of(&step, held), step.amount));
    let mut amounts = amounts(supply, &stages, &takes, part.0 / part.1);
    let taken = stack::fill(&divisible, held + part.0, curve);
    divisible.iter().zip(taken).for_each(|(step, amount)| amounts[step.item] = amount);
    Cover { amounts, proven }
}

/// Drops each state for which another has as much at less cost, or at the same cost comes earlier.
fn drop_dominated(states: &mut Vec<State>, amount_grain: f64, cost_grain: f64) {
    let keys = states.iter().enumerate().map(|(rank, state)| {
        let (amount, cost) =
            ((state.amount / amount_grain).round(), (state.cost / cost_grain).round());
        (state.part.map(|(_, name)| name), -amount as i64, cost as i64, rank)
    });
    let mut keys: Vec<_> = keys.collect();
    keys.sort_unstable();
    let mut is_kept = vec![false; states.len()];
    for alike in keys.chunk_by(|a, b| a.0 == b.0) {
        let mut least = (i64::MAX, usize::MAX);
        for &(_, _, cost, rank) in alike {
            is_kept[rank] = (cost, rank) < least;
            least = least.min((cost, rank));
        }
    }
    let mut is_kept = is_kept.into_iter();
    states.retain(|_| is_kept.next() == Some(true));
}

/// The amount of each item that `takes` hold, with this `share` of the one part among them.
fn amounts(supply: &Supply, stages: &[Stage], takes: &[&Take], share: f64) -> Vec<f64> {
    let mut amounts = vec![0.0; supply.items.len()];
    for (stage, take) in stages.iter().zip(takes) {
        match stage.owner {
            Owner::Item(i) => amounts[i] += take.amount,
            Owner::Family(f) => {
                let (family, items) = (&supply.families[f], &supply.items);
                let choice = &family.choices[take.choice];
                family.whole(choice).for_each(|i| amounts[i] = items[i].amount);
                family.partial(choice).for_each(|i| amounts[i] = share * items[i].amount);
            }
        }
    }
    amounts
}
