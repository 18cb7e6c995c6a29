//! The arcs of a chunk of periods, and the passes over them. These take most of the memory, so each
//! pass does all that it can while an arc is in hand.

use super::boxed::{Aim, Boxed, Reach};
use super::lanes::{LANES, Lanes, larger, vectorised};
use super::layout::{Joins, Layout, Route, Span};

/// One arc in every period of a chunk.
#[derive(Clone, Copy)]
pub struct ArcLanes {
    low: Lanes,
    up: Lanes,
    low_dual: Lanes,
    up_dual: Lanes,
}

impl ArcLanes {
    pub fn from_fn(mut value: impl FnMut(usize) -> Boxed) -> Self {
        let mut arc =
            Self { low: Lanes::ZERO, up: Lanes::ZERO, low_dual: Lanes::ZERO, up_dual: Lanes::ZERO };
        (0..LANES).for_each(|i| arc.set(i, value(i)));
        arc
    }

    #[inline(always)]
    pub fn at(&self, i: usize) -> Boxed {
        Boxed {
            low: self.low[i],
            up: self.up[i],
            low_dual: self.low_dual[i],
            up_dual: self.up_dual[i],
        }
    }

    #[inline(always)]
    fn set(&mut self, i: usize, value: Boxed) {
        (self.low[i], self.up[i]) = (value.low, value.up);
        (self.low_dual[i], self.up_dual[i]) = (value.low_dual, value.up_dual);
    }
}

/// An arc's direction. The change in its upper distance follows from that in its flow.
#[derive(Clone, Copy)]
struct Move {
    flow: Lanes,
    low_dual: Lanes,
    up_dual: Lanes,
}

impl Move {
    #[inline(always)]
    fn at(&self, i: usize, widening: &Lanes) -> Boxed {
        let flow = self.flow[i];
        Boxed {
            low: flow,
            up: widening[i] - flow,
            low_dual: self.low_dual[i],
            up_dual: self.up_dual[i],
        }
    }
}

/// One chunk's part of the normal equations. Entries off the diagonal are kept by their size.
pub struct Matrix {
    /// By slot. For zones, the inverse pivots; for stores, without the arcs between periods.
    pub diagonal: Vec<Lanes>,
    /// The multipliers of the zones' factors.
    pub edges: Vec<Lanes>,
    /// By store: what joins it to its zone, and to its next period.
    pub to_zone: Vec<Lanes>,
    pub to_next: Vec<Lanes>,
    /// By store: what joins the end of a cyclic horizon to its start.
    pub to_start: Vec<f64>,
    /// By widened route: how far its flow moves with one unit of its investment.
    pub coupling: Vec<Lanes>,
}

/// What a chunk adds to the sums of an iterate.
pub struct Sums {
    pub products: f64,
    /// By open investment: what it adds to the diagonal, and what one more unit is worth.
    pub stiffness: Vec<f64>,
    pub worth: Vec<f64>,
}

pub struct Chunk {
    /// By route.
    pub arcs: Vec<ArcLanes>,
    /// By widened route; zero where the arc is closed.
    per_unit: Vec<Lanes>,
    /// The direction in hand, and the one that is being tried.
    accepted: Vec<Move>,
    trial: Vec<Move>,
    pub matrix: Matrix,
}

/// Subtracts what `flow` along `route` brings to the nodes.
#[inline(always)]
fn withdraw(route: &Route, flow: &Lanes, nodes: &mut [Lanes]) {
    nodes[route.from].add_scaled(1.0, flow);
    nodes[route.to].add_scaled(-route.gain, flow);
}

/// What the duals make a flow along `route` worth.
#[inline(always)]
pub fn worth(route: &Route, duals: &[Lanes]) -> Lanes {
    let (from, to) = (&duals[route.from], &duals[route.to]);
    Lanes::from_fn(|i| route.gain * to[i] - from[i])
}

