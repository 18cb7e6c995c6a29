//! What the rules share that minimise a sum of the participants' grievances.
//!
//! A grievance is the best profit among some choices less the profit of the position held. The
//! prices of the least sum are those of the market in which each may mix those choices.

use crate::solver::{Convexified, Polytope, Position, Response, Searched, SolveError, Tie, Watch};

/// The choices of one participant that a rule heeds.
pub enum Choices<'a> {
    Linear(Polytope),
    /// Some that are known, and its best response among all.
    Searched(Vec<Position>, Response<'a>),
}

/// An allocation that is to be priced.
#[derive(Clone, Copy)]
pub struct Allocated<'a> {
    /// By participant.
    pub held: &'a [Position],
    /// By good: the floor and the cap on its price.
    pub limits: &'a [(f64, f64)],
}

/// Prices that minimise something.
#[derive(Clone, Debug)]
pub struct Least {
    /// By good.
    pub prices: Vec<f64>,
    /// No prices within the limits make it smaller than this.
    pub bound: f64,
}

/// The market in which `demand` is met from these `shares` of choices.
pub fn market<'a, 'c: 'a>(
    demand: &'a [f64],
    limits: &'a [(f64, f64)],
    shares: impl IntoIterator<Item = (f64, Choices<'c>)>,
) -> Convexified<'a> {
    let (mut convex, mut searched) = (Polytope::default(), Vec::new());
    for (share, choices) in shares.into_iter().filter(|(share, _)| *share > 0.0) {
        match choices {
            Choices::Linear(polytope) => _ = convex.append(&polytope, share),
            Choices::Searched(known, respond) => searched.push(Searched { share, known, respond }),
        }
    }
    Convexified { demand, limits, convex, searched }
}

impl Allocated<'_> {
    /// The prices of the least sum of grievances. Each participant's `shares` add up to 1.
    pub fn least<'a>(
        self,
        shares: impl IntoIterator<Item = (f64, Choices<'a>)>,
        (start, tie): (&[f64], Tie),
        watch: &Watch,
    ) -> Result<Least, SolveError> {
        let mut demand = vec![0.0; self.limits.len()];
        self.held.iter().flat_map(|each| &each.supply).for_each(|&(good, mw)| demand[good] += mw);
        let found =
            market(&demand, self.limits, shares).solve(start, Some(tie), watch, &|_, _| {})?;
        let cost: f64 = self.held.iter().map(|each| each.cost).sum();
        Ok(Least { prices: found.prices, bound: cost - found.bound })
    }
}
