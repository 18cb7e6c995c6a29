//! Valid input, in all the forms that the format allows.

use std::io::Write;

use firmcap::Study;
use flate2::{Compression, write::GzEncoder};

use crate::case::{Case, Lookup, near, place};

#[test]
fn names_are_text() {
    let run = Case::new("NO,1\nNA,2\n007,3\n7,4\n\"a,\"\"b\"\"\",5\nZürich,6").run();
    let names: Vec<&str> = run.zones.iter().map(|zone| zone.name.as_str()).collect();
    assert_eq!(names, ["NO", "NA", "007", "7", "a,\"b\"", "Zürich"]);
    near(run.total_cost, 21_000.0);
}

#[test]
fn a_series_named_like_a_number_is_used_with_a_warning() {
    let case = Case::new("007,007").table("series/s", "period,007\n1,50");
    assert_eq!(
        case.load().warnings().iter().map(place).collect::<Vec<_>>(),
        ["zones.csv:2:demand_mw"]
    );
    assert_eq!(case.run().zone("007").demand_mwh, 50.0);
}

#[test]
fn a_table_reads_alike_however_it_is_encoded() {
    let text = " Zone , DEMAND_MW,\r\n\r\nZürich , 12.5,\r\n,,\r\n";
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    let marked = format!("\u{feff}{text}");
    for (name, bytes) in [
        ("zones.csv", marked.clone().into_bytes()),
        ("zones.csv", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("zones.csv.gz", packed.finish().unwrap()),
    ] {
        let case = Case::new("");
        std::fs::remove_file(case.path("inputs/zones.csv")).unwrap();
        assert_eq!(
            case.file(&format!("inputs/{name}"), bytes).run().zone("Zürich").demand_mwh,
            12.5
        );
    }
}

#[test]
fn timestamps_set_the_length_of_a_period_and_numbers_do_not() {
    for (labels, hours) in [
        (["10", "20"], 1.0),
        (["2025-01-01 00:00", "2025-01-01 03:00"], 3.0),
        (["2025-01-01T00:00:00Z", "2025-01-01T00:15:00Z"], 0.25),
        (["2025-03-30T01:00:00+01:00", "2025-03-30T03:00:00+02:00"], 1.0),
        (["2025-01-01", "2025-01-02"], 24.0),
    ] {
        let run = Case::new("z,load")
            .table("series/s", &format!("time,load\n{},1\n{},1", labels[0], labels[1]))
            .run();
        assert_eq!(run.periods, labels);
        near(run.zone("z").demand_mwh, 2.0 * hours);
    }
}

fn three_years() -> Case {
    Case::new("z,load")
        .table("series/all", "period,load\n2025-02-28 23:00,1\n2025-03-01 00:00,1")
        .table("series/1985/own", "period,load\n1985-02-28 23:00,2\n1985-03-01 00:00,2")
        .table("series/1996/own", "period,load\n1996-02-28 23:00,3\n1996-02-29 00:00,3")
        .table("series/2016/own", "period,other\n2016-02-28 23:00,9\n2016-03-01 00:00,9")
}

#[test]
fn a_weather_year_overrides_shared_series_and_may_carry_its_own_calendar() {
    let runs = three_years().runs();
    let demands: Vec<_> = runs
        .iter()
        .map(|run| (run.weather_year.as_deref().unwrap(), run.zone("z").demand_mwh))
        .collect();
    assert_eq!(demands, [("1985", 4.0), ("1996", 6.0), ("2016", 2.0)]);
    assert_eq!(runs[0].periods[0], "1985-02-28 23:00");
}

#[test]
fn the_study_chooses_weather_years_and_the_caller_may_choose_others() {
    let case = three_years().settings("weather_years = [2016, \"1985\"]");
    let years = |study: Study| -> Vec<String> {
        study
            .run(&Default::default())
            .unwrap()
            .runs
            .into_iter()
            .filter_map(|run| run.weather_year)
            .collect()
    };
    assert_eq!(years(case.load()), ["2016", "1985"]);
    assert_eq!(
        years(Study::load_weather_years(case.path("study.toml"), &["1996".into()]).unwrap()),
        ["1996"]
    );
}

#[test]
fn a_zone_may_value_lost_load_on_its_own() {
    let run =
        Case::new("").table("zones", "zone,demand_mw,value_of_lost_load\na,1,\nb,1,300").run();
    assert_eq!((run.zone("a").mean_price, run.zone("b").mean_price), (1000.0, 300.0));
}
