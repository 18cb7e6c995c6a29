//! Every cell of the paper's tables, against brute force and the plain programme.

use super::{price_at, rows};
use crate::case::within;
use crate::command::firmcap;
use crate::oracle::combinations;
use crate::random_system::{Fleet, Link, System};

const DEMAND_MW: [(&str, [[f64; 3]; 2]); 2] = [
    ("cold", [[171.0, 118.0, 61.0], [93.0, 141.0, 47.0]]),
    ("mild", [[113.0, 77.0, 52.0], [84.0, 58.0, 39.0]]),
];

fn system(demand_mw: [[f64; 3]; 2]) -> System {
    let fleet =
        |name: &str,
         zone,
         [existing_mw, limit_mw, unit_mw, fixed_cost, cost, derating]: [f64; 6]| Fleet {
            name: name.into(),
            zone,
            existing_mw,
            limit_mw,
            unit_mw: Some(unit_mw),
            fixed_cost,
            cost: vec![cost; 3],
            availability: vec![1.0; 3],
            outage_rate: 0.0,
            must_run_mw: vec![0.0; 3],
            eligible: true,
            derating,
        };
    let link = Link {
        build: None,
        name: "l".into(),
        from: 0,
        to: 1,
        forward_mw: vec![33.0; 3],
        backward_mw: vec![27.0; 3],
        hurdle_cost: 0.5,
    };
    System {
        probabilities: Vec::new(),
        hours: vec![0.4, 2.0, 6.0],
        weight: vec![1.0; 3],
        demand_mw: demand_mw.map(Vec::from).into(),
        fleets: vec![
            fleet("coal", 0, [130.0, 25.0, 9.0, 170.0, 31.0, 0.9]),
            fleet("oil", 1, [75.0, 75.0, 25.0, 95.0, 83.0, 1.0]),
            fleet("gas", 0, [0.0, 130.0, 40.0, 260.0, 22.0, 0.95]),
            fleet("turbine", 1, [0.0, 160.0, 30.0, 140.0, 57.0, 0.8]),
        ],
        stores: Vec::new(),
        links: vec![link],
        price_cap: None,
        capacity_cap: None,
    }
}

