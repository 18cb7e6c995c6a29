//! The sampled indices against exact enumeration, and what the samples promise.

use std::num::NonZeroUsize;

use firmcap::AdequacyOptions;

use super::{agrees, options};
use crate::case::{Case, near, within};

/// Every state of independent parts, each a size and an outage rate: its probability, and what each
/// part gives in it.
pub fn states(parts: &[(f64, f64)]) -> Vec<(f64, Vec<f64>)> {
    let state = |outs: usize| {
        let each = parts.iter().enumerate();
        let each =
            each.map(|(i, &(mw, q))| if outs >> i & 1 == 1 { (q, 0.0) } else { (1.0 - q, mw) });
        let (chances, sizes): (Vec<f64>, _) = each.unzip();
        (chances.iter().product(), sizes)
    };
    (0..1 << parts.len()).map(state).collect()
}

/// The LOLE and EENS of `lost_mw` in each state and period.
pub fn exact(
    parts: &[(f64, f64)],
    hours: &[f64],
    lost_mw: impl Fn(&[f64], usize) -> f64,
) -> (f64, f64) {
    let (mut lole, mut eens) = (0.0, 0.0);
    for (chance, sizes) in states(parts) {
        for (t, hours) in hours.iter().enumerate() {
            let mw = lost_mw(&sizes, t).max(0.0);
            lole += chance * hours * f64::from(mw > 1e-9);
            eens += chance * hours * mw;
        }
    }
    (lole, eens)
}

#[test]
fn one_zone_matches_enumeration_however_fast_its_repairs() {
    let (demand, share) = ([150.0, 210.0, 180.0, 120.0], [1.0, 0.9, 0.5, 1.0]);
    // Two whole units and a remainder, then a fleet without a unit size, which fails as one.
    let parts = [(60.0, 0.1), (60.0, 0.1), (25.0, 0.1), (90.0, 0.2)];
    let (lole, eens) = exact(&parts, &[2.0, 0.5, 9.0, 1.0], |mw, t| {
        demand[t] - mw[..3].iter().sum::<f64>() - share[t] * mw[3]
    });
    for repair in [0.0, 0.01, 1.0, 50.0, 1e9] {
        let plants = format!(
            "plant,zone,capacity_mw,unit_mw,marginal_cost,forced_outage_rate,repair_hours,availability\n\
             a,z,145,60,10,0.1,{repair},\nb,z,90,,20,0.2,{repair},share\ndead,z,500,,0,1,5,"
        );
        let adequacy = Case::new("z,load")
            .table("plants", &plants)
            .table("periods", "period,hours,weight\n0,2,1\n1,0.5,1\n2,3,3\n3,1,1")
            .series("all", &[("load", &demand), ("share", &share)])
            .assess(&options(40_000));
        agrees(&adequacy.system.lole_hours, lole);
        agrees(&adequacy.system.eens_mwh, eens);
        assert_eq!(adequacy.zones[0].reliability, adequacy.system);
    }
}

#[test]
fn two_zones_with_a_failing_link_match_enumeration() {
    let (north, south) = ([70.0, 100.0, 40.0], [90.0, 60.0, 130.0]);
    let parts = [(50.0, 0.15), (50.0, 0.15), (80.0, 0.1), (40.0, 0.2), (1.0, 0.25)];
    let lost = |mw: &[f64], t: usize| {
        let (a, b) = (north[t] - mw[0] - mw[1], south[t] - mw[2] - mw[3]);
        let help =
            |own: f64, other: f64, link: f64| (own - (-other).clamp(0.0, link * mw[4])).max(0.0);
        (help(a, b, 15.0), help(b, a, 30.0))
    };
    let links =
        "link,from,to,forward_mw,backward_mw,forced_outage_rate,repair_hours\nl,N,S,30,15,0.25,2";
    let adequacy = Case::new("N,north\nS,south")
        .plants("n,N,100,50,0,0.15,3\ns,S,80,80,0,0.1,8\nt,S,40,,0,0.2,1")
        .table("links", links)
        .series("all", &[("north", &north), ("south", &south)])
        .assess(&options(60_000));
    let hours = [1.0; 3];
    for (found, (lole, eens)) in [
        (&adequacy.zones[0].reliability, exact(&parts, &hours, |mw, t| lost(mw, t).0)),
        (&adequacy.zones[1].reliability, exact(&parts, &hours, |mw, t| lost(mw, t).1)),
        (&adequacy.system, exact(&parts, &hours, |mw, t| lost(mw, t).0 + lost(mw, t).1)),
    ] {
        agrees(&found.lole_hours, lole);
        agrees(&found.eens_mwh, eens);
    }
}

