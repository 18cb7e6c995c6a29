//! Everything that one auction can buy.

use std::collections::HashMap;

use crate::solver::cover::{Item, Supply};
use crate::system::Tender;
use crate::tolerance;

/// The offers of one auction. All capacity is in de-rated MW.
#[derive(Clone, Debug)]
pub struct Book {
    /// Capacity that counts toward the target at no cost.
    pub firm_mw: f64,
    /// Each offer's name and terms, in the order in which they were given.
    pub offers: Vec<(String, Item)>,
    /// The offers that take part, in merit order: by price, and then by name.
    pub(super) supply: Supply,
    /// The position of each of these among all offers.
    pub(super) admitted: Vec<usize>,
}

impl Book {
    /// The book of `offers`. Those above `price_cap` are left out, with all that are linked to them.
    pub fn new(offers: Vec<(String, Item)>, firm_mw: f64, price_cap: Option<f64>) -> Self {
        let most = price_cap.map_or(f64::INFINITY, |cap| cap * (1.0 + tolerance::OFFER_TIE));
        let mut children = vec![Vec::new(); offers.len() + 1];
        for (i, (_, item)) in offers.iter().enumerate().filter(|(_, (_, item))| item.price <= most)
        {
            children[item.parent.unwrap_or(offers.len())].push(i);
        }
        let mut admitted = children.pop().unwrap_or_default();
        let mut next = 0;
        while let Some(&parent) = admitted.get(next) {
            admitted.append(&mut children[parent]);
            next += 1;
        }
        admitted.sort_by(|&a, &b| {
            offers[a].1.price.total_cmp(&offers[b].1.price).then(offers[a].0.cmp(&offers[b].0))
        });

        let mut places = vec![0; offers.len()];
        admitted.iter().enumerate().for_each(|(place, &i)| places[i] = place);
        let mut groups = HashMap::new();
        let items = admitted.iter().map(|&i| {
            let item = offers[i].1;
            let group = item.group.map(|group| *groups.entry(group).or_insert(places[i]));
            Item { parent: item.parent.map(|parent| places[parent]), group, ..item }
        });
        Self { firm_mw, supply: Supply::new(items.collect()), offers, admitted }
    }

    /// The book of the `tenders` at these rising `positions`, which are tied to no others.
    pub fn of_tenders(tenders: &[Tender], positions: &[usize], price_cap: Option<f64>) -> Self {
        let offers = positions.iter().map(|&i| {
            let Tender { mw, price, is_divisible, linked_to, group, .. } = tenders[i];
            let parent = linked_to.and_then(|parent| positions.binary_search(&parent).ok());
            (
                tenders[i].name.clone(),
                Item { amount: mw, lump: (!is_divisible).then_some(mw), price, parent, group },
            )
        });
        Self::new(offers.collect(), 0.0, price_cap)
    }

    /// The name of the offer at `place` in merit order.
    pub(super) fn name(&self, place: usize) -> &str {
        &self.offers[self.admitted[place]].0
    }

    /// Values in merit order as values for all offers, with zero for those that are left out.
    pub(super) fn spread(&self, values: &[f64]) -> Vec<f64> {
        let mut all = vec![0.0; self.offers.len()];
        self.admitted.iter().zip(values).for_each(|(&i, value)| all[i] = *value);
        all
    }
}
