//! Sets of items with too many choices to list. At any one price, much of such a set is of no use,
//! and without that part it mostly falls into small families.

use super::stack::{self, Step};
use super::{Cover, Curve, Item, Supply, family, programme};
use crate::solver::SolveError;
use crate::tolerance;

impl Supply {
    /// The tangled items, less those of which `is_useless` holds and all that are linked to these. It
    /// is told the most that an item and those below it could earn at this `margin` on each unit.
    fn useful(
        &self,
        margin: &dyn Fn(&Item) -> f64,
        is_useless: impl Fn(&Item, f64) -> bool,
    ) -> Vec<bool> {
        let mut gains: Vec<f64> =
            self.items.iter().map(|item| margin(item) * item.amount).collect();
        for &i in self.tangled.iter().rev() {
            self.items[i].parent.iter().for_each(|&parent| gains[parent] += gains[i].max(0.0));
        }
        let mut is_useful = vec![false; self.items.len()];
        for &i in &self.tangled {
            let item = &self.items[i];
            is_useful[i] =
                !is_useless(item, gains[i]) && item.parent.is_none_or(|parent| is_useful[parent]);
        }
        is_useful
    }

    /// What `solve` makes of only the items that are kept, as amounts of all.
    fn with_only(
        &self,
        is_kept: &[bool],
        solve: impl FnOnce(&Self) -> Result<Cover, SolveError>,
    ) -> Result<Cover, SolveError> {
        let kept: Vec<usize> = (0..self.items.len()).filter(|&i| is_kept[i]).collect();
        let items = kept.iter().map(|&i| {
            let parent = self.items[i].parent.and_then(|parent| kept.binary_search(&parent).ok());
            Item { parent, ..self.items[i] }
        });
        let found = solve(&Self::new(items.collect()))?;
        let mut amounts = vec![0.0; self.items.len()];
        kept.iter().zip(found.amounts).for_each(|(&i, amount)| amounts[i] = amount);
        Ok(Cover { amounts, ..found })
    }

    /// The amounts of the tangled items that earn most, at this `margin` on each unit.
    pub(super) fn tangled_response(
        &self,
        margin: &dyn Fn(&Item) -> f64,
    ) -> Result<Vec<f64>, SolveError> {
        let response = self.with_only(&self.useful(margin, |_, gain| gain <= 0.0), |rest| {
            let mut amounts = programme::best_response(&rest.items, &rest.tangled, margin)?;
            rest.add_listed_response(margin, &mut amounts);
            Ok(Cover { amounts, proven: true })
        });
        Ok(response?.amounts)
    }

    /// Amounts of the tangled items with which all items reach `wanted`, or else come as close as can be.
    pub(super) fn tangled_reach(&self, wanted: f64) -> Result<Vec<f64>, SolveError> {
        let (mut amounts, mut groups) =
            (vec![0.0; self.items.len()], std::collections::HashSet::new());
        for &i in &self.tangled {
            let item = &self.items[i];
            if item.parent.is_none_or(|parent| amounts[parent] > 0.0)
                && item.group.is_none_or(|group| groups.insert(group))
            {
                amounts[i] = item.amount;
            }
        }
        if self.listed_amount() + amounts.iter().sum::<f64>() >= wanted {
            Ok(amounts)
        } else {
            self.tangled_response(&|_| 1.0)
        }
    }

    /// As [`Supply::hull_price`]. The hull of the tangled items is found only near that price, from
    /// their best responses to it.
    pub(super) fn tangled_price(
        &self,
        held: f64,
        curve: &Curve,
    ) -> Result<(f64, Option<usize>), SolveError> {
        let sum = |amounts: &[f64], weight: &dyn Fn(&Item) -> f64| {
            self.tangled.iter().map(|&i| amounts[i] * weight(&self.items[i])).sum::<f64>()
        };
        let mut known = vec![vec![0.0; self.items.len()], self.tangled_reach(curve.least - held)?];
        loop {
            let points = known
                .iter()
                .enumerate()
                .map(|(k, x)| (sum(x, &|_| 1.0), sum(x, &|item| item.price), k));
            let mut steps = self.steps.clone();
            steps.extend(family::lower_hull(points).into_iter().map(
                |(from, to, amount, price)| {
                    let added = self.tangled.iter().filter(|&&i| known[to][i] > known[from][i]);
                    Step { amount, price, item: added.max().copied().unwrap_or_default() }
                },
            ));
            steps.sort_by(Step::merit);
            let (price, setter) = stack::balance(&steps, held, curve);
            let response = self.tangled_response(&|item| price - item.price)?;
            let gain = |amounts: &Vec<f64>| sum(amounts, &|item| price - item.price);
            let rounding =
                tolerance::ROUNDING / 100.0 * sum(&response, &|item| price + item.price.abs());
            if known.iter().any(|amounts| gain(amounts) >= gain(&response) - rounding) {
                return Ok((price, setter));
            }
            known.push(response);
        }
    }

    /// The best amounts, from `solve` on fewer items. What is of no use at the hull price is first
    /// left out. That answer then tells how much an item may lose at that price and yet be in a better one.
    pub(super) fn untangled(
        &self,
        held: f64,
        curve: &Curve,
        solve: impl Fn(&Self) -> Result<Cover, SolveError>,
    ) -> Result<Cover, SolveError> {
        let (price, _) = self.tangled_price(held, curve)?;
        let margin = |item: &Item| price - item.price;
        let rounding = tolerance::OFFER_TIE * price * (curve.wanted(price) - held).abs();
        let and_listed = |mut is_kept: Vec<bool>| {
            let mut is_listed = vec![true; is_kept.len()];
            self.tangled.iter().for_each(|&i| is_listed[i] = false);
            is_kept
                .iter_mut()
                .zip(is_listed)
                .for_each(|(is_kept, is_listed)| *is_kept |= is_listed);
            is_kept
        };
        let few = and_listed(self.useful(&margin, |_, gain| gain < -rounding));
        let first = self.with_only(&few, &solve)?;

        let earned: f64 = self
            .items
            .iter()
            .zip(self.best_response(margin)?)
            .map(|(item, amount)| margin(item) * amount)
            .sum();
        let wanted = curve.wanted(price);
        let bound = price * (wanted - held) - curve.value(wanted) - earned;
        let gap = self.net_cost(&first.amounts, held, curve) - bound + rounding;
        // However dear a divisible item is, a small part of it loses little.
        let more =
            and_listed(self.useful(&margin, |item, gain| item.lump.is_some() && gain < -gap));
        if more == few { Ok(first) } else { self.with_only(&more, solve) }
    }
}
