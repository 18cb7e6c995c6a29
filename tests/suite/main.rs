//! Tests of firmcap through its library and its command, in one binary so that it links once.

mod adequacy;

mod bad_input;
mod batch;
mod candidates;
mod case;
mod clean_dispatch;
mod command;
mod day_ahead;
mod examples;
mod fast_engine;
mod fuzz;
mod interchange;
mod known_answers;
mod laboratory;
mod limits;
mod oracle;
mod properties;
mod random_system;
mod reading;
mod real_studies;
mod reported_faults;
mod reports;
mod saved;
mod scenarios;
mod stochastic;
mod tutorial;
mod writing;
