//! What a study cannot hold of a network, and what it would hold instead.

use crate::input::quoted;

/// One kind of difference, which a user accepts as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Approximation {
    Impedances,
    Losses,
    GlobalConstraints,
    Expansion,
    Commitment,
    Costs,
    SetPoints,
    Surplus,
    Components,
}

use Approximation::*;

/// Each with its name, and what accepting it does.
const ALL: [(Approximation, &str, &str); 9] = [
    (
        Impedances,
        "impedances",
        "keeps only the limits of lines and transformers, which lowers the cost or leaves it",
    ),
    (
        Losses,
        "losses",
        "moves and holds energy without loss or delay, between a link's first two buses alone",
    ),
    (GlobalConstraints, "global-constraints", "leaves them out"),
    (
        Expansion,
        "expansion",
        "fixes those that cannot be candidates, at no cost, at their solved size or else their \
         present or least one",
    ),
    (
        Commitment,
        "commitment",
        "lets output change freely, from zero if the unit is committable; a day-ahead market \
         leaves out only this",
    ),
    (Costs, "costs", "leaves these costs out"),
    (SetPoints, "set-points", "leaves these limits out"),
    (Surplus, "surplus", "lets any surplus be dumped for free, so that no price is negative"),
    (Components, "components", "leaves these out"),
];

/// The attributes that no component may set, with their defaults.
pub const ATTRIBUTES: [(&str, f64, Approximation); 20] = [
    ("committable", 0.0, Commitment),
    ("maintainable", 0.0, Commitment),
    ("ramp_limit_up", f64::NAN, Commitment),
    ("ramp_limit_down", f64::NAN, Commitment),
    ("marginal_cost_quadratic", 0.0, Costs),
    ("marginal_cost_storage", 0.0, Costs),
    ("standing_loss", 0.0, Losses),
    ("delay", 0.0, Losses),
    ("v_ang_min", f64::NEG_INFINITY, Impedances),
    ("v_ang_max", f64::INFINITY, Impedances),
    ("p_set", f64::NAN, SetPoints),
    ("p_nom_set", f64::NAN, SetPoints),
    ("s_nom_set", f64::NAN, SetPoints),
    ("e_nom_set", f64::NAN, SetPoints),
    ("e_set", f64::NAN, SetPoints),
    ("e_sum_min", f64::NEG_INFINITY, SetPoints),
    ("e_sum_max", f64::INFINITY, SetPoints),
    ("p_dispatch_set", f64::NAN, SetPoints),
    ("p_store_set", f64::NAN, SetPoints),
    ("state_of_charge_set", f64::NAN, SetPoints),
];

impl Approximation {
    /// Those that have these `names`.
    pub fn named(names: &[String]) -> Result<Vec<Self>, String> {
        match names
            .iter()
            .find(|name| *name != "all" && ALL.iter().all(|(_, known, _)| known != name))
        {
            Some(name) => Err(format!(
                "no approximation is named {}; there are all, {}",
                quoted(name),
                ALL.map(|(_, name, _)| name).join(", ")
            )),
            None => Ok(ALL
                .iter()
                .filter(|(_, known, _)| names.iter().any(|name| name == "all" || name == known))
                .map(|(each, ..)| *each)
                .collect()),
        }
    }

    /// How it is accepted, and what that does.
    pub fn help(self) -> String {
        let (_, name, effect) = ALL[self as usize];
        format!("--accept {name} {effect}")
    }
}
