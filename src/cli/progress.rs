//! Progress on standard error, and Ctrl-C.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use firmcap::{Observer, Phase, Progress};

use super::output::remark;

/// How often progress is looked at. A run that is shorter prints none.
const TICK: Duration = Duration::from_secs(1);
/// How often new bounds within one phase are shown.
const NEWS: Duration = Duration::from_secs(5);
/// How often a phase without news shows that it is still at work.
const HEARTBEAT: Duration = Duration::from_secs(30);
/// The shell's status for a command that Ctrl-C ended.
const KILLED: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The latest progress of each weather year.
#[derive(Default)]
struct Latest(Mutex<BTreeMap<Option<String>, Progress>>);

impl Observer for Latest {
    fn progress(&self, progress: &Progress) {
        let mut latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        latest.insert(progress.weather_year.clone(), progress.clone());
    }

    fn falling_back(&self, weather_year: Option<&str>, why: &str) {
        let year = weather_year.map(|year| format!(" on weather year {}", year.escape_debug()));
        remark(format_args!(
            "warning: the fast engine failed{}, and HiGHS takes over: {why}",
            year.unwrap_or_default()
        ));
    }

    fn should_stop(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}

/// Has Ctrl-C say `words` the first time, and quit the second. Returns whether there was a first.
pub fn on_interrupt(words: &'static str) -> impl Fn() -> bool + Sync {
    // Without a handler, Ctrl-C ends the process at once, which damages nothing either.
    let _ = ctrlc::set_handler(move || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(KILLED);
        }
        remark(format_args!("{words} Ctrl-C again quits."));
    });
    || INTERRUPTED.load(Ordering::Relaxed)
}

/// Does `work` that Ctrl-C may cut short, and shows its progress while it lasts.
pub fn shown<T>(work: impl FnOnce(&dyn Observer) -> T) -> T {
    let _ = on_interrupt("\nStopping: the best result so far will be finished and written.");
    followed(work)
}

/// The same for work that Ctrl-C ends at once.
pub fn followed<T>(work: impl FnOnce(&dyn Observer) -> T) -> T {
    let latest = Latest::default();
    let (working, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let latest = &latest;
        scope.spawn(move || {
            let started = Instant::now();
            let mut shown = BTreeMap::new();
            while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let years = latest.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
                for (year, progress) in years {
                    if shown.get(&year).is_none_or(|last| is_due(last, &progress)) {
                        remark(format_args!("{:>5} s  {progress}", started.elapsed().as_secs()));
                        shown.insert(year, (progress, Instant::now()));
                    }
                }
            }
        });
        let _working = working;
        work(latest)
    })
}

/// Does `work` that cannot tell its progress, and gives a `hint` if it takes long.
pub fn with_a_hint<T>(hint: &str, work: impl FnOnce() -> T) -> T {
    let (working, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if finished.recv_timeout(NEWS) == Err(RecvTimeoutError::Timeout) {
                remark(hint);
            }
        });
        let _working = working;
        work()
    })
}

fn is_due((last, shown_at): &(Progress, Instant), now: &Progress) -> bool {
    let wait = if last == now { HEARTBEAT } else { NEWS };
    last.phase != now.phase || (now.phase != Phase::Done && shown_at.elapsed() >= wait)
}
