//! What the labels of one table stand for. Some can be told only from the others.

use chrono::{Datelike, NaiveDateTime, NaiveTime, TimeZone};

use super::conventions::Conventions;
use super::fault::{Fault, quoted};
use super::labels::{Label, Labels, Meaning};
use super::number::Reading;
use super::table::Table;
use super::timestamp::{self, Order, Timestamp};

/// The labels of `table`, from their lines and `texts`. Unless periods `may_jump`, dates are read in
/// the order that spaces them evenly.
pub fn read(
    table: &Table,
    column: &str,
    texts: &[(usize, &str)],
    conventions: &Conventions,
    may_jump: bool,
) -> Result<Labels, Fault> {
    let number = |text: &str| match Reading::of(text) {
        Reading::Plain(value) | Reading::Only(_, value) => Some(value),
        // Labels that count hours pass a thousand far more often than they have three decimals.
        Reading::Either(a, b) => table.reading(text).ok().or(Some(a.max(b))),
        Reading::NoNumber => None,
    };
    let rows = texts.iter().map(|&(line, text)| {
        let meaning =
            number(text).filter(|number| number.is_finite()).map_or(Meaning::Text, Meaning::Number);
        Label { text: text.into(), line, meaning }
    });
    let mut labels =
        Labels { file: table.path.clone(), column: column.into(), rows: rows.collect() };
    let times = in_their_order(&labels, conventions.date_order, may_jump)?;
    let (mut before, has_offsets) =
        (None, times.iter().flatten().any(|time| time.offset.is_some()));
    // Days count as 24 hours each, whatever the clocks do.
    let is_daily =
        times.len() > 1 && times.iter().flatten().all(|time| time.local.time() == NaiveTime::MIN);
    for (index, time) in
        times.into_iter().enumerate().filter_map(|(index, time)| Some((index, time?)))
    {
        let label = &labels.rows[index];
        let refuse = |what: String| labels.fault(label, format!("{} {what}", quoted(&label.text)));
        let utc = match (time.offset, conventions.time_zone) {
            _ if is_daily => time.local,
            (Some(offset), _) => time.local - offset,
            (None, None) if has_offsets => {
                return Err(refuse("has no offset, but other labels have".into())
                    .help("give it one, or set time_zone in the study file"));
            }
            (None, None) => time.local,
            (None, Some(zone)) => {
                // When the clocks go back, an hour comes twice.
                let moments =
                    zone.from_local_datetime(&time.local).map(|moment| moment.naive_utc());
                let first =
                    moments.earliest().filter(|first| before.is_none_or(|before| *first > before));
                first
                    .or(moments.latest())
                    .ok_or_else(|| refuse(format!("is a time that the clocks of {zone} skip")))?
            }
        };
        (labels.rows[index].meaning, before) = (Meaning::Time(utc), Some(utc));
    }
    Ok(labels)
}

/// The timestamps among `labels`, in the one order of day and month that fits them best.
fn in_their_order(
    labels: &Labels,
    given: Option<Order>,
    may_jump: bool,
) -> Result<Vec<Option<Timestamp>>, Fault> {
    let under = |order| -> Vec<_> {
        let time = |label: &Label| {
            (label.meaning == Meaning::Text).then(|| timestamp::parse(&label.text, order)).flatten()
        };
        labels.rows.iter().map(time).collect()
    };
    let [days, months] = [Order::DayFirst, Order::MonthFirst].map(under);
    // Months are not evenly spaced, so that cannot speak against them.
    let are_months = |times: &Vec<Option<Timestamp>>| {
        times
            .iter()
            .flatten()
            .all(|time| time.local.day() == 1 && time.local.time() == NaiveTime::MIN)
    };
    let may_jump = may_jump || are_months(&days) || are_months(&months);
    let fit = |times: &[Option<Timestamp>]| {
        let locals: Vec<NaiveDateTime> = times.iter().flatten().map(|time| time.local).collect();
        let steps = || locals.windows(2).map(|pair| pair[1] - pair[0]);
        let even = steps().zip(steps().skip(1)).filter(|(a, b)| a == b && !may_jump).count();
        // The hour that summer time repeats is no step back in the calendar.
        (locals.len(), steps().filter(|step| step.num_hours() >= -1).count(), even)
    };
    let (by_days, by_months) = (fit(&days), fit(&months));
    let order = match given.filter(|_| by_days.0 == by_months.0) {
        Some(order) => order,
        None if by_days < by_months => Order::MonthFirst,
        None => Order::DayFirst,
    };
    let mut pairs = labels.rows.iter().zip(days.iter().zip(&months));
    let is_mixed = days.iter().zip(&months).any(|(a, b)| a.is_some() != b.is_some());
    match pairs
        .find(|(_, (a, b))| a != b && !is_mixed)
        .filter(|_| given.is_none() && by_days == by_months)
    {
        None => Ok(if order == Order::DayFirst { days } else { months }),
        Some((label, _)) => {
            let message = format!(
                "{} may begin with its day or with its month, and no other label tells",
                quoted(&label.text)
            );
            let help = "set date_order = \"day-first\" or \"month-first\" in the study file, or \
                write dates as 2025-01-31";
            Err(labels.fault(label, message).help(help))
        }
    }
}
