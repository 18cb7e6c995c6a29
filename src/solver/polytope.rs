//! Choices that supply goods at a cost, within linear limits. A market is many of them side by side.

use super::linear::{Linear, Model};
use super::{SolveError, Watch};

/// In the units of a row: limits that cross by less than this meet.
const SLACK: f64 = 1e-9;

/// Amounts by position, each position at most once.
pub type Sparse = Vec<(usize, f64)>;

/// The sum of `entries` in order of position, without zeros.
pub fn summed(entries: impl IntoIterator<Item = (usize, f64)>) -> Sparse {
    let mut entries: Sparse = entries.into_iter().collect();
    entries.sort_by_key(|(position, _)| *position);
    let sums = entries.chunk_by(|a, b| a.0 == b.0);
    let sums = sums.map(|same| (same[0].0, same.iter().map(|(_, value)| value).sum()));
    sums.filter(|(_, value)| *value != 0.0).collect()
}

/// The value of `entries` at `prices`.
pub fn dot(entries: &[(usize, f64)], prices: &[f64]) -> f64 {
    entries.iter().map(|&(position, amount)| amount * prices[position]).sum()
}

/// The Euclidean length of `entries`.
pub fn length(entries: &[(usize, f64)]) -> f64 {
    entries.iter().map(|(_, amount)| amount * amount).sum::<f64>().sqrt()
}

/// The Euclidean distance between two sets of prices.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// One choice: what it supplies of each good, or takes if that is negative, and what it costs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Position {
    pub cost: f64,
    pub supply: Sparse,
    /// Its yes-or-no decisions.
    pub switches: Vec<bool>,
}

impl Position {
    /// Revenue less cost.
    pub fn profit(&self, prices: &[f64]) -> f64 {
        dot(&self.supply, prices) - self.cost
    }

    /// The change from `other` to this, as a column that may take any `share` of it.
    pub fn from(&self, other: &Self, share: (f64, f64)) -> Column {
        let less = other.supply.iter().map(|&(good, amount)| (good, -amount));
        let mut supply = summed(self.supply.iter().copied().chain(less));
        supply.retain(|(_, amount)| amount.abs() > SLACK);
        Column { cost: self.cost - other.cost, bounds: share, whole: false, supply }
    }
}

/// A variable, with what each unit of it costs and supplies.
#[derive(Clone, Debug)]
pub struct Column {
    pub cost: f64,
    pub bounds: (f64, f64),
    pub whole: bool,
    pub supply: Sparse,
}

/// A limit on a sum of columns.
#[derive(Clone, Debug)]
pub struct Row {
    pub bounds: (f64, f64),
    pub entries: Sparse,
}

/// See the [module](self).
#[derive(Clone, Debug, Default)]
pub struct Polytope {
    /// What is supplied and paid when every column is zero.
    pub base: Position,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// Whether some limit is already known to be out of reach.
    pub is_empty: bool,
}

impl Polytope {
    /// All mixtures of these `positions`, of which there is at least one.
    pub fn between(positions: &[Position]) -> Self {
        let columns = positions[1..].iter().map(|each| each.from(&positions[0], (0.0, 1.0)));
        let mut mixtures =
            Self { base: positions[0].clone(), columns: columns.collect(), ..Self::default() };
        mixtures.row((f64::NEG_INFINITY, 1.0), (0..positions.len() - 1).map(|c| (c, 1.0)));
        mixtures
    }

    /// Adds a continuous column and returns its position.
    pub fn column(&mut self, cost: f64, bounds: (f64, f64), supply: Sparse) -> usize {
        self.columns.push(Column { cost, bounds, whole: false, supply });
        self.columns.len() - 1
    }

    /// Limits a sum of columns. No row is kept where bounds on the columns say the same.
    pub fn row(
        &mut self,
        (mut lower, mut upper): (f64, f64),
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        let (mut entries, mut least, mut most) = (summed(entries), 0.0, 0.0);
        entries.retain(|&(column, factor)| {
            let (a, b) = self.columns[column].bounds;
            if a == b {
                (lower, upper) = (lower - factor * a, upper - factor * a);
            } else {
                least += (factor * a).min(factor * b);
                most += (factor * a).max(factor * b);
            }
            a != b
        });
        self.is_empty |= least > upper + SLACK || most < lower - SLACK;
        match entries[..] {
            _ if lower <= least && most <= upper => {}
            [] => {}
            [(column, factor)] => {
                let (a, b) = (lower / factor, upper / factor);
                let (least, most) = self.columns[column].bounds;
                self.columns[column].bounds =
                    (a.min(b).clamp(least, most), a.max(b).clamp(least, most));
            }
            _ => self.rows.push(Row { bounds: (lower, upper), entries }),
        }
    }

    /// The same, divided by its largest entry. That suits a sum of money, whose size is arbitrary.
    pub fn scaled_row(&mut self, (lower, upper): (f64, f64), entries: Sparse) {
        let size = entries.iter().fold(1.0_f64, |size, (_, factor)| size.max(factor.abs()));
        self.row(
            (lower / size, upper / size),
            entries.into_iter().map(|(column, factor)| (column, factor / size)),
        );
    }

    /// Keeps each good's price within its `limits`, by a buyer at the floor and a seller at the cap.
    pub fn limit_prices(&mut self, limits: &[(f64, f64)]) {
        for (good, (floor, cap)) in limits.iter().enumerate() {
            for (sign, limit) in [(-1.0, floor), (1.0, cap)].into_iter().filter(|s| s.1.is_finite())
            {
                self.column(sign * limit, (0.0, f64::INFINITY), vec![(good, sign)]);
            }
        }
    }

