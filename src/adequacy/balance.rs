//! One period of one sampled year: plants serve all that the links allow, then stores serve the
//! rest, and what is left over charges them.

use super::model::{Draw, Model};
use super::outlook::Outlook;
use super::stores::{ONLY_FROM_PLANTS, Position, Slice};
use crate::dispatch::shortage::{self, Claim, Corridor};
use crate::solver::Direction::{Downstream, Upstream};
use crate::solver::Transport;
use crate::system::System;
use crate::tolerance::DUST_MW;

/// The period in hand. One is used for many, so that none allocates.
#[derive(Clone, Debug)]
pub struct Balance {
    pub grid: Transport,
    /// By zone: the demand that is not met. Which zones bear it is still open.
    pub lack_mw: Vec<f64>,
    /// By the model's stores.
    pub positions: Vec<Position>,
    /// By zone: what its plants could still give.
    spare_mw: Vec<f64>,
    /// By zone: whether no spare plant can reach it.
    dry: Vec<bool>,
    /// By zone: whether a search has shown that there is no use in another.
    closed: Vec<bool>,
    /// Offers or bids, each with its store.
    slices: Vec<(Slice, usize)>,
}

impl Balance {
    pub fn new(system: &System) -> Self {
        let zones = system.zones().len();
        Self {
            grid: Transport::new(zones, system.links().map(|(a, b, _)| (a.index(), b.index()))),
            lack_mw: vec![0.0; zones],
            positions: vec![Position::default(); system.stores.len()],
            spare_mw: vec![0.0; zones],
            dry: vec![false; zones],
            closed: vec![false; zones],
            slices: Vec::new(),
        }
    }

    /// Balances period `t`, which the stores enter at `levels_mwh`. Returns whether load is lost.
    pub fn solve(
        &mut self,
        model: &Model,
        draw: &Draw,
        t: usize,
        levels_mwh: &[f64],
        outlook: &Outlook,
    ) -> bool {
        self.open(model, draw, t, levels_mwh, outlook);
        self.dry.fill(false);
        let mut is_short = false;
        for (zone, lack_mw) in self.lack_mw.iter_mut().enumerate() {
            if *lack_mw > DUST_MW {
                *lack_mw -=
                    self.grid.exchange(zone, Upstream, *lack_mw, &mut self.spare_mw, &mut self.dry);
                is_short |= *lack_mw > DUST_MW;
            }
        }
        if is_short && !model.stores.is_empty() {
            self.discharge(model);
            is_short = self.lack_mw.iter().any(|mw| *mw > DUST_MW);
        }
        self.charge(model, t);
        is_short
    }

    fn open(
        &mut self,
        model: &Model,
        draw: &Draw,
        t: usize,
        levels_mwh: &[f64],
        outlook: &Outlook,
    ) {
        for (zone, spare_mw) in self.spare_mw.iter_mut().enumerate() {
            *spare_mw = draw.supply_mw[zone][t].max(0.0) - model.demand_mw[zone][t];
        }
        let hours = model.system.periods.hours[t];
        for (s, (reservoir, position)) in model.stores.iter().zip(&mut self.positions).enumerate() {
            *position = reservoir.open(t, hours, levels_mwh[s], outlook.reserve_mwh[s].at(t));
            self.spare_mw[reservoir.zone] += position.overflow_mw;
        }
        for (spare_mw, lack_mw) in self.spare_mw.iter_mut().zip(&mut self.lack_mw) {
            (*spare_mw, *lack_mw) = (spare_mw.max(0.0), (-*spare_mw).max(0.0));
        }
        for ((.., link), room) in model.system.links().zip(self.grid.room.chunks_exact_mut(2)) {
            room.copy_from_slice(&[link.forward_mw.at(t), link.backward_mw.at(t)]);
        }
        for (link, _) in draw.links_out.iter().filter(|(_, is_out)| is_out[t]) {
            self.grid.room[2 * link..][..2].fill(0.0);
        }
    }

    /// Searches for the zones that could send power to one that lacks it.
    fn reach_short_region(&mut self) {
        self.closed.fill(false);
        let short = (0..self.lack_mw.len()).filter(|&zone| self.lack_mw[zone] > DUST_MW);
        self.grid.search(short, Upstream, &self.closed, |_| false);
    }

    fn discharge(&mut self, model: &Model) {
        self.reach_short_region();
        self.slices.clear();
        for (s, reservoir) in model.stores.iter().enumerate() {
            if self.grid.has_reached(reservoir.zone) {
                let offers = self.positions[s].offers().into_iter();
                self.slices
                    .extend(offers.filter(|offer| offer.mw > DUST_MW).map(|offer| (offer, s)));
            }
        }
        self.slices.sort_unstable_by(|a, b| b.0.rank.total_cmp(&a.0.rank).then(a.1.cmp(&b.1)));
        for &(offer, s) in &self.slices {
            let zone = model.stores[s].zone;
            self.positions[s].discharge_mw +=
                self.grid.exchange(zone, Downstream, offer.mw, &mut self.lack_mw, &mut self.closed);
        }
    }

