//! `firmcap batch`: its table, and how it goes on after failures, changes and kills.

mod slurm;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::case::{Case, within};
use crate::command::{firmcap, summary};
use crate::reports::{PLAIN, Report, number, rows, study, succeeds, unwrapped};

/// One name would run in a shell, in a spreadsheet and on a page.
const HOSTILE: &str = "=1+1 $(touch pwned) `id` '\"; <script>%j\\ ../..";

fn with(scenarios: &str) -> Case {
    let case = study(PLAIN);
    let text = fs::read_to_string(case.path("study.toml"))
        .unwrap()
        .replace("redispatch_factors", "target_factors");
    case.study(&format!("{text}\n{scenarios}\n"))
}

/// Four scenarios in two weather years.
pub fn scenarios() -> Case {
    with(&format!(
        "[scenarios.{}]\nchanges = [{{ table = 'links', remove = true }}]\n\
         [grids.demand]\nchanges = [{{ table = 'zones', multiply = {{ demand_mw = [0.9, 1.1] }} }}]",
        serde_json::Value::from(HOSTILE)
    ))
}

/// Every file of a batch by its path within, but for those of its work.
pub fn results(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut folders) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(next) = folders.pop() {
        for path in fs::read_dir(next).unwrap().map(|entry| entry.unwrap().path()) {
            match path.is_dir() {
                true => folders.extend(Some(path).filter(|path| *path != folder.join("work"))),
                false => {
                    _ = files
                        .insert(path.strip_prefix(folder).unwrap().into(), fs::read(&path).unwrap())
                }
            }
        }
    }
    files
}

fn statuses(folder: &Path) -> Vec<String> {
    rows(&folder.join("batch_runs.csv")).iter().map(|row| row["status"].clone()).collect()
}

/// What a batch that succeeds says of the runs that it has to do.
fn to_do(case: &Case, arguments: &str) -> String {
    let (status, _, err) = firmcap(case.folder(), arguments);
    assert_eq!(status, 0, "{err}");
    err.lines().find_map(|line| line.strip_prefix("Runs: ")).unwrap().into()
}

#[test]
fn the_table_and_the_report_hold_what_each_run_gives_alone() {
    let case = scenarios();
    let screen = succeeds(&case, "batch study.toml --out b");
    assert!(screen.lines().all(|line| line.chars().count() <= 100), "{screen}");
    let (table, runs) = (rows(&case.path("b/batch.csv")), rows(&case.path("b/batch_runs.csv")));
    assert_eq!((runs.len(), &runs[2]["scenario"]), (8, &format!("'{HOSTILE}")));
    let mut costs = Vec::new();
    for run in &runs {
        let (name, year) =
            (run["scenario"].trim_start_matches('\''), [run["weather_year"].clone()]);
        let alone = firmcap::Study::load_scenario(case.path("study.toml"), name, &year)
            .unwrap()
            .run(&Default::default())
            .unwrap();
        let mut own = table
            .iter()
            .filter(|row| row["scenario"] == run["scenario"] && row["weather_year"] == year[0]);
        costs.push(number(&own.find(|row| row["measure"] == "total_cost").unwrap()["value"]));
        within(costs[costs.len() - 1], alone.runs[0].total_cost, 1e-6);
        succeeds(&case, &format!("verify b/{}", run["folder"]));
    }
    let varied: Vec<_> =
        table.iter().filter(|row| row["measure"] == "varied").map(|row| &row["value"]).collect();
    assert_eq!(varied, ["0.9", "0.9", "1.1", "1.1"]);
    let report = Report::of(&case.path("b"));
    let shown = report.table("The scenarios, as means");
    assert_eq!((&*shown[1][0], report.texts("script").len()), (HOSTILE, 0));
    shown
        .iter()
        .zip(costs.chunks(2))
        .for_each(|(row, costs)| within(number(&row[1]), (costs[0] + costs[1]) / 2e6, 0.05));
    assert!(!case.path("pwned").exists());
}

#[test]
fn a_stochastic_batch_has_one_run_for_each_scenario() {
    let case = scenarios();
    assert_eq!(
        to_do(&case, "batch study.toml --out b --stochastic --scenario base"),
        "1 in all, 0 finished before, 1 to do."
    );
    succeeds(&case, "run study.toml --out o --stochastic");
    assert_eq!(summary(&case.path("b/runs/base/all"))["runs"], summary(&case.path("o"))["runs"]);
}

