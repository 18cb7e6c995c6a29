//! The names of the pricing rules.

use std::fmt;
use std::str::FromStr;

use crate::input::{did_you_mean, nearest};

/// A way to price energy when costs are not convex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Rule {
    /// Marginal prices with the commitments fixed.
    Ip,
    /// The prices of the linear relaxation.
    Elmp,
    /// The prices of the least lost opportunity cost.
    ConvexHull,
    /// Of those with the least losses, the prices that differ least from the marginal ones.
    MinMakeWhole,
    /// Of the same, those of the least Euclidean norm.
    MinMakeWholeLowest,
    /// Of the same, those nearest to the prices of the relaxation.
    MinMakeWholeNearElmp,
    /// The least sum over participants of the greater of local lost opportunity and loss.
    Join,
    /// The least weighted sum of lost opportunity, local lost opportunity and losses.
    Weighted,
    /// The relaxation's prices for sellers, and so much more for buyers that there is no deficit.
    Markup,
    /// The least total payment that leaves no seller wanting to deviate, with the least uplifts.
    EquilibriumConstrained,
    /// The lowest price at which no demand is worth leaving unserved.
    SemiLagrangian,
    /// The allocation and the price of the least duality gap at which no seller makes a loss.
    PrimalDual,
}

const NAMES: [(Rule, &str); 12] = [
    (Rule::Ip, "ip"),
    (Rule::Elmp, "elmp"),
    (Rule::ConvexHull, "convex-hull"),
    (Rule::MinMakeWhole, "min-make-whole"),
    (Rule::MinMakeWholeLowest, "min-make-whole-lowest"),
    (Rule::MinMakeWholeNearElmp, "min-make-whole-near-elmp"),
    (Rule::Join, "join"),
    (Rule::Weighted, "weighted"),
    (Rule::Markup, "markup"),
    (Rule::EquilibriumConstrained, "equilibrium-constrained"),
    (Rule::SemiLagrangian, "semi-lagrangian"),
    (Rule::PrimalDual, "primal-dual"),
];

impl Rule {
    /// Those that can price the plan of a study too, besides its marginal and convex-hull prices.
    pub(crate) const FOR_PLANS: [Self; 4] =
        [Self::MinMakeWhole, Self::MinMakeWholeLowest, Self::MinMakeWholeNearElmp, Self::Join];

    /// Every rule.
    pub fn all() -> Vec<Self> {
        NAMES.map(|(rule, _)| rule).into()
    }

    /// Its name on the command line and in the result files, such as `convex-hull`.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Rule {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let (names, hyphenated) = (NAMES.map(|(_, name)| name), name.replace('_', "-"));
        let found = NAMES.into_iter().find(|(_, known)| *known == hyphenated);
        found.map(|(rule, _)| rule).ok_or_else(|| {
            let guess = nearest(name, names).map(|meant| did_you_mean(meant) + " ");
            format!("{}The rules are {}", guess.unwrap_or_default(), names.join(", "))
        })
    }
}
