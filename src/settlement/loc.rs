//! Lost opportunity cost and its parts.

use std::iter::Sum;

/// What following the plan costs a participant, or several, in money a year or, in a day-ahead
/// market, over its periods.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LostOpportunity {
    /// The best profit within reach, less the profit under the plan.
    pub loc: f64,
    /// The part of `loc` that is a loss under the plan.
    pub revenue_shortfall: f64,
    /// The rest of `loc`: profit that the plan withholds.
    pub foregone_opportunity: f64,
    /// The loss that even the best response makes. It is not part of `loc`.
    pub unavoidable_loss: f64,
}

impl LostOpportunity {
    /// The whole loss under the plan, which a make-whole payment covers.
    pub fn loss(&self) -> f64 {
        self.revenue_shortfall + self.unavoidable_loss
    }

    /// Splits `loc`, given the `profit` under the plan.
    pub(crate) fn new(profit: f64, loc: f64) -> Self {
        let loss = (-profit).max(0.0);
        let revenue_shortfall = loss.min(loc);
        Self {
            loc,
            revenue_shortfall,
            foregone_opportunity: loc - revenue_shortfall,
            unavoidable_loss: loss - revenue_shortfall,
        }
    }
}

impl Sum for LostOpportunity {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            loc: sum.loc + part.loc,
            revenue_shortfall: sum.revenue_shortfall + part.revenue_shortfall,
            foregone_opportunity: sum.foregone_opportunity + part.foregone_opportunity,
            unavoidable_loss: sum.unavoidable_loss + part.unavoidable_loss,
        })
    }
}
