//! Which of several dispatches of equal cost is reported, and the kinds of storage.

use firmcap::Quantity::{Charge, Discharge, Dumped, Flow, Level, Output, Spill};
use firmcap::Scheme;

use crate::case::{Case, Lookup, all_near, near};

const PLANTS: &str = "plant,zone,capacity_mw,marginal_cost,must_run_mw";
const STORAGE: &str = "storage,zone,discharge_mw,charge_mw,energy_mwh,efficiency,initial_mwh,final_mwh,inflow_mw,spill_cost,tail_initial_mwh";

#[test]
fn wind_is_curtailed_rather_than_dumped_and_nothing_flows_in_circles() {
    let run = Case::new("a,30\nb,20\nc,0")
        .table("plants", &format!("{PLANTS}\nwind a,a,100,0,\nwind b,b,100,0,"))
        .table(
            "links",
            "link,from,to,forward_mw,backward_mw\nab,a,b,50,50\nbc,b,c,50,50\nca,c,a,50,50",
        )
        .run();
    assert_eq!([run.fleet("wind a").energy_mwh, run.fleet("wind b").energy_mwh], [30.0, 20.0]);
    assert_eq!(["ab", "bc", "ca"].map(|link| run.schedule(link, Flow)[0]), [0.0; 3]);
    assert_eq!(run.schedule("a", Dumped), [0.0]);
}

#[test]
fn plants_of_equal_cost_are_loaded_pro_rata() {
    let run = Case::new("z,load")
        .table(
            "plants",
            &format!("{PLANTS}\nsmall,z,100,50,\nlarge,z,300,50,\nvarying,z,100,cost,20"),
        )
        .table("series/s", "period,load,cost\n1,220,60\n2,260,50")
        .run();
    all_near(run.schedule("small", Output), &[50.0, 50.0]);
    all_near(run.schedule("large", Output), &[150.0, 150.0]);
    all_near(run.schedule("varying", Output), &[20.0, 60.0]);
}

#[test]
fn a_surplus_is_stored_while_there_is_room() {
    let run = Case::new("z,100")
        .table("plants", &format!("{PLANTS}\nchp,z,120,30,120"))
        .table("storage", &format!("{STORAGE}\nbattery,z,50,50,24,0.8,0,0,,,"))
        .table("periods", "period\n1\n2")
        .run();
    all_near(run.schedule("battery", Level), &[16.0, 24.0]);
    all_near(run.schedule("z", Dumped), &[0.0, 10.0]);
}

#[test]
fn a_reservoir_spills_only_once_it_is_full() {
    let run = Case::new("z,2")
        .table("storage", &format!("{STORAGE}\nlake,z,5,,20,,5,0,12,,"))
        .table("periods", "period\n1\n2\n3")
        .run();
    all_near(run.schedule("lake", Level), &[15.0, 20.0, 20.0]);
    all_near(run.schedule("lake", Spill), &[0.0, 5.0, 10.0]);
}

#[test]
fn a_dry_lower_basin_stops_the_pumps() {
    let case = |tail: &str| {
        Case::new("z,load")
            .table("plants", &format!("{PLANTS}\ngas,z,100,cost,"))
            .table("storage", &format!("{STORAGE}\npumps,z,50,50,100,0.8,10,10,,,{tail}"))
            .table("series/s", "period,load,cost\n1,0,10\n2,50,100")
    };
    all_near(case("").run().schedule("pumps", Discharge), &[0.0, 40.0]);
    all_near(case("16").run().schedule("pumps", Charge), &[20.0, 0.0]);
}

#[test]
fn a_cyclic_store_carries_energy_round_the_end_of_the_year() {
    let run = Case::new("z,load")
        .table("plants", &format!("{PLANTS}\ngas,z,100,cost,"))
        .table("storage", &format!("{STORAGE}\nbattery,z,50,50,20,0.8,,,,,"))
        .table("series/s", "period,load,cost\n1,50,100\n2,0,10")
        .run();
    all_near(run.schedule("battery", Level), &[0.0, 20.0]);
    near(run.account(Scheme::Marginal, "battery").best_profit, 20.0 * 100.0 - 25.0 * 10.0);
}

#[test]
fn a_negative_net_load_is_exported_or_dumped_but_never_shed() {
    let run = Case::new("a,-30\nb,50")
        .table("links", "link,from,to,forward_mw,backward_mw\nl,a,b,20,20")
        .run();
    assert_eq!((run.zone("a").dumped_mwh, run.zone("a").unserved_mwh), (10.0, 0.0));
    assert_eq!((run.zone("a").mean_price, run.zone("b").mean_price), (0.0, 1000.0));
    near(run.account(Scheme::Marginal, "l").profit, 20_000.0);
}
