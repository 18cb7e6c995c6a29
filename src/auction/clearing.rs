//! The cheapest set of whole offers that meets a target.

use super::offers::{Book, slack_mw};
use crate::solver::SolveError;
use crate::solver::cover::{self, Item};
use crate::tolerance;

/// What an auction buys.
#[derive(Clone, Debug)]
pub struct Clearing {
    /// De-rated MW, for each offer of the book.
    pub accepted_mw: Vec<f64>,
    /// De-rated MW, with the capacity that cannot retire.
    pub cleared_mw: f64,
    /// What is missing to the target when every offer is taken.
    pub shortfall_mw: f64,
    pub matches_plan: bool,
    /// Whether no other set is cheaper. If not, the search met a limit.
    pub proven: bool,
}

/// Clears the book, searching for at most `seconds`. If the plan is among the cheapest sets, it is
/// the one that clears. Otherwise offers at a price of zero are taken only as far as needed.
pub fn clear(book: &Book, target_mw: f64, seconds: f64) -> Result<Clearing, SolveError> {
    let items: Vec<Item> = book.offers.iter().map(|offer| offer.item).collect();
    let planned_mw: Vec<f64> = book.offers.iter().map(|offer| offer.planned_mw).collect();
    let (need_mw, slack) = (target_mw - book.firm_mw, slack_mw(target_mw));
    let total = |items: &[Item]| items.iter().map(|item| item.amount).sum::<f64>();
    let all = |items: &[Item]| items.iter().map(|item| item.amount).collect::<Vec<_>>();

    let short = total(&items) < need_mw - slack;
    let (mut accepted_mw, proven) = if short {
        (all(&items), true)
    } else {
        let (gainful, rest) = items.split_at(items.partition_point(|item| item.price < 0.0));
        let (free, costly) = rest.split_at(rest.partition_point(|item| item.price == 0.0));
        let need_mw = need_mw - total(gainful);
        let bought = cover::cheapest_cover(costly, need_mw - total(free), slack, seconds)?;
        let free_mw = cover::in_order(free, need_mw - bought.amounts.iter().sum::<f64>(), slack);
        ([all(gainful), free_mw, bought.amounts].concat(), bought.proven)
    };

    let plan_is_on_offer = book.left_out.iter().all(|offer| offer.planned_mw <= slack);
    let is_same = accepted_mw.iter().zip(&planned_mw).all(|(a, b)| (a - b).abs() <= slack);
    let plan_meets_target = planned_mw.iter().sum::<f64>() >= need_mw - slack;
    let matches_plan = plan_is_on_offer
        && (is_same || (plan_meets_target && is_no_dearer(&items, &planned_mw, &accepted_mw)));
    if matches_plan {
        accepted_mw = planned_mw;
    }
    let cleared_mw = book.firm_mw + accepted_mw.iter().sum::<f64>();
    let shortfall_mw = if short { target_mw - cleared_mw } else { 0.0 };
    Ok(Clearing { accepted_mw, cleared_mw, shortfall_mw, matches_plan, proven })
}

fn is_no_dearer(items: &[Item], these_mw: &[f64], those_mw: &[f64]) -> bool {
    let extra = items.iter().zip(these_mw).zip(those_mw).map(|((item, a), b)| item.price * (a - b));
    extra.clone().sum::<f64>() <= tolerance::OFFER_TIE * extra.map(f64::abs).sum::<f64>()
}
