//! The time axis.

use chrono::NaiveDateTime;

/// The periods of a year, in chronological order. There is at least one.
#[derive(Clone, Debug)]
pub struct Periods {
    /// The labels, as the user wrote them.
    pub labels: Vec<String>,
    /// When each period begins. Without timestamps, the calendar year means nothing.
    pub starts: Vec<NaiveDateTime>,
    /// How long each period lasts.
    pub hours: Vec<f64>,
    /// How often each period occurs in a year.
    pub weight: Vec<f64>,
}

impl Periods {
    /// The number of periods.
    pub fn count(&self) -> usize {
        self.labels.len()
    }

    /// The yearly total of a rate: its sum over periods with hours x weight.
    pub fn yearly(&self, rate: impl Fn(usize) -> f64) -> f64 {
        (0..self.count()).map(|t| self.hours[t] * self.weight[t] * rate(t)).sum()
    }

    /// The hours of a year that the periods stand for.
    pub fn yearly_hours(&self) -> f64 {
        self.yearly(|_| 1.0)
    }
}
