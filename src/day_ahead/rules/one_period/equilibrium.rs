//! Equilibrium-constrained prices: a uniform payment `P(q)` for a quantity, and an uplift for
//! supplying the very quantity that was allocated.
//!
//! The total payment is least, and equal to the least cost, whenever `P` lies below every seller's
//! cost curve and each uplift makes up the difference. Of those, the least uplift is sought:
//!
//! - With one piece, the price is the least average cost of anyone, in closed form.
//! - With more, a linear programme gives the slopes. Each further piece begins where it saves most,
//!   so more pieces never need more uplift.
//! - For a given `P`, [dynamic programming](super::tree) finds the allocation.

use super::tree;
use crate::day_ahead::Exchange;
use crate::day_ahead::allocation::Allocation;
use crate::day_ahead::menu::Menu;
use crate::day_ahead::rules::{Priced, Pricer, Unpriced};
use crate::day_ahead::settlement::{Settled, payoff};
use crate::input::quoted;
use crate::settlement::Books;
use crate::solver::{Polytope, SolveError, Watch};
use crate::system::day_ahead::interpolate;
use crate::tolerance::{self, RESIDUAL};

/// Quantities in rising order, each with a sum of money.
type Curve = Vec<(f64, f64)>;

/// The most places that are tried for each new piece.
const MOST_PLACES: usize = 100;

struct Design<'a> {
    exchange: &'a Exchange,
    /// Every convex piece of every seller's costs.
    costs: Vec<Curve>,
    /// The greatest quantity of any.
    end: f64,
    /// The least and the greatest slope of the payment.
    slopes: (f64, f64),
    watch: &'a Watch<'a>,
}

pub fn price(pricer: &Pricer) -> Result<Priced, Unpriced> {
    let exchange = pricer.exchange;
    let menus: Vec<Menu> = exchange.participants.iter().filter_map(|own| own.menu()).collect();
    let costs: Vec<Curve> =
        menus.iter().flat_map(|menu| &menu.pieces).map(|own| own.curve()).collect();
    let (linear, (floor, cap)) = (least_average_cost(exchange, &menus)?, exchange.limits[0]);
    if linear < floor {
        return Err(Unpriced::Because(format!(
            "its price would be {}, below the floor",
            linear as f32
        )));
    }
    let linear = linear.min(cap);
    let margins =
        costs.iter().flat_map(|own| own.windows(2).map(|p| (p[1].1 - p[0].1) / (p[1].0 - p[0].0)));
    let slopes = (linear.min(0.0).max(floor), margins.fold(linear, f64::max).min(cap));
    let end = costs.iter().flatten().fold(1.0_f64, |end, (mw, _)| end.max(*mw));
    let design = Design { exchange, costs, end, slopes, watch: pricer.watch };

    let (mut payment, mut own) = (vec![(0.0, 0.0), (end, linear * end)], None);
    for pieces in 1..=pricer.terms.pieces {
        let mut held = own.as_ref().unwrap_or(&pricer.cleared.allocation);
        if pieces > 1 {
            payment = design.with_another_piece(payment, held)?;
        }
        let rounding = tolerance::GAP * held.gross_cost();
        let Some(found) = tree::allocate(exchange, &menus, &payment)? else { continue };
        let is_cheaper = found.cost < held.cost - rounding;
        if is_cheaper
            || (found.cost <= held.cost + rounding
                && paid(&payment, &found) > paid(&payment, held) + rounding)
        {
            held = own.insert(found);
            payment = design.best(&inner(&payment), held)?;
        }
    }
    let pieces = payment
        .windows(2)
        .map(|p| (p[1].0, tolerance::rounded((p[1].1 - p[0].1) / (p[1].0 - p[0].0))));
    let priced = priced_in_pieces(
        exchange,
        own.as_ref().unwrap_or(&pricer.cleared.allocation),
        pieces.collect(),
    )?;
    Ok(Priced { allocation: own, ..priced })
}

fn least_average_cost(exchange: &Exchange, menus: &[Menu]) -> Result<f64, Unpriced> {
    let mut least = f64::INFINITY;
    for (own, menu) in exchange.participants.iter().zip(menus) {
        for (mw, cost) in menu.pieces.iter().flat_map(|piece| piece.curve()) {
            if mw > 0.0 {
                least = least.min(cost / mw);
            } else if cost < 0.0 {
                return Err(Unpriced::Because(format!(
                    "{} has a negative cost for nothing",
                    quoted(&own.name)
                )));
            }
        }
    }
    Ok(if least.is_finite() { least } else { 0.0 })
}

/// What each seller supplies.
fn quantities(allocation: &Allocation) -> impl Iterator<Item = f64> {
    let sellers = allocation.held.iter().filter(|own| own.supply.len() == 1);
    sellers.map(|own| own.supply[0].1)
}

