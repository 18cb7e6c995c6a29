//! The whole job for one weather year: plan, prices, settlement, auctions and checks.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::audit::Audit;
use super::{Observer, Options, Progress, Run, Settlement, Solver, Status, tabulate};
use crate::auction::{self, Market};
use crate::dispatch::{self, Dispatch, Formulation, Prices};
use crate::input::{Input, period_name, quoted};
use crate::plan::{self, Plan};
use crate::pricing::{convex_hull, marginal};
use crate::settlement::{Ledger, Scheme};
use crate::solver::{
    Engine, FastEngine, HighsEngine, Phase, SolveError, Standing, Watch, relative_gap,
};
use crate::system::{CapacityRange, Plant, System};
use crate::{Error, tolerance};

/// However little time is left, a zone's auctions may search this long. They seldom need a tenth.
const LEAST_AUCTION_TIME: Duration = Duration::from_secs(1);

/// One weather year of a study, and how to run it.
pub struct Year<'a> {
    pub input: &'a Input,
    pub system: &'a System,
    pub options: &'a Options,
    pub observer: &'a dyn Observer,
}

/// A relaxation that has been proven optimal.
struct Relaxation {
    cost: f64,
    capacity_mw: Vec<f64>,
    prices: Prices,
}

impl Year<'_> {
    /// Does the job, with `fast` as the fast engine. If that gives no answer that passes the
    /// checks, HiGHS does the job again in the time that is left.
    pub fn run(&self, fast: &dyn Engine) -> Result<Run, Error> {
        let latest = Mutex::new((Phase::ConvexHull, Standing::default()));
        let tell = |(phase, Standing { best_cost, lower_bound }), solved| {
            let weather_year = self.system.weather_year.clone();
            let gap = best_cost.zip(lower_bound).map(|(cost, bound)| relative_gap(cost, bound));
            self.observer.progress(&Progress {
                weather_year,
                phase,
                best_cost,
                lower_bound,
                gap,
                solved,
            });
        };
        let latest = || latest.lock().unwrap_or_else(PoisonError::into_inner);
        let report = |phase, standing| {
            *latest() = (phase, standing);
            tell((phase, standing), None);
        };
        let watch = Watch {
            deadline: self.options.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            interrupted: &|| self.observer.should_stop(),
            report: &report,
            advance: &|share| tell(*latest(), Some(share)),
        };
        let formulation = Formulation::new(self.system);
        let attempt = |solver, engine: &dyn Engine| {
            let plan =
                plan::find(engine, &formulation, self.options.gap, self.options.continuous, &watch);
            self.settle(&formulation, plan.map_err(|error| self.explain(error))?, solver, &watch)
        };
        let is_fast = match self.options.solver {
            Solver::Auto => FastEngine::suits(&formulation.programme),
            chosen => chosen == Solver::Fast,
        };
        let run = match is_fast.then(|| attempt(Solver::Fast, fast)) {
            None => attempt(Solver::Highs, &HighsEngine)?,
            Some(Err(Error::Solver(why) | Error::Check(why))) => {
                self.observer.falling_back(self.system.weather_year.as_deref(), &why);
                Run { fallback: Some(why), ..attempt(Solver::Highs, &HighsEngine)? }
            }
            Some(outcome) => outcome?,
        };
        watch.tell(Phase::Done, Some(run.total_cost), Some(run.lower_bound));
        Ok(run)
    }

    fn settle(
        &self,
        formulation: &Formulation,
        plan: Plan,
        solver: Solver,
        watch: &Watch,
    ) -> Result<Run, Error> {
        let system = self.system;
        let mut dispatch = formulation.dispatch(&plan.solution);
        dispatch::shortage::share(system, &mut dispatch);
        let mut audit = Audit::of_plan(system, &dispatch)?;
        let total_cost: f64 = dispatch.costs(system).sum();

        let uncapped = marginal::prices(formulation, &plan.solution, &dispatch);
        watch.tell(Phase::Settlement, Some(total_cost), None);
        let mut ledger = Ledger::new(system, &dispatch, &uncapped);
        audit.marginal(&dispatch, &ledger)?;
        let mut lower_bound =
            plan.lower_bound.max(audit.settlement(total_cost, &uncapped, &ledger)?);
        let prices =
            marginal::capped(&uncapped, self.input.settings.price_cap.unwrap_or(f64::INFINITY));
        if prices != uncapped {
            ledger = Ledger::new(system, &dispatch, &prices);
            lower_bound = lower_bound.max(audit.settlement(total_cost, &prices, &ledger)?);
        }
        let mut settlements =
            vec![Settlement { scheme: Scheme::Marginal, accounts: ledger.accounts(|_| 0.0) }];

        let hull = plan.hull.map(|solution| {
            let relaxed = formulation.dispatch(&solution);
            let prices = convex_hull::prices(formulation, &solution, &relaxed);
            self.prove("convex-hull", relaxed, prices, Plant::capacity_range, &mut audit)
        });
        let continuous = plan.continuous.map(|solution| {
            let (relaxed, prices) =
                (formulation.dispatch(&solution), formulation.prices(&solution.duals));
            self.prove("continuous", relaxed, prices, Plant::continuous_range, &mut audit)
        });
        let (mut hull, mut continuous) = (hull.transpose()?, continuous.transpose()?);
        if let Some(hull) = &mut hull {
            let ledger = Ledger::new(system, &dispatch, &hull.prices);
            audit.settlement(total_cost, &hull.prices, &ledger)?;
            settlements.push(Settlement {
                scheme: Scheme::ConvexHull,
                accounts: ledger.accounts(|_| 0.0),
            });
            hull.cost =
                audit.at_most("the convex-hull cost and the total cost", hull.cost, total_cost)?;
            lower_bound = lower_bound.max(hull.cost);
        } else {
            // Free energy proves at least the fixed costs, which scarcity prices may not.
            let free = Ledger::new(system, &dispatch, &marginal::capped(&prices, 0.0));
            lower_bound = lower_bound.max(free.lower_bound(|_, plant| plant.capacity_range()));
        }
        let lower_bound =
            audit.at_most("the lower bound and the total cost", lower_bound, total_cost)?;
        if let Some(continuous) = &mut continuous {
            let above = hull.as_ref().map_or(total_cost, |hull| hull.cost);
            continuous.cost =
                audit.at_most("the continuous and the convex-hull cost", continuous.cost, above)?;
        }

        let markets = self.markets(&dispatch, &ledger, &mut audit, watch)?;
        let accounts = ledger.accounts(|zone| markets[zone.index()].auction.price);
        settlements.push(Settlement { scheme: Scheme::CapacityMarket, accounts });

        let gap = relative_gap(total_cost, lower_bound);
        Ok(Run {
            weather_year: system.weather_year.clone(),
            status: match () {
                _ if gap <= self.options.gap + tolerance::GAP => Status::Optimal,
                _ if self.observer.should_stop() => Status::Interrupted,
                _ if watch.is_over() => Status::TimeLimit,
                _ => Status::Stalled,
            },
            solver,
            fallback: None,
            total_cost,
            lower_bound,
            gap,
            convex_hull_cost: hull.as_ref().map(|hull| hull.cost),
            continuous_cost: continuous.as_ref().map(|continuous| continuous.cost),
            not_computed: self.not_computed(hull.is_some(), continuous.is_some(), &markets),
            periods: system.periods.labels.clone(),
            plan: tabulate::fleets(
                system,
                &dispatch,
                continuous.as_ref().map(|c| &c.capacity_mw[..]),
            ),
            zones: tabulate::zones(
                system,
                &dispatch,
                &prices,
                hull.as_ref().map(|h| &h.prices),
                markets,
            ),
            settlements,
            dispatch: tabulate::schedules(system, dispatch),
            largest_residual: audit.largest_residual,
            largest_identity_error: audit.largest_identity_error,
        })
    }

    fn prove(
        &self,
        name: &str,
        dispatch: Dispatch,
        prices: Prices,
        range: fn(&Plant) -> CapacityRange,
        audit: &mut Audit,
    ) -> Result<Relaxation, Error> {
        let cost = audit.relaxation(
            name,
            &dispatch,
            range,
            &Ledger::new(self.system, &dispatch, &prices),
        )?;
        Ok(Relaxation { cost, capacity_mw: dispatch.capacity_mw, prices })
    }

    fn markets(
        &self,
        dispatch: &Dispatch,
        ledger: &Ledger,
        audit: &mut Audit,
        watch: &Watch,
    ) -> Result<Vec<Market>, Error> {
        let left =
            watch.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let limit = if watch.is_over() { Some(Duration::ZERO) } else { left };
        let rules = auction::Rules {
            target_factors: &self.input.settings.target_factors,
            price_cap: self.input.settings.capacity_price_cap,
            time_limit: limit.map(|limit| limit.max(LEAST_AUCTION_TIME)),
        };
        let system = self.system;
        let zones: Vec<_> = system.zones().map(|(zone, _)| zone).collect();
        let markets = zones
            .par_iter()
            .map(|&zone| auction::market(system, zone, &dispatch.capacity_mw, ledger, rules));
        let markets: Vec<Market> = markets.collect::<Result<_, _>>().map_err(Error::solver)?;
        for (&zone, market) in zones.iter().zip(&markets) {
            audit.market(zone, market, ledger)?;
        }
        Ok(markets)
    }

    fn not_computed(&self, hull: bool, continuous: bool, markets: &[Market]) -> Vec<String> {
        let auctions =
            markets.iter().flat_map(|market| market.sweep.iter().chain([&market.auction]));
        let missing = [
            (!hull, "convex_hull_cost"),
            (!hull, "prices_convex_hull"),
            (!hull, "convex_hull_settlement"),
            (self.options.continuous && !continuous, "continuous_cost"),
            (auctions.into_iter().any(|auction| !auction.proven), "auction_proof"),
        ];
        missing
            .into_iter()
            .filter(|(is_missing, _)| *is_missing)
            .map(|(_, name)| name.into())
            .collect()
    }

    /// Names the stores that make a system infeasible.
    fn explain(&self, error: SolveError) -> Error {
        let system = self.system;
        let lacking = match error {
            SolveError::Infeasible => {
                dispatch::unreachable_final_levels(system).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        if lacking.is_empty() {
            return Error::solver(error);
        }
        let last = period_name(
            &system.periods,
            system.periods.count() - 1,
            system.weather_year.as_deref(),
        );
        let faults = lacking.into_iter().map(|(store, mwh)| {
            let name = quoted(&system.stores[store].name);
            let message = format!("{name} cannot reach its final level by the end of {last}");
            let help = format!(
                "with every candidate built, it lacks {} MWh that nothing can supply",
                mwh as f32
            );
            self.input
                .places
                .stores
                .fault(&system.stores[store].name, "final_mwh", message)
                .help(help)
        });
        Error::Input(faults.collect())
    }
}

#[cfg(test)]
mod tests;
