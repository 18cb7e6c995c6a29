//! Equilibrium-constrained prices, and the two rules that they are compared with.

use firmcap::Rule::{ConvexHull, EquilibriumConstrained, Ip, PrimalDual, SemiLagrangian};
use firmcap::{DayAheadResults, Error};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{by, example, market, under};
use crate::case::{Case, all_near, near, within};

fn smokestacks(demand: usize) -> Case {
    example("smokestacks").with("nodes", &format!("node,demand_mw | system,{demand}"))
}

/// The least cost of each demand, from the numbers of plants of each kind.
fn least_costs() -> Vec<f64> {
    let mut costs = vec![f64::INFINITY; 162];
    for (smoke, high, medium) in (0..7 * 6 * 6).map(|n| (n / 36, n / 6 % 6, n % 6)) {
        let least = 2 * medium;
        for (demand, cost) in
            costs.iter_mut().enumerate().take(16 * smoke + 7 * high + 6 * medium + 1).skip(least)
        {
            let by_high = (demand - least).min(7 * high);
            let by_smoke = (demand - least - by_high).min(16 * smoke);
            let sum = 53 * smoke
                + 30 * high
                + 2 * by_high
                + 3 * by_smoke
                + 7 * (demand - by_high - by_smoke);
            *cost = cost.min(sum as f64);
        }
    }
    costs
}

fn in_pieces(case: &Case, pieces: usize) -> DayAheadResults {
    let mut options = by(&[EquilibriumConstrained]);
    options.pieces = pieces.try_into().unwrap();
    case.clear(&options)
}

/// The uplifts, once it is checked that they and the uniform payments come to the least cost, and
/// leave nobody wanting anything else.
#[track_caller]
fn uplift(results: &DayAheadResults) -> f64 {
    let pricing = under(results, EquilibriumConstrained);
    within(pricing.budget.sellers_receive + pricing.make_whole, results.outcome.total_cost, 1e-6);
    assert!(pricing.payoffs.iter().all(|own| own.lost.loc <= own.make_whole + 1e-6));
    pricing.make_whole
}

#[test]
fn at_any_demand_the_price_is_44_sevenths_and_the_payment_is_the_cost() {
    for (demand, cost) in least_costs().into_iter().enumerate().skip(1) {
        let case = smokestacks(demand);
        let results = in_pieces(&case, 1);
        near(results.outcome.total_cost, cost);
        all_near(&under(&results, EquilibriumConstrained).prices[0], &[44.0 / 7.0]);
        let mut uplifts = vec![uplift(&results)];
        near(uplifts[0], cost - 44.0 / 7.0 * demand as f64);
        uplifts.extend(
            (2..=4).filter(|_| demand % 8 == 1).map(|pieces| uplift(&in_pieces(&case, pieces))),
        );
        assert!(uplifts.is_sorted_by(|a, b| *b <= a + 1e-9), "{demand}: {uplifts:?}");
    }
    // At full output, a price of 7 up to 6 MW pays the medium plants all that they cost.
    let uplifts = [1, 3].map(|pieces| uplift(&in_pieces(&smokestacks(161), pieces)));
    assert!(uplifts[0] > 20.0 && uplifts[1] < 1e-6, "{uplifts:?}");
}

#[test]
fn the_semi_lagrangian_and_primal_dual_prices_follow_their_definitions() {
    let costs = least_costs();
    for demand in [1, 5, 17, 33, 60, 131, 160] {
        let results = smokestacks(demand).clear(&by(&[ConvexHull, SemiLagrangian, PrimalDual]));
        let savings =
            (0..demand).map(|less| (costs[demand] - costs[less]) / (demand - less) as f64);
        all_near(&under(&results, SemiLagrangian).prices[0], &[savings.fold(0.0, f64::max)]);
        let [hull, semi, primal] =
            [ConvexHull, SemiLagrangian, PrimalDual].map(|rule| under(&results, rule));
        assert!(semi.make_whole < 1e-6 && primal.make_whole < 1e-6);
        assert!(hull.loc <= primal.loc + 1e-6 && primal.loc <= semi.loc + 1e-6, "{demand}");
        assert!(primal.gap.unwrap() <= 2e-6, "{demand}: {:?}", primal.gap);
    }
    // A dearer allocation is worth it here, as the cheapest needs a price that tempts the giant.
    let units = "unit,node,min_mw,max_mw,marginal_cost | base,a,0,9,10 | top,a,0,1,60 | whole,a,10,10,20 | giant,a,100,100,25";
    let results =
        market(&[("nodes", "node,demand_mw | a,10"), ("units", units)]).clear(&by(&[PrimalDual]));
    near(results.outcome.total_cost, 150.0);
    all_near(&under(&results, PrimalDual).prices[0], &[20.0]);
    near(under(&results, PrimalDual).outcome.as_ref().unwrap().total_cost, 200.0);
}

