//! What holds on any market.

use firmcap::Rule::{
    self, ConvexHull, Ip, Join, Markup, MinMakeWhole, MinMakeWholeLowest, MinMakeWholeNearElmp,
    Weighted,
};
use firmcap::{DayAheadResults, Error, Pricing, ResultFolder};
use rayon::prelude::*;

use super::{by, random_market, under};
use crate::case::{Case, within};
use crate::properties::seeds;

type Measure<'a> = &'a dyn Fn(&Pricing) -> f64;

/// The results, unless the market is infeasible.
fn cleared(seed: u64, case: &Case, rules: &[Rule], gap: f64) -> Option<DayAheadResults> {
    let mut options = by(rules);
    options.gap = gap;
    match case.try_clear(&options) {
        Err(Error::Input(faults)) if faults[0].message.contains("cannot be cleared") => None,
        other => Some(other.unwrap_or_else(|error| panic!("seed {seed}: {error}"))),
    }
}

fn each_rule_is_best_at_its_own_measure(seed: u64, results: &DayAheadResults) {
    let slack =
        1e-6 * (1_000.0 + results.outcome.total_cost.abs() + results.outcome.bid_value.abs());
    let joined =
        |own: &Pricing| own.payoffs.iter().map(|own| own.local_loc.max(own.make_whole)).sum();
    let measures: [(Rule, Measure); 7] = [
        (ConvexHull, &|own| own.loc),
        (Ip, &|own| own.local_loc),
        (MinMakeWhole, &|own| own.make_whole),
        (MinMakeWholeLowest, &|own| own.make_whole),
        (MinMakeWholeNearElmp, &|own| own.make_whole),
        (Join, &joined),
        (Weighted, &|own| own.loc + own.local_loc + own.make_whole),
    ];
    let uniform =
        results.pricings.iter().filter(|own| own.outcome.is_none() && own.pieces.is_empty());
    for (other, (rule, measure)) in uniform.flat_map(|other| measures.map(|own| (other, own))) {
        let (least, theirs) = (measure(under(results, rule)), measure(other));
        assert!(
            least <= theirs + slack,
            "seed {seed}: {} has {theirs}, {rule} {least}",
            other.rule
        );
        assert!(
            under(results, rule).gap.unwrap() <= 1e-6,
            "seed {seed}: {rule} {:?}",
            under(results, rule).gap
        );
    }
    let (ip, hull) = (under(results, Ip), under(results, ConvexHull));
    // Where a floor or a cap leaves ip with local loc, join may trade losses for it.
    assert!(under(results, Join).make_whole <= ip.make_whole + ip.local_loc + slack, "seed {seed}");
    assert!(seed % 5 == 2 || ip.local_loc <= slack, "seed {seed}: {}", ip.local_loc);
    assert!(results.outcome.total_cost - hull.loc <= results.lower_bound + slack, "seed {seed}");

    let distance = |rule, from: &[f64]| {
        let own = under(results, rule);
        let prices = own.prices.iter().flatten().chain(&own.reserve_prices);
        prices.zip(from).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    };
    let elmp = under(results, Rule::Elmp);
    let elmp = [elmp.prices.concat(), elmp.reserve_prices.clone()].concat();
    for (rule, aim) in [(MinMakeWholeLowest, vec![0.0; elmp.len()]), (MinMakeWholeNearElmp, elmp)] {
        for other in [MinMakeWhole, MinMakeWholeLowest, MinMakeWholeNearElmp] {
            assert!(
                distance(rule, &aim) <= distance(other, &aim) + 1e-3,
                "seed {seed}: {rule}, {other}"
            );
        }
    }
    for own in &results.pricings {
        let kept = if own.rule == Markup { own.budget.balance + own.make_whole } else { 0.0 };
        within(
            own.budget.buyers_pay - own.budget.sellers_receive - own.budget.congestion_rent,
            kept,
            slack,
        );
        assert!(own.rule != Markup || own.budget.balance >= 0.0, "seed {seed}: {:?}", own.budget);
        assert!(
            seed % 5 != 2
                || own.prices.iter().flatten().all(|price| (-10.0..=80.0).contains(price))
        );
    }
}

#[test]
fn on_small_markets_each_rule_is_best_at_its_own_measure() {
    // A thread that waits for one market takes up another, so many small jobs would fill its stack.
    let all = Vec::from_iter(seeds(60));
    let counts = all.par_iter().copied().with_min_len(all.len() / 8).filter_map(|seed| {
        let case = random_market::generate(seed, 2 + (seed % 4) as usize, 1 + (seed % 7) as usize);
        let results = cleared(seed, &case, &[], 0.0)?;
        each_rule_is_best_at_its_own_measure(seed, &results);
        if seed % 6 == 1 {
            results.write(case.path("o")).unwrap();
            let verification = ResultFolder::open(case.path("o")).unwrap().verify(None).unwrap();
            assert!(verification.holds(), "seed {seed}: {}", verification.summary());
        }
        let markup = results.pricing(Markup).and_then(|own| own.alpha);
        Some([true, under(&results, ConvexHull).loc > 1.0, markup > Some(0.0)].map(usize::from))
    });
    let [all, with_loc, with_markup] =
        counts.reduce(|| [0; 3], |a, b| [0, 1, 2].map(|i| a[i] + b[i]));
    assert!(all > 45 && with_loc > 25 && with_markup > 15, "{all} {with_loc} {with_markup}");
}

#[test]
fn the_search_from_the_hull_ends_within_its_gap_of_the_least_cost() {
    let searched = (1..=seeds(60).end / 15).into_par_iter().filter_map(|seed| {
        let case = random_market::generate(seed, 18, 24);
        let rough = cleared(seed, &case, &Rule::all()[..8], 0.01)?;
        each_rule_is_best_at_its_own_measure(seed, &rough);
        let fine = cleared(seed, &case, &[Ip], 1e-4)?;
        assert!(
            rough.gap <= 0.01 && fine.gap <= 1.001e-4 && rough.is_complete() && fine.is_complete()
        );
        assert!(rough.lower_bound <= fine.outcome.total_cost + 1e-3, "seed {seed}");
        assert!(fine.lower_bound <= rough.outcome.total_cost + 1e-3, "seed {seed}");
        Some(())
    });
    assert!(searched.count() >= 2);
}
