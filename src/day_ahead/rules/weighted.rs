//! The least weighted sum of the three measures (Ahunbay, Bichler and Knörr, 2023). These are the
//! prices of a market in which each participant is a blend of its three sets of choices.

use super::Pricer;
use crate::pricing::convexified::Least;
use crate::pricing::make_whole;
use crate::solver::{SolveError, Tie};

/// The `weights` add up to 1. Ties go to the prices that differ least from the marginal ones.
pub fn prices(pricer: &Pricer, [loc, local, loss]: [f64; 3]) -> Result<Least, SolveError> {
    let (allocation, marginal) = (&pricer.cleared.allocation, &pricer.ip()?.prices);
    let sets = pricer.global().zip(pricer.local()).zip(&allocation.held);
    let shares = sets.flat_map(|((all, nearby), held)| {
        // Without switches, all choices are local ones.
        let (loc, local) = if held.switches.is_empty() { (loc + local, 0.0) } else { (loc, local) };
        [(loc, all), (local, nearby), (loss, make_whole::choices(held))]
    });
    let start = if loc > local { pricer.near_the_hull()? } else { marginal };
    allocation.within(pricer.exchange).least(shares, (start, Tie::Near(marginal)), pricer.watch)
}

/// All weights that add up to 1 in so many `steps`.
pub fn grid(steps: usize) -> Vec<[f64; 3]> {
    let pairs = (0..=steps).rev().flat_map(|a| (0..=steps - a).rev().map(move |b| (a, b)));
    pairs.map(|(a, b)| [a, b, steps - a - b].map(|part| part as f64 / steps as f64)).collect()
}
