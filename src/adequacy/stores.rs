//! The policy of the stores: what each offers and bids for in one period, knowing no later outage.
//!
//! Stores are ranked by their endurance: the hours for which they could discharge at full power.
//! The longest gives first and the shortest is filled first, which keeps the most power alive for
//! the longest time. A seasonal store does not count the reserve that the rest of the year needs.

use crate::system::{Boundary, Periods, Profile, Store};
use crate::tolerance::{DUST_MW, WHOLE_LUMP};

/// A store is seasonal if it lasts for more than a day, and a week of charging cannot fill it.
const DAY_HOURS: f64 = 24.0;
const WEEK_HOURS: f64 = 168.0;
/// What a seasonal store holds in reserve ranks as this much endurance: it is drawn on only once the
/// stores that will soon be filled again are as low.
const RESERVE_RANK: f64 = 4.0;
/// A store that ranks lower than this may be filled from stores that rank twice as high.
const SHORT_RANK: f64 = 100.0;
/// A bid of at least this rank takes nothing from other stores.
pub const ONLY_FROM_PLANTS: f64 = 1e9;

/// A store, with the levels between which it is kept.
pub struct Reservoir<'a> {
    /// Its position among the system's stores.
    pub position: usize,
    pub store: &'a Store,
    pub zone: usize,
    /// By period: the least level at its end from which the final level can still be reached.
    floor_mwh: Vec<f64>,
    ceiling_mwh: Profile,
}

impl<'a> Reservoir<'a> {
    pub fn new(position: usize, store: &'a Store, periods: &Periods) -> Self {
        let (mut floor_mwh, ceiling_mwh): (Vec<_>, Vec<_>) =
            store.level_limits(periods).into_iter().unzip();
        for t in (1..periods.count()).rev() {
            let gain_mw = store.inflow_mw.at(t) + store.efficiency * store.charge_mw.at(t);
            floor_mwh[t - 1] = (floor_mwh[t] - periods.hours[t] * gain_mw).max(0.0);
        }
        let ceiling_mwh = match ceiling_mwh[0] == store.energy_mwh {
            true => Profile::Constant(store.energy_mwh),
            false => Profile::Series(ceiling_mwh.into()),
        };
        Self { position, store, zone: store.zone.index(), floor_mwh, ceiling_mwh }
    }

    /// The level at which it starts, unless it is cyclic.
    pub fn initial_mwh(&self) -> Option<f64> {
        match self.store.boundary {
            Boundary::Cyclic => None,
            Boundary::Given { initial_mwh, .. } => Some(initial_mwh),
        }
    }

    /// Whether it cannot be filled again soon, so that what it gives now is missing for long.
    pub fn is_seasonal(&self) -> bool {
        let store = self.store;
        let refill_mwh = WEEK_HOURS * store.efficiency * store.charge_mw.max();
        store.energy_mwh > refill_mwh.max(DAY_HOURS * store.discharge_mw.max())
    }

    /// The least level at the end of period `t`.
    pub fn floor_mwh(&self, t: usize) -> f64 {
        self.floor_mwh[t]
    }

    /// The level at or above which it should end.
    pub fn final_mwh(&self) -> f64 {
        self.floor_mwh[self.floor_mwh.len() - 1]
    }

    /// Its position in period `t`, which it enters at `level_mwh`.
    #[inline]
    pub fn open(&self, t: usize, hours: f64, level_mwh: f64, reserve_mwh: f64) -> Position {
        let (store, ceiling_mwh) = (self.store, self.ceiling_mwh.at(t));
        let water_mwh = level_mwh + hours * store.inflow_mw.at(t);
        let level_mwh = water_mwh.min(ceiling_mwh);
        let power_mw = store.discharge_mw.at(t);
        Position {
            hours,
            power_mw,
            level_mwh,
            usable_mwh: level_mwh - self.floor_mwh[t],
            reserve_mwh,
            room_mwh: ceiling_mwh - level_mwh,
            overflow_mw: ((water_mwh - level_mwh) / hours).min(power_mw),
            discharge_mw: 0.0,
            charge_mw: 0.0,
        }
    }
}

/// What a store can do in one period, and what it has done so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    hours: f64,
    power_mw: f64,
    /// With the period's inflow.
    level_mwh: f64,
    /// Above the floor; negative below it.
    usable_mwh: f64,
    /// The part of that which is kept for later in the year.
    reserve_mwh: f64,
    room_mwh: f64,
    /// The inflow that does not fit, as far as the turbines can take it. It is used as a plant is.
    pub overflow_mw: f64,
    /// From what is stored.
    pub discharge_mw: f64,
    pub charge_mw: f64,
}

