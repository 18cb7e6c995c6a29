//! The join of marginal and minimal make-whole prices (Ahunbay, Bichler and Knörr, 2023): the least
//! sum over participants of the greater of the local lost opportunity and the loss.

use super::convexified::{Allocated, Choices, Least};
use crate::solver::{Position, SolveError, Tie, Watch};

/// Of each participant's `local` choices, those with its lumps or commitments as they are. Ties go
/// to the prices that differ least from the `marginal` ones.
pub fn prices<'a>(
    allocated: Allocated,
    local: impl IntoIterator<Item = Choices<'a>>,
    marginal: &[f64],
    watch: &Watch,
) -> Result<Least, SolveError> {
    let shares = local.into_iter().map(|choices| (1.0, or_nothing(choices)));
    allocated.least(shares, (marginal, Tie::Near(marginal)), watch)
}

fn or_nothing(choices: Choices) -> Choices {
    match choices {
        Choices::Linear(polytope) => Choices::Linear(polytope.or_nothing()),
        Choices::Searched(known, respond) => {
            let respond = move |prices: &[f64]| {
                Some(respond(prices)).filter(|best| best.profit(prices) > 0.0).unwrap_or_default()
            };
            Choices::Searched([known, vec![Position::default()]].concat(), Box::new(respond))
        }
    }
}
