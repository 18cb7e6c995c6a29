//! The programme that every engine solves: a flow of energy through time, with investments that
//! widen some of its arcs.
//!
//! Every period has the same nodes and arcs. With `x` the flows in MWh and `n` the investments:
//!
//! ```text
//! minimise   constant + sum of cost x + sum of investment cost n
//! such that  what arrives at a node (times the gain) - what leaves it = its demand
//!            lower <= x <= upper + per_unit n
//! ```
//!
//! An arc touches at most two nodes. That is what makes the lowest duals unique.

use std::ops::Range;

use crate::tolerance;

/// In which period an arc's flow arrives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrival {
    /// In the period in which it leaves.
    Now,
    /// In the next period. What leaves the last period is gone.
    Next,
    /// In the next period, and from the last period in the first.
    NextCyclic,
}

/// A way for energy to move, in every period. An end that is `None` lies outside the system.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: Option<usize>,
    pub to: Option<usize>,
    /// What arrives for each MWh that leaves.
    pub gain: f64,
    pub arrival: Arrival,
    /// The cost per MWh that decides among flows of equal true cost.
    pub untidiness: f64,
}

impl Arc {
    /// A lossless arc within one period.
    pub fn between(from: Option<usize>, to: Option<usize>, untidiness: f64) -> Self {
        Self { from, to, gain: 1.0, arrival: Arrival::Now, untidiness }
    }
}

/// An arc's cost and limits in one period.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
}

/// A plan variable. At zero it leaves the system as it is; below zero it takes capacity away.
#[derive(Clone, Debug)]
pub struct Investment {
    /// The cost of one unit.
    pub cost: f64,
    /// Whether it comes in whole units only.
    pub whole: bool,
}

/// How an investment moves the upper limit of an arc. An arc has at most one.
#[derive(Clone, Debug)]
pub struct Widening {
    pub arc: usize,
    pub investment: usize,
    /// In each period, the MWh that one unit adds.
    pub per_unit: Vec<f64>,
}

/// The values that one investment may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub least: f64,
    pub most: f64,
}

impl Bounds {
    /// Bounds that leave no choice.
    pub fn at(value: f64) -> Self {
        Self { least: value, most: value }
    }

    /// Whether there is a choice.
    pub fn is_open(&self) -> bool {
        self.least < self.most
    }

    /// The allowed value that is closest to `value`.
    pub fn clamp(&self, value: f64) -> f64 {
        value.min(self.most).max(self.least)
    }
}

/// See the [module](self). Values by arc and by node are stored period after period.
#[derive(Clone, Debug, Default)]
pub struct FlowProgramme {
    /// The length of each period, which sets the scale of its flows.
    pub hours: Vec<f64>,
    /// The weight of each period, which sets the scale of its costs.
    pub weight: Vec<f64>,
    /// The number of nodes in one period.
    pub nodes: usize,
    /// The arcs of one period.
    pub arcs: Vec<Arc>,
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    /// With every investment at zero.
    pub upper: Vec<f64>,
    pub demand: Vec<f64>,
    pub investments: Vec<Investment>,
    pub widenings: Vec<Widening>,
    pub constant: f64,
}

/// Investments, flows, and the value of one more MWh at each node.
#[derive(Clone, Debug)]
pub struct Solution {
    pub investments: Vec<f64>,
    pub flows: Vec<f64>,
    pub duals: Vec<f64>,
}

impl FlowProgramme {
    /// The number of periods.
    pub fn periods(&self) -> usize {
        self.hours.len()
    }

    /// The position of arc `a` of period `t` among all arcs.
    #[inline]
    pub fn arc_at(&self, t: usize, a: usize) -> usize {
        t * self.arcs.len() + a
    }

    /// The position of `node` of period `t` among all nodes.
    #[inline]
    pub fn node_at(&self, t: usize, node: usize) -> usize {
        t * self.nodes + node
    }

    /// Every arc of the periods in `span`, as its position among all arcs, its period and itself.
    pub fn arcs_in(&self, span: Range<usize>) -> impl Iterator<Item = (usize, usize, &Arc)> {
        span.flat_map(move |t| {
            self.arcs.iter().enumerate().map(move |(a, arc)| (self.arc_at(t, a), t, arc))
        })
    }