#[test]
fn only_what_has_changed_is_run_again() {
    let (case, batch) = (with("[scenarios.a]\nco2_price = 5"), "batch study.toml --out b");
    assert_eq!(to_do(&case, batch), "4 in all, 0 finished before, 4 to do.");
    let first = results(&case.path("b"));
    assert_eq!(
        to_do(&case, &format!("{batch} --threads 1")),
        "4 in all, 4 finished before, 0 to do."
    );
    fs::write(case.path("b/runs/a/dry/zones.csv"), "damaged").unwrap();
    assert_eq!(to_do(&case, batch), "4 in all, 3 finished before, 1 to do.");
    assert!(results(&case.path("b")) == first);

    let text = fs::read_to_string(case.path("study.toml")).unwrap();
    let case = case.study(&format!("# A comment\n{text}[scenarios.b]\nco2_price = 6"));
    assert_eq!(to_do(&case, batch), "6 in all, 4 finished before, 2 to do.");
    let case = case.study(&text.replace("co2_price = 5", "co2_price = 7"));
    assert_eq!(to_do(&case, batch), "4 in all, 2 finished before, 2 to do.");
    let case = case
        .table("series/wet/load", "period,north,south\n1,470,350\n2,390,280\n3,280,230\n4,150,131");
    assert_eq!(to_do(&case, batch), "4 in all, 2 finished before, 2 to do.");
    assert_eq!(to_do(&case, &format!("{batch} --gap 0")), "4 in all, 0 finished before, 4 to do.");
}

#[test]
fn a_failed_run_stops_no_other_and_leaves_no_stale_figure() {
    let sound =
        "[scenarios.a]\nco2_price = 1\n[scenarios.b]\nco2_price = 2\n[scenarios.c]\nco2_price = 3";
    // The first cannot be read, and the second has no energy to fill its store.
    let broken = "[scenarios.a]\nchanges = [{ table = 'plants', set = { must_run_mw = 900 } }]\n\
        [scenarios.b]\nchanges = [{ table = 'storage', set = { initial_mwh = 0, final_mwh = 30 } }, \
        { table = 'plants', set = { availability = 0 } }, { table = 'candidates', set = { availability = 0 } }]\n\
        [scenarios.c]\nco2_price = 3";
    let (case, batch) = (with(sound), "batch study.toml --out b --weather-year dry");
    succeeds(&case, batch);
    let text = fs::read_to_string(case.path("study.toml")).unwrap();
    let case = case.study(&text.replace(sound, broken));
    let (status, out, _) = firmcap(case.folder(), batch);
    assert_eq!(
        (status, statuses(&case.path("b")).join(" ")),
        (1, "optimal failed failed optimal".into())
    );
    assert!(
        ["must run at 900", "cannot reach its final level", "2 of 4 runs failed"]
            .iter()
            .all(|words| unwrapped(&out).contains(words)),
        "{out}"
    );
    assert!(
        rows(&case.path("b/batch.csv"))
            .iter()
            .all(|row| ["base", "c"].contains(&&*row["scenario"]))
    );
    assert_eq!(to_do(&case.study(&text), batch), "4 in all, 4 finished before, 0 to do.");
}

#[test]
fn a_run_beyond_the_budget_of_memory_is_not_begun() {
    let case = with("");
    let (status, out, _) = firmcap(case.folder(), "batch study.toml --out b --memory 0.01");
    assert!(status == 1 && out.contains("the budget is 0.01 GB"), "{out}");
    assert_eq!(
        to_do(&case, "batch study.toml --out b --memory 0.04"),
        "2 in all, 0 finished before, 2 to do."
    );
}

#[test]
fn a_batch_that_is_killed_at_random_moments_ends_as_an_unbroken_one() {
    let (case, started) = (scenarios(), Instant::now());
    succeeds(&case, "batch study.toml --out whole");
    let (took, whole) = (started.elapsed(), results(&case.path("whole")));
    crate::properties::for_each_seed(6, |seed| {
        let (mut random, out) = (ChaCha8Rng::seed_from_u64(seed), format!("killed-{seed}"));
        let finished = || {
            let folders = whole.keys().filter(|path| path.ends_with("summary.json"));
            folders
                .filter_map(|path| {
                    Some((path, case.path(&out).join(path).metadata().ok()?.modified().ok()?))
                })
                .collect::<Vec<_>>()
        };
        let mut before = Vec::new();
        for _ in 0..3 {
            let mut command = Command::new(env!("CARGO_BIN_EXE_firmcap"));
            command.current_dir(case.folder()).args(["batch", "study.toml", "--out", &out]);
            let mut batch = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(took.mul_f64(random.random_range(0.0..0.6)));
            batch.kill().unwrap();
            batch.wait().unwrap();
            before = finished();
        }
        succeeds(&case, &format!("batch study.toml --out {out}"));
        assert!(results(&case.path(&out)) == whole);
        assert!(
            before.iter().all(|kept| finished().contains(kept)),
            "a finished run was done again"
        );
    });
}

#[test]
fn means_say_when_they_ignore_probabilities_or_are_over_other_years() {
    let case = with(
        "[scenarios.likely]\nprobabilities = { dry = 0.1, wet = 0.9 }\n[scenarios.one]\nweather_years = ['dry']",
    );
    let says = |arguments: &str| {
        let screen = unwrapped(&succeeds(&case, &format!("batch study.toml {arguments}")));
        ["weigh the years alike", "weather years of one are not those of base"]
            .map(|words| screen.contains(words))
    };
    assert_eq!(says("--out all"), [true, true]);
    assert_eq!(says("--out all --scenario base"), [false, false]);
}
