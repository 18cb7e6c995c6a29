//! Seeded random books against brute force.

use firmcap::{AuctionOptions, BookAuction, Demand, OfferBook, PriceRule};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::price_at;
use crate::case::{Case, within};
use crate::properties::for_each_seed;

#[derive(Clone, Debug)]
struct Offer {
    mw: f64,
    price: f64,
    is_divisible: bool,
    parent: Option<usize>,
    group: Option<usize>,
}

#[derive(Clone, Debug)]
struct Book {
    offers: Vec<Offer>,
    target_mw: f64,
    /// Shares of the target and prices; none if demand is fixed.
    points: Vec<(f64, f64)>,
}

impl Book {
    /// Half of the books have round numbers, so that ties are common.
    fn random(seed: u64, count: usize, divisible: f64, tied: f64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let grain = if seed.is_multiple_of(2) { 10.0 } else { 0.001 };
        let offer = |i: usize| Offer {
            mw: (random.random_range(6.0..60.0f64) / grain).round() * grain,
            price: (random.random_range(-15.0..70.0f64) / grain).round() * grain,
            is_divisible: random.random_bool(divisible),
            parent: (i > 0 && random.random_bool(tied)).then(|| random.random_range(0..i)),
            group: random.random_bool(tied).then(|| random.random_range(0..2)),
        };
        let offers: Vec<Offer> = (0..count).map(offer).collect();
        let points = match random.random_range(0..4) {
            0 => vec![(0.95, 80.0), (1.0, 40.0), (1.15, 0.0)],
            1 => vec![(0.3, 60.0), (0.8, 30.0), (1.1, 30.0), (1.1, 20.0), (1.5, 10.0)],
            _ => Vec::new(),
        };
        let target_mw = 5.0
            * (random.random_range(0.0..0.2) * offers.iter().map(|o| o.mw).sum::<f64>()).round();
        Self { offers, target_mw, points }
    }

    fn clear(&self, rule: PriceRule, reversed: bool) -> BookAuction {
        let name = |i: Option<usize>| i.map(|i| format!("o{i:02}")).unwrap_or_default();
        let rows = self.offers.iter().enumerate().map(|(i, o)| {
            format!(
                "\n{},{},{},{},{},{}",
                name(Some(i)),
                o.mw,
                o.price,
                o.is_divisible,
                name(o.parent),
                name(o.group)
            )
        });
        let rows: String = if reversed { rows.rev().collect() } else { rows.collect() };
        let case = Case::new("")
            .file("book.csv", format!("offer,mw,price,divisible,linked_to,exclusive_group{rows}"));
        let mut options = AuctionOptions::default();
        (options.target_mw, options.price_rule) = (Some(self.target_mw), rule);
        if !self.points.is_empty() {
            options.demand = Demand::Points(self.points.clone());
        }
        let mut auction = OfferBook::load(case.path("book.csv"))
            .unwrap()
            .clear(&options)
            .unwrap()
            .auctions
            .remove(0);
        auction.offers.sort_by(|a, b| a.name.cmp(&b.name));
        assert!(auction.clearing.proven);
        auction
    }

    fn is_allowed(&self, set: u32) -> bool {
        let has = |i: usize| set >> i & 1 == 1;
        let mut groups = std::collections::HashSet::new();
        let mut taken = self.offers.iter().enumerate().filter(|(i, _)| has(*i));
        taken.all(|(_, o)| {
            o.parent.is_none_or(has) && o.group.is_none_or(|group| groups.insert(group))
        })
    }

    /// Every set of whole offers that may be accepted, with its MW and its cost.
    fn sets(&self) -> Vec<(u32, f64, f64)> {
        let sum = |set: u32, of: fn(&Offer) -> f64| {
            self.offers
                .iter()
                .enumerate()
                .filter(|(i, _)| set >> i & 1 == 1)
                .map(|(_, o)| of(o))
                .sum()
        };
        let sets = (0..1 << self.offers.len()).filter(|&set| self.is_allowed(set));
        sets.map(|set| (set, sum(set, |o| o.mw), sum(set, |o| o.mw * o.price))).collect()
    }

    fn curve(&self) -> Vec<(f64, f64)> {
        self.points.iter().map(|(share, price)| (share * self.target_mw, *price)).collect()
    }

    /// The area under the curve, by the midpoint of each straight piece.
    fn value(&self, curve: &[(f64, f64)], mw: f64) -> f64 {
        let ends = curve.iter().map(|point| point.0.min(mw));
        [0.0]
            .into_iter()
            .chain(ends.clone())
            .zip(ends)
            .map(|(a, b)| (b - a) * price_at(curve, (a + b) / 2.0))
            .sum()
    }

