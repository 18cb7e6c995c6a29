//! The arguments of every command that makes plans.

use std::time::Duration;

use firmcap::{Options, Rule, SingleYears, Solver};

use super::job::seconds;

#[derive(clap::Args)]
pub struct Search {
    /// Make one plan for all weather years, for the least expected cost
    #[arg(long)]
    stochastic: bool,
    /// The years whose own plans are tried in all years: all, typical, none, or auto to choose by size
    #[arg(long, value_name = "WHICH", default_value_t = SingleYears::default(), requires = "stochastic")]
    single_years: SingleYears,
    /// Stop once the plan is proven to be within this share of the least cost
    #[arg(long, default_value_t = Options::default().gap, allow_negative_numbers = true)]
    gap: f64,
    /// End the search for each plan after this long, and settle the best plan so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Also find the cost with divisible investment
    #[arg(long)]
    continuous: bool,
    /// Also build what the auctions clear at these multiples of their targets, and dispatch it again
    #[arg(long, value_name = "FACTOR,...", value_delimiter = ',', allow_negative_numbers = true)]
    redispatch: Option<Vec<f64>>,
    /// Also write the counterparts of tables 5.3 to 5.6 of Stevens (2024), with their three designs
    #[arg(long)]
    paper_tables: bool,
    /// Also price a small study by join, min-make-whole, min-make-whole-lowest or min-make-whole-near-elmp; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    rule: Vec<Rule>,
    /// The engine: fast, highs (one HiGHS programme), or auto to choose by size
    #[arg(long, default_value_t = Solver::default())]
    solver: Solver,
}

impl Search {
    pub fn options(self) -> Options {
        let mut options = Options::default();
        options.stochastic = self.stochastic;
        options.single_years = self.single_years;
        options.gap = self.gap;
        options.time_limit = self.time_limit;
        options.continuous = self.continuous;
        options.redispatch_factors = self.redispatch;
        options.paper_tables = self.paper_tables;
        options.rules = self.rule;
        options.solver = self.solver;
        options
    }
}
