//! Day-ahead markets: the FERC days of Stevens (2024), every case of pglib-uc, and a DC network.

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use firmcap::{
    DayAhead, DayAheadOptions, DayAheadResults, ImportOptions, Observer, Phase, Progress,
    ResultFolder, Rule,
};
use serde::{Deserialize, Serialize};

use crate::records::{Outcome, age, folder_of, keep, kept, python, root};

pub const CASES: [&str; 3] = ["ferc-days", "pglib-uc", "scigrid"];
/// Each day, with the mean prices that table 3.8 prints under ip, the hull and elmp. It has the first
/// two in each other's columns: see docs/performance.md.
const DAYS: [(&str, [f64; 3]); 4] = [
    ("2015-02-01_hw", [23.1, 23.7, 23.1]),
    ("2015-04-01_hw", [19.3, 18.9, 19.2]),
    ("2015-07-01_hw", [28.6, 27.8, 28.7]),
    ("2015-09-01_lw", [43.3, 43.0, 43.4]),
];

/// By their names.
type Figures = BTreeMap<String, f64>;

/// What was measured of one market.
#[derive(Serialize, Deserialize)]
struct Row(String, Figures);

/// Adds up the seconds of each phase. The relaxation's ends when its cost is known.
#[derive(Default)]
struct Clock(Mutex<(Option<(String, Instant)>, Figures)>);

impl Observer for Clock {
    fn progress(&self, progress: &Progress) {
        let (current, figures) = &mut *self.0.lock().unwrap();
        let name = match (progress.phase, progress.lower_bound) {
            (Phase::Pricing("elmp"), None) => "relaxation".into(),
            (Phase::Pricing("elmp"), Some(cost)) => {
                figures.insert("relaxed cost".into(), cost);
                "elmp".into()
            }
            (Phase::ConvexHull, _) => Rule::ConvexHull.to_string(),
            (phase, _) => phase.to_string(),
        };
        if let Some((name, since)) = current.replace((name, Instant::now())) {
            *figures.entry(name).or_default() += since.elapsed().as_secs_f64();
        }
    }
}

/// Clears and prices a market on one thread, and has its stored results verified.
fn measured(
    case: &str,
    path: &Path,
    mut options: DayAheadOptions,
) -> Outcome<(Row, DayAheadResults)> {
    options.threads = NonZeroUsize::new(1);
    let (clock, started, market) = (Clock::default(), Instant::now(), DayAhead::load(path)?);
    let results = market.clear_observed(&options, &clock)?;
    let (folder, mut figures) = (folder_of(case).join(market.name()), clock.0.into_inner()?.1);
    results.write(&folder)?;
    let worst = results.pricings.iter().filter_map(|own| own.gap).fold(0.0, f64::max);
    let more = [
        ("seconds", started.elapsed().as_secs_f64()),
        ("total cost", results.outcome.total_cost),
        ("gap", results.gap),
        ("rules", results.pricings.len() as f64),
        ("worst rule gap", worst),
    ];
    figures.extend(more.map(|(name, value)| (name.into(), value)));
    if !results.is_complete()
        || worst > 1e-6
        || !ResultFolder::open(folder)?.verify(Some(path))?.holds()
    {
        return Err(format!("{} is not proven", path.display()).into());
    }
    Ok((Row(market.name().into(), figures), results))
}

fn pglib() -> PathBuf {
    root().join("../shared/data/pglib-uc")
}

fn ferc_day(&(day, [hull, ..]): &(&str, [f64; 3])) -> Outcome<Row> {
    let mut options = DayAheadOptions::default();
    (options.rules, options.periods) =
        (vec![Rule::Ip, Rule::Elmp, Rule::ConvexHull], NonZeroUsize::new(24));
    (options.no_reserves, options.net_renewables) = (true, true);
    let (mut row, results) =
        measured(CASES[0], &pglib().join(format!("ferc/{day}.json")), options)?;
    for own in &results.pricings {
        row.1.insert(format!("{} price", own.rule), own.prices[0].iter().sum::<f64>() / 24.0);
        row.1.insert(format!("{} loc", own.rule), own.loc);
    }
    match (row.1["convex-hull price"] - hull).abs() <= 0.01 * hull {
        true => Ok(row),
        false => Err(format!("the hull prices of {day} are not the published ones").into()),
    }
}