    /// The least cost less value, over every set and every mix of two that differ in divisible offers.
    fn least_net_cost(&self, need_mw: f64) -> f64 {
        let (sets, curve) = (self.sets(), self.curve());
        let whole: u32 =
            self.offers.iter().enumerate().map(|(i, o)| u32::from(!o.is_divisible) << i).sum();
        let mut least = f64::MAX;
        for &(low, low_mw, low_cost) in &sets {
            let is_mixable = |high: &&(u32, f64, f64)| {
                high.0 & low == low && (high.0 ^ low) & whole == 0 && high.1 >= need_mw - 1e-9
            };
            let highs = if whole.count_ones() as usize == self.offers.len() {
                &[(low, low_mw, low_cost)][..]
            } else {
                &sets
            };
            for &(_, high_mw, high_cost) in highs.iter().filter(is_mixable) {
                let net = |share: f64| {
                    low_cost + share * (high_cost - low_cost)
                        - self.value(&curve, low_mw + share * (high_mw - low_mw))
                };
                let (mut a, mut b) =
                    (((need_mw - low_mw) / (high_mw - low_mw).max(1e-300)).clamp(0.0, 1.0), 1.0);
                for _ in 0..if high_mw > low_mw { 70 } else { 0 } {
                    let (c, d) = (a + (b - a) / 3.0, b - (b - a) / 3.0);
                    if net(c) <= net(d) { b = d } else { a = c }
                }
                least = least.min(net(a));
            }
        }
        least
    }

    fn check(&self) {
        let (auction, sets, curve) =
            (self.clear(PriceRule::ConvexHull, false), self.sets(), self.curve());
        let (clearing, most_mw) =
            (&auction.clearing, sets.iter().map(|set| set.1).fold(0.0, f64::max));
        let need_mw = if curve.is_empty() { self.target_mw.min(most_mw) } else { 0.0 };
        let shares: Vec<f64> =
            auction.offers.iter().map(|offer| offer.accepted_mw / offer.offered_mw).collect();
        for (offer, share) in self.offers.iter().zip(&shares) {
            assert!(
                (offer.is_divisible && (0.0..=1.0).contains(share)) || [0.0, 1.0].contains(share)
            );
            assert!(offer.parent.is_none_or(|parent| *share <= shares[parent] + 1e-12));
        }
        assert!(self.is_allowed(
            shares.iter().enumerate().map(|(i, share)| u32::from(*share > 0.0) << i).sum()
        ));
        let cost: f64 = auction.offers.iter().map(|offer| offer.price * offer.accepted_mw).sum();
        assert!(clearing.cleared_mw >= need_mw - 1e-6);
        within(cost - self.value(&curve, clearing.cleared_mw), self.least_net_cost(need_mw), 1e-5);
        within(
            clearing.excess_mw - clearing.shortfall_mw,
            clearing.cleared_mw - self.target_mw,
            1e-5,
        );

        let best_profit = |price: f64| {
            sets.iter().map(|(_, mw, cost)| price * mw - cost).fold(f64::MIN, f64::max)
        };
        let loc = best_profit(clearing.price) - (clearing.consumer_cost - cost);
        within(auction.offers.iter().map(|offer| offer.loc).sum(), loc, 1e-5);
        assert!(auction.offers.iter().all(|offer| offer.loc >= 0.0));
        if curve.is_empty() && most_mw < self.target_mw - 1e-6 {
            return within(
                clearing.price,
                self.offers.iter().map(|o| o.price).fold(0.0, f64::max),
                0.0,
            );
        }
        // The price of least loc, the buyer's included, is where the Lagrangian bound is greatest.
        let bound = |price: f64| {
            let (mut a, mut b) =
                (need_mw, if curve.is_empty() { need_mw } else { 2.0 * self.target_mw });
            for _ in 0..60 {
                if price_at(&curve, (a + b) / 2.0) > price {
                    a = (a + b) / 2.0
                } else {
                    b = (a + b) / 2.0
                }
            }
            price * a - self.value(&curve, a) - best_profit(price)
        };
        let at = bound(clearing.price);
        assert!(
            [1e-3, 1.0, 100.0].iter().all(|more| bound(clearing.price + more) <= at + 1e-7),
            "{clearing:?}"
        );
        assert!(
            clearing.price == 0.0 || bound((clearing.price - 0.01).max(0.0)) < at - 1e-9,
            "{clearing:?}"
        );
        assert_eq!(self.clear(PriceRule::ConvexHull, true), auction);
    }
}

#[test]
fn independent_offers_clear_and_price_as_by_brute_force() {
    for_each_seed(300, |seed| Book::random(seed, 9, 0.25, 0.0).check());
}

#[test]
fn linked_and_exclusive_offers_clear_and_price_as_by_brute_force() {
    for_each_seed(600, |seed| {
        Book::random(seed, 9, [0.0, 0.3, 0.8][seed as usize % 3], 0.4).check()
    });
}

