//! Seeded random systems against brute force and the plain programme.
//!
//! `FIRMCAP_SEEDS=5000 scripts/test properties` tries more of them.

use std::panic::{AssertUnwindSafe, catch_unwind};

use firmcap::{Run, Scheme, Status};

use crate::case::{Lookup, all_near, within};
use crate::oracle::{Range, combinations};
use crate::random_system::{Fleet, System};

pub const MONEY: f64 = 1e-4;

/// So many seeds, unless `FIRMCAP_SEEDS` asks for another number.
pub fn seeds(usual_count: u64) -> std::ops::Range<u64> {
    0..std::env::var("FIRMCAP_SEEDS").map_or(usual_count, |count| count.parse().unwrap())
}

/// Checks `property` for each seed, and names the seeds at which it fails.
pub fn for_each_seed(usual_count: u64, property: impl Fn(u64)) {
    let fails = |&seed: &u64| catch_unwind(AssertUnwindSafe(|| property(seed))).is_err();
    let failing: Vec<u64> = seeds(usual_count).filter(fails).collect();
    assert!(failing.is_empty(), "these seeds fail: {failing:?}");
}

fn for_random_runs(property: impl Fn(&System, &Run)) {
    for_each_seed(150, |seed| {
        let system = System::random(seed, 6);
        property(&system, &system.case(false).run());
    });
}

fn ranges(system: &System, range: impl Fn(&Fleet) -> Range) -> Vec<Range> {
    system.fleets.iter().map(range).collect()
}

#[test]
fn the_plan_is_the_best_of_all_plans() {
    for_random_runs(|system, run| {
        let plans = combinations(system.fleets.iter().map(Fleet::choices));
        let least = plans.iter().map(|plan| system.least_cost(plan, None)).fold(f64::MAX, f64::min);
        assert_eq!(run.status, Status::Optimal, "the least cost is {least}");
        within(run.total_cost, least, MONEY);
        within(run.lower_bound, least, MONEY + 1e-9 * least.abs());
        let planned = ranges(system, |fleet| {
            (run.fleet(&fleet.name).capacity_mw, run.fleet(&fleet.name).capacity_mw)
        });
        within(system.least_cost(&planned, None), least, MONEY);
        within(
            run.convex_hull_cost.unwrap(),
            system.least_cost(&ranges(system, Fleet::floored_range), None),
            MONEY,
        );
        within(
            run.continuous_cost.unwrap(),
            system.least_cost(&ranges(system, Fleet::continuous_range), None),
            MONEY,
        );
    });
}

/// Asserts what holds of every run.
pub fn identities(system: &System, run: &Run) {
    let hull_cost = run.convex_hull_cost.unwrap();
    assert!([run.continuous_cost.unwrap(), hull_cost, run.lower_bound, run.total_cost].is_sorted());
    within(run.loc(Scheme::ConvexHull), run.total_cost - hull_cost, MONEY);
    assert!(run.loc(Scheme::ConvexHull) <= run.loc(Scheme::Marginal) + MONEY);
    assert!(run.loc(Scheme::CapacityMarket) <= run.loc(Scheme::Marginal) + MONEY);
    for settlement in &run.settlements {
        within(settlement.accounts.iter().map(|account| account.energy_revenue).sum(), 0.0, MONEY);
        for account in &settlement.accounts {
            let lost = account.lost;
            within(lost.loc, account.best_profit - account.profit, MONEY);
            within(lost.loc, lost.revenue_shortfall + lost.foregone_opportunity, MONEY);
            within(
                (-account.profit).max(0.0),
                lost.revenue_shortfall + lost.unavoidable_loss,
                MONEY,
            );
            assert!(
                lost.revenue_shortfall.min(lost.foregone_opportunity).min(lost.unavoidable_loss)
                    >= 0.0
            );
        }
    }
    let has_lumps = |name: &str| {
        system.choices().iter().any(|(row, (least, most), unit_mw, ..)| {
            *row == name && unit_mw.is_some_and(|mw| most - least >= mw - 1e-9)
        })
    };
    for account in run.accounts(&Scheme::Marginal).unwrap() {
        if system.price_cap.is_none() && !has_lumps(&account.participant) {
            within(account.lost.loc, 0.0, MONEY);
        }
    }
}

#[test]
fn the_identities_hold() {
    for_random_runs(identities);
}

#[test]
fn best_profits_are_real_best_responses() {
    for_random_runs(|system, run| {
        for scheme in [Scheme::Marginal, Scheme::ConvexHull, Scheme::CapacityMarket] {
            let prices = |zone: usize| match scheme {
                Scheme::ConvexHull => run.zones[zone].convex_hull_prices.as_ref().unwrap(),
                _ => &run.zones[zone].marginal_prices,
            };
            for fleet in &system.fleets {
                let capacity_price = f64::from(scheme == Scheme::CapacityMarket)
                    * run.designs[0].markets[fleet.zone].auction.clearing.price;
                let best = system.fleet_profit(fleet, prices(fleet.zone), capacity_price);
                within(run.account(scheme.clone(), &fleet.name).best_profit, best, MONEY);
            }
            for store in &system.stores {
                let best = system.store_profit(store, prices(store.zone));
                within(run.account(scheme.clone(), &store.name).best_profit, best, MONEY);
            }
        }
    });
}

