//! Faults that users of other planning tools have reported.

use std::time::Duration;

use firmcap::{Options, Quantity, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::case::{Case, Lookup, all_near, near};

const PLANTS: &str = "plant,zone,capacity_mw,marginal_cost";
const STORAGE: &str =
    "storage,zone,discharge_mw,charge_mw,energy_mwh,efficiency,initial_mwh,final_mwh";

#[test]
fn weight_and_length_scale_money_but_not_prices() {
    for (hours, weight) in [(1.0, 3.0), (4.0, 1.0), (0.25, 365.0), (8760.0, 1.0)] {
        let run = Case::new("z,60")
            .table("plants", &format!("{PLANTS}\ngas,z,100,50"))
            .table("periods", &format!("period,hours,weight\n1,{hours},{weight}"))
            .run();
        all_near(&run.zone("z").marginal_prices, &[50.0]);
        all_near(run.zone("z").convex_hull_prices.as_ref().unwrap(), &[50.0]);
        near(run.total_cost, 3000.0 * hours * weight);
        near(run.fleet("gas").energy_mwh, 60.0 * hours * weight);
    }
}

#[test]
fn capacity_that_just_meets_demand_sets_its_own_price() {
    for (demand_mw, plants) in
        [("100", "gas,z,100,50"), ("0.3", "a,z,0.1,20\nb,z,0.2,50\nc,z,1,90")]
    {
        let run = Case::new(&format!("z,{demand_mw}"))
            .table("plants", &format!("{PLANTS}\n{plants}"))
            .run();
        assert_eq!(run.zone("z").marginal_prices, [50.0]);
        assert_eq!((run.zone("z").loss_of_load_hours, run.zone("z").unserved_mwh), (0.0, 0.0));
    }
}

#[test]
fn a_link_that_just_meets_demand_passes_on_the_lowest_price() {
    let run = Case::new("a,0\nb,100")
        .table("plants", &format!("{PLANTS}\ngas,a,100,50"))
        .table("links", "link,from,to,forward_mw,backward_mw,hurdle_cost\nl,b,a,0,100,2")
        .run();
    assert_eq!((run.zone("a").mean_price, run.zone("b").mean_price), (50.0, 52.0));
    assert_eq!(run.schedule("l", Quantity::Flow), [-100.0]);
}

#[test]
fn a_build_limit_is_floored_to_whole_lumps() {
    for (unit_mw, limit_mw, built_mw) in
        [(100.0, 250.0, 200.0), (100.0, 99.0, 0.0), (0.1, 0.3, 0.3)]
    {
        let candidates = "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost";
        let case = Case::new("z,400")
            .table("candidates", &format!("{candidates}\ngas,z,{unit_mw},{limit_mw},50,10"));
        near(case.run().fleet("gas").built_mw, built_mw);
    }
}

#[test]
fn no_more_units_retire_than_there_are_or_must_run_allows() {
    let header =
        format!("{PLANTS},unit_mw,max_retire_mw,fixed_cost,must_run_mw,forced_outage_rate");
    for (row, retired_mw) in [
        ("2000,50,100,2000,10,0,0", 2000.0),
        ("2000,50,100,9000,10,0,0", 2000.0),
        ("2050,50,100,2050,10,0,0", 2000.0),
        ("2000,50,100,2000,10,450,0.1", 1500.0),
        ("2000,50,100,2000,10,451,0.1", 1400.0),
        ("2000,50,,2000,10,450,0.5", 1100.0),
    ] {
        let run = Case::new("z,0").table("plants", &format!("{header}\nold,z,{row}")).run();
        near(run.fleet("old").retired_mw, retired_mw);
    }
}

#[test]
fn a_full_battery_does_not_burn_a_surplus() {
    for initial in ["50", ""] {
        let run = Case::new("z,100")
            .table("plants", &format!("{PLANTS},must_run_mw\nchp,z,120,30,120"))
            .table("storage", &format!("{STORAGE}\nbattery,z,200,200,50,0.8,{initial},"))
            .run();
        near(run.zone("z").dumped_mwh, 20.0);
        assert_eq!(run.schedule("battery", Quantity::Charge), [0.0]);
        assert_eq!(run.schedule("battery", Quantity::Discharge), [0.0]);
        assert_eq!(run.zone("z").marginal_prices, [0.0]);
    }
}

#[test]
fn weight_never_scales_a_level() {
    let run = Case::new("z,1")
        .table("storage", &format!("{STORAGE}\nlake,z,5,0,10,1,10,0"))
        .table("periods", "period,weight\n1,5\n2,5\n3,5\n4,5")
        .run();
    all_near(run.schedule("lake", Quantity::Level), &[9.0, 8.0, 7.0, 6.0]);
    assert_eq!((run.zone("z").demand_mwh, run.zone("z").unserved_mwh), (20.0, 0.0));
}

#[test]
fn a_misspelt_series_names_the_cell_and_the_nearest_name() {
    Case::new("z,1")
        .table("plants", &format!("{PLANTS},availability\nwind,z,10,0,de_wnid"))
        .table("series/weather", "period,de_sun,de_wind\n1,0.1,0.5")
        .refused(
            "plants.csv:2:availability",
            &["\"de_wnid\"", "did you mean \"de_wind\"", "weather.csv"],
        );
}

#[test]
fn series_of_unequal_length_name_both_files_and_lengths() {
    let rows = |count| (1..=count).map(|period| format!("\n{period},1")).collect::<String>();
    Case::new("z,load")
        .table("plants", &format!("{PLANTS},availability,must_run_mw\nwind,z,10,0,wind,wind"))
        .table("series/demand", &format!("period,load{}", rows(8784)))
        .table("series/wind", &format!("period,wind{}", rows(8760)))
        .refused("wind.csv:8761:period", &["demand.csv has 8784", "wind.csv has 8760"]);
}

#[test]
fn an_empty_limit_takes_its_default() {
    let columns = "must_run_mw,max_retire_mw,fixed_cost,unit_mw,availability,forced_outage_rate,capacity_market,derating";
    let run = Case::new("z,load")
        .table("plants", &format!("{PLANTS},{columns}\ngas,z,100,price,,,7,,,,,"))
        .table("storage", &format!("{STORAGE},tail_initial_mwh\nbattery,z,50,50,50,,10,,"))
        .table("series/s", "period,load,price\n1,0,10\n2,130,20")
        .run();
    // The battery fills without loss or lower basin, and ends at its initial level.
    all_near(run.schedule("battery", Quantity::Level), &[50.0, 10.0]);
    all_near(run.schedule("gas", Quantity::Output), &[40.0, 90.0]);
    assert_eq!(
        (run.fleet("gas").capacity_mw, run.plain("z").auction.clearing.target_mw),
        (100.0, 100.0)
    );
}

#[test]
fn an_empty_limit_without_a_default_is_an_error() {
    Case::new("z,1")
        .table("candidates", "plant,zone,max_build_mw,fixed_cost,marginal_cost\ngas,z,,50,10")
        .refused("candidates.csv:2:max_build_mw", &["empty"]);
}

#[test]
fn a_store_that_cannot_reach_its_final_level_is_named_with_the_period() {
    let case = |plant_mw: f64, charge_mw: f64| {
        Case::new("z,5")
            .table("plants", &format!("{PLANTS}\ngas,z,{plant_mw},50"))
            .table(
                "storage",
                &format!("{STORAGE}\nfine,z,9,9,9,1,1,1\nlake,z,5,{charge_mw},100,0.5,0,40"),
            )
            .table("periods", "period\nfirst\nlast")
    };
    case(100.0, 30.0).refused("storage.csv:3:final_mwh", &["\"lake\"", "period last", "30 MWh"]);
    case(10.0, 40.0).refused("storage.csv:3:final_mwh", &["\"lake\"", "period last", "30 MWh"]);
    near(case(100.0, 40.0).run().total_cost, 90.0 * 50.0);
}

#[test]
fn must_run_above_available_capacity_is_named_with_the_period() {
    Case::new("z,5")
        .table("plants", &format!("{PLANTS},must_run_mw,availability\nchp,z,100,50,60,up"))
        .table("series/1990/s", "period,up\n7,1\n8,0.5")
        .refused(
            "plants.csv:2:must_run_mw",
            &["\"chp\"", "period 8 of weather year 1990", "50 MW"],
        );
}

/// Hundreds of lumps that differ only a little, over a day.
pub fn near_identical_lumps() -> Case {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let mut between = |least: f64, most: f64| random.random_range(least..most);
    let lumps: String = (0..400)
        .map(|i| {
            let unit_mw = between(100.0, 101.0);
            format!(
                "\nlump {i},z,{unit_mw},{unit_mw},{},{}",
                between(500.0, 500.1),
                between(10.0, 10.1)
            )
        })
        .collect();
    let load: String = (0..24).map(|t| format!("\n{t},{}", between(15_000.0, 20_000.0))).collect();
    Case::new("z,load")
        .table(
            "candidates",
            &format!("plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost{lumps}"),
        )
        .table("series/load", &format!("period,load{load}"))
}

#[test]
fn hundreds_of_near_identical_lumps_stop_at_the_limit_with_a_plan_and_its_bound() {
    let mut options = Options::default();
    options.gap = 0.0;
    options.time_limit = Some(Duration::from_secs(1));
    let results = near_identical_lumps().load().run(&options).unwrap();
    let run = &results.runs[0];
    assert_eq!(run.status, Status::TimeLimit);
    assert!(!results.is_complete());
    assert!(
        run.lower_bound < run.total_cost && run.lower_bound >= run.convex_hull_cost.unwrap_or(0.0)
    );
    near(run.gap, 1.0 - run.lower_bound / run.total_cost);
    assert!(run.accounts(&firmcap::Scheme::CapacityMarket).is_some());
}

#[test]
fn capacity_without_a_fixed_cost_is_built_only_as_far_as_it_is_used_and_never_retired() {
    for (unit_mw, cost, built_mw) in [("7", 300, 56.0), ("", 300, 50.0), ("10", 3000, 0.0)] {
        let candidates = format!(
            "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost\nresponse,z,{unit_mw},1e9,0,{cost}"
        );
        let plants = format!("{PLANTS},max_retire_mw\nidle,z,40,2000,40");
        let run = Case::new("z,50").table("candidates", &candidates).table("plants", &plants).run();
        assert_eq!((run.fleet("response").built_mw, run.fleet("idle").retired_mw), (built_mw, 0.0));
        assert_eq!(run.fleet("response").continuous_capacity_mw, Some(built_mw.min(50.0)));
    }
}

#[test]
fn ample_limits_cost_no_precision() {
    let run = Case::new("y,0\nz,50")
        .table("storage", &format!("{STORAGE}\nlake,z,1e12,1e12,40,0.9,10.3,0"))
        .table("links", "link,from,to,forward_mw,backward_mw,hurdle_cost\nl,y,z,1e12,1e12,0.1")
        .table("plants", &format!("{PLANTS}\nbackstop,y,1e12,900.3"))
        .table(
            "candidates",
            "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost\ngas,y,7,1e12,36500,10",
        )
        .table("periods", "period,weight\n1,365")
        .run();
    near(run.total_cost, 365.0 * (42.0 * 100.0 + 39.7 * 10.1));
}
