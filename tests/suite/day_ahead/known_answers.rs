//! The examples of the papers, and small cases that can be worked out by hand.

use std::sync::OnceLock;

use firmcap::Rule::{
    ConvexHull, Elmp, Ip, Join, Markup, MinMakeWhole, MinMakeWholeLowest, MinMakeWholeNearElmp,
    Weighted,
};
use firmcap::{DayAhead, DayAheadResults, Example, Observer, Phase, Progress, Rounding, Rule};
use rayon::prelude::*;

use super::{by, example, market, output, payoff, under};
use crate::case::{Case, all_near, near, within};
use crate::real_studies::data;

#[track_caller]
fn has(results: &DayAheadResults, rule: Rule, prices: &[f64], loc: f64) {
    all_near(&under(results, rule).prices.concat(), prices);
    near(under(results, rule).loc, loc);
}

#[test]
fn four_ramping_units_have_three_sets_of_prices() {
    let published = data("the four ramping units as JSON")
        .map(|data| data.join("day-ahead/four-ramping-units.json"));
    let case = example("ramps");
    for path in [case.path("m")].into_iter().chain(published) {
        let results = DayAhead::load(path).unwrap().clear(&by(&[])).unwrap();
        near(results.outcome.total_cost, 267_550.0);
        all_near(output(&results, "G4"), &[0.0, 0.0, 95.0, 200.0]);
        has(&results, Ip, &[80.0, 80.0, 80.0, 180.0], 10_670.0);
        has(&results, Elmp, &[80.0, 80.0, 82.5, 95.1], 12_105.0);
        let hull = under(&results, ConvexHull);
        all_near(&hull.prices[0][..3], &[80.0, 80.0, 82.5]);
        within(hull.prices[0][3], 145.27, 0.005);
        within(hull.loc, 3_675.0, 0.5);
        assert_eq!(hull.gap, Some(0.0));
    }
}

#[test]
fn a_minimum_output_leaves_the_second_load_with_a_loss() {
    let results = example("min-output").clear(&by(&[ConvexHull, MinMakeWhole]));
    has(&results, ConvexHull, &[50.0], 300.0);
    near(payoff(under(&results, ConvexHull), "second load").profit, -300.0);
    near(under(&results, MinMakeWhole).make_whole, 300.0);
}

#[test]
fn hull_prices_can_make_the_congestion_rent_negative() {
    let results = example("negative-rent").clear(&by(&[Ip, ConvexHull]));
    for (rule, prices, rent) in [(Ip, [50.0, 100.0], 5_000.0), (ConvexHull, [50.0, 10.0], -4_000.0)]
    {
        all_near(&under(&results, rule).prices.concat(), &prices);
        near(under(&results, rule).budget.congestion_rent, rent);
    }
    near(payoff(under(&results, ConvexHull), "network").make_whole, 4_000.0);
}

#[test]
fn the_losses_of_blocks_grow_with_demand_and_the_hulls_loc_does_not() {
    for (demand, losses) in [(250, 10_000.0), (550, 25_000.0)] {
        let case = example("blocks").with("nodes", &format!("node,demand_mw | system,{demand}"));
        let results = case.clear(&by(&[Ip, ConvexHull]));
        has(&results, Ip, &[50.0], losses);
        near(under(&results, Ip).make_whole, losses);
        has(&results, ConvexHull, &[100.0], 2_500.0);
    }
}

#[test]
fn a_surplus_of_500_cannot_finance_an_uplift_of_750() {
    let results = example("unfinanced").clear(&by(&[ConvexHull]));
    has(&results, ConvexHull, &[50.0], 750.0);
    let hull = under(&results, ConvexHull);
    near(payoff(hull, "D").lost.loc, 750.0);
    near(hull.budget.gains, 500.0);
    assert!(!hull.budget.finances_loc && hull.budget.finances_make_whole);
}

