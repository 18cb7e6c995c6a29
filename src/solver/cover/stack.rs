//! Divisible supply in merit order, against a demand curve.

use super::Curve;

/// So much on offer at one price, of which any part can be taken.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub amount: f64,
    pub price: f64,
    /// The item that it stands for; of a family, the dearest that it adds.
    pub item: usize,
}

impl Step {
    /// By price, and then in the order of the items.
    pub fn merit(&self, other: &Self) -> std::cmp::Ordering {
        self.price.total_cmp(&other.price).then(self.item.cmp(&other.item))
    }
}

/// The lowest price, of zero or more, at which `held` and the `steps` in merit order meet `curve`,
/// with the item that sets it if the curve does not. It is infinite if they cannot.
pub fn balance(steps: &[Step], mut held: f64, curve: &Curve) -> (f64, Option<usize>) {
    for step in steps {
        if curve.price_after(held) <= step.price {
            break;
        }
        held += step.amount;
        if curve.price_after(held) <= step.price {
            return (step.price, (step.price > 0.0).then_some(step.item));
        }
    }
    (curve.price_after(held), None)
}

/// How much of each of the `steps`, in merit order, the buyer takes when it holds `held`.
pub fn fill<'a>(steps: &'a [Step], mut held: f64, curve: &'a Curve) -> impl Iterator<Item = f64> {
    steps.iter().map(move |step| {
        let lacking = curve.wanted(step.price) - held;
        let taken = if lacking > curve.slack { lacking.min(step.amount) } else { 0.0 };
        held += taken;
        taken
    })
}

/// Steps in merit order with their running sums, to be asked about many holdings.
pub struct Stack<'a> {
    curve: &'a Curve,
    levels: Vec<Level>,
    total: f64,
}

struct Level {
    step: Step,
    /// Of the steps before it.
    amount: f64,
    cost: f64,
    /// What the curve wants at its price.
    wanted: f64,
}

impl<'a> Stack<'a> {
    pub fn new(steps: impl Iterator<Item = Step>, curve: &'a Curve) -> Self {
        let (mut amount, mut cost) = (0.0, 0.0);
        let levels = steps.map(|step| {
            let level = Level { step, amount, cost, wanted: curve.wanted(step.price) };
            amount += step.amount;
            cost += step.amount * step.price;
            level
        });
        Self { curve, levels: levels.collect(), total: amount }
    }

    /// The least that the steps taken cost, less the value of all that the buyer then holds.
    pub fn net_cost(&self, held: f64) -> f64 {
        let is_begun = |level: &Level| level.wanted - level.amount - held > self.curve.slack;
        let Some(last) = self.levels[..self.levels.partition_point(is_begun)].last() else {
            return -self.curve.value(held);
        };
        let taken = (last.wanted - last.amount - held).min(last.step.amount);
        last.cost + taken * last.step.price - self.curve.value(held + last.amount + taken)
    }

    /// How much the buyer would take of one more step.
    pub fn share_of(&self, step: &Step, held: f64) -> f64 {
        let cheaper = self.levels.partition_point(|level| level.step.price < step.price);
        let before = self.levels.get(cheaper).map_or(self.total, |level| level.amount);
        (self.curve.wanted(step.price) - before - held).clamp(0.0, step.amount)
    }
}
