//! The reliability indices of a zone or of the whole system.

use chrono::{Datelike, TimeDelta, Timelike};

use super::statistics::{Estimate, Samples};
use crate::system::Periods;

/// How reliable a zone is. The whole system loses load whenever any of its zones does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reliability {
    /// The loss-of-load expectation: the hours of a year in which load is lost.
    pub lole_hours: Estimate,
    /// The expected energy not served in a year.
    pub eens_mwh: Estimate,
    /// The unbroken runs of periods with lost load.
    pub events: Events,
    /// The expected hours of lost load in a year, by month and by hour of the day, both from 0.
    pub hours_at_risk: Vec<[f64; 24]>,
    /// The expected energy not served in a year, likewise.
    pub energy_at_risk_mwh: Vec<[f64; 24]>,
}

/// The unbroken runs of periods with lost load. All is zero if no sample had one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Events {
    /// How many are expected in a year.
    pub per_year: f64,
    /// How long they last on average.
    pub mean_hours: f64,
    /// The longest in any sample.
    pub longest_hours: f64,
    /// The most power that each loses at once, on average.
    pub mean_depth_mw: f64,
    /// The deepest in any sample.
    pub deepest_mw: f64,
}

/// What the samples of one weather year have shown so far.
#[derive(Clone, Debug)]
pub struct Record {
    hours: Samples,
    energy: Samples,
    yearly_hours: f64,
    /// In proportion to the probability of the year.
    weight: f64,
    /// With sums, by the weight of each event's first period, in place of means.
    events: Events,
    /// By period: in how many samples load was lost, and the MW in all, both times the weight.
    by_period: Vec<[f64; 2]>,
}

impl Record {
    pub fn new(periods: &Periods, weight: f64) -> Self {
        Self {
            hours: Samples::weighing(weight),
            energy: Samples::weighing(weight),
            yearly_hours: periods.yearly_hours(),
            weight,
            events: Events::default(),
            by_period: vec![[0.0; 2]; periods.count()],
        }
    }

    /// Adds a sample, from its periods with lost load, in order, and the MW of each.
    pub fn add(&mut self, periods: &Periods, losses: &[(usize, f64)]) {
        let (mut hours, mut energy_mwh) = (0.0, 0.0);
        for &(t, mw) in losses {
            hours += periods.hours[t] * periods.weight[t];
            energy_mwh += periods.hours[t] * periods.weight[t] * mw;
            self.by_period[t][0] += self.weight;
            self.by_period[t][1] += self.weight * mw;
        }
        self.hours.add(hours);
        self.energy.add(energy_mwh);
        for event in losses.chunk_by(|a, b| a.0 + 1 == b.0) {
            let (weight, events) = (self.weight * periods.weight[event[0].0], &mut self.events);
            let length: f64 = event.iter().map(|&(t, _)| periods.hours[t]).sum();
            let depth_mw = event.iter().map(|&(_, mw)| mw).fold(0.0, f64::max);
            events.per_year += weight;
            events.mean_hours += weight * length;
            events.mean_depth_mw += weight * depth_mw;
            events.longest_hours = events.longest_hours.max(length);
            events.deepest_mw = events.deepest_mw.max(depth_mw);
        }
    }
}

/// The LOLE and the EENS over several weather years.
pub fn estimates<'a>(
    records: impl Iterator<Item = &'a Record> + Clone,
    is_random: bool,
) -> (Estimate, Estimate) {
    let most_hours = records.clone().map(|year| year.yearly_hours).fold(0.0, f64::max);
    let (hours, energy): (Vec<_>, Vec<_>) = records.map(|year| (&year.hours, &year.energy)).unzip();
    (Estimate::of(&hours, is_random, most_hours), Estimate::of(&energy, is_random, f64::INFINITY))
}

impl Reliability {
    /// The indices over weather years that each have `rounds` samples.
    pub(super) fn of(years: &[(&Periods, &Record)], rounds: u64, is_random: bool) -> Self {
        let samples = rounds as f64 * years.iter().map(|(_, record)| record.weight).sum::<f64>();
        let (lole_hours, eens_mwh) = estimates(years.iter().map(|(_, record)| *record), is_random);
        let events = || years.iter().map(|(_, record)| record.events);
        let count: f64 = events().map(|events| events.per_year).sum();
        let mean = |sum: f64| if count > 0.0 { sum / count } else { 0.0 };
        let events = Events {
            per_year: count / samples,
            mean_hours: mean(events().map(|events| events.mean_hours).sum()),
            longest_hours: events().map(|events| events.longest_hours).fold(0.0, f64::max),
            mean_depth_mw: mean(events().map(|events| events.mean_depth_mw).sum()),
            deepest_mw: events().map(|events| events.deepest_mw).fold(0.0, f64::max),
        };
        let (mut hours_at_risk, mut energy_at_risk_mwh) =
            (vec![[0.0; 24]; 12], vec![[0.0; 24]; 12]);
        for (periods, record) in years {
            for (t, [times, mw]) in
                record.by_period.iter().enumerate().filter(|(_, sums)| sums[0] > 0.0)
            {
                for (month, hour, yearly_hours) in hours_of(periods, t) {
                    hours_at_risk[month][hour] += yearly_hours * times / samples;
                    energy_at_risk_mwh[month][hour] += yearly_hours * mw / samples;
                }
            }
        }
        Self { lole_hours, eens_mwh, events, hours_at_risk, energy_at_risk_mwh }
    }
}

/// The months and hours of the day that period `t` covers, each with its part of the yearly hours.
fn hours_of(periods: &Periods, t: usize) -> impl Iterator<Item = (usize, usize, f64)> {
    let steps = periods.hours[t].ceil().min(8784.0);
    let (start, part) = (periods.starts[t], periods.hours[t] * periods.weight[t] / steps);
    (0..steps as i64).map(move |step| {
        let time = start + TimeDelta::hours(step);
        (time.month0() as usize, time.hour() as usize, part)
    })
}