#[test]
fn the_hulls_loc_counts_the_network() {
    let results = example("false-signal").clear(&by(&[]));
    has(&results, Ip, &[10.0, 10.0], 1_125.0);
    near(under(&results, Ip).make_whole, 1_000.0);
    has(&results, ConvexHull, &[230.0 / 3.0, 5.0 / 3.0], 2_875.0 / 3.0);
    near(payoff(under(&results, ConvexHull), "network").lost.loc, 225.0);
    near(payoff(under(&results, ConvexHull), "seller 1").lost.loc, 2_200.0 / 3.0);
    has(&results, MinMakeWholeLowest, &[260.0, 260.0], 6_625.0);
}

#[test]
fn the_lowest_price_without_losses_is_the_average_cost() {
    let results = example("fixed-cost").clear(&by(&[]));
    has(&results, Ip, &[1.0, 1.0], 100.0);
    has(&results, ConvexHull, &[13.5, 13.5], 12.5);
    has(&results, MinMakeWholeLowest, &[107.0 / 7.0; 2], 100.0 / 7.0);
    near(under(&results, MinMakeWholeLowest).make_whole, 0.0);
}

#[test]
fn some_losses_remain_at_any_prices() {
    let results = example("hidden-limit").clear(&by(&[]));
    has(&results, Ip, &[10.0, 50.0], 1_590.0);
    has(&results, ConvexHull, &[30.0, 32.0 / 3.0], 2_990.0 / 3.0);
    near(under(&results, ConvexHull).make_whole, 2_756.0 / 3.0);
    for rule in [MinMakeWhole, MinMakeWholeLowest, MinMakeWholeNearElmp] {
        near(under(&results, rule).make_whole, 760.0 / 3.0);
    }
    // At 50 the seller's loss of 760 is less than the 1,760 that more output would gain it.
    near(
        under(&results, Join).payoffs.iter().map(|own| own.local_loc.max(own.make_whole)).sum(),
        880.0,
    );
}

#[test]
fn under_a_markup_sellers_get_5_and_buyers_pay_10() {
    let mut options = by(&[Markup]);
    (options.alpha, options.auctioneer_demand_mw) = (Some(1.0), 5.0);
    let results = example("markup").clear(&options);
    let markup = under(&results, Markup);
    has(&results, Markup, &[5.0], 0.0);
    near(markup.budget.sellers_receive, 8.0 * 5.0);
    near(markup.budget.buyers_pay, 8.0 * 10.0);
    near(-markup.outcome.as_ref().unwrap().total_cost, -32.0);
    near(-results.outcome.total_cost, -30.0);
}

#[test]
fn the_least_markup_just_pays_for_the_losses() {
    for rounding in [Rounding::Threshold, Rounding::Milp] {
        let mut options = by(&[Markup]);
        options.rounding = rounding;
        // The seller lacks 12.5, on 7 MWh at 13.5.
        let results = example("fixed-cost").clear(&options);
        near(under(&results, Markup).alpha.unwrap(), 12.5 / 94.5);
        assert_eq!(under(&results, Markup).budget.balance, 0.0);
        // The second load pays 50 (1 + alpha) for 10 MWh that are worth 20, and all 100 pay the markup.
        let alpha = under(&example("min-output").clear(&options), Markup).alpha.unwrap();
        assert!((1.0 / 15.0..1.0 / 15.0 + 2e-5).contains(&alpha), "{alpha}");
    }
}

#[test]
fn a_unit_that_must_rest_for_two_hours_cannot_serve_both_peaks() {
    let tables = [
        ("nodes", "node,demand_mw | a,load"),
        ("series/load", "period,load | 1,100 | 2,0 | 3,100"),
    ];
    let units = "unit,node,min_mw,max_mw,marginal_cost,min_down_periods | cheap,a,50,100,10,";
    for (rest, cost) in [(2, 1_000.0 + 5_000.0), (1, 2_000.0)] {
        let case = market(&tables).with("units", &format!("{units}{rest} | dear,a,0,100,50,"));
        near(case.clear(&by(&[Ip])).outcome.total_cost, cost);
    }
}

