//! The rules of Azizan, Su, Dvijotham and Wierman (2020), for one period with fixed demand.

pub mod equilibrium;
pub mod primal_dual;
pub mod semi_lagrangian;
mod tree;

use petgraph::unionfind::UnionFind;

use crate::day_ahead::Exchange;
use crate::day_ahead::programme::Programme;
use crate::input::quoted;
use crate::solver::{Model, SolveError, Watch};

/// Why such a rule, which perhaps `allows_a_tree` of nodes, does not apply.
pub fn obstacle(exchange: &Exchange, allows_a_tree: bool) -> Option<String> {
    let (goods, mut joined) = (exchange.goods, UnionFind::new(exchange.goods.nodes));
    let buyer = exchange.participants.iter().find(|own| own.buys);
    let closing = exchange.market.lines.iter().find(|line| !joined.union(line.from, line.to));
    Some(match (buyer, closing) {
        _ if goods.periods > 1 => {
            format!("it prices one period, and this market has {}", goods.periods)
        }
        _ if goods.has_reserves => "it prices energy alone, and this market has reserves".into(),
        _ if exchange.market.dumps_surplus => "it needs a market that dumps no surplus".into(),
        (Some(buyer), _) => format!("it needs fixed demand, and {} bids", quoted(&buyer.name)),
        _ if !allows_a_tree && goods.nodes > 1 => {
            format!("it prices one node, and this market has {}", goods.nodes)
        }
        (_, Some(line)) => {
            format!("it needs a tree of nodes, and {} closes a loop", quoted(&line.name))
        }
        _ => return None,
    })
}

/// The proven optimum of a small `programme`.
fn solved(exchange: &Exchange, programme: &Programme, watch: &Watch) -> Result<Model, SolveError> {
    let mut model = programme.whole.model(&exchange.demand)?;
    model.set("mip_rel_gap", 0.0);
    model.set("mip_abs_gap", 0.0);
    model.set("mip_feasibility_tolerance", 1e-9);
    let outcome = match model.solve(watch) {
        Err(SolveError::Failed(_)) => {
            model.set("mip_feasibility_tolerance", 1e-6);
            model.solve(watch)
        }
        other => other,
    };
    outcome.map(|()| model)
}
