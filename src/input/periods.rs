//! The time axis, from `periods.csv` or else from the labels of the series.

use std::collections::HashMap;

use super::conventions::Conventions;
use super::fault::{Faults, quoted};
use super::labels::{Calendar, Label, Labels, Meaning};
use super::series::YearSeries;
use super::sheet::Sheet;
use super::{calendar, label_reader};
use crate::system::Periods;

/// The periods that `periods.csv` declares.
pub struct Declared {
    labels: Labels,
    periods: Periods,
}

/// Reads `periods.csv`.
pub fn read(sheet: &Sheet, conventions: &Conventions, faults: &mut Faults) -> Option<Declared> {
    let table = &sheet.table;
    if table.is_whole() && table.rows.is_empty() {
        faults.error(table.fault(&table.header, 0, "this table has no periods"));
    }
    let rows = sheet.read(faults, |mut row| {
        let (label, hours, weight) =
            (row.text("period"), row.number("hours"), row.number("weight"));
        Some(((row.line(), label?), (hours?, weight?)))
    });
    let (texts, (hours, weight)): (Vec<_>, _) = rows.into_iter().unzip();
    let labels = faults.keep(label_reader::read(table, "period", &texts, conventions, true))?;
    let mut first_lines = HashMap::new();
    for label in &labels.rows {
        let first = *first_lines.entry(label.key()).or_insert(label.line);
        if first != label.line {
            let clocks = label
                .time()
                .map_or("", |_| "; if the clocks go back here, set time_zone in the study file");
            let fault = labels.fault(label, format!("duplicate period {}", quoted(&label.text)));
            faults.error(fault.help(format!("it is first on line {first}{clocks}")));
        }
    }
    if !table.is_whole() || texts.is_empty() || first_lines.len() < table.rows.len() {
        return None;
    }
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
        (None, None) => {
            uniform(&[Label { text: "1".into(), line: 1, meaning: Meaning::Number(1.0) }], 1.0)
        }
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
        horizons: Vec::new(),
    }
}
