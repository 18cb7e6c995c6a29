//! The convex-hull price of capacity.

use super::offers::{Book, slack_mw};

/// The lowest dual of the target when offers are divisible, and never below zero.
///
/// A target that the offers cannot meet is priced at the cap or, without one, at the dearest offer.
pub fn convex_hull_price(book: &Book, target_mw: f64) -> f64 {
    let mut lacking_mw = target_mw - slack_mw(target_mw) - book.firm_mw;
    let mut price = 0.0;
    for offer in &book.offers {
        if lacking_mw > 0.0 {
            lacking_mw -= offer.item.amount;
            price = offer.item.price.max(0.0);
        }
    }
    match book.price_cap {
        Some(cap) if lacking_mw > 0.0 || price > cap => cap,
        _ => price,
    }
}
