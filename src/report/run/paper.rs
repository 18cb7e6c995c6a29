//! The counterparts of tables 5.3 to 5.6 of Stevens (2024), for each weather year and their mean.
//! As there, loc is that of plants and candidates.

use std::io;

use super::spread;
use super::tables::year;
use crate::report::csv_file::Cell::{self, Text};
use crate::report::csv_file::Sheet;
use crate::study::PAPER_DESIGNS;
use crate::{Fleet, Kind, LostOpportunity, Run, Scheme};

/// A row of a table: its names, and its figures where a limit has not left them out.
pub type Row = (Vec<String>, Vec<Option<f64>>);

/// The rows of one weather year.
pub type Rows = fn(&Run) -> Vec<Row>;

/// The mean of `rows` over the weather years. A figure that one of them lacks has none.
pub fn mean(runs: &[Run], rows: Rows) -> Vec<Row> {
    let all: Vec<Vec<Row>> = runs.iter().map(rows).collect();
    let means = all[0].iter().enumerate().map(|(r, (names, figures))| {
        let mean = |c: usize| {
            Some(all.iter().map(|rows| rows[r].1[c]).sum::<Option<f64>>()? / runs.len() as f64)
        };
        (names.clone(), (0..figures.len()).map(mean).collect())
    });
    means.collect()
}

fn write(runs: &[Run], sheet: &mut Sheet, titles: &[&str], rows: Rows) -> io::Result<()> {
    sheet.header(titles.iter().copied())?;
    let years = runs.iter().map(|run| (year(run), rows(run)));
    for (year, rows) in years.chain((runs.len() > 1).then(|| (Some("mean"), mean(runs, rows)))) {
        for (names, figures) in rows {
            sheet.row(
                year,
                names.iter().map(|name| Text(name)).chain(figures.into_iter().map(Cell::maybe)),
            )?;
        }
    }
    Ok(())
}

fn lost(run: &Run, scheme: &Scheme, kinds: &[Kind]) -> Option<LostOpportunity> {
    let accounts = run.accounts(scheme)?.iter().filter(|account| kinds.contains(&account.kind));
    Some(accounts.map(|account| account.lost).sum())
}

const UNITS: [Kind; 2] = [Kind::Candidate, Kind::Plant];

/// Table 5.3: the plan with divisible and with whole plants.
pub fn lumpiness(run: &Run) -> Vec<Row> {
    let continuous_mw: Option<Vec<f64>> =
        run.plan.iter().map(|fleet| fleet.continuous_capacity_mw).collect();
    let (built_mw, retired_mw) =
        continuous_mw.map(|mw| spread::changes_mw(run, mw.into_iter())).unzip();
    let figures = vec![
        run.continuous_cost,
        Some(run.total_cost),
        run.continuous_cost
            .filter(|cost| *cost != 0.0)
            .map(|cost| (run.total_cost - cost) / cost.abs()),
        built_mw,
        Some(spread::built_mw(run)),
        retired_mw,
        Some(spread::retired_mw(run)),
        lost(run, &Scheme::Marginal, &UNITS).map(|lost| lost.loc),
        Some(run.gap),
    ];
    vec![(Vec::new(), figures)]
}

pub fn table_5_3(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let costs = ["continuous_cost", "total_cost", "cost_increase"];
    let changes = ["continuous_built_mw", "built_mw", "continuous_retired_mw", "retired_mw"];
    write(runs, sheet, &[&costs[..], &changes, &["loc", "gap"]].concat(), lumpiness)
}

/// Table 5.4: loc and its parts, without a capacity market and under the three designs.
pub fn incentives(run: &Run) -> Vec<Row> {
    let [elastic, no_coordination] = PAPER_DESIGNS.map(|name| Scheme::Design(name.into()));
    let without =
        [&UNITS[..1], &UNITS[1..], &UNITS].map(|kinds| lost(run, &Scheme::Marginal, kinds));
    let with =
        [Scheme::CapacityMarket, elastic, no_coordination].map(|scheme| lost(run, &scheme, &UNITS));
    let row = |name: &str, part: fn(LostOpportunity) -> f64| {
        (
            vec![name.into()],
            [without, with].concat().into_iter().map(|lost| lost.map(part)).collect(),
        )
    };
    vec![
        row("loc", |lost| lost.loc),
        row("revenue_shortfall", |lost| lost.revenue_shortfall),
        row("foregone_opportunity", |lost| lost.foregone_opportunity),
    ]
}

pub fn table_5_4(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let titles = ["measure", "new_units", "existing_units", "total", "inelastic"];
    write(runs, sheet, &[&titles[..], &PAPER_DESIGNS].concat(), incentives)
}

/// Tables 5.5 and 5.6: each fleet of one `kind` at marginal prices.
fn fleets(run: &Run, kind: Kind) -> Vec<Row> {
    let fleets = run.plan.iter().zip(run.accounts(&Scheme::Marginal).unwrap_or_default());
    let rows = fleets.filter(|(fleet, _)| fleet.kind == kind).map(|(fleet, account)| {
        let Fleet { zone, technology, plant, existing_mw, unit_mw, .. } = fleet;
        let (change_mw, lost) = (fleet.built_mw - fleet.retired_mw, account.lost);
        let sizes = [
            Some(*existing_mw),
            unit_mw.map(|unit| (change_mw / unit).round()),
            *unit_mw,
            Some(change_mw),
        ];
        let money = [account.profit, lost.loc, lost.revenue_shortfall, lost.foregone_opportunity];
        ([zone, technology, plant].map(String::clone).into(), [sizes, money.map(Some)].concat())
    });
    rows.collect()
}

const FLEET: [&str; 11] = [
    "zone",
    "technology",
    "plant",
    "existing_mw",
    "units",
    "unit_mw",
    "change_mw",
    "profit",
    "loc",
    "revenue_shortfall",
    "foregone_opportunity",
];

pub fn table_5_5(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    write(runs, sheet, &FLEET, |run| fleets(run, Kind::Candidate))
}

pub fn table_5_6(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    write(runs, sheet, &FLEET, |run| fleets(run, Kind::Plant))
}
