//! Building what the auctions really clear.

use firmcap::{Example, Options, Run, Scheme, Solver, Study};

use super::designs::two_zones;
use crate::adequacy::options;
use crate::case::{Case, Lookup, exact, near, within};
use crate::properties::for_each_seed;
use crate::random_system::System;

fn at(factors: &[f64]) -> Options {
    let mut options = exact();
    options.redispatch_factors = Some(factors.into());
    options
}

fn run(case: &Case, options: &Options) -> Run {
    case.load().run(options).unwrap().runs.remove(0)
}

#[test]
fn scarfs_auction_for_42_mw_builds_a_dearer_fleet_than_the_plan() {
    let case = Case::new("");
    let study =
        Study::load(Example::named("scarf-mismatch").unwrap().write(case.folder()).unwrap())
            .unwrap();
    let run = study.run(&at(&[1.0, 0.75])).unwrap().runs.remove(0);
    let [short, whole] = [0, 1].map(|i| &run.designs[0].redispatch[i].system);
    // Three smokestacks: 159 to build and 120 to run, and the auction pays for them exactly.
    assert_eq!(
        [whole.built_mw, whole.total_cost, whole.mean_price, whole.consumer_bill()],
        [48.0, 279.0, 3.0, 279.0]
    );
    // At 3 and 53/16, each of the twenty high-tech units that could be built would gain 3/16.
    near(whole.lost.loc, 20.0 * 3.0 / 16.0);
    assert_eq!((whole.lole_hours.unwrap().mean, short.lole_hours.unwrap().mean), (0.0, 1.0));
    assert_eq!(
        [short.built_mw, short.unserved_mwh, short.total_cost, short.energy_bill],
        [32.0, 8.0, 8202.0, 32_000.0]
    );
}

#[test]
fn a_pool_shares_its_bill_and_a_zone_without_an_auction_keeps_the_plan() {
    let designs = "[capacity_market]\nredispatch_factors = [1]\n[capacity_market.designs]\n\
        pooled = { pools = { all = [\"A\", \"B\"] } }\nonly_b = { target = { B = 40 } }";
    let run = two_zones(designs).run();
    let zones = |design: usize| &run.designs[design].redispatch[0].zones;
    near(zones(1)[0].capacity_bill, 4000.0 * 110.0 / 180.0);
    near(run.designs[1].redispatch[0].system.capacity_bill, 4000.0);
    assert_eq!(
        [zones(2)[0].retired_mw, zones(2)[0].capacity_bill, zones(2)[1].built_mw],
        [50.0, 0.0, 40.0]
    );
}

#[test]
fn the_fleet_that_clears_costs_what_the_plain_programme_says() {
    let others = std::cell::Cell::new(0);
    for_each_seed(100, |seed| {
        let system = System::random(seed, 6);
        let case = system.case(false);
        let text = std::fs::read_to_string(case.path("study.toml")).unwrap();
        let designs = "samples = 20\n[capacity_market.designs]\nlow = { target_factor = 0.6 }\nhigh = { target_factor = 1.3 }";
        let case = case.study(&format!("{text}\n{designs}"));
        let mut wanted = at(&[1.0]);
        wanted.solver = if seed.is_multiple_of(2) { Solver::Fast } else { Solver::Highs };
        let run = run(&case, &wanted);
        for design in &run.designs {
            let capacity = |fleet: &crate::random_system::Fleet| {
                let offer =
                    design.markets[fleet.zone].offers.iter().find(|offer| offer.name == fleet.name);
                offer.map_or(run.fleet(&fleet.name).capacity_mw, |offer| {
                    fleet.floored_range().0 + offer.accepted_mw / fleet.credit()
                })
            };
            let (built, fleet) =
                (&design.redispatch[0], system.fleets.iter().map(|f| (capacity(f), capacity(f))));
            within(
                built.system.total_cost,
                system.least_cost(&fleet.collect::<Vec<_>>(), None),
                1e-4,
            );
            assert!(built.system.total_cost >= run.total_cost - 1e-4);
            others.set(others.get() + u32::from(built.system.total_cost > run.total_cost + 1.0));
            if design.markets.iter().all(|market| market.auction.matches_plan) {
                within(built.system.lost.loc, run.loc(design.scheme.clone()), 1e-6);
            }

            let plan: String =
                system.fleets.iter().map(|f| format!("\n{},{}", f.name, capacity(f))).collect();
            std::fs::write(case.path("plan.csv"), format!("plant,capacity_mw{plan}")).unwrap();
            let mut sampling = options(20);
            sampling.plan = Some(case.path("plan.csv"));
            within(
                built.system.eens_mwh.unwrap().mean,
                case.assess(&sampling).system.eens_mwh.mean,
                1e-6,
            );
        }
    });
    assert!(others.get() > 30);
}

#[test]
fn a_fleet_that_cannot_charge_a_store_is_named_rather_than_estimated() {
    let case = Case::new("z,0")
        .table("candidates", "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost\ngas,z,10,10,5,1")
        .table("storage", "storage,zone,discharge_mw,charge_mw,energy_mwh,initial_mwh,final_mwh\ns,z,10,10,10,0,10");
    let run = run(&case, &at(&[0.0, 1.0]));
    assert_eq!(run.not_computed, ["redispatch of capacity_market at 0"]);
    assert_eq!(run.designs[0].redispatch.len(), 1);
    assert!(run.lost(&Scheme::CapacityMarket).is_some());
}

#[test]
fn a_deep_shortage_does_not_defeat_the_fast_engine() {
    struct Strict;
    impl firmcap::Observer for Strict {
        fn falling_back(&self, _: Option<&str>, why: &str) {
            panic!("HiGHS took over: {why}");
        }
    }
    let case = Case::new("");
    let path = Example::named("five-zones").unwrap().write(case.folder()).unwrap();
    let design = "\n[capacity_market.designs.d]\npools = { core = [\"West\", \"Centre\", \"East\"] }\ndemand = [[0.9, 120000], [1.1, 0]]";
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap() + design).unwrap();
    let mut options = Options::default();
    options.redispatch_factors = Some(vec![0.5, 0.9, 1.0]);
    let study = Study::load_weather_years(path, &["windy".into()]).unwrap();
    assert!(study.run_observed(&options, &Strict).unwrap().is_complete());
}
