//! The allocation of one period on a tree of nodes, by dynamic programming, for any cost curves.
//!
//! A table gives the least cost of each total that some sellers can supply. Two tables merge into
//! one, and a line strikes out the totals that would overload it. Some optimum has every quantity a
//! sum of the sizes in the market, so on a grid of their greatest common divisor this is exact.

use crate::day_ahead::allocation::Allocation;
use crate::day_ahead::menu::Menu;
use crate::day_ahead::{Exchange, Schedule};
use crate::solver::SolveError;
use crate::system::day_ahead::interpolate;

/// The finest step of a grid, as a number in each MW.
const FINEST: f64 = 1000.0;
/// The most additions, and the most numbers held, that the tables may take.
const MOST_WORK: (f64, f64) = (5e8, 2e7);
/// What the uplift counts for beside the cost: enough only to decide between equal costs.
const UPLIFT: f64 = 1e-10;

struct Table {
    costs: Vec<f64>,
    source: Source,
}

enum Source {
    Nothing,
    Seller(usize),
    Merged(usize, usize),
}

/// The allocation of least cost, and of those the one that gets most from `payment`. There is none
/// if the market's sizes need too fine a grid.
pub fn allocate(
    exchange: &Exchange,
    menus: &[Menu],
    payment: &[(f64, f64)],
) -> Result<Option<Allocation>, SolveError> {
    let Some(step) = step(exchange, menus) else { return Ok(None) };
    let (lines, nodes) = (&exchange.market.lines, exchange.goods.nodes);
    let total = (exchange.demand.iter().sum::<f64>() / step).round().max(0.0);
    let sizes = menus.iter().map(|menu| (greatest(menu) / step).min(total) + 1.0);
    let work = total * (sizes.sum::<f64>() + total * (nodes - 1) as f64);
    if work > MOST_WORK.0 || total * (menus.len() + nodes) as f64 > MOST_WORK.1 {
        return Ok(None);
    }
    let mut tables: Vec<Table> =
        (0..nodes).map(|_| Table { costs: vec![0.0], source: Source::Nothing }).collect();
    let (total, mut of_node) = (total as usize, Vec::from_iter(0..nodes));
    for (seller, menu) in menus.iter().enumerate() {
        let amounts = 0..=total.min((greatest(menu) / step).round() as usize);
        let costs = amounts.map(|k| k as f64 * step).map(|mw| {
            cheapest(menu, mw, step)
                .map_or(f64::INFINITY, |(cost, _)| cost - UPLIFT * interpolate(payment, mw))
        });
        tables.push(Table { costs: costs.collect(), source: Source::Seller(seller) });
        of_node[menu.node] = merge(&mut tables, of_node[menu.node], total);
    }

    // Leaves are folded into their neighbours, and the last node of a tree must meet its demand.
    let (mut demand, mut left) = (exchange.demand.clone(), Vec::from_iter(0..lines.len()));
    let (mut waiting, mut roots, mut exports) = (Vec::from_iter(0..nodes), Vec::new(), Vec::new());
    let touches = |line: usize, node| lines[line].from == node || lines[line].to == node;
    while let Some(at) =
        waiting.iter().position(|&n| left.iter().filter(|&&l| touches(l, n)).count() <= 1)
    {
        let node = waiting.swap_remove(at);
        let (table, own_demand) = (of_node[node], demand[node]);
        let Some(i) = left.extract_if(.., |line| touches(*line, node)).next() else {
            roots.push((table, (own_demand / step).round() as usize));
            continue;
        };
        let (line, is_forward) = (&lines[i], lines[i].from == node);
        let (sign, other) = if is_forward { (1.0, line.to) } else { (-1.0, line.from) };
        for (k, cost) in tables[table].costs.iter_mut().enumerate() {
            let flow = sign * (k as f64 * step - own_demand);
            if flow > line.forward_mw.at(0) + step / 2.0
                || -flow > line.backward_mw.at(0) + step / 2.0
            {
                *cost = f64::INFINITY;
            }
        }
        exports.push((i, table, sign, own_demand));
        demand[other] += own_demand;
        of_node[other] = merge_with(&mut tables, of_node[other], table, total);
    }

    let (mut schedules, mut taken) =
        (vec![Schedule::default(); menus.len()], vec![0; tables.len()]);
    while let Some((table, k)) = roots.pop() {
        tables[table].costs.get(k).filter(|cost| cost.is_finite()).ok_or(SolveError::Infeasible)?;
        taken[table] = k;
        match tables[table].source {
            Source::Nothing => {}
            Source::Seller(seller) => {
                let mw = k as f64 * step;
                let is_on = cheapest(&menus[seller], mw, step).is_some_and(|(_, is_on)| is_on);
                let on =
                    Vec::from_iter((exchange.participants[seller].switches() > 0).then_some(is_on));
                schedules[seller] = Schedule { on, energy: vec![mw], reserve: Vec::new() };
            }
            Source::Merged(a, b) => {
                let (_, second) = split(&tables[a].costs, &tables[b].costs, k);
                roots.extend([(a, k - second), (b, second)]);
            }
        }
    }
    let mut flows = vec![0.0; lines.len()];
    for (line, table, sign, own_demand) in exports {
        flows[line] = sign * (taken[table] as f64 * step - own_demand);
    }
    schedules
        .extend((!lines.is_empty()).then(|| Schedule { energy: flows, ..Schedule::default() }));
    Allocation::checked(exchange, schedules).map(Some).map_err(SolveError::Failed)
}

