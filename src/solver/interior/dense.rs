//! Small dense matrices that are positive definite but for rounding.

use faer::linalg::solvers::{Llt, Solve};
use faer::{Mat, MatMut, Side};
use pulp::{Simd, WithSimd};

use crate::solver::SolveError;

/// Tries `attempt` with `added` on the diagonal of `matrix`. Where rounding has made the matrix
/// indefinite, the diagonal is raised by the least share of `scale` that mends it.
fn mended<T>(
    matrix: &Mat<f64>,
    added: &[f64],
    scale: &[f64],
    mut attempt: impl FnMut(&dyn Fn(usize) -> f64) -> Option<T>,
) -> Result<T, SolveError> {
    let with_share = |share: f64| {
        attempt(&|i| match matrix[(i, i)] + added[i] + share * scale[i] {
            // A row of zeros has nothing to solve for.
            0.0 => 1e100,
            diagonal => diagonal,
        })
    };
    let outcome = [super::DAMPING, 1e-11, 1e-9, 1e-7].into_iter().find_map(with_share);
    outcome.ok_or_else(|| SolveError::Failed("the normal equations are singular".into()))
}

/// A Cholesky factor.
pub struct Cholesky(Llt<f64>);

impl Cholesky {
    /// Factorises `matrix`, read below its diagonal, and [mended].
    pub fn new(matrix: &Mat<f64>, added: &[f64], scale: &[f64]) -> Result<Self, SolveError> {
        let mut whole = matrix.clone();
        mended(matrix, added, scale, |diagonal| {
            (0..added.len()).for_each(|i| whole[(i, i)] = diagonal(i));
            whole.llt(Side::Lower).ok().map(Self)
        })
    }

    /// Solves in place.
    pub fn solve(&self, values: &mut [f64]) {
        let rows = values.len();
        self.0.solve_in_place(MatMut::from_column_major_slice_mut(values, rows, 1));
    }
}

/// The side of a tile: one vector of the widest kind.
const TILE: usize = 8;

/// The inverse of a symmetric matrix. Each column is kept from its tile on the diagonal downward.
///
/// There is one for each period. Products with them are bound by the speed of memory, so half the
/// size is nearly half the time, and at this size a library's blocked routines are mostly overhead.
#[derive(Clone)]
pub struct Inverse {
    size: usize,
    /// One aligned column. The tiles on the diagonal are halved, as products use them twice.
    values: Mat<f64>,
}

/// The row at which the kept part of a column starts.
#[inline(always)]
fn top(column: usize) -> usize {
    column / TILE * TILE
}

impl Inverse {
    pub fn zeros(size: usize) -> Self {
        let length = (0..size).map(|column| Self::padded(size) - top(column)).sum();
        Self { size, values: Mat::zeros(length, 1) }
    }

    /// The length of the vectors that go with a matrix of this size. The rest of them is zero.
    pub fn padded(size: usize) -> usize {
        size.next_multiple_of(TILE)
    }

    /// Inverts `matrix`, [mended], and also writes the inverse in full to `whole`.
    pub fn invert(
        &mut self,
        matrix: &Mat<f64>,
        added: &[f64],
        scale: &[f64],
        whole: &mut Mat<f64>,
    ) -> Result<(), SolveError> {
        let size = self.size;
        mended(matrix, added, scale, |diagonal| {
            for (j, column) in self.columns_mut() {
                column[..size - top(j)].copy_from_slice(&matrix.col_as_slice(j)[top(j)..]);
                column[size - top(j)..].fill(0.0);
                column[j - top(j)] = diagonal(j);
            }
            pulp::Arch::new().dispatch(Pivoting(self))
        })?;
        for (j, column) in self.columns_mut() {
            let (start, column) = (top(j), &mut column[..size - top(j)]);
            column.iter_mut().for_each(|value| *value = -*value);
            whole.col_as_slice_mut(j)[start..].copy_from_slice(column);
            let (tile, below) = column.split_at_mut(TILE.min(size - start));
            tile.iter_mut().for_each(|value| *value /= 2.0);
            below.iter().zip(start + TILE..).for_each(|(&value, i)| whole[(j, i)] = value);
        }
        Ok(())
    }

    /// Adds the product with `vector` to `sums`. Both are [padded](Self::padded).
    pub fn add_product(&self, vector: &[f64], sums: &mut [f64]) {
        pulp::Arch::new().dispatch(Product { inverse: self, vector, sums });
    }

    #[inline(always)]
    fn columns_mut(&mut self) -> impl Iterator<Item = (usize, &mut [f64])> {
        let (width, mut rest) = (Self::padded(self.size), self.values.col_as_slice_mut(0));
        (0..self.size).filter_map(move |j| Some((j, rest.split_off_mut(..width - top(j))?)))
    }
}

/// Pivots on each diagonal entry in turn, which leaves minus the inverse. It fails at a pivot that
/// is not positive.
struct Pivoting<'a>(&'a mut Inverse);

impl WithSimd for Pivoting<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<()> {
        let size = self.0.size;
        // The column of this pivot, and that of the next as the elimination leaves it.
        let (mut own, mut next) =
            (vec![0.0; Inverse::padded(size)], vec![0.0; Inverse::padded(size)]);
        own.copy_from_slice(self.0.columns_mut().next()?.1);
        for k in 0..size {
            let per = Some(1.0 / own[k]).filter(|per| *per > 0.0 && per.is_finite())?;
            for (j, column) in self.0.columns_mut() {
                let (start, share) = (top(j), own[j] * per);
                if j == k {
                    column
                        .iter_mut()
                        .zip(&own[start..])
                        .for_each(|(value, own)| *value = own * per);
                    column[k - start] = -per;
                } else {
                    let factor = simd.splat_f64s(-share);
                    for (value, &own) in S::as_mut_simd_f64s(column)
                        .0
                        .iter_mut()
                        .zip(S::as_simd_f64s(&own[start..]).0)
                    {
                        *value = simd.mul_add_e_f64s(own, factor, *value);
                    }
                    if k >= start {
                        column[k - start] = share;
                    }
                }
                if j == k + 1 {
                    next[start..].copy_from_slice(column);
                } else if start < top(k + 1) && k + 1 < size {
                    next[j] = column[k + 1 - start];
                }
            }
            std::mem::swap(&mut own, &mut next);
        }
        Some(())
    }
}

struct Product<'a> {
    inverse: &'a Inverse,
    vector: &'a [f64],
    sums: &'a mut [f64],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Kept apart, as a single number written among the sums would stall their next load.
        let mut upper_part = vec![0.0; self.inverse.size];
        let mut rest = self.inverse.values.col_as_slice(0);
        for j in 0..self.inverse.size {
            let (vector, sums) = (&self.vector[top(j)..], &mut self.sums[top(j)..]);
            let column;
            (column, rest) = rest.split_at(vector.len());
            let (own, mut mirrored) = (simd.splat_f64s(self.vector[j]), simd.splat_f64s(0.0));
            let rows = S::as_simd_f64s(column).0.iter().zip(S::as_simd_f64s(vector).0);
            for ((&value, &other), sum) in rows.zip(S::as_mut_simd_f64s(sums).0) {
                *sum = simd.mul_add_e_f64s(value, own, *sum);
                mirrored = simd.mul_add_e_f64s(value, other, mirrored);
            }
            upper_part[j] = simd.reduce_sum_f64s(mirrored);
        }
        super::add(self.sums, &upper_part);
    }
}
