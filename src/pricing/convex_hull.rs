//! Convex-hull prices: the uniform prices of least total lost opportunity cost.

use super::lowest;
use crate::dispatch::{Dispatch, Formulation, Prices};
use crate::solver::Solution;

/// The duals of the balances in `relaxed`, in which capacity is itself a choice, so that every
/// fleet that it leaves between its limits breaks even. They are not capped.
pub fn prices(formulation: &Formulation, relaxed: &Solution, dispatch: &Dispatch) -> Prices {
    lowest::prices(formulation, relaxed, dispatch, |_| true)
}
