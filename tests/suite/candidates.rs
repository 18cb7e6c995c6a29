//! Stores and links as investments, and the price of CO2.

use firmcap::{AdequacyOptions, Kind, Run, Scheme, Solver};

use crate::case::{Case, Lookup, all_near, exact, near, within};
use crate::oracle::Freedom;
use crate::properties::{MONEY, for_each_seed, identities};
use crate::random_system::System;
use crate::reports::{Report, rows, succeeds, text, unwrapped};

/// Runs the system with `solver` and no fallback, and checks it against the plain programme.
pub fn against_the_oracle(system: &System, solver: Solver) -> Run {
    let mut options = exact();
    (options.solver, options.stochastic) = (solver, !system.probabilities.is_empty());
    let run = system
        .case(false)
        .load()
        .run(&options)
        .unwrap_or_else(|error| panic!("{error}"))
        .runs
        .remove(0);
    assert_eq!((&run.fallback, run.solver, run.status), (&None, solver, firmcap::Status::Optimal));
    let planned = |name: &str| run.fleet(name).capacity_mw;
    for (cost, freedom) in [
        (run.total_cost, Freedom::Whole),
        (run.total_cost, Freedom::At(&planned)),
        (run.convex_hull_cost.unwrap(), Freedom::Hull),
        (run.continuous_cost.unwrap(), Freedom::Continuous),
    ] {
        within(cost, system.least_expected_cost(freedom), MONEY + 2e-9 * cost.abs());
    }
    identities(system, &run);
    run
}

#[test]
fn both_engines_match_the_plain_programme_and_hold_the_identities() {
    for_each_seed(120, |seed| {
        let system = System::random(seed, 6).with_candidates(seed);
        [Solver::Highs, Solver::Fast]
            .into_iter()
            .for_each(|solver| drop(against_the_oracle(&system, solver)));
    });
    for_each_seed(20, |seed| {
        drop(against_the_oracle(&System::random(seed, 120).with_candidates(seed), Solver::Fast))
    });
}

#[test]
fn a_store_is_settled_and_offers_by_its_real_best_response() {
    for_each_seed(120, |seed| {
        let system = System::random(seed, 6).with_candidates(seed);
        let run = system.case(false).run();
        for store in &system.stores {
            let (zone, market) = (&run.zones[store.zone], &run.designs[0].markets[store.zone]);
            let margin = system.store_profit(store, &zone.marginal_prices);
            let paid = store.credit * market.auction.clearing.price;
            let best = match store.build {
                None => margin + paid * store.discharge_mw.iter().copied().fold(0.0, f64::max),
                Some(build) => {
                    let most_mw = build
                        .unit_mw
                        .map_or(build.limit_mw, |mw| (build.limit_mw / mw).floor() * mw);
                    let offer = market.offers.iter().find(|offer| offer.name == store.name);
                    assert_eq!(offer.is_some(), store.credit > 0.0);
                    offer.iter().for_each(|offer| {
                        within(offer.price * store.credit, build.fixed_cost - margin, MONEY)
                    });
                    offer.iter().for_each(|offer| near(offer.offered_mw, store.credit * most_mw));
                    most_mw * (margin + paid - build.fixed_cost).max(0.0)
                }
            };
            within(run.account(Scheme::CapacityMarket, &store.name).best_profit, best, MONEY);
        }
    });
}

/// A cheap hour and a peak of 130 MW, of which the cheap plant lacks 30.
fn peak(unit_mw: &str) -> Case {
    Case::new("z,load")
        .table("series/s", "period,load\n1,20\n2,130")
        .table("plants", "plant,zone,capacity_mw,marginal_cost\ncheap,z,100,10\ndear,z,100,110")
        .table("storage_candidates", &format!(
            "storage,zone,technology,max_build_mw,unit_mw,fixed_cost,duration_hours,efficiency,derating\n\
             cells,z,Battery,100,{unit_mw},30,1,0.5,0.6"
        ))
}

#[test]
fn a_lumpy_battery_has_the_known_plan_prices_and_offer() {
    // It delivers at most half a MWh for each MW, as it charges for one hour: that saves 45.
    let run = peak("35").run();
    let cells = run.fleet("cells");
    assert_eq!((cells.kind, cells.built_mw, cells.energy_mwh), (Kind::Storage, 70.0, 30.0));
    near(run.total_cost, 70.0 * 30.0 + 10.0 * (80.0 + 100.0));
    all_near(&run.zones[0].marginal_prices, &[10.0, 20.0]);
    all_near(run.zones[0].convex_hull_prices.as_ref().unwrap(), &[10.0, 80.0]);
    all_near(&[run.loc(Scheme::Marginal), run.loc(Scheme::ConvexHull)], &[2100.0, 300.0]);
    let auction = &run.plain("z").auction;
    all_near(
        &[auction.clearing.price, auction.clearing.cleared_mw, auction.lost.loc],
        &[50.0, 242.0, 0.0],
    );
}

#[test]
fn a_divisible_battery_breaks_even() {
    let run = peak("").run();
    near(run.fleet("cells").built_mw, 60.0);
    all_near(&run.zones[0].marginal_prices, &[10.0, 80.0]);
    all_near(
        &[run.loc(Scheme::Marginal), run.account(Scheme::Marginal, "cells").profit],
        &[0.0, 0.0],
    );
}