#[test]
fn a_family_with_too_many_choices_to_list_does_too() {
    for_each_seed(24, |seed| {
        let mut book = Book::random(seed, 17, 0.0, 0.0);
        book.offers[1..].iter_mut().for_each(|offer| offer.parent = Some(0));
        (book.offers[3].group, book.offers[4].group) = (Some(0), Some(0));
        book.offers[0].price += (seed % 4 * 100) as f64;
        book.check();
    });
}

#[test]
fn the_other_rules_price_the_same_set() {
    for_each_seed(200, |seed| {
        let book = Book::random(seed, 8, 0.2, 0.2);
        let hull = book.clear(PriceRule::ConvexHull, false);
        let top = book.points.first().map_or(f64::MAX, |point| point.1);
        let accepted = hull.offers.iter().filter(|offer| offer.accepted_mw > 0.0);
        let rejected =
            hull.offers.iter().filter(|offer| offer.accepted_mw < offer.offered_mw - 1e-7);
        let is_short = book.points.is_empty() && hull.clearing.shortfall_mw > 0.0;
        let as_bid: f64 =
            accepted.clone().map(|offer| offer.price.max(0.0) * offer.accepted_mw).sum();
        for (rule, price) in [
            (
                PriceRule::HighestAccepted,
                Some(accepted.map(|offer| offer.price).fold(0.0, f64::max)),
            ),
            (
                PriceRule::LowestRejected,
                rejected.map(|offer| offer.price.max(0.0)).reduce(f64::min),
            ),
            (PriceRule::PayAsBid, Some(as_bid / hull.clearing.cleared_mw.max(1e-9))),
        ] {
            let auction = book.clear(rule, false);
            assert!(
                auction
                    .offers
                    .iter()
                    .zip(&hull.offers)
                    .all(|(a, b)| a.accepted_mw == b.accepted_mw)
            );
            let price = match rule {
                PriceRule::PayAsBid => price,
                _ => price.filter(|_| !is_short).map(|price| price.min(top)),
            };
            within(auction.clearing.price, price.unwrap_or(hull.clearing.price), 1e-9);
            within(
                auction.offers.iter().map(|offer| offer.payment).sum(),
                auction.clearing.consumer_cost,
                1e-6,
            );
        }
    });
}

fn plain(offers: &[(f64, f64)], target_mw: f64) -> Book {
    let offer = |&(mw, price): &(f64, f64)| Offer {
        mw,
        price,
        is_divisible: false,
        parent: None,
        group: None,
    };
    Book { offers: offers.iter().map(offer).collect(), target_mw, points: Vec::new() }
}

#[test]
fn a_tie_goes_to_the_set_that_keeps_closest_to_the_merit_order() {
    let accepted = |offers: &[(f64, f64)], target_mw| {
        let auction = plain(offers, target_mw).clear(PriceRule::ConvexHull, true);
        (0..offers.len()).filter(|&i| auction.offers[i].accepted_mw > 0.0).collect::<Vec<_>>()
    };
    assert_eq!(accepted(&[(10.0, 5.0); 4], 20.0), [0, 1]);
    assert_eq!(accepted(&[(10.0, 0.0); 4], 15.0), [0, 1]);
    // 10 MW at 6 and 12 MW at 5 cost the same, and either does: the merit order has the second.
    assert_eq!(accepted(&[(10.0, 6.0), (12.0, 5.0)], 10.0), [1]);
    // The merit order's 100 MW are too many. Of two that cost 60, that nearer to its price wins.
    assert_eq!(accepted(&[(100.0, 1.0), (10.0, 6.0), (12.0, 5.0)], 10.0), [2]);
}

#[test]
fn thousands_of_offers_at_one_price_clear_with_a_proof() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let even: Vec<_> =
        (0..3000).map(|_| (f64::from(2 * random.random_range(5..300)), 40.0)).collect();
    assert_eq!(
        plain(&even, 400_000.5).clear(PriceRule::ConvexHull, false).clearing.cleared_mw,
        400_002.0
    );
    let fine: Vec<_> =
        (0..3000).map(|_| (f64::from(random.random_range(500..60_000)) / 100.0, 40.0)).collect();
    within(
        plain(&fine, 400_000.51).clear(PriceRule::ConvexHull, false).clearing.cleared_mw,
        400_000.51,
        1e-6,
    );
}

#[test]
fn hundreds_of_offers_of_nearly_one_size_and_price_clear_with_a_proof() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let offers: Vec<_> = (0..300)
        .map(|_| (random.random_range(100.0..100.1), random.random_range(50.0..50.1)))
        .collect();
    let auction = plain(&offers, 15_050.0).clear(PriceRule::ConvexHull, false);
    let mut costs: Vec<f64> = offers.iter().map(|(mw, price)| mw * price).collect();
    costs.sort_by(f64::total_cmp);
    let cost = auction.offers.iter().map(|offer| offer.price * offer.accepted_mw).sum();
    within(cost, costs[..151].iter().sum(), 1e-4);
}
