//! Fleets of like generating units, existing or yet to be built.

use super::{Profile, ZoneId};
use crate::tolerance;

/// A fleet of like units, and one market participant.
#[derive(Clone, Debug)]
pub struct Plant {
    pub name: String,
    pub zone: ZoneId,
    pub technology: String,
    pub kind: PlantKind,
    /// The capacity before the plan: zero for a candidate.
    pub existing_mw: f64,
    /// The size of a lump; `None` if capacity is divisible.
    pub unit_mw: Option<f64>,
    /// Money per MW held and year.
    pub fixed_cost: f64,
    /// Money per MWh.
    pub marginal_cost: Profile,
    pub must_run_mw: Profile,
    pub availability: Profile,
    pub forced_outage_rate: f64,
    pub repair_hours: Option<f64>,
    /// Whether the fleet may take part in the capacity market.
    pub eligible: bool,
    pub derating: f64,
}

/// Which way a plan may change a fleet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PlantKind {
    /// It may shrink by `room_mw`: the lesser of `max_retire_mw` and what must-run leaves free.
    Existing { room_mw: f64 },
    /// It may grow to `max_build_mw`.
    Candidate { max_build_mw: f64 },
}

/// The capacities between which a fleet may choose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CapacityRange {
    pub least_mw: f64,
    pub most_mw: f64,
}

impl CapacityRange {
    /// The range that leaves no choice.
    pub fn at(mw: f64) -> Self {
        Self { least_mw: mw, most_mw: mw }
    }

    /// Whether the range holds more than one capacity.
    pub fn is_a_choice(&self) -> bool {
        self.most_mw > self.least_mw
    }
}

impl Plant {
    /// A nameless fleet that gives `supply_mw` in each period at no cost.
    pub fn free(zone: ZoneId, supply_mw: &[f64]) -> Self {
        Self {
            name: String::new(),
            zone,
            technology: String::new(),
            kind: PlantKind::Existing { room_mw: 0.0 },
            existing_mw: 1.0,
            unit_mw: None,
            fixed_cost: 0.0,
            marginal_cost: Profile::Constant(0.0),
            must_run_mw: Profile::Constant(0.0),
            availability: Profile::Series(supply_mw.into()),
            forced_outage_rate: 0.0,
            repair_hours: None,
            eligible: false,
            derating: 0.0,
        }
    }

    /// The share of capacity that can run in period `t`.
    #[inline]
    pub fn usable_share(&self, t: usize) -> f64 {
        self.availability.at(t) * (1.0 - self.forced_outage_rate)
    }

    /// The most that `capacity_mw` can produce in period `t`.
    #[inline]
    pub fn available_mw(&self, capacity_mw: f64, t: usize) -> f64 {
        // A valid capacity covers its must-run; this keeps rounding from saying otherwise.
        (capacity_mw * self.usable_share(t)).max(self.must_run_mw.at(t))
    }

    /// Its technology or, if it has none, its name: what its de-rating factor is filed under.
    pub fn class(&self) -> &str {
        if self.technology.is_empty() { &self.name } else { &self.technology }
    }

    /// The capacities that whole lumps allow: the limits, floored to lumps.
    pub fn capacity_range(&self) -> CapacityRange {
        self.range_with(|limit_mw| match self.unit_mw {
            Some(unit_mw) => (limit_mw / unit_mw + tolerance::WHOLE_LUMP).floor() * unit_mw,
            None => limit_mw,
        })
    }

    /// The capacities that would be allowed if the fleet were divisible.
    pub fn continuous_range(&self) -> CapacityRange {
        self.range_with(|limit_mw| limit_mw)
    }

    fn range_with(&self, usable: impl Fn(f64) -> f64) -> CapacityRange {
        match self.kind {
            PlantKind::Existing { room_mw } => CapacityRange {
                least_mw: (self.existing_mw - usable(room_mw)).max(0.0),
                most_mw: self.existing_mw,
            },
            PlantKind::Candidate { max_build_mw } => {
                CapacityRange { least_mw: 0.0, most_mw: usable(max_build_mw) }
            }
        }
    }
}
