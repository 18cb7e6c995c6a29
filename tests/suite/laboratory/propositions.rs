//! What chapter 5 of Stevens (2024) proves, and the band that it leaves open, on random systems.

use firmcap::{Example, Options, Run, Scheme, Study};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::case::{Case, Lookup, within};
use crate::properties::for_each_seed;
use crate::random_system::System;

/// The loc of the fleets in zone `z` at a capacity price, from their best profits by brute force.
pub fn loc_at(system: &System, run: &Run, z: usize, price: f64) -> f64 {
    let fleets = system.fleets.iter().filter(|fleet| fleet.zone == z).map(|fleet| {
        let paid = price * fleet.credit() * run.fleet(&fleet.name).capacity_mw;
        let best = system.fleet_profit(fleet, &run.zones[z].marginal_prices, price);
        best - paid - run.account(Scheme::Marginal, &fleet.name).profit
    });
    fleets.sum()
}

#[test]
fn proposition_5_4_a_capacity_market_restores_the_missing_money() {
    let paying = std::cell::Cell::new(0);
    for_each_seed(100, |seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut between = |low: f64, high: f64| random.random_range(low..high);
        let periods: String =
            (0..8).map(|t| format!("\n{t},{}", between(0.1, 3.0).powi(3))).collect();
        let load: Vec<f64> = (0..8).map(|_| between(20.0, 200.0)).collect();
        let plants: String = (0..4)
            .map(|g| format!("\ng{g},z,10000,{},{}", between(50.0, 3000.0), between(0.0, 150.0)))
            .collect();
        let case = Case::new("z,load")
            .table("periods", &format!("period,hours{periods}"))
            .table(
                "candidates",
                &format!("plant,zone,max_build_mw,fixed_cost,marginal_cost{plants}"),
            )
            .series("all", &[("load", &load)]);
        let uncapped = case.run();
        let run = case.settings(&format!("price_cap = {}", between(150.0, 400.0))).run();
        let hours = periods
            .lines()
            .skip(1)
            .map(|line| line.split_once(',').unwrap().1.parse::<f64>().unwrap());
        let cut = uncapped.zones[0].marginal_prices.iter().zip(&run.zones[0].marginal_prices);
        let missing: f64 =
            hours.zip(cut).map(|(hours, (full, capped))| hours * (full - capped)).sum();
        let auction = &run.plain("z").auction;
        assert!(auction.matches_plan);
        within(auction.clearing.price, missing, 1e-5);
        within(auction.lost.loc, 0.0, 1e-3);
        paying.set(paying.get() + u32::from(missing > 1.0));
    });
    assert!(paying.get() > 50);
}

#[test]
fn propositions_5_6_and_5_7_the_hull_price_minimises_loc_and_up_to_the_plan_lowers_it() {
    for_each_seed(150, |seed| {
        let system = System { capacity_cap: None, ..System::random(seed, 6) };
        let run = system.case(false).run();
        for (z, market) in run.designs[0].markets.iter().enumerate() {
            for auction in
                market.sweep.iter().filter(|auction| auction.clearing.shortfall_mw == 0.0)
            {
                let (price, target_mw) = (auction.clearing.price, auction.clearing.target_mw);
                within(auction.lost.loc, loc_at(&system, &run, z, price), 1e-4);
                let measure = |price: f64| {
                    price * (market.planned_mw - target_mw) + loc_at(&system, &run, z, price)
                };
                let others = market.offers.iter().map(|offer| offer.price.max(0.0)).chain([
                    0.0,
                    price + 1.0,
                    price / 2.0,
                ]);
                others.for_each(|other| assert!(measure(price) <= measure(other) + 1e-4));
                assert!(
                    auction.target_factor > 1.0
                        || auction.lost.loc <= loc_at(&system, &run, z, 0.0) + 1e-4
                );
            }
        }
    });
}

#[test]
fn the_steps_and_the_safe_band_are_exact() {
    let bounded = std::cell::Cell::new(0);
    for_each_seed(150, |seed| {
        let system = System::random(seed, 4);
        let demand = [
            "\"fixed\"",
            "[[0.95, 200], [1, 100], [1.15, 0]]",
            "[[0.5, 90], [1, 90], [1, 30], [2, 10]]",
        ][seed as usize % 3];
        let with_factors = |factors: &[f64]| {
            let case = system.case(false);
            let text = std::fs::read_to_string(case.path("study.toml"))
                .unwrap()
                .replace("[0.5, 0.9, 1.0, 1.2, 2.0]", &format!("{factors:?}"));
            case.study(&format!(
                "{text}\n[capacity_market.designs.d]\ntarget = 100\ndemand = {demand}"
            ))
            .run()
        };
        let first = with_factors(&[]);
        let markets = &first.designs[1].markets;
        let edges = markets.iter().flat_map(|market| {
            market
                .price_steps
                .iter()
                .flat_map(|step| [step.from_mw, step.to_mw])
                .chain(market.safe_target_mw)
        });
        let near_edges = edges
            .filter(|mw| mw.is_finite())
            .flat_map(|mw| [(mw - 0.01).max(0.0) / 100.0, (mw + 0.01) / 100.0]);
        let run = with_factors(&near_edges.chain([1e4]).collect::<Vec<_>>());
        for (z, market) in run.designs[1].markets.iter().enumerate() {
            let (without, safe_mw) =
                (loc_at(&system, &run, z, 0.0), market.safe_target_mw.unwrap());
            bounded.set(bounded.get() + u32::from(safe_mw.is_finite()));
            for auction in market.sweep.iter().filter(|auction| auction.clearing.target_mw > 0.0) {
                let (price, target_mw) = (auction.clearing.price, auction.clearing.target_mw);
                assert_eq!(
                    loc_at(&system, &run, z, price) <= without + 1e-6,
                    target_mw <= safe_mw + 1e-6
                );
                let step =
                    market.price_steps.iter().find(|step| target_mw <= step.to_mw + 1e-6).unwrap();
                if target_mw > step.from_mw {
                    within(price, step.price, 1e-9);
                    within(step.lost.loc, auction.lost.loc, 1e-6);
                } else {
                    assert!(
                        !market.demand_curve.is_empty()
                            && price <= step.price
                            && auction.clearing.price_set_by.is_none()
                    );
                }
            }
        }
    });
    assert!(bounded.get() > 50);
}

#[test]
fn figure_5_3_replication_multiplies_loc_at_marginal_prices_but_not_at_hull_prices() {
    let case = Case::new("");
    let study =
        Study::load(Example::named("replicated").unwrap().write(case.folder()).unwrap()).unwrap();
    let results = study.run(&Options::default()).unwrap();
    assert_eq!(results.runs[0].replications.len(), 8);
    for each in &results.runs[0].replications {
        let loc = |scheme| each.lost.iter().find(|(other, _)| *other == scheme).unwrap().1.loc;
        assert!(
            loc(Scheme::Marginal) > 190.0 * f64::from(each.copies)
                && loc(Scheme::ConvexHull) <= 53.0
        );
    }
}

#[test]
fn a_replicated_hull_costs_as_many_times_as_much() {
    for_each_seed(60, |seed| {
        let case = System::random(seed, 5).case(false);
        let text = std::fs::read_to_string(case.path("study.toml")).unwrap();
        let run = case.study(&format!("replications = [3]\n{text}")).run();
        let (larger, hull_cost) = (&run.replications[0], run.convex_hull_cost.unwrap());
        within(larger.total_cost - larger.lost[1].1.loc, 3.0 * hull_cost, 1e-3);
        assert!(larger.total_cost <= 3.0 * run.total_cost + 1e-3);
    });
}
