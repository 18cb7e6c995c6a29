//! One participant's books under one scheme.

use std::fmt;

use super::LostOpportunity;
use crate::pricing::Rule;
use crate::system::{Asset, Role};
use crate::tolerance;

/// A way to pay the participants.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Marginal energy prices, cut at the price cap.
    Marginal,
    /// Convex-hull energy prices.
    ConvexHull,
    /// Marginal energy prices, and each zone's capacity price on the plan's capacity.
    CapacityMarket,
    /// The same under the design of this name.
    Design(String),
    /// The energy prices of this rule.
    Rule(Rule),
}

/// Writes the name that the result files use, such as `convex_hull`.
impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Marginal => "marginal",
            Self::ConvexHull => "convex_hull",
            Self::CapacityMarket => "capacity_market",
            Self::Design(name) => name,
            Self::Rule(rule) => return f.pad(&rule.name().replace('-', "_")),
        })
    }
}

impl Scheme {
    /// Whether the scheme of this `name` pays for energy alone.
    pub(crate) fn is_energy_only(name: &str) -> bool {
        let rules = Rule::FOR_PLANS.map(Self::Rule);
        [Self::Marginal, Self::ConvexHull].iter().chain(&rules).any(|own| own.to_string() == name)
    }
}

/// What a participant is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// An existing fleet.
    Plant,
    /// A fleet that may be built.
    Candidate,
    /// A battery, a reservoir or a pumped store, existing or yet to be built.
    Storage,
    /// A link between two zones, existing or yet to be built.
    Link,
    /// The consumers of one zone.
    Demand,
    /// A seller that is on or off in each period of a day-ahead market.
    Unit,
    /// A divisible offer to sell in such a market.
    Offer,
    /// A divisible bid to buy.
    Bid,
    /// An order to sell or to buy that is accepted in all its periods or in none.
    Block,
    /// All the lines of such a market.
    Network,
}

impl Kind {
    pub(crate) fn of(asset: Asset) -> Self {
        match asset.role {
            Role::Plant(_) if asset.capacity.is_candidate() => Self::Candidate,
            Role::Plant(_) => Self::Plant,
            Role::Store(_) => Self::Storage,
            Role::Link(_) => Self::Link,
        }
    }
}

/// Writes the name that the result files use, such as `candidate`.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Plant => "plant",
            Self::Candidate => "candidate",
            Self::Storage => "storage",
            Self::Link => "link",
            Self::Demand => "demand",
            Self::Unit => "unit",
            Self::Offer => "offer",
            Self::Bid => "bid",
            Self::Block => "block",
            Self::Network => "network",
        })
    }
}

/// What one participant earns under one scheme, in money a year.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Account {
    /// The participant's name. Demand has its zone's.
    pub participant: String,
    /// What the participant is.
    pub kind: Kind,
    /// The participant's zone. A link has none.
    pub zone: Option<String>,
    /// Energy sold less energy bought.
    pub energy_revenue: f64,
    /// The capacity price times the de-rated capacity.
    pub capacity_revenue: f64,
    /// Revenue less fixed and running costs. For demand, the value of what is served less its bill.
    pub profit: f64,
    /// The most that the participant could make by itself at the same prices.
    pub best_profit: f64,
    /// The difference between the two, and its parts.
    pub lost: LostOpportunity,
    /// The capacity that a plant or any candidate would choose by itself.
    pub(crate) best_capacity_mw: Option<f64>,
}

/// The sums from which an [`Account`] follows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Books {
    pub energy_revenue: f64,
    pub capacity_revenue: f64,
    pub cost: f64,
    /// The best revenue less cost.
    pub best: f64,
    /// What demand gains from being served in full. It is kept apart, as it dwarfs every loc.
    pub benefit: f64,
    /// Sales and purchases that cancel in `energy_revenue`, and yet leave their rounding in it.
    pub traded: f64,
}

impl Books {
    /// Revenue less cost under the plan.
    pub fn net(&self) -> f64 {
        self.energy_revenue + self.capacity_revenue - self.cost
    }

    /// The size of the sums, against which a difference is judged.
    pub fn turnover(&self) -> f64 {
        self.traded + self.energy_revenue.abs() + self.capacity_revenue + self.cost.abs()
    }

    /// The profit under the plan; exactly zero at break-even.
    pub fn profit(&self) -> f64 {
        self.unless_rounding(self.benefit + self.net())
    }

    /// The lost opportunity cost and its parts.
    pub fn lost(&self) -> LostOpportunity {
        LostOpportunity::new(self.profit(), self.unless_rounding(self.best - self.net()).max(0.0))
    }

    fn unless_rounding(&self, money: f64) -> f64 {
        if money.abs() <= tolerance::ROUNDING * self.turnover() { 0.0 } else { money }
    }
}