#[test]
fn a_ramp_limit_that_is_left_empty_is_no_limit() {
    let tables =
        [("nodes", "node,demand_mw | a,load"), ("series/load", "period,load | 1,0 | 2,100 | 3,0")];
    for (ramps, peak) in [(",", 100.0), ("30,", 30.0), (",20", 20.0), ("0,0", 0.0)] {
        let units = format!(
            "unit,node,max_mw,marginal_cost,ramp_up_mw,ramp_down_mw | cheap,a,100,10,{ramps}"
        );
        let case = market(&tables)
            .with("units", &units)
            .with("offers", "offer,node,mw,price | dear,a,100,50");
        all_near(output(&case.clear(&by(&[Ip])), "cheap"), &[0.0, peak, 0.0]);
    }
    let json = super::bad_input::JSON
        .replace("\"ramp_up_limit\": 10,", "")
        .replace("\"ramp_down_limit\": 10", "\"ramp_down_limit\": null");
    let case = market(&[]).file("case.json", json.replace("[20, 25]", "[100, 10]"));
    let results = DayAhead::load(case.path("case.json")).unwrap().clear(&by(&[Ip])).unwrap();
    all_near(output(&results, "g"), &[100.0, 10.0]);
}

#[test]
fn a_start_costs_more_after_a_longer_rest() {
    let units = "unit,node,min_mw,max_mw,start_cost,initial_periods | u,a,10,10,5,1";
    let case = market(&[
        ("nodes", "node,demand_mw | a,load"),
        ("units", units),
        ("start_costs", "unit,periods_off,start_cost | u,2,70 | u,3,900"),
    ]);
    let case =
        case.with("series/load", "period,load | 1,10 | 2,0 | 3,0 | 4,10 | 5,0 | 6,0 | 7,0 | 8,10");
    near(case.clear(&by(&[Ip])).outcome.total_cost, 5.0 + 70.0 + 900.0);
}

#[test]
fn reserve_is_priced_at_what_holding_it_gives_up() {
    let units = "unit,node,max_mw,marginal_cost,must_run | cheap,a,100,10,yes";
    let case = market(&[
        ("nodes", "node,demand_mw | a,120"),
        ("units", units),
        ("offers", "offer,node,mw,price | dear,a,100,35"),
    ]);
    let (case, mut options) = (case.with("market", "reserve_mw = 30"), by(&[]));
    let results = case.clear(&options);
    near(results.outcome.total_cost, 70.0 * 10.0 + 50.0 * 35.0);
    for rule in [Ip, Elmp, ConvexHull, Join] {
        has(&results, rule, &[35.0], 0.0);
        all_near(&under(&results, rule).reserve_prices, &[25.0]);
        near(payoff(under(&results, rule), "cheap").reserve_revenue, 750.0);
    }
    options.no_reserves = true;
    near(case.clear(&options).outcome.total_cost, 1_700.0);
}

#[test]
fn power_flows_around_a_loop_by_its_reactances() {
    let lines = "line,from,to,forward_mw,reactance | ab,a,b,,X | bc,b,c,,X | ca,c,a,40,X";
    let case = |reactance| {
        let offers = "offer,node,mw,price | cheap,a,200,10 | dear,b,200,40";
        market(&[
            ("nodes", "node,demand_mw | a,0 | b,0 | c,90"),
            ("lines", &lines.replace('X', reactance)),
            ("offers", offers),
        ])
    };
    // Two thirds of a's output and a third of b's take the full line.
    let results = case("0.1").clear(&by(&[]));
    all_near(output(&results, "cheap"), &[30.0]);
    has(&results, Ip, &[10.0, 40.0, 70.0], 0.0);
    has(&results, ConvexHull, &[10.0, 40.0, 70.0], 0.0);
    has(&case("").clear(&by(&[Ip])), Ip, &[10.0; 3], 0.0);
}

#[test]
fn of_many_duals_the_least_are_taken_within_the_floor_and_the_cap() {
    let offers = "offer,node,mw,price | low,a,50,-20 | high,a,50,300";
    for (demand, limits, price, local_loc) in [
        (50, "", -20.0, 0.0),
        (50, "price_floor = 5", 5.0, 0.0),
        (0, "price_floor = -500", -500.0, 0.0),
        (0, "", -20.0, 0.0),
        (60, "price_cap = 100", 100.0, 2_000.0),
    ] {
        let case = market(&[
            ("nodes", &format!("node,demand_mw | a,{demand}")),
            ("offers", offers),
            ("market", limits),
        ]);
        let results = case.clear(&by(&[Ip, ConvexHull]));
        has(&results, Ip, &[price], local_loc);
        has(&results, ConvexHull, &[price], local_loc);
    }
}

