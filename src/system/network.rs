//! Zones, and the links between them.

use super::{Capacity, Profile};

/// Zones as nodes and links as edges. An edge points in its link's forward direction.
pub type Network = petgraph::graph::DiGraph<Zone, Link>;

/// A zone of a [`Network`].
pub type ZoneId = petgraph::graph::NodeIndex;

/// An area with one price.
#[derive(Clone, Debug)]
pub struct Zone {
    pub name: String,
    /// Negative where it is a net load with a surplus.
    pub demand_mw: Profile,
    /// Money per MWh.
    pub value_of_lost_load: f64,
    /// The yearly hours of lost load that the zone accepts.
    pub reliability_standard_hours: Option<f64>,
    /// Latitude and longitude in degrees, for pictures.
    pub position: Option<(f64, f64)>,
}

/// A lossless connection between two zones.
#[derive(Clone, Debug)]
pub struct Link {
    pub name: String,
    pub capacity: Capacity,
    /// For a candidate, this and the next are those of one MW.
    pub forward_mw: Profile,
    pub backward_mw: Profile,
    /// Money per MWh, in either direction.
    pub hurdle_cost: f64,
    /// The share of time for which the whole link is out. Only adequacy heeds it.
    pub forced_outage_rate: f64,
    pub repair_hours: Option<f64>,
}

impl Link {
    /// A link that is there, with no hurdle cost and no outages.
    pub fn given(name: String, forward_mw: Profile, backward_mw: Profile) -> Self {
        Self {
            name,
            capacity: Capacity::given(forward_mw.max().max(backward_mw.max())),
            forward_mw,
            backward_mw,
            hurdle_cost: 0.0,
            forced_outage_rate: 0.0,
            repair_hours: None,
        }
    }

    /// Multiplies its limits by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.forward_mw.scale(factor);
        self.backward_mw.scale(factor);
    }
}
