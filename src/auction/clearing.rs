//! One auction at one target: the set of whole offers of greatest welfare, its price, and what each
//! offer makes of that.

use std::time::Instant;

use super::{Book, Terms, price};
use crate::solver::SolveError;
use crate::solver::cover::{Curve, slack};
use crate::tolerance;

/// What an auction buys, and at what price. Capacity is in de-rated MW, and money is for a year.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clearing {
    /// The capacity to be bought.
    pub target_mw: f64,
    /// The capacity that clears, with any that counts at no cost.
    pub cleared_mw: f64,
    /// What clears short of the target: because the offers run out, or sloped demand finds them dear.
    pub shortfall_mw: f64,
    /// What clears beyond the target.
    pub excess_mw: f64,
    /// Per MW. Under pay as bid, the mean over all that clears.
    pub price: f64,
    /// The offer that sets the price, unless the demand curve or the cap does, or it is zero.
    pub price_set_by: Option<String>,
    /// The price times the cleared capacity.
    pub consumer_cost: f64,
    /// The capacity that is accepted although it would rather not be, at this price.
    pub accepted_at_a_loss_mw: f64,
    /// The capacity that is rejected although it would gain at this price.
    pub rejected_at_a_profit_mw: f64,
    /// Whether no better set of offers exists. If not, the search for one met a limit. The
    /// convex-hull price is exact either way.
    pub proven: bool,
}

/// One offer, and what became of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Offer {
    /// Its name, which in a study is its fleet's.
    pub name: String,
    /// What it asks per MW; negative if energy alone pays for it.
    pub price: f64,
    /// Its size. A fleet offers the de-rated capacity that it can build, or keep rather than retire.
    pub offered_mw: f64,
    /// How much of that clears.
    pub accepted_mw: f64,
    /// What it is paid for that.
    pub payment: f64,
    /// What it would gain at the auction's price by its own best choice. Offers that are linked or
    /// exclusive choose together, and share the gain in proportion to their own.
    pub loc: f64,
    /// Whether it has a loc because it is accepted below its own price.
    pub is_accepted_at_a_loss: bool,
    /// Whether it has a loc because it is rejected above its own price.
    pub is_rejected_at_a_profit: bool,
}

/// An auction that has been held.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub clearing: Clearing,
    /// In the order of the book.
    pub offers: Vec<Offer>,
    /// `None` under pay as bid.
    pub uniform_price: Option<f64>,
    /// Whether the set that was favoured is the one that clears.
    pub is_favoured: bool,
}

impl Book {
    /// Holds the auction, searching until `deadline`. If `favoured_mw` of each offer is among the best
    /// sets, it is the one that clears.
    pub fn hold(
        &self,
        target_mw: f64,
        terms: &Terms,
        favoured_mw: Option<&[f64]>,
        deadline: Option<Instant>,
    ) -> Result<Outcome, SolveError> {
        let curve = terms.curve(target_mw);
        let all_mw = self.firm_mw + self.supply.reach(curve.least - self.firm_mw)?;
        let within_reach =
            if curve.is_met_by(all_mw) { curve.clone() } else { Curve::fixed(all_mw) };
        let best = self.supply.best_for(self.firm_mw, &within_reach, deadline)?;
        let favoured = favoured_mw.and_then(|mw| self.if_as_good(mw, &best.amounts, &within_reach));
        let is_favoured = favoured.is_some();
        let accepted_mw = favoured.unwrap_or(best.amounts);
        let cleared_mw = self.firm_mw + accepted_mw.iter().sum::<f64>();
        if !self.supply.allows(&accepted_mw)
            || !within_reach.is_met_by(cleared_mw + within_reach.slack)
        {
            return Err(SolveError::Failed(
                "an auction cleared a set of offers that it may not".into(),
            ));
        }

        let price = price::uniform(self, terms, &curve, &accepted_mw)?;
        let uniform_price = price.map(|(price, _)| price);
        let offers = self.settle(&accepted_mw, uniform_price)?;
        // In merit order, so that not even rounding depends on the order of rows.
        let total = |of: fn(&Offer) -> f64| {
            self.admitted.iter().map(|&i| of(&offers[i])).sum::<f64>() + 0.0
        };
        let consumer_cost =
            uniform_price.map_or(total(|offer| offer.payment), |price| price * cleared_mw);
        let unless_slack = |mw: f64| if mw > 2.0 * slack(target_mw) { mw } else { 0.0 };
        let clearing = Clearing {
            target_mw,
            cleared_mw,
            shortfall_mw: unless_slack(target_mw - cleared_mw),
            excess_mw: unless_slack(cleared_mw - target_mw),
            price: uniform_price.unwrap_or(if cleared_mw > 0.0 {
                consumer_cost / cleared_mw
            } else {
                0.0
            }),
            price_set_by: price.and_then(|(_, setter)| Some(self.name(setter?).into())),
            consumer_cost,
            accepted_at_a_loss_mw: total(|offer| {
                f64::from(offer.is_accepted_at_a_loss) * offer.accepted_mw
            }),
            rejected_at_a_profit_mw: total(|offer| {
                f64::from(offer.is_rejected_at_a_profit) * (offer.offered_mw - offer.accepted_mw)
            }),
            proven: best.proven,
        };
        Ok(Outcome { clearing, offers, uniform_price, is_favoured })
    }