fn border() -> Case {
    Case::new("west,0\neast,250")
        .table("plants", "plant,zone,capacity_mw,marginal_cost,emission_rate\nwind,west,500,10,\ncoal,east,250,70,0.9")
        .table("link_candidates", "link,from,to,max_build_mw,unit_mw,fixed_cost\ncable,east,west,1000,100,20")
}

#[test]
fn a_lumpy_link_removes_the_rent_that_would_pay_for_it() {
    let run = border().run();
    assert_eq!((run.fleet("cable").kind, run.fleet("cable").built_mw), (Kind::Link, 300.0));
    all_near(
        &[run.total_cost, run.convex_hull_cost.unwrap(), run.zone("east").mean_price],
        &[8500.0, 7500.0, 10.0],
    );
    all_near(&[run.account(Scheme::Marginal, "cable").lost.revenue_shortfall], &[6000.0]);
    assert!(run.designs[0].markets.iter().all(|market| market.offers.is_empty()));
}

#[test]
fn the_price_of_co2_changes_the_order_and_emissions_are_counted() {
    let plants =
        "plant,zone,capacity_mw,marginal_cost,emission_rate\ncoal,z,80,30,1\ngas,z,80,50,0.4";
    let case = Case::new("z,100").table("plants", plants).table("periods", "period,weight\n1,3");
    let free = case.run();
    all_near(&[free.zones[0].emissions_t, free.zones[0].mean_price], &[3.0 * 88.0, 50.0]);
    let case = case.settings("co2_price = 50");
    let run = case.run();
    all_near(
        &[run.fleet("coal").emissions_t, run.fleet("gas").emissions_t, run.zones[0].mean_price],
        &[60.0, 96.0, 80.0],
    );
    near(run.total_cost, 3.0 * (20.0 * 80.0 + 80.0 * 70.0));
    assert!(succeeds(&case, "run study.toml --out o").contains("It emits 156 tonnes"));
    assert!(
        unwrapped(&text(Report::of(&case.path("o")).section("What it costs")))
            .contains("make 7,800 money a year")
    );
}

#[test]
fn what_is_built_is_stored_verified_explained_and_assessed() {
    for (case, name, words) in [
        (peak("35"), "cells", "70 of at most 70 MW"),
        (border(), "cable", "300 of at most 1,000 MW"),
    ] {
        let case = case.settings("[capacity_market.designs.c]\nderating = \"computed\"\n[capacity_market.designs.i]\ntarget = \"island\"");
        succeeds(
            &case,
            "run study.toml --out o --redispatch 0.5,1 --paper-tables"
                .trim_end_matches(if name == "cable" { " --paper-tables" } else { "" }),
        );
        succeeds(&case, "verify o");
        assert!(unwrapped(&succeeds(&case, &format!("explain o {name}"))).contains(words));
        assert!(rows(&case.path("o/plan.csv")).iter().any(|row| row["plant"] == name));
        // Without the dear plant, load is lost unless the plan's store or link is there.
        let plants = std::fs::read_to_string(case.path("inputs/plants.csv")).unwrap();
        let case =
            case.table("plants", &plants.replace("100,110", "0,110").replace("250,70", "0,70"));
        let plan = std::fs::read_to_string(case.path("o/plan.csv")).unwrap();
        let plan = plan
            .replace(",100,0,0,100,0,", ",0,0,0,0,0,")
            .replace(",250,0,0,250,0,", ",0,0,0,0,0,");
        let (case, mut options) = (case.file("plan.csv", plan), AdequacyOptions::default());
        assert!(case.load().adequacy(&options).unwrap().system.eens_mwh.mean >= 30.0);
        options.plan = Some(case.path("plan.csv"));
        near(case.load().adequacy(&options).unwrap().system.eens_mwh.mean, 0.0);
    }
}

#[test]
fn a_store_that_is_not_built_gets_the_factor_of_its_first_megawatt() {
    let run = Case::new("z,load")
        .settings("[capacity_market.designs.c]\nderating = \"computed\"")
        .table("series/s", "period,load\n1,0\n2,0\n3,110\n4,110\n5,110\n6,110")
        .table("plants", "plant,zone,capacity_mw,marginal_cost\nold,z,100,10")
        .table("storage_candidates", "storage,zone,max_build_mw,fixed_cost,duration_hours\nshort,z,10,90000,1\nlong,z,10,90000,2")
        .run();
    let offers = &run.market(&Scheme::Design("c".into()), "z").unwrap().offers;
    all_near(&offers.iter().map(|offer| offer.offered_mw).collect::<Vec<_>>(), &[5.0, 2.5]);
}

#[test]
fn candidates_share_their_names_with_the_plan_and_with_their_kind() {
    let store = |name: &str| {
        format!("storage,zone,max_build_mw,fixed_cost,duration_hours\n{name},west,1,1,1")
    };
    border()
        .table("storage_candidates", &store("wind"))
        .refused("storage_candidates.csv:2:storage", &["duplicate", "plants.csv:2"]);
    border()
        .table("links", "link,from,to,forward_mw,backward_mw\ncable,west,east,1,1")
        .refused("link_candidates.csv:2:link", &["duplicate"]);
    border()
        .table("storage_candidates", &store("s").replace("1,1,1", "1,1,0"))
        .refused("storage_candidates.csv:2:duration_hours", &["above zero"]);
}
