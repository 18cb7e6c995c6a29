//! Extendable storage units, links and lines as candidates.

use super::approximations::Approximation::Costs;
use super::network::{BOUNDLESS, Component};
use super::system::Draft;
use crate::system::{Capacity, Choice};
use crate::tolerance::{DUST_MW, WHOLE_LUMP};

/// The capacity of a component whose `size` is a choice from zero upward.
pub fn candidate(draft: &Draft, each: &Component, size: &str) -> Option<Capacity> {
    let of = |ending: &str, default| each.number(&format!("{size}_{ending}"), default);
    if of("extendable", 0.0) == 0.0 || of("min", 0.0) > 0.0 {
        return None;
    }
    note_other_costs(each);
    let (unit_mw, most_mw) =
        (Some(of("mod", 0.0)).filter(|mw| *mw > 0.0), of("max", f64::INFINITY));
    let max_build_mw =
        if most_mw.is_finite() { unfloored(each, unit_mw, most_mw) } else { ample_mw(draft, 1.0) };
    Some(Capacity {
        choice: Choice::Candidate { max_build_mw },
        unit_mw,
        fixed_cost: each.number("capital_cost", 0.0),
        ..Capacity::given(0.0)
    })
}

/// `capacity` with the place in the capacity market that an exported study gave it.
pub fn in_market(each: &Component, capacity: Capacity, is_usually_in: bool) -> Capacity {
    Capacity {
        eligible: each.number("firmcap_capacity_market", f64::from(is_usually_in)) != 0.0,
        derating: each.number("firmcap_derating", 1.0),
        ..capacity
    }
}

/// A plan lists all candidates with the plants, so `name` says what `kind` it is if another has it.
pub fn unique(draft: &Draft, name: String, kind: &str) -> String {
    let is_taken = draft.system.assets().any(|asset| asset.is_planned() && asset.name == name);
    if is_taken { format!("{name} ({kind})") } else { name }
}

/// Notes the costs of extendable capacity that a study has no place for.
pub fn note_other_costs(each: &Component) {
    for (attribute, default) in [("overnight_cost", f64::NAN), ("fom_cost", 0.0)] {
        if each.is_set(attribute, default) {
            each.differs(Costs, attribute, &format!("sets {attribute} beside capital_cost"));
        }
    }
}

/// A limit where PyPSA has none, for capacity of which this `share` is available on average.
pub fn ample_mw(draft: &Draft, share: f64) -> f64 {
    let peak_mw: f64 = draft.system.zones().map(|(_, zone)| zone.demand_mw.max().abs()).sum();
    10f64.powf((100.0 * peak_mw.max(1.0) / share.min(1.0)).log10().ceil()).min(BOUNDLESS)
}

/// The limit that an exported study had before it was floored to `mw`, if it still floors to that.
pub fn unfloored(each: &Component, unit_mw: Option<f64>, mw: f64) -> f64 {
    let fits = |limit_mw: &f64| {
        unit_mw.is_some_and(|unit| {
            ((limit_mw / unit + WHOLE_LUMP).floor() * unit - mw).abs() <= DUST_MW
        })
    };
    each.optional("firmcap_limit_mw").filter(fits).unwrap_or(mw)
}
