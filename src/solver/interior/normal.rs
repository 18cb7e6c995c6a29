//! The normal equations of a Newton step.
//!
//! With `M` block tridiagonal in time, `B` the [border](super::border) and `H` diagonal:
//!
//! ```text
//! M duals + B units = rhs
//! H units - B' duals = pull
//! ```
//!
//! `M` is eliminated from both ends of the horizon at once. The halves are the same on any number
//! of threads, and so is the result.

use rayon::prelude::*;

use super::border::Border;
use super::chunk::Chunk;
use super::dense::{Cholesky, Inverse};
use super::lanes::{Lanes, vectorised};
use super::layout::Layout;
use super::sweep::{Place, Sweep};
use crate::solver::SolveError;

pub struct Normal<'a> {
    layout: &'a Layout,
    border: Border,
    /// The number of stores, padded.
    width: usize,
    /// By period.
    places: Vec<Place>,
    /// By period and store: what joins it to the period before. One period of zeros follows.
    links: Vec<f64>,
    /// By period: the inverse of its stores' matrix.
    inverses: Vec<Inverse>,
    schur: Option<Cholesky>,
    /// By period and store, while solving.
    levels: Vec<f64>,
}

impl<'a> Normal<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let spans = layout.spans.iter().enumerate();
        let places: Vec<Place> = spans
            .flat_map(|(chunk, span)| (0..span.periods.len()).map(move |lane| (chunk, lane)))
            .collect();
        let (periods, stores, border) = (places.len(), layout.stores, Border::new(layout));
        let width = Inverse::padded(stores);
        Self {
            layout,
            schur: None,
            border,
            width,
            places,
            links: vec![0.0; (periods + 1) * width],
            inverses: vec![Inverse::zeros(stores); periods],
            levels: vec![0.0; periods * width],
        }
    }

    /// See [`Border::damp_wraps`].
    pub fn damp_wraps(&self, chunks: &mut [Chunk], usual_give: f64) {
        self.border.damp_wraps(self.layout, chunks, usual_give);
    }

    /// Factorises the chunks' matrices, with `stiffness` on the diagonal of the open investments.
    pub fn factorise(&mut self, chunks: &[Chunk], stiffness: &[f64]) -> Result<(), SolveError> {
        let (width, middle, places) = (self.width, self.places.len() / 2, &self.places);
        for (t, &(chunk, lane)) in places.iter().enumerate() {
            let links = self.links[(t + 1) * width..].iter_mut();
            links.zip(&chunks[chunk].matrix.to_next).for_each(|(link, lanes)| *link = lanes[lane]);
        }
        let before = |t: usize| &self.links[t * width..][..width];
        let (early, rest) = self.inverses.split_at_mut(middle);
        let (central, late) = rest.split_at_mut(1);
        let new = || Sweep::new(self.layout, &self.border, chunks);
        let (forward, backward) = rayon::join(
            || {
                let (mut sweep, mut periods) = (new(), early.iter_mut().enumerate());
                periods
                    .try_for_each(|(t, inverse)| sweep.eliminate(places[t], before(t + 1), inverse))
                    .map(|()| sweep)
            },
            || {
                let (mut sweep, mut periods) =
                    (new(), late.iter_mut().zip(middle + 1..places.len()).rev());
                periods
                    .try_for_each(|(inverse, t)| sweep.eliminate(places[t], before(t), inverse))
                    .map(|()| sweep)
            },
        );
        let mut sweep = forward?;
        sweep.meet(backward?);
        sweep.eliminate(places[middle], before(0), &mut central[0])?;

        let added: Vec<f64> =
            stiffness.iter().copied().chain(self.border.wrap_stiffness(chunks)).collect();
        let scale: Vec<f64> = (0..added.len()).map(|k| sweep.schur[(k, k)].abs()).collect();
        self.schur =
            (!added.is_empty()).then(|| Cholesky::new(&sweep.schur, &added, &scale)).transpose()?;
        Ok(())
    }

    /// Turns `rhs` into the changes in the duals, and returns those in the open investments.
    pub fn solve(
        &mut self,
        chunks: &[Chunk],
        rhs: &mut [Lanes],
        pull: Vec<f64>,
        spare: &mut [Lanes],
    ) -> Vec<f64> {
        let mut units = pull;
        if self.border.columns > 0 {
            units.resize(self.border.columns, 0.0);
            spare.copy_from_slice(rhs);
            self.solve_periods(chunks, spare);
            self.border.add_products(self.layout, chunks, spare, &mut units);
            self.schur.iter().for_each(|schur| schur.solve(&mut units));
            self.border.withdraw(self.layout, chunks, &units, rhs);
            units.truncate(self.layout.open.len());
        }
        self.solve_periods(chunks, rhs);
        units
    }

    /// Solves with `M` alone.
    fn solve_periods(&mut self, chunks: &[Chunk], values: &mut [Lanes]) {
        let layout = self.layout;
        let (zones, stores) = (layout.zones, layout.stores);
        chunks.par_iter().zip(values.par_chunks_mut(layout.slots())).for_each(|(chunk, values)| {
            vectorised(
                #[inline(always)]
                || {
                    let mut alone = values[..zones].to_vec();
                    layout.graph.solve(&chunk.matrix.diagonal, &chunk.matrix.edges, &mut alone);
                    for (store, &zone) in layout.zone_of.iter().enumerate() {
                        values[zones + store]
                            .add_product(&chunk.matrix.to_zone[store], &alone[zone]);
                    }
                },
            );
        });
        if stores > 0 {
            self.solve_stores(values);
        }
        let chunks =
            chunks.par_iter().zip(&layout.spans).zip(values.par_chunks_mut(layout.slots()));
        chunks.for_each(|((chunk, span), values)| {
            vectorised(
                #[inline(always)]
                || {
                    for (store, &zone) in layout.zone_of.iter().enumerate() {
                        let mut level = Lanes::ZERO;
                        span.periods.clone().enumerate().for_each(|(lane, t)| {
                            level[lane] = self.levels[t * self.width + store]
                        });
                        values[zones + store] = level;
                        values[zone].add_product(&chunk.matrix.to_zone[store], &level);
                    }
                    layout.graph.solve(&chunk.matrix.diagonal, &chunk.matrix.edges, values);
                    values[layout.slots() - 1] = Lanes::ZERO;
                },
            );
        });
        layout.spread_next(values);
    }

    /// Solves for the stores into `levels`: inward to the middle period, and out again.
    fn solve_stores(&mut self, rhs: &[Lanes]) {
        let (layout, places, inverses) = (self.layout, &self.places, &self.inverses);
        let (width, middle) = (self.width, places.len() / 2);
        let before = |t: usize| &self.links[t * width..][..width];
        let carry = |carried: &mut [f64], links: &[f64], levels: &[f64]| {
            carried
                .iter_mut()
                .zip(links)
                .zip(levels)
                .for_each(|((carried, link), level)| *carried = link * level);
        };
        let inward = |t: usize, carried: &mut [f64], onward: &[f64], levels: &mut [f64]| {
            let (chunk, lane) = places[t];
            let own = &rhs[chunk * layout.slots() + layout.zones..][..layout.stores];
            carried.iter_mut().zip(own).for_each(|(carried, own)| *carried += own[lane]);
            levels.fill(0.0);
            inverses[t].add_product(carried, levels);
            carry(carried, onward, levels);
        };
        let outward = |t: usize, carried: &mut [f64], onward: &[f64], levels: &mut [f64]| {
            inverses[t].add_product(carried, levels);
            carry(carried, onward, levels);
        };

        let (early, rest) = self.levels.split_at_mut(middle * width);
        let (central, late) = rest.split_at_mut(width);
        let (mut left, mut right) = (vec![0.0; width], vec![0.0; width]);
        let later = || middle + 1..places.len();
        rayon::join(
            || {
                early
                    .chunks_mut(width)
                    .enumerate()
                    .for_each(|(t, levels)| inward(t, &mut left, before(t + 1), levels))
            },
            || {
                late.chunks_mut(width)
                    .zip(later())
                    .rev()
                    .for_each(|(levels, t)| inward(t, &mut right, before(t), levels))
            },
        );
        super::add(&mut left, &right);
        inward(middle, &mut left, before(middle), central);
        carry(&mut right, before(middle + 1), central);
        rayon::join(
            || {
                early
                    .chunks_mut(width)
                    .enumerate()
                    .rev()
                    .for_each(|(t, levels)| outward(t, &mut left, before(t), levels))
            },
            || {
                late.chunks_mut(width)
                    .zip(later())
                    .for_each(|(levels, t)| outward(t, &mut right, before(t + 1), levels))
            },
        );
    }
}
