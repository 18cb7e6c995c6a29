//! The markup mechanism (Ahunbay, Bichler, Dobos and Knörr, 2023).
//!
//! With bids worth `1 / (1 + alpha)` of what they say, the relaxation gives the sellers' prices, and
//! its commitments are rounded. Buyers pay `1 + alpha` times as much, and `alpha` is the least at
//! which that covers the make-whole payments.

use std::fmt;
use std::str::FromStr;

use super::elmp::{self, Relaxed};
use super::{Priced, Pricer, Unpriced};
use crate::day_ahead::allocation::Allocation;
use crate::day_ahead::participant::{Fixing, Offer, as_in};
use crate::day_ahead::{Exchange, Participant, clearing, programme};
use crate::solver::SolveError;
use crate::tolerance;

/// The markups that are tried in turn, before the step to the first that will do is halved.
const MARKUPS: [f64; 12] = [0.0, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0];
const HALVINGS: usize = 12;
/// A switch this close to 0 or 1 is whole.
const WHOLE: f64 = 1e-6;
const THRESHOLDS: [f64; 7] = [WHOLE, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0 - WHOLE];

/// How the markup rule turns fractional commitments into whole ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// On from the best of seven thresholds up. If none is feasible, as [`Rounding::Milp`].
    #[default]
    Threshold,
    /// By a programme in which only the participants with a fractional commitment are free.
    Milp,
}

impl fmt::Display for Rounding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Threshold { "threshold" } else { "milp" })
    }
}

impl FromStr for Rounding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let mut all = [Self::Threshold, Self::Milp].into_iter();
        all.find(|each| each.to_string() == name).ok_or("it must be threshold or milp".into())
    }
}

pub fn price(pricer: &Pricer) -> Result<Priced, Unpriced> {
    if let Some(markup) = pricer.terms.markup {
        return at(pricer, markup);
    }
    let has_no_deficit = |priced: &Priced| priced.settled.budget.balance >= 0.0;
    let none_will_do =
        || Unpriced::Because(format!("no markup up to {} avoids a deficit", MARKUPS[11]));
    if !pricer.exchange.participants.iter().any(|own| own.buys) {
        // Then the markup changes nothing but the bill for the fixed demand.
        let plain = at(pricer, 0.0)?;
        let exchange = pricer.exchange;
        let energy = (0..plain.prices.len()).filter(|good| exchange.goods.is_energy(*good));
        let bill: f64 = energy.map(|good| plain.prices[good] * exchange.demand[good]).sum();
        let markup = tolerance::rounded(-plain.settled.budget.balance / bill);
        return match () {
            _ if has_no_deficit(&plain) => Ok(plain),
            _ if bill > 0.0 && markup <= MARKUPS[11] => Ok(Priced {
                markup: Some(markup),
                ..pricer.linear(&plain.prices, plain.allocation, markup)?
            }),
            _ => Err(none_will_do()),
        };
    }
    let (mut low, mut last_reason) = (0.0, None);
    let mut tried = |markup| match at(pricer, markup) {
        Ok(priced) => Ok(Some(priced).filter(has_no_deficit)),
        Err(Unpriced::Because(why)) => {
            last_reason = Some(why);
            Ok(None)
        }
        Err(failure) => Err(failure),
    };
    for mut high in MARKUPS {
        let Some(mut best) = tried(high)? else {
            low = high;
            continue;
        };
        for _ in 0..if high > 0.0 { HALVINGS } else { 0 } {
            let middle = tolerance::rounded((low + high) / 2.0);
            match tried(middle)? {
                Some(priced) => (best, high) = (priced, middle),
                None => low = middle,
            }
        }
        return Ok(best);
    }
    Err(last_reason.map_or_else(none_will_do, Unpriced::Because))
}

fn at(pricer: &Pricer, markup: f64) -> Result<Priced, Unpriced> {
    let (exchange, extra) = (pricer.exchange, pricer.terms.auctioneer_demand);
    let participants = exchange.participants.iter().map(|own| own.valued_at(1.0 / (1.0 + markup)));
    let scaled = Exchange { participants: participants.collect(), ..exchange.clone() };
    let relaxed = match markup == 0.0 && extra == 0.0 {
        true => pricer.relaxed()?.clone(),
        false => {
            elmp::relax(&scaled, extra, pricer.watch, &|_| {}).map_err(|error| match error {
                SolveError::Infeasible => {
                    Unpriced::Because("the auctioneer's demand cannot be met".into())
                }
                other => other.into(),
            })?
        }
    };
    let rounded = rounded(pricer, &scaled, &relaxed)?;
    let allocation =
        Allocation::checked(exchange, rounded.schedules).map_err(SolveError::Failed)?;
    Ok(Priced { markup: Some(markup), ..pricer.linear(&relaxed.prices, Some(allocation), markup)? })
}

fn rounded(pricer: &Pricer, scaled: &Exchange, relaxed: &Relaxed) -> Result<Allocation, Unpriced> {
    let fractions = || scaled.participants.iter().zip(&relaxed.switches);
    let thresholds =
        THRESHOLDS.into_iter().filter(|_| pricer.terms.rounding == Rounding::Threshold);
    let mut roundings: Vec<Vec<Fixing>> = thresholds
        .map(|least| {
            fractions()
                .map(|(own, switches)| from_threshold(own, switches, least, &relaxed.prices))
                .collect()
        })
        .collect();
    roundings.dedup();
    let mut best: Option<Allocation> = None;
    for commitments in roundings {
        match programme::dispatch(scaled, &commitments, pricer.watch) {
            Ok(found) if best.as_ref().is_none_or(|best| found.cost < best.cost) => {
                best = Some(found)
            }
            Ok(_) | Err(SolveError::Infeasible) => {}
            Err(error) => return Err(error.into()),
        }
    }
    let by_programme = || {
        let fixings = fractions().map(|(own, switches)| {
            let is_whole = switches.iter().all(|value| (value - value.round()).abs() <= WHOLE);
            if is_whole { from_threshold(own, switches, 0.5, &relaxed.prices) } else { own.open() }
        });
        clearing::within(scaled, &fixings.collect::<Vec<_>>(), pricer.terms.gap, pricer.watch)
    };
    match best.map_or_else(by_programme, Ok) {
        Err(SolveError::Infeasible) => {
            Ok(clearing::clear(scaled, pricer.terms.gap, &pricer.watch.quiet(None))?.allocation)
        }
        other => Ok(other?),
    }
}

/// A unit is on from `least` up and, where its minimum times forbid just that, for as much longer as
/// pays best at `prices`. Of several pieces, the highest is taken that has `least` in it or above it.
fn from_threshold(own: &Participant, switches: &[f64], least: f64, prices: &[f64]) -> Fixing {
    if matches!(own.offer, Offer::Unit(_)) {
        let exact: Fixing = switches.iter().map(|value| Some(*value >= least)).collect();
        let at_least: Fixing = exact.iter().map(|is| is.filter(|is| *is)).collect();
        let kept = own.best(prices, &exact).or_else(|_| own.best(prices, &at_least));
        return kept.map_or(exact, |kept| as_in(&kept));
    }
    let reaches = |piece: &usize| switches[*piece..].iter().sum::<f64>() >= least;
    let taken = (0..switches.len()).rfind(reaches).unwrap_or(0);
    (0..switches.len()).map(|piece| Some(piece == taken)).collect()
}
