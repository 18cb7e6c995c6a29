//! The labels of periods: numbers, timestamps or plain text.

use std::path::PathBuf;

use chrono::{Datelike, NaiveDateTime};

use super::fault::{Fault, quoted};

/// What a label stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Number(f64),
    /// In UTC, where the label has an offset or the study a time zone.
    Time(NaiveDateTime),
    Text,
}

/// The label of one row.
#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    pub line: usize,
    pub meaning: Meaning,
}

impl Label {
    /// A key that two spellings of one label share, as `1` and `1.0` do.
    pub fn key(&self) -> String {
        match self.meaning {
            Meaning::Number(number) => number.to_string(),
            Meaning::Time(time) => time.to_string(),
            Meaning::Text => self.text.clone(),
        }
    }

    fn is_same_as(&self, other: &Self) -> bool {
        self.text == other.text || (self.meaning == other.meaning && self.meaning != Meaning::Text)
    }

    /// The label as a number, if it is one.
    pub fn number(&self) -> Option<f64> {
        match self.meaning {
            Meaning::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The label as a time, if it is one.
    pub fn time(&self) -> Option<NaiveDateTime> {
        match self.meaning {
            Meaning::Time(time) => Some(time),
            _ => None,
        }
    }

    /// The distance from an earlier label of the same kind, in hours for timestamps.
    fn distance_from(&self, earlier: &Self) -> Option<f64> {
        match (earlier.meaning, self.meaning) {
            (Meaning::Number(from), Meaning::Number(to)) => Some(to - from),
            (Meaning::Time(from), Meaning::Time(to)) => Some((to - from).as_seconds_f64() / 3600.0),
            _ => None,
        }
    }
}

/// Whether two tables must agree on the calendar year of their timestamps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Calendar {
    Same,
    /// One of them belongs to a weather year, which may carry its own.
    Own,
}

/// The first column of a table. It has at least one label.
#[derive(Clone, Debug)]
pub struct Labels {
    pub file: PathBuf,
    pub column: String,
    pub rows: Vec<Label>,
}

impl Labels {
    /// The length in hours of each period, if the labels are evenly spaced.
    pub fn even_step(&self) -> Result<f64, Fault> {
        const DECLARE: &str = "list the periods in periods.csv if they are meant to be so";
        if let Some(label) = self.rows.iter().find(|label| label.meaning == Meaning::Text) {
            let message = format!("{} is neither a number nor a timestamp", quoted(&label.text));
            let help = format!("write timestamps as 2025-01-31 22:00, or {DECLARE}");
            return Err(self.fault(label, message).help(help));
        }
        let mut step = None;
        for (earlier, label) in self.rows.iter().zip(&self.rows[1..]) {
            let problem = match label.distance_from(earlier) {
                None => "numbers and timestamps are mixed",
                Some(0.0) => "a period is repeated",
                Some(distance) if distance < 0.0 => "the periods are out of order",
                Some(distance) if is_step(distance, *step.get_or_insert(distance)) => continue,
                Some(_) => "the periods are not evenly spaced",
            };
            let (text, before) = (quoted(&label.text), quoted(&earlier.text));
            let fault = self.fault(label, format!("{problem}: {text} follows {before}"));
            let hours_off = label
                .distance_from(earlier)
                .filter(|_| label.time().is_some())
                .map(|distance| (distance - step.unwrap_or(1.0)).abs());
            return Err(fault.help(match hours_off {
                Some(1.0) => format!(
                    "if the clocks change here, set time_zone in the study file, as in \
                     \"Europe/Berlin\"; or {DECLARE}"
                ),
                _ => format!("mend the labels, or {DECLARE}"),
            }));
        }
        Ok(step.filter(|_| self.rows[0].time().is_some()).unwrap_or(1.0))
    }

