//! Who bears a shortage, in a run and in an assessment alike.

use good_lp::{Expression, Solution, SolverModel, highs, variable, variables};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{fixed_system, options, unserved_mwh};
use crate::case::{Case, all_near, within};
use crate::properties::for_each_seed;

const LINKS: &str = "link,from,to,forward_mw,backward_mw,hurdle_cost";

/// Each zone's lost load, once the run and the assessment agree on it.
#[track_caller]
fn lost(case: &Case) -> Vec<f64> {
    let (run, adequacy) = (case.run(), case.assess(&options(1)));
    all_near(
        &run.zones.iter().map(|zone| zone.unserved_mwh).collect::<Vec<_>>(),
        &unserved_mwh(&adequacy),
    );
    for (planned, sampled) in run.zones.iter().zip(&adequacy.zones) {
        within(planned.loss_of_load_hours, sampled.reliability.lole_hours.mean, 1e-9);
    }
    unserved_mwh(&adequacy)
}

fn fed_from_a_third(zones: &str, plants: &str, links: &str) -> Case {
    Case::new(zones).plants(plants).table("links", &format!("{LINKS}\n{links}"))
}

#[test]
fn zones_that_share_imports_lose_equal_ratios() {
    let (zones, wide) = ("A,100\nB,300\nC,50", "a,C,A,900,900,0\nb,C,B,900,900,0");
    let plant = "p,C,410,,10,0,";
    all_near(&lost(&fed_from_a_third(zones, plant, wide)), &[10.0, 30.0, 0.0]);
    // As far as the links allow, and only at equal cost.
    let narrow = "a,C,A,75,0,0\nb,C,B,900,900,0";
    all_near(&lost(&fed_from_a_third(zones, plant, narrow)), &[25.0, 15.0, 0.0]);
    let dear = "a,C,A,900,900,2\nb,C,B,900,900,1";
    all_near(&lost(&fed_from_a_third(zones, plant, dear)), &[40.0, 0.0, 0.0]);
    // A zone loses no more than it lacks by itself.
    let plants = "p,C,315,,10,0,\nown,A,95,,10,0,";
    all_near(&lost(&fed_from_a_third(zones, plants, wide)), &[5.0, 35.0, 0.0]);
}

#[test]
fn a_zone_that_values_its_load_more_is_served_first() {
    let zones = "zone,demand_mw,value_of_lost_load\nA,100,\nB,300,\nC,80,5000";
    let case =
        fed_from_a_third("", "a,A,100,,10,0,\nb,B,300,,10,0,", "a,C,A,900,900,0\nb,C,B,900,900,0");
    all_near(&lost(&case.table("zones", zones)), &[20.0, 60.0, 0.0]);
}

#[test]
fn a_store_meets_the_first_shortage_first() {
    let store = "storage,zone,discharge_mw,energy_mwh,initial_mwh,final_mwh\ns,z,10,10,10,0";
    let case = Case::new("z,load").series("all", &[("load", &[110.0; 2])]);
    let case = case.plants("p,z,100,,10,0,").table("storage", store);
    all_near(&lost(&case), &[10.0]);
    all_near(&case.assess(&options(1)).system.energy_at_risk_mwh[0][..2], &[0.0, 10.0]);
    let unserved =
        case.run().dispatch.into_iter().find(|s| s.quantity == firmcap::Quantity::Unserved);
    all_near(&unserved.unwrap().values, &[0.0, 10.0]);
}

#[test]
fn without_stores_or_outages_a_run_loses_the_same_load() {
    for_each_seed(150, |seed| {
        let mut system = fixed_system(seed, 6);
        system.stores.clear();
        for fleet in &mut system.fleets {
            fleet.outage_rate = 0.0;
            fleet.cost.iter_mut().for_each(|cost| *cost = cost.min(90.0));
        }
        let mut reversed = lost(&system.case(true));
        reversed.reverse();
        all_near(&lost(&system.case(false)), &reversed);
    });
}

/// The rule as three programmes in turn. The last is linearised at the answer, which is enough, since
/// equal ratios are what minimises the convex sum of lost^2 / demand.
#[test]
fn the_rule_is_met_on_random_meshes() {
    for_each_seed(150, |seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut pick = |options: &[f64]| options[random.random_range(0..options.len())];
        let mut zone = || {
            [
                pick(&[30.0, 100.0, 170.0]),
                pick(&[0.0, 20.0, 90.0, 160.0]),
                pick(&[900.0, 900.0, 900.0, 902.0]),
            ]
        };
        let zones: Vec<[f64; 3]> = (0..7).map(|_| zone()).collect();
        let pairs = (0..7).flat_map(|a| (0..a).map(move |b| (a, b)));
        let mut link = || {
            [
                pick(&[0.0, 0.0, 15.0, 60.0]),
                pick(&[0.0, 0.0, 15.0, 60.0]),
                pick(&[0.0, 0.0, 0.0, 1.0]),
            ]
        };
        let links: Vec<_> = pairs.map(|ends| (ends, link())).collect();

        let rows = |row: &dyn Fn(usize, &[f64; 3]) -> String| {
            zones.iter().enumerate().map(|(z, each)| row(z, each)).collect::<String>()
        };
        let lines = links
            .iter()
            .map(|((a, b), [f, r, cost])| format!("l{a}{b},z{a},z{b},{f},{r},{cost}\n"));
        let found = lost(
            &fed_from_a_third(
                "",
                &rows(&|z, [_, own, _]| format!("p{z},z{z},{own},,0,0,\n")),
                &lines.collect::<String>(),
            )
            .table(
                "zones",
                &format!(
                    "zone,demand_mw,value_of_lost_load\n{}",
                    rows(&|z, [demand, _, value]| format!("z{z},{demand},{value}\n"))
                ),
            ),
        );

        let mut least = Vec::new();
        for stage in 0..4 {
            let mut variables = variables!();
            let mut goals = vec![Expression::default(); 3];
            let (mut supply, mut rows) = (Vec::new(), Vec::new());
            for (&[demand, own, value], found) in zones.iter().zip(&found) {
                let limits = if stage == 3 { (*found, *found) } else { (0.0, demand) };
                let shed = variables.add(variable().clamp(limits.0, limits.1));
                let exported = variables.add(variable().min(0.0));
                rows.push((exported - shed).geq((own - demand).min(0.0)));
                goals[0] += value * shed;
                goals[1] += exported;
                goals[2] += found / demand * shed;
                supply.push(shed + own - demand);
            }
            for &((a, b), [forward, backward, cost]) in &links {
                for (from, to, most) in [(a, b, forward), (b, a, backward)] {
                    let flow = variables.add(variable().clamp(0.0, most));
                    goals[0] += cost * flow;
                    supply[from] -= flow;
                    supply[to] += flow;
                }
            }
            rows.extend(supply.into_iter().map(|net| net.geq(-1e-9)));
            rows.extend(
                goals.iter().zip(&least).map(|(goal, least)| goal.clone().leq(least + 1e-5)),
            );
            let goal = goals[stage.min(2)].clone();
            // At the last stage, the answer itself has to be as good on all three.
            let best =
                variables.minimise(goal.clone()).using(highs).with_all(rows).solve().unwrap();
            least.push(best.eval(goal) + if stage == 2 { 1e-3 } else { 0.0 });
        }
    });
}