/// The chance that a unit is out an hour after it was, or was not.
fn out_next(is_out: bool, rate: f64, repair_hours: f64) -> f64 {
    rate + (f64::from(is_out) - rate) * (-1.0 / (repair_hours * (1.0 - rate))).exp()
}

#[test]
fn outages_last_as_long_as_their_repairs() {
    for repair in [0.3, 2.0, 12.0] {
        let case = Case::new("z,load").series("all", &[("load", &[40.0; 200])]);
        let system = case.plants(&format!("a,z,50,,0,0.2,{repair}")).assess(&options(8000)).system;
        let events = 0.2 + 199.0 * 0.8 * out_next(false, 0.2, repair);
        within(system.events.per_year, events, 0.02 * events);
        within(system.events.mean_hours, 40.0 / events, 0.03 * 40.0 / events);
        near(system.events.mean_depth_mw, 40.0);
    }
}

#[test]
fn a_battery_behind_one_unit_matches_the_enumeration_of_its_histories() {
    let (mut lole, mut eens) = (0.0, 0.0);
    for history in 0..1 << 6 {
        let (mut chance, mut level_mwh, mut lost) = (1.0, 20.0f64, Vec::new());
        for t in 0..6 {
            let is_out = |t: usize| history >> t & 1 == 1;
            let out = if t == 0 { 0.3 } else { out_next(is_out(t - 1), 0.3, 2.0) };
            chance *= if is_out(t) { out } else { 1.0 - out };
            if is_out(t) {
                lost.push(40.0 - level_mwh.min(40.0));
                level_mwh -= level_mwh.min(40.0);
            } else {
                level_mwh = (level_mwh + 0.8 * 20.0).min(50.0);
            }
        }
        lole += chance * lost.iter().filter(|mw| **mw > 0.0).count() as f64;
        eens += chance * lost.iter().sum::<f64>();
    }
    let battery = "storage,zone,discharge_mw,charge_mw,energy_mwh,efficiency,initial_mwh,final_mwh\nb,z,45,30,50,0.8,20,0";
    let case = Case::new("z,load").series("all", &[("load", &[40.0; 6])]).table("storage", battery);
    let system = case.plants("a,z,60,,0,0.3,2").assess(&options(60_000)).system;
    agrees(&system.lole_hours, lole);
    agrees(&system.eens_mwh, eens);
}

/// Two weather years in which load is seldom lost, so that a few samples make most of the mean.
fn two_winters() -> (Case, (f64, f64)) {
    let (mild, cold) = ([150.0; 24], [190.0; 24]);
    let case = Case::new("z,load")
        .plants("a,z,250,50,0,0.08,12")
        .series("mild/all", &[("load", &mild)])
        .series("cold/all", &[("load", &cold)]);
    let demand = |t: usize| if t < 24 { 150.0 } else { 190.0 };
    (case, exact(&[(50.0, 0.08); 5], &[0.5; 48], |mw, t| demand(t) - mw.iter().sum::<f64>()))
}

#[test]
fn the_intervals_cover_the_truth_as_often_as_they_claim() {
    const TRIALS: u64 = 1500;
    let (case, (lole, eens)) = two_winters();
    let study = case.load();
    for samples in [100, 600] {
        let mut options = options(samples);
        options.threads = NonZeroUsize::new(1);
        let mut covered = [0.0; 3];
        for seed in 0..TRIALS {
            options.seed = seed;
            let system = study.adequacy(&options).unwrap().system;
            let (hours, energy) = (system.lole_hours, system.eens_mwh);
            let holds = |(low, high), truth| f64::from((low..=high).contains(&truth));
            covered[0] += holds(hours.interval.unwrap(), lole);
            covered[1] += holds(energy.interval.unwrap(), eens);
            covered[2] += f64::from((hours.mean - lole).abs() <= hours.standard_error.unwrap());
        }
        // Three standard errors of a share of so many trials.
        for (covered, claim, slack) in
            [(covered[0], 0.95, 0.017), (covered[1], 0.95, 0.017), (covered[2], 0.683, 0.036)]
        {
            let share = covered / TRIALS as f64;
            assert!((claim - slack..=claim + slack).contains(&share), "{share} for {claim}");
        }
    }
}

