//! Who does what, once that has been checked without the solver.

use super::{Exchange, Schedule};
use crate::input::quoted;
use crate::pricing::convexified::Allocated;
use crate::solver::Position;
use crate::tolerance::{self, DUST_MW};

/// Schedules that keep every limit and meet every demand.
#[derive(Clone, Debug)]
pub struct Allocation {
    /// By participant.
    pub schedules: Vec<Schedule>,
    /// By participant.
    pub held: Vec<Position>,
    /// The sellers' costs less the value of the accepted bids.
    pub cost: f64,
    /// The most by which any limit or balance is missed.
    pub largest_residual: f64,
}

impl Allocation {
    /// From `schedules` as result files hold them. The error says what they break.
    pub fn checked(exchange: &Exchange, mut schedules: Vec<Schedule>) -> Result<Self, String> {
        let hours = exchange.market.hours;
        for amount in
            schedules.iter_mut().flat_map(|own| own.energy.iter_mut().chain(&mut own.reserve))
        {
            let is_dust = amount.abs() < 1e-2 * DUST_MW;
            *amount = if is_dust { 0.0 } else { tolerance::rounded(*amount / hours) * hours };
        }
        let (mut held, mut unmet, mut largest_residual) =
            (Vec::new(), exchange.demand.clone(), 0.0);
        let mut note = |residual: f64, fault: &dyn Fn() -> String| {
            largest_residual = residual.max(largest_residual);
            let by = if residual.is_finite() {
                format!(" by {} MW", (residual / hours) as f32)
            } else {
                "".into()
            };
            (residual <= tolerance::RESIDUAL).then_some(()).ok_or_else(|| fault() + &by)
        };
        for (participant, schedule) in exchange.participants.iter().zip(&schedules) {
            let (position, violation) = participant.follow(schedule);
            note(violation, &|| format!("{} breaks a limit", quoted(&participant.name)))?;
            position.supply.iter().for_each(|&(good, amount)| unmet[good] -= amount);
            held.push(position);
        }
        for (good, amount) in unmet.into_iter().enumerate() {
            note(amount.abs(), &|| format!("{} is out of balance", exchange.name_of(good)))?;
        }
        let cost = held.iter().fold(0.0, |sum, own| sum + own.cost);
        Ok(Self { schedules, held, cost, largest_residual })
    }

    /// As a pricing rule takes it.
    pub fn within<'a>(&'a self, exchange: &'a Exchange) -> Allocated<'a> {
        Allocated { held: &self.held, limits: &exchange.limits }
    }

    /// The size of its sums, against which a difference is judged.
    pub fn gross_cost(&self) -> f64 {
        self.held.iter().map(|own| own.cost.abs()).sum::<f64>().max(1.0)
    }
}

impl Exchange {
    /// A good as messages name it.
    pub fn name_of(&self, good: usize) -> String {
        let (t, node) = self.goods.place(good);
        let period = format!("period {}", self.market.periods[t]);
        match node {
            None => format!("the reserve of {period}"),
            Some(_) if self.goods.nodes == 1 => period,
            Some(node) => format!("{period} at {}", quoted(&self.market.nodes[node].name)),
        }
    }
}
