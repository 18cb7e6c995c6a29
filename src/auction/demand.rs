//! The buyer's side of an auction.

use crate::solver::cover::Curve;
use crate::system::{Demand, PriceRule};

/// The sloped curve: shares of the target, and multiples of the cost of entry.
const SLOPED: [(f64, f64); 3] = [(0.95, 2.0), (1.0, 1.0), (1.15, 0.0)];

/// The rules of an auction, for any target.
#[derive(Clone, Debug)]
pub struct Terms {
    pub price_rule: PriceRule,
    pub price_cap: Option<f64>,
    /// Shares of the target with their prices; `None` if demand is fixed.
    points: Option<Vec<(f64, f64)>>,
}

impl Terms {
    /// The terms, unless demand is sloped and there is no cost of entry.
    pub fn new(
        demand: &Demand,
        cost_of_entry: Option<f64>,
        price_rule: PriceRule,
        price_cap: Option<f64>,
    ) -> Option<Self> {
        let points = match demand {
            Demand::Fixed => None,
            Demand::Sloped => Some(
                cost_of_entry
                    .map(|cost| SLOPED.map(|(share, times)| (share, times * cost)))?
                    .into(),
            ),
            Demand::Points(points) => Some(points.clone()),
        };
        Some(Self { price_rule, price_cap, points })
    }

    /// The demand curve at `target_mw`.
    pub fn curve(&self, target_mw: f64) -> Curve {
        let Some(points) = &self.points else { return Curve::fixed(target_mw) };
        let points = points.iter().map(|&(share, price)| (share * target_mw, price));
        Curve::through(points, self.price_cap.unwrap_or(f64::INFINITY))
    }

    /// Whether the whole target is bought, at any price up to the cap.
    pub fn is_fixed(&self) -> bool {
        self.points.is_none()
    }

    /// The corners of the demand curve at `target_mw`, as MW and prices; none if it is fixed.
    pub fn corners(&self, target_mw: f64) -> Vec<(f64, f64)> {
        if self.is_fixed() { Vec::new() } else { self.curve(target_mw).corners().into() }
    }
}