fn paid(payment: &Curve, allocation: &Allocation) -> f64 {
    quantities(allocation).map(|mw| interpolate(payment, mw)).sum()
}

/// Where the pieces of a payment meet.
fn inner(payment: &Curve) -> Vec<f64> {
    payment[1..payment.len() - 1].iter().map(|(mw, _)| *mw).collect()
}

/// The corners of a piece of `costs`, and its points at these `places`.
fn corners<'a>(costs: &'a Curve, places: &'a [f64]) -> impl Iterator<Item = (f64, f64)> + 'a {
    let within = places.iter().filter(|mw| costs[0].0 < **mw && **mw < costs[costs.len() - 1].0);
    within.map(|mw| (*mw, interpolate(costs, *mw))).chain(costs.iter().copied())
}

impl Design<'_> {
    /// The payment with pieces that meet at `places` which pays most of `allocation`.
    fn best(&self, places: &[f64], allocation: &Allocation) -> Result<Curve, SolveError> {
        let ends = [&[0.0], places, &[self.end]].concat();
        let within = |mw: f64| ends.windows(2).map(move |own| (mw.min(own[1]) - own[0]).max(0.0));
        let mut slopes = Polytope::default();
        ends.windows(2).for_each(|_| _ = slopes.column(0.0, self.slopes, Vec::new()));
        for mw in quantities(allocation) {
            slopes.columns.iter_mut().zip(within(mw)).for_each(|(slope, part)| slope.cost -= part);
        }
        for (mw, cost) in self.costs.iter().flat_map(|costs| corners(costs, places)) {
            slopes.row((f64::NEG_INFINITY, cost), within(mw).enumerate());
        }
        let slopes = slopes.best(&vec![0.0; self.exchange.demand.len()], self.watch)?;
        let at = |mw: f64| (mw, within(mw).zip(&slopes).map(|(part, slope)| part * slope).sum());
        Ok(ends.iter().copied().map(at).collect())
    }

    /// Tries each allocated quantity, and each corner of a cost curve, as the start of a piece.
    fn with_another_piece(
        &self,
        mut best: Curve,
        allocation: &Allocation,
    ) -> Result<Curve, SolveError> {
        let (taken, corners) = (inner(&best), self.costs.iter().flatten().map(|(mw, _)| *mw));
        let mut places: Vec<f64> = quantities(allocation).chain(corners).collect();
        places.sort_by(f64::total_cmp);
        places.dedup_by(|a, b| *a - *b <= RESIDUAL);
        places.retain(|mw| best.iter().all(|(other, _)| (mw - other).abs() > RESIDUAL));
        for place in places.iter().step_by(places.len().div_ceil(MOST_PLACES).max(1)) {
            let mut all = [&taken[..], &[*place]].concat();
            all.sort_by(f64::total_cmp);
            let payment = self.best(&all, allocation)?;
            if paid(&payment, allocation)
                > paid(&best, allocation) + tolerance::GAP * allocation.gross_cost()
            {
                best = payment;
            }
        }
        Ok(best)
    }
}

/// The payoffs before the uplifts, and the mean price, given the end and the price of each piece.
pub fn priced_in_pieces(
    exchange: &Exchange,
    allocation: &Allocation,
    pieces: Vec<(f64, f64)>,
) -> Result<Priced, SolveError> {
    let ends = pieces.iter().scan((0.0, 0.0), |at, &(end, price)| {
        *at = (end, at.1 + price * (end - at.0));
        Some(*at)
    });
    let payment: &Curve = &[(0.0, 0.0)].into_iter().chain(ends).collect();
    let places = inner(payment);
    let payoffs = exchange.participants.iter().zip(&allocation.held).map(|(own, held)| {
        let Some(menu) = own.menu() else { return payoff(exchange, own, Books::default(), 0.0) };
        let mw = held.supply.first().map_or(0.0, |(_, mw)| *mw);
        let (mut best, mut local) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        for (i, piece) in menu.pieces.iter().enumerate() {
            let costs = piece.curve();
            let profits =
                corners(&costs, &places).map(|(mw, cost)| interpolate(payment, mw) - cost);
            let profit = profits.fold(f64::NEG_INFINITY, f64::max);
            best = best.max(profit);
            if own.is_in(held, i, piece) {
                local = profit;
            }
        }
        let energy_revenue = interpolate(payment, mw);
        payoff(
            exchange,
            own,
            Books { energy_revenue, cost: held.cost, best, ..Books::default() },
            local,
        )
    });
    let (bill, sold) = (paid(payment, allocation), quantities(allocation).sum::<f64>());
    let price = if sold > 0.0 { bill / sold } else { pieces[0].1 };
    let settled = Settled::of(exchange, payoffs.collect::<Result<_, _>>()?, bill);
    Ok(Priced {
        pieces,
        ..Priced::new(vec![tolerance::rounded(price); exchange.demand.len()], settled)
    })
}
