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
    /// In the next period. What leaves a horizon's last period is gone.
    Next,
    /// In the next period, and from a horizon's last period in its first.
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
    /// What is added to that in the first period. It fades to nothing at the end.
    pub early_untidiness: f64,
}

impl Arc {
    /// A lossless arc within one period.
    pub fn between(from: Option<usize>, to: Option<usize>, untidiness: f64) -> Self {
        Self { from, to, gain: 1.0, arrival: Arrival::Now, untidiness, early_untidiness: 0.0 }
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
    /// The runs of periods that follow each other, such as the weather years that share one plan.
    pub horizons: Vec<Range<usize>>,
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

    /// The period and the arc at `index` among all arcs.
    #[inline]
    pub fn arc_of(&self, index: usize) -> (usize, &Arc) {
        (index / self.arcs.len(), &self.arcs[index % self.arcs.len()])
    }

    /// Every horizon, cut into runs of at most `length` periods.
    pub fn blocks(&self, length: usize) -> impl Iterator<Item = Range<usize>> {
        self.horizons.iter().flat_map(move |horizon| {
            horizon.clone().step_by(length).map(move |start| start..horizon.end.min(start + length))
        })
    }

    /// The position of `node` of period `t` among all nodes.
    #[inline]
    pub fn node_at(&self, t: usize, node: usize) -> usize {
        t * self.nodes + node
    }

    /// Every arc of the periods in `span`, as its position among all arcs, its period and itself.
    pub fn arcs_in(
        &self,
        span: Range<usize>,
    ) -> impl Iterator<Item = (usize, usize, &Arc)> + Clone {
        span.flat_map(move |t| {
            self.arcs.iter().enumerate().map(move |(a, arc)| (self.arc_at(t, a), t, arc))
        })
    }

    /// The periods of the horizon that period `t` is in.
    #[inline]
    pub fn horizon_of(&self, t: usize) -> &Range<usize> {
        &self.horizons[self.horizons.partition_point(|horizon| horizon.end <= t)]
    }

    /// The period in which a flow that leaves in period `t` arrives.
    #[inline]
    pub fn arrival(&self, t: usize, arc: &Arc) -> Option<usize> {
        match arc.arrival {
            Arrival::Now => Some(t),
            _ if t + 1 < self.horizon_of(t).end => Some(t + 1),
            Arrival::Next => None,
            Arrival::NextCyclic => Some(self.horizon_of(t).start),
        }
    }

    /// The period in which a flow that arrives in period `t` left.
    #[inline]
    pub fn departure(&self, t: usize, arc: &Arc) -> Option<usize> {
        match arc.arrival {
            Arrival::Now => Some(t),
            _ if t > self.horizon_of(t).start => Some(t - 1),
            Arrival::Next => None,
            Arrival::NextCyclic => Some(self.horizon_of(t).end - 1),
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

    /// For each arc of a period, its widening, if its investment is one to `keep`.
    pub fn widenings_by_arc(&self, keep: impl Fn(usize) -> bool) -> Vec<Option<&Widening>> {
        let mut widenings = vec![None; self.arcs.len()];
        for widening in self.widenings.iter().filter(|widening| keep(widening.investment)) {
            widenings[widening.arc] = Some(widening);
        }
        widenings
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

    /// The demand of every node that `flows` leave unmet.
    pub fn unmet_demand(&self, flows: &[f64]) -> Vec<f64> {
        // Levels are summed apart: those of a vast lake cancel exactly, but would round all else.
        let (mut unmet, mut levels) = (self.demand.clone(), vec![0.0; self.demand.len()]);
        for (index, t, arc) in self.arcs_in(0..self.periods()) {
            let (from, to) = self.ends(t, arc);
            let sums = if arc.arrival == Arrival::Now { &mut unmet } else { &mut levels };
            from.into_iter().for_each(|node| sums[node] += flows[index]);
            to.into_iter().for_each(|node| sums[node] -= arc.gain * flows[index]);
        }
        unmet.iter_mut().zip(levels).for_each(|(unmet, level)| *unmet += level);
        unmet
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
