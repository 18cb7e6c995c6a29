//! The design of a capacity market: who buys together, how much, and at what price.

use std::fmt;
use std::str::FromStr;

use super::{System, ZoneId};

/// How much an auction buys at each price.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Demand {
    /// The target, at any price.
    #[default]
    Fixed,
    /// Twice the cost of entry up to 95% of the target, that cost at the target, and zero at 115%.
    Sloped,
    /// Straight lines through points, each a share of the target and a price per MW. The curve is
    /// level before the first point, and at zero after the last.
    Points(Vec<(f64, f64)>),
}

impl Demand {
    /// Why the curve cannot be used, if it cannot.
    pub(crate) fn flaw(&self) -> Option<&'static str> {
        let Self::Points(points) = self else { return None };
        let is_sound = |value: f64| (0.0..=1e12).contains(&value);
        match () {
            _ if points.is_empty() => Some("a demand curve needs at least one point"),
            _ if !points.iter().all(|&(share, price)| is_sound(share) && is_sound(price)) => {
                Some("the shares and prices of a demand curve must be from 0 to 1e12")
            }
            _ if !points.is_sorted_by(|a, b| a.0 <= b.0 && a.1 >= b.1) => Some(
                "from point to point, the share of the target must not fall, nor the price rise",
            ),
            _ => None,
        }
    }
}

/// Writes `fixed`, `sloped`, or points as `0.9:200000,1.1:0`.
impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed => f.pad("fixed"),
            Self::Sloped => f.pad("sloped"),
            Self::Points(points) => {
                let points = points.iter().map(|(share, price)| format!("{share}:{price}"));
                f.pad(&points.collect::<Vec<_>>().join(","))
            }
        }
    }
}

/// Reads what it displays as.
impl FromStr for Demand {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let point = |text: &str| {
            let (share, price) = text.split_once(':')?;
            share.trim().parse().ok().zip(price.trim().parse().ok())
        };
        let demand = match text {
            "fixed" => Self::Fixed,
            "sloped" => Self::Sloped,
            _ => Self::Points(text.split(',').map(point).collect::<Option<_>>().ok_or(
                "demand is fixed, sloped, or shares of the target with prices, as in 0.9:200000,1.1:0",
            )?),
        };
        demand.flaw().map_or(Ok(demand), |flaw| Err(flaw.into()))
    }
}

/// What an auction pays for what it buys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PriceRule {
    /// The one price at which the offers and the buyer lose the least opportunity.
    #[default]
    ConvexHull,
    /// The price of the dearest offer that is accepted.
    HighestAccepted,
    /// The price of the cheapest offer that is not accepted in full.
    LowestRejected,
    /// To each offer, its own price.
    PayAsBid,
}

/// Writes the name that files use, such as `pay_as_bid`.
impl fmt::Display for PriceRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ConvexHull => "convex_hull",
            Self::HighestAccepted => "highest_accepted",
            Self::LowestRejected => "lowest_rejected",
            Self::PayAsBid => "pay_as_bid",
        })
    }
}

/// Reads what it displays as, with hyphens for underscores too.
impl FromStr for PriceRule {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let all = [Self::ConvexHull, Self::HighestAccepted, Self::LowestRejected, Self::PayAsBid];
        let names =
            || format!("the price rules are {}", all.map(|rule| rule.to_string()).join(", "));
        all.into_iter().find(|rule| rule.to_string() == name.replace('-', "_")).ok_or_else(names)
    }
}

/// Where an auction's target comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TargetRule {
    /// What the plan holds.
    Plan,
    /// What each zone's own plan holds when every link is cut.
    Island,
    /// What meets each zone's reliability standard.
    Standard,
    /// So many de-rated MW.
    Given(f64),
}

/// The zones that share one auction.
#[derive(Clone, Debug)]
pub struct Area {
    /// The zone's, or the pool's.
    pub name: String,
    pub zones: Vec<ZoneId>,
    pub target: TargetRule,
    /// Per de-rated MW and year, if it is not to be taken from the candidates.
    pub cost_of_entry: Option<f64>,
}

/// See the [module](self).
#[derive(Clone, Debug)]
pub struct MarketDesign {
    /// `None` for the design that every study has.
    pub name: Option<String>,
    pub areas: Vec<Area>,
    /// What each target is multiplied by.
    pub target_factor: f64,
    pub demand: Demand,
    pub price_rule: PriceRule,
    pub price_cap: Option<f64>,
    /// Whether the de-rating factors come from sampled outages rather than from the inputs.
    pub computes_derating: bool,
}

impl MarketDesign {
    /// One auction in each zone for a fixed `target`, at the convex-hull price.
    pub fn by_zone(system: &System, target: TargetRule, price_cap: Option<f64>) -> Self {
        let areas = system.zones().map(|(id, zone)| Area {
            name: zone.name.clone(),
            zones: vec![id],
            target,
            cost_of_entry: None,
        });
        Self {
            name: None,
            areas: areas.collect(),
            target_factor: 1.0,
            demand: Demand::Fixed,
            price_rule: PriceRule::ConvexHull,
            price_cap,
            computes_derating: false,
        }
    }

    /// Whether any of its auctions has this kind of target.
    pub fn has_target(&self, rule: TargetRule) -> bool {
        self.areas.iter().any(|area| area.target == rule)
    }
}

/// One row of a book of offers.
#[derive(Clone, Debug)]
pub struct Tender {
    pub name: String,
    /// Empty if the book has no zones.
    pub zone: String,
    pub mw: f64,
    /// Per MW.
    pub price: f64,
    pub is_divisible: bool,
    /// The position of the offer without which it cannot be accepted.
    pub linked_to: Option<usize>,
    /// The position of the first offer of its exclusive group.
    pub group: Option<usize>,
}
