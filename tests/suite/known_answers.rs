//! The textbook cases.

use firmcap::Scheme::{CapacityMarket, ConvexHull, Marginal};

use crate::case::{Case, Lookup, all_near, near};

const CANDIDATES: &str = "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost";

fn scarf(demand_mw: u32, limit_mw: f64) -> Case {
    let (big, small) = (53.0 / 16.0, 30.0 / 7.0);
    let rows = format!("smokestack,z,16,{limit_mw},{big},3\nhigh-tech,z,7,{limit_mw},{small},2");
    Case::new(&format!("z,{demand_mw}")).table("candidates", &format!("{CANDIDATES}\n{rows}"))
}

#[test]
fn scarf_at_60_mw_however_ample_the_limits() {
    for limit_mw in [200.0, 1e5, 1e11] {
        let run = scarf(60, limit_mw).run();
        assert_eq!(
            (run.fleet("smokestack").built_mw, run.fleet("high-tech").built_mw),
            (32.0, 28.0)
        );
        near(run.total_cost, 378.0);
        near(run.lower_bound, 378.0);
        let (zone, market) = (run.zone("z"), run.plain("z"));
        assert_eq!(zone.marginal_prices, [3.0]);
        near(run.account(Marginal, "smokestack").lost.revenue_shortfall, 106.0);
        near(run.account(Marginal, "high-tech").lost.revenue_shortfall, 92.0);
        near(run.loc(Marginal), 198.0);
        all_near(zone.convex_hull_prices.as_ref().unwrap(), &[44.0 / 7.0]);
        near(run.convex_hull_cost.unwrap(), 60.0 * 44.0 / 7.0);
        near(run.loc(ConvexHull), 6.0 / 7.0);
        near(market.auction.clearing.price, 23.0 / 7.0);
        assert!(market.auction.matches_plan);
        near(run.loc(CapacityMarket), 6.0 / 7.0);
    }
}

#[test]
fn scarf_at_40_mw_clears_another_fleet_than_the_plan() {
    let run = scarf(40, 200.0).run();
    assert_eq!((run.fleet("smokestack").built_mw, run.fleet("high-tech").built_mw), (0.0, 42.0));
    near(run.total_cost, 260.0);
    let (zone, market) = (run.zone("z"), run.plain("z"));
    assert_eq!(zone.marginal_prices, [2.0]);
    assert_eq!(
        (market.auction.clearing.target_mw, market.auction.clearing.cleared_mw),
        (42.0, 48.0)
    );
    let accepted: Vec<_> =
        market.offers.iter().map(|offer| (&*offer.name, offer.accepted_mw)).collect();
    assert_eq!(accepted, [("smokestack", 48.0), ("high-tech", 0.0)]);
    near(market.auction.clearing.price, 53.0 / 16.0);
    assert!(!market.auction.matches_plan);
}

#[test]
fn the_auction_beats_scarfs_plan_at_11_of_50_demands() {
    let beaten = (31..=80).filter(|&demand_mw| {
        let case = scarf(demand_mw, 200.0).settings("[capacity_market]\ntarget_factors = []");
        !case.run().plain("z").auction.matches_plan
    });
    assert_eq!(beaten.count(), 11);
}

#[test]
fn smaller_lumps_shrink_loc_at_hull_prices_but_hardly_at_marginal_prices() {
    for (unit_mw, built_mw, marginal, hull) in
        [(100, 300.0, 15_000.0, 2_500.0), (30, 270.0, 13_500.0, 1_000.0)]
    {
        let candidates = format!("{CANDIDATES}\ngas,z,{unit_mw},1000,50,10");
        let run = Case::new("z,250").table("candidates", &candidates).run();
        assert_eq!(run.fleet("gas").built_mw, built_mw);
        assert_eq!(run.zone("z").marginal_prices, [10.0]);
        all_near(run.zone("z").convex_hull_prices.as_ref().unwrap(), &[60.0]);
        near(run.loc(Marginal), marginal);
        near(run.loc(ConvexHull), hull);
    }
}

fn peaker() -> Case {
    Case::new("z,load")
        .table("candidates", &format!("{CANDIDATES}\npeaker,z,,1000,50,10"))
        .table("periods", "period,hours\n1,0.04\n2,0.96")
        .table("series/load", "period,load\n1,120\n2,100")
}

#[test]
fn a_capacity_price_restores_the_money_that_a_price_cap_takes() {
    let run = peaker().settings("price_cap = 400").run();
    near(run.fleet("peaker").built_mw, 100.0);
    all_near(&run.zone("z").marginal_prices, &[400.0, 125.0 / 6.0]);
    all_near(run.zone("z").convex_hull_prices.as_ref().unwrap(), &[1000.0, 125.0 / 6.0]);
    near(run.account(Marginal, "peaker").profit, -2400.0);
    near(run.plain("z").auction.clearing.price, 24.0);
    let restored = run.account(CapacityMarket, "peaker");
    assert_eq!((restored.profit, restored.lost.loc), (0.0, 0.0));
    // At the capped price, demand would rather have the 0.8 MWh that it goes without.
    near(run.account(Marginal, "z").lost.foregone_opportunity, 0.8 * 600.0);
    near(run.zone("z").loss_of_load_hours, 0.04);
}

#[test]
fn a_wholly_divisible_study_has_no_loc() {
    let run = peaker().run();
    assert_eq!([Marginal, ConvexHull, CapacityMarket].map(|scheme| run.loc(scheme)), [0.0; 3]);
    assert_eq!(run.plain("z").auction.clearing.price, 0.0);
}

#[test]
fn the_hull_keeps_the_floored_limit_that_the_continuous_model_drops() {
    let run =
        Case::new("z,250").table("candidates", &format!("{CANDIDATES}\ngas,z,100,250,50,10")).run();
    near(run.convex_hull_cost.unwrap(), 200.0 * 60.0 + 50.0 * 1000.0);
    near(run.continuous_cost.unwrap(), 250.0 * 60.0);
    near(run.fleet("gas").continuous_capacity_mw.unwrap(), 250.0);
}

#[test]
fn a_loss_that_no_choice_avoids_is_not_loc() {
    let plants = "plant,zone,capacity_mw,marginal_cost,fixed_cost,unit_mw,max_retire_mw\nold,z,300,10,5,100,100";
    let run = Case::new("z,250").table("plants", plants).run();
    let old = run.account(Marginal, "old");
    assert_eq!((old.profit, old.best_profit), (-1500.0, -1000.0));
    assert_eq!((old.lost.revenue_shortfall, old.lost.unavoidable_loss), (500.0, 1000.0));
}