    /// `these_mw` of all offers in merit order, if they are on offer and no worse than `best_mw`.
    fn if_as_good(&self, these_mw: &[f64], best_mw: &[f64], curve: &Curve) -> Option<Vec<f64>> {
        let admitted_mw: Vec<f64> = self.admitted.iter().map(|&i| these_mw[i]).collect();
        let total = |mw: &[f64]| self.firm_mw + mw.iter().sum::<f64>();
        // Differences are summed, since the costs that both sets have would drown them.
        let differences = self.supply.items.iter().zip(&admitted_mw).zip(best_mw);
        let extra =
            differences.map(
                |((item, a), b)| {
                    if (a - b).abs() > curve.slack { item.price * (a - b) } else { 0.0 }
                },
            );
        let is_as_much = (total(&admitted_mw) - total(best_mw)).abs() <= curve.slack;
        let lost_value = if is_as_much {
            0.0
        } else {
            curve.value(total(best_mw)) - curve.value(total(&admitted_mw))
        };
        let tie = tolerance::OFFER_TIE * extra.clone().map(f64::abs).sum::<f64>();
        let is_on_offer = total(these_mw) - total(&admitted_mw) <= curve.slack;
        (is_on_offer && extra.sum::<f64>() + lost_value <= tie).then_some(admitted_mw)
    }

    /// What becomes of every offer, given `accepted_mw` in merit order.
    fn settle(
        &self,
        accepted_mw: &[f64],
        uniform_price: Option<f64>,
    ) -> Result<Vec<Offer>, SolveError> {
        let margin = |own_price: f64| {
            let margin = price::paid(uniform_price, own_price) - own_price;
            if margin.abs() > tolerance::ROUNDING * own_price.abs() { margin } else { 0.0 }
        };
        let (items, best_mw) =
            (&self.supply.items, self.supply.best_response(|item| margin(item.price))?);
        let mut locs = vec![0.0; items.len()];
        for set in &self.supply.related {
            let gains = set.iter().map(|&i| margin(items[i].price) * (best_mw[i] - accepted_mw[i]));
            let (loc, own) =
                (gains.clone().sum::<f64>(), gains.clone().map(|gain| gain.max(0.0)).sum::<f64>());
            if loc > tolerance::OFFER_TIE * own {
                set.iter().zip(gains).for_each(|(&i, gain)| locs[i] = gain.max(0.0) * (loc / own));
            }
        }
        let offers = self.offers.iter().zip(self.spread(accepted_mw)).zip(self.spread(&locs));
        let offers = offers.map(|(((name, item), accepted_mw), loc)| Offer {
            name: name.clone(),
            price: item.price,
            offered_mw: item.amount,
            accepted_mw,
            payment: accepted_mw * price::paid(uniform_price, item.price),
            loc,
            is_accepted_at_a_loss: loc > 0.0 && margin(item.price) < 0.0,
            is_rejected_at_a_profit: loc > 0.0 && margin(item.price) > 0.0,
        });
        Ok(offers.collect())
    }
}
