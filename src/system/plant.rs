//! Fleets of like generating units, existing or yet to be built.

use super::{Capacity, Profile, ZoneId};

/// A fleet of like units, and one market participant.
#[derive(Clone, Debug)]
pub struct Plant {
    pub name: String,
    pub zone: ZoneId,
    pub technology: String,
    pub capacity: Capacity,
    /// Money per MWh, with the price of its emissions.
    pub marginal_cost: Profile,
    /// Tonnes of CO2 per MWh.
    pub emission_rate: f64,
    pub must_run_mw: Profile,
    pub availability: Profile,
    pub forced_outage_rate: f64,
    pub repair_hours: Option<f64>,
}

impl Plant {
    /// A nameless fleet that gives `supply_mw` in each period at no cost.
    pub fn free(zone: ZoneId, supply_mw: &[f64]) -> Self {
        Self {
            name: String::new(),
            zone,
            technology: String::new(),
            capacity: Capacity::given(1.0),
            marginal_cost: Profile::Constant(0.0),
            emission_rate: 0.0,
            must_run_mw: Profile::Constant(0.0),
            availability: Profile::Series(supply_mw.into()),
            forced_outage_rate: 0.0,
            repair_hours: None,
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
}
