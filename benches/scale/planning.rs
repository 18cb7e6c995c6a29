//! The whole job of `run`, with the plain HiGHS programme as the baseline.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use firmcap::{Observer, Options, Phase, Progress, ResultFolder, Solver};
use serde::{Deserialize, Serialize};

use crate::records::{self, Outcome, age, folder_of, keep, kept, peak_gb};

/// The baseline is stopped here, and counted as this long.
const BASELINE_LIMIT: Duration = Duration::from_secs(2700);

/// Each case with its study and gap. Only the baseline uses `--solver highs`.
pub const CASES: [(&str, &str, f64); 10] = [
    ("europe-4weeks", "europe-4weeks", 1e-4),
    ("europe-13weeks", "europe-13weeks", 1e-4),
    ("europe", "europe", 1e-4),
    ("europe-redispatch", "europe", 1e-4),
    ("west-europe-4weeks", "west-europe-4weeks", 1e-8),
    ("west-europe", "west-europe", 1e-5),
    ("west-europe-paper", "west-europe", 1e-4),
    ("west-europe-apart", "west-europe", 1e-4),
    ("west-europe-as-one", "west-europe", 1e-4),
    ("baseline", "europe-4weeks", 1e-4),
];

const PHASES: [&str; 13] = [
    "read",
    "convex hull",
    "search",
    "dispatch",
    "settlement",
    "auctions",
    "single years",
    "islands",
    "redispatch",
    "sampling",
    "write",
    "report",
    "verify",
];

#[derive(Serialize, Deserialize)]
pub struct Measurement {
    pub seconds: f64,
    /// Summed over weather years, which may run side by side.
    phases: BTreeMap<String, f64>,
    peak_gb: Option<f64>,
    periods: usize,
    runs: Vec<Answer>,
}

/// A weather year's name, status, convex-hull cost, lower bound, total cost and gap.
type Answer = (Option<String>, String, Option<f64>, f64, f64, f64);

/// The time in each phase, and the phase that each weather year is in.
#[derive(Default)]
struct Clock {
    seconds: Mutex<BTreeMap<String, f64>>,
    current: Mutex<BTreeMap<Option<String>, (Phase, Instant)>>,
}

impl Clock {
    fn add(&self, phase: &str, since: Instant) {
        *self.seconds.lock().unwrap().entry(phase.into()).or_default() +=
            since.elapsed().as_secs_f64();
    }
}

impl Observer for Clock {
    fn falling_back(&self, weather_year: Option<&str>, why: &str) {
        eprintln!("HiGHS takes over {}: {why}", weather_year.unwrap_or("the study"));
    }

    fn progress(&self, progress: &Progress) {
        let now = (progress.phase, Instant::now());
        if let Some((phase, since)) =
            self.current.lock().unwrap().insert(progress.weather_year.clone(), now)
        {
            self.add(&phase.to_string(), since);
        }
    }
}

pub fn measure(case: &str) -> Outcome {
    let (_, study, gap) = CASES.iter().find(|(name, ..)| *name == case).ok_or("no such case")?;
    let mut options = Options::default();
    options.gap = *gap;
    options.stochastic = case == "west-europe-as-one";
    options.paper_tables = case == "west-europe-paper";
    options.redispatch_factors =
        (case == "europe-redispatch").then(|| vec![0.9, 0.95, 1.0, 1.05, 1.1]);
    if case == "baseline" {
        (options.solver, options.time_limit) = (Solver::Highs, Some(BASELINE_LIMIT));
    }
    let (clock, started) = (Clock::default(), Instant::now());
    let study = records::study(study)?;
    clock.add("read", started);
    let results = study.run_observed(&options, &clock)?;
    let writing = Instant::now();
    results.write(folder_of(case))?;
    clock.add("write", writing);
    let seconds = started.elapsed().min(options.time_limit.unwrap_or(Duration::MAX)).as_secs_f64();
    let (peak_gb, stored, reporting) =
        (peak_gb(), ResultFolder::open(folder_of(case))?, Instant::now());
    // Writing has made the report once already. This tells its share of that.
    stored.write_report(None)?;
    clock.add("report", reporting);
    let verifying = Instant::now();
    let verification = stored.verify(None)?;
    clock.add("verify", verifying);
    if !verification.holds() {
        return Err(verification.to_string().into());
    }
    let runs = results.runs.iter().map(|run| {
        let status = format!("{} ({})", run.status, run.solver);
        (
            run.weather_year.clone(),
            status,
            run.convex_hull_cost,
            run.lower_bound,
            run.total_cost,
            run.gap,
        )
    });
    let measurement = Measurement {
        seconds,
        phases: clock.seconds.into_inner()?,
        peak_gb,
        periods: results.runs[0].periods.len(),
        runs: runs.collect(),
    };
    keep(case, &measurement)
}

