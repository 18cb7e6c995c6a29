//! The fleet that is assessed, and inputs that do not fit.

use firmcap::{AdequacyOptions, Error};

use super::options;
use crate::case::{Case, exact, place};

/// 250 MW in a mild year and 420 in a cold one, with 100 MW that may go and lumps of 100 to build.
fn study() -> Case {
    Case::new("z,load")
        .table(
            "plants",
            "plant,zone,capacity_mw,unit_mw,max_retire_mw,marginal_cost\nold,z,130,50,100,10",
        )
        .table(
            "candidates",
            "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost\nnew,z,100,450,5,10",
        )
        .series("cold/all", &[("load", &[420.0])])
        .series("mild/all", &[("load", &[250.0])])
}

fn with_plan(case: &Case, year: Option<&str>) -> AdequacyOptions {
    let mut options = options(2);
    (options.plan, options.plan_year) = (Some(case.path("out/plan.csv")), year.map(String::from));
    options
}

#[track_caller]
fn refused(case: &Case, options: &AdequacyOptions, at: &str, words: &str) {
    let Err(Error::Input(faults)) = case.load().adequacy(options) else { panic!("{at} was taken") };
    assert_eq!(faults.iter().map(place).collect::<Vec<_>>(), [at], "{faults:#?}");
    assert!(faults[0].to_string().contains(words), "{}", faults[0]);
}

#[test]
fn each_weather_year_gets_its_own_plan_unless_one_is_chosen() {
    let case = study();
    case.load().run(&exact()).unwrap().write(case.path("out")).unwrap();
    let lost = |case: &Case, options: AdequacyOptions| {
        let years = case.assess(&options).system_by_weather_year;
        [years[0].eens_mwh.mean, years[1].eens_mwh.mean]
    };
    assert_eq!(lost(&case, options(2)), [290.0, 120.0]);
    assert_eq!(lost(&case, with_plan(&case, None)), [0.0, 0.0]);
    assert_eq!(lost(&case, with_plan(&case, Some("mild"))), [90.0, 0.0]);
    refused(&case, &with_plan(&case, Some("wet")), "plan.csv:1:weather_year", "\"cold\", \"mild\"");
    let case = case.file("out/plan.csv", "plant,capacity_mw\nnew,200\nold,30");
    assert_eq!(lost(&case, with_plan(&case, None)), [190.0, 20.0]);
}

#[test]
fn a_plan_that_does_not_fit_names_its_row() {
    for (rows, at, words) in [
        ("nwe,z,,,100", "3:plant", "did you mean \"new\""),
        ("old,z,,,130", "3:plant", "duplicate plant"),
        ("", "2:plant", "without a row for \"new\""),
        ("new,y,,,100", "3:zone", "in \"z\" in the study"),
        ("new,z,20,,100", "3:existing_mw", "0 in the study"),
        ("new,z,,,500", "3:capacity_mw", "allows 0 to 450"),
        ("new,z,,,150", "3:capacity_mw", "whole lumps of 100"),
        ("new,z,,,-100", "3:capacity_mw", "zero or more"),
        ("new,z,,,many", "3:capacity_mw", "not a number"),
        ("new,z,,,", "3:capacity_mw", "empty"),
        ("new,z,0,200,100", "3:built_mw", "capacity_mw of 100"),
    ] {
        let plan = format!("plant,zone,existing_mw,built_mw,capacity_mw\nold,z,130,0,80\n{rows}");
        let case = study().file("out/plan.csv", plan);
        refused(&case, &with_plan(&case, None), &format!("plan.csv:{at}"), words);
    }
    let case = study();
    refused(&case, &with_plan(&case, None), "plan.csv:0:", "cannot read");
}

#[test]
fn only_adequacy_needs_repair_times() {
    let case = Case::new("y,1\nz,1").plants("a,z,10,,0,0,\nb,z,10,,0,0.1,");
    case.run();
    refused(&case, &options(1), "plants.csv:3:repair_hours", "\"b\" has a forced_outage_rate");
    let links = "link,from,to,forward_mw,backward_mw,forced_outage_rate\nl,y,z,1,1,0.1";
    let case = case.plants("a,z,10,,0,0,").table("links", links);
    refused(&case, &options(1), "links.csv:2:repair_hours", "\"l\"");
}

#[test]
fn countless_units_are_refused_rather_than_sampled_for_days() {
    let case = Case::new("z,1").plants("a,z,1000,0.000001,0,0.1,5");
    refused(&case, &options(1), "plants.csv:2:unit_mw", "the limit is 100000");
}
