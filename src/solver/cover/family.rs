//! Items that links and exclusive groups tie together, and every way to take them.

use petgraph::unionfind::UnionFind;

use super::Item;
use super::stack::Step;

/// A family with more ways than this, or more members than a choice has bits, is left to HiGHS.
const MOST_CHOICES: usize = 20_000;

/// The sets of items that are tied together, in the order of their first items. An item that is tied
/// to none is a set of its own. In each, an item comes after the one that it is linked to.
pub fn related(items: &[Item]) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::new(items.len());
    let mut first_of_group = std::collections::HashMap::new();
    let mut children = vec![Vec::new(); items.len()];
    for (i, item) in items.iter().enumerate() {
        if let Some(parent) = item.parent {
            sets.union(i, parent);
            children[parent].push(i);
        }
        if let Some(group) = item.group {
            sets.union(i, *first_of_group.entry(group).or_insert(i));
        }
    }
    let mut order: Vec<usize> = (0..items.len()).filter(|&i| items[i].parent.is_none()).collect();
    for next in 0..items.len() {
        order.extend(&children[order[next]]);
    }
    let mut related = vec![Vec::new(); items.len()];
    order.into_iter().for_each(|i| related[sets.find_mut(i)].push(i));
    related.retain(|set| !set.is_empty());
    related.sort_by_key(|set| set.iter().min().copied());
    related
}

/// One way to take a family.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice {
    /// As bits by member: those taken in full, and the divisible ones of which one share is taken.
    /// Some best answer has such a share in only one family.
    whole: u128,
    partial: u128,
    /// Of those taken in full.
    pub amount: f64,
    pub cost: f64,
    /// The others, as one step.
    pub part: Option<Step>,
}

/// See the [module](self).
#[derive(Clone, Debug)]
pub struct Family {
    pub members: Vec<usize>,
    /// The first takes nothing.
    pub choices: Vec<Choice>,
}

impl Family {
    /// The family of these related `members`, unless there are too many ways to take them.
    pub fn new(items: &[Item], members: &[usize]) -> Option<Self> {
        if members.len() > u128::BITS as usize {
            return None;
        }
        let bits = |is: &dyn Fn(usize) -> bool| -> u128 {
            members.iter().enumerate().filter(|(_, i)| is(**i)).map(|(bit, _)| 1 << bit).sum()
        };
        let mut choices = vec![Choice::default()];
        for &i in members {
            let item = &items[i];
            let (own, parent) = (bits(&|j| j == i), bits(&|j| Some(j) == item.parent));
            let rivals = bits(&|j| item.group.is_some() && items[j].group == item.group);
            for known in 0..choices.len() {
                let choice = choices[known];
                if (choice.whole | choice.partial) & rivals != 0 {
                    continue;
                }
                let is_allowed = choice.whole & parent == parent;
                if is_allowed {
                    let (amount, cost) = (choice.amount + item.amount, choice.cost + item.cost());
                    choices.push(Choice { whole: choice.whole | own, amount, cost, ..choice });
                }
                let may_join = (is_allowed && choice.partial == 0) || choice.partial & parent != 0;
                if item.lump.is_none() && may_join {
                    let (amount, cost) = choice
                        .part
                        .map_or((0.0, 0.0), |part| (part.amount, part.amount * part.price));
                    let price = (cost + item.cost()) / (amount + item.amount);
                    let part = Some(Step { amount: amount + item.amount, price, item: i });
                    choices.push(Choice { partial: choice.partial | own, part, ..choice });
                }
            }
            if choices.len() > MOST_CHOICES {
                return None;
            }
        }
        Some(Self { members: members.into(), choices })
    }

    fn those(&self, bits: u128) -> impl Iterator<Item = usize> {
        self.members
            .iter()
            .enumerate()
            .filter(move |(bit, _)| bits >> bit & 1 == 1)
            .map(|(_, &i)| i)
    }

    /// The items that `choice` takes in full.
    pub fn whole(&self, choice: &Choice) -> impl Iterator<Item = usize> {
        self.those(choice.whole)
    }

    /// The items of which `choice` takes a share.
    pub fn partial(&self, choice: &Choice) -> impl Iterator<Item = usize> {
        self.those(choice.partial)
    }

    /// Its supply if it could mix its choices: each step with the choice that it leads to.
    pub fn steps(&self) -> Vec<(Step, usize)> {
        let firm = self.choices.iter().enumerate().filter(|(_, choice)| choice.part.is_none());
        let hull = lower_hull(firm.map(|(c, choice)| (choice.amount, choice.cost, c)));
        let step = |(from, to, amount, price): (usize, usize, f64, f64)| {
            let added = self.those(self.choices[to].whole & !self.choices[from].whole);
            (Step { amount, price, item: added.max().unwrap_or(self.members[0]) }, to)
        };
        hull.into_iter().map(step).collect()
    }
}

/// The lower convex hull of points of an amount, a cost and a number, the first at zero. Each of its
/// edges is the numbers at its two ends, its amount and its price.
pub fn lower_hull(
    points: impl Iterator<Item = (f64, f64, usize)>,
) -> Vec<(usize, usize, f64, f64)> {
    let mut points: Vec<_> = points.collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let price = |a: &(f64, f64, usize), b: &(f64, f64, usize)| (b.1 - a.1) / (b.0 - a.0);
    let mut hull: Vec<(f64, f64, usize)> = Vec::new();
    for point in points {
        // Sums that differ only by rounding are one amount, and would make a step of any price.
        match hull.last() {
            Some(last) if point.0 - last.0 > crate::tolerance::ROUNDING * point.0 => {}
            Some(last) if point.1 >= last.1 => continue,
            _ => drop(hull.pop()),
        }
        while hull.last_chunk().is_some_and(|[a, b]| price(a, b) >= price(b, &point)) {
            hull.pop();
        }
        hull.push(point);
    }
    hull.iter().zip(&hull[1..]).map(|(a, b)| (a.2, b.2, b.0 - a.0, price(a, b))).collect()
}
