//! The time axis, from `periods.csv` or else from the labels of the series.

use std::collections::HashMap;

use super::calendar;
use super::fault::{Faults, quoted};
use super::labels::{Calendar, Label, Labels};
use super::series::YearSeries;
use super::sheet::Sheet;
use crate::system::Periods;

/// The periods that `periods.csv` declares.
pub struct Declared {
    labels: Labels,
    periods: Periods,
}

/// Reads `periods.csv`.
pub fn read(sheet: &Sheet, faults: &mut Faults) -> Option<Declared> {
    let table = &sheet.table;
    if table.is_whole() && table.rows.is_empty() {
        faults.error(table.fault(&table.header, 0, "this table has no periods"));
    }
    let mut first_lines = HashMap::new();
    let rows = sheet.read(faults, |mut row| {
        let label = row.text("period").map(|text| Label::new(text, row.line()));
        let (hours, weight) = (row.number("hours"), row.number("weight"));
        let label = label?;
        let first = *first_lines.entry(label.key()).or_insert(row.line());
        if first != row.line() {
            let message = format!("duplicate period {}", quoted(&label.text));
            return row.refuse("period", message, Some(format!("it is first on line {first}")));
        }
        Some((label, (hours?, weight?)))
    });
    if !table.is_whole() || rows.is_empty() || rows.len() < table.rows.len() {
        return None;
    }
    let (rows, (hours, weight)) = rows.into_iter().unzip();
    let labels = Labels { file: table.path.clone(), column: "period".into(), rows };
    let periods = labelled(&labels.rows, hours, weight);
    Some(Declared { labels, periods })
}

/// The periods of one weather year, if all its series agree on them.
pub fn of_year(
    declared: Option<&Declared>,
    series: &YearSeries,
    faults: &mut Faults,
) -> Option<Periods> {
    let shared = &series.shared.labels[..];
    let own = series.own.map_or(&[][..], |(_, folder)| &folder.labels);
    let common = declared.map(|declared| &declared.labels).or(shared.first());
    let mut agree = true;
    let mut check = |labels: &Labels, reference: &Labels, calendar| {
        let same = faults.keep(labels.check_against(reference, calendar)).is_some();
        agree &= same;
    };
    for labels in shared.iter().chain(own) {
        let is_own = own.iter().any(|other| other.file == labels.file);
        match common {
            Some(common) => {
                check(labels, common, if is_own { Calendar::Own } else { Calendar::Same })
            }
            None => check(labels, &own[0], Calendar::Same),
        }
    }
    let periods = match (declared, common.or(own.first())) {
        (Some(declared), _) => declared.periods.clone(),
        (None, Some(reference)) => {
            let hours = faults.keep(reference.even_step())?;
            reference.doubtful_step().into_iter().for_each(|fault| faults.warn(fault));
            uniform(&own.first().unwrap_or(reference).rows, hours)
        }
        (None, None) => uniform(&[Label::new("1", 1)], 1.0),
    };
    agree.then_some(periods)
}

fn uniform(labels: &[Label], hours: f64) -> Periods {
    labelled(labels, vec![hours; labels.len()], vec![1.0; labels.len()])
}

fn labelled(labels: &[Label], hours: Vec<f64>, weight: Vec<f64>) -> Periods {
    let starts = calendar::starts(labels, &hours);
    Periods {
        labels: labels.iter().map(|label| label.text.clone()).collect(),
        starts,
        hours,
        weight,
    }
}