pub fn report(measured_now: &[&str]) {
    let read = kept::<Measurement>;
    let cases: Vec<_> = CASES.iter().filter_map(|(case, ..)| Some((*case, read(case)?))).collect();
    println!(
        "\n{:20}{:>9}{:>8}{}",
        "seconds",
        "in all",
        "GB",
        PHASES.map(|phase| format!("{phase:>12}")).concat()
    );
    for (case, measured) in &cases {
        let phases = PHASES
            .map(|phase| format!("{:12.1}", measured.phases.get(phase).unwrap_or(&0.0)))
            .concat();
        let earlier = age(&[case], measured_now);
        println!(
            "{case:20}{:9.1}{:8.2}{phases}{earlier}",
            measured.seconds,
            measured.peak_gb.unwrap_or(f64::NAN)
        );
    }
    println!(
        "\n{:25}{:>20}{:>15}{:>15}{:>15}{:>9}",
        "", "status", "convex hull", "lower bound", "total cost", "gap"
    );
    for (case, measured) in &cases {
        for (year, status, hull, bound, cost, gap) in &measured.runs {
            let (year, hull) = (year.as_deref().unwrap_or_default(), hull.unwrap_or(f64::NAN));
            println!("{case:20}{year:5}{status:>20}{hull:15.0}{bound:15.0}{cost:15.0}{gap:9.1e}");
        }
    }
    println!();
    for case in ["europe-4weeks", "europe"] {
        if let (Some(ours), Some(baseline)) = (read(case), read("baseline")) {
            println!("baseline / {case}: {:.1} times the time", baseline.seconds / ours.seconds);
        }
    }
    let share = |each: &Measurement, phases: &[&str]| {
        let seconds: f64 = phases.iter().filter_map(|phase| each.phases.get(*phase)).sum();
        seconds / (each.seconds - seconds)
    };
    if let Some(europe) = read("europe") {
        println!(
            "europe: the auctions with their sweep add {:.3}%",
            100.0 * share(&europe, &["auctions"])
        );
        let bytes =
            std::fs::metadata(folder_of("europe").join("report.html")).map_or(0, |file| file.len());
        let (percent, megabytes) = (100.0 * share(&europe, &["report"]), bytes as f64 / 1e6);
        println!(
            "europe: the report and the workbook add {percent:.2}%, and the page has \
             {megabytes:.2} MB"
        );
    }
    if let (Some(one), Some(apart)) = (read("west-europe-as-one"), read("west-europe-apart")) {
        let plan = one.seconds - one.phases.get("single years").unwrap_or(&0.0);
        println!(
            "west-europe: one plan takes {:.2} times as long as eight, and {:.2} times with the typical year's",
            plan / apart.seconds,
            one.seconds / apart.seconds
        );
    }
    if let Some(both) = read("europe-redispatch") {
        let times = 1.0 + share(&both, &["redispatch", "sampling"]);
        println!("europe-redispatch: five targets make the run {times:.2} times as long");
    }
    for (short, long) in [
        ("europe-4weeks", "europe-13weeks"),
        ("europe-13weeks", "europe"),
        ("europe-4weeks", "europe"),
    ] {
        if let (Some(a), Some(b)) = (read(short), read(long)) {
            let power = |a_size: f64, b_size: f64| {
                (b_size / a_size).ln() / (b.periods as f64 / a.periods as f64).ln()
            };
            let memory = a.peak_gb.zip(b.peak_gb).map_or(f64::NAN, |(a, b)| power(a, b));
            println!(
                "{short} to {long}: time as hours^{:.2}, memory as hours^{memory:.2}",
                power(a.seconds, b.seconds)
            );
        }
    }
}
