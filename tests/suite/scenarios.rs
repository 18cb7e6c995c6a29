//! The scenarios of a study file.

use firmcap::{Error, Run, Study};

use crate::case::{Case, Lookup, exact, place};
use crate::command::{firmcap, summary};
use crate::reports::{succeeds, unwrapped};

const ZONES: &str = "zone,demand_mw,value_of_lost_load\nnorth,load,\nsouth,40,500";
const PLANTS: &str = "plant,zone,technology,capacity_mw,marginal_cost,emission_rate\n\
    old,north,Coal,100,20,1\nccgt,north,Gas CCGT,100,40,0.4\nocgt,south,Gas OCGT,30,gas,0.5";
const LINKS: &str = "link,from,to,forward_mw,backward_mw\nwire,north,south,25,25";

fn study(scenarios: &str) -> Case {
    Case::new("")
        .settings(&format!("price_cap = 300\n{scenarios}"))
        .table("zones", ZONES)
        .table("plants", PLANTS)
        .table("links", LINKS)
        .table("series/s", "period,load,gas,dear\n1,100,60,90\n2,180,80,120")
}

fn load(case: &Case, name: &str) -> Result<Study, Error> {
    Study::load_scenario(case.path("study.toml"), name, &[])
}

fn run(case: &Case, name: &str) -> Run {
    load(case, name).unwrap_or_else(|error| panic!("{error}")).run(&exact()).unwrap().runs.remove(0)
}

#[test]
fn a_scenario_gives_what_the_same_changes_to_the_files_give() {
    type Edit = fn(Case) -> Case;
    let pairs: [(&str, Edit); 10] = [
        ("changes = [{ table = 'zones', multiply = { demand_mw = 1.05 } }]", |case| {
            case.table("zones", &ZONES.replace("load,\n", "more,\n").replace("40", "42"))
                .table("series/t", "period,more\n1,105\n2,189")
        }),
        (
            "changes = [{ table = 'plants', where = { technology = 'Gas*' }, multiply = { marginal_cost = 1.5 } }]",
            |case| case.table("plants", &PLANTS.replace("40", "60").replace("gas", "dear")),
        ),
        (
            "changes = [{ table = 'plants', where = { technology = 'Coal' }, remove = true }]",
            |case| case.table("plants", &PLANTS.replace("old,north,Coal,100,20,1\n", "")),
        ),
        (
            "changes = [{ table = 'links', where = { link = 'wire' }, set = { forward_mw = 0 } }]",
            |case| case.table("links", &LINKS.replace("25,25", "0,25")),
        ),
        (
            "changes = [{ table = 'plants', where = { zone = 'north', capacity_mw = 100, plant = ['ccgt', 'ocgt'] }, set = { marginal_cost = 'dear', capacity_market = false } }]",
            |case| {
                let header =
                    PLANTS.replace("\n", ",\n").replacen(",\n", ",capacity_market\n", 1) + ",";
                case.table("plants", &header.replace("40,0.4,", "dear,0.4,no"))
            },
        ),
        (
            "changes = [{ table = 'links', add = { hurdle_cost = 2 } }, { table = 'links', multiply = { hurdle_cost = 3 } }]",
            |case| {
                case.table(
                    "links",
                    "link,from,to,forward_mw,backward_mw,hurdle_cost\nwire,north,south,25,25,6",
                )
            },
        ),
        (
            "price_cap = 'none'\nchanges = [{ table = 'zones', multiply = { value_of_lost_load = 0.05 } }]",
            |case| {
                case.settings("")
                    .table("zones", "zone,demand_mw,value_of_lost_load\nnorth,load,50\nsouth,40,25")
            },
        ),
        ("co2_price = 70\nprice_cap = 95", |case| case.settings("co2_price = 70\nprice_cap = 95")),
        ("capacity_market.designs.high.target_factor = 1.1", |case| {
            case.settings("price_cap = 300\n[capacity_market.designs.high]\ntarget_factor = 1.1")
        }),
        ("inputs = 'other'", |case| {
            case.table("zones", "zone,demand_mw\nz,1")
                .table("links", "link,from,to,forward_mw,backward_mw")
                .table("plants", "plant,zone,capacity_mw,marginal_cost")
                .table("series/s", "period,a\n1,1")
        }),
    ];
    for (lines, edit) in pairs {
        let case = study(&format!("[scenarios.x]\n{lines}"))
            .file("other/zones.csv", "zone,demand_mw\nz,1");
        assert!(run(&case, "x") == edit(study("")).run(), "{lines}");
        assert!(
            run(&case, "x") != run(&case, "base") && run(&case, "base") == case.run(),
            "{lines}"
        );
    }
}