#[test]
fn surplus_is_dumped_only_if_the_market_says_so() {
    let case = market(&[
        ("nodes", "node,demand_mw | a,30"),
        ("units", "unit,node,min_mw,max_mw,marginal_cost | big,a,50,50,1"),
    ]);
    let case = case.with("offers", "offer,node,mw,price | small,a,50,9");
    near(case.clear(&by(&[Ip])).outcome.total_cost, 270.0);
    let results = case.with("market", "dump_surplus = true").clear(&by(&[Ip]));
    near(results.outcome.total_cost, 50.0);
    all_near(output(&results, "surplus at a"), &[-20.0]);
}

#[test]
fn short_periods_count_for_less_but_a_start_does_not() {
    let units = "unit,node,max_mw,marginal_cost,no_load_cost,start_cost | u,a,100,20,400,1000";
    let case = market(&[
        ("nodes", "node,demand_mw | a,80"),
        ("units", units),
        ("periods", "period,hours | 1,0.25 | 2,0.25"),
    ]);
    let results = case.clear(&by(&[Ip, ConvexHull]));
    near(results.outcome.total_cost, 0.5 * (1_600.0 + 400.0) + 1_000.0);
    all_near(output(&results, "u"), &[80.0, 80.0]);
    has(&results, Ip, &[20.0, 20.0], 1_200.0);
    near(under(&results, ConvexHull).prices[0].iter().sum::<f64>() / 2.0, 24.0 + 1_000.0 / 50.0);
}

#[test]
fn the_frontier_has_the_three_rules_at_its_corners() {
    let mut options = by(&[]);
    options.frontier_steps = 4.try_into().ok();
    let results = example("hidden-limit").clear(&options);
    assert_eq!(results.frontier.len(), 15);
    let corner = |m: usize| results.frontier.iter().find(|point| point.weights[m] == 1.0).unwrap();
    near(corner(0).loc, under(&results, ConvexHull).loc);
    near(corner(1).local_loc, 0.0);
    near(corner(2).make_whole, under(&results, MinMakeWhole).make_whole);
    let weighted = under(&results, Weighted);
    let points = results.frontier.iter().map(|own| [own.loc, own.local_loc, own.make_whole]);
    let points: Vec<_> =
        points.chain([[weighted.loc, weighted.local_loc, weighted.make_whole]]).collect();
    for (own, point) in results.frontier.iter().zip(&points) {
        let sum = |point: &[f64; 3]| (0..3).map(|m| own.weights[m] * point[m]).sum::<f64>();
        assert!(points.iter().all(|other| sum(point) <= sum(other) + 1e-6), "{own:?}");
    }
}

#[test]
fn every_example_market_reads_without_a_warning() {
    assert_eq!(Example::markets().len(), 10);
    for own in Example::markets() {
        assert_eq!(
            DayAhead::load(example(own.name()).path("m")).unwrap().warnings(),
            [],
            "{}",
            own.name()
        );
        assert!(!own.title().is_empty());
    }
}

/// Hears the cost of the relaxation.
#[derive(Default)]
struct Relaxed(OnceLock<f64>);

impl Observer for Relaxed {
    fn progress(&self, progress: &Progress) {
        if let (Phase::Pricing("elmp"), Some(cost)) = (progress.phase, progress.lower_bound) {
            self.0.get_or_init(|| cost);
        }
    }
}

