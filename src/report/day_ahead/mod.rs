//! The results of a day-ahead market.

pub mod overview;
pub mod tables;

use std::fmt::{self, Formatter};
use std::path::Path;

use super::csv_file;
use super::document::Document;
use super::folder::Bundle;
use crate::stored::Kind;
use crate::stored::day_ahead::{Census, RuleFigures, Settings, Summary};
use crate::tolerance::rounded;
use crate::{DayAhead, DayAheadResults, Error, Payoff, Pricing};

fn bundle() -> Bundle {
    Bundle::of(Kind::DayAhead, tables::TABLES.map(|(name, _)| name))
}

impl DayAhead {
    /// What the market holds.
    pub fn summary(&self) -> Document {
        let mut document = Document::new(self.origin.title());
        document.section("The market").text(overview::census(&Census::of(&self.case.market)) + ".");
        document.remark("It has no errors. Only clearing it shows whether it is feasible.");
        document
    }

    /// Checks, before the work is done, that its results could be written to `folder`.
    ///
    /// # Errors
    /// As [`DayAheadResults::write`].
    pub fn check_output_folder(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        bundle().check(folder.as_ref(), self.origin.series_folder.as_deref())
    }
}

impl DayAheadResults {
    /// Writes the result files to `folder`, in place of those of any earlier market there.
    ///
    /// # Errors
    /// As [`Results::write`](crate::Results::write). The results of a run are in the way.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let body = serde_json::to_value(self.stored())
            .map_err(|error| Error::Report(error.to_string()))?;
        bundle().publish(folder.as_ref(), &self.origin, body, |staging| {
            let tables = tables::TABLES.into_iter().filter(|(name, _)| tables::has(self, name));
            csv_file::write_all(self, tables, staging)
        })
    }

    /// The results on one screen.
    pub fn summary(&self) -> Document {
        let (summary, mut document) = (self.stored(), Document::new(self.origin.title()));
        let units = overview::units(&summary, self.origin.settings.currency.as_deref());
        overview::allocation(&summary, &units, document.section("The allocation"));
        overview::measures(&summary, &units, document.section("The rules, before side payments"));
        overview::remarks(&summary, &units, &mut document);
        document
    }

    /// The keys that only a market's summary has.
    pub(crate) fn stored(&self) -> Summary {
        let (options, outcome) = (&self.options, &self.outcome);
        let [price_floor, price_cap] =
            <[f64; 2]>::from(self.price_limits).map(|own| own.is_finite().then_some(own));
        Summary {
            complete: self.is_complete(),
            status: self.status.to_string(),
            total_cost: rounded(outcome.total_cost),
            bid_value: rounded(outcome.bid_value),
            lower_bound: rounded(self.lower_bound),
            gap: rounded(self.gap),
            market: self.census.clone(),
            rules: self
                .pricings
                .iter()
                .map(|own| (own.rule.to_string(), self.figures(own)))
                .collect(),
            not_applicable: self
                .not_applicable
                .iter()
                .map(|(rule, why)| (rule.to_string(), why.clone()))
                .collect(),
            settings: Settings {
                no_reserves: options.no_reserves,
                net_renewables: options.net_renewables,
                gap: options.gap,
                time_limit: options.time_limit.map(|limit| limit.as_secs_f64()),
                price_floor,
                price_cap,
                weights: options.weights,
                frontier_steps: options.frontier_steps.map(usize::from),
                alpha: options.alpha,
                auctioneer_demand_mw: options.auctioneer_demand_mw,
                rounding: options.rounding.to_string(),
                pieces: options.pieces.get(),
            },
        }
    }

    fn figures(&self, pricing: &Pricing) -> RuleFigures {
        let network = pricing.payoffs.last().filter(|own| own.node.is_none());
        let of_network = |figure: fn(&Payoff) -> f64| rounded(network.map_or(0.0, figure));
        let (prices, budget) = (pricing.prices.concat(), pricing.budget);
        RuleFigures {
            loc: rounded(pricing.loc),
            local_loc: rounded(pricing.local_loc),
            make_whole: rounded(pricing.make_whole),
            network_loc: of_network(|own| own.lost.loc),
            network_make_whole: of_network(|own| own.make_whole),
            total_cost: rounded(pricing.outcome.as_ref().unwrap_or(&self.outcome).total_cost),
            mean_price: rounded(prices.iter().sum::<f64>() / prices.len() as f64),
            buyers_pay: rounded(budget.buyers_pay),
            sellers_receive: rounded(budget.sellers_receive),
            congestion_rent: rounded(budget.congestion_rent),
            budget: rounded(budget.balance),
            gains: rounded(budget.gains),
            finances_make_whole: budget.finances_make_whole,
            finances_loc: budget.finances_loc,
            own_allocation: pricing.outcome.is_some(),
            alpha: pricing.alpha,
            gap: pricing.gap.map(rounded),
        }
    }
}

impl fmt::Display for DayAheadResults {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.summary().fmt(f)
    }
}
