//! The results on one screen.

use std::fmt::{self, Formatter};

use super::spread::{self, Spread};
use crate::report::document::{Document, Entry, Section, Table};
use crate::report::numbers::{self, Units, amount, counted, grouped, quantity};
use crate::report::words::{expected_over, mean_of_years, scheme_name};
use crate::{Clearing, Fleet, LostOpportunity, Results, Run, Scheme, Status, Zone};

/// With more weather years than this, only their mean and spread fit the screen.
const MOST_YEARS: usize = 8;
/// With more zones than this, only those with the dearest capacity are shown.
const MOST_ZONES: usize = 10;

impl fmt::Display for Results {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.summary().fmt(f)
    }
}

impl Results {
    /// The results on one screen.
    pub fn summary(&self) -> Document {
        let mut document = Document::new(self.origin.title());
        if self.runs.is_empty() {
            return document;
        }
        let (f, settings) = (&mut document, &self.origin.settings);
        let units = Units::new(settings.currency.as_deref());
        let units = units.sized_for(self.runs.iter().map(|run| run.total_cost));
        let summary = Summary { runs: &self.runs, units };
        summary.plan(f);
        summary.weather_years(f);
        summary.lost_opportunity(f);
        summary.zones(f);
        summary.safe_band(f);
        summary.designs(f);
        summary.redispatch(self.options.redispatch_factors.as_deref().unwrap_or_default(), f);
        summary.replications(&settings.replications, f);
        if self.options.paper_tables {
            summary.paper_tables(f);
        }
        let remarks = document.remarks();
        self.runs.iter().for_each(|run| limits(run, remarks));
        if !self.skipped_weather_years.is_empty() {
            let years = self.skipped_weather_years.join(", ");
            remarks.warning(format!("STOPPED before these weather years began: {years}."));
        }
        if self.origin.probabilities.is_some() && !self.options.stochastic {
            remarks
                .text("These means weigh the years alike. --stochastic heeds their probabilities.");
        }
        remarks.text("Checked without the solver: every dispatch, price and settlement holds.");
        document
    }
}

/// The runs, and how their figures are shown.
pub struct Summary<'a> {
    pub runs: &'a [Run],
    pub units: Units,
}

impl<'a> Summary<'a> {
    pub fn money(&self, value: f64) -> Entry {
        self.units.sum(value)
    }

