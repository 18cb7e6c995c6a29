//! Divisible offers and bids.

use super::Goods;
use super::menu::{Menu, Piece};
use crate::solver::{Polytope, Position};
use crate::system::day_ahead::Order;

/// What one step may supply in one period, which is negative for a bid, and at what price.
#[derive(Clone, Copy)]
struct Span {
    least: f64,
    most: f64,
    price: f64,
}

/// An order's steps, by period and then from the cheapest.
#[derive(Clone)]
pub struct Steps {
    goods: Goods,
    node: usize,
    spans: Vec<Vec<Span>>,
}

impl Steps {
    pub fn new(order: &Order, goods: Goods) -> Self {
        let of_period = |t| {
            let spans = order.steps.iter().map(|step| {
                let (least, most) = (step.min_mw.at(t), step.mw.at(t));
                let (least, most) = if order.buys { (-most, -least) } else { (least, most) };
                Span { least, most, price: step.price.at(t) }
            });
            let mut spans: Vec<Span> = spans.collect();
            spans.sort_by(|a, b| a.price.total_cmp(&b.price));
            spans
        };
        Self { goods, node: order.node, spans: (0..goods.periods).map(of_period).collect() }
    }

    fn by_good(&self) -> impl Iterator<Item = (usize, &[Span])> {
        self.spans
            .iter()
            .enumerate()
            .map(|(t, spans)| (self.goods.energy(self.node, t), &spans[..]))
    }

    pub fn polytope(&self) -> Polytope {
        let mut polytope = Polytope::default();
        for (good, spans) in self.by_good() {
            for span in spans.iter().filter(|span| (span.least, span.most) != (0.0, 0.0)) {
                polytope.column(span.price, (span.least, span.most), vec![(good, 1.0)]);
            }
        }
        polytope
    }

    pub fn best(&self, prices: &[f64]) -> Position {
        let amounts = self.by_good().map(|(good, spans)| {
            spans
                .iter()
                .map(|own| if prices[good] > own.price { own.most } else { own.least })
                .sum()
        });
        self.follow(&amounts.collect::<Vec<f64>>()).0
    }

    /// The cheapest way to supply `energy` in each period, and by how much that is out of reach.
    pub fn follow(&self, energy: &[f64]) -> (Position, f64) {
        let (mut position, mut violation) = (Position::default(), 0.0_f64);
        for ((good, spans), &amount) in self.by_good().zip(energy) {
            let mut left = amount - spans.iter().map(|span| span.least).sum::<f64>();
            for span in spans {
                let taken = left.clamp(0.0, span.most - span.least);
                position.cost += span.price * (span.least + taken);
                left -= taken;
            }
            position.supply.extend((amount != 0.0).then_some((good, amount)));
            violation = violation.max(left.abs());
        }
        (position, violation)
    }

    /// Its cost curve in the first period.
    pub fn menu(&self) -> Menu {
        let mut amounts = vec![self.spans[0].iter().map(|span| span.least).sum::<f64>()];
        for span in self.spans[0].iter().filter(|span| span.least < span.most) {
            amounts.push(amounts[amounts.len() - 1] + span.most - span.least);
        }
        let corners = amounts.into_iter().map(|amount| self.follow(&[amount]).0).collect();
        Menu { goods: self.goods, node: self.node, pieces: vec![Piece { is_on: true, corners }] }
    }

    pub fn scale_costs(&mut self, factor: f64) {
        self.spans.iter_mut().flatten().for_each(|span| span.price *= factor);
    }
}
