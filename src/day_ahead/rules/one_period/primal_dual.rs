//! Primal-dual prices (Ruiz, Conejo and Gabriel, 2012):
//!
//! ```text
//! minimise over the price   C(price) - D(price)
//! ```
//!
//! `C` is the least cost of an allocation in which no seller makes a loss, and falls as the price
//! rises. `D` is the value of the relaxation's dual, and falls beyond the convex-hull price. So
//! between two prices above that, nothing is below `C` of the higher less `D` of the lower.

use crate::day_ahead::Exchange;
use crate::day_ahead::allocation::Allocation;
use crate::day_ahead::programme::Programme;
use crate::day_ahead::rules::{Priced, Pricer, Unpriced, convex_hull};
use crate::day_ahead::unit::Form;
use crate::solver::polytope::dot;
use crate::solver::{SolveError, Watch};

/// Relative to the cost: how close to the least the search comes.
const CLOSE: f64 = 1e-6;
const MOST_PROGRAMMES: usize = 150;

/// An allocation without losses, and the least price, above that of the hull, that it needs.
#[derive(Clone)]
struct Found {
    allocation: Allocation,
    price: f64,
    gap: f64,
}

pub fn price(pricer: &Pricer) -> Result<Priced, Unpriced> {
    let (exchange, least) = (pricer.exchange, &pricer.cleared.allocation);
    let lowest = convex_hull::prices(pricer)?.prices[0];
    let try_at = |price| at(exchange, lowest, price, pricer.watch);
    // Beyond the price that the least cost needs, both terms only grow.
    let highest = Some(needed(least).max(lowest)).filter(|price| price.is_finite());
    let highest = highest.unwrap_or(1e3 * (1.0 + lowest.abs())).min(exchange.limits[0].1);
    let Some(mut best) = try_at(highest)? else {
        return Err(Unpriced::Because(
            "some seller makes a loss at every price that is allowed".into(),
        ));
    };
    // Ranges of prices that are still to be searched, each with a bound on its gap and its least cost.
    let range = |low: f64, high: f64, cost: f64| {
        Ok::<_, SolveError>((cost - dual(exchange, low)?, low, high, cost))
    };
    let mut open = vec![range(lowest, best.price, best.allocation.cost)?];
    for _ in 0..MOST_PROGRAMMES {
        open.retain(|(bound, ..)| *bound < best.gap - CLOSE * least.gross_cost());
        open.sort_by(|a, b| b.0.total_cmp(&a.0));
        let Some((_, low, high, cost)) = open.pop() else { break };
        let middle = (low + high) / 2.0;
        open.push(range(middle, high, cost)?);
        if let Some(found) = try_at(middle)? {
            open.push(range(low, found.price.max(low), found.allocation.cost)?);
            best = if found.gap < best.gap { found } else { best };
        }
    }
    let bound =
        open.iter().fold(best.gap - CLOSE * least.gross_cost(), |least, own| least.min(own.0));
    Ok(Priced { bound: Some(bound), ..pricer.linear(&[best.price], Some(best.allocation), 0.0)? })
}

/// The least price at which nobody in `allocation` makes a loss.
fn needed(allocation: &Allocation) -> f64 {
    let average = allocation.held.iter().map(|own| own.cost / dot(&own.supply, &[1.0]).abs());
    average.fold(f64::NEG_INFINITY, f64::max)
}

fn dual(exchange: &Exchange, price: f64) -> Result<f64, SolveError> {
    let profits = exchange
        .participants
        .iter()
        .map(|own| Ok(own.best(&[price], &own.open())?.profit(&[price])));
    Ok(price * exchange.demand[0] - profits.sum::<Result<f64, SolveError>>()?)
}

/// The allocation of least cost without a loss at `price`, if there is one.
fn at(
    exchange: &Exchange,
    lowest: f64,
    price: f64,
    watch: &Watch,
) -> Result<Option<Found>, SolveError> {
    let open = without_losses(Programme::open(exchange, Form::Whole), price);
    let allocation = super::solved(exchange, &open, watch).and_then(|model| {
        let fixed = Programme::new(exchange, &open.commitments(&model.columns()), Form::Whole);
        without_losses(fixed, price).dispatch(watch)
    });
    let allocation = match allocation {
        Err(SolveError::Infeasible) => return Ok(None),
        other => other?,
    };
    let price = needed(&allocation).min(price).max(lowest);
    Ok(Some(Found { gap: allocation.cost - dual(exchange, price)?, allocation, price }))
}

fn without_losses(mut programme: Programme, price: f64) -> Programme {
    for (part, first) in &programme.parts {
        let profits = part.columns.iter().map(|own| dot(&own.supply, &[price]) - own.cost);
        programme.whole.scaled_row((0.0, f64::INFINITY), (*first..).zip(profits).collect());
    }
    programme
}
