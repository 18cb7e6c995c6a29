//! `offers.csv`, `bids.csv` and `blocks.csv`.

use std::collections::HashMap;

use super::tables::Context;
use crate::input::fault::{Faults, quoted};
use crate::input::folder::Folder;
use crate::input::schema::day_ahead as schema;
use crate::input::sheet::{Names, Sheet};
use crate::system::day_ahead::{Block, Order, Step};

/// The offers and then the bids. Rows of one table with one name are the steps of one order.
pub fn divisible(
    folder: &Folder,
    context: &Context,
    taken: &mut Names,
    faults: &mut Faults,
) -> Vec<Order> {
    let mut orders: Vec<Order> = Vec::new();
    for (table, column, buys) in [(schema::OFFERS, "offer", false), (schema::BIDS, "bid", true)] {
        let (Some(sheet), mut positions) = (folder.sheet(table), HashMap::new()) else { continue };
        sheet.read(faults, |mut row| {
            let is_known = |name: &&str| positions.contains_key(name);
            let name = row.text(column).filter(is_known).or_else(|| row.new_name(column, taken));
            let position = name.map(|name| positions.entry(name).or_insert(None));
            let node = context.nodes.find(&mut row, "node");
            let [min_mw, mw, price] =
                ["min_mw", "mw", "price"].map(|own| row.profile(own, context.series));
            let (name, node, step) =
                (name?, node?, Step { min_mw: min_mw?, mw: mw?, price: price? });
            if let Some(t) = (0..context.periods.len()).find(|&t| step.min_mw.at(t) > step.mw.at(t))
            {
                let (least, most, period) = (step.min_mw.at(t), step.mw.at(t), &context.periods[t]);
                let message =
                    format!("min_mw is {least}, above the mw of {most}, in period {period}");
                return row.refuse("min_mw", message, None);
            }
            let position = *position?.get_or_insert_with(|| {
                orders.push(Order { name: name.into(), node, buys, steps: Vec::new() });
                orders.len() - 1
            });
            if orders[position].node != node {
                let message = format!("an earlier step of {} is at another node", quoted(name));
                return row.refuse(
                    "node",
                    message,
                    Some("give each node's order its own name".into()),
                );
            }
            orders[position].steps.push(step);
            Some(())
        });
    }
    orders
}

pub fn blocks(
    sheet: &Sheet,
    context: &Context,
    taken: &mut Names,
    faults: &mut Faults,
) -> Vec<Block> {
    sheet.read(faults, |mut row| {
        let (name, node) = (row.new_name("block", taken), context.nodes.find(&mut row, "node"));
        let buys = row.text("side").and_then(|side| match side.to_lowercase().as_str() {
            "buy" => Some(true),
            "sell" => Some(false),
            _ => row.refuse(
                "side",
                format!("side must be buy or sell, but is {}", quoted(side)),
                None,
            ),
        });
        let (mw, [price, min_ratio]) =
            (row.profile("mw", context.series), ["price", "min_ratio"].map(|own| row.number(own)));
        Some(Block {
            name: name?.into(),
            node: node?,
            buys: buys?,
            mw: mw?,
            price: price?,
            min_ratio: min_ratio?,
        })
    })
}
