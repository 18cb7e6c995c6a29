//! The columns that the auctions of a run and of a book have in common.

use super::csv_file::Cell::{self, Flag, Number, Text};
use crate::{Clearing, Offer};

pub const PURCHASE: [&str; 3] = ["target_mw", "cleared_mw", "price"];

pub fn purchase(clearing: &Clearing) -> [Cell<'static>; 3] {
    [clearing.target_mw, clearing.cleared_mw, clearing.price].map(Number)
}

pub const REMARKS: [&str; 7] = [
    "consumer_cost",
    "shortfall_mw",
    "excess_mw",
    "price_set_by",
    "accepted_at_a_loss_mw",
    "rejected_at_a_profit_mw",
    "proven",
];

pub fn remarks(clearing: &Clearing) -> [Cell<'_>; 7] {
    [
        Number(clearing.consumer_cost),
        Number(clearing.shortfall_mw),
        Number(clearing.excess_mw),
        Text(clearing.price_set_by.as_deref().unwrap_or_default()),
        Number(clearing.accepted_at_a_loss_mw),
        Number(clearing.rejected_at_a_profit_mw),
        Flag(clearing.proven),
    ]
}

pub const OFFER: [&str; 7] = [
    "price",
    "offered_mw",
    "accepted_mw",
    "payment",
    "loc",
    "accepted_at_a_loss",
    "rejected_at_a_profit",
];

pub fn offer(offer: &Offer) -> Vec<Cell<'static>> {
    let figures = [offer.price, offer.offered_mw, offer.accepted_mw, offer.payment, offer.loc];
    [
        &figures.map(Number)[..],
        &[offer.is_accepted_at_a_loss, offer.is_rejected_at_a_profit].map(Flag),
    ]
    .concat()
}
