//! A batch on the cores of this machine, within a budget of memory.

use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, PoisonError};

use super::Batch;
use crate::study::threads;

/// The tasks that have not begun, each with its bytes, and the bytes that no task holds.
struct Queue {
    waiting: Vec<(usize, u64)>,
    free_bytes: u64,
}

impl Batch {
    /// Has `work` do every task on the number of threads that it is told, several at a time: as many
    /// as there are `cores` for, and as fit into `memory` bytes by their estimates. No task begins
    /// once it `should_stop`. The error of one is recorded, and stops no other.
    ///
    /// `work` may call [`Batch::run_task`], or start a process that does.
    pub fn run_pending(
        &self,
        cores: Option<NonZeroUsize>,
        memory: u64,
        should_stop: &(dyn Fn() -> bool + Sync),
        work: &(dyn Fn(usize, NonZeroUsize) -> Result<(), String> + Sync),
    ) {
        let runs: Vec<_> = self.pending().collect();
        let needs = runs.iter().map(|run| run.memory_estimate).enumerate();
        let (fitting, too_large): (Vec<_>, Vec<_>) = needs.partition(|(_, bytes)| *bytes <= memory);
        for (task, bytes) in too_large {
            let [need, budget] = [bytes, memory].map(|bytes| bytes as f64 / 1e9);
            self.record_failure(
                runs[task],
                &format!("it needs about {need:.2} GB of memory, but the budget is {budget:.2} GB"),
            );
        }
        schedule(fitting, threads::count(cores), memory, should_stop, &|task, threads| {
            work(task, threads).unwrap_or_else(|why| self.record_failure(runs[task], &why));
        });
    }
}

fn schedule(
    waiting: Vec<(usize, u64)>,
    cores: usize,
    memory: u64,
    should_stop: &(dyn Fn() -> bool + Sync),
    work: &(dyn Fn(usize, NonZeroUsize) + Sync),
) {
    // Runs side by side use cores better than threads within one, so these get only what is left.
    let least = waiting.iter().map(|(_, bytes)| *bytes).min().unwrap_or(memory).max(1);
    let lanes = cores.min(waiting.len()).min(usize::try_from(memory / least).unwrap_or(usize::MAX));
    let (queue, freed) = (Mutex::new(Queue { waiting, free_bytes: memory }), Condvar::new());
    let locked = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let take = || {
        let mut queue = locked();
        while !queue.waiting.is_empty() && !should_stop() {
            if let Some(next) =
                queue.waiting.iter().position(|(_, bytes)| *bytes <= queue.free_bytes)
            {
                queue.free_bytes -= queue.waiting[next].1;
                return Some(queue.waiting.remove(next));
            }
            queue = freed.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
        None
    };
    std::thread::scope(|scope| {
        for lane in 0..lanes {
            let threads = NonZeroUsize::new((cores + lane) / lanes).unwrap_or(NonZeroUsize::MIN);
            let (take, locked, freed) = (&take, &locked, &freed);
            scope.spawn(move || {
                while let Some((task, bytes)) = take() {
                    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                        work(task, threads)
                    }));
                    locked().free_bytes += bytes;
                    freed.notify_all();
                    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                }
            });
        }
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn tasks_run_side_by_side_but_never_beyond_the_budget() {
        let bytes = [3, 4, 9, 3, 10, 2, 6, 5, 1];
        let (held, first_two) = (Mutex::new((0, 0, Vec::new())), Barrier::new(2));
        schedule(bytes.into_iter().enumerate().collect(), 4, 10, &|| false, &|task, _| {
            let mut guard = held.lock().unwrap();
            let (now, most, done) = &mut *guard;
            *now += bytes[task];
            *most = (*most).max(*now);
            done.push(task);
            drop(guard);
            // The first two can end only if both have begun.
            if task < 2 {
                first_two.wait();
            }
            std::thread::sleep(std::time::Duration::from_millis(5));
            held.lock().unwrap().0 -= bytes[task];
        });
        let (_, most, mut done) = held.into_inner().unwrap();
        done.sort_unstable();
        assert_eq!((most, done), (10, (0..bytes.len()).collect()));
    }

    #[test]
    fn a_run_that_fills_the_memory_gets_all_the_cores() {
        let threads = Mutex::new(Vec::new());
        schedule(vec![(0, 6), (1, 7)], 4, 10, &|| false, &|_, given| {
            threads.lock().unwrap().push(given.get())
        });
        assert_eq!(threads.into_inner().unwrap(), [4, 4]);
    }
}
