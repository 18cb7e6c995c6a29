//! The convex-hull price at every target, and the targets at which it raises no loc.
//!
//! The price follows from the merit order alone, so both are exact. As the price rises, the plants'
//! loc changes at the rate of what they would offer at it, less what the plan holds. So loc first
//! falls, and then rises until it passes its level without a market.

use super::{Book, Terms};
use crate::settlement::LostOpportunity;
use crate::tolerance;

/// The targets over which the convex-hull price stays the same. Between two steps, sloped demand
/// takes it from one price to the next.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PriceStep {
    /// The price holds above this target, in de-rated MW.
    pub from_mw: f64,
    /// And up to this one, with it. That of the last step is infinite.
    pub to_mw: f64,
    /// Per de-rated MW.
    pub price: f64,
    /// The offer that sets the price, unless the demand curve or the cap does, or it is zero.
    pub price_set_by: Option<String>,
    /// The sum over the plants and candidates, when the plan's capacity is paid the price.
    pub lost: LostOpportunity,
}

/// The price that no target takes it beyond.
fn top_price(book: &Book, terms: &Terms) -> f64 {
    let dearest = book.supply.items.last().map_or(0.0, |item| item.price.max(0.0));
    terms.corners(1.0).first().map_or(terms.price_cap.unwrap_or(dearest), |(_, price)| *price)
}

/// The capacity on offer at `price` or less.
fn supply_mw(book: &Book, price: f64) -> f64 {
    let offers = book.supply.items.iter().take_while(|item| item.price <= price);
    offers.fold(book.firm_mw, |mw, item| mw + item.amount)
}

/// The greatest target at which the price is at most `price`, which is zero or more.
fn greatest_target_mw(book: &Book, terms: &Terms, price: f64) -> f64 {
    let share = terms.curve(1.0).least_wanted(price);
    if price >= top_price(book, terms) || share == 0.0 {
        f64::INFINITY
    } else {
        supply_mw(book, price) / share
    }
}

/// The steps of a book without links or groups, with what is `lost` at each price.
pub fn price_steps(
    book: &Book,
    terms: &Terms,
    lost: impl Fn(f64) -> LostOpportunity,
) -> Vec<PriceStep> {
    let (curve, top) = (terms.curve(1.0), top_price(book, terms));
    let step = |from_mw, to_mw, price, price_set_by| PriceStep {
        from_mw,
        to_mw,
        price,
        price_set_by,
        lost: lost(price),
    };
    let mut steps = vec![step(0.0, greatest_target_mw(book, terms, 0.0), 0.0, None)];
    let mut before_mw = supply_mw(book, 0.0);
    let offers = book.supply.items.iter().enumerate();
    for (place, item) in
        offers.filter(|(_, item)| item.price > 0.0 && (item.price < top || terms.is_fixed()))
    {
        let (price, after_mw) = (item.price.min(top), before_mw + item.amount);
        let from_mw = (before_mw / curve.wanted(price)).max(steps[steps.len() - 1].to_mw);
        steps.push(step(
            from_mw,
            after_mw / curve.least_wanted(price),
            price,
            Some(book.name(place).into()),
        ));
        before_mw = after_mw;
    }
    let from_mw = (before_mw / curve.wanted(top)).max(steps[steps.len() - 1].to_mw);
    match steps.last_mut().filter(|last| last.price == top) {
        Some(last) => last.to_mw = f64::INFINITY,
        None => steps.push(step(from_mw, f64::INFINITY, top, None)),
    }
    steps.retain(|step| step.from_mw.is_finite());
    steps
}

/// The greatest target at which the market does not raise loc, if the plan holds `planned_mw`.
pub fn safe_target_mw(book: &Book, terms: &Terms, planned_mw: f64) -> f64 {
    let (mut price, mut saved, mut on_offer_mw) = (0.0, 0.0, supply_mw(book, 0.0));
    let surplus_mw = |mw: f64| {
        Some(mw - planned_mw).filter(|mw| mw.abs() > terms.curve(planned_mw).slack).unwrap_or(0.0)
    };
    for item in book.supply.items.iter().filter(|item| item.price > 0.0) {
        let lost = surplus_mw(on_offer_mw) * (item.price - price);
        if lost > saved + tolerance::OFFER_TIE * saved {
            break;
        }
        (price, saved, on_offer_mw) =
            (item.price, (saved - lost).max(0.0), on_offer_mw + item.amount);
    }
    match surplus_mw(on_offer_mw) {
        ..=0.0 => f64::INFINITY,
        surplus_mw => greatest_target_mw(
            book,
            terms,
            (price + saved / surplus_mw) * (1.0 + tolerance::ROUNDING),
        ),
    }
}