fn all_of_pglib() -> Outcome<Vec<Row>> {
    let mut files = Vec::new();
    for family in fs::read_dir(pglib())?.flatten().filter(|entry| entry.path().is_dir()) {
        files.extend(fs::read_dir(family.path())?.flatten().map(|entry| entry.path()));
    }
    files.sort();
    let mut options = DayAheadOptions::default();
    options.gap = 0.01;
    // Each rule that needs the relaxation would add minutes to a case of FERC.
    options.rules =
        vec![Rule::Ip, Rule::ConvexHull, Rule::MinMakeWhole, Rule::MinMakeWholeLowest, Rule::Join];
    let lanes = std::thread::available_parallelism()?.get();
    // Plain threads, since one of a pool would take up a second market while it waits for the first.
    let next = Mutex::new(files.iter());
    let lane = || {
        let files = std::iter::from_fn(|| next.lock().unwrap().next());
        let rows = files.map(|file| measured(CASES[1], file, options.clone()).map(|(row, _)| row));
        rows.collect::<Outcome<Vec<_>>>().map_err(|error| error.to_string())
    };
    let rows = std::thread::scope(|scope| {
        let lanes: Vec<_> = (0..lanes).map(|_| scope.spawn(lane)).collect();
        lanes.into_iter().map(|lane| lane.join().unwrap()).collect::<Result<Vec<_>, _>>()
    })?;
    let mut rows: Vec<Row> = rows.into_iter().flatten().collect();
    rows.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(rows)
}

fn scigrid() -> Outcome<Row> {
    let folder = folder_of(CASES[2]);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    let [source, network, answer] = [
        root().join("../shared/data/pypsa/scigrid-de"),
        folder.join("network"),
        folder.join("answer"),
    ];
    let text = |path: &Path| path.display().to_string();
    python("pypsa==1.4.0", "pypsa_grid.py", &[text(&source), text(&network)])?;
    python("pypsa==1.4.0", "pypsa_solve.py", &[text(&network), "0".into(), text(&answer)])?;
    let answer = fs::read_to_string(answer)?;
    let (seconds, cost) = answer.split_once(' ').ok_or("PyPSA gave no answer")?;
    let imported = DayAhead::import_pypsa(network, &folder, &ImportOptions::default())?;
    let (mut row, _) = measured(CASES[2], &imported.study_file, DayAheadOptions::default())?;
    row.1.extend([
        ("PyPSA's seconds".into(), seconds.parse()?),
        ("PyPSA's cost".into(), cost.parse()?),
    ]);
    match (row.1["total cost"] / row.1["PyPSA's cost"] - 1.0).abs() <= 1e-8 {
        true => Ok(row),
        false => {
            Err(format!("the market costs {}, but PyPSA's {cost}", row.1["total cost"]).into())
        }
    }
}

pub fn measure(case: &str) -> Outcome {
    let rows = match case {
        "ferc-days" => DAYS.iter().map(ferc_day).collect::<Outcome<_>>()?,
        "pglib-uc" => all_of_pglib()?,
        _ => vec![scigrid()?],
    };
    keep(case, &rows)
}

pub fn report(measured_now: &[&str]) {
    let timed = ["seconds", "commitment", "convex-hull"];
    let own: [&[&str]; 3] = [
        &[
            "relaxation",
            "ip price",
            "convex-hull price",
            "elmp price",
            "convex-hull loc",
            "relaxed cost",
        ],
        &["ip", "join", "rules"],
        &["PyPSA's seconds", "PyPSA's cost", "rules"],
    ];
    for (case, own) in CASES.into_iter().zip(own) {
        let Some(rows) = kept::<Vec<Row>>(case) else { continue };
        let columns = [&timed, own, &["total cost", "gap", "worst rule gap"]].concat();
        let titles = String::from_iter(columns.iter().map(|title| format!("  {title:>11}")));
        println!("\n{case:22}{titles}{}", age(&[case], measured_now));
        for Row(name, figures) in &rows {
            let cells = columns.iter().map(|title| {
                match (figures.get(*title).unwrap_or(&0.0), title.len().max(11)) {
                    (value, width) if title.ends_with("gap") => format!("  {value:>width$.1e}"),
                    (value, width) => format!("  {value:>width$.2}"),
                }
            });
            println!("{name:22}{}", String::from_iter(cells));
        }
        for (Row(name, figures), (_, printed)) in rows.iter().zip(DAYS).filter(|_| case == CASES[0])
        {
            let ratio = figures["convex-hull"] / figures["relaxation"];
            println!(
                "{name}: the hull takes {ratio:.2} of the relaxation's time; printed are {printed:?}"
            );
        }
    }
}
