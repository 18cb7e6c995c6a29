//! A choice of one among a few convex pieces: a block order, or any cost curve in one period.

use super::unit::Form;
use super::{Goods, Schedule};
use crate::solver::polytope::{Column, summed};
use crate::solver::{Polytope, Position};
use crate::system::day_ahead::{Block, interpolate};
use crate::tolerance::RESIDUAL;

/// Each piece has a switch, of which one is on. All its choices supply multiples of one profile.
#[derive(Clone)]
pub struct Menu {
    pub goods: Goods,
    pub node: usize,
    pub pieces: Vec<Piece>,
}

/// The mixtures of some `corners`, which are in the order of what they supply.
#[derive(Clone)]
pub struct Piece {
    pub is_on: bool,
    pub corners: Vec<Position>,
}

impl Piece {
    pub fn off() -> Self {
        Self { is_on: false, corners: vec![Position::default()] }
    }

    /// What each corner supplies in all, with its cost.
    pub fn curve(&self) -> Vec<(f64, f64)> {
        let total = |corner: &Position| corner.supply.iter().fold(0.0, |sum, (_, mw)| sum + mw);
        self.corners.iter().map(|corner| (total(corner), corner.cost)).collect()
    }
}

impl Menu {
    pub fn of_block(block: &Block, goods: Goods) -> Self {
        let at = |ratio: f64| {
            let amounts = (0..goods.periods).map(|t| (goods.energy(block.node, t), block.mw.at(t)));
            let supply = summed(amounts.map(|(good, mw)| (good, ratio * mw)));
            let cost = block.price * supply.iter().map(|(_, mw)| mw).sum::<f64>();
            Position { cost, supply, switches: Vec::new() }
        };
        let ratios = if block.buys { [-1.0, -block.min_ratio] } else { [block.min_ratio, 1.0] };
        let mut corners = Vec::from(ratios.map(at));
        corners.dedup();
        let accepted = Piece { is_on: true, corners };
        // Without a least ratio, rejection is just one end of the same piece.
        let pieces = (block.min_ratio > 0.0).then(Piece::off).into_iter().chain([accepted]);
        Self { goods, node: block.node, pieces: pieces.collect() }
    }

    fn one_hot(&self, piece: usize) -> Vec<bool> {
        (0..self.pieces.len()).map(|other| other == piece).collect()
    }

    pub fn polytope(&self, fixing: &[Option<bool>], form: Form) -> Polytope {
        let mut polytope = Polytope::default();
        for (piece, fixed) in self.pieces.iter().zip(fixing) {
            let first = piece.corners[0].from(&Position::default(), Form::bounds(*fixed));
            polytope
                .columns
                .push(Column { whole: form == Form::Whole && fixed.is_none(), ..first });
        }
        polytope.row((1.0, 1.0), (0..self.pieces.len()).map(|switch| (switch, 1.0)));
        for (switch, Piece { corners, .. }) in self.pieces.iter().enumerate() {
            let first = polytope.columns.len();
            polytope
                .columns
                .extend(corners[1..].iter().map(|own| own.from(&corners[0], (0.0, 1.0))));
            let parts = (first..polytope.columns.len()).map(|column| (column, 1.0));
            polytope.row((f64::NEG_INFINITY, 0.0), parts.chain([(switch, -1.0)]));
        }
        polytope
    }

    pub fn best(&self, prices: &[f64], fixing: &[Option<bool>]) -> Option<Position> {
        let allows = |piece| fixing.iter().enumerate().all(|(i, is)| *is != Some(i != piece));
        let pieces = self.pieces.iter().enumerate().filter(|(piece, _)| allows(*piece));
        let corners = pieces.flat_map(|(i, piece)| piece.corners.iter().map(move |own| (i, own)));
        let (piece, best) =
            corners.min_by(|a, b| b.1.profit(prices).total_cmp(&a.1.profit(prices)))?;
        Some(Position { switches: self.one_hot(piece), ..best.clone() })
    }

    /// The cheapest piece that supplies what `schedule` says, and by how much it fails to.
    pub fn follow(&self, schedule: &Schedule) -> (Position, f64) {
        let total: f64 = schedule.energy.iter().sum();
        let amounts = schedule.energy.iter().enumerate();
        let supply = summed(amounts.map(|(t, mw)| (self.goods.energy(self.node, t), *mw)));
        let pieces = self.pieces.iter().enumerate();
        let pieces = pieces.filter(|(_, piece)| schedule.on.iter().all(|on| *on == piece.is_on));
        let fits = pieces.map(|(i, piece)| {
            let curve = piece.curve();
            let reached = total.clamp(curve[0].0, curve[curve.len() - 1].0);
            let widest = if -curve[0].0 > curve[curve.len() - 1].0 { 0 } else { curve.len() - 1 };
            let ratio = if reached == 0.0 { 0.0 } else { reached / curve[widest].0 };
            let own = piece.corners[widest].supply.iter().map(|&(good, mw)| (good, -ratio * mw));
            let apart = summed(own.chain(supply.iter().copied()));
            let violation = apart.iter().fold(0.0_f64, |most, (_, mw)| most.max(mw.abs()));
            (violation.max(RESIDUAL / 2.0), interpolate(&curve, reached), i, violation)
        });
        let best = fits.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (_, cost, piece, violation) = best.unwrap_or((0.0, 0.0, 0, f64::INFINITY));
        (Position { cost, supply, switches: self.one_hot(piece) }, violation)
    }

    pub fn scale_costs(&mut self, factor: f64) {
        let corners = self.pieces.iter_mut().flat_map(|piece| &mut piece.corners);
        corners.for_each(|corner| corner.cost *= factor);
    }
}
