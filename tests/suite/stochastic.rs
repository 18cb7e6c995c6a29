//! One plan for all weather years.

use firmcap::{AdequacyOptions, Options, Run, Scheme, Solver};

use crate::candidates::against_the_oracle;
use crate::case::{Case, Lookup, all_near, exact, near, within};
use crate::command::{firmcap, summary};
use crate::oracle::Freedom;
use crate::properties::{MONEY, for_each_seed};
use crate::random_system::System;
use crate::reports::{PLAIN, Report, number, rows, study, succeeds, text, unwrapped};

const PROBABILITIES: [&[f64]; 3] = [&[0.5, 0.5], &[0.7, 0.2, 0.1], &[0.02, 0.98]];

fn random(seed: u64, most_periods: usize) -> System {
    System::random(seed, most_periods)
        .with_candidates(seed)
        .with_weather(seed, PROBABILITIES[seed as usize % 3])
}

fn stochastic() -> Options {
    let mut options = exact();
    options.stochastic = true;
    options
}

fn run(case: &Case) -> Run {
    case.load().run(&stochastic()).unwrap_or_else(|error| panic!("{error}")).runs.remove(0)
}

#[test]
fn both_engines_match_the_plain_programme_and_hold_the_identities() {
    for_each_seed(75, |seed| {
        [Solver::Highs, Solver::Fast]
            .into_iter()
            .for_each(|solver| drop(against_the_oracle(&random(seed, 6), solver)));
    });
    for_each_seed(12, |seed| drop(against_the_oracle(&random(seed, 70), Solver::Fast)));
}

#[test]
fn every_years_figures_and_every_single_year_plan_match_the_plain_programme() {
    for_each_seed(60, |seed| {
        let system = random(seed, 5);
        let run = run(&system.case(false));
        let cost_in = |year: usize, capacity_mw: &[f64]| {
            let at = |name: &str| {
                capacity_mw[run.plan.iter().position(|row| row.plant == name).unwrap()]
            };
            let year = system.year(year);
            let is_operable =
                year.choices().iter().all(|(name, (least_mw, _), ..)| at(name) >= least_mw - 1e-7);
            is_operable.then(|| year.least_expected_cost(Freedom::At(&at)))
        };
        let planned: Vec<f64> = run.plan.iter().map(|row| row.capacity_mw).collect();
        for (y, (year, own)) in run.weather_years.iter().zip(&run.single_year_plans).enumerate() {
            within(year.total_cost, cost_in(y, &planned).unwrap(), MONEY);
            within(own.own_cost, system.year(y).least_expected_cost(Freedom::Whole), MONEY);
            for (other, cost) in own.total_costs.iter().enumerate() {
                within(
                    cost.unwrap_or(-1.0),
                    cost_in(other, &own.capacity_mw).unwrap_or(-1.0),
                    MONEY,
                );
            }
        }
        assert_eq!(run.single_year_plans.len(), system.probabilities.len());
        for (s, settlement) in run.settlements.iter().enumerate() {
            for (a, account) in settlement.accounts.iter().enumerate() {
                within(
                    run.weather_years
                        .iter()
                        .map(|year| year.probability * year.profits[s][a])
                        .sum(),
                    account.profit,
                    MONEY,
                );
            }
        }
    });
}

#[test]
fn a_stores_best_response_keeps_the_years_apart() {
    for_each_seed(60, |seed| {
        let system = random(seed, 6);
        let run = run(&system.case(false));
        for store in system.stores.iter().filter(|store| store.build.is_none()) {
            let years = run.weather_years.iter().enumerate().map(|(y, each)| {
                let (year, prices) =
                    (system.year(y), &run.zones[store.zone].marginal_prices[each.periods.clone()]);
                each.probability
                    * year.store_profit(
                        year.stores.iter().find(|own| own.name == store.name).unwrap(),
                        prices,
                    )
            });
            within(run.account(Scheme::Marginal, &store.name).best_profit, years.sum(), MONEY);
        }
    });
}

