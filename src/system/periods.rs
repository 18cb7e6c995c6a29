//! The time axis.

use std::ops::Range;

use chrono::NaiveDateTime;

/// The periods of a year, in chronological order. There is at least one.
#[derive(Clone, Debug, Default)]
pub struct Periods {
    /// The labels, as the user wrote them.
    pub labels: Vec<String>,
    /// When each period begins. Without timestamps, the calendar year means nothing.
    pub starts: Vec<NaiveDateTime>,
    /// How long each period lasts.
    pub hours: Vec<f64>,
    /// How often each period occurs in a year.
    pub weight: Vec<f64>,
    /// The weather years of a [joined](super::System::joined) system; none in any other.
    pub horizons: Vec<Horizon>,
}

/// One weather year among the periods of a joined system.
#[derive(Clone, Debug)]
pub struct Horizon {
    pub weather_year: Option<String>,
    /// What the weights of its periods have been multiplied by.
    pub probability: f64,
    pub span: Range<usize>,
}

impl Periods {
    /// The number of periods.
    pub fn count(&self) -> usize {
        self.labels.len()
    }

    /// The runs of periods that follow each other in time. A store begins anew in each.
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        let whole = self.horizons.is_empty().then(|| 0..self.count());
        self.horizons.iter().map(|horizon| horizon.span.clone()).chain(whole)
    }

    /// The weather year of a joined system that period `t` is in.
    pub fn horizon_of(&self, t: usize) -> Option<&Horizon> {
        self.horizons.iter().find(|horizon| horizon.span.contains(&t))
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