/// How far the upper limit of `route` moves when the open investments move by `units`.
#[inline(always)]
fn widening(layout: &Layout, per_unit: &[Lanes], route: &Route, units: &[f64]) -> Lanes {
    match route.widened {
        Some(w) => Lanes::from_fn(|i| per_unit[w][i] * units[layout.widened[w].column]),
        None => Lanes::ZERO,
    }
}

impl Chunk {
    pub fn new(layout: &Layout, arcs: Vec<ArcLanes>, per_unit: Vec<Lanes>) -> Self {
        let zeros = |count| vec![Lanes::ZERO; count];
        let moves = vec![
            Move { flow: Lanes::ZERO, low_dual: Lanes::ZERO, up_dual: Lanes::ZERO };
            arcs.len()
        ];
        let matrix = Matrix {
            diagonal: zeros(layout.slots()),
            edges: zeros(layout.graph.edges),
            to_zone: zeros(layout.stores),
            to_next: zeros(layout.stores),
            to_start: vec![0.0; layout.stores],
            coupling: zeros(per_unit.len()),
        };
        Self { arcs, per_unit, accepted: moves.clone(), trial: moves, matrix }
    }

    /// Makes the trial direction the one in hand.
    pub fn accept(&mut self) {
        std::mem::swap(&mut self.accepted, &mut self.trial);
    }

    /// Steps along the direction in hand, in which the investments move by `units`. Then builds the
    /// matrix of the new point, and takes its flows from `residual`.
    pub fn advance(
        &mut self,
        layout: &Layout,
        span: &Span,
        (primal, dual): (f64, f64),
        units: &[f64],
        residual: &mut [Lanes],
    ) -> Sums {
        let (mut stiffness, mut worth) = (vec![0.0; units.len()], vec![0.0; units.len()]);
        let matrix = &mut self.matrix;
        for values in [&mut matrix.diagonal, &mut matrix.edges, &mut matrix.to_zone] {
            values.fill(Lanes::ZERO);
        }
        let products = vectorised(
            #[inline(always)]
            || {
                let mut products = Lanes::ZERO;
                for ((route, arc), direction) in
                    layout.routes.iter().zip(&mut self.arcs).zip(&self.accepted)
                {
                    let widening = widening(layout, &self.per_unit, route, units);
                    let (mut give, mut follow, mut flow) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
                    for i in 0..LANES {
                        let point = arc.at(i).stepped(&direction.at(i, &widening), primal, dual);
                        arc.set(i, point);
                        (give[i], follow[i]) = point.yields();
                        flow[i] = if point.is_open() { point.low } else { 0.0 };
                        products[i] += point.products();
                    }
                    withdraw(route, &flow, residual);
                    if let Some(w) = route.widened {
                        let (per_unit, column) = (&self.per_unit[w], layout.widened[w].column);
                        let coupling = per_unit.times(&follow);
                        stiffness[column] += Lanes::from_fn(|i| {
                            per_unit[i] * coupling[i] * arc.low_dual[i] / arc.low[i]
                        })
                        .sum();
                        worth[column] += per_unit.times(&arc.up_dual).sum();
                        matrix.coupling[w] = coupling;
                    }
                    match route.joins {
                        Joins::Outside => {}
                        Joins::Zones(edge) => matrix.edges[edge].add_scaled(route.gain, &give),
                        Joins::Store(store) => matrix.to_zone[store].add_scaled(route.gain, &give),
                        Joins::Periods(store) => {
                            matrix.to_next[store] = give;
                            continue;
                        }
                    }
                    matrix.diagonal[route.from].add_scaled(1.0, &give);
                    matrix.diagonal[route.to].add_scaled(route.gain * route.gain, &give);
                }
                layout.graph.factorise(&mut matrix.diagonal[..layout.zones], &mut matrix.edges);
                products.sum()
            },
        );
        if span.wraps_to.is_some() {
            for store in 0..layout.stores {
                let give = std::mem::take(&mut matrix.to_next[store][span.last_lane()]);
                match layout.cyclic[store] {
                    true => matrix.to_start[store] = give,
                    false => matrix.diagonal[layout.zones + store][span.last_lane()] += give,
                }
            }
        }
        Sums { products, stiffness, worth }
    }