    pub fn mean(&self, figure: impl Fn(&'a Run) -> Option<f64>) -> Option<f64> {
        Spread::of(self.runs, figure).map(|spread| spread.mean)
    }

    pub fn of_the_years(&self) -> String {
        mean_of_years(self.runs.len()) + &expected_over(self.runs[0].weather_years.len())
    }

    fn plan(&self, f: &mut Document) {
        let figures: [fn(&Run) -> f64; 5] = [
            |run| run.total_cost,
            |run| run.gap,
            spread::built_mw,
            spread::retired_mw,
            spread::unserved_mwh,
        ];
        let cells = |[cost, gap, built, retired, unserved]: [f64; 5]| {
            [
                self.money(cost),
                numbers::gap(gap),
                quantity(built),
                quantity(retired),
                quantity(unserved),
            ]
        };
        let mut table = Table::new(&[
            (if self.runs[0].weather_year.is_some() { "Weather year" } else { "" }, ""),
            ("Total cost", &self.units.yearly),
            ("Proven gap", "of the cost"),
            ("Built", "MW"),
            ("Retired", "MW"),
            ("Lost load", "MWh/year"),
        ]);
        for run in self.runs.iter().filter(|_| self.runs.len() <= MOST_YEARS) {
            table.row(
                run.weather_year.as_deref().unwrap_or("Plan"),
                cells(figures.map(|figure| figure(run))),
            );
        }
        let mut statistic = |name, pick: fn(Spread) -> f64| {
            let of = |figure: fn(&Run) -> f64| Spread::of(self.runs, |run| Some(figure(run)));
            table.row(name, cells(figures.map(|figure| of(figure).map_or(0.0, pick))));
        };
        if self.runs.len() > MOST_YEARS {
            statistic("Lowest", |spread| spread.min);
            statistic("Highest", |spread| spread.max);
        }
        if self.runs.len() > 1 {
            statistic("Mean", |spread| spread.mean);
            statistic("Standard deviation", |spread| spread.standard_deviation);
        }
        let stopped = self.runs.iter().any(|run| run.status != Status::Optimal);
        let best = if stopped { "best known" } else { "least-cost" };
        let section = f
            .section(format!(
                "The {best} plan in whole plants{}",
                expected_over(self.runs[0].weather_years.len())
            ))
            .table(table);
        let any = |figure: fn(&Run) -> f64| {
            self.mean(|run| Some(figure(run))).filter(|mean| *mean != 0.0)
        };
        let [links, emissions] = [any(spread::link_built_mw), any(spread::emissions_t)];
        if let Some(mw) = links {
            section.text(format!(
                "It also builds {} MW of links{}.",
                quantity(mw),
                mean_of_years(self.runs.len())
            ));
        }
        if let Some(tonnes) = emissions {
            section.text(format!(
                "It emits {} tonnes of CO2 a year{}.",
                amount(tonnes),
                self.of_the_years()
            ));
        }
        if let Some(saving) = self.mean(|run| Some(run.total_cost - run.continuous_cost?)) {
            let (saving, unit) = (self.money(saving), &self.units.yearly);
            section.text(format!(
                "Divisible plants would cost {saving} {unit} less{}.",
                self.of_the_years()
            ));
        }
    }

    fn lost_opportunity(&self, f: &mut Document) {
        let money = self.units.yearly.as_str();
        let mut table = Table::new(&[
            ("Pricing", ""),
            ("Lost opportunity", money),
            ("= Revenue shortfall", money),
            ("+ Foregone profit", money),
        ]);
        let parts: [fn(LostOpportunity) -> f64; 3] =
            [|lost| lost.loc, |lost| lost.revenue_shortfall, |lost| lost.foregone_opportunity];
        let usual = [Scheme::Marginal, Scheme::CapacityMarket, Scheme::ConvexHull];
        let schemes = self.runs[0].settlements.iter().map(|each| each.scheme.clone());
        for scheme in usual.into_iter().chain(schemes.filter(|own| matches!(own, Scheme::Rule(_))))
        {
            let name = match scheme {
                Scheme::CapacityMarket => "with a capacity market".into(),
                _ => scheme_name(&scheme.to_string()),
            };
            let means = parts.map(|part| self.mean(|run| run.lost(&scheme).map(part)));
            table.row(
                &name,
                means.map(|mean| mean.map_or("not computed".into(), |mean| self.money(mean))),
            );
        }
        let gap = numbers::gap(self.runs.iter().map(|run| run.gap).fold(0.0, f64::max));
        f.section(format!("What participants lose by following the plan{}", self.of_the_years()))
            .table(table)
            .text(format!(
                "Another plan within the proven gap of {gap} may show quite different losses."
            ));
    }

    fn zones(&self, f: &mut Document) {
        let mean = |index: usize, figure: fn(&Zone) -> f64| {
            self.mean(|run| run.zones.get(index).map(figure)).unwrap_or(0.0)
        };
        let cleared = |index: usize, figure: fn(&Clearing) -> f64| {
            self.mean(|run| Some(figure(&run.designs[0].markets[index].auction.clearing)))
                .unwrap_or(0.0)
        };
        let zones = &self.runs[0].zones;
        let mut shown: Vec<usize> = (0..zones.len()).collect();
        if zones.len() > MOST_ZONES {
            let price = |&index: &usize| cleared(index, |clearing| clearing.price);
            shown.sort_by(|a, b| price(b).total_cmp(&price(a)));
            shown.truncate(MOST_ZONES);
        }
        let mut table = Table::new(&[
            ("Zone", ""),
            ("Built", "MW"),
            ("Retired", "MW"),
            ("Lost load", "h/year"),
            ("Energy price", &self.units.per_mwh),
            ("Capacity bought", "de-rated MW"),
            ("Capacity price", &self.units.per_mw_year),
        ]);
        for &index in &shown {
            let name = &zones[index].name;
            let change = |figure: fn(&Fleet) -> f64| {
                let total = |run: &Run| {
                    run.plan.iter().filter(|fleet| fleet.zone == *name).map(figure).sum()
                };
                quantity(self.mean(|run| Some(total(run))).unwrap_or(0.0))
            };
            table.row(
                name,
                [
                    change(|fleet| fleet.built_mw),
                    change(|fleet| fleet.retired_mw),
                    quantity(mean(index, |zone| zone.loss_of_load_hours)),
                    grouped(mean(index, |zone| zone.mean_price), 2),
                    quantity(cleared(index, |clearing| clearing.cleared_mw)),
                    grouped(cleared(index, |clearing| clearing.price), 2),
                ],
            );
        }
        let section = f
            .section(format!("Zones and their capacity auctions{}", self.of_the_years()))
            .table(table);
        if zones.len() > shown.len() {
            let more = counted(zones.len() - shown.len(), "more zone");
            section.text(format!("These have the dearest capacity; the result files hold {more}."));
        }
        let auctions = || {
            self.runs.iter().flat_map(|run| &run.designs[0].markets).map(|market| &market.auction)
        };
        let all = auctions().count();
        for (count, what) in [
            (
                auctions().filter(|auction| !auction.matches_plan).count(),
                "bought another fleet than the plan's",
            ),
            (
                auctions().filter(|auction| auction.clearing.shortfall_mw > 0.0).count(),
                "fell short of the target",
            ),
        ] {
            if count > 0 {
                section.text(format!("{count} of {} {what}.", counted(all, "auction")));
            }
        }
    }
}

/// Says what a limit or a fallback did to a run, if anything.
fn limits(run: &Run, remarks: &mut Section) {
    let year = run.weather_year.as_ref().filter(|_| run.weather_years.is_empty());
    let year = year.map(|year| format!(" in {year}")).unwrap_or_default();
    let why = match run.status {
        Status::Optimal => None,
        Status::TimeLimit => Some("at the time limit"),
        Status::Interrupted => Some("on request"),
        Status::Stalled => Some("at the limit of precision"),
    };
    if let Some(why) = why {
        let gap = numbers::gap(run.gap);
        remarks.warning(format!("STOPPED {why}{year}: a plan up to {gap} cheaper may exist."));
    }
    if let Some(why) = &run.fallback {
        remarks.text(format!("HiGHS took over from the fast engine{year}: {why}."));
    }
    if !run.not_computed.is_empty() {
        let parts = run.not_computed.join(", ").replace('_', " ");
        remarks.warning(format!("NOT COMPUTED{year}: {parts}."));
    }
}