#[test]
fn sampling_stops_at_the_precision_or_says_that_it_did_not() {
    let (case, (lole, _)) = two_winters();
    let mut wanted = AdequacyOptions::default();
    wanted.precision = Some(0.02);
    let adequacy = case.assess(&wanted);
    let eens = adequacy.system.eens_mwh;
    assert!(adequacy.is_complete());
    assert!((0.018..=0.02).contains(&(eens.standard_error.unwrap() / eens.mean)), "{eens:?}");
    agrees(&adequacy.system.lole_hours, lole);

    wanted.samples = options(199).samples;
    let adequacy = case.assess(&wanted);
    assert_eq!((adequacy.samples, adequacy.not_computed), (200, vec!["precision".to_owned()]));
}

#[test]
fn a_weather_year_has_the_same_samples_alone_as_among_others() {
    let (case, _) = two_winters();
    let both = case.assess(&options(400));
    let alone = case.settings("weather_years = [\"mild\"]").assess(&options(200));
    assert_eq!(both.weather_years, ["cold", "mild"]);
    assert_eq!(both.system_by_weather_year[1], alone.system);
    assert_ne!(both.system_by_weather_year[0], alone.system);
}

#[test]
fn compared_fleets_see_the_same_outages() {
    let load: Vec<f64> = (0..100).map(|t| f64::from(1000 + t)).collect();
    let lost = |plants: &str, seed| {
        let mut options = options(1);
        options.seed = seed;
        let case = Case::new("z,load").series("all", &[("load", &load)]).plants(plants);
        case.assess(&options).system.eens_mwh.mean
    };
    // Load is always lost, so each unit saves what it gives, whatever else is there.
    let (all, a, b) = (load.iter().sum::<f64>(), "a,z,230,50,0,0.3,5", "b,z,120,40,0,0.2,9");
    for seed in 0..5 {
        near(lost(&format!("{b}\n{a}"), seed), lost(a, seed) + lost(b, seed) - all);
        let remainder = all - lost("a,z,30,50,0,0.3,5", seed);
        near(lost(a, seed), lost("a,z,200,50,0,0.3,5", seed) - remainder);
        assert_ne!(lost(a, seed), lost(a, seed + 1));
    }
}

#[test]
fn percentiles_events_and_risk_tell_when_and_how_badly() {
    let load = "time,load\n2025-01-31 22:00,130\n2025-01-31 23:00,150\n2025-02-01 00:00,90\n2025-02-01 01:00,110";
    let system = Case::new("z,load")
        .table("series/all", load)
        .plants("firm,z,100,,0,0,\nshaky,z,100,,0,0.2,1e9")
        .assess(&options(4000))
        .system;
    // In one year in five the second plant is out throughout.
    let share = system.lole_hours.mean / 3.0;
    within(share, 0.2, 0.025);
    assert_eq!(
        [system.lole_hours.p50, system.lole_hours.p95, system.eens_mwh.p95],
        [0.0, 3.0, 90.0]
    );
    let events = system.events;
    near(events.per_year, 2.0 * share);
    assert_eq!([events.mean_hours, events.longest_hours], [1.5, 2.0]);
    assert_eq!([events.mean_depth_mw, events.deepest_mw], [30.0, 50.0]);
    for (month, hour, mw) in [(0, 22, 30.0), (0, 23, 50.0), (1, 1, 10.0)] {
        near(system.hours_at_risk[month][hour], share);
        near(system.energy_at_risk_mwh[month][hour], share * mw);
    }
    near(system.hours_at_risk.iter().flatten().sum(), system.lole_hours.mean);
}
