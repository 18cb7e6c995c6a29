//! A run's memory against the machine's.

use firmcap::Error;
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::output::remark;

/// A smaller estimate goes without saying.
const NOTABLE_BYTES: u64 = 500_000_000;
/// An estimate this many times the memory is beyond its own error, and beyond any swapping.
const HOPELESS: u64 = 3;

pub fn gigabytes(bytes: u64) -> String {
    format!("{:.1} GB", (bytes as f64 / 1e8).ceil() / 10.0)
}

/// The bytes that the machine has, or the container, if that can be told.
pub fn of_machine() -> Option<u64> {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    );
    Some(system.cgroup_limits().map_or(system.total_memory(), |limits| limits.total_memory))
        .filter(|bytes| *bytes > 0)
}

/// Tells the `estimate` if it is large, and refuses a run that cannot fit.
pub fn foresee(estimate: u64) -> Result<(), Error> {
    if estimate < NOTABLE_BYTES {
        return Ok(());
    }
    let memory = of_machine().unwrap_or(0);
    let need = format!("run will need about {} of memory", gigabytes(estimate));
    let lack = format!(
        "this {need}, and there are {}; take fewer periods, stores or --threads",
        gigabytes(memory)
    );
    match () {
        _ if memory == 0 || estimate <= memory => remark(format_args!("This {need}.")),
        _ if estimate <= HOPELESS * memory => remark(format_args!("warning: {lack}")),
        _ => return Err(Error::Usage(lack)),
    }
    Ok(())
}
