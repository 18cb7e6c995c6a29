//! A lower bound on a cost that is linear in the investments.

use crate::solver::Bounds;

#[derive(Clone, Debug)]
pub struct Cut {
    pub constant: f64,
    /// By investment.
    pub slopes: Vec<f64>,
}

impl Cut {
    pub fn zero(investments: usize) -> Self {
        Self { constant: 0.0, slopes: vec![0.0; investments] }
    }

    pub fn at(&self, investments: &[f64]) -> f64 {
        self.constant
            + self.slopes.iter().zip(investments).map(|(slope, units)| slope * units).sum::<f64>()
    }

    /// Adds `factor x other`.
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.constant += factor * other.constant;
        self.slopes
            .iter_mut()
            .zip(&other.slopes)
            .for_each(|(slope, other)| *slope += factor * other);
    }

    /// The investments within `bounds` at which the cut is least.
    pub fn lowest_point(&self, bounds: &[Bounds]) -> Vec<f64> {
        let each = self.slopes.iter().zip(bounds);
        each.map(|(&slope, bounds)| if slope < 0.0 { bounds.most } else { bounds.least }).collect()
    }
}
