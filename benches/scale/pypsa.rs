//! An exported study, solved by PyPSA and imported again.

use std::fs;
use std::num::NonZeroUsize;
use std::time::Instant;

use firmcap::{ImportOptions, Options, Study};

use crate::records::{Outcome, age, folder_of, keep, kept, python, root, study};

pub const CASE: &str = "pypsa";
const STUDY: &str = "west-europe-4weeks";
const YEAR: &str = "1985";
const GAP: f64 = 1e-8;

pub fn measure(_: &str) -> Outcome {
    let folder = folder_of(CASE);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let mut options = Options::default();
    options.gap = GAP;
    let original = study(STUDY)?;
    original.export_pypsa(folder.join("network"))?;
    let imported = Study::import_pypsa(folder.join("network"), &folder, &ImportOptions::default())?;
    if Study::load(imported.study_file)?.run(&options)?.runs != original.run(&options)?.runs {
        return Err("export and then import changes a result".into());
    }

    // Each reads its files and has one thread. firmcap also prices and settles its plan.
    options.threads = NonZeroUsize::new(1);
    let started = Instant::now();
    let one_year = Study::load_weather_years(
        root().join(format!("../shared/data/models/{STUDY}.toml")),
        &[YEAR.into()],
    )?;
    let (our_cost, our_seconds) =
        (one_year.run(&options)?.runs[0].total_cost, started.elapsed().as_secs_f64());
    let [network, answer] = [folder.join("network").join(YEAR), folder.join("answer")]
        .map(|path| path.display().to_string());
    python("pypsa==1.4.0", "pypsa_solve.py", &[network, GAP.to_string(), answer.clone()])?;
    let answer = fs::read_to_string(answer)?;
    let (seconds, cost) = answer.split_once(' ').ok_or("PyPSA gave no answer")?;
    let (seconds, cost): (f64, f64) = (seconds.parse()?, cost.parse()?);
    if (cost - our_cost).abs() > 2.0 * GAP * cost {
        return Err(format!("the plan costs {our_cost}, but PyPSA's {cost}").into());
    }
    keep(CASE, &[[our_seconds, our_cost], [seconds, cost]])
}

pub fn report(measured_now: &[&str]) {
    let Some([[ours, our_cost], [theirs, their_cost]]) = kept::<[[f64; 2]; 2]>(CASE) else {
        return;
    };
    println!("\n{STUDY} {YEAR}{}", age(&[CASE], measured_now));
    println!(
        "firmcap: {our_cost:.0} in {ours:.1} s; PyPSA: {their_cost:.0} in {theirs:.1} s, \
         {:.1} times as long",
        theirs / ours
    );
}
