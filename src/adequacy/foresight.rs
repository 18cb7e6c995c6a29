//! How far the policy of the stores is from a dispatch that knows every outage in advance.

use rayon::prelude::*;

use super::chronology::Chronology;
use super::model::Model;
use super::outlook::Outlook;
use crate::dispatch::{Formulation, Residuals};
use crate::settlement::Ledger;
use crate::solver::{Engine, FastEngine, HighsEngine, SolveError, Watch};
use crate::system::{Boundary, Plant, Profile, System};
use crate::tolerance;

/// The same sampled years under the stores' policy and with perfect foresight.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Foresight {
    /// How many years were compared.
    pub samples: u64,
    /// Their mean energy not served under the policy.
    pub policy_eens_mwh: f64,
    /// The least that any dispatch of them could leave unserved.
    pub foresight_eens_mwh: f64,
}

/// What lost load costs in the comparison. It is the only cost, so any value would do.
const LOST_LOAD: f64 = 1000.0;

/// Compares the first `rounds` samples of each weather year.
pub fn compare(models: &[Model], rounds: u64, watch: &Watch) -> Result<Foresight, SolveError> {
    let no_firm = vec![0.0; models[0].demand_mw.len()];
    let samples = rounds * models.len() as u64;
    let mut sums = Foresight { samples, policy_eens_mwh: 0.0, foresight_eens_mwh: 0.0 };
    let outlooks: Vec<_> = models.par_iter().map(|m| Outlook::new(m, &no_firm)).collect();
    for sample in 0..samples {
        let (round, year) = (sample / models.len() as u64, (sample % models.len() as u64) as usize);
        let (model, periods) = (&models[year], &models[year].system.periods);
        let mut chronology = Chronology::new(model.system);
        model.draw(round, &no_firm, &mut chronology.draw);
        let losses = chronology.run(model, &outlooks[year]);
        let yearly =
            losses.iter().map(|loss| periods.hours[loss.t] * periods.weight[loss.t] * loss.mw);
        let policy_mwh: f64 = yearly.sum();
        if policy_mwh > 0.0 {
            let known = known_in_advance(model, &chronology, &outlooks[year].starting_mwh);
            let quiet = watch.quiet(None);
            sums.policy_eens_mwh += model.likelihood * policy_mwh / samples as f64;
            sums.foresight_eens_mwh +=
                model.likelihood * least_unserved_mwh(&known, &quiet)? / samples as f64;
        }
        (watch.advance)((sample + 1) as f64 / samples as f64);
    }
    Ok(sums)
}

/// The year that `chronology` has run, as a system in which only lost load costs anything. A store
/// has to end no higher than the policy left it, so that the policy's dispatch is one of the choices.
fn known_in_advance(model: &Model, chronology: &Chronology, starting_mwh: &[f64]) -> System {
    let mut system = model.system.clone();
    let supplies = model.system.zones().zip(&chronology.draw.supply_mw);
    system.plants = supplies.map(|((id, _), supply_mw)| Plant::free(id, supply_mw)).collect();
    system.network.node_weights_mut().for_each(|zone| zone.value_of_lost_load = LOST_LOAD);
    let mut links: Vec<_> = system.network.edge_weights_mut().collect();
    links.iter_mut().for_each(|link| link.hurdle_cost = 0.0);
    for (i, is_out) in &chronology.draw.links_out {
        let link = &mut *links[*i];
        for limit in [&mut link.forward_mw, &mut link.backward_mw] {
            let left = is_out.iter().enumerate().map(|(t, &out)| f64::from(!out) * limit.at(t));
            *limit = Profile::Series(left.collect());
        }
    }
    let levels = starting_mwh.iter().zip(chronology.final_levels());
    for (reservoir, (&initial_mwh, &left_mwh)) in model.stores.iter().zip(levels) {
        let store = &mut system.stores[reservoir.position];
        let tail_initial_mwh = match store.boundary {
            Boundary::Cyclic => None,
            Boundary::Given { tail_initial_mwh, .. } => tail_initial_mwh,
        };
        let final_mwh = reservoir.final_mwh().min(left_mwh * (1.0 - tolerance::ROUNDING)).max(0.0);
        store.boundary = Boundary::Given { initial_mwh, final_mwh, tail_initial_mwh };
        store.spill_cost = 0.0;
    }
    system
}

/// The least lost load, proven by a feasible dispatch and the bound that its prices give.
fn least_unserved_mwh(system: &System, watch: &Watch) -> Result<f64, SolveError> {
    let formulation = Formulation::new(system);
    let solve = |engine: &dyn Engine| {
        let solution = engine.solve(&formulation.programme, &[], None, watch)?;
        let dispatch = formulation.dispatch(&solution);
        let cost: f64 = dispatch.costs(system).sum();
        let ledger = Ledger::new(system, &dispatch, &formulation.prices(&solution.duals));
        let bound = ledger.lower_bound(|_, capacity| capacity.range());
        let dust = tolerance::RESIDUAL * LOST_LOAD * system.periods.yearly_hours();
        match Residuals::of(system, &dispatch).violation {
            None if cost - bound <= tolerance::IDENTITY * cost + dust => Ok(cost / LOST_LOAD),
            _ => Err(SolveError::Failed("the dispatch with foresight failed its check".into())),
        }
    };
    match FastEngine::suits(&formulation.programme).then(|| solve(&FastEngine)) {
        None | Some(Err(SolveError::Failed(_) | SolveError::Infeasible)) => solve(&HighsEngine),
        Some(outcome) => outcome,
    }
}
