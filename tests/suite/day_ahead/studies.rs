//! The plan of a study, priced by the rules that it shares with a day-ahead market.

use firmcap::Rule::{Join, MinMakeWhole, MinMakeWholeLowest, MinMakeWholeNearElmp};
use firmcap::{Example, Run, Scheme, Study};

use crate::case::{Case, Lookup, all_near, exact, near};
use crate::command::firmcap;
use crate::reports::{PLAIN, study, succeeds};

fn priced(study: &Study, stochastic: bool) -> Vec<Run> {
    let mut options = exact();
    options.rules = vec![Join, MinMakeWhole, MinMakeWholeLowest, MinMakeWholeNearElmp];
    options.stochastic = stochastic;
    study.run(&options).unwrap_or_else(|error| panic!("{error}")).runs
}

fn losses(run: &Run, scheme: &Scheme) -> f64 {
    run.lost(scheme).unwrap().loss()
}

#[test]
fn scarfs_plan_has_the_prices_of_the_same_market_for_a_day() {
    let case = Case::new("");
    let study =
        Study::load(Example::named("scarf").unwrap().write(case.folder()).unwrap()).unwrap();
    let run = &priced(&study, false)[0];
    let (smoke, high) = (3.0 + 53.0 / 16.0, 2.0 + 30.0 / 7.0);
    let prices = |rule| &run.zones[0].rule_prices.iter().find(|own| own.0 == rule).unwrap().1;
    // Two smokestacks and four high-tech plants run in full, and the dearer just breaks even.
    assert!(smoke > high);
    for rule in [MinMakeWhole, MinMakeWholeLowest, MinMakeWholeNearElmp, Join] {
        all_near(prices(rule), &[smoke]);
        near(losses(run, &Scheme::Rule(rule)), 0.0);
    }
    near(run.loc(Scheme::Marginal), 198.0);
}

#[test]
fn no_prices_of_a_plan_leave_fewer_losses_than_minimal_make_whole() {
    let (case, mut lowered) = (study(PLAIN), 0);
    let random = (0..25).map(|seed| {
        crate::random_system::System::random(seed, 6).with_candidates(seed).case(false)
    });
    for (seed, case) in [case].into_iter().chain(random).enumerate() {
        for run in priced(&case.load(), seed % 2 == 1) {
            let slack = 1e-6 * (1_000.0 + run.total_cost.abs());
            let least = losses(&run, &Scheme::Rule(MinMakeWhole));
            let rules = [Join, MinMakeWholeLowest, MinMakeWholeNearElmp].map(Scheme::Rule);
            for scheme in rules.iter().chain([&Scheme::Marginal]) {
                assert!(least <= losses(&run, scheme) + slack, "{seed}: {scheme}");
                assert!(
                    run.loc(Scheme::ConvexHull) <= run.loc(scheme.clone()) + slack,
                    "{seed}: {scheme}"
                );
            }
            lowered += usize::from(least < losses(&run, &Scheme::Marginal) - 1.0);
        }
    }
    assert!(lowered > 10, "{lowered}");
}

#[test]
fn the_further_rules_are_stored_reported_and_verified() {
    let case = study(PLAIN);
    for arguments in ["--out o", "--out s --stochastic"] {
        let screen = succeeds(
            &case,
            &format!("run study.toml --rule join --rule min-make-whole {arguments}"),
        );
        assert!(screen.contains("Join prices") && screen.contains("Least make-whole"), "{screen}");
    }
    for folder in ["o", "s"] {
        succeeds(&case, &format!("verify {folder}"));
        assert!(succeeds(&case, &format!("explain {folder} gas")).contains("Join prices"));
        assert!(case.path(folder).join("prices_join.csv").is_file());
        assert!(!case.path(folder).join("prices_min_make_whole_lowest.csv").exists());
    }
    let (status, _, error) = firmcap(case.folder(), "run study.toml --rule markup");
    assert!(status == 2 && error.contains("only a day-ahead market"), "{error}");
}
