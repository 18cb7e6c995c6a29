//! Evens out lost load over the links that can carry it at no cost.
//!
//! All zones are first asked to lose one share of their demand. Where the links cannot do that,
//! they split the zones into a side that loses less and a side that loses more, and each side is
//! evened out on its own. The result is unique, whatever the order of zones and links.

use super::Claim;
use crate::solver::{Direction, Transport};

/// What a zone loses at a `level` from 0 to 2. Up to 1, the level is a share of its demand, but it
/// loses no more than it lacks by itself. Only beyond 1 does it lose load in order to export.
fn loss_at(claim: &Claim, level: f64) -> f64 {
    let demand_mw = claim.sheddable_mw();
    (level * demand_mw).min(own_lack_mw(claim)).max((level - 1.0) * demand_mw)
}

fn own_lack_mw(claim: &Claim) -> f64 {
    (claim.demand_mw - claim.own_mw).clamp(0.0, claim.sheddable_mw())
}

/// The level at which `claims` lose `total_mw` between them.
fn level_for(claims: &[&Claim], total_mw: f64) -> f64 {
    let share = |claim: &&Claim| own_lack_mw(claim) / claim.sheddable_mw();
    let bends = claims.iter().map(share).flat_map(|share| [share, 1.0 + share]);
    let mut levels: Vec<f64> = bends.chain([0.0, 2.0]).collect();
    levels.sort_by(f64::total_cmp);
    let loss = |level| claims.iter().map(|claim| loss_at(claim, level)).sum::<f64>();
    let above = levels.partition_point(|&level| loss(level) < total_mw);
    if above == 0 || above == levels.len() {
        return levels[above.saturating_sub(1)];
    }
    let (low, high) = (levels[above - 1], levels[above]);
    low + (high - low) * (total_mw - loss(low)) / (loss(high) - loss(low))
}

/// Evens out `unserved_mw` among the zones that `may_shed`, within the room of `network`.
pub fn even_out(
    mut network: Transport,
    claims: &[Claim],
    may_shed: &[bool],
    unserved_mw: &mut [f64],
) {
    let nodes = claims.len() + 1;
    let mut groups = vec![(0..claims.len()).collect::<Vec<_>>()];
    while let Some(group) = groups.pop() {
        let can_change = |&zone: &usize| may_shed[zone] && claims[zone].sheddable_mw() > 0.0;
        let shedding: Vec<usize> = group.iter().copied().filter(can_change).collect();
        if shedding.len() < 2 {
            continue;
        }
        let theirs: Vec<&Claim> = shedding.iter().map(|&zone| &claims[zone]).collect();
        let level = level_for(&theirs, shedding.iter().map(|&zone| unserved_mw[zone]).sum());
        // What each zone loses beyond its share: negative if it has power to give.
        let mut excess_mw = vec![0.0; nodes];
        for &zone in &shedding {
            excess_mw[zone] = unserved_mw[zone] - loss_at(&claims[zone], level);
        }
        let mut closed = vec![true; nodes];
        group.iter().for_each(|&zone| closed[zone] = false);
        for &zone in &shedding {
            let spare_mw = -excess_mw[zone];
            let given_mw = network.exchange(
                zone,
                Direction::Downstream,
                spare_mw,
                &mut excess_mw,
                &mut closed,
            );
            excess_mw[zone] += given_mw;
        }
        for &zone in &shedding {
            unserved_mw[zone] = (loss_at(&claims[zone], level) + excess_mw[zone]).max(0.0);
        }
        let (less, more): (Vec<_>, Vec<_>) = group.into_iter().partition(|&zone| closed[zone]);
        if !less.is_empty() && !more.is_empty() {
            groups.extend([less, more]);
        }
    }
}
