//! The policy of the stores, and how far it is from foresight.

use firmcap::{Adequacy, Foresight};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{fixed_system, options};
use crate::case::{Case, all_near, near, within};
use crate::properties::for_each_seed;

const STORAGE: &str = "storage,zone,discharge_mw,charge_mw,energy_mwh,efficiency,initial_mwh,final_mwh,inflow_mw,tail_initial_mwh";

/// A zone with 100 MW that never fail, this demand and these stores.
fn zone(load: &[f64], stores: &str) -> Case {
    let case = Case::new("z,load").series("all", &[("load", load)]).plants("p,z,100,,0,0,");
    case.table("storage", &format!("{STORAGE}\n{stores}"))
}

fn lost_by_hour(case: &Case, count: usize) -> Vec<f64> {
    case.assess(&options(1)).system.energy_at_risk_mwh[0][..count].to_vec()
}

fn compared(case: &Case, samples: u64) -> (Adequacy, Foresight) {
    let mut options = options(samples);
    options.foresight_samples = samples;
    let adequacy = case.assess(&options);
    let foresight = adequacy.foresight.unwrap();
    (adequacy, foresight)
}

#[test]
fn stores_keep_to_their_power_energy_losses_and_basins() {
    let load = [60.0, 130.0, 130.0, 130.0];
    for (store, lost) in [
        ("s,z,25,50,100,0.8,0,0,,", [0.0, 5.0, 23.0, 30.0]),
        ("s,z,25,10,100,1,0,0,,", [0.0, 20.0, 30.0, 30.0]),
        ("s,z,25,50,12,1,0,0,,", [0.0, 18.0, 30.0, 30.0]),
        ("s,z,25,50,100,1,0,0,,7", [0.0, 23.0, 30.0, 30.0]),
        ("s,z,25,0,0,1,0,0,40,", [0.0, 5.0, 5.0, 5.0]),
        // It keeps what it needs to end where it must, with the inflow still to come.
        ("s,z,30,0,100,1,50,50,10,", [0.0, 0.0, 20.0, 30.0]),
    ] {
        all_near(&lost_by_hour(&zone(&load, store), 4), &lost);
    }
}

#[test]
fn a_cyclic_store_starts_with_what_a_year_leaves_it() {
    all_near(&lost_by_hour(&zone(&[130.0, 88.0], "s,z,50,50,100,1,,,,"), 2), &[18.0, 0.0]);
    all_near(&lost_by_hour(&zone(&[130.0, 100.0], "s,z,50,50,100,1,,,,"), 2), &[30.0, 0.0]);
}

#[test]
fn no_load_is_shed_to_charge_a_store_and_the_debt_is_reported() {
    let adequacy = zone(&[110.0, 100.0], "s,z,10,10,10,1,10,10,,").assess(&options(1));
    assert_eq!((adequacy.system.eens_mwh.mean, adequacy.borrowed_mwh), (0.0, 10.0));
    assert!(adequacy.to_string().contains("10 MWh below their final levels"));
}

#[test]
fn a_lake_fills_a_battery_when_no_plant_can() {
    let load = [100.0, 100.0, 120.0];
    let stores = "lake,z,10,0,5000,1,5000,0,,\nbattery,z,10,10,10,1,0,0,,";
    all_near(&lost_by_hour(&zone(&load, stores), 3), &[0.0; 3]);
}

#[test]
fn a_lake_that_is_short_of_water_lets_the_battery_do_what_it_can() {
    // The battery can serve each small peak, but the last one needs the lake too.
    let day = |peak: f64| [[50.0; 23].as_slice(), &[peak]].concat();
    let load = [day(110.0).repeat(40), day(120.0)].concat();
    let stores = "lake,z,10,0,1000,1,300,0,,\nbattery,z,10,10,80,1,80,0,,";
    let (adequacy, foresight) = compared(&zone(&load, stores), 1);
    assert_eq!((adequacy.system.eens_mwh.mean, foresight.foresight_eens_mwh), (0.0, 0.0));
}

#[test]
fn in_one_zone_without_recharging_the_policy_is_as_good_as_foresight() {
    for_each_seed(100, |seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let store = |s| {
            let mw = random.random_range(5.0..30.0);
            let mwh = mw * random.random_range(0.3..6.0);
            format!("s{s},z,{mw},0,{mwh},1,{mwh},0,,\n")
        };
        let stores: String = (0..4).map(store).collect();
        let load: Vec<f64> = (0..10).map(|_| random.random_range(80.0..180.0)).collect();
        let (adequacy, foresight) = compared(&zone(&load, &stores), 1);
        near(foresight.policy_eens_mwh, adequacy.system.eens_mwh.mean);
        within(foresight.policy_eens_mwh, foresight.foresight_eens_mwh, 1e-6);
    });
}

#[test]
fn the_policy_never_beats_foresight_and_heeds_no_order_of_rows() {
    let worse = std::cell::Cell::new(0);
    for_each_seed(150, |seed| {
        let system = fixed_system(seed, 12);
        let (adequacy, foresight) = compared(&system.case(false), 3);
        near(foresight.policy_eens_mwh, adequacy.system.eens_mwh.mean);
        assert!(foresight.foresight_eens_mwh <= foresight.policy_eens_mwh + 1e-6, "{foresight:?}");
        worse.set(
            worse.get()
                + u32::from(foresight.foresight_eens_mwh < foresight.policy_eens_mwh - 1e-3),
        );
        let mut reversed = super::unserved_mwh(&system.case(true).assess(&options(3)));
        reversed.reverse();
        all_near(&reversed, &super::unserved_mwh(&adequacy));
    });
    assert!(worse.get() > 0, "foresight never helped, so it may be no foresight");
}
