//! Assembles a [`FlowProgramme`] from its nodes, arcs and investments.

use std::ops::Range;

use super::flow::{Arc, FlowProgramme, Investment, Terms, Widening};

type ByPeriod<'a, T> = Box<dyn Fn(usize) -> T + 'a>;

/// A programme in the making. Each addition returns its position within a period.
pub struct Builder<'a> {
    programme: FlowProgramme,
    demands: Vec<ByPeriod<'a, f64>>,
    terms: Vec<ByPeriod<'a, Terms>>,
}

impl<'a> Builder<'a> {
    /// An empty programme over periods of these lengths and weights, which fall into `horizons`.
    pub fn new(
        hours: &[f64],
        weight: &[f64],
        horizons: impl Iterator<Item = Range<usize>>,
    ) -> Self {
        let programme = FlowProgramme {
            hours: hours.into(),
            weight: weight.into(),
            horizons: horizons.collect(),
            ..Default::default()
        };
        Self { programme, demands: Vec::new(), terms: Vec::new() }
    }

    /// Adds a node with its demand in each period.
    pub fn node(&mut self, demand: impl Fn(usize) -> f64 + 'a) -> usize {
        self.demands.push(Box::new(demand));
        self.demands.len() - 1
    }

    /// Adds an arc with its terms in each period.
    pub fn arc(&mut self, arc: Arc, terms: impl Fn(usize) -> Terms + 'a) -> usize {
        self.programme.arcs.push(arc);
        self.terms.push(Box::new(terms));
        self.terms.len() - 1
    }

    /// Adds a plan variable.
    pub fn investment(&mut self, investment: Investment) -> usize {
        self.programme.investments.push(investment);
        self.programme.investments.len() - 1
    }

    /// Lets each unit of `investment` raise the upper limit of `arc`.
    pub fn widen(&mut self, arc: usize, investment: usize, per_unit: impl Fn(usize) -> f64) {
        let per_unit = (0..self.programme.periods()).map(per_unit).collect();
        self.programme.widenings.push(Widening { arc, investment, per_unit });
    }

    /// Adds a cost that no choice changes.
    pub fn constant(&mut self, cost: f64) {
        self.programme.constant += cost;
    }

    /// The programme.
    pub fn finish(self) -> FlowProgramme {
        let mut programme = FlowProgramme { nodes: self.demands.len(), ..self.programme };
        let count = programme.periods() * self.terms.len();
        for values in [&mut programme.cost, &mut programme.lower, &mut programme.upper] {
            values.reserve_exact(count);
        }
        for t in 0..programme.periods() {
            programme.demand.extend(self.demands.iter().map(|demand| demand(t)));
            for terms in self.terms.iter().map(|terms| terms(t)) {
                programme.cost.push(terms.cost);
                programme.lower.push(terms.lower);
                programme.upper.push(terms.upper);
            }
        }
        programme
    }
}