    fn charge(&mut self, model: &Model, t: usize) {
        self.slices.clear();
        for (s, (reservoir, position)) in model.stores.iter().zip(&self.positions).enumerate() {
            self.slices.extend(position.bid(reservoir.store, t).map(|bid| (bid, s)));
        }
        self.slices.sort_unstable_by(|a, b| a.0.rank.total_cmp(&b.0.rank).then(a.1.cmp(&b.1)));
        self.closed.fill(false);
        for index in 0..self.slices.len() {
            let (bid, s) = self.slices[index];
            if self.positions[s].discharge_mw > 0.0 {
                continue;
            }
            let zone = model.stores[s].zone;
            let mut mw =
                self.grid.exchange(zone, Upstream, bid.mw, &mut self.spare_mw, &mut self.dry);
            if bid.rank < ONLY_FROM_PLANTS {
                mw += self.take_from_stores(model, zone, Slice { mw: bid.mw - mw, ..bid });
            }
            self.positions[s].charge_mw = mw;
        }
    }

    /// Meets a bid in `zone` from the best offers that outrank it, and returns how much of it.
    fn take_from_stores(&mut self, model: &Model, zone: usize, bid: Slice) -> f64 {
        let mut left_mw = bid.mw;
        while left_mw > DUST_MW && !self.closed[zone] {
            self.grid.search([zone], Upstream, &self.closed, |_| false);
            let near = |&s: &usize| self.grid.has_reached(model.stores[s].zone);
            let givers = (0..model.stores.len()).rev().filter(near);
            let offers = givers.filter_map(|s| Some((self.positions[s].next_offer()?, s)));
            let best = offers.max_by(|a, b| a.0.rank.total_cmp(&b.0.rank));
            match best.filter(|(offer, _)| offer.rank > bid.rank) {
                Some((offer, s)) => {
                    let mw = self.grid.send(model.stores[s].zone, left_mw.min(offer.mw));
                    self.positions[s].discharge_mw += mw;
                    left_mw -= mw;
                }
                None => self.grid.close_reached(&mut self.closed),
            }
        }
        bid.mw - left_mw
    }

    /// Each zone that loses load in the period just solved, with how much, by the rule of
    /// [`shortage`]. Only zones that could send power to a lacking one can bear any of it.
    pub fn losses(
        &mut self,
        model: &Model,
        draw: &Draw,
        t: usize,
        mut lose: impl FnMut(usize, f64),
    ) {
        self.reach_short_region();
        if let &[zone] = self.grid.reached() {
            return lose(zone, self.lack_mw[zone]);
        }
        let mut region = self.grid.reached().to_vec();
        region.sort_unstable();
        let place = |zone: usize| region.binary_search(&zone).ok();
        let zones = model.system.network.raw_nodes();
        let claims = region.iter().map(|&zone| Claim {
            demand_mw: model.demand_mw[zone][t],
            own_mw: draw.supply_mw[zone][t].max(0.0),
            imported_mw: 0.0,
            value_of_lost_load: zones[zone].weight.value_of_lost_load,
        });
        let mut claims: Vec<Claim> = claims.collect();
        for (reservoir, position) in model.stores.iter().zip(&self.positions) {
            if let Some(place) = place(reservoir.zone) {
                claims[place].own_mw += position.overflow_mw + position.discharge_mw;
            }
        }
        let mut corridors = Vec::new();
        for ((from, to, link), room) in model.system.links().zip(self.grid.room.chunks_exact(2)) {
            // A link that is out has no room either way.
            let works = f64::from(room[0] + room[1] > 0.0);
            let (forward_mw, backward_mw) =
                (works * link.forward_mw.at(t), works * link.backward_mw.at(t));
            match (place(from.index()), place(to.index())) {
                (Some(from), Some(to)) => {
                    let hurdle_cost = link.hurdle_cost;
                    corridors.push(Corridor { from, to, forward_mw, backward_mw, hurdle_cost });
                }
                (None, Some(to)) => claims[to].imported_mw += forward_mw,
                (Some(from), None) => claims[from].imported_mw += backward_mw,
                (None, None) => {}
            }
        }
        let losses = region.iter().zip(shortage::allocate(&claims, &corridors));
        losses.filter(|(_, mw)| *mw > DUST_MW).for_each(|(&zone, mw)| lose(zone, mw));
    }
}
