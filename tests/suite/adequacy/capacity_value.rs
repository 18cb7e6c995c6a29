//! Standards, de-rating factors and targets.

use firmcap::{Adequacy, AdequacyOptions, Error};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::enumeration::exact;
use super::{PLANTS, options};
use crate::case::{Case, Lookup, near, within};
use crate::properties::for_each_seed;

fn factor(adequacy: &Adequacy, technology: &str) -> Option<f64> {
    adequacy.derating.iter().find(|row| row.technology == technology).unwrap().factor
}

fn with_targets(samples: u64) -> AdequacyOptions {
    let mut options = options(samples);
    options.targets = true;
    options
}

#[test]
fn a_standard_is_given_or_else_derived_from_the_cost_of_entry() {
    let zones =
        "zone,demand_mw,value_of_lost_load,reliability_standard_hours\nA,10,,1\nB,10,,\nC,10,2000,";
    let candidates = "plant,zone,max_build_mw,fixed_cost,marginal_cost,derating,capacity_market\n\
        a,A,10,600,0,1,yes\nb,B,10,1000,0,0.5,yes\nbarred,B,10,1,0,1,no";
    let case = Case::new("").table("zones", zones);
    assert_eq!(case.assess(&options(1)).zones[1].meets_standard(), None);
    let adequacy = case.table("candidates", candidates).assess(&options(1));
    let verdicts = adequacy.zones.iter().map(|zone| {
        let standard = zone.standard.unwrap();
        (standard.hours, standard.is_derived, zone.meets_standard().unwrap())
    });
    assert!(verdicts.eq([(1.0, false, true), (2.0, true, true), (0.3, true, false)]));
}

#[test]
fn a_factor_is_what_a_technology_gives_when_it_is_needed() {
    let plants = format!(
        "{PLANTS},availability,technology\nold,z,100,,0,0,,,Firm\nsun,z,20,,0,0,,sun,Solar\n\
         gas,z,0,,0,0.1,5,,Gas\ncalm,quiet,20,,0,0,,,Idle"
    );
    let stores = "storage,zone,technology,discharge_mw,charge_mw,energy_mwh,initial_mwh,final_mwh\n\
        short,z,Battery,4,4,4,4,0\nlong,z,Lake,2,0,20,20,0";
    let adequacy = Case::new("z,load\nquiet,10")
        .table("plants", &plants)
        .table("storage", stores)
        .series(
            "all",
            &[("load", &[50.0, 150.0, 150.0, 150.0, 150.0]), ("sun", &[1.0, 0.8, 0.4, 0.0, 0.0])],
        )
        .assess(&options(1));
    let factors =
        ["Firm", "Solar", "Gas", "Battery", "Lake", "Idle"].map(|name| factor(&adequacy, name));
    assert_eq!(factors, [Some(1.0), Some(0.3), Some(0.9), Some(0.25), Some(1.0), None]);
}

/// The derivative that the backward pass gives, against the same samples with a little more capacity.
#[test]
fn factors_match_finite_differences() {
    const MORE_MW: f64 = 1e-4;
    for_each_seed(25, |seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut series = |low: f64, high: f64| {
            (0..30).map(|_| random.random_range(low..high)).collect::<Vec<_>>()
        };
        let (east, west, wind, size) =
            (series(40.0, 150.0), series(30.0, 110.0), series(0.0, 1.0), series(0.5, 1.5));
        let assess = |[firm, windy, stored]: [f64; 3]| {
            let plants = format!(
                "{PLANTS},availability\ne,E,100,33.3,0,0.1,4,\nw,W,90,45,0,0.1,4,\nfirm,E,{firm},,0,0,,\nwind,E,{},,0,0,,wind",
                20.0 + windy
            );
            let (mw, other) = (17.0 * size[0] + stored, 11.0 * size[1]);
            let stores = format!(
                "storage,zone,discharge_mw,charge_mw,energy_mwh,efficiency,initial_mwh,final_mwh,inflow_mw\n\
                 battery,E,{mw},{},{},0.85,{},0,\npond,W,{other},0,{},1,13.7,0,2.9",
                0.77 * mw,
                2.3 * mw,
                1.1 * mw,
                5.3 * other
            );
            let case =
                Case::new("E,east\nW,west").table("plants", &plants).table("storage", &stores);
            case.table("links", "link,from,to,forward_mw,backward_mw\nl,E,W,21.3,18.9")
                .series("all", &[("east", &east), ("west", &west), ("wind", &wind)])
                .assess(&options(40))
        };
        let base = assess([0.0; 3]);
        let saved = |more: [f64; 3]| base.system.eens_mwh.mean - assess(more).system.eens_mwh.mean;
        let by_firm = saved([MORE_MW, 0.0, 0.0]);
        within(factor(&base, "wind").unwrap(), saved([0.0, MORE_MW, 0.0]) / by_firm, 2e-3);
        within(factor(&base, "battery").unwrap(), saved([0.0, 0.0, MORE_MW]) / by_firm, 2e-3);
    });
}

