//! How a day-ahead market is cleared and priced.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::day_ahead::rules::Terms;
use crate::input::schema::LARGEST_NUMBER;
use crate::system::Profile;
use crate::system::day_ahead::Market;
use crate::{Error, Options, Rounding, Rule};

/// The most pieces of a price, and the most steps of a frontier.
const MOST_PARTS: usize = 50;

/// How a day-ahead market is cleared and priced. Start from [`DayAheadOptions::default`] and set
/// what should differ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DayAheadOptions {
    /// The rules to price by; without any, all.
    pub rules: Vec<Rule>,
    /// Only so many periods, from the first.
    pub periods: Option<NonZeroUsize>,
    /// Whether the reserve requirement is left out.
    pub no_reserves: bool,
    /// Whether the offers at no cost are taken in full, as less demand.
    pub net_renewables: bool,
    /// The search ends once the cost is proven to be within this share of the least. The default is
    /// 1e-4. A small market is solved exactly.
    pub gap: f64,
    /// How long the search may take. The best allocation is then still priced.
    pub time_limit: Option<Duration>,
    /// How many threads to use; by default one for each core. Results do not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// In place of the market's own floor on prices.
    pub price_floor: Option<f64>,
    /// In place of its own cap.
    pub price_cap: Option<f64>,
    /// What [`Rule::Weighted`] gives to the lost opportunity cost, the local one and the make-whole
    /// payments. By default they count alike.
    pub weights: [f64; 3],
    /// To trace the frontier between these three: the number of steps of each weight from 0 to 1.
    pub frontier_steps: Option<NonZeroUsize>,
    /// The markup of [`Rule::Markup`], in place of the least without a deficit.
    pub alpha: Option<f64>,
    /// What that rule's relaxation has to supply beyond demand, at each node in each period.
    pub auctioneer_demand_mw: f64,
    /// How it rounds.
    pub rounding: Rounding,
    /// The most linear pieces of the price of [`Rule::EquilibriumConstrained`]. The default is 1.
    pub pieces: NonZeroUsize,
}

impl Default for DayAheadOptions {
    fn default() -> Self {
        Self {
            rules: Vec::new(),
            periods: None,
            no_reserves: false,
            net_renewables: false,
            gap: Options::default().gap,
            time_limit: None,
            threads: None,
            price_floor: None,
            price_cap: None,
            weights: [1.0; 3],
            frontier_steps: None,
            alpha: None,
            auctioneer_demand_mw: 0.0,
            rounding: Rounding::default(),
            pieces: NonZeroUsize::MIN,
        }
    }
}

impl DayAheadOptions {
    /// `market` as these options change it.
    pub(crate) fn applied_to(&self, market: &Market) -> Result<Market, Error> {
        Options { gap: self.gap, ..Options::default() }.check()?;
        let (mut market, own) = (market.clone(), market.price_limits);
        let (floor, cap) = (self.price_floor.unwrap_or(own.0), self.price_cap.unwrap_or(own.1));
        let (count, periods) = (market.periods.len(), self.periods.map(NonZeroUsize::get));
        let is_size = |number: &f64| (0.0..=LARGEST_NUMBER).contains(number);
        let wrong = match () {
            _ if periods > Some(count) => format!("the market has only {count} periods"),
            _ if ![self.price_floor, self.price_cap]
                .iter()
                .flatten()
                .all(|price| is_size(&price.abs())) =>
            {
                "the floor and the cap must be numbers of at most 1e12 in size".into()
            }
            _ if floor > cap => format!("the price floor of {floor} is above the cap of {cap}"),
            _ if !self.weights.iter().all(is_size) || self.weights == [0.0; 3] => {
                "the weights must be zero or more, and not all zero".into()
            }
            _ if !self.alpha.iter().chain([&self.auctioneer_demand_mw]).all(is_size) => {
                "alpha and the auctioneer's demand must be zero or more".into()
            }
            _ if self
                .frontier_steps
                .max(Some(self.pieces))
                .is_some_and(|most| most.get() > MOST_PARTS) =>
            {
                format!("a price has at most {MOST_PARTS} pieces, and a frontier as many steps")
            }
            _ => String::new(),
        };
        if !wrong.is_empty() {
            return Err(Error::Usage(wrong));
        }
        market.periods.truncate(periods.unwrap_or(count));
        market.price_limits = (floor, cap);
        if self.no_reserves {
            market.reserve_mw = Profile::Constant(0.0);
        }
        if self.net_renewables {
            market.net_renewables();
        }
        Ok(market)
    }

    /// The rules that are asked for, each once and in their usual order.
    pub(crate) fn chosen_rules(&self) -> Vec<Rule> {
        let is_chosen = |rule: &Rule| self.rules.is_empty() || self.rules.contains(rule);
        Rule::all().into_iter().filter(is_chosen).collect()
    }

    /// For periods of so many `hours`.
    pub(crate) fn terms(&self, hours: f64) -> Terms {
        Terms {
            weights: self.weights.map(|weight| weight / self.weights.iter().sum::<f64>()),
            markup: self.alpha,
            auctioneer_demand: self.auctioneer_demand_mw * hours,
            rounding: self.rounding,
            pieces: self.pieces.get(),
            gap: self.gap,
        }
    }
}
