//! The threads that a job runs on.

use std::num::NonZeroUsize;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Error;

/// More threads than this only take memory.
const MOST_THREADS: usize = 256;

/// As many as were asked for, or else one for each core.
pub fn count(asked: Option<NonZeroUsize>) -> usize {
    let cores = std::thread::available_parallelism().ok();
    asked.or(cores).map_or(1, NonZeroUsize::get).min(MOST_THREADS)
}

pub fn pool(threads: usize) -> Result<ThreadPool, Error> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::Solver(format!("cannot start {threads} threads: {error}")))
}