#[test]
fn a_change_means_the_same_in_any_locale() {
    let plants = "plant;zone;capacity_mw;marginal_cost\na;north;1.000,5;20,25\nb;south;50;1,5";
    let lines = "[scenarios.x]\nchanges = [{ table = 'plants', where = { marginal_cost = 20.25 }, set = { marginal_cost = 1.125 } }]";
    assert_eq!(run(&study(lines).table("plants", plants), "x").zone("north").mean_price, 1.125);
}

#[test]
fn a_grid_has_every_combination() {
    let case = study(
        "[scenarios.alone]\nchanges = [{ table = 'links', remove = true }]\n\
         [grids.g]\nscenarios = ['base', 'alone']\nco2_price = [0, 70]\ntitle = ['Fixed']\n\
         changes = [{ table = 'zones', multiply = { demand_mw = [1, 1.05] } }]",
    );
    let names = case.load().scenarios().to_vec();
    assert_eq!(
        (names.len(), &*names[2], &*names[9]),
        (10, "g: base, co2_price = 0, demand_mw x1", "g: alone, co2_price = 70, demand_mw x1.05")
    );
    let by_hand = study(
        "[scenarios.x]\nco2_price = 70\nchanges = [{ table = 'links', remove = true }, { table = 'zones', multiply = { demand_mw = 1.05 } }]",
    );
    assert!(run(&case, &names[9]) == run(&by_hand, "x") && run(&case, &names[2]) == case.run());
}

#[test]
fn a_slip_in_a_scenario_is_an_error_at_its_place() {
    let change = |text: &str| format!("[scenarios.x]\nchanges = [{{ {text} }}]");
    for (lines, at, words) in [
        ("[scenarios.x]\nco2_prize = 1".into(), "6:1", "co2_price"),
        ("[scenarios.x]\nco2_price = -1".into(), "6:13", "zero or more"),
        ("[scenarios.x]\nformat = 2".into(), "6:1", "cannot have format"),
        ("[scenarios.x]\nprize = 'none'".into(), "6:1", "no prize"),
        ("[scenarios.x]".into(), "5:12", "changes nothing"),
        ("[scenarios.base]\nco2_price = 1".into(), "5:12", "as it is written"),
        (change("table = 'plant', remove = true"), "6:22", "the tables are"),
        (change("remove = true"), "6:12", "needs a table"),
        (change("table = 'plants'"), "6:12", "needs set"),
        (change("table = 'plants', remove = false"), "6:41", "must be true"),
        (change("table = 'plants', set = { capacity = 1 }"), "6:40", "capacity_mw"),
        (change("table = 'plants', multiply = { zone = 2 }"), "6:52", "only be set"),
        (change("table = 'plants', set = { derating = 2 }"), "6:51", "from 0 to 1"),
        (change("table = 'plants', add = { capacity_mw = [1, 2] }"), "6:54", "must be a number"),
        (
            change("table = 'plants', where = { technology = 'Cole' }, remove = true"),
            "6:55",
            "\"Coal\"",
        ),
        (
            change("table = 'plants', where = { plant = 'old', zone = 'south' }, remove = true"),
            "6:84",
            "has no plants with",
        ),
        (change("table = 'storage', remove = true"), "6:42", "has no storage"),
        (change("table = 'plants', multiply = { unit_mw = 2 }"), "6:55", "empty in all"),
        (change("table = 'links', add = { forward_mw = -30 }"), "6:52", "links.csv:2"),
        (change("table = 'plants', set = { marginal_cost = 'deer' }"), "6:56", "\"dear\""),
        ("[grids.g]\nco2_price = 5".into(), "6:13", "must be a list"),
        ("[grids.g]\nco2_price = []".into(), "6:13", "empty"),
        ("[grids.g]\nco2_price = [5, 5]".into(), "5:8", "duplicate"),
        ("[grids.g]\nscenarios = ['bass']".into(), "6:14", "\"base\""),
    ] {
        let case = study(&lines);
        let Err(Error::Input(faults)) =
            Study::load(case.path("study.toml")).and_then(|_| load(&case, "x"))
        else {
            panic!("{lines}")
        };
        assert_eq!(place(&faults[0]), format!("study.toml:{at}"), "{lines}: {faults:?}");
        let (status, _, err) = firmcap(case.folder(), "check study.toml");
        assert!(status == 2 && err.contains(words), "{lines}: {err}");
    }
}