#[test]
fn any_cost_curves_on_a_tree_are_paid_their_least_cost() {
    let (mut cleared, mut saved) = (0, 0);
    for seed in 0..40 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let count = rng.random_range(1..5);
        let (mut nodes, mut lines) =
            ("node,demand_mw".to_owned(), "line,from,to,forward_mw,backward_mw".to_owned());
        let (mut units, mut curves) =
            ("unit,node,min_mw,max_mw".to_owned(), "unit,mw,cost".to_owned());
        for n in 0..count {
            nodes += &format!(" | n{n},{}", rng.random_range(0..14));
            if n > 0 {
                let [other, forward, backward] = [n, 9, 9].map(|most| rng.random_range(0..most));
                let (from, to) = if rng.random_bool(0.5) { (n, other) } else { (other, n) };
                lines += &format!(" | l{n},n{from},n{to},{forward},{backward}");
            }
            for u in 0..rng.random_range(1..4) {
                let (least, mut cost) = (rng.random_range(0..4), rng.random_range(1..30));
                let outputs = (0..4)
                    .scan(least, |mw, _| Some(std::mem::replace(mw, *mw + rng.random_range(1..4))));
                let outputs: Vec<i32> = outputs.collect();
                units += &format!(" | u{n}{u},n{n},{least},{}", outputs[3]);
                for mw in outputs {
                    curves += &format!(" | u{n}{u},{mw},{cost}");
                    cost += rng.random_range(0..25);
                }
            }
        }
        let case = market(&[
            ("nodes", &nodes),
            ("lines", &lines),
            ("units", &units),
            ("cost_curves", &curves),
        ]);
        if matches!(case.try_clear(&by(&[Ip])), Err(Error::Input(faults)) if faults[0].message.contains("cannot be cleared"))
        {
            continue;
        }
        let uplifts = [1, 2, 3].map(|pieces| uplift(&in_pieces(&case, pieces)));
        assert!(uplifts.is_sorted_by(|a, b| *b <= a + 1e-7), "seed {seed}: {uplifts:?}");
        (cleared, saved) = (cleared + 1, saved + usize::from(uplifts[2] < uplifts[0] - 0.1));
    }
    assert!(cleared > 20 && saved > 10, "{cleared} {saved}");
}

#[test]
fn a_rule_that_does_not_apply_says_why() {
    let ring = "line,from,to | one,first,second | two,second,first";
    for (case, rule, words) in [
        (example("ramps"), EquilibriumConstrained, "one period, and this market has 4"),
        (example("unfinanced"), PrimalDual, "\"A\" bids"),
        (example("fixed-cost"), SemiLagrangian, "one node, and this market has 2"),
        (
            example("fixed-cost").with("lines", ring),
            EquilibriumConstrained,
            "\"two\" closes a loop",
        ),
        (smokestacks(9).with("market", "reserve_mw = 1"), EquilibriumConstrained, "reserves"),
    ] {
        let results = case.clear(&by(&[Ip, rule]));
        assert!(results.pricing(rule).is_none() && results.not_applicable[0].1.contains(words));
        assert!(results.to_string().replace('\n', " ").contains(words), "{results}");
        assert!(
            matches!(case.try_clear(&by(&[rule])), Err(Error::Usage(why)) if why.contains(words))
        );
    }
    let results =
        smokestacks(1).with("market", "price_cap = 9").clear(&by(&[SemiLagrangian, PrimalDual]));
    assert_eq!(results.not_applicable.len(), 2, "{results}");
}
