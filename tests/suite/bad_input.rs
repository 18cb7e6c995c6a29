//! Faults in the input, each reported with its file, line and column.

use crate::case::{Case, HEAD, place};

const PLANTS: &str = "plant,zone,capacity_mw,marginal_cost";

#[test]
fn all_faults_come_at_once() {
    let faults = Case::new("a,load\nb,NaN\na,5")
        .settings("price_cpa = 400\n[capacity_market]\nprice_cap = -1")
        .table("plants", &format!("{PLANTS},fixed_cots\ngas,x,-5,cheap,1\n\ngas,b,inf,1,1"))
        .table("links", "link,from,to,forward_mw\nl,a,c,1")
        .table("series/one", "period,load\n1,5\n2,five")
        .table("series/two", "period,wind\n1,1")
        .faults();
    let expected = [
        "study.toml:4:1",
        "study.toml:6:13",
        "links.csv:1:backward_mw",
        "links.csv:2:to",
        "plants.csv:1:fixed_cots",
        "plants.csv:2:zone",
        "plants.csv:2:marginal_cost",
        "plants.csv:2:capacity_mw",
        "plants.csv:4:plant",
        "plants.csv:4:capacity_mw",
        "one.csv:3:load",
        "two.csv:2:period",
        "zones.csv:3:demand_mw",
        "zones.csv:4:zone",
    ];
    assert_eq!(faults.iter().map(place).collect::<Vec<_>>(), expected);
}

#[test]
fn every_number_is_held_to_its_range() {
    let plants = ("plants", format!("{PLANTS},?\np,z,1,1,!"));
    let storage = ("storage", "storage,zone,discharge_mw,energy_mwh,?\ns,z,1,10,!".to_string());
    let links = ("links", "link,from,to,forward_mw,backward_mw,?\nl,z,y,1,1,!".to_string());
    let periods = ("periods", "period,?\n1,!".to_string());
    for ((name, text), column, wrong) in [
        (&plants, "unit_mw", "0"),
        (&plants, "max_retire_mw", "-1"),
        (&plants, "fixed_cost", "1e30"),
        (&plants, "must_run_mw", "-1"),
        (&plants, "availability", "-0.1"),
        (&plants, "forced_outage_rate", "5"),
        (&plants, "repair_hours", "-24"),
        (&plants, "derating", "90"),
        (&plants, "capacity_market", "maybe"),
        (&storage, "efficiency", "0"),
        (&storage, "efficiency", "1.1"),
        (&storage, "initial_mwh", "11"),
        (&storage, "final_mwh", "5"),
        (&storage, "tail_initial_mwh", "5"),
        (&storage, "inflow_mw", "-1"),
        (&storage, "charge_mw", "-1"),
        (&storage, "spill_cost", "-1"),
        (&links, "hurdle_cost", "-1"),
        (&periods, "hours", "0"),
        (&periods, "weight", "-2"),
    ] {
        for cell in [wrong, "NaN", "-inf"] {
            let case =
                Case::new("z,1\ny,1").table(name, &text.replace('?', column).replace('!', cell));
            case.refused(&format!("{name}.csv:2:{column}"), &[]);
        }
    }
}

#[test]
fn a_series_is_held_to_the_range_of_the_column_that_uses_it() {
    Case::new("z,wind")
        .table("plants", &format!("{PLANTS},availability\np,z,1,1,wind"))
        .table("series/w", "period,wind\n1,0.5\n2,-0.5")
        .refused("w.csv:3:wind", &["availability", "-0.5"]);
}

#[test]
fn a_gap_in_a_series_is_never_filled() {
    Case::new("z,load")
        .table("series/s", "period,load\n1,5\n2,\n3,5")
        .refused("s.csv:3:load", &["empty"]);
}

#[test]
fn a_slip_down_a_whole_column_is_counted() {
    let rows: String = (1..=500).map(|period| format!("\n{period},n/a")).collect();
    let faults = Case::new("z,load").table("series/s", &format!("period,load{rows}")).faults();
    assert_eq!(faults.len(), 10);
    assert!(faults[9].to_string().contains("490 more"));
}

