//! Extended locational marginal prices: the duals of the linear relaxation.

use crate::day_ahead::Exchange;
use crate::day_ahead::programme::Programme;
use crate::day_ahead::unit::Form;
use crate::solver::{Face, SolveError, Tie, Watch};
use crate::tolerance::DUST_MW;

/// The optimum with fractional switches.
#[derive(Clone)]
pub struct Relaxed {
    /// Of the least sum.
    pub prices: Vec<f64>,
    /// By participant. They meet demand, whatever the floor and the cap.
    pub switches: Vec<Vec<f64>>,
}

/// With `extra` demand for energy at each node in each period. `on_solved` hears of the least cost
/// before ties between prices are broken.
pub fn relax(
    exchange: &Exchange,
    extra: f64,
    watch: &Watch,
    on_solved: &dyn Fn(f64),
) -> Result<Relaxed, SolveError> {
    let mut programme = Programme::open(exchange, Form::Relaxed);
    let own_columns = programme.whole.columns.len();
    programme.whole.limit_prices(&exchange.limits);
    let demand = exchange.demand.iter().enumerate();
    let demand =
        demand.map(|(good, mw)| mw + if exchange.goods.is_energy(good) { extra } else { 0.0 });
    let demand: Vec<f64> = demand.collect();
    let mut model = programme.whole.model(&demand)?;
    model.solve(watch)?;
    on_solved(model.objective());
    let face = Face::of(&programme.whole, exchange.demand.len(), &model);
    let prices = face.pick(Tie::LeastSum, watch)?.into_iter().zip(&exchange.limits);
    if model.columns()[own_columns..].iter().any(|unbalanced| *unbalanced > DUST_MW) {
        programme.whole.columns.truncate(own_columns);
        model = programme.whole.model(&demand)?;
        model.solve(watch)?;
    }
    Ok(Relaxed {
        prices: prices.map(|(price, (floor, cap))| price.clamp(*floor, *cap)).collect(),
        switches: programme.switches(&model.columns()).map(Vec::from).collect(),
    })
}