    /// Puts `share` of `other` beside this, and returns where its columns begin.
    pub fn append(&mut self, other: &Self, share: f64) -> usize {
        let (first, scaled) = (self.columns.len(), |(a, b): (f64, f64)| (share * a, share * b));
        self.base.cost += share * other.base.cost;
        self.base.supply.extend(other.base.supply.iter().map(|&(good, mw)| (good, share * mw)));
        let columns = other.columns.iter();
        self.columns.extend(columns.map(|c| Column { bounds: scaled(c.bounds), ..c.clone() }));
        self.rows.extend(other.rows.iter().map(|row| Row {
            bounds: scaled(row.bounds),
            entries: row.entries.iter().map(|&(column, factor)| (first + column, factor)).collect(),
        }));
        self.is_empty |= other.is_empty;
        first
    }

    /// The mixtures of these choices with doing nothing: each of them at any scale from 0 to 1.
    pub fn or_nothing(&self) -> Self {
        let has_zero = |(lower, upper): (f64, f64)| lower <= 0.0 && 0.0 <= upper;
        if self.base == Position::default()
            && self.columns.iter().all(|column| has_zero(column.bounds))
            && self.rows.iter().all(|row| has_zero(row.bounds))
        {
            return self.clone();
        }
        let mut scaled = Self::default();
        for Column { cost, bounds: (lower, upper), supply, .. } in &self.columns {
            scaled.column(*cost, (lower.min(0.0), upper.max(0.0)), supply.clone());
        }
        let scale = scaled.column(self.base.cost, (0.0, 1.0), summed(self.base.supply.clone()));
        let bounds = self.columns.iter().enumerate().map(|(c, own)| (own.bounds, vec![(c, 1.0)]));
        let rows = self.rows.iter().map(|row| (row.bounds, row.entries.clone()));
        for ((lower, upper), entries) in bounds.chain(rows) {
            for (limit, side) in [(lower, (0.0, f64::INFINITY)), (upper, (f64::NEG_INFINITY, 0.0))]
            {
                if limit.is_finite() {
                    scaled.row(side, entries.iter().copied().chain([(scale, -limit)]));
                }
            }
        }
        scaled
    }

    /// Where these `values` of its columns lead.
    pub fn position(&self, values: &[f64]) -> Position {
        let used = || self.columns.iter().zip(values).filter(|(_, value)| **value != 0.0);
        let supply = used().flat_map(|(column, value)| {
            column.supply.iter().map(move |&(good, amount)| (good, amount * value))
        });
        Position {
            cost: self.base.cost + used().map(|(column, value)| column.cost * value).sum::<f64>(),
            supply: summed(self.base.supply.iter().copied().chain(supply)),
            switches: Vec::new(),
        }
    }

    /// The most by which `values` pass any limit.
    pub fn violation(&self, values: &[f64]) -> f64 {
        let columns = self.columns.iter().zip(values).map(|(own, value)| (own.bounds, *value));
        let rows = self.rows.iter().map(|row| (row.bounds, dot(&row.entries, values)));
        let beyond = columns.chain(rows).map(|((lower, upper), at)| (lower - at).max(at - upper));
        beyond.fold(if self.is_empty { f64::INFINITY } else { 0.0 }, f64::max)
    }

    /// The values of the columns with the greatest profit at `prices`. All their bounds are finite.
    pub fn best(&self, prices: &[f64], watch: &Watch) -> Result<Vec<f64>, SolveError> {
        let loss = |column: &Column| column.cost - dot(&column.supply, prices);
        if self.rows.is_empty() && !self.is_empty {
            let end = |own: &Column| if loss(own) < 0.0 { own.bounds.1 } else { own.bounds.0 };
            return Ok(self.columns.iter().map(end).collect());
        }
        let columns = self.columns.iter();
        let columns = columns.map(|own| Column { cost: loss(own), supply: Vec::new(), ..*own });
        let (columns, rows) = (columns.collect(), self.rows.clone());
        let alone = Self { columns, rows, is_empty: self.is_empty, ..Self::default() };
        let mut model = alone.model(&[])?;
        model.set("mip_rel_gap", 0.0);
        model.set("mip_abs_gap", 0.0);
        model.solve(watch)?;
        Ok(model.columns())
    }

    /// Each column's entries in the rows of [`Polytope::model`]: one for each of these many
    /// `goods`, and then its own.
    pub(super) fn entries_by_column(&self, goods: usize) -> Vec<Sparse> {
        let mut entries: Vec<Sparse> = self.columns.iter().map(|c| c.supply.clone()).collect();
        for (r, row) in self.rows.iter().enumerate() {
            row.entries.iter().for_each(|&(c, factor)| entries[c].push((goods + r, factor)));
        }
        entries
    }

    /// What the columns have to supply of `demand`.
    pub(super) fn residual(&self, demand: &[f64]) -> Vec<f64> {
        let mut residual = demand.to_vec();
        self.base.supply.iter().for_each(|&(good, amount)| residual[good] -= amount);
        residual
    }

    /// The programme that supplies exactly `demand` at the least cost. The duals of its first rows
    /// are the prices of the goods.
    pub fn model(&self, demand: &[f64]) -> Result<Model, SolveError> {
        if self.is_empty {
            return Err(SolveError::Infeasible);
        }
        let mut linear = Linear::default();
        self.residual(demand).into_iter().for_each(|amount| _ = linear.row(amount, amount));
        self.rows.iter().for_each(|row| _ = linear.row(row.bounds.0, row.bounds.1));
        for (column, entries) in self.columns.iter().zip(self.entries_by_column(demand.len())) {
            linear.column(column.cost, column.bounds, column.whole, entries);
        }
        linear.into_model(self.base.cost)
    }
}
