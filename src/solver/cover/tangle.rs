//! Sets of items with too many choices to list. Near any one price, the fate of most such items is
//! plain, and without these the rest mostly fall into small families.

use std::collections::HashMap;

use super::stack::{self, Step};
use super::{Cover, Curve, Item, Supply, family, programme};
use crate::solver::SolveError;
use crate::tolerance;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Open,
    Dropped,
    Taken,
}

impl Supply {
    /// The fates of the items in `order` that hold in every set which earns within `gap` of the most,
    /// at this `margin` on each unit. Each item comes after its parent, and all others stay open.
    ///
    /// An item is dropped if `is_useless` holds of it and of the most that it and those below it could
    /// earn, or if a rival in its group is sure to earn more. It is taken if nothing stands in its way.
    fn fates(
        &self,
        order: &[usize],
        margin: &dyn Fn(&Item) -> f64,
        gap: f64,
        is_useless: impl Fn(&Item, f64) -> bool,
    ) -> Vec<Fate> {
        let (items, mut fates) = (&self.items, vec![Fate::Open; self.items.len()]);
        let own: Vec<f64> = items.iter().map(|item| margin(item) * item.amount).collect();
        loop {
            let is_free = |i: usize, fates: &[Fate]| {
                items[i].parent.is_none_or(|parent| fates[parent] == Fate::Taken)
            };
            // By group: how many are open, and the most that one of them is sure to earn.
            let (mut gains, mut groups) = (own.clone(), HashMap::<usize, (usize, f64)>::new());
            for &i in order.iter().rev().filter(|&&i| fates[i] == Fate::Open) {
                items[i].parent.iter().for_each(|&parent| gains[parent] += gains[i].max(0.0));
                if let Some((open, sure)) =
                    items[i].group.map(|group| groups.entry(group).or_default())
                {
                    (*open, *sure) =
                        (*open + 1, if is_free(i, &fates) { sure.max(own[i]) } else { *sure });
                }
            }
            let before = fates.clone();
            for &i in order.iter().filter(|&&i| before[i] == Fate::Open) {
                let item = &items[i];
                let (open, sure) = item.group.map_or((1, 0.0), |group| groups[&group]);
                let is_orphan = item.parent.is_some_and(|parent| fates[parent] == Fate::Dropped);
                if is_orphan || is_useless(item, gains[i]) || gains[i].max(0.0) < sure - gap {
                    fates[i] = Fate::Dropped;
                } else if item.is_one_lump() && open == 1 && own[i] > gap && is_free(i, &fates) {
                    fates[i] = Fate::Taken;
                }
            }
            if fates == before {
                return fates;
            }
        }
    }

    /// The amounts of all items, given what `solve` makes of the open ones and the amount that is taken.
    fn with_fates(
        &self,
        fates: &[Fate],
        solve: impl FnOnce(&Self, f64) -> Result<Cover, SolveError>,
    ) -> Result<Cover, SolveError> {
        let open: Vec<usize> = (0..self.items.len()).filter(|&i| fates[i] == Fate::Open).collect();
        let items = open.iter().map(|&i| {
            let parent = self.items[i].parent.and_then(|parent| open.binary_search(&parent).ok());
            Item { parent, ..self.items[i] }
        });
        let taken = self
            .items
            .iter()
            .zip(fates)
            .map(|(item, fate)| f64::from(*fate == Fate::Taken) * item.amount);
        let mut amounts: Vec<f64> = taken.collect();
        let found = solve(&Self::new(items.collect()), amounts.iter().sum())?;
        open.iter().zip(found.amounts).for_each(|(&i, amount)| amounts[i] = amount);
        Ok(Cover { amounts, ..found })
    }

    /// The amounts of the tangled items that earn most, at this `margin` on each unit.
    pub(super) fn tangled_response(
        &self,
        margin: &dyn Fn(&Item) -> f64,
    ) -> Result<Vec<f64>, SolveError> {
        let (decided, mut fates) = (
            self.fates(&self.tangled, margin, 0.0, |_, gain| gain <= 0.0),
            vec![Fate::Dropped; self.items.len()],
        );
        self.tangled.iter().for_each(|&i| fates[i] = decided[i]);
        let response = self.with_fates(&fates, |rest, _| {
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

    /// The best amounts, from `solve` on fewer items for a buyer who holds more. The tangled items
    /// first get the fates that they have at the hull price. That answer then tells how much a set may
    /// lose at that price and yet be a better one.
    pub(super) fn untangled(
        &self,
        held: f64,
        curve: &Curve,
        solve: impl Fn(&Self, f64) -> Result<Cover, SolveError>,
    ) -> Result<Cover, SolveError> {
        let (price, _) = self.tangled_price(held, curve)?;
        let margin = |item: &Item| price - item.price;
        let rounding = tolerance::OFFER_TIE * price * (curve.wanted(price) - held).abs();
        let solve = |rest: &Self, taken| solve(rest, held + taken);
        let few = self.fates(&self.tangled, &margin, rounding, |_, gain| gain < -rounding);
        let first = self.with_fates(&few, solve)?;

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
        let is_useless = |item: &Item, gain| item.is_one_lump() && gain < -gap;
        let more = self.fates(&self.related.concat(), &margin, gap, is_useless);
        if self.tangled.iter().all(|&i| more[i] == few[i]) {
            return Ok(first);
        }
        // A search that meets a limit may end with less than the first answer.
        let second = self.with_fates(&more, solve)?;
        let is_worse = self.net_cost(&second.amounts, held, curve)
            > self.net_cost(&first.amounts, held, curve);
        Ok(if is_worse { Cover { proven: second.proven, ..first } } else { second })
    }
}
