//! Minimal make-whole prices: those of the least total loss (Madani and Papavasiliou, 2022).

use super::convexified::{Allocated, Choices, Least};
use crate::solver::{Polytope, Position, SolveError, Tie, Watch};

/// A loss is what a participant would gain by doing nothing instead.
pub fn choices(held: &Position) -> Choices<'static> {
    Choices::Linear(Polytope::between(&[Position::default(), held.clone()]))
}

/// Many prices have the least total loss, so `tie` matters much.
pub fn prices(allocated: Allocated, tie: Tie, watch: &Watch) -> Result<Least, SolveError> {
    allocated.least(allocated.held.iter().map(|held| (1.0, choices(held))), (&[], tie), watch)
}
