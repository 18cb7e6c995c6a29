//! The arithmetic of one variable between two limits.

use super::lanes::larger;

/// A variable's distances from its lower and its upper limit, and the duals of these limits. One
/// that has no room between its limits is *closed*: its duals are zero and it never moves.
#[derive(Clone, Copy, Debug, Default)]
pub struct Boxed {
    pub low: f64,
    pub up: f64,
    pub low_dual: f64,
    pub up_dual: f64,
}

/// What a Newton step is to do to the products of distance and dual.
#[derive(Clone, Copy, Debug)]
pub enum Aim {
    /// Bring them to zero.
    Predict,
    /// Bring them to `target`, allowing for the error in the previous direction.
    Centre { target: f64 },
    /// As the previous direction, and bring those near `target` that would be far from it after a
    /// step of these lengths.
    Widen { target: f64, primal: f64, dual: f64 },
}

impl Aim {
    /// The wanted change in `distance x dual`, given their changes in the previous direction.
    #[inline(always)]
    fn change(self, (distance, dual): (f64, f64), (by_distance, by_dual): (f64, f64)) -> f64 {
        match self {
            Self::Predict => -distance * dual,
            Self::Centre { target } => target - distance * dual - by_distance * by_dual,
            Self::Widen { target, primal, dual: dual_step } => {
                let product = (distance + primal * by_distance) * (dual + dual_step * by_dual);
                let (least, most) = (0.1 * target, 10.0 * target);
                let pull =
                    larger(least - product, 0.0) + larger(-larger(product - most, 0.0), -most);
                dual * by_distance + distance * by_dual + pull
            }
        }
    }

    /// The same aim for a variable whose products are kept `times` as large.
    pub fn weighted(self, times: f64) -> Self {
        match self {
            Self::Predict => self,
            Self::Centre { target } => Self::Centre { target: times * target },
            Self::Widen { target, primal, dual } => {
                Self::Widen { target: times * target, primal, dual }
            }
        }
    }
}

impl Boxed {
    pub const CLOSED: Self = Self { low: 1.0, up: 1.0, low_dual: 0.0, up_dual: 0.0 };

    /// The point within `room` at which both products are `product` and the duals differ by
    /// `reduced_cost`.
    pub fn centred(room: f64, reduced_cost: f64, product: f64) -> Self {
        let half = reduced_cost.abs() * room / 2.0;
        let near = product * room / (product + half + product.hypot(half));
        let (low, up) = if reduced_cost > 0.0 { (near, room - near) } else { (room - near, near) };
        Self { low, up, low_dual: product / low, up_dual: product / up }
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.low_dual > 0.0
    }

    #[inline(always)]
    pub fn products(&self) -> f64 {
        self.low * self.low_dual + self.up * self.up_dual
    }

    /// How far the variable moves for each unit of gain, and how far with its upper limit.
    #[inline(always)]
    pub fn yields(&self) -> (f64, f64) {
        let per = 1.0 / (self.low_dual * self.up + self.up_dual * self.low);
        let per = if self.is_open() { per } else { 0.0 };
        (self.low * self.up * per, self.up_dual * self.low * per)
    }

    /// The changes in the two duals that would meet `aim` if the variable stayed where it is.
    #[inline(always)]
    pub fn wanted(&self, aim: Aim, previous: &Self) -> (f64, f64) {
        let per = 1.0 / (self.low * self.up);
        let per = if self.is_open() { per } else { 0.0 };
        let low = aim.change((self.low, self.low_dual), (previous.low, previous.low_dual));
        let up = aim.change((self.up, self.up_dual), (previous.up, previous.up_dual));
        (low * self.up * per, up * self.low * per)
    }

    /// The whole direction, given the changes in the two distances and what was [wanted](Self::wanted).
    #[inline(always)]
    pub fn direction(&self, (low, up): (f64, f64), wanted: (f64, f64)) -> Self {
        let per = 1.0 / (self.low * self.up);
        Self {
            low,
            up,
            low_dual: wanted.0 - self.low_dual * low * self.up * per,
            up_dual: wanted.1 - self.up_dual * up * self.low * per,
        }
    }

    /// The largest share of a distance, and of a dual, that a full step would take away.
    #[inline(always)]
    pub fn shrinkage(&self, direction: &Self) -> (f64, f64) {
        let per = 1.0 / (self.low * self.up);
        let per_dual = 1.0 / (self.low_dual * self.up_dual);
        let per_dual = if self.is_open() { per_dual } else { 0.0 };
        (
            larger(-direction.low * self.up, -direction.up * self.low) * per,
            larger(-direction.low_dual * self.up_dual, -direction.up_dual * self.low_dual)
                * per_dual,
        )
    }

    /// What a step adds to the products: per primal length, per dual length, and per both.
    #[inline(always)]
    pub fn product_terms(&self, direction: &Self) -> [f64; 3] {
        [
            direction.low * self.low_dual + direction.up * self.up_dual,
            direction.low_dual * self.low + direction.up_dual * self.up,
            direction.products(),
        ]
    }

    #[inline(always)]
    pub fn stepped(&self, direction: &Self, primal: f64, dual: f64) -> Self {
        Self {
            low: self.low + primal * direction.low,
            up: self.up + primal * direction.up,
            low_dual: self.low_dual + dual * direction.low_dual,
            up_dual: self.up_dual + dual * direction.up_dual,
        }
    }
}

/// How far a direction may be followed, and what it does to the sum of products.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    /// See [`Boxed::shrinkage`].
    pub shrinkage: (f64, f64),
    /// See [`Boxed::product_terms`].
    pub terms: [f64; 3],
}

impl Reach {
    /// The reach of two sets of variables together.
    pub fn and(self, other: Self) -> Self {
        Self {
            shrinkage: (
                self.shrinkage.0.max(other.shrinkage.0),
                self.shrinkage.1.max(other.shrinkage.1),
            ),
            terms: std::array::from_fn(|i| self.terms[i] + other.terms[i]),
        }
    }

    /// The primal and dual lengths, at most 1, that go `share` of the way to the nearest limit.
    pub fn lengths(&self, share: f64) -> (f64, f64) {
        ((share / self.shrinkage.0.max(share)), (share / self.shrinkage.1.max(share)))
    }

    /// The change in the sum of products after a step of these lengths.
    pub fn change(&self, (primal, dual): (f64, f64)) -> f64 {
        primal * self.terms[0] + dual * self.terms[1] + primal * dual * self.terms[2]
    }
}