#[test]
fn a_misspelt_column_or_table_is_an_error_and_another_is_a_warning() {
    for (written, meant) in
        [("avialability", "availability"), ("unit", "unit_mw"), ("max_retire", "max_retire_mw")]
    {
        let case = Case::new("z,1").table("plants", &format!("{PLANTS},{written}\np,z,1,1,1"));
        case.refused(&format!("plants.csv:1:{written}"), &[&format!("did you mean \"{meant}\"")]);
    }
    Case::new("z,1")
        .table("plants", "plant,zone,capacty_mw,marginal_cost\np,z,1,1")
        .refused("plants.csv:1:capacty_mw", &[]);
    Case::new("z,1").table("plant", PLANTS).refused("plant.csv:0:", &["plants.csv"]);
    let study = Case::new("z,1")
        .table("plants", &format!("{PLANTS},owner\np,z,1,1,me"))
        .table("notes", "a")
        .load();
    assert_eq!(
        study.warnings().iter().map(place).collect::<Vec<_>>(),
        ["notes.csv:0:", "plants.csv:1:owner"]
    );
}

#[test]
fn a_name_is_used_once() {
    Case::new("z,1")
        .table("plants", &format!("{PLANTS}\ngas,z,1,1"))
        .table("candidates", "plant,zone,max_build_mw,fixed_cost,marginal_cost\ngas,z,1,1,1")
        .refused("candidates.csv:2:plant", &["duplicate", "plants.csv:2"]);
    let two_tables = Case::new("z,load")
        .table("series/a", "period,load\n1,1")
        .table("series/b", "period,load\n1,2");
    two_tables.refused("b.csv:1:load", &["a.csv"]);
    Case::new("z,1")
        .table("periods", "period\n1\n1.0")
        .refused("periods.csv:3:period", &["line 2"]);
    Case::new("")
        .table("zones", "zone,demand_mw,Zone\na,1,b")
        .refused("zones.csv:1:Zone", &["twice"]);
    Case::new("period,1").refused("zones.csv:2:zone", &[]);
}

#[test]
fn rows_must_fit_the_header() {
    Case::new("a,1\nb").refused("zones.csv:3:demand_mw", &["this row has 1"]);
    Case::new("a,1,5").refused("zones.csv:2:3", &["decimals"]);
    Case::new("\"a,1\nb,2").refused("zones.csv:2:1", &["quote"]);
    Case::new("").refused("zones.csv:1:zone", &["at least one zone"]);
    Case::new("a,1")
        .table("links", "link,from,to,forward_mw,backward_mw\nl,a,a,1,1")
        .refused("links.csv:2:to", &[]);
}

#[test]
fn lines_are_counted_through_any_line_end_and_empty_rows() {
    for end in ["\n", "\r\n", "\r"] {
        let text = ["", "zone,demand_mw", "", "", "a,1", ",", "b,x", ""].join(end);
        Case::new("").file("inputs/zones.csv", text).refused("zones.csv:7:demand_mw", &[]);
    }
}

#[test]
fn what_is_not_a_table_says_so() {
    Case::new("").file("inputs/zones.csv", "").refused("zones.csv:1:1", &["no header"]);
    Case::new("a,1")
        .file("inputs/links.csv.gz", b"\x1f\x8b\x08")
        .refused("links.csv.gz:0:", &["gzip"]);
    Case::new("a,1").file("inputs/zones.csv.gz", "").refused("zones.csv.gz:0:", &["twice"]);
    let case = Case::new("");
    std::fs::remove_file(case.path("inputs/zones.csv")).unwrap();
    case.refused("zones.csv:0:", &["missing"]);
}

#[test]
fn labels_must_be_evenly_spaced_and_the_same_in_every_table() {
    let alone = |labels: &str| {
        Case::new("z,1").table("series/s", &format!("period\n{}", labels.replace(';', "\n")))
    };
    alone("1;2;4").refused("s.csv:4:period", &["evenly"]);
    alone("1;1;2").refused("s.csv:3:period", &["repeated"]);
    alone("2;1").refused("s.csv:3:period", &["order"]);
    alone("night;day").refused("s.csv:2:period", &["periods.csv"]);
    alone("2025-03-30 01:00;2025-03-30 02:00;2025-03-30 04:00")
        .refused("s.csv:4:period", &["evenly"]);
    alone("1;2").table("series/t", "period\n2\n3").refused("t.csv:2:period", &["s.csv:2"]);
    alone("9;1").table("periods", "period\n1\n9").refused("s.csv:2:period", &["periods.csv:2"]);
    alone("2025-01-01").table("series/1985/t", "period\n1985-01-02").refused("t.csv:2:period", &[]);
}