/// A system in which every choice is lumpy and no price is capped.
pub fn lumpy(seed: u64, most_periods: usize) -> System {
    let mut system = System { price_cap: None, ..System::random(seed, most_periods) };
    system.fleets.iter_mut().for_each(|fleet| fleet.unit_mw = fleet.unit_mw.or(Some(35.0)));
    system
}

#[test]
fn a_marginal_price_is_what_a_little_free_energy_would_save() {
    const GIFT_MW: f64 = 1e-3;
    for_each_seed(150, |seed| {
        let system = lumpy(seed, 6);
        let run = system.case(false).run();
        let planned = ranges(&system, |fleet| {
            (run.fleet(&fleet.name).capacity_mw, run.fleet(&fleet.name).capacity_mw)
        });
        let cost = system.least_cost(&planned, None);
        for (z, zone) in run.zones.iter().enumerate() {
            for (t, &price) in zone.marginal_prices.iter().enumerate() {
                let saving = cost - system.least_cost(&planned, Some((z, t, GIFT_MW)));
                within(price, saving / GIFT_MW / system.yearly_hours(t), 1e-4);
            }
        }
    });
}

#[test]
fn the_order_of_rows_changes_no_price() {
    for_each_seed(150, |seed| {
        let mut system = System::random(seed, 12);
        system.fleets.iter_mut().for_each(|fleet| fleet.limit_mw = 0.0);
        let (run, reversed) = (system.case(false).run(), system.case(true).run());
        for zone in &run.zones {
            all_near(&reversed.zone(&zone.name).marginal_prices, &zone.marginal_prices);
        }
    });
}

#[test]
fn auctions_match_brute_force() {
    for_each_seed(150, |seed| {
        let system = lumpy(seed, 4);
        let run = system.case(false).run();
        for (z, zone) in run.zones.iter().enumerate() {
            // Each offer as its price, and the de-rated MW of each number of its lumps.
            let (mut firm_mw, mut offers) = (0.0, Vec::new());
            for fleet in
                system.fleets.iter().filter(|fleet| fleet.zone == z && fleet.credit() > 0.0)
            {
                let (least, _) = fleet.floored_range();
                let rent = |t| {
                    system.yearly_hours(t)
                        * fleet.usable(t)
                        * (zone.marginal_prices[t] - fleet.cost[t]).max(0.0)
                };
                let price = (fleet.fixed_cost - (0..system.hours.len()).map(rent).sum::<f64>())
                    / fleet.credit();
                let amounts: Vec<f64> =
                    fleet.choices().iter().map(|(mw, _)| fleet.credit() * (mw - least)).collect();
                firm_mw += fleet.credit() * least;
                if amounts.len() > 1 && price <= system.capacity_cap.unwrap_or(f64::MAX) + 1e-9 {
                    offers.push((price, amounts));
                }
            }
            let sets = combinations(offers.iter().map(|(_, amounts)| amounts.clone()));
            let size = |set: &[f64]| firm_mw + set.iter().sum::<f64>();
            let cost = |set: &[f64]| {
                set.iter().zip(&offers).map(|(mw, (price, _))| mw * price).sum::<f64>()
            };
            for auction in &run.plain(&zone.name).sweep {
                let enough: Vec<_> = sets
                    .iter()
                    .filter(|set| size(set) >= auction.clearing.target_mw - 1e-6)
                    .collect();
                assert!(auction.clearing.proven);
                if enough.is_empty() {
                    let dearest = offers.iter().map(|(price, _)| *price).fold(0.0, f64::max);
                    within(auction.clearing.price, system.capacity_cap.unwrap_or(dearest), 1e-6);
                    within(auction.clearing.cleared_mw, size(&sets[sets.len() - 1]), 1e-6);
                    within(
                        auction.clearing.shortfall_mw,
                        auction.clearing.target_mw - auction.clearing.cleared_mw,
                        1e-6,
                    );
                    continue;
                }
                let least = enough.iter().map(|set| cost(set)).fold(f64::MAX, f64::min);
                assert!(enough.iter().any(|set| cost(set) <= least + 1e-6
                    && (size(set) - auction.clearing.cleared_mw).abs() < 1e-6));
                // The lowest price at which the Lagrangian of the target is greatest.
                let dual = |price: f64| {
                    sets.iter()
                        .map(|set| cost(set) + price * (auction.clearing.target_mw - size(set)))
                        .fold(f64::MAX, f64::min)
                };
                let prices = offers.iter().map(|(price, _)| price.max(0.0)).chain([0.0]);
                let greatest = prices.clone().map(dual).fold(f64::MIN, f64::max);
                within(
                    auction.clearing.price,
                    prices.filter(|&price| dual(price) >= greatest - 1e-6).fold(f64::MAX, f64::min),
                    1e-6,
                );
            }
        }
    });
}
