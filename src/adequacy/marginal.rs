//! What one more MW would have saved in a sampled year.
//!
//! One more MWh in a zone goes to whatever within its reach ranks first: lost load, the last store
//! that discharged, or the first store that could not charge. In a store it is worth what it saves
//! later. So one pass backward over the year gives the derivative of the lost energy with respect
//! to every zone's supply in every period. It visits only the periods in which that can be above zero.

use super::balance::Balance;
use super::chronology::{Chronology, Loss};
use super::model::Model;
use super::outlook::Outlook;
use super::stores::Fate;
use crate::solver::Direction::Upstream;
use crate::tolerance::DUST_MW;

/// The yearly MWh of lost load, in all zones, that a little more capacity saves.
#[derive(Clone, Debug)]
pub struct Savings {
    /// By zone, per MW that never fails.
    pub firm: Vec<f64>,
    /// By plant, per MW of small new units.
    pub plants: Vec<f64>,
    /// By the system's stores: the rate at which a like store saves as it grows to this one's size.
    pub stores: Vec<f64>,
}

/// Where one more MWh would go. The lowest comes first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Precedence(f64, isize);

impl Precedence {
    const LOST_LOAD: Self = Self(f64::NEG_INFINITY, 0);
    const NOTHING: Self = Self(f64::INFINITY, 0);

    /// Of two equal offers, that of the later store is taken last, and so spared first.
    fn offer(rank: f64, store: usize) -> Self {
        Self(rank, -1 - store as isize)
    }
}

/// What takes one more MWh, and the yearly MWh of lost load that this saves.
type Taker = (Precedence, f64);

/// The savings in the year that `chronology` has just run, which had these `losses`.
pub fn savings(
    model: &Model,
    outlook: &Outlook,
    chronology: &mut Chronology,
    losses: &[Loss],
) -> Savings {
    let system = model.system;
    let mut savings = Savings {
        firm: vec![0.0; system.zones().len()],
        plants: vec![0.0; system.plants.len()],
        stores: vec![0.0; system.stores.len()],
    };
    let mut stored_worth = vec![0.0; model.stores.len()];
    let mut takers = vec![(Precedence::NOTHING, 0.0); savings.firm.len()];
    let mut after = system.periods.count();
    loop {
        let last_loss = losses[..losses.partition_point(|loss| loss.t < after)].last();
        let previous = match stored_worth.iter().any(|worth| *worth > 0.0) {
            true => after.checked_sub(1),
            false => last_loss.map(|loss| loss.t),
        };
        let Some(t) = previous else { return savings };
        after = t;
        chronology.replay(model, outlook, t);
        find_takers(model, &mut chronology.balance, t, &stored_worth, &mut takers);

        let hours = system.periods.hours[t];
        for (zone, &(_, worth)) in takers.iter().enumerate().filter(|(_, taker)| taker.1 > 0.0) {
            savings.firm[zone] += hours * worth;
        }
        for (plant, saving) in system.plants.iter().zip(&mut savings.plants) {
            let (_, worth) = takers[plant.zone.index()];
            if worth > 0.0 {
                *saving += hours * worth * plant.usable_share(t);
            }
        }
        for (s, (reservoir, now)) in
            model.stores.iter().zip(&chronology.balance.positions).enumerate()
        {
            let (taker, worth) = takers[reservoir.zone];
            savings.stores[reservoir.position] +=
                hours * worth * (now.overflow_mw + now.discharge_mw - now.charge_mw);
            stored_worth[s] = match now.fate_of_more(reservoir.store) {
                Fate::Spills => 0.0,
                Fate::Overflows => worth,
                Fate::SparesCharging => worth / reservoir.store.efficiency,
                Fate::Offered(rank) if taker < Precedence::offer(rank, s) => worth,
                Fate::Offered(_) | Fate::Stays => stored_worth[s],
            };
        }
    }
}

/// Finds the taker of one more MWh in each zone, given what a stored MWh is worth after period `t`.
fn find_takers(
    model: &Model,
    balance: &mut Balance,
    t: usize,
    stored_worth: &[f64],
    takers: &mut [Taker],
) {
    let short = balance.lack_mw.iter().enumerate().filter(|(_, mw)| **mw > DUST_MW);
    let lost_load = (Precedence::LOST_LOAD, model.system.periods.weight[t]);
    let mut wanting: Vec<(Taker, usize)> = short.map(|(zone, _)| (lost_load, zone)).collect();
    for (s, (reservoir, now)) in model.stores.iter().zip(&balance.positions).enumerate() {
        let charged_worth = reservoir.store.efficiency * stored_worth[s];
        let taker = match now.discharge_mw > 0.0 {
            true => Some((Precedence::offer(now.last_rank(), s), stored_worth[s])),
            false => now
                .bid(reservoir.store, t)
                .map(|bid| (Precedence(bid.rank, s as isize), charged_worth)),
        };
        wanting.extend(taker.map(|taker| (taker, reservoir.zone)));
    }
    wanting.sort_unstable_by(|((a, _), _), ((b, _), _)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    takers.fill((Precedence::NOTHING, 0.0));
    let mut closed = vec![false; takers.len()];
    for (taker, zone) in wanting {
        balance.grid.search([zone], Upstream, &closed, |_| false);
        balance.grid.close_reached(&mut closed);
        balance.grid.reached().iter().for_each(|&zone| takers[zone] = taker);
    }
}