/// The greatest common divisor of all sizes, if they have at most three decimals.
fn step(exchange: &Exchange, menus: &[Menu]) -> Option<f64> {
    let corners =
        menus.iter().flat_map(|menu| &menu.pieces).flat_map(|own| own.curve()).map(|(mw, _)| mw);
    let limits =
        exchange.market.lines.iter().flat_map(|own| [own.forward_mw.at(0), own.backward_mw.at(0)]);
    let mut sizes =
        corners.chain(limits.filter(|mw| mw.is_finite())).chain(exchange.demand.iter().copied());
    let divisor = sizes.try_fold(0, |mut a: u64, mw| {
        let fine = mw.abs() * FINEST;
        let mut b = ((fine - fine.round()).abs() < 1e-6).then_some(fine.round() as u64)?;
        while b > 0 {
            (a, b) = (b, a % b);
        }
        Some(a)
    })?;
    Some(divisor.max(1) as f64 / FINEST)
}

fn greatest(menu: &Menu) -> f64 {
    menu.pieces.iter().flat_map(|own| own.curve()).fold(0.0, |most, (mw, _)| most.max(mw))
}

/// The least cost of `mw`, and whether the seller is then on.
fn cheapest(menu: &Menu, mw: f64, step: f64) -> Option<(f64, bool)> {
    let costs = menu.pieces.iter().filter_map(|piece| {
        let curve = piece.curve();
        let holds = curve[0].0 - step / 2.0 < mw && mw < curve[curve.len() - 1].0 + step / 2.0;
        holds.then(|| (interpolate(&curve, mw), piece.is_on))
    });
    costs.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// Merges the last table with `other`.
fn merge(tables: &mut Vec<Table>, other: usize, total: usize) -> usize {
    merge_with(tables, other, tables.len() - 1, total)
}

fn merge_with(tables: &mut Vec<Table>, a: usize, b: usize, total: usize) -> usize {
    let (first, second) = (&tables[a].costs, &tables[b].costs);
    let costs = (0..=total.min(first.len() + second.len() - 2)).map(|k| split(first, second, k).0);
    tables.push(Table { costs: costs.collect(), source: Source::Merged(a, b) });
    tables.len() - 1
}

/// The least cost of `k` from two tables, and what the second then supplies.
fn split(first: &[f64], second: &[f64], k: usize) -> (f64, usize) {
    let parts = (k + 1).saturating_sub(first.len())..second.len().min(k + 1);
    parts.fold((f64::INFINITY, 0), |best, part| {
        let cost = first[k - part] + second[part];
        if cost < best.0 { (cost, part) } else { best }
    })
}
