//! The summary and the rows of a day-ahead market's results. The manual says what each means.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::system::day_ahead::Market;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub complete: bool,
    pub status: String,
    pub total_cost: f64,
    pub bid_value: f64,
    pub lower_bound: f64,
    pub gap: f64,
    pub market: Census,
    pub rules: BTreeMap<String, RuleFigures>,
    pub not_applicable: BTreeMap<String, String>,
    pub settings: Settings,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Census {
    pub periods: usize,
    pub period_hours: f64,
    pub nodes: usize,
    pub lines: usize,
    pub units: usize,
    pub offers: usize,
    pub bids: usize,
    pub blocks: usize,
    pub reserves: bool,
}

impl Census {
    pub fn of(market: &Market) -> Self {
        let bids = market.orders.iter().filter(|own| own.buys).count();
        Self {
            periods: market.periods.len(),
            period_hours: market.hours,
            nodes: market.nodes.len(),
            lines: market.lines.len(),
            units: market.units.len(),
            offers: market.orders.len() - bids,
            bids,
            blocks: market.blocks.len(),
            reserves: market.has_reserves(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RuleFigures {
    pub loc: f64,
    pub local_loc: f64,
    pub make_whole: f64,
    pub network_loc: f64,
    pub network_make_whole: f64,
    pub total_cost: f64,
    pub mean_price: f64,
    pub buyers_pay: f64,
    pub sellers_receive: f64,
    pub congestion_rent: f64,
    pub budget: f64,
    pub gains: f64,
    pub finances_make_whole: bool,
    pub finances_loc: bool,
    pub own_allocation: bool,
    pub alpha: Option<f64>,
    pub gap: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings {
    pub no_reserves: bool,
    pub net_renewables: bool,
    pub gap: f64,
    pub time_limit: Option<f64>,
    pub price_floor: Option<f64>,
    pub price_cap: Option<f64>,
    pub weights: [f64; 3],
    pub frontier_steps: Option<usize>,
    pub alpha: Option<f64>,
    pub auctioneer_demand_mw: f64,
    pub rounding: String,
    pub pieces: usize,
}

#[derive(Debug, Deserialize)]
pub struct PriceRow {
    pub rule: String,
    /// That of a reserve price is empty.
    #[serde(default)]
    pub node: String,
    pub period: String,
    pub price: f64,
}

#[derive(Debug, Deserialize)]
pub struct ScheduleRow {
    pub rule: String,
    pub participant: String,
    pub kind: String,
    pub period: String,
    pub on: Option<bool>,
    pub mw: f64,
    pub reserve_mw: Option<f64>,
}

#[derive(Debug, Deserialize)]
pub struct FlowRow {
    pub rule: String,
    pub mw: f64,
}

#[derive(Debug, Deserialize)]
pub struct PayoffRow {
    pub rule: String,
    pub participant: String,
    pub profit: f64,
    pub loc: f64,
    pub local_loc: f64,
    pub make_whole: f64,
}

#[derive(Debug, Deserialize)]
pub struct PieceRow {
    pub up_to_mw: f64,
    pub price: f64,
}

#[derive(Debug, Deserialize)]
pub struct FrontierRow {
    pub loc_weight: f64,
    pub local_loc_weight: f64,
    pub make_whole_weight: f64,
    pub loc: f64,
    pub local_loc: f64,
    pub make_whole: f64,
}
