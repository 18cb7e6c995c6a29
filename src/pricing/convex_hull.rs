//! Convex-hull prices: the uniform prices of least total lost opportunity cost.

use crate::dispatch::{Formulation, Prices};
use crate::solver::Solution;

/// The duals of the balances in `relaxed`, in which capacity is itself a choice, so that every
/// fleet that it leaves between its limits breaks even. They are not capped.
pub fn prices(formulation: &Formulation, relaxed: &Solution) -> Prices {
    formulation.prices(&relaxed.duals)
}