    /// A doubt about numbers that do not count in ones, as dates written as numbers do not.
    pub fn doubtful_step(&self) -> Option<Fault> {
        let [first, second] = self.rows.first_chunk()?;
        // A spreadsheet's days from 1982 to 2091, and dates without separators.
        let is_a_date = |number: f64| {
            (30_000.0..70_000.0).contains(&number) || (19_000_101.0..21_001_232.0).contains(&number)
        };
        if first.number().is_some_and(is_a_date) && second.distance_from(first) == Some(1.0) {
            let fault = self.fault(
                first,
                "these labels look like days, but each period is taken as one hour".into(),
            );
            return Some(
                fault.help("write dates as 2025-01-31, or give their hours in periods.csv"),
            );
        }
        let step =
            second.distance_from(first).filter(|&step| step != 1.0 && first.time().is_none())?;
        let message =
            format!("the labels are {} apart, but each period is taken as one hour", step as f32);
        Some(self.fault(second, message).help("for other lengths, use timestamps or periods.csv"))
    }

    /// Checks that these are the labels of `reference`, in its order.
    pub fn check_against(&self, reference: &Self, calendar: Calendar) -> Result<(), Fault> {
        let (file, other) = (self.file.display(), reference.file.display());
        let (count, expected) = (self.rows.len(), reference.rows.len());
        if count != expected {
            let message = format!(
                "the number of periods differs: {file} has {count}, but {other} has {expected}"
            );
            let fault = self.fault(&self.rows[expected.min(count - 1)], message);
            return Err(fault.help("every series needs one row for each period"));
        }
        let pairs = || self.rows.iter().zip(&reference.rows);
        let differing = if calendar == Calendar::Own && self.rows[0].time().is_some() {
            self.first_difference_but_for_the_year(reference)
        } else {
            pairs().position(|(label, wanted)| !label.is_same_as(wanted))
        };
        let Some((label, wanted)) = differing.and_then(|index| pairs().nth(index)) else {
            return Ok(());
        };
        let (text, line, wanted) = (quoted(&label.text), wanted.line, quoted(&wanted.text));
        let message = format!("this period is {text}, but {other}:{line} has {wanted}");
        Err(self.fault(label, message).help("every series needs the same periods, in one order"))
    }

    /// A leap year lines up with another either by date or by the time since New Year. The whole
    /// table has to do it one way.
    fn first_difference_but_for_the_year(&self, reference: &Self) -> Option<usize> {
        let by_date = |time: NaiveDateTime, first: NaiveDateTime| {
            (time.year() - first.year(), time.month(), time.day(), time.time())
        };
        let since_new_year = |time: NaiveDateTime, first: NaiveDateTime| {
            ((time.date() - first.date()).num_days() + i64::from(first.ordinal()), time.time())
        };
        let since_start = |time: NaiveDateTime, first: NaiveDateTime| {
            (time - first, first.month(), first.day(), first.time())
        };
        let differences = [
            self.first_difference(reference, by_date)?,
            self.first_difference(reference, since_new_year)?,
            self.first_difference(reference, since_start)?,
        ];
        differences.into_iter().max()
    }

    fn first_difference<K: PartialEq>(
        &self,
        reference: &Self,
        key: impl Fn(NaiveDateTime, NaiveDateTime) -> K,
    ) -> Option<usize> {
        let key_at =
            |labels: &Self, t: usize| Some(key(labels.rows[t].time()?, labels.rows[0].time()?));
        (0..self.rows.len())
            .find(|&t| key_at(self, t).is_none() || key_at(self, t) != key_at(reference, t))
    }

    pub fn fault(&self, label: &Label, message: String) -> Fault {
        Fault::new(&self.file, message).on_line(label.line).in_column(&self.column)
    }
}

/// Decimal labels such as 0.1, 0.2 and 0.3 are evenly spaced only up to rounding.
fn is_step(distance: f64, step: f64) -> bool {
    (distance - step).abs() <= 1e-6 * step
}