#[test]
fn one_weather_year_gives_the_ordinary_result() {
    for_each_seed(60, |seed| {
        let system =
            System::random(seed, if seed % 6 == 0 { 200 } else { 6 }).with_candidates(seed);
        let case = system.with_weather(seed, &[1.0][..seed as usize % 2]).case(false);
        let (mut one, ordinary) = (run(&case), case.run());
        assert_eq!((one.weather_year.as_deref(), one.weather_years.len()), (Some("all"), 1));
        (one.weather_year, one.weather_years) = (ordinary.weather_year.clone(), Vec::new());
        assert!(one == ordinary);
    });
}

/// Demand is 100 MW in a mild year, and 200 in the one in ten that is cold.
fn winters() -> Case {
    Case::new("z,load")
        .settings("[probabilities]\nmild = 0.9\ncold = 0.1")
        .table("series/mild/s", "period,load\n1,100")
        .table("series/cold/s", "period,load\n1,200")
        .table(
            "candidates",
            "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost\ngas,z,100,500,120,10",
        )
}

#[test]
fn a_rare_cold_year_is_not_worth_a_plant_but_its_scarcity_pays_for_most_of_one() {
    let case = winters();
    let screen = unwrapped(&succeeds(&case, "run study.toml --stochastic --out o"));
    assert!(screen.contains("up to 2,100 money a year more (planned for cold)"), "{screen}");
    assert!(screen.contains("beforehand would save 8,700"), "{screen}");
    let (runs, table) = (summary(&case.path("o"))["runs"].clone(), |name: &str| {
        rows(&case.path(&format!("o/{name}.csv")))
    });
    assert_eq!(
        (runs.as_array().unwrap().len(), &runs[0]["weather_year"], &runs[0]["total_cost"]),
        (1, &"all".into(), &23_000.0.into())
    );
    let cells = |name: &str, columns: &str| -> Vec<String> {
        table(name)
            .iter()
            .map(|row| columns.split(' ').map(|column| &*row[column]).collect::<Vec<_>>().join(" "))
            .collect()
    };
    assert_eq!(cells("plan", "weather_year capacity_mw"), ["all 100"]);
    assert_eq!(cells("prices_marginal", "weather_year z"), ["cold 1000", "mild 10"]);
    assert_eq!(
        cells("prices_convex_hull", "weather_year z"),
        ["cold 1000", "mild 33.3333333333333"]
    );
    assert_eq!(cells("periods", "weather_year weight"), ["cold 1", "mild 1"]);
    assert_eq!(cells("zones", "unserved_mwh loss_of_load_hours mean_price"), ["10 0.1 109"]);
    assert_eq!(cells("auction", "cleared_mw price"), ["100 21"]);
    assert_eq!(
        cells("weather_years", "weather_year probability total_cost"),
        ["cold 0.1 113000", "mild 0.9 13000"]
    );
    assert_eq!(
        cells("single_year_plans", "built_mw own_cost expected_cost"),
        ["200 26000 25100", "100 13000 23000"]
    );
    assert_eq!(
        cells("single_year_costs", "weather_year planned_for total_cost")[1..3],
        ["cold mild 113000", "mild cold 25000"]
    );
    let spread = &table("profit_spread")[0];
    let figures =
        ["profit", "standard_deviation", "lowest_profit", "highest_profit", "loss_probability"];
    all_near(
        &figures.map(|column| number(&spread[column])),
        &[-2100.0, 29_700.0, -12_000.0, 87_000.0, 0.9],
    );
}

#[test]
fn adequacy_weighs_the_years_by_their_probabilities_too() {
    let case = winters();
    succeeds(&case, "run study.toml --stochastic --single-years none --out o");
    assert!(!case.path("o/single_year_plans.csv").exists());
    let mut options = AdequacyOptions::default();
    options.plan = Some(case.path("o/plan.csv"));
    let system = case.load().adequacy(&options).unwrap().system;
    all_near(
        &[
            system.lole_hours.mean,
            system.eens_mwh.mean,
            system.events.per_year,
            system.hours_at_risk[0][0],
        ],
        &[0.1, 10.0, 0.1, 0.1],
    );
    assert_eq!((system.eens_mwh.p50, system.eens_mwh.p95), (0.0, 100.0));
}