/// Table 3.8 of Stevens (2024) has its mean ip and hull prices in each other's columns: see
/// docs/performance.md. Its figures for loc are in the right ones.
#[test]
fn the_ferc_days_have_the_published_prices() {
    let Some(data) = data("the FERC days") else { return };
    // The mean price that is printed under ip, that under elmp, and by how much elmp's loc exceeds the hull's.
    let days = [
        ("02-01_hw", 23.1, 23.1, 3_522.0 - 673.0),
        ("04-01_hw", 19.3, 19.2, 6_084.0 - 229.0),
        ("07-01_hw", 28.6, 28.7, 3_583.0 - 427.0),
        ("09-01_lw", 43.3, 43.4, 2_461.0 - 468.0),
    ];
    days.into_par_iter().for_each(|(day, hull_price, elmp_price, excess)| {
        let mut options = by(&[ConvexHull, Elmp]);
        (options.periods, options.gap) = (24.try_into().ok(), 0.01);
        (options.no_reserves, options.net_renewables) = (true, true);
        let (path, relaxed) =
            (data.join(format!("pglib-uc/ferc/2015-{day}.json")), Relaxed::default());
        let results = DayAhead::load(path).unwrap().clear_observed(&options, &relaxed).unwrap();
        let costs = [("07-01_hw", 28_742_873.0), ("09-01_lw", 55_319_191.0)];
        for (_, cost) in costs.into_iter().filter(|(own, _)| *own == day) {
            within(*relaxed.0.get().unwrap(), cost, 0.5);
        }
        let [hull, elmp] = [ConvexHull, Elmp].map(|rule| under(&results, rule));
        within(hull.prices[0].iter().sum::<f64>() / 24.0, hull_price, 0.05);
        within(elmp.prices[0].iter().sum::<f64>() / 24.0, elmp_price, 0.05);
        // The allocation's cost is in both alike, and so drops out.
        within(elmp.loc - hull.loc, excess, 5.0);
        assert!(hull.gap.unwrap() <= 1e-9, "{day}");
        near(results.outcome.total_cost - hull.loc, results.lower_bound);
    });
}

#[test]
fn a_speck_of_output_does_not_decide_a_price() {
    let offers = "offer,node,mw,price | speck,a,0.00000002,0 | base,a,50,10";
    let units = "unit,node,min_mw,max_mw,marginal_cost,start_cost | peak,a,10,100,30,200";
    let case = market(&[("nodes", "node,demand_mw | a,70"), ("offers", offers), ("units", units)]);
    let results = case.clear(&by(&[]));
    for rule in [MinMakeWhole, MinMakeWholeLowest, MinMakeWholeNearElmp] {
        within(under(&results, rule).prices[0][0], 40.0, 1e-6);
    }
}

/// Two units, with their costs in a currency of which so many make one `euro`.
fn pair(demand: f64, backstop_mw: &str, euro: f64) -> Case {
    let [a, a_start, b, b_start] = [20.0, 100.0, 35.0, 600.0].map(|cost| cost * euro);
    let units = format!(
        "unit,node,min_mw,max_mw,marginal_cost,start_cost | a,n,10,100,{a},{a_start} | b,n,{backstop_mw},{b},{b_start}"
    );
    market(&[("nodes", &format!("node,demand_mw | n,{demand}")), ("units", &units)])
}

#[test]
fn the_markup_rule_rounds_a_relaxation_that_meets_demand() {
    for (demand, backstop_mw, limit, cost) in [
        (120.0, "30,80", "price_cap = 40", 700.0 + 90.0 * 20.0 + 30.0 * 35.0),
        (50.0, "30,80", "price_floor = 45", 1_100.0),
        (100.05, "0,99999", "", 2_701.75),
    ] {
        let results = pair(demand, backstop_mw, 1.0).with("market", limit).clear(&by(&[Markup]));
        near(under(&results, Markup).outcome.as_ref().unwrap().total_cost, cost);
    }
}

#[test]
fn the_currency_changes_nothing_but_the_size_of_the_sums() {
    let mut options = by(&[]);
    options.frontier_steps = 2.try_into().ok();
    for periods in ["period | 1", "period | 1 | 2 | 3"] {
        let in_currency =
            |euro| pair(120.0, "30,80", euro).with("periods", periods).clear(&options);
        let plain = in_currency(1.0);
        for euro in [1e3, 7e4, 1e6] {
            let scaled = in_currency(euro);
            assert_eq!(scaled.pricings.len(), plain.pricings.len());
            for (a, b) in plain.pricings.iter().zip(&scaled.pricings) {
                within(b.make_whole / euro, a.make_whole, 0.01);
            }
        }
    }
}
