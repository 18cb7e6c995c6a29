//! The time axis.

/// The periods of a year, in chronological order. There is at least one.
#[derive(Clone, Debug)]
pub struct Periods {
    /// The labels, as the user wrote them.
    pub labels: Vec<String>,
    /// How long each period lasts.
    pub hours: Vec<f64>,
    /// How often each period occurs in a year.
    pub weight: Vec<f64>,
}

impl Periods {
    /// Periods of equal length that occur once.
    pub fn uniform(labels: Vec<String>, hours: f64) -> Self {
        let count = labels.len();
        Self { labels, hours: vec![hours; count], weight: vec![1.0; count] }
    }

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