/// Power on offer or wanted. Offers of a higher rank are taken first, and bids of a lower rank are
/// met first. A bid takes only offers of a higher rank than its own.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    pub rank: f64,
    pub mw: f64,
}

impl Position {
    /// In periods, after `discharge_mw`.
    fn endurance(&self, discharge_mw: f64) -> f64 {
        let periods = (self.usable_mwh / self.hours - discharge_mw) / self.power_mw;
        if periods > 0.0 { periods } else { 0.0 }
    }

    /// The rank of so many periods of endurance.
    fn rank(&self, periods: f64) -> f64 {
        let (hours, reserve_hours) = (periods * self.hours, self.reserve_mwh / self.power_mw);
        // Among reserves, the longest still goes first.
        let in_reserve = hours.min(RESERVE_RANK + 1e-6 * hours);
        in_reserve.max(hours - (reserve_hours - RESERVE_RANK).max(0.0))
    }

    fn stored_power_mw(&self) -> f64 {
        self.power_mw - self.overflow_mw
    }

    /// What it offers: down to a whole number of periods of endurance, and then the rest at one
    /// period less. In one zone, without recharging, that loses no more than foresight would.
    #[inline]
    pub fn offers(&self) -> [Slice; 2] {
        let all_mw = (self.usable_mwh / self.hours).min(self.stored_power_mw()).max(0.0);
        let endurance = self.endurance(0.0);
        let periods = (endurance - WHOLE_LUMP).ceil().max(1.0);
        let top_mw = ((endurance - periods + 1.0) * self.power_mw).min(all_mw);
        [
            Slice { rank: self.rank(periods), mw: top_mw },
            Slice { rank: self.rank(periods - 1.0), mw: all_mw - top_mw },
        ]
    }

    /// What is left of the first offer that has not been taken in full.
    pub fn next_offer(&self) -> Option<Slice> {
        let [top, rest] = self.offers();
        let top = Slice { mw: top.mw - self.discharge_mw, ..top };
        [top, Slice { mw: rest.mw + top.mw, ..rest }].into_iter().find(|slice| slice.mw > DUST_MW)
    }

    /// The rank of the last offer that was taken, or that one more MWh in the store would join.
    pub fn last_rank(&self) -> f64 {
        self.rank((self.endurance(self.discharge_mw) + WHOLE_LUMP).floor() + 1.0)
    }

    /// What it still wants to charge, if anything.
    #[inline]
    pub fn bid(&self, store: &Store, t: usize) -> Option<Slice> {
        if self.room_mwh <= 0.0 || self.discharge_mw > 0.0 {
            return None;
        }
        let fitting_mw = self.room_mwh / (self.hours * store.efficiency);
        let mw = store.charge_mw.at(t).min(fitting_mw) - self.charge_mw;
        let rank = self.rank(self.endurance(0.0).min(ONLY_FROM_PLANTS));
        // Two periods more keep the bid above the store's own offers.
        let lead = if rank < SHORT_RANK { rank + 2.0 * self.hours } else { ONLY_FROM_PLANTS };
        (mw > DUST_MW).then_some(Slice { rank: rank + lead, mw })
    }

    /// The level at the end of the period.
    #[inline]
    pub fn close(&self, store: &Store) -> f64 {
        self.level_mwh + self.hours * (store.efficiency * self.charge_mw - self.discharge_mw)
    }

    /// What becomes of one more MWh that the store brings into the period.
    pub fn fate_of_more(&self, store: &Store) -> Fate {
        let has_power = self.discharge_mw < self.stored_power_mw() - DUST_MW;
        let is_filled = self.room_mwh / self.hours - store.efficiency * self.charge_mw <= DUST_MW;
        match () {
            _ if is_filled && self.charge_mw > 0.0 => Fate::SparesCharging,
            _ if is_filled && has_power => Fate::Overflows,
            _ if is_filled && self.discharge_mw == 0.0 => Fate::Spills,
            _ if has_power && self.usable_mwh > -DUST_MW => Fate::Offered(self.last_rank()),
            _ => Fate::Stays,
        }
    }
}

/// What becomes of one more MWh in a store.
#[derive(Clone, Copy, Debug)]
pub enum Fate {
    Stays,
    Spills,
    Overflows,
    SparesCharging,
    /// It is offered at this rank, and stays if nothing takes it.
    Offered(f64),
}
