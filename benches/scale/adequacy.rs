//! Sampling: its speed and memory, and how far the stores' policy is from foresight.

use std::num::NonZeroUsize;
use std::time::Instant;

use firmcap::AdequacyOptions;
use serde::{Deserialize, Serialize};

use crate::planning;
use crate::records::{Outcome, age, folder_of, keep, kept, peak_gb, python, study};

/// Each case with its study, its fleet and its samples. A plan is that of the planning case.
const CASES: [(&str, &str, Fleet, u64); 8] = [
    ("adequacy-rts", "ieee-rts79", Fleet::Existing, 200_000),
    ("adequacy-europe-100", "europe", Fleet::Plan, 100),
    ("adequacy-europe", "europe", Fleet::Plan, 1000),
    ("foresight-europe", "europe", Fleet::Plan, 3),
    ("foresight-europe-4weeks", "europe-4weeks", Fleet::Plan, 16),
    ("foresight-west-existing", "west-europe", Fleet::Existing, 16),
    ("foresight-west", "west-europe", Fleet::Plan, 32),
    ("foresight-west-2016", "west-europe", Fleet::PlanOf("2016"), 16),
];

const PEER: &str = "gen-adequacy";
const PEER_SAMPLES: u64 = 20_000;

enum Fleet {
    Existing,
    Plan,
    PlanOf(&'static str),
}

#[derive(Serialize, Deserialize)]
struct Measurement {
    samples: u64,
    seconds: f64,
    peak_gb: Option<f64>,
    lole_hours: f64,
    eens_mwh: f64,
    foresight_eens_mwh: Option<f64>,
}

pub fn cases() -> Vec<&'static str> {
    [PEER].into_iter().chain(CASES.map(|(case, ..)| case)).collect()
}

pub fn measure(case: &str) -> Outcome {
    let Some((_, name, fleet, samples)) = CASES.iter().find(|(name, ..)| *name == case) else {
        return measure_peer();
    };
    let mut options = AdequacyOptions::default();
    (options.samples, options.seed) = (Some((*samples).try_into()?), 1);
    options.plan = (!matches!(fleet, Fleet::Existing)).then(|| folder_of(name).join("plan.csv"));
    if let Fleet::PlanOf(year) = fleet {
        options.plan_year = Some(year.to_string());
    }
    if case.starts_with("foresight") {
        options.foresight_samples = *samples;
    }
    // The peer has one thread.
    options.threads = NonZeroUsize::new(1).filter(|_| *name == "ieee-rts79");
    let started = Instant::now();
    let adequacy = study(name)?.adequacy(&options)?;
    adequacy.write(folder_of(case))?;
    let measurement = Measurement {
        samples: adequacy.samples,
        seconds: started.elapsed().as_secs_f64(),
        peak_gb: peak_gb(),
        lole_hours: adequacy.system.lole_hours.mean,
        eens_mwh: adequacy.system.eens_mwh.mean,
        foresight_eens_mwh: adequacy.foresight.map(|compared| compared.foresight_eens_mwh),
    };
    keep(case, &measurement)
}

/// Times the sampling alone.
fn measure_peer() -> Outcome {
    let printed =
        python("gen-adequacy==0.5.0", "gen_adequacy_rts.py", &[PEER_SAMPLES.to_string()])?;
    let figures: Vec<f64> = printed.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [seconds, lole_hours, eens_mwh] = figures[..] else { return Err(printed.into()) };
    let (samples, peak_gb, foresight_eens_mwh) = (PEER_SAMPLES, None, None);
    keep(PEER, &Measurement { samples, seconds, peak_gb, lole_hours, eens_mwh, foresight_eens_mwh })
}

pub fn report(measured_now: &[&str]) {
    let titles = ["samples", "seconds", "GB", "LOLE", "EENS", "with foresight"];
    println!("\n{:24}{}", "", titles.map(|title| format!("{title:>15}")).concat());
    for (case, each) in
        cases().into_iter().filter_map(|case| Some((case, kept::<Measurement>(case)?)))
    {
        let maybe = |value: Option<f64>, decimals| {
            value.map_or(String::new(), |v| format!("{v:.decimals$}"))
        };
        println!(
            "{case:24}{:15}{:15.1}{:>15}{:15.2}{:15.0}{:>15}{}",
            each.samples,
            each.seconds,
            maybe(each.peak_gb, 3),
            each.lole_hours,
            each.eens_mwh,
            maybe(each.foresight_eens_mwh, 0),
            age(&[case], measured_now)
        );
    }
    let rate = |case| kept::<Measurement>(case).map(|each| each.samples as f64 / each.seconds);
    if let Some((ours, theirs)) = rate("adequacy-rts").zip(rate(PEER)) {
        let age = age(&["adequacy-rts", PEER], measured_now);
        println!("\nadequacy-rts / {PEER}: {:.1} times the years a second{age}", ours / theirs);
    }
    let sampling = kept::<Measurement>("adequacy-europe");
    if let Some((sampling, planning)) = sampling.zip(kept::<planning::Measurement>("europe")) {
        let age = age(&["adequacy-europe", "europe"], measured_now);
        println!(
            "adequacy-europe / europe: {:.2} times the time{age}",
            sampling.seconds / planning.seconds
        );
    }
}
