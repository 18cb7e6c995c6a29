//! The command, its files, and stopping it.

use std::fs;

use firmcap::{Example, Observer};

use super::options;
use crate::case::Case;
use crate::command::{files, firmcap};

fn five_zones() -> Case {
    let case = Case::new("");
    Example::named("five-zones").unwrap().write(case.folder()).unwrap();
    case
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let case = five_zones();
    let written = |more: &str| {
        let arguments =
            format!("adequacy models/five-zones.toml --precision 0.05 --targets --out o {more}");
        assert_eq!(firmcap(case.folder(), &arguments).0, 0);
        files(&case.path("o"))
    };
    let one = written("--threads 1 --seed 7");
    assert_eq!(one.len(), 9);
    assert!(one == written("--threads 5 --seed 7"));
    assert!(one["adequacy.csv"] != written("--seed 8")["adequacy.csv"]);
}

#[test]
fn the_manual_names_every_file_and_column() {
    let case = five_zones();
    firmcap(
        case.folder(),
        "adequacy models/five-zones.toml --samples 30 --targets --foresight 3 --out o",
    );
    let manual = include_str!("../../../docs/adequacy-results.md");
    for (name, bytes) in files(&case.path("o")) {
        assert!(manual.contains(&name), "{name}");
        if !name.ends_with(".csv") && !name.ends_with(".json") {
            continue;
        }
        let text = String::from_utf8(bytes).unwrap();
        let keys: Vec<String> = match serde_json::from_str::<serde_json::Map<_, _>>(&text) {
            Ok(summary) => summary.keys().cloned().collect(),
            Err(_) => text.lines().next().unwrap().split(',').map(String::from).collect(),
        };
        keys.iter().for_each(|key| assert!(manual.contains(&format!("`{key}`")), "{name}: {key}"));
    }
}

#[test]
fn an_assessment_and_a_run_share_a_folder_and_lose_nothing() {
    let case = Case::new("=z,100").plants("p,=z,90,,10,0,");
    let folder = case.path("outputs/study");
    assert_eq!(firmcap(case.folder(), "run study.toml").0, 0);
    let run = files(&folder);
    let (status, out, err) =
        firmcap(case.folder(), "adequacy study.toml --plan outputs/study/plan.csv --samples 5");
    assert_eq!((status, err.as_str()), (0, ""));
    assert!(out.contains("How reliable the plan is (5 samples)"), "{out}");
    let table = fs::read_to_string(folder.join("adequacy.csv")).unwrap();
    assert!(table.starts_with(
        "weather_year,zone,lole_hours,lole_standard_error,eens_mwh,eens_standard_error,"
    ));
    assert!(table.lines().nth(1).unwrap().starts_with(",'=z,1,0,10,0,"), "{table}");
    let both = files(&folder);
    let changed = run.iter().filter(|(name, bytes)| both[*name] != **bytes).map(|(name, _)| name);
    assert_eq!(changed.collect::<Vec<_>>(), ["report.html", "results.xlsx"]);
    assert_eq!(firmcap(case.folder(), "run study.toml").0, 0);
    assert!(files(&folder) == both);

    let case = case.file("mine/risk.csv", "mine");
    let (status, _, err) = firmcap(case.folder(), "adequacy study.toml --out mine");
    assert!(status == 2 && err.contains("risk.csv"), "{err}");
}

#[test]
fn bad_options_exit_with_2_and_a_missed_precision_with_3() {
    let case = Case::new("z,100").plants("p,z,100,,10,0.1,5");
    for (options, expected) in [
        ("--samples 0", 2),
        ("--samples -5", 2),
        ("--precision 0", 2),
        ("--precision 5", 2),
        ("--precision nan", 2),
        ("--plan-year 1985", 2),
        ("--precision 0.001 --samples 50", 3),
    ] {
        assert_eq!(
            firmcap(case.folder(), &format!("adequacy study.toml {options}")).0,
            expected,
            "{options}"
        );
    }
}

#[test]
fn a_stop_keeps_the_samples_so_far_and_names_the_rest() {
    struct Impatient;
    impl Observer for Impatient {
        fn should_stop(&self) -> bool {
            true
        }
    }
    let case =
        Case::new("").table("zones", "zone,demand_mw,reliability_standard_hours\nz,100,0.01");
    let mut options = options(1_000_000_000);
    options.targets = true;
    let adequacy =
        case.plants("p,z,100,,10,0.1,5").load().adequacy_observed(&options, &Impatient).unwrap();
    assert_eq!((adequacy.samples, &adequacy.targets), (1000, &None));
    assert_eq!(adequacy.not_computed, ["samples", "targets"]);
}