#[test]
fn the_typical_year_is_the_one_of_median_cost() {
    let (case, mut options) = (winters(), stochastic());
    options.single_years = firmcap::SingleYears::Typical;
    let typical = |case: &Case| case.load().run(&options).unwrap().runs.remove(0).single_year_plans;
    assert_eq!(typical(&case), run(&case).single_year_plans[1..]);
    let case = case.settings("[probabilities]\nmild = 0.4\ncold = 0.6");
    assert_eq!(typical(&case), run(&case).single_year_plans[..1]);
    assert!(
        succeeds(&case, "run study.toml --stochastic --single-years typical")
            .contains("Only cold was planned alone")
    );
}

#[test]
fn chosen_years_share_all_the_probability() {
    let case = winters().table("series/wet/s", "period,load\n1,50").settings(
        "weather_years = [\"mild\", \"cold\"]\n[probabilities]\nmild = 0.3\ncold = 0.1\nwet = 0.6",
    );
    all_near(
        &run(&case).weather_years.iter().map(|year| year.probability).collect::<Vec<_>>(),
        &[0.75, 0.25],
    );
    near(run(&case.settings("")).weather_years[2].probability, 1.0 / 3.0);
}

#[test]
fn probabilities_that_do_not_fit_are_refused() {
    let with = |lines: &str| winters().settings(&format!("[probabilities]\n{lines}"));
    with("mild = 0.8\ncold = 0.1").refused("study.toml:4:1", &["add up to 1", "0.9"]);
    with("mild = 1").refused("study.toml:4:1", &["\"cold\" has no probability"]);
    with("mild = 1\ncold = 0").refused("study.toml:6:8", &["weather_years"]);
    with("mild = 0.5\ncold = 0.2\ndry = 0.3")
        .refused("study.toml:7:1", &["no weather year \"dry\""]);
}

#[test]
fn a_store_that_cannot_be_filled_is_named_with_its_year() {
    let case = Case::new("z,load")
        .table("series/a/s", "period,load\n1,-50")
        .table("series/b/s", "period,load\n1,0")
        .table("storage", "storage,zone,discharge_mw,charge_mw,energy_mwh,initial_mwh,final_mwh\nlake,z,10,10,10,0,10");
    let (status, _, err) = firmcap(case.folder(), "run study.toml --stochastic");
    assert!(
        status == 2 && err.contains("\"lake\" cannot reach") && err.contains("weather year b"),
        "{err}"
    );
}

#[test]
fn its_results_are_reported_explained_verified_and_the_same_on_any_threads() {
    let case = study(PLAIN);
    succeeds(&case, "run study.toml --stochastic --paper-tables --out o --threads 1");
    succeeds(&case, "run study.toml --stochastic --paper-tables --out p --threads 3");
    assert!(crate::command::files(&case.path("o")) == crate::command::files(&case.path("p")));
    assert!(succeeds(&case, "verify o").contains("plans for single years"));
    assert!(succeeds(&case, "explain o gas").contains("Its profit in each weather year"));
    succeeds(&case, "adequacy study.toml --out o --plan o/plan.csv --samples 20");
    succeeds(&case, "report o --weather-year wet");
    let report = Report::of(&case.path("o"));
    assert!(text(report.section("The tightest week")).contains("weather year wet"));
    let costs = rows(&case.path("o/weather_years.csv"));
    for (shown, stored) in report.table("The plan in each weather year").iter().zip(costs) {
        within(number(&shown[2]), number(&stored["total_cost"]), 0.5);
    }
    let stored = std::fs::read_to_string(case.path("p/profit_spread.csv")).unwrap();
    let case = case.file("p/profit_spread.csv", stored.replacen(",0\n", ",0.5\n", 1));
    let (status, out, _) = firmcap(case.folder(), "verify p");
    assert!(status == 1 && unwrapped(&out).contains("has 0.5, but it works out as 0"), "{out}");
}
