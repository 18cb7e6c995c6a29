//! The checks that every answer must pass. None of them asks the solver.

use crate::Error;
use crate::auction::{Auction, Market, Terms};
use crate::dispatch::{Dispatch, Prices, Residuals};
use crate::input::{period_name, quoted};
use crate::settlement::Ledger;
use crate::solver::cover::slack;
use crate::system::{Asset, Capacity, CapacityRange, System};
use crate::tolerance;

/// Checks the parts of one weather year's answer, and keeps the largest errors that it saw.
pub struct Audit<'a> {
    system: &'a System,
    /// In money a year: how closely an identity must hold.
    slack: f64,
    pub largest_residual: f64,
    pub largest_identity_error: f64,
}

type Checked<T = ()> = Result<T, Error>;

impl<'a> Audit<'a> {
    /// Begins with the plan: its lumps must be whole and its dispatch feasible and clean.
    pub fn of_plan(system: &'a System, dispatch: &Dispatch) -> Checked<Self> {
        let mut audit = Self::new(system, dispatch);
        audit.whole_lumps(dispatch)?;
        audit.clean(dispatch)?;
        Ok(audit)
    }

    /// An audit that has checked nothing yet.
    pub fn new(system: &'a System, dispatch: &Dispatch) -> Self {
        let periods = &system.periods;
        let gross_cost: f64 = dispatch.costs(system).map(f64::abs).sum();
        // Dust at the value of lost load, and ties in price on all the energy.
        let blur = system.zones().map(|(_, zone)| {
            let dust = tolerance::DUST_MW * zone.value_of_lost_load;
            periods.yearly(|t| dust + tolerance::PRICE_TIE * zone.demand_mw.at(t).abs())
        });
        let slack = tolerance::IDENTITY * gross_cost + blur.sum::<f64>();
        Self { system, slack, largest_residual: 0.0, largest_identity_error: 0.0 }
    }

    /// Each capacity is in whole lumps, and within its limits.
    pub fn whole_lumps(&self, dispatch: &Dispatch) -> Checked {
        for (Asset { name, capacity, .. }, &mw) in self.system.assets().zip(&dispatch.capacity_mw) {
            let whole =
                (capacity.existing_mw + capacity.change_mw(mw) - mw).abs() <= tolerance::RESIDUAL;
            self.require(whole, || format!("{} is not in whole lumps", quoted(name)))?;
        }
        self.within(dispatch, Capacity::range)
    }

    /// The dispatch is feasible and clean.
    pub fn clean(&mut self, dispatch: &Dispatch) -> Checked {
        self.feasible(Residuals::of_clean(self.system, dispatch))
    }

    /// Proves a relaxation optimal: its dispatch is feasible within `range`, and costs what its
    /// prices show that any such dispatch must. Returns that cost.
    pub fn relaxation(
        &mut self,
        name: &str,
        dispatch: &Dispatch,
        range: fn(&Capacity) -> CapacityRange,
        ledger: &Ledger,
    ) -> Checked<f64> {
        self.within(dispatch, range)?;
        self.least_cost(name, dispatch, |_, capacity| range(capacity), ledger)
    }

    /// The same for a dispatch that is known to be within `range`.
    pub fn least_cost(
        &mut self,
        name: &str,
        dispatch: &Dispatch,
        range: impl Fn(usize, &Capacity) -> CapacityRange,
        ledger: &Ledger,
    ) -> Checked<f64> {
        self.feasible(Residuals::of(self.system, dispatch))?;
        let bound = ledger.lower_bound(range);
        let what = format!("the {name} cost and the bound that its prices prove");
        self.equal(&what, dispatch.costs(self.system).sum(), bound)?;
        Ok(bound)
    }

    /// At uncapped marginal prices nobody gains by operating differently, or by changing
    /// capacity that `is_a_choice`. That also proves the dispatch to be the cheapest for its lumps.
    pub fn marginal(
        &mut self,
        dispatch: &Dispatch,
        ledger: &Ledger,
        is_a_choice: fn(&Capacity) -> bool,
    ) -> Checked {
        let bound = ledger.lower_bound(|i, capacity| match is_a_choice(capacity) {
            true => capacity.range(),
            false => CapacityRange::at(dispatch.capacity_mw[i]),
        });
        let what = "the plan's cost and the bound that marginal prices prove at its lumps";
        self.equal(what, dispatch.costs(self.system).sum(), bound)
    }

