//! Marginal prices: the lowest duals of the balances with the lumps fixed.

use super::lowest;
use crate::dispatch::{Dispatch, Formulation, Prices};
use crate::solver::Solution;
use crate::system::Capacity;

/// The uncapped marginal prices of a plan. Divisible capacity stays a choice, and so breaks even.
pub fn prices(formulation: &Formulation, solution: &Solution, dispatch: &Dispatch) -> Prices {
    lowest::prices(formulation, solution, dispatch, Capacity::is_divisible)
}

/// The uncapped marginal prices of a fleet that is given, and so need not break even.
pub fn prices_of_fleet(
    formulation: &Formulation,
    solution: &Solution,
    dispatch: &Dispatch,
) -> Prices {
    lowest::prices(formulation, solution, dispatch, |_| false)
}

/// The prices, cut at `cap`.
pub fn capped(prices: &Prices, cap: f64) -> Prices {
    let cap = crate::tolerance::rounded(cap);
    Prices(prices.0.iter().map(|zone| zone.iter().map(|price| price.min(cap)).collect()).collect())
}
