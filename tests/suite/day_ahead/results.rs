//! The files of a day-ahead market, and the commands that read them.

use std::fs;

use super::{example, random_market};
use crate::command::{files, firmcap, summary};
use crate::reports::succeeds;

#[test]
fn the_files_have_the_fixed_names_and_do_not_depend_on_the_threads() {
    let case = example("ramps");
    assert!(succeeds(&case, "check m").contains("4 periods, 1 node and 4 units."));
    let screen = succeeds(&case, "day-ahead m --rule convex-hull --rule ip --out o");
    assert!(
        screen.contains("267,550 EUR") && screen.lines().all(|line| line.len() <= 100),
        "{screen}"
    );
    let json = summary(&case.path("o"));
    assert_eq!(json["total_cost"], 267_550.0);
    assert_eq!(json["rules"].as_object().unwrap().len(), 2);
    let ip = &json["rules"]["ip"];
    assert_eq!([&ip["loc"], &ip["local_loc"], &ip["make_whole"]], [10_670.0, 0.0, 0.0]);
    let prices = fs::read_to_string(case.path("o/prices.csv")).unwrap();
    assert!(
        prices
            .starts_with("weather_year,rule,node,period,price,buyers_price\n,ip,system,1,80,80\n")
    );
    succeeds(&case, "day-ahead m --periods 2 --rule ip --out o");
    assert_eq!(summary(&case.path("o"))["total_cost"], 80.0 * 850.0);

    let case = random_market::generate(1, 18, 24);
    for threads in [1, 3] {
        succeeds(
            &case,
            &format!(
                "day-ahead m --gap 0.01 --rule convex-hull,join --threads {threads} --out o{threads}"
            ),
        );
    }
    assert!(files(&case.path("o1")) == files(&case.path("o3")));
}

#[test]
fn a_search_at_its_time_limit_is_priced_and_says_that_it_stopped() {
    let case = random_market::generate(1, 18, 24);
    let (status, screen, error) =
        firmcap(case.folder(), "day-ahead m --gap 0 --time-limit 0 --rule ip --out o");
    assert!(status == 3 && screen.contains("STOPPED (time limit)"), "{screen}{error}");
    succeeds(&case, "verify o");
    // A small market has no rounding to fall back on, and still gets an allocation.
    let case = example("ramps");
    assert!([0, 3].contains(&firmcap(case.folder(), "day-ahead m --time-limit 0 --out o").0));
    succeeds(&case, "verify o");
}

#[test]
fn stored_results_are_reported_explained_and_verified() {
    let case = example("false-signal");
    succeeds(&case, "day-ahead m --out o --frontier 2 --pieces 2");
    let before = files(&case.path("o"));
    succeeds(&case, "report o");
    assert!(files(&case.path("o")) == before);
    assert!(succeeds(&case, "explain o network").contains("225.00"));
    assert!(succeeds(&case, "verify o").contains("No allocation costs less than 81.67"));

    // Each forgery mends the digest of its table.
    for (table, right, wrong, words) in [
        ("prices.csv", ",ip,first,1,10,10", ",ip,first,1,11,11", "works out as"),
        ("schedule.csv", "1,yes,4,", "1,yes,5,", "out of balance"),
        ("schedule.csv", "1,yes,4,", "1,no,4,", "breaks a limit"),
        ("settlement.csv", ",225,", ",0,", "works out as 225"),
        ("flows.csv", ",,line,1,1\n", "", "do not fit"),
    ] {
        let (path, summary) = (case.path("o").join(table), case.path("o/summary.json"));
        let (text, json) =
            (fs::read_to_string(&path).unwrap(), fs::read_to_string(&summary).unwrap());
        let forged = text.replacen(right, wrong, 1);
        assert_ne!(forged, text);
        let digest = |text: &str| {
            String::from_iter(
                <sha2::Sha256 as sha2::Digest>::digest(text)
                    .iter()
                    .map(|byte| format!("{byte:02x}")),
            )
        };
        fs::write(&summary, json.replace(&digest(&text), &digest(&forged))).unwrap();
        fs::write(&path, forged).unwrap();
        let (status, screen, _) = firmcap(case.folder(), "verify o");
        assert!(
            status == 1 && screen.split_whitespace().collect::<Vec<_>>().join(" ").contains(words),
            "{screen}"
        );
        fs::write(path, text).and(fs::write(summary, json)).unwrap();
    }
    let case = case.with("nodes", "node,demand_mw | first,3 | second,1.5");
    assert!(firmcap(case.folder(), "verify o").1.contains("nodes.csv has changed"));
    assert_eq!(firmcap(case.folder(), "run study.toml --out o").0, 2);
}

#[test]
fn names_stay_text() {
    let case = super::market(&[
        ("nodes", "node,demand_mw | =1+1,5"),
        ("offers", "offer,node,mw,price | <script>,=1+1,9,2"),
    ]);
    succeeds(&case, "day-ahead m --out o");
    let read = |name: &str| fs::read_to_string(case.path("o").join(name)).unwrap();
    assert!(read("prices.csv").contains(",ip,'=1+1,1,2,"));
    assert!(
        read("report.html").contains("&lt;script&gt;") && !read("report.html").contains("<script>")
    );
    succeeds(&case, "verify o");
}
