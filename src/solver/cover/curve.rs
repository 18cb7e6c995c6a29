//! What a buyer wants: an amount that must be bought, or a falling price for each further unit.

use crate::tolerance;

/// A demand curve. It never rises, and ends at a price of zero.
#[derive(Clone, Debug)]
pub struct Curve {
    /// What must be bought at any price.
    pub least: f64,
    /// How far an amount may fall short of a point of the curve and still reach it.
    pub slack: f64,
    /// Amounts and prices, joined by straight lines.
    points: Vec<(f64, f64)>,
}

impl Curve {
    /// Wants `amount` at any price, and nothing more.
    pub fn fixed(amount: f64) -> Self {
        Self { least: amount, slack: slack(amount), points: vec![(0.0, 0.0)] }
    }

    /// Runs through `points`, level before the first and at zero after the last, and never above `cap`.
    pub fn through(points: impl IntoIterator<Item = (f64, f64)>, cap: f64) -> Self {
        let mut points: Vec<(f64, f64)> = points.into_iter().collect();
        let (first, last) = (points[0], points[points.len() - 1]);
        points.insert(0, (0.0, first.1));
        points.push((last.0, 0.0));
        points.dedup();
        points.resize(points.len().max(2), (0.0, 0.0));
        let mut curve = Self { least: 0.0, slack: slack(last.0), points };
        if first.1 > cap {
            let corner = (curve.least_wanted(cap), cap);
            curve.points.retain(|(_, price)| *price <= cap);
            curve.points.splice(..0, [(0.0, cap), corner]);
        }
        curve
    }

    /// Whether it wants an amount at any price, rather than more as the price falls.
    pub fn is_fixed(&self) -> bool {
        self.points.len() == 1
    }

    /// The most that it would buy at `price`. What is free it takes only while it has a use for it.
    pub fn wanted(&self, price: f64) -> f64 {
        match price {
            ..0.0 => f64::INFINITY,
            0.0 => self.least_wanted(price),
            _ => self.crossing(price, self.points.partition_point(|point| point.1 >= price)),
        }
    }

    /// The least that it would buy at a `price` of zero or more.
    pub fn least_wanted(&self, price: f64) -> f64 {
        self.crossing(price, self.points.partition_point(|point| point.1 > price))
    }

    /// The amount at `price`, on the line that ends at the point `end`.
    fn crossing(&self, price: f64, end: usize) -> f64 {
        let Some(start) = end.checked_sub(1) else { return self.least };
        let ((from, high), (to, low)) = (self.points[start], self.points[end]);
        from + (to - from) * (high - price) / (high - low)
    }

    /// Whether `amount` is all that must be bought.
    pub fn is_met_by(&self, amount: f64) -> bool {
        amount >= self.least - self.slack
    }

    /// The most that it would pay for one more unit after `amount`.
    pub fn price_after(&self, amount: f64) -> f64 {
        let end = self.points.partition_point(|point| point.0 <= amount + self.slack);
        match (self.points[end.saturating_sub(1)], self.points.get(end)) {
            _ if !self.is_met_by(amount) => f64::INFINITY,
            ((from, high), Some((to, low))) => {
                high + (low - high) * (amount - from).max(0.0) / (to - from)
            }
            (_, None) => 0.0,
        }
    }

    /// What `amount` is worth to it: the area under the curve, or minus infinity if it is too little.
    pub fn value(&self, amount: f64) -> f64 {
        let lines =
            self.points.iter().zip(&self.points[1..]).filter(|(a, b)| a.0 < b.0.min(amount));
        let areas = lines.map(|(&(from, high), &(to, low))| {
            let width = to.min(amount) - from;
            width * (high + (low - high) * width / (to - from) / 2.0)
        });
        if self.is_met_by(amount) { areas.sum() } else { f64::NEG_INFINITY }
    }

    /// The amounts and prices at which it bends.
    pub fn corners(&self) -> &[(f64, f64)] {
        &self.points
    }
}

/// How far an amount may fall short of `target` and still meet it.
pub fn slack(target: f64) -> f64 {
    tolerance::TARGET * target + tolerance::DUST_MW
}