#[test]
fn weather_years_must_exist_and_be_whole() {
    let case = || Case::new("z,load").table("series/1985/s", "period,load\n1,5");
    case().settings("weather_years = [\"1958\"]").refused("study.toml:4:18", &["1958", "1985"]);
    case()
        .table("series/1990/s", "period,wind\n1,5")
        .refused("zones.csv:2:demand_mw", &["weather year 1990"]);
}

#[test]
fn the_study_file_is_checked_key_by_key() {
    let study = |text: &str| Case::new("z,1").study(text);
    study(&HEAD.replace("= 1\n", "= 2\n")).refused("study.toml:1:10", &["format 1"]);
    study(&HEAD.replace("1000", "\"high\"")).refused("study.toml:3:22", &["number"]);
    study(&HEAD.replace("1000", "nan")).refused("study.toml:3:22", &["finite"]);
    study(&HEAD.replace("lost_load", "lost_laod"))
        .refused("study.toml:3:1", &["did you mean \"value_of_lost_load\""]);
    study(&HEAD.replace("\"inputs\"", "\"nowhere\"")).refused("study.toml:2:10", &["nowhere"]);
    study(&HEAD.replace("format = 1", "")).refused("study.toml:1:1", &["format"]);
    study(&format!("{HEAD}title = \"open")).refused("study.toml:4:14", &["TOML"]);
    study(&format!("{HEAD}[capacity_market]\ntarget_factor = [1]"))
        .refused("study.toml:5:1", &["target_factors"]);
    study(&format!("{HEAD}[capacity_market]\ntarget_factors = [1, -1]"))
        .refused("study.toml:5:22", &[]);
}

#[test]
fn a_users_text_cannot_steer_the_terminal() {
    let faults = Case::new("a\u{1b}[2Jb,1").faults();
    assert!(!faults[0].to_string().contains('\u{1b}'));
    let study = Case::new("z,1").settings("title = \"a\\u001b[2J\"").load();
    assert!(!study.to_string().contains('\u{1b}'));
}

#[test]
fn one_fault_hides_no_other() {
    let faults = Case::new("a,1\nb")
        .table("links", "link,from,to,forward_mw,backward_mw\nl,a,b,1,1\nm,a,x,1,1\nn,a,a,,1")
        .table("plants", &format!("{PLANTS},must_run_mw\nchp,a,10,dear,20"))
        .table("storage", "storage,zone,discharge_mw,energy_mwh,final_mwh\ns,a,1,1,3")
        .table("periods", "period,hours\n1,0")
        .faults();
    let expected = [
        "links.csv:3:to",
        "links.csv:4:forward_mw",
        "links.csv:4:to",
        "periods.csv:2:hours",
        "plants.csv:2:marginal_cost",
        "plants.csv:2:must_run_mw",
        "storage.csv:2:final_mwh",
        "storage.csv:2:final_mwh",
        "zones.csv:3:demand_mw",
    ];
    assert_eq!(faults.iter().map(place).collect::<Vec<_>>(), expected);
}

#[test]
fn dates_in_disguise_and_misplaced_series_do_not_pass_in_silence() {
    Case::new("z,1")
        .table("series/s", "day\n01-02-25\n02-02-25")
        .refused("s.csv:2:day", &["timestamp"]);
    Case::new("z,load")
        .table("series/s", "load\n1\n2")
        .refused("zones.csv:2:demand_mw", &["first column"]);
    let case = Case::new("z,1")
        .table("series/s", "serial\n45658\n45658.25")
        .table("1985/s", "period\n1")
        .table("series/1990/deeper/s", "period\n1");
    let warnings: Vec<String> = case.load().warnings().iter().map(place).collect();
    assert_eq!(warnings, ["1985:0:", "deeper:0:", "s.csv:3:serial"]);
}
