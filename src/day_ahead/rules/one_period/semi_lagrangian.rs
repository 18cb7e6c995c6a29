//! Semi-Lagrangian prices (Araoz and Jörnsten, 2011). With `C` the least cost of a supply and `d` the
//! demand, it is the least price at which leaving demand unserved at that price saves nothing:
//!
//! ```text
//! price = greatest, over q < d, of (C(d) - C(q)) / (d - q)
//! ```

use crate::day_ahead::programme::{self, Programme};
use crate::day_ahead::rules::{Priced, Pricer, Unpriced};
use crate::day_ahead::unit::Form;
use crate::tolerance::{self, RESIDUAL};

/// By Dinkelbach's method: each supply that is better at one price gives the next.
pub fn price(pricer: &Pricer) -> Result<Priced, Unpriced> {
    let (exchange, watch) = (pricer.exchange, pricer.watch);
    let mut programme = Programme::open(exchange, Form::Whole);
    // The formula needs the very least cost, which a search within a gap may have missed.
    let exact = super::solved(exchange, &programme, watch)?;
    let allocation =
        programme::dispatch(exchange, &programme.commitments(&exact.columns()), watch)?;
    let (floor, cap) = exchange.limits[0];
    let cheapest =
        programme.whole.columns.iter().filter_map(|own| Some(own.cost / own.supply.first()?.1));
    let mut price = floor.max(cheapest.fold(0.0, f64::min));
    let unserved = programme.whole.column(price, (0.0, f64::INFINITY), vec![(0, 1.0)]);
    loop {
        let model = super::solved(exchange, &programme, watch)?;
        let (saving, lacking) = (allocation.cost - model.objective(), model.columns()[unserved]);
        if lacking <= RESIDUAL || saving <= tolerance::GAP * allocation.gross_cost() {
            break;
        }
        price += saving / lacking;
        programme.whole.columns[unserved].cost = price;
    }
    if price > cap {
        return Err(Unpriced::Because(format!(
            "its price would be {}, above the cap",
            price as f32
        )));
    }
    let is_better =
        allocation.cost < pricer.cleared.allocation.cost - tolerance::GAP * allocation.gross_cost();
    Ok(pricer.linear(&[price], is_better.then_some(allocation), 0.0)?)
}
