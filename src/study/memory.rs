//! How much memory a run will take, from the sizes of its system.

use super::{Options, Solver, Study, threads};
use crate::solver::FastEngine;
use crate::system::{Boundary, System};

/// Fitted to the peaks of the reference studies, in bytes for each scheduled value.
const FAST_ENGINE: f64 = 160.0;
const HIGHS: f64 = 2800.0;
const KEPT_RESULT: f64 = 8.0;
const PROGRAM_BYTES: f64 = 30e6;

/// Weather years run side by side only while they have this many values to schedule between them.
/// That is about 4 GB of work, and two years of all Europe.
const MOST_SCHEDULED_VALUES: usize = 22_000_000;

impl Study {
    /// About how many bytes [`Study::run`] will take at its peak.
    pub fn memory_estimate(&self, options: &Options) -> u64 {
        let (systems, system) = (&self.input.systems, &self.input.systems[0]);
        let choices = system.assets().filter(|asset| asset.capacity.range().is_a_choice()).count();
        let cyclic =
            system.stores.iter().filter(|store| store.boundary == Boundary::Cyclic).count();
        let values = system.scheduled_values() as f64;
        let work = |years: usize| {
            let periods = years * system.periods.count();
            let is_fast = options.solver == Solver::Fast
                || (options.solver == Solver::Auto && periods >= FastEngine::LEAST_PERIODS);
            // The fast engine holds half a dense matrix of the stores for each period, and a few of
            // the columns that span a horizon.
            let dense = 4.0 * periods as f64 * (system.stores.len() as f64).powi(2)
                + 32.0 * ((choices + years * cyclic) as f64).powi(2);
            let values = years as f64 * values;
            if is_fast { FAST_ENGINE * values + dense } else { HIGHS * values }
        };
        let apart = self.lanes(threads::count(options.threads)) as f64 * work(1);
        let work = if options.stochastic { work(systems.len()).max(apart) } else { apart };
        (PROGRAM_BYTES + work + KEPT_RESULT * values * systems.len() as f64) as u64
    }

    /// How many weather years run side by side on so many `threads`.
    pub(super) fn lanes(&self, threads: usize) -> usize {
        let systems = &self.input.systems;
        let fitting =
            MOST_SCHEDULED_VALUES / systems.iter().map(System::scheduled_values).max().unwrap_or(1);
        threads.min(systems.len()).min(fitting.max(1))
    }
}