/// The cost and the capacities of the best of all plans.
fn best_plan(system: &System) -> (f64, Vec<f64>) {
    let plans = combinations(system.fleets.iter().map(Fleet::choices));
    let costs = plans
        .iter()
        .map(|plan| (system.least_cost(plan, None), plan.iter().map(|range| range.0).collect()));
    costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// The cells of the four tables, row after row, without their names.
fn expected(system: &System, continuous_mw: &[f64]) -> [Vec<f64>; 4] {
    let (fleets, at) =
        (&system.fleets, |mw: &[f64]| mw.iter().map(|&mw| (mw, mw)).collect::<Vec<_>>());
    let (cost, plan_mw) = best_plan(system);
    let price = |z, t| {
        (cost - system.least_cost(&at(&plan_mw), Some((z, t, 0.01)))) / 0.01 / system.hours[t]
    };
    let prices = [0, 1].map(|z| [0, 1, 2].map(|t| price(z, t)));
    let net = |fleet: &Fleet| {
        (0..3)
            .map(|t| system.hours[t] * (prices[fleet.zone][t] - fleet.cost[t]).max(0.0))
            .sum::<f64>()
            - fleet.fixed_cost
    };
    // Profit, loc, revenue shortfall and foregone opportunity.
    let account = |i: usize, capacity_prices: [f64; 2]| {
        let (fleet, paid) = (&fleets[i], capacity_prices[fleets[i].zone]);
        let profit = (net(fleet) + paid * fleet.derating) * plan_mw[i];
        let loc = system.fleet_profit(fleet, &prices[fleet.zone], paid) - profit;
        [profit, loc, loc.min((-profit).max(0.0)), loc - loc.min((-profit).max(0.0))]
    };
    // The lowest price at which what is on offer meets what is wanted, by bisection.
    let capacity_prices = |target_of: &[f64], is_sloped: bool| {
        [0, 1].map(|z| {
            let own = || fleets.iter().enumerate().filter(|(_, fleet)| fleet.zone == z);
            let target_mw: f64 = own().map(|(i, fleet)| fleet.derating * target_of[i]).sum();
            let entry = fleets[2 + z].fixed_cost / fleets[2 + z].derating;
            let curve =
                [(0.95 * target_mw, 2.0 * entry), (target_mw, entry), (1.15 * target_mw, 0.0)];
            let (mut low, mut high) = (0.0, 1e4);
            for _ in 0..60 {
                let price = (low + high) / 2.0;
                let offered = |fleet: &Fleet| {
                    if net(fleet) + price * fleet.derating >= 0.0 {
                        fleet.floored_range().1
                    } else {
                        fleet.floored_range().0
                    }
                };
                let mw: f64 = own().map(|(_, fleet)| fleet.derating * offered(fleet)).sum();
                if (is_sloped && price >= price_at(&curve, mw))
                    || (!is_sloped && mw >= target_mw - 1e-9)
                {
                    high = price
                } else {
                    low = price
                }
            }
            high
        })
    };
    let island_mw = best_plan(&System { links: Vec::new(), ..system.clone() }).1;
    assert_ne!(island_mw, plan_mw);
    let designs = [
        capacity_prices(&plan_mw, false),
        capacity_prices(&plan_mw, true),
        capacity_prices(&island_mw, false),
    ];
    let columns = [(2..4, [0.0; 2]), (0..2, [0.0; 2]), (0..4, [0.0; 2])]
        .into_iter()
        .chain(designs.map(|prices| (0..4, prices)));
    let incentives =
        (1..4).flat_map(|part| columns.clone().map(move |(which, prices)| (which, prices, part)));
    let incentives: Vec<f64> = incentives
        .map(|(which, prices, part)| which.map(|i| account(i, prices)[part]).sum())
        .collect();

    let continuous_cost =
        system.least_cost(&fleets.iter().map(Fleet::continuous_range).collect::<Vec<_>>(), None);
    within(system.least_cost(&at(continuous_mw), None), continuous_cost, 1e-6);
    let change = |mw: &[f64], sign: f64| {
        fleets.iter().zip(mw).map(|(fleet, mw)| (sign * (mw - fleet.existing_mw)).max(0.0)).sum()
    };
    let changes = [
        change(continuous_mw, 1.0),
        change(&plan_mw, 1.0),
        change(continuous_mw, -1.0),
        change(&plan_mw, -1.0),
    ];
    let lumpiness = [
        &[continuous_cost, cost, cost / continuous_cost - 1.0][..],
        &changes,
        &[incentives[2], 0.0],
    ]
    .concat();
    let row = |i: usize| {
        let (unit_mw, change_mw) = (fleets[i].unit_mw.unwrap(), plan_mw[i] - fleets[i].existing_mw);
        [[fleets[i].existing_mw, change_mw / unit_mw, unit_mw, change_mw], account(i, [0.0; 2])]
            .concat()
    };
    [lumpiness, incentives, [row(2), row(3)].concat(), [row(0), row(1)].concat()]
}

#[test]
fn each_cell_is_what_a_separate_calculation_gives() {
    let mut case = system(DEMAND_MW[0].1).case(false);
    for (year, [first, second]) in &DEMAND_MW {
        case = case.series(&format!("{year}/demand"), &[("s0", first), ("s1", second)]);
    }
    assert_eq!(firmcap(case.folder(), "run study.toml --paper-tables --gap 0 --out o").0, 0);
    let plan = rows(&case.path("o/plan.csv"));
    let [cold, mild] = DEMAND_MW.map(|(year, demand_mw)| {
        let own = plan.iter().filter(|row| row["weather_year"] == year);
        expected(
            &system(demand_mw),
            &own.map(|row| row["continuous_capacity_mw"].parse().unwrap()).collect::<Vec<_>>(),
        )
    });
    for (table, (cold, mild)) in (3..=6).zip(cold.into_iter().zip(mild)) {
        let mean = cold.iter().zip(&mild).map(|(a, b)| (a + b) / 2.0).collect();
        let text = std::fs::read_to_string(case.path(&format!("o/table_5_{table}.csv"))).unwrap();
        for (year, cells) in [("cold", cold), ("mild", mild), ("mean", mean)] {
            let own = text.lines().filter(|line| line.starts_with(year));
            let found: Vec<f64> =
                own.flat_map(|line| line.split(',')).filter_map(|cell| cell.parse().ok()).collect();
            assert_eq!(found.len(), cells.len(), "{text}");
            found
                .iter()
                .zip(&cells)
                .for_each(|(found, cell)| within(*found, *cell, 1e-6 * (1.0 + cell.abs())));
        }
    }
    let loc = &rows(&case.path("o/table_5_4.csv"))[6];
    let designs: std::collections::HashSet<_> =
        ["total", "inelastic", "elastic", "no_coordination"].map(|name| &loc[name]).into();
    assert_eq!(designs.len(), 4, "the designs should differ: {loc:?}");
}
