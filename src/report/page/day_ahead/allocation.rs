//! Who does what in the allocation of least cost.

use super::{Market, prices};
use crate::Error;
use crate::report::chart::palette::{ACCEPTED, CONVEX_HULL, MARGINAL};
use crate::report::chart::{Axis, Mark, Picture, Shape};
use crate::report::document::{Document, Entry, Table};
use crate::report::numbers::quantity;
use crate::report::words::shortened;
use crate::stored::day_ahead::ScheduleRow;

/// The largest table of schedules, in participants and in periods.
const MOST: (usize, usize) = (40, 12);

pub fn chapter(market: &Market, f: &mut Document) -> Result<(), Error> {
    let mut rows: Vec<ScheduleRow> = market.part.rows("schedule.csv")?;
    rows.retain(|row| row.rule.is_empty());
    let periods = market.summary.market.periods.max(1);
    let everyone: Vec<&[ScheduleRow]> = rows.chunks_exact(periods).collect();
    let Some(first) = everyone.first() else { return Ok(()) };
    let section = f.section("The allocation of least cost");
    if periods > 1 {
        section.picture(picture(&everyone)?);
    }
    if everyone.len() > MOST.0 || periods > MOST.1 {
        section.text("schedule.csv has what each participant does in each period.");
        return Ok(());
    }
    let titles: Vec<String> = first.iter().map(|row| shortened(&row.period, 16)).collect();
    let titles =
        titles.iter().map(|title| (if periods > 1 { title.as_str() } else { "Sold" }, "MW"));
    let mut table = Table::new(
        &[("Participant", ""), ("Kind", "")].into_iter().chain(titles).collect::<Vec<_>>(),
    )
    .with_names(2);
    for own in &everyone {
        let cells = own
            .iter()
            .map(|row| if row.on == Some(false) { Entry::from("off") } else { quantity(row.mw) });
        table.row(&own[0].participant, [own[0].kind.as_str().into()].into_iter().chain(cells));
    }
    section.text("What is bought is negative.").table(table);
    Ok(())
}

fn picture(everyone: &[&[ScheduleRow]]) -> Result<Picture, Error> {
    let has_units = everyone.iter().any(|own| own[0].kind == "unit");
    let mut picture = Picture::new(
        "What is sold, and how many units are on, by period",
        1 + usize::from(has_units),
    );
    let (x, periods) =
        (prices::periods(everyone[0].iter().map(|row| row.period.as_str())), everyone[0].len());
    let sum = |kind: &str, t: usize, figure: fn(&ScheduleRow) -> f64| {
        everyone.iter().filter(|own| own[0].kind == kind).map(|own| figure(&own[t])).sum::<f64>()
    };
    let bar = |t: usize, from, to, colour| {
        Mark::Tile((t as f64 - 0.45, from), (t as f64 + 0.45, to), colour, String::new())
    };
    let (mut marks, mut tops) = (Vec::new(), vec![0.0; periods]);
    for (kind, label, colour) in [
        ("unit", "Units", MARGINAL),
        ("offer", "Offers", ACCEPTED),
        ("block", "Blocks", CONVEX_HULL),
    ] {
        let sold: Vec<f64> = (0..periods).map(|t| sum(kind, t, |row| row.mw.max(0.0))).collect();
        if sold.iter().any(|mw| *mw > 0.0) {
            picture.key(Shape::Box, colour, label);
            for (t, (top, mw)) in tops.iter_mut().zip(sold).enumerate() {
                marks.push(bar(t, *top, *top + mw, colour));
                *top += mw;
            }
        }
    }
    let axis = |unit, tops: &[f64], picture: &Picture| {
        Axis::over("", unit, (0.0, tops.iter().fold(1.0, |a: f64, b| a.max(*b))), picture.ticks().1)
    };
    picture.plot("Sold", x.clone(), axis("MW", &tops, &picture), marks)?;
    if has_units {
        let counts: Vec<f64> =
            (0..periods).map(|t| sum("unit", t, |row| f64::from(row.on == Some(true)))).collect();
        let marks =
            counts.iter().enumerate().map(|(t, count)| bar(t, 0.0, *count, MARGINAL)).collect();
        picture.plot("Units that are on", x, axis("units", &counts, &picture), marks)?;
    }
    Ok(picture)
}
