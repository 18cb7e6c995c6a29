//! Links, lines and transformers as links.

use std::collections::{HashMap, HashSet};

use petgraph::unionfind::UnionFind;

use super::approximations::Approximation::{Costs, Impedances, Losses, SetPoints};
use super::network::Component;
use super::system::Draft;
use crate::system::{Link, Profile};

pub fn add(draft: &mut Draft) {
    let network = draft.network;
    let mut backs: HashMap<&str, Component> = network
        .all("links")
        .filter(|each| each.role() == "back")
        .map(|each| (each.text("firmcap_of"), each))
        .collect();
    let mut merged = HashSet::new();
    for each in network.all("links").filter(|each| !["charge", "discharge"].contains(&each.role()))
    {
        let (Some(from), Some(to)) = (draft.zone(&each, "bus0"), draft.zone(&each, "bus1")) else {
            continue;
        };
        if merged.contains(each.key()) {
            continue;
        }
        let mut link = link(&each);
        // The way back joins its link again, unless one of the two has been changed.
        let is_alike = |back: &Component| {
            let other = self::link(back);
            (back.text("bus0"), back.text("bus1")) == (each.text("bus1"), each.text("bus0"))
                && other.hurdle_cost == link.hurdle_cost
                && other.backward_mw.max().max(link.backward_mw.max()) == 0.0
        };
        if let Some(back) = backs.remove(each.key()).filter(is_alike) {
            link.backward_mw = self::link(&back).forward_mw;
            merged.insert(back.key());
        }
        if from != to {
            draft.system.network.add_edge(from, to, link);
        }
    }
    // Power flow is a matter of limits alone as long as there is one way between any two buses.
    let mut joined = UnionFind::new(draft.system.network.node_count());
    for (list, kind) in [("lines", "line"), ("transformers", "transformer")] {
        for each in network.all(list) {
            let (Some(from), Some(to)) = (draft.zone(&each, "bus0"), draft.zone(&each, "bus1"))
            else {
                continue;
            };
            if !joined.union(from.index(), to.index()) {
                each.differs(
                    Impedances,
                    "",
                    "closes a loop, in which impedances share out the flow",
                );
            }
            let size_mw = each.given("s_nom");
            let limit_mw = each.profile("s_max_pu", 1.0, |share| share.max(0.0) * size_mw);
            let name = format!("{kind} {}", each.name());
            let line = Link {
                name,
                forward_mw: limit_mw.clone(),
                backward_mw: limit_mw,
                hurdle_cost: 0.0,
                forced_outage_rate: 0.0,
                repair_hours: None,
            };
            if from != to {
                draft.system.network.add_edge(from, to, line);
            }
        }
    }
}

/// The most that a link can draw from its first bus.
pub fn forward_mw(each: &Component) -> Profile {
    let size_mw = each.given("p_nom");
    if each.profile("p_min_pu", 0.0, |share| share).max() > 0.0
        || each.profile("p_max_pu", 1.0, |share| -share).max() > 0.0
    {
        each.differs(SetPoints, "p_min_pu", "must carry some power");
    }
    if (2..10).any(|port| !each.text(&format!("bus{port}")).is_empty()) {
        each.differs(Losses, "bus2", "joins more than two buses");
    }
    each.profile("p_max_pu", 1.0, |share| share.max(0.0) * size_mw)
}

fn link(each: &Component) -> Link {
    let forward_mw = forward_mw(each);
    let size_mw = each.size("p_nom");
    let backward_mw = each.profile("p_min_pu", 0.0, |share| (-share).max(0.0) * size_mw);
    if each.is_set("efficiency", 1.0) {
        each.differs(Losses, "efficiency", "converts with an efficiency other than 1");
    }
    let cost = each.steady("marginal_cost", 0.0, Costs);
    let is_a_hurdle = cost == 0.0 || (cost > 0.0 && backward_mw.max() == 0.0);
    if !is_a_hurdle {
        each.differs(Costs, "marginal_cost", "is paid for a flow in one direction");
    }
    Link {
        name: each.name(),
        forward_mw,
        backward_mw,
        hurdle_cost: if is_a_hurdle { cost } else { 0.0 },
        forced_outage_rate: each.number("firmcap_forced_outage_rate", 0.0),
        repair_hours: each.optional("firmcap_repair_hours"),
    }
}
