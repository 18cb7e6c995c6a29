//! The tables of an assessment of adequacy.

use std::io;

use crate::report::csv_file::Cell::{self, Flag, Number, Text};
use crate::report::csv_file::{Sheet, Writer};
use crate::{Adequacy, Estimate, Reliability};

/// Every table that an assessment may write.
pub const TABLES: [(&str, Writer<Adequacy>); 6] = [
    ("adequacy.csv", zones),
    ("adequacy_system.csv", system),
    (BY_YEAR, by_weather_year),
    ("risk.csv", risk),
    ("derating.csv", derating),
    (TARGETS, targets),
];

const BY_YEAR: &str = "adequacy_by_weather_year.csv";
const TARGETS: &str = "targets.csv";

/// The tables that have something to say.
pub fn of(adequacy: &Adequacy) -> impl Iterator<Item = (&'static str, Writer<Adequacy>)> {
    TABLES.into_iter().filter(|(name, _)| match *name {
        BY_YEAR => adequacy.weather_years.len() > 1,
        TARGETS => adequacy.targets.is_some(),
        _ => true,
    })
}

/// What stands for the weather year of a figure over all of them.
fn pooled(adequacy: &Adequacy) -> Option<&str> {
    match &adequacy.weather_years[..] {
        [] => None,
        [only] => Some(only),
        _ => Some("all"),
    }
}

const INDICES: [&str; 17] = [
    "lole_hours",
    "lole_standard_error",
    "eens_mwh",
    "eens_standard_error",
    "lole_low",
    "lole_high",
    "eens_low",
    "eens_high",
    "p50_hours",
    "p95_hours",
    "p50_mwh",
    "p95_mwh",
    "events_per_year",
    "mean_event_hours",
    "longest_event_hours",
    "mean_event_depth_mw",
    "deepest_event_mw",
];

fn indices(reliability: &Reliability) -> Vec<Cell<'static>> {
    let both = |cells: fn(&Estimate) -> [Option<f64>; 2]| {
        [&reliability.lole_hours, &reliability.eens_mwh].into_iter().flat_map(cells)
    };
    let events = &reliability.events;
    let sizes = [events.mean_hours, events.longest_hours, events.mean_depth_mw, events.deepest_mw];
    let figures = both(|estimate| [Some(estimate.mean), estimate.standard_error])
        .chain(both(|estimate| estimate.interval.unzip().into()))
        .chain(both(|estimate| [estimate.p50, estimate.p95].map(Some)))
        .chain([Some(events.per_year)])
        .chain(sizes.map(|size| (events.per_year > 0.0).then_some(size)));
    figures.map(Cell::maybe).collect()
}

fn zones(adequacy: &Adequacy, sheet: &mut Sheet) -> io::Result<()> {
    let verdict =
        ["reliability_standard_hours", "standard_is_derived", "meets_standard", "verdict_is_clear"];
    sheet.header([&["zone"][..], &INDICES, &verdict].concat())?;
    adequacy.zones.iter().try_for_each(|zone| {
        let lole = &zone.reliability.lole_hours;
        let verdict = zone.standard.map_or([Cell::EMPTY; 4], |standard| {
            let (meets, is_clear) = (standard.is_met_by(lole.mean), zone.is_verdict_clear);
            [Number(standard.hours), Flag(standard.is_derived), Flag(meets), Flag(is_clear)]
        });
        sheet.row(
            pooled(adequacy),
            [&[Text(&zone.name)][..], &indices(&zone.reliability), &verdict].concat(),
        )
    })
}

fn system(adequacy: &Adequacy, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(INDICES)?;
    sheet.row(pooled(adequacy), indices(&adequacy.system))
}

fn by_weather_year(adequacy: &Adequacy, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["zone"].into_iter().chain(INDICES))?;
    for (y, year) in adequacy.weather_years.iter().enumerate() {
        let zones = adequacy.zones.iter().map(|zone| (&*zone.name, &zone.by_weather_year[y]));
        for (name, reliability) in zones.chain([("", &adequacy.system_by_weather_year[y])]) {
            sheet.row(Some(year), [Text(name)].into_iter().chain(indices(reliability)))?;
        }
    }
    Ok(())
}

fn risk(adequacy: &Adequacy, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["zone", "month", "hour", "lole_hours", "eens_mwh"])?;
    let zones = adequacy.zones.iter().map(|zone| (&*zone.name, &zone.reliability));
    for (name, reliability) in zones.chain([("", &adequacy.system)]) {
        for (month, hour) in (0..12).flat_map(|month| (0..24).map(move |hour| (month, hour))) {
            let figures = [
                (month + 1) as f64,
                hour as f64,
                reliability.hours_at_risk[month][hour],
                reliability.energy_at_risk_mwh[month][hour],
            ];
            sheet.row(pooled(adequacy), [Text(name)].into_iter().chain(figures.map(Number)))?;
        }
    }
    Ok(())
}

fn derating(adequacy: &Adequacy, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["zone", "technology", "capacity_mw", "derating", "derating_standard_error"])?;
    adequacy.derating.iter().try_for_each(|row| {
        let figures = [Some(row.capacity_mw), row.factor, row.standard_error].map(Cell::maybe);
        sheet.row(
            pooled(adequacy),
            [Text(&row.zone), Text(&row.technology)].into_iter().chain(figures),
        )
    })
}

fn targets(adequacy: &Adequacy, sheet: &mut Sheet) -> io::Result<()> {
    let capacity =
        ["zone", "reliability_standard_hours", "derated_mw", "firm_change_mw", "target_mw"];
    sheet.header([&capacity[..], &INDICES[..2]].concat())?;
    adequacy.targets.iter().flatten().try_for_each(|row| {
        let figures = [
            row.standard_hours,
            row.derated_mw,
            row.firm_change_mw,
            row.target_mw,
            row.lole_hours.mean,
        ];
        let error = Cell::maybe(row.lole_hours.standard_error);
        sheet.row(
            pooled(adequacy),
            [Text(&row.zone)].into_iter().chain(figures.map(Number)).chain([error]),
        )
    })
}