    /// No best response is worse than the plan, and total loc is the total cost less the
    /// Lagrangian bound. Returns that bound.
    pub fn settlement(
        &mut self,
        total_cost: f64,
        prices: &Prices,
        ledger: &Ledger,
    ) -> Checked<f64> {
        let valid = prices.0.iter().flatten().all(|price| price.is_finite() && *price >= 0.0);
        self.require(valid, || "a price is negative or not a number".into())?;
        let mut loc = 0.0;
        for books in ledger.books(&[]) {
            self.at_most("a profit under the plan and the best response", books.net(), books.best)?;
            loc += books.lost().loc;
        }
        let bound = ledger.lower_bound(|_, capacity| capacity.range());
        self.equal(
            "total loc and the total cost less the Lagrangian bound",
            loc,
            total_cost - bound,
        )?;
        Ok(bound)
    }

    /// Under fixed demand each auction meets its target or reports the shortfall. The convex-hull
    /// price does not fall as the target grows, is what its steps say, and does not raise loc above
    /// `energy_only_loc` within the safe band, which takes in what the plan holds.
    pub fn market(&mut self, market: &Market, terms: &Terms, energy_only_loc: f64) -> Checked {
        let name = quoted(&market.name);
        let mut auctions: Vec<_> = market.sweep.iter().chain([&market.auction]).collect();
        auctions.sort_by(|a, b| a.clearing.target_mw.total_cmp(&b.clearing.target_mw));
        for Auction { clearing, .. } in auctions.iter().filter(|_| terms.is_fixed()) {
            let bought_mw = clearing.cleared_mw + clearing.shortfall_mw;
            let met = bought_mw >= clearing.target_mw - 2.0 * slack(clearing.target_mw);
            self.require(met, || format!("an auction in {name} misses its target"))?;
        }
        let Some(safe_mw) = market.safe_target_mw else { return Ok(()) };
        let rising = auctions.is_sorted_by(|a, b| {
            a.clearing.price <= b.clearing.price * (1.0 + tolerance::OFFER_TIE)
        });
        self.require(rising, || format!("the capacity price of {name} falls as its target grows"))?;
        for Auction { clearing, lost, .. } in auctions {
            let (target_mw, blur_mw) = (clearing.target_mw, 4.0 * slack(clearing.target_mw));
            let mut steps = market.price_steps.iter();
            let step = steps.find(|step| {
                step.from_mw + blur_mw < target_mw && target_mw < step.to_mw - blur_mw
            });
            let agrees = step.is_none_or(|step| step.price == clearing.price);
            self.require(agrees, || format!("a capacity price of {name} is not that of its step"))?;
            if target_mw <= safe_mw || (terms.is_fixed() && target_mw <= market.planned_mw) {
                let what = format!("the loc of {name} with the capacity market and without it");
                self.at_most(&what, lost.loc, energy_only_loc)?;
            }
        }
        Ok(())
    }

    /// Checks that `low` is at most `high`, and returns it, cut to `high` if rounding says otherwise.
    pub fn at_most(&mut self, what: &str, low: f64, high: f64) -> Checked<f64> {
        self.largest_identity_error = self.largest_identity_error.max(low - high);
        let holds = low - high <= self.slack + tolerance::ROUNDING * high.abs();
        self.require(holds, || format!("{what} do not agree: {low} is above {high}"))?;
        Ok(low.min(high))
    }

    fn equal(&mut self, what: &str, a: f64, b: f64) -> Checked {
        self.at_most(what, a, b)?;
        self.at_most(what, b, a).map(drop)
    }

    fn within(&self, dispatch: &Dispatch, range: fn(&Capacity) -> CapacityRange) -> Checked {
        for (asset, capacity_mw) in self.system.assets().zip(&dispatch.capacity_mw) {
            let CapacityRange { least_mw, most_mw } = range(asset.capacity);
            let slack_mw = tolerance::RESIDUAL + tolerance::ROUNDING * most_mw;
            let within = (least_mw - slack_mw..=most_mw + slack_mw).contains(capacity_mw);
            self.require(within, || format!("{} is outside its limits", quoted(asset.name)))?;
        }
        Ok(())
    }

    fn feasible(&mut self, residuals: Residuals) -> Checked {
        self.largest_residual = self.largest_residual.max(residuals.largest);
        match residuals.violation {
            Some((what, t)) => self.require(false, || {
                format!("{what} in {}", period_name(&self.system.periods, t, None))
            }),
            None => Ok(()),
        }
    }

    fn require(&self, holds: bool, failure: impl FnOnce() -> String) -> Checked {
        if holds {
            return Ok(());
        }
        let year =
            self.system.weather_year.as_ref().filter(|_| self.system.periods.horizons.is_empty());
        let year = year.map(|year| format!("in weather year {year}, "));
        Err(Error::Check(year.unwrap_or_default() + &failure()))
    }
}

#[cfg(test)]
mod tests;
