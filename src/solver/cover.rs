//! The cheapest set of items that covers a need: the programme behind an auction.

use good_lp::{Expression, Solution, SolutionStatus, SolverModel, highs, variable, variables};

use super::SolveError;

/// A search that needs more nodes is a hard subset sum, which no amount of waiting may settle.
const MOST_NODES: i32 = 200_000;

/// Something on offer, at a positive price.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    /// The most that can be taken.
    pub amount: f64,
    /// If the item comes in whole lumps, their size.
    pub lump: Option<f64>,
    /// Per unit of amount.
    pub price: f64,
}

impl Item {
    /// The least amount that covers `need`, or all there is.
    fn enough_for(&self, need: f64, slack: f64) -> f64 {
        let wanted = self.lump.map_or(need, |lump| ((need - slack) / lump).ceil() * lump);
        if need > slack { wanted.min(self.amount) } else { 0.0 }
    }
}

/// The amount taken of each item.
#[derive(Clone, Debug)]
pub struct Cover {
    pub amounts: Vec<f64>,
    /// Whether no other set is cheaper. If not, the search met a limit.
    pub proven: bool,
}

/// Takes items in order until `need` is covered to within `slack`.
pub fn in_order<'a>(
    items: impl IntoIterator<Item = &'a Item>,
    mut need: f64,
    slack: f64,
) -> Vec<f64> {
    let take = |item: &Item| {
        let amount = item.enough_for(need, slack);
        need -= amount;
        amount
    };
    items.into_iter().map(take).collect()
}

/// The cheapest way to cover `need` to within `slack`, searched for at most `seconds`. The items
/// are in order of price, and together they cover it.
pub fn cheapest_cover(
    items: &[Item],
    need: f64,
    slack: f64,
    seconds: f64,
) -> Result<Cover, SolveError> {
    let greedy = in_order(items, need, slack);
    // Taking the cheapest first is best if it wastes nothing, or if there is no other way.
    let proven = greedy.iter().sum::<f64>() <= need.max(0.0) + slack || items.len() == 1;
    if proven || seconds <= 0.0 {
        return Ok(Cover { amounts: greedy, proven });
    }

    let mut variables = variables!();
    let (mut cost, mut covered, mut lumps) = <(Expression, Expression, Expression)>::default();
    let mut counts = Vec::new();
    for (item, &start) in items.iter().zip(&greedy) {
        let (size, most) = (item.lump.unwrap_or(1.0), item.enough_for(need, slack));
        let count = variables.add(match item.lump {
            Some(_) => variable()
                .integer()
                .clamp(0.0, (most / size).round())
                .initial((start / size).round()),
            None => variable().clamp(0.0, most).initial(start),
        });
        cost += item.price * size * count;
        covered += size * count;
        lumps += f64::from(item.lump.is_some()) * count;
        counts.push(count);
    }
    let solution = variables
        .minimise(cost)
        .using(highs)
        .set_threads(1)
        .set_time_limit(seconds)
        .set_option("mip_rel_gap", 0.0)
        .set_option("mip_abs_gap", 0.0)
        .set_option("mip_max_nodes", MOST_NODES)
        .set_option("mip_feasibility_tolerance", 1e-9)
        .set_option("mip_heuristic_run_feasibility_jump", false)
        .with(covered.geq(need - slack / 2.0))
        // Implied by the row above, but without it lumps of nearly one size take very long.
        .with(lumps.geq(fewest_lumps(items, need, slack)))
        .solve()
        .map_err(|error| SolveError::Failed(format!("an auction did not clear: {error}")))?;

    let whole =
        |(item, &count): (&Item, _)| item.lump.map(|lump| solution.value(count).round() * lump);
    let whole: Vec<Option<f64>> = items.iter().zip(&counts).map(whole).collect();
    let rest = need - whole.iter().flatten().sum::<f64>();
    let mut divisible =
        in_order(items.iter().filter(|item| item.lump.is_none()), rest, slack).into_iter();
    let amounts =
        whole.into_iter().filter_map(|amount| amount.or_else(|| divisible.next())).collect();
    Ok(Cover { amounts, proven: !matches!(solution.status(), SolutionStatus::TimeLimit) })
}

/// The number of lumps that it takes at the least: the largest, after all that is divisible.
fn fewest_lumps(items: &[Item], need: f64, slack: f64) -> f64 {
    let mut largest_first = items.to_vec();
    let size = |item: &Item| item.lump.unwrap_or(f64::INFINITY);
    largest_first.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let amounts = in_order(&largest_first, need, slack);
    largest_first.iter().zip(amounts).map(|(item, amount)| (amount / size(item)).round()).sum()
}
