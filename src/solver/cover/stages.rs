//! The merit-order answer, and the ways to depart from it, nearest to the margin first.

use super::stack::{self, Step};
use super::{Curve, Supply};
use crate::tolerance;

/// Up to this many lumps of an item, small departures are tried first, so that they win ties. With
/// more, only going from large to small keeps the search small.
const FEW_LUMPS: f64 = 1024.0;

/// What a stage takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Take {
    pub amount: f64,
    pub cost: f64,
    /// A further step of which any part can be taken.
    pub part: Option<Step>,
    /// Which of its family's choices it is.
    pub choice: usize,
}

/// One decision: some lumps of one item, or a whole family.
pub struct Stage {
    /// The item, or the position of the family.
    pub owner: Owner,
    /// What the merit order takes, and then all that could be taken instead.
    pub takes: Vec<Take>,
    /// Its supply if it were divisible.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub enum Owner {
    Item(usize),
    Family(usize),
}

impl Stage {
    /// What its owner gives up at `price` by `take` rather than by the merit order, at the least.
    pub fn sacrifice(&self, take: &Take, price: f64) -> f64 {
        let part = take.part.map_or(0.0, |part| part.amount * (part.price - price).min(0.0));
        part + (take.cost - self.takes[0].cost) - price * (take.amount - self.takes[0].amount)
    }

    fn distance_from(&self, price: f64) -> f64 {
        self.steps.iter().map(|step| (step.price - price).abs()).fold(f64::INFINITY, f64::min)
    }
}

/// The stages of `supply`, where `price` balances it with `curve`.
pub fn of(supply: &Supply, held: f64, curve: &Curve, price: f64) -> Vec<Stage> {
    let mut stages = Vec::new();
    let mut reached = vec![0; supply.families.len()];
    let mut family_of = vec![None; supply.items.len()];
    for (f, family) in supply.families.iter().enumerate() {
        family.members.iter().for_each(|&i| family_of[i] = Some(f));
    }
    let mut margin = 0;
    for (step, taken) in supply.steps.iter().zip(stack::fill(&supply.steps, held, curve)) {
        margin = if taken > 0.0 { step.item } else { margin };
        match (family_of[step.item], supply.items[step.item].lump) {
            (Some(f), _) => reached[f] += usize::from(taken > 0.0),
            (None, Some(lump)) => {
                let lumps_for =
                    |amount: f64| ((amount - curve.slack.min(lump / 2.0)) / lump).ceil().max(0.0);
                let (all, taken) = ((step.amount / lump).round(), lumps_for(taken));
                let useful =
                    all.min(lumps_for(curve.wanted(step.price.min(0.0)) - held).max(taken));
                stages.extend(of_lumps(*step, lump, taken.min(all), useful));
            }
            (None, None) => {}
        }
    }
    for (f, family) in supply.families.iter().enumerate() {
        let (steps, leads_to): (Vec<_>, Vec<_>) = family.steps().into_iter().unzip();
        let first = reached[f].checked_sub(1).map_or(0, |step| leads_to[step]);
        let order = [first].into_iter().chain((0..family.choices.len()).filter(|&c| c != first));
        let takes = order.map(|choice| {
            let each = family.choices[choice];
            Take { amount: each.amount, cost: each.cost, part: each.part, choice }
        });
        stages.push(Stage { owner: Owner::Family(f), takes: takes.collect(), steps });
    }
    // Prices that are as far from the margin but for rounding count as equally far.
    let grain = tolerance::OFFER_TIE * price + f64::MIN_POSITIVE;
    stages.sort_by_cached_key(|stage| {
        let distance = if price > 0.0 {
            (stage.distance_from(price) / grain).round()
        } else {
            stage.distance_from(price)
        };
        let item = stage.steps[0].item;
        (distance.to_bits(), item.abs_diff(margin), item)
    });
    stages
}

/// Of `all` lumps, the merit order has `taken`. Stages of 1, 2, 4 and so on reach any other number.
fn of_lumps(step: Step, lump: f64, taken: f64, all: f64) -> Vec<Stage> {
    let mut pieces = Vec::new();
    for (mut left, is_taken) in [(taken, true), (all - taken, false)] {
        let mut size = 1.0f64;
        while left > 0.0 {
            pieces.push((size.min(left), is_taken));
            (left, size) = (left - size, 2.0 * size);
        }
    }
    if all > FEW_LUMPS {
        pieces.sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    let stage = |(count, is_taken): (f64, bool)| {
        let amount = count * lump;
        let (with, without) =
            (Take { amount, cost: amount * step.price, ..Take::default() }, Take::default());
        let takes = if is_taken { vec![with, without] } else { vec![without, with] };
        Stage { owner: Owner::Item(step.item), takes, steps: vec![Step { amount, ..step }] }
    };
    pieces.into_iter().map(stage).collect()
}
