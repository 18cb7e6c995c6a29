//! `firmcap explain`, on cases whose reasons are known.

use super::{succeeds, unwrapped};
use crate::case::Case;
use crate::command::firmcap;

#[track_caller]
fn tells(case: &Case, name: &str, sentences: &[&str]) {
    let text = unwrapped(&succeeds(case, &format!("explain o {name}")));
    sentences
        .iter()
        .for_each(|sentence| assert!(text.contains(sentence), "no {sentence:?} in {text}"));
}

fn solved(demand_mw: u32, plants: &str, candidates: &str) -> Case {
    let case = Case::new(&format!("z,{demand_mw}"))
        .table(
            "plants",
            &format!(
                "plant,zone,capacity_mw,unit_mw,max_retire_mw,fixed_cost,marginal_cost\n{plants}"
            ),
        )
        .table(
            "candidates",
            &format!("plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost\n{candidates}"),
        );
    succeeds(&case, "run study.toml --out o");
    case
}

#[test]
fn a_lump_that_is_needed_but_not_paid_for() {
    let case =
        solved(250, "old,z,100,100,100,400,10", "gas,z,100,1000,50,10\ndear,z,100,100,900,10");
    let shortfall = "hold 0 MW instead of 300. That is its lost opportunity of 15,000 money a year: a \
        revenue shortfall of 15,000, and 0 of foregone";
    tells(
        &case,
        "gas",
        &[
            "It is built: 300 of at most 1,000 MW",
            "can earn 0 money a year",
            "fixed cost of 50",
            "convex-hull prices it can earn 50",
            "a unit less would cost",
            shortfall,
        ],
    );
    tells(
        &case,
        "old",
        &[
            "It is retired: 100 of its 100 MW",
            "all of it that may retire does",
            "no lost opportunity",
        ],
    );
    tells(&case, "dear", &["It is not built", "would not cover its fixed cost"]);
    tells(&case, "z", &["they pay 2,500 money a year"]);
}

#[test]
fn a_lump_that_would_pay_but_is_not_built() {
    let case = solved(203, "stuck,z,1,,0,2000,0\nkept,z,1,1,1,100,0", "gas,z,100,1000,50,10");
    tells(
        &case,
        "gas",
        &[
            "It is built: 200",
            "can earn 990",
            "a whole unit more would lower those prices",
            "hold 1,000 MW instead of 200",
            "752,000 of foregone profit",
        ],
    );
    tells(
        &case,
        "stuck",
        &["It is kept", "no choice", "It loses 1,000 money a year whatever it does"],
    );
    tells(&case, "kept", &["It is kept", "pays for itself"]);
    let (status, _, err) = firmcap(case.folder(), "explain o gass");
    assert!(status == 2 && err.contains("did you mean \"gas\""), "{err}");
}

#[test]
fn a_divisible_plant_under_a_cap() {
    let candidates = "plant,zone,max_build_mw,fixed_cost,marginal_cost\ngas,z,1000,50,10";
    let case = Case::new("z,100").settings("price_cap = 40").table("candidates", candidates);
    succeeds(&case, "run study.toml --out o");
    tells(
        &case,
        "gas",
        &["can earn 30 money", "the price cap withholds", "lost opportunity of 2,000"],
    );
}

#[test]
fn an_offer_that_is_passed_over() {
    let case = Case::new("").file("book.csv", "offer,mw,price\nsmall,60,10\nlarge,100,12");
    succeeds(&case, "auction book.csv --target 100 --out o");
    tells(&case, "small", &["accepts 0 MW", "It forgoes 120"]);
    tells(&case, "large", &["pays it 1,200", "this offer sets it", "no lost opportunity"]);
}

#[test]
fn a_cap_or_a_stop_is_not_blamed_on_lumps() {
    let candidates =
        "plant,zone,unit_mw,max_build_mw,fixed_cost,marginal_cost\ngas,z,100,200,200,10";
    let case = Case::new("z,203").settings("price_cap = 100").table("candidates", candidates);
    succeeds(&case, "run study.toml --out o");
    tells(&case, "gas", &["can earn 90", "the price cap withholds"]);
    assert_eq!(firmcap(case.folder(), "run study.toml --out o --time-limit 0").0, 3);
    tells(&case, "gas", &["the search stopped early"]);
}

#[test]
fn an_offer_that_the_cap_or_its_link_keeps_out() {
    let case = Case::new("")
        .file("book.csv", "offer,mw,price,linked_to\na,5,10,\ndear,5,90,\nchild,5,1,dear");
    succeeds(&case, "auction book.csv --target 10 --price-cap 50 --out o");
    tells(&case, "dear", &["more than the price cap"]);
    tells(&case, "child", &["linked to an offer that is rejected"]);
    succeeds(&case, "auction book.csv --target 15 --price pay_as_bid --out o");
    tells(&case, "dear", &["pays it 450", "its own price, which comes to 33.67"]);
}
