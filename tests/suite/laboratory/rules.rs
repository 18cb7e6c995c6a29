//! The rules of the capacity auction.

use firmcap::Scheme;

use crate::case::{Case, Lookup, near};

/// Energy costs 10 throughout, so every offer is its fixed cost over its derating. The plan keeps
/// everything and builds one cheap lump, and so holds 100 + 50 + 80 de-rated MW.
fn market(settings: &str) -> Case {
    let plants = "plant,zone,capacity_mw,marginal_cost,unit_mw,max_retire_mw,fixed_cost,derating,capacity_market
firm,z,100,10,,,9,,
old,z,100,10,100,100,10,0.5,
outside,z,50,10,50,50,1,,no
uncredited,z,50,10,50,50,1,0,";
    let candidates = "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost,derating
cheap,z,100,100,40,10,0.8
dear,z,60,60,90,10,";
    let settings = format!("[capacity_market]\n{settings}");
    Case::new("z,390").settings(&settings).table("plants", plants).table("candidates", candidates)
}

#[test]
fn offers_are_de_rated_and_only_the_eligible_are_paid() {
    let run = market("").run();
    let zone = run.plain("z");
    let offers: Vec<_> =
        zone.offers.iter().map(|offer| (&*offer.name, offer.price, offer.offered_mw)).collect();
    assert_eq!(offers, [("old", 20.0, 50.0), ("cheap", 50.0, 80.0), ("dear", 90.0, 60.0)]);
    assert_eq!((zone.auction.clearing.target_mw, zone.auction.clearing.price), (230.0, 50.0));
    let paid = |name| run.account(Scheme::CapacityMarket, name).capacity_revenue;
    assert_eq!(
        ["firm", "old", "outside", "uncredited", "dear"].map(paid),
        [5000.0, 2500.0, 0.0, 0.0, 0.0]
    );
    let factors: Vec<f64> = zone.sweep.iter().map(|auction| auction.target_factor).collect();
    assert_eq!((factors.len(), factors[0], factors[11], factors[30]), (31, 0.9, 1.01, 1.2));
}

#[test]
fn the_sweep_steps_through_the_offers() {
    let run = market("target_factors = [0.4, 0.6, 0.7, 1.0, 1.1, 1.5]").run();
    let sweep = &run.plain("z").sweep;
    let steps: Vec<_> =
        sweep.iter().map(|auction| (auction.clearing.cleared_mw, auction.clearing.price)).collect();
    assert_eq!(
        steps,
        [(100.0, 0.0), (150.0, 20.0), (180.0, 50.0), (230.0, 50.0), (290.0, 90.0), (290.0, 90.0)]
    );
    near(sweep[5].clearing.shortfall_mw, 55.0);
    near(sweep[2].clearing.consumer_cost, 9000.0);
    // Without a payment, all that could leave loses its fixed cost; at 50, only the unpaid do.
    assert_eq!((sweep[0].lost.loc, sweep[3].lost.loc), (5100.0, 100.0));
}

#[test]
fn offers_above_the_cap_are_left_out_and_a_shortfall_prices_at_the_cap() {
    let run = market("price_cap = 30").run();
    let auction = &run.plain("z").auction;
    assert_eq!(
        (auction.clearing.cleared_mw, auction.clearing.shortfall_mw, auction.clearing.price),
        (150.0, 80.0, 30.0)
    );
    assert!(!auction.matches_plan);
}

#[test]
fn a_profitable_offer_clears_at_a_price_of_zero_even_in_a_shortfall() {
    let candidates =
        "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost\ngas,z,100,100,50,10";
    let run = Case::new("z,150").table("candidates", candidates).run();
    assert_eq!(run.plain("z").offers[0].price, -940.0);
    assert!(
        run.plain("z")
            .sweep
            .iter()
            .all(|auction| (auction.clearing.cleared_mw, auction.clearing.price) == (100.0, 0.0))
    );
}

#[test]
fn must_run_losses_are_not_in_an_offer() {
    let plants = "plant,zone,capacity_mw,marginal_cost,must_run_mw,unit_mw,max_retire_mw,fixed_cost
coal,z,200,40,100,100,200,7\nwind,z,500,0,,,,";
    let run = Case::new("z,300").table("plants", plants).run();
    assert_eq!(run.plain("z").offers[0].price, 7.0);
    near(run.account(Scheme::Marginal, "coal").lost.unavoidable_loss, 4700.0);
}

#[test]
fn among_sets_of_equal_cost_the_plan_clears() {
    // The offers are alike, but `b` runs in the hour of need and `a` does not.
    let candidates = "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost,availability
a,z,100,100,50,10,0\nb,z,100,100,50,10,1";
    let run = Case::new("z,80").table("candidates", candidates).run();
    assert!(run.plain("z").auction.matches_plan);
    assert_eq!(
        run.plain("z").offers.iter().map(|offer| offer.accepted_mw).collect::<Vec<_>>(),
        [0.0, 100.0]
    );
}