    /// Begins a trial direction toward `aim`. Takes from `rhs` the flows that the aim alone would
    /// cause, and returns its pull on each open investment. In the direction in hand, these move by
    /// `units`.
    pub fn aim(&mut self, layout: &Layout, aim: Aim, units: &[f64], rhs: &mut [Lanes]) -> Vec<f64> {
        // Each arm is compiled apart, so that the loop has no branch.
        match aim {
            Aim::Predict => vectorised(
                #[inline(always)]
                || self.aim_at(layout, Aim::Predict, units, rhs),
            ),
            Aim::Centre { target } => vectorised(
                #[inline(always)]
                || self.aim_at(layout, Aim::Centre { target }, units, rhs),
            ),
            Aim::Widen { target, primal, dual } => vectorised(
                #[inline(always)]
                || self.aim_at(layout, Aim::Widen { target, primal, dual }, units, rhs),
            ),
        }
    }

    #[inline(always)]
    fn aim_at(&mut self, layout: &Layout, aim: Aim, units: &[f64], rhs: &mut [Lanes]) -> Vec<f64> {
        let mut pull = vec![0.0; units.len()];
        for (r, route) in layout.routes.iter().enumerate() {
            let (arc, previous, trial) = (&self.arcs[r], &self.accepted[r], &mut self.trial[r]);
            let widening = widening(layout, &self.per_unit, route, units);
            let (mut low, mut up, mut flow) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
            for i in 0..LANES {
                let point = arc.at(i);
                (low[i], up[i]) = point.wanted(aim, &previous.at(i, &widening));
                flow[i] = point.yields().0 * (low[i] - up[i]);
            }
            (trial.low_dual, trial.up_dual) = (low, up);
            withdraw(route, &flow, rhs);
            if let Some(w) = route.widened {
                let (per_unit, coupling) = (&self.per_unit[w], &self.matrix.coupling[w]);
                pull[layout.widened[w].column] +=
                    Lanes::from_fn(|i| per_unit[i] * up[i] + coupling[i] * (low[i] - up[i])).sum();
            }
        }
        pull
    }

    /// Completes the trial direction, given its changes in the duals and the open investments.
    pub fn complete(&mut self, layout: &Layout, duals: &[Lanes], units: &[f64]) -> Reach {
        vectorised(
            #[inline(always)]
            || {
                let (mut primal, mut dual, mut terms) =
                    (Lanes::ZERO, Lanes::ZERO, [Lanes::ZERO; 3]);
                for ((route, arc), trial) in
                    layout.routes.iter().zip(&self.arcs).zip(&mut self.trial)
                {
                    let (worth, widening) =
                        (worth(route, duals), widening(layout, &self.per_unit, route, units));
                    for i in 0..LANES {
                        let (point, wanted) = (arc.at(i), (trial.low_dual[i], trial.up_dual[i]));
                        let (give, follow) = point.yields();
                        let flow = give * (worth[i] + wanted.0 - wanted.1) + follow * widening[i];
                        let direction = point.direction((flow, widening[i] - flow), wanted);
                        (trial.flow[i], trial.low_dual[i], trial.up_dual[i]) =
                            (flow, direction.low_dual, direction.up_dual);
                        let shrinkage = point.shrinkage(&direction);
                        (primal[i], dual[i]) =
                            (larger(primal[i], shrinkage.0), larger(dual[i], shrinkage.1));
                        let added = point.product_terms(&direction);
                        for term in 0..3 {
                            terms[term][i] += added[term];
                        }
                    }
                }
                Reach {
                    shrinkage: (primal.largest(), dual.largest()),
                    terms: terms.map(|term| term.sum()),
                }
            },
        )
    }
}
