//! A quantity that may change from period to period.

use std::sync::Arc;

/// One number, or one for each period.
#[derive(Clone, Debug, PartialEq)]
pub enum Profile {
    Constant(f64),
    /// Shared, because many assets follow the same series.
    Series(Arc<[f64]>),
}

impl Profile {
    /// The value in period `t`.
    #[inline]
    pub fn at(&self, t: usize) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Series(values) => values[t],
        }
    }

    /// Multiplies every value by `factor`.
    pub fn scale(&mut self, factor: f64) {
        match self {
            Self::Constant(value) => *value *= factor,
            Self::Series(values) => *values = values.iter().map(|value| value * factor).collect(),
        }
    }

    /// The largest value in any period.
    pub fn max(&self) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Series(values) => values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        }
    }
}
