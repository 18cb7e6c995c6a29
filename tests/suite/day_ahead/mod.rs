//! Day-ahead markets: known answers, properties, bad input, results, and networks from PyPSA.

pub mod bad_input;
mod known_answers;
mod one_period;
mod properties;
mod pypsa;
pub mod random_market;
mod results;
mod studies;

use std::num::NonZeroUsize;

use firmcap::{DayAhead, DayAheadOptions, DayAheadResults, Error, Example, Payoff, Pricing, Rule};

use crate::case::Case;

/// A market in the folder `m`, with these tables. A bar stands for the end of a line.
pub fn market(tables: &[(&str, &str)]) -> Case {
    tables.iter().fold(Case::new(""), |case, (name, text)| case.with(name, text))
}

/// An example in the folder `m`.
pub fn example(name: &str) -> Case {
    let case = Case::new("");
    std::fs::rename(Example::named(name).unwrap().write(case.folder()).unwrap(), case.path("m"))
        .unwrap();
    case
}

pub fn by(rules: &[Rule]) -> DayAheadOptions {
    let mut options = DayAheadOptions::default();
    (options.rules, options.gap, options.threads) = (rules.into(), 0.0, NonZeroUsize::new(1));
    options
}

impl Case {
    pub fn with(self, table: &str, text: &str) -> Self {
        let name =
            if table == "market" { "m/market.toml".into() } else { format!("m/{table}.csv") };
        self.file(&name, text.replace(" | ", "\n") + "\n")
    }

    pub fn try_clear(&self, options: &DayAheadOptions) -> Result<DayAheadResults, Error> {
        DayAhead::load(self.path("m"))?.clear(options)
    }

    #[track_caller]
    pub fn clear(&self, options: &DayAheadOptions) -> DayAheadResults {
        self.try_clear(options).unwrap_or_else(|error| panic!("{error}"))
    }
}

#[track_caller]
pub fn under(results: &DayAheadResults, rule: Rule) -> &Pricing {
    results.pricing(rule).unwrap_or_else(|| panic!("{:?}", results.not_applicable))
}

#[track_caller]
pub fn payoff<'a>(pricing: &'a Pricing, name: &str) -> &'a Payoff {
    pricing.payoffs.iter().find(|own| own.participant == name).unwrap()
}

#[track_caller]
pub fn output<'a>(results: &'a DayAheadResults, name: &str) -> &'a [f64] {
    &results.outcome.awards.iter().find(|own| own.participant == name).unwrap().mw
}