#[test]
fn a_factors_standard_error_is_its_spread_over_seeds() {
    let (load, wind): (Vec<f64>, Vec<f64>) =
        (0..24).map(|t| (f64::from(80 + 3 * t), f64::from(t % 5) / 4.0)).unzip();
    let plants = format!("{PLANTS},availability\na,z,180,45,0,0.1,2,\nwind,z,20,,0,0,,wind");
    let study = Case::new("z,load")
        .table("plants", &plants)
        .series("all", &[("load", &load), ("wind", &wind)])
        .load();
    let rows = (0..300).map(|seed| {
        let mut options = options(200);
        options.seed = seed;
        let wind = study.adequacy(&options).unwrap().derating.remove(1);
        (wind.factor.unwrap(), wind.standard_error.unwrap())
    });
    let (factors, errors): (Vec<f64>, Vec<f64>) = rows.unzip();
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let squares: Vec<f64> =
        factors.iter().map(|factor| (factor - mean(&factors)).powi(2)).collect();
    within(mean(&errors) / mean(&squares).sqrt(), 1.0, 0.15);
}

#[test]
fn the_target_of_one_zone_is_the_least_that_meets_its_standard() {
    let load: Vec<f64> = (0..50).map(|t| f64::from(150 + t)).collect();
    let lole = |firm_mw: f64| {
        exact(&[(50.0, 0.1); 4], &[1.0; 50], |mw, t| load[t] - firm_mw - mw.iter().sum::<f64>()).0
    };
    // The LOLE steps at each whole MW, and each standard lies midway between two steps.
    for firm_mw in [-8.0, 20.0] {
        let standard = (lole(firm_mw) + lole(firm_mw - 1.0)) / 2.0;
        let zones = format!("zone,demand_mw,reliability_standard_hours\nz,load,{standard}");
        let case = Case::new("").table("zones", &zones).series("all", &[("load", &load)]);
        let target = case
            .plants("a,z,200,50,0,0.1,1")
            .assess(&with_targets(8000))
            .targets
            .unwrap()
            .remove(0);
        near(target.firm_change_mw, firm_mw);
        near(target.target_mw, 180.0 + firm_mw);
        assert!(target.lole_hours.mean <= standard);
    }
}

#[test]
fn linked_zones_meet_their_standards_at_their_targets_and_not_well_below() {
    let wave = |phase: f64| {
        (0..200).map(|t| 300.0 + 90.0 * (f64::from(t) / 7.0 + phase).sin()).collect::<Vec<_>>()
    };
    let case = |firm_mw: [f64; 2]| {
        Case::new("")
            .table("zones", "zone,demand_mw,reliability_standard_hours\nA,a,2\nB,b,5")
            .table("links", "link,from,to,forward_mw,backward_mw\nl,A,B,40,40")
            .series("all", &[("a", &wave(0.0)), ("b", &wave(0.8))])
            .plants(&format!(
                "a,A,350,50,0,0.08,6\nb,B,300,60,0,0.08,6\nfa,A,{},,0,0,\nfb,B,{},,0,0,",
                firm_mw[0], firm_mw[1]
            ))
    };
    let targets = case([0.0; 2]).assess(&with_targets(500)).targets.unwrap();
    let firm_mw = [targets[0].firm_change_mw, targets[1].firm_change_mw];
    for (zone, target) in case(firm_mw).assess(&options(500)).zones.iter().zip(&targets) {
        near(zone.reliability.lole_hours.mean, target.lole_hours.mean);
        assert!(
            (0.9..=1.0).contains(&(target.lole_hours.mean / target.standard_hours)),
            "{target:?}"
        );
    }
}

#[test]
fn a_target_is_never_negative_and_needs_a_standard() {
    let plants = format!("{PLANTS},capacity_market\nriver,z,500,,0,0,,no\ngas,z,50,,0,0,,yes");
    let case = Case::new("z,100").table("plants", &plants);
    assert!(matches!(case.load().adequacy(&with_targets(1)), Err(Error::Usage(_))));
    let case = case.table("zones", "zone,demand_mw,reliability_standard_hours\nz,100,0");
    let target = case.assess(&with_targets(1)).targets.unwrap().remove(0);
    assert_eq!((target.firm_change_mw, target.target_mw), (-50.0, 0.0));
}

#[test]
fn the_auction_reads_the_factors_that_were_written() {
    let plants = format!(
        "{PLANTS},availability,technology\nold,z,100,,0,0.1,5,,\nmill,z,40,,0,0,,0.25,=Wind"
    );
    let case = Case::new("z,105").table("plants", &plants);
    near(case.run().plain("z").auction.clearing.target_mw, 140.0);
    case.assess(&options(200)).write(case.path("out")).unwrap();
    let case = case.settings("[capacity_market]\nderating_file = \"out/derating.csv\"");
    near(case.run().plain("z").auction.clearing.target_mw, 100.0);

    let with = |case: Case, rows: &str| {
        case.file("out/derating.csv", format!("zone,technology,derating\n{rows}"))
    };
    let case = with(case, "z,old,");
    near(case.run().plain("z").auction.clearing.target_mw, 140.0);
    let case = with(case, "z,odl,0.5");
    case.refused("derating.csv:2:technology", &["did you mean \"old\""]);
    let case = with(case, "z,old,0.5\nz,old,0.6");
    case.refused("derating.csv:3:technology", &["duplicate", "line 2"]);
    with(case, "z,old,90").refused("derating.csv:2:derating", &["from 0 to 1"]);
}

#[test]
fn samples_without_lost_load_make_a_pass_clear_only_if_they_are_enough() {
    let case = Case::new("")
        .table("zones", "zone,demand_mw,reliability_standard_hours\nz,100,3")
        .table("periods", "period,weight\n1,8760")
        .plants("p,z,100,,0,1e-9,5");
    for (samples, is_clear) in [(1000, false), (10_000, true)] {
        let zone = case.assess(&options(samples)).zones.remove(0);
        assert_eq!((zone.meets_standard(), zone.is_verdict_clear), (Some(true), is_clear));
    }
}
