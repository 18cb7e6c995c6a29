//! The price of capacity, by each rule. None is below zero or above the cap.

use super::{Book, Terms};
use crate::solver::SolveError;
use crate::solver::cover::Curve;
use crate::system::PriceRule;

/// A price, and the place in merit order of the offer that sets it.
pub type Price = (f64, Option<usize>);

/// The one price for all of `accepted_mw`, in merit order. Under pay as bid there is none.
pub fn uniform(
    book: &Book,
    terms: &Terms,
    curve: &Curve,
    accepted_mw: &[f64],
) -> Result<Option<Price>, SolveError> {
    let items = &book.supply.items;
    let of_offer = |place: Option<usize>| {
        let place = place.filter(|&place| items[place].price > 0.0);
        (place.map_or(0.0, |place| items[place].price), place)
    };
    let places = || 0..items.len();
    let first_rejected = places().find(|&place| {
        accepted_mw[place] < items[place].amount - curve.slack.min(items[place].amount / 2.0)
    });
    let (price, setter) = match terms.price_rule {
        PriceRule::PayAsBid => return Ok(None),
        _ if !curve.is_met_by(book.firm_mw + accepted_mw.iter().sum::<f64>() + curve.slack) => {
            terms.price_cap.map_or(of_offer(places().next_back()), |cap| (cap, None))
        }
        PriceRule::HighestAccepted => of_offer(places().rfind(|&place| accepted_mw[place] > 0.0)),
        PriceRule::LowestRejected if first_rejected.is_some() => of_offer(first_rejected),
        PriceRule::ConvexHull | PriceRule::LowestRejected => {
            book.supply.hull_price(book.firm_mw, curve)?
        }
    };
    // The top of a sloped curve is a cap too.
    let cap = if curve.is_fixed() { terms.price_cap } else { Some(curve.corners()[0].1) };
    Ok(Some(cap.filter(|cap| price > *cap).map_or((price, setter), |cap| (cap, None))))
}

/// What an offer that asks `own_price` is paid per MW.
pub fn paid(uniform: Option<f64>, own_price: f64) -> f64 {
    uniform.unwrap_or(own_price.max(0.0))
}
