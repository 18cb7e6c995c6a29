//! `firmcap auction`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use firmcap::{AuctionOptions, Demand, Error, OfferBook, PriceRule};

use super::job::seconds;
use super::output::{Output, remark, warn};
use super::{Exit, progress};

const SLOW: &str =
    "still searching: many offers at one price make a hard choice, and --time-limit ends it";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap auction offers.csv --target 5000
  firmcap auction offers.csv --target 5000 --demand sloped --cost-of-entry 60000
  firmcap auction offers.csv --target North=800 --target South=1200 --price pay_as_bid")]
pub struct Arguments {
    /// The offers: offer, mw and price (per MW), and optionally zone, divisible, exclusive_group and linked_to
    #[arg(value_name = "OFFERS.csv")]
    offers: PathBuf,
    /// The MW to buy in each zone's auction, or as ZONE=MW in one; may be repeated
    #[arg(long, value_name = "MW", required = true, value_parser = target, allow_negative_numbers = true)]
    target: Vec<(Option<String>, f64)>,
    /// The folder for the results [default: outputs/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Clear all zones in one auction
    #[arg(long)]
    pool: bool,
    /// fixed, sloped, or shares of the target with their prices, as in 0.9:200000,1.1:0
    #[arg(long, value_name = "CURVE", default_value_t)]
    demand: Demand,
    /// The price per MW that sloped demand pays at the target
    #[arg(long, value_name = "PRICE", allow_negative_numbers = true)]
    cost_of_entry: Option<f64>,
    /// convex_hull, highest_accepted, lowest_rejected or pay_as_bid
    #[arg(long, value_name = "RULE", default_value_t)]
    price: PriceRule,
    /// Leave out dearer offers, and pay no more per MW
    #[arg(long, value_name = "PRICE", allow_negative_numbers = true)]
    price_cap: Option<f64>,
    /// End the search after this long, and report the best set of offers so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    output: Output,
}

fn target(text: &str) -> Result<(Option<String>, f64), &'static str> {
    let (zone, mw) =
        text.rsplit_once('=').map_or((None, text), |(zone, mw)| (Some(zone.into()), mw));
    Ok((zone, mw.parse().map_err(|_| "it must be a number of MW, or ZONE=MW")?))
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let book = OfferBook::load(&arguments.offers)?;
    warn(book.warnings());

    let mut options = AuctionOptions::default();
    for (zone, mw) in arguments.target {
        match zone {
            Some(zone) => options.zone_targets_mw.push((zone, mw)),
            None if options.target_mw.replace(mw).is_none() => {}
            None => return Err(Error::Usage("there are two targets without a zone".into())),
        }
    }
    options.pool = arguments.pool;
    options.demand = arguments.demand;
    options.cost_of_entry = arguments.cost_of_entry;
    options.price_rule = arguments.price;
    options.price_cap = arguments.price_cap;
    options.time_limit = arguments.time_limit;
    let results = progress::with_a_hint(SLOW, || book.clear(&options))?;
    results.unreachable_targets().iter().for_each(|why| remark(format_args!("warning: {why}")));

    let out = arguments.out.unwrap_or_else(|| Path::new("outputs").join(book.name()));
    results.write(&out)?;
    Ok(arguments.output.finish(results.summary(), &out, results.is_complete()))
}
