//! `firmcap auction`.

use super::rows;
use crate::case::Case;
use crate::command::{files, firmcap};

fn book(text: &str) -> Case {
    Case::new("").file("book.csv", text)
}

fn column(case: &Case, file: &str, name: &str) -> Vec<String> {
    rows(&case.path("outputs/book").join(file)).iter().map(|row| row[name].clone()).collect()
}

#[test]
fn it_reports_who_set_the_price_and_who_is_left_wishing() {
    let case = book("offer,mw,price\n=base,50,10\nbig,100,20\nsmall,10,30");
    let (status, out, err) = firmcap(case.folder(), "auction book.csv --target 55");
    assert_eq!((status, err.as_str()), (0, ""));
    assert!(out.contains("\"big\" sets the price; 1 offer accepted at a loss."), "{out}");
    assert_eq!(column(&case, "offers.csv", "offer"), ["'=base", "big", "small"]);
    assert_eq!(column(&case, "offers.csv", "accepted_mw"), ["50", "0", "10"]);
    assert_eq!(column(&case, "offers.csv", "loc"), ["0", "0", "100"]);
    let auction = |name| column(&case, "auction.csv", name).remove(0);
    assert_eq!(
        ["cleared_mw", "price", "excess_mw", "consumer_cost"].map(auction),
        ["60", "20", "5", "1200"]
    );

    firmcap(case.folder(), "auction book.csv --target 55 --price highest_accepted");
    assert_eq!(
        ["price_set_by", "rejected_at_a_profit_mw", "loc"].map(auction),
        ["small", "100", "1000"]
    );
    firmcap(case.folder(), "auction book.csv --target 160 --demand sloped --cost-of-entry 40");
    assert_eq!(["cleared_mw", "price", "price_set_by"].map(auction), ["160", "40", ""]);
    firmcap(
        case.folder(),
        "auction book.csv --target 160 --demand sloped --cost-of-entry 40 --price-cap 25",
    );
    assert_eq!(["cleared_mw", "price", "shortfall_mw"].map(auction), ["150", "25", "10"]);
}

#[test]
fn each_zone_has_an_auction_unless_they_are_pooled() {
    let case = book("offer,zone,mw,price,divisible\na,N,100,10,yes\nb,S,100,20,yes");
    for (options, prices, accepted) in [
        ("--target 30", &["10", "20"][..], ["30", "30"]),
        ("--target 30 --target S=0", &["10", "0"], ["30", "0"]),
        ("--target 130 --pool", &["20"], ["100", "30"]),
    ] {
        assert_eq!(firmcap(case.folder(), &format!("auction book.csv {options}")).0, 0);
        assert_eq!(column(&case, "auction.csv", "price"), prices);
        assert_eq!(column(&case, "offers.csv", "accepted_mw"), accepted);
    }
}

#[test]
fn an_unreachable_target_is_said_so_and_buys_all_it_can() {
    let case = book("offer,mw,price,exclusive_group\na,50,10,g\nb,70,20,g\nc,10,90,");
    let (status, out, err) = firmcap(case.folder(), "auction book.csv --target 100");
    let words = "the target of 100 MW cannot be met: the offers reach 80 MW, a shortfall of 20 MW";
    assert!(status == 0 && out.contains(words) && err.contains(words), "{out}{err}");
    assert_eq!(column(&case, "auction.csv", "price"), ["90"]);
    firmcap(case.folder(), "auction book.csv --target 100 --price-cap 50");
    assert_eq!(
        ["cleared_mw", "price"].map(|name| column(&case, "auction.csv", name).remove(0)),
        ["70", "50"]
    );
    assert_eq!(firmcap(book("offer,mw,price").folder(), "auction book.csv --target 1").0, 0);
}

#[test]
fn a_bad_book_or_option_gets_a_clear_message_and_writes_nothing() {
    for (offers, options, words) in [
        (
            "a,1,1,b,,\nb,1,1,c,,\nc,1,1,a,,\nd,1,1,a,,",
            "",
            "cycle: \"a\" -> \"b\" -> \"c\" -> \"a\"\n  --> book.csv:2, column linked_to",
        ),
        ("a,1,1,a,,", "", "cycle: \"a\" -> \"a\""),
        ("a,-5,1,,,", "", "but is -5, which is negative\n  --> book.csv:2, column mw"),
        (
            "main,1,1,,,\nb,1,1,mian,,",
            "",
            "book.csv:3, column linked_to\n  help: did you mean \"main\"",
        ),
        ("a,1,1,,,\na,1,1,,,", "", "duplicate offer"),
        ("a,1,1,,,N\nb,1,1,,,", "", "book.csv:3, column zone"),
        ("a,1,1,,g,N\nb,1,1,,g,S", "", "book.csv:3, column exclusive_group"),
        ("a,1,1,,,N", " --target X=5", "no such zone"),
        ("a,1,1,,,", " --target 6", "two targets"),
        ("a,1,1,,,", " --demand sloped", "needs a cost of entry"),
        ("a,1,1,,,", " --demand 1:5,0.5:0", "must not fall"),
        ("a,1,1,,,", " --price-cap nan", "the price cap must be"),
        ("a,1,1,,,", " --price dutch", "pay_as_bid"),
    ] {
        let case = book(&format!("offer,mw,price,linked_to,exclusive_group,zone\n{offers}"));
        let (status, _, err) =
            firmcap(case.folder(), &format!("auction book.csv --target 5{options}"));
        assert!(status == 2 && err.contains(words), "{err}");
        assert!(!case.path("outputs").exists());
    }
}

#[test]
fn neither_the_book_nor_a_run_is_overwritten() {
    let case = Case::new("z,1").file("offers.csv", "offer,mw,price\na,1,1");
    assert_eq!(firmcap(case.folder(), "auction offers.csv --target 1 --out .").0, 2);
    firmcap(case.folder(), "run study.toml --out both");
    let run = files(&case.path("both"));
    assert_eq!(firmcap(case.folder(), "auction offers.csv --target 1 --out both").0, 2);
    assert!(files(&case.path("both")) == run);
}
