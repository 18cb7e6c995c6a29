//! One sampled year, period after period.

use super::balance::Balance;
use super::model::{Draw, Model};
use super::outlook::Outlook;
use crate::system::System;
use crate::tolerance::DUST_MW;

/// The load that one zone loses in one period.
#[derive(Clone, Copy, Debug)]
pub struct Loss {
    pub t: usize,
    pub zone: usize,
    pub mw: f64,
}

/// The year in hand. One is used for many.
#[derive(Clone, Debug)]
pub struct Chronology {
    pub draw: Draw,
    pub balance: Balance,
    /// The stores' levels at the start of each period, and at the end of the last.
    levels_mwh: Vec<f64>,
    stores: usize,
    /// By period: whether there is anything to balance.
    is_tight: Vec<bool>,
}

impl Chronology {
    pub fn new(system: &System) -> Self {
        Self {
            draw: Draw::default(),
            balance: Balance::new(system),
            levels_mwh: Vec::new(),
            stores: system.stores.len(),
            is_tight: Vec::new(),
        }
    }

    /// Runs the year of `self.draw`, and returns its losses in the order of time.
    pub fn run(&mut self, model: &Model, outlook: &Outlook) -> Vec<Loss> {
        self.mark_tight_periods(model);
        self.levels_mwh.clear();
        self.levels_mwh.extend(&outlook.starting_mwh);
        let mut losses = Vec::new();
        for t in (0..self.is_tight.len()).filter(|&t| self.is_tight[t]) {
            let levels_mwh = &self.levels_mwh[t * self.stores..];
            if self.balance.solve(model, &self.draw, t, levels_mwh, outlook) {
                let lose = |zone, mw| losses.push(Loss { t, zone, mw });
                self.balance.losses(model, &self.draw, t, lose);
            }
            let stores = model.stores.iter().zip(&self.balance.positions);
            self.levels_mwh.extend(stores.map(|(reservoir, now)| now.close(reservoir.store)));
        }
        losses
    }

    /// Without stores, nothing happens while every zone can serve itself.
    fn mark_tight_periods(&mut self, model: &Model) {
        self.is_tight.clear();
        self.is_tight.resize(model.system.periods.count(), self.stores > 0);
        let zones = self.draw.supply_mw.iter().zip(&model.demand_mw);
        for (supply_mw, demand_mw) in zones.filter(|_| self.stores == 0) {
            for ((is_tight, supply), demand) in
                self.is_tight.iter_mut().zip(supply_mw).zip(demand_mw)
            {
                *is_tight |= demand - supply > DUST_MW;
            }
        }
    }

    /// Brings `self.balance` back to period `t` of the year that was run.
    pub fn replay(&mut self, model: &Model, outlook: &Outlook, t: usize) {
        self.balance.solve(model, &self.draw, t, &self.levels_mwh[t * self.stores..], outlook);
    }

    /// The level of each store at the start of period `t` of the year that was run.
    pub fn levels(&self, t: usize) -> &[f64] {
        &self.levels_mwh[t * self.stores..][..self.stores]
    }

    /// The level of each store at the end of the year that was run.
    pub fn final_levels(&self) -> &[f64] {
        &self.levels_mwh[self.levels_mwh.len() - self.stores..]
    }

    /// By how much the stores end below their final levels, in all.
    pub fn borrowed_mwh(&self, model: &Model) -> f64 {
        let stores = model.stores.iter().zip(self.final_levels());
        let lacking = stores.map(|(reservoir, level_mwh)| reservoir.final_mwh() - level_mwh);
        lacking.filter(|mwh| *mwh > crate::tolerance::RESIDUAL).sum()
    }
}