#[test]
fn a_derating_file_neither_undoes_a_change_nor_misses_what_is_removed() {
    let case = study(
        "capacity_market.derating_file = 'd.csv'\n\
         [scenarios.none]\nchanges = [{ table = 'plants', where = { plant = 'old' }, remove = true }]\n\
         [scenarios.half]\nchanges = [{ table = 'plants', set = { derating = 0.5 } }]",
    )
    .file("d.csv", "zone,technology,derating\nnorth,Coal,0.9\nnorth,Gas CCGT,0.8");
    assert_eq!(run(&case, "none").plain("north").firm_mw, 80.0);
    assert!(load(&case, "half").unwrap_err().to_string().contains("would undo"));
}

#[test]
fn a_scenarios_results_say_what_it_is_and_outlast_changes_to_others() {
    let own = "[scenarios.dear]\nco2_price = 70";
    let case = study(own);
    assert_eq!(firmcap(case.folder(), "run study.toml --scenario deer").0, 2);
    assert!(succeeds(&case, "run study.toml --scenario dear").starts_with("study (dear)"));
    assert_eq!(
        summary(&case.path("outputs/study-dear"))["scenario"]["changes"][0],
        "co2_price = 70"
    );
    let case = case
        .settings(&format!("price_cap = 300 # as before\n{own}\n[scenarios.more]\nco2_price = 9"));
    assert!(
        unwrapped(&succeeds(&case, "verify outputs/study-dear"))
            .contains("in nothing that this scenario rests on")
    );
    let case = case.settings(&format!("price_cap = 301\n{own}"));
    assert_eq!(firmcap(case.folder(), "verify outputs/study-dear").0, 1);
}

#[test]
fn the_keys_of_a_change_act_in_the_order_in_which_they_are_written() {
    for (keys, mw) in [
        ("add = { capacity_mw = 1 }, multiply = { capacity_mw = 2 }", 202.0),
        ("multiply = { capacity_mw = 2 }, add = { capacity_mw = 1 }", 201.0),
        ("multiply = { capacity_mw = 2 }, set = { capacity_mw = 7 }", 7.0),
    ] {
        let case = study(&format!(
            "[scenarios.x]\nchanges = [{{ table = 'plants', where = {{ plant = 'old' }}, {keys} }}]"
        ));
        assert_eq!(run(&case, "x").fleet("old").capacity_mw, mw, "{keys}");
    }
}

#[test]
fn changes_that_would_be_lost_or_misread_are_pointed_out() {
    let old = "table = 'plants', where = { plant = 'old' }";
    let case = study(&format!(
        "[scenarios.gone]\nchanges = [{{ {old}, remove = true }}, {{ {old}, set = {{ capacity_mw = 5 }} }}]\n\
         [grids.carbon]\nco2_price = [1, 2]"
    ));
    assert!(load(&case, "gone").unwrap().warnings()[0].message.contains("removed all its rows"));
    assert!(load(&case, "carbon").unwrap_err().to_string().contains("that is a grid"));
    let quoted = study(&format!(
        "[scenarios.x]\nchanges = [{{ {old}, set = {{ capacity_mw = '1.125' }} }}]"
    ));
    assert!(load(&quoted, "x").unwrap_err().to_string().contains("without quotes"));
}
