//! Eliminates the periods one after another, from one end of the horizon toward its middle.
//!
//! Once a period's zones are eliminated, its stores are joined to each other by a dense matrix, and
//! to the next period by a diagonal one. The sweep keeps the inverse of each dense matrix, and
//! gathers the Schur complement of the border on the way.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, Par};

use super::border::Border;
use super::chunk::Chunk;
use super::dense::Inverse;
use super::lanes::{Lanes, vectorised};
use super::layout::Layout;
use crate::solver::SolveError;

/// A period, as its chunk and lane.
pub type Place = (usize, usize);

pub struct Sweep<'a> {
    layout: &'a Layout,
    border: &'a Border,
    chunks: &'a [Chunk],
    /// What the periods so far add to the next one's matrix, and to its entries of the border.
    matrix: Mat<f64>,
    entries: Mat<f64>,
    /// The part of the Schur complement so far, below its diagonal.
    pub schur: Mat<f64>,
    /// The chunk in hand, and the inverse of its zones' matrices.
    chunk: Option<usize>,
    zone_inverse: Vec<Lanes>,
    /// In the period in hand: how each store answers to energy in each zone.
    response: Mat<f64>,
    /// Its inverse, and that times its entries of the border.
    inverse: Mat<f64>,
    solved: Mat<f64>,
    scale: Vec<f64>,
}

impl<'a> Sweep<'a> {
    pub fn new(layout: &'a Layout, border: &'a Border, chunks: &'a [Chunk]) -> Self {
        let (stores, columns) = (layout.stores, border.columns);
        Self {
            layout,
            border,
            chunks,
            matrix: Mat::zeros(stores, stores),
            entries: Mat::zeros(stores, columns),
            schur: Mat::zeros(columns, columns),
            chunk: None,
            zone_inverse: vec![Lanes::ZERO; layout.zones * layout.zones],
            response: Mat::zeros(stores, layout.zones),
            inverse: Mat::zeros(stores, stores),
            solved: Mat::zeros(stores, columns),
            scale: vec![0.0; stores],
        }
    }

    /// Takes over what the sweep from the other end brings to the period in the middle.
    pub fn meet(&mut self, other: Self) {
        self.matrix += other.matrix;
        self.entries += other.entries;
        self.schur += other.schur;
        super::add(&mut self.scale, &other.scale);
    }

    /// Eliminates one period, whose stores `onward` joins to the next, and writes its `inverse`.
    pub fn eliminate(
        &mut self,
        place: Place,
        onward: &[f64],
        inverse: &mut Inverse,
    ) -> Result<(), SolveError> {
        vectorised(
            #[inline(always)]
            || self.eliminate_zones(place),
        );
        let stores = self.layout.stores;
        if stores == 0 {
            return Ok(());
        }
        inverse.invert(&self.matrix, onward, &self.scale, &mut self.inverse)?;
        if self.border.columns > 0 {
            matmul(&mut self.solved, Accum::Replace, &self.inverse, &self.entries, 1.0, Par::Seq);
            let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            let entries = self.entries.transpose();
            triangular::matmul(
                &mut self.schur,
                lower,
                Accum::Add,
                entries,
                full,
                &self.solved,
                full,
                1.0,
                Par::Seq,
            );
        }
        vectorised(
            #[inline(always)]
            || self.pass_on(&onward[..stores]),
        );
        Ok(())
    }

    #[inline(always)]
    fn eliminate_zones(&mut self, (chunk, lane): Place) {
        let (layout, own) = (self.layout, &self.chunks[chunk].matrix);
        if self.chunk.replace(chunk) != Some(chunk) {
            layout.graph.invert(&own.diagonal, &own.edges, &mut self.zone_inverse);
        }
        // Once for each chunk, whichever way it is swept.
        if lane == 0 {
            self.add_zones_to_schur(chunk);
        }
        let to_zone: Vec<f64> = own.to_zone.iter().map(|lanes| lanes[lane]).collect();
        for (zone, inverse) in self.zone_inverse.chunks_exact(layout.zones).enumerate() {
            let response = self.response.col_as_slice_mut(zone).iter_mut();
            for ((response, to_zone), &own_zone) in response.zip(&to_zone).zip(&layout.zone_of) {
                *response = to_zone * inverse[own_zone][lane];
            }
        }
        for (store, &zone) in layout.zone_of.iter().enumerate() {
            let column = self.matrix.col_as_slice_mut(store);
            let diagonal = own.diagonal[layout.zones + store][lane];
            self.scale[store] += diagonal;
            column[store] += diagonal;
            add_scaled(column, -to_zone[store], self.response.col_as_slice(zone));
        }
        for end in &self.border.zone_ends {
            let entry = end.factor * own.coupling[end.widened][lane];
            add_scaled(
                self.entries.col_as_slice_mut(end.column),
                entry,
                self.response.col_as_slice(end.slot),
            );
        }
        let entries = &mut self.entries;
        self.border.store_entries(layout, self.chunks, (chunk, lane), |store, column, value| {
            entries[(store, column)] += value;
        });
    }

    /// Adds the zones' own part of the Schur complement, for all periods of the chunk at once.
    #[inline(always)]
    fn add_zones_to_schur(&mut self, chunk: usize) {
        let (coupling, zones) = (&self.chunks[chunk].matrix.coupling, self.layout.zones);
        for a in &self.border.zone_ends {
            let (inverse, column) =
                (&self.zone_inverse[a.slot * zones..], self.schur.col_as_slice_mut(a.column));
            for b in self.border.zone_ends.iter().filter(|b| b.column >= a.column) {
                let both = coupling[a.widened].times(&coupling[b.widened]);
                column[b.column] += a.factor * b.factor * both.times(&inverse[b.slot]).sum();
            }
        }
    }

    /// Works out what the periods up to this one add to the next.
    #[inline(always)]
    fn pass_on(&mut self, onward: &[f64]) {
        for (store, &link) in onward.iter().enumerate() {
            let (inverse, column) =
                (self.inverse.col_as_slice(store), self.matrix.col_as_slice_mut(store));
            // The share that stays behind is 1 - link x inverse. The link of a vast lake dwarfs all
            // else, and the difference would then be all rounding; the product is the same share.
            let passing = link * inverse[store];
            let staying = if passing < 0.5 { 1.0 - passing } else { dot(inverse, column) };
            for ((entry, inverse), other) in column.iter_mut().zip(inverse).zip(onward) {
                *entry = -link * inverse * other;
            }
            column[store] = link * staying.max(0.0);
            self.scale[store] = column[store];
        }
        for column in 0..self.border.columns {
            let (entries, solved) =
                (self.entries.col_as_slice_mut(column), self.solved.col_as_slice(column));
            for ((entry, solved), link) in entries.iter_mut().zip(solved).zip(onward) {
                *entry = link * solved;
            }
        }
    }
}

#[inline(always)]
pub fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]);
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}
