//! The capacity of a fleet, a store or a link: what there is, what a plan may make of it, and what
//! it counts for in the capacity market.

use super::ZoneId;
use crate::tolerance;

/// See the [module](self). A store's capacity is its greatest discharge, and a link's its greatest
/// limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capacity {
    pub choice: Choice,
    /// Before the plan: zero for a candidate.
    pub existing_mw: f64,
    /// The size of a lump; `None` if capacity is divisible.
    pub unit_mw: Option<f64>,
    /// Money per MW held and year.
    pub fixed_cost: f64,
    /// Whether it may take part in the capacity market.
    pub eligible: bool,
    pub derating: f64,
}

/// Which way a plan may change a capacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice {
    /// It may shrink by `room_mw`: the lesser of `max_retire_mw` and what must-run leaves free.
    Existing { room_mw: f64 },
    /// It may grow to `max_build_mw`.
    Candidate { max_build_mw: f64 },
}

/// The capacities between which an asset may choose.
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

impl Capacity {
    /// Capacity that stays as it is, costs nothing, and is not in the capacity market.
    pub fn given(existing_mw: f64) -> Self {
        Self {
            choice: Choice::Existing { room_mw: 0.0 },
            existing_mw,
            unit_mw: None,
            fixed_cost: 0.0,
            eligible: false,
            derating: 1.0,
        }
    }

    pub fn is_candidate(&self) -> bool {
        matches!(self.choice, Choice::Candidate { .. })
    }

    pub fn is_divisible(&self) -> bool {
        self.unit_mw.is_none()
    }

    /// The MW of one unit of its investment.
    pub fn step_mw(&self) -> f64 {
        self.unit_mw.unwrap_or(1.0)
    }

    /// The de-rated MW that each MW is worth in the capacity market.
    pub fn credit(&self) -> f64 {
        if self.eligible { self.derating } else { 0.0 }
    }

    /// What `capacity_mw` adds to the existing capacity, as the nearest whole number of lumps.
    pub fn change_mw(&self, capacity_mw: f64) -> f64 {
        let change_mw = capacity_mw - self.existing_mw;
        self.unit_mw.map_or(change_mw, |unit| (change_mw / unit).round() * unit)
    }

    /// What the limits of a store or link are multiplied by at `capacity_mw`. Those of a candidate
    /// are for one MW.
    pub fn scale(&self, capacity_mw: f64) -> f64 {
        if self.is_candidate() { capacity_mw } else { 1.0 }
    }

    /// The capacities that whole lumps allow: the limits, floored to lumps.
    pub fn range(&self) -> CapacityRange {
        self.range_with(|limit_mw| match self.unit_mw {
            Some(unit_mw) => (limit_mw / unit_mw + tolerance::WHOLE_LUMP).floor() * unit_mw,
            None => limit_mw,
        })
    }

    /// The capacities that would be allowed if it were divisible.
    pub fn continuous_range(&self) -> CapacityRange {
        self.range_with(|limit_mw| limit_mw)
    }

    fn range_with(&self, usable: impl Fn(f64) -> f64) -> CapacityRange {
        match self.choice {
            Choice::Existing { room_mw } => CapacityRange {
                least_mw: (self.existing_mw - usable(room_mw)).max(0.0),
                most_mw: self.existing_mw,
            },
            Choice::Candidate { max_build_mw } => {
                CapacityRange { least_mw: 0.0, most_mw: usable(max_build_mw) }
            }
        }
    }
}

/// What an [`Asset`] is, with its position among those of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plant(usize),
    Store(usize),
    Link(usize),
}

/// A fleet, a store or a link, as plans and markets see it.
#[derive(Clone, Copy, Debug)]
pub struct Asset<'a> {
    pub role: Role,
    pub name: &'a str,
    pub technology: &'a str,
    /// A link has none.
    pub zone: Option<ZoneId>,
    pub capacity: &'a Capacity,
}

impl<'a> Asset<'a> {
    /// Its technology or, if it has none, its name: what its de-rating factor is filed under.
    pub fn class(&self) -> &'a str {
        if self.technology.is_empty() { self.name } else { self.technology }
    }

    /// Whether a plan lists it, as it does every fleet and every candidate.
    pub fn is_planned(&self) -> bool {
        matches!(self.role, Role::Plant(_)) || self.capacity.is_candidate()
    }

    /// Whether it is among those whose loc its zone's capacity market is judged by.
    pub fn is_in_market(&self) -> bool {
        self.zone.is_some() && (self.is_planned() || self.capacity.eligible)
    }
}
