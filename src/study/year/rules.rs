//! A plan priced by the rules that it shares with a day-ahead market. Its lumps are its commitments.

use super::Year;
use super::solved::Solved;
use crate::dispatch::{Prices, alone};
use crate::pricing::convexified::{Allocated, Choices};
use crate::pricing::{join, make_whole};
use crate::settlement::{Books, Ledger, Scheme};
use crate::solver::{Phase, Tie, Watch};
use crate::study::Settlement;
use crate::system::{Capacity, CapacityRange};
use crate::{Error, Rule, tolerance};

/// Divisible capacity stays a choice, as it does for marginal prices.
fn local(capacity: &Capacity, mw: f64) -> CapacityRange {
    if capacity.is_divisible() { capacity.range() } else { CapacityRange::at(mw) }
}

impl Year<'_> {
    /// The prices of each rule that is asked for, whose settlements join the others.
    pub fn price_by_rules(
        &self,
        solved: &mut Solved,
        watch: &Watch,
    ) -> Result<Vec<(Rule, Prices)>, Error> {
        let (system, mut priced) = (self.system, Vec::new());
        if self.options.rules.is_empty() {
            return Ok(priced);
        }
        let (held, marginal) = (alone::held(system, &solved.dispatch), solved.prices.0.concat());
        let dearest = system.zones().map(|(_, zone)| zone.value_of_lost_load).fold(0.0, f64::max);
        let cap = self
            .input
            .settings
            .price_cap
            .unwrap_or(marginal.iter().fold(dearest, |a, b| a.max(*b)));
        let (limits, zeros) = (vec![(0.0, cap); marginal.len()], vec![0.0; marginal.len()]);
        let (allocated, hull) = (
            Allocated { held: &held, limits: &limits },
            solved.hull.as_ref().map(|own| own.prices.0.concat()),
        );
        let ranges = || {
            system
                .assets()
                .zip(&solved.dispatch.capacity_mw)
                .map(|(own, mw)| (own, local(own.capacity, *mw)))
        };
        for &rule in &self.options.rules {
            watch.tell(Phase::Pricing(rule.name()), None, None);
            let unlimited = &watch.unlimited();
            let least = match (rule, &hull) {
                (Rule::Join, _) => {
                    let assets =
                        ranges().map(|(asset, range)| alone::of_asset(system, asset, range));
                    let everyone =
                        assets.chain(system.zones().map(|(id, _)| alone::of_demand(system, id)));
                    join::prices(allocated, everyone.map(Choices::Linear), &marginal, unlimited)
                }
                (Rule::MinMakeWholeLowest, _) => {
                    make_whole::prices(allocated, Tie::Nearest(&zeros), unlimited)
                }
                (Rule::MinMakeWholeNearElmp, Some(hull)) => {
                    make_whole::prices(allocated, Tie::Nearest(hull), unlimited)
                }
                (Rule::MinMakeWholeNearElmp, None) => {
                    solved.not_computed.push(Scheme::Rule(rule).to_string());
                    continue;
                }
                _ => make_whole::prices(allocated, Tie::Near(&marginal), unlimited),
            };
            let least = least.map_err(Error::solver)?;
            let prices =
                Prices(least.prices.chunks(system.periods.count()).map(Vec::from).collect())
                    .rounded();
            let ledger = Ledger::new(system, &solved.dispatch, &prices);
            solved.audit.settlement(solved.total_cost, &prices, &ledger)?;

            let mut bests = ranges()
                .zip(&ledger.responses)
                .map(|((own, range), response)| response.best_profit(own.capacity, range, 0.0));
            let (mut reached, mut turnover) = (0.0, 1.0);
            for books in ledger.books(&[]) {
                let lost = Books { best: bests.next().unwrap_or(books.best), ..books }.lost();
                reached += lost.loss().max(if rule == Rule::Join { lost.loc } else { 0.0 });
                turnover += books.turnover();
            }
            if (reached - least.bound).abs() > tolerance::PRICED * turnover {
                return Err(Error::Check(format!(
                    "{rule} reaches {reached}, but its programme says {}",
                    least.bound
                )));
            }
            solved
                .settlements
                .push(Settlement { scheme: Scheme::Rule(rule), accounts: ledger.accounts(&[]) });
            priced.push((rule, prices));
        }
        Ok(priced)
    }
}