    /// The period in which a flow that leaves in period `t` arrives.
    #[inline]
    pub fn arrival(&self, t: usize, arc: &Arc) -> Option<usize> {
        match arc.arrival {
            Arrival::Now => Some(t),
            _ if t + 1 < self.periods() => Some(t + 1),
            Arrival::Next => None,
            Arrival::NextCyclic => Some(0),
        }
    }

    /// The period in which a flow that arrives in period `t` left.
    #[inline]
    pub fn departure(&self, t: usize, arc: &Arc) -> Option<usize> {
        match arc.arrival {
            Arrival::Now => Some(t),
            _ if t > 0 => Some(t - 1),
            Arrival::Next => None,
            Arrival::NextCyclic => Some(self.periods() - 1),
        }
    }

    /// The positions among all nodes of where an arc of period `t` leaves and arrives.
    #[inline]
    pub fn ends(&self, t: usize, arc: &Arc) -> (Option<usize>, Option<usize>) {
        let to = arc.to.zip(self.arrival(t, arc)).map(|(node, t)| self.node_at(t, node));
        (arc.from.map(|node| self.node_at(t, node)), to)
    }

    /// What one more MWh on the arc at `index` costs beyond its worth at `duals`, and the
    /// tolerance within which that is a tie.
    #[inline]
    pub fn reduced_cost(&self, index: usize, t: usize, arc: &Arc, duals: &[f64]) -> (f64, f64) {
        let (from, to) = self.ends(t, arc);
        let (from, to) = (from.map_or(0.0, |i| duals[i]), to.map_or(0.0, |i| duals[i]));
        let tie =
            tolerance::PRICE_TIE * self.weight[t] + tolerance::ROUNDING * to.abs().max(from.abs());
        (self.cost[index] + from - arc.gain * to, tie)
    }

    /// The flow, in period `t` and near `limit`, that is too small to be anything but rounding.
    #[inline]
    pub fn dust(&self, t: usize, limit: f64) -> f64 {
        let rounding = if limit.is_finite() { 64.0 * f64::EPSILON * limit.abs() } else { 0.0 };
        tolerance::DUST_MW * self.hours[t] + rounding
    }

    /// The upper limit of every arc under `investments`.
    pub fn upper_with(&self, investments: &[f64]) -> Vec<f64> {
        let mut upper = self.upper.clone();
        for t in 0..self.periods() {
            for widening in &self.widenings {
                let index = self.arc_at(t, widening.arc);
                let change = widening.per_unit[t] * investments[widening.investment];
                upper[index] = (upper[index] + change).max(self.lower[index]);
            }
        }
        upper
    }

    /// The total cost of a solution.
    pub fn cost_of(&self, solution: &Solution) -> f64 {
        let by_period =
            self.cost.chunks(self.arcs.len()).zip(solution.flows.chunks(self.arcs.len()));
        let dot = |(cost, flows): (&[f64], &[f64])| {
            cost.iter().zip(flows).map(|(c, x)| c * x).sum::<f64>()
        };
        self.investment_cost(&solution.investments) + by_period.map(dot).sum::<f64>()
    }

    /// The part of the total cost that does not depend on flows.
    pub fn investment_cost(&self, investments: &[f64]) -> f64 {
        let costs = self.investments.iter().zip(investments).map(|(each, units)| each.cost * units);
        self.constant + costs.sum::<f64>()
    }

    /// `bounds`, with each whole investment fixed at `choose(its value in investments)`.
    pub fn with_whole_fixed(
        &self,
        bounds: &[Bounds],
        investments: &[f64],
        choose: impl Fn(f64) -> f64,
    ) -> Vec<Bounds> {
        let each = self.investments.iter().zip(bounds).zip(investments);
        each.map(|((investment, &bounds), &value)| match investment.whole {
            true => Bounds::at(bounds.clamp(choose(value))),
            false => bounds,
        })
        .collect()
    }
}
