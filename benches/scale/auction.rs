//! Books of 5,000 offers, beside HiGHS on the plain mixed-integer programme at its default gap.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::ops::RangeInclusive;
use std::time::Instant;

use firmcap::{AuctionOptions, OfferBook};
use highs::{Col, RowProblem, Sense};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::records::{Outcome, age, folder_of, keep, kept};

pub const CASE: &str = "books";
const OFFERS: usize = 5000;
const SEEDS: u64 = 3;
/// HiGHS is stopped here, and counted as this long.
const LIMIT_SECONDS: f64 = 10.0;

/// Each kind of book, the share of its offers that are linked and that are exclusive, and the step of
/// its prices.
const KINDS: [(&str, f64, f64); 4] = [
    ("plain", 0.0, 0.01),
    ("round prices", 0.0, 5000.0),
    ("10% tied", 0.1, 0.01),
    ("25% tied", 0.25, 0.01),
];

struct Offer {
    mw: f64,
    price: f64,
    is_divisible: bool,
    parent: Option<usize>,
    group: Option<usize>,
}

fn book(seed: u64, tied: f64, step: f64) -> Vec<Offer> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let offer = |i: usize| Offer {
        mw: f64::from(random.random_range(100..8000)) / 10.0,
        price: (random.random_range(0.0..150_000.0) / step).round() * step,
        is_divisible: random.random_bool(0.1),
        parent: (i > 0 && random.random_bool(tied)).then(|| random.random_range(0..i)),
        group: random.random_bool(tied).then(|| random.random_range(0..OFFERS / 8)),
    };
    (0..OFFERS).map(offer).collect()
}

/// The seconds, and the cost of the offers that firmcap accepts. Its time includes reading, pricing and settling.
fn ours(offers: &[Offer], target_mw: f64) -> Outcome<(f64, f64)> {
    let mut table = String::from("offer,mw,price,divisible,linked_to,exclusive_group\n");
    for (i, Offer { mw, price, is_divisible, parent, group }) in offers.iter().enumerate() {
        let [parent, group] =
            [parent, group].map(|each| each.map(|i| i.to_string()).unwrap_or_default());
        writeln!(table, "{i},{mw},{price},{is_divisible},{parent},{group}")?;
    }
    fs::create_dir_all(folder_of(CASE))?;
    let path = folder_of(CASE).join("book.csv");
    fs::write(&path, table)?;
    let (mut options, started) = (AuctionOptions::default(), Instant::now());
    options.target_mw = Some(target_mw);
    let results = OfferBook::load(path)?.clear(&options)?;
    let cost = results.auctions[0].offers.iter().map(|offer| offer.price * offer.accepted_mw).sum();
    if results.is_complete() {
        Ok((started.elapsed().as_secs_f64(), cost))
    } else {
        Err("a book is not proven".into())
    }
}

/// The seconds, and the range in which HiGHS shows the least cost to lie.
fn plain(offers: &[Offer], target_mw: f64) -> (f64, RangeInclusive<f64>) {
    let (mut problem, started) = (RowProblem::default(), Instant::now());
    let column = |offer: &Offer| {
        problem.add_column_with_integrality(offer.mw * offer.price, 0..=1, !offer.is_divisible)
    };
    let shares: Vec<Col> = offers.iter().map(column).collect();
    problem
        .add_row(target_mw.., shares.iter().zip(offers).map(|(share, offer)| (*share, offer.mw)));
    let mut groups = BTreeMap::<usize, Vec<(Col, f64)>>::new();
    for (offer, &share) in offers.iter().zip(&shares) {
        offer
            .parent
            .iter()
            .for_each(|&parent| problem.add_row(..=0, [(share, 1.0), (shares[parent], -1.0)]));
        if let Some(group) = offer.group {
            let chosen =
                if offer.is_divisible { problem.add_integer_column(0.0, 0..=1) } else { share };
            if offer.is_divisible {
                problem.add_row(..=0, [(share, 1.0), (chosen, -1.0)]);
            }
            groups.entry(group).or_default().push((chosen, 1.0));
        }
    }
    groups.into_values().for_each(|members| problem.add_row(..=1, members));
    let mut model = problem.optimise(Sense::Minimise);
    // A process has one pool of HiGHS threads, and firmcap asks for one thread.
    model.set_option("threads", 1);
    model.set_option("time_limit", LIMIT_SECONDS);
    let solved = model.solve();
    // It proves no more than its gap, and at its limit less.
    let (cost, gap) = (solved.objective_value(), solved.mip_gap());
    (started.elapsed().as_secs_f64(), cost * (1.0 - gap - 1e-9)..=cost * (1.0 + 1e-9))
}

pub fn measure(_: &str) -> Outcome {
    let mut rows = Vec::new();
    for (_, tied, step) in KINDS {
        let (mut our_seconds, mut their_seconds, mut worst) = (0.0, 0.0, 0.0f64);
        for seed in 0..SEEDS {
            let offers = book(seed, tied, step);
            let target_mw = (0.5 * offers.iter().map(|offer| offer.mw).sum::<f64>()).round();
            let ((ours, our_cost), (theirs, their_cost)) =
                (ours(&offers, target_mw)?, plain(&offers, target_mw));
            if !their_cost.contains(&our_cost) {
                return Err(
                    format!("firmcap's set costs {our_cost}, but HiGHS's {their_cost:?}").into()
                );
            }
            (our_seconds, their_seconds, worst) =
                (our_seconds + ours, their_seconds + theirs, worst.max(ours / theirs));
        }
        rows.push([our_seconds / SEEDS as f64, their_seconds / SEEDS as f64, worst]);
    }
    keep(CASE, &rows)
}

pub fn report(measured_now: &[&str]) {
    let Some(rows) = kept::<Vec<[f64; 3]>>(CASE) else { return };
    println!(
        "\n{:20}{:>10}{:>10}{:>20}{}",
        "5,000 offers",
        "seconds",
        "HiGHS",
        "worst ratio",
        age(&[CASE], measured_now)
    );
    for ((kind, ..), [ours, theirs, worst]) in KINDS.iter().zip(rows) {
        println!("{kind:20}{ours:10.3}{theirs:10.3}{worst:20.3}");
    }
}
