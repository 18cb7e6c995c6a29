//! When each unit is out: a two-state Markov process in continuous time, seen at the start of
//! each period.
//!
//! A unit's random numbers follow from the seed, the weather year, the sample, its fleet's name and
//! its number in the fleet, and from nothing else. So compared fleets see the same outages.

use std::ops::Range;

use rand::distr::Distribution;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};
use statrs::distribution::Exp;

use crate::system::Periods;

/// The hours from the start of the horizon to the start of each period.
#[derive(Clone, Debug)]
pub struct Clock {
    starts: Vec<f64>,
    periods_per_hour: f64,
}

impl Clock {
    pub fn new(periods: &Periods) -> Self {
        let elapsed = |sum: &mut f64, hours: &f64| Some(std::mem::replace(sum, *sum + hours));
        let starts: Vec<f64> = periods.hours.iter().scan(0.0, elapsed).collect();
        Self { periods_per_hour: starts.len() as f64 / periods.hours.iter().sum::<f64>(), starts }
    }

    /// The first period that starts after `hour`, or the number of periods if none does.
    fn first_after(&self, hour: f64) -> usize {
        // The guess is right when the periods are of one length.
        let guess = (hour * self.periods_per_hour) as usize;
        match self.starts.get(guess..guess.saturating_add(2)) {
            Some(&[before, after]) if before <= hour && hour < after => guess + 1,
            _ => self.starts.partition_point(|&start| start <= hour),
        }
    }
}

/// How the units of one fleet, or one link, fail and are repaired.
#[derive(Clone, Debug)]
pub struct Process {
    outage_rate: f64,
    repair_hours: f64,
    key: [u8; 32],
}

impl Process {
    /// The process of whatever `identity` names, which is out for a share `outage_rate` of the time.
    pub fn new(seed: u64, identity: &[&str], outage_rate: f64, repair_hours: f64) -> Self {
        let mut digest = Sha256::new_with_prefix(seed.to_le_bytes());
        for part in identity {
            digest.update((part.len() as u64).to_le_bytes());
            digest.update(part);
        }
        Self { outage_rate, repair_hours, key: digest.finalize().into() }
    }

    /// Whether chance has any part in it.
    pub fn is_random(&self) -> bool {
        self.outage_rate > 0.0 && self.outage_rate < 1.0
    }

    /// Calls `out` with each run of periods in which `unit` is out in this `sample`.
    pub fn outages(
        &self,
        unit: u64,
        sample: u64,
        clock: &Clock,
        mut out: impl FnMut(Range<usize>),
    ) {
        let (rate, count) = (self.outage_rate, clock.starts.len());
        if !self.is_random() {
            return out(0..if rate > 0.0 { count } else { 0 });
        }
        let mut key = self.key;
        key[..8].copy_from_slice(&unit.to_le_bytes());
        let mut random = ChaCha8Rng::from_seed(key);
        random.set_stream(sample);
        let standard = Exp::new(1.0).expect("1 is a rate");
        let running_hours = self.repair_hours * (1.0 - rate) / rate;
        let spell = |is_out: bool, random: &mut ChaCha8Rng| {
            standard.sample(random) * if is_out { self.repair_hours } else { running_hours }
        };

        let mut is_out = random.random::<f64>() < rate;
        let (mut t, mut change) = (0, spell(is_out, &mut random));
        loop {
            let next = clock.first_after(change).max(t + 1);
            if is_out {
                out(t..next);
            }
            let Some(&start) = clock.starts.get(next) else { return };
            (t, is_out) = (next, !is_out);
            change += spell(is_out, &mut random);
            if change < start {
                // It changes again before anyone looks, and perhaps countless times more. Its state
                // at the start of the period has a closed form.
                let memory = (-(start - change) / (self.repair_hours * (1.0 - rate))).exp();
                is_out = random.random::<f64>() < rate + (f64::from(!is_out) - rate) * memory;
                change = start + spell(is_out, &mut random);
            }
        }
    }
}
