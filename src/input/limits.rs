//! The most that firmcap reads. Each limit is far above real use, and is checked before the memory
//! is taken.

/// Of one file, or of all that it unpacks to. A year of hourly series for all Europe takes 12 MB.
pub const FILE_BYTES: u64 = 1 << 30;
pub const LINE_BYTES: usize = 1 << 24;
pub const CELL_BYTES: usize = 100_000;
pub const COLUMNS: usize = 100_000;
/// Of any table, and so of periods and of offers.
pub const ROWS: usize = 1_000_000;
/// Of one table.
pub const CELLS: usize = 200_000_000;
pub const WEATHER_YEARS: usize = 1000;
pub const SCENARIOS: usize = 2000;
/// Periods times zones, links, fleets and stores, in one weather year. All Europe has 7 million.
pub const ASSET_PERIODS: usize = 1_000_000_000;
/// No more errors than these are shown, nor more warnings.
pub const ERRORS: usize = 200;

/// The most rows of the table with this name.
pub fn rows_of(table: &str) -> usize {
    match table {
        "zones" | "storage" | "storage_candidates" => 10_000,
        "links" | "link_candidates" | "plants" | "candidates" => 100_000,
        _ => ROWS,
    }
}

/// What is wrong if a day-ahead market has too many `periods`, or too many for its `rows`. A unit's
/// best response takes time as their square.
pub fn of_market(periods: usize, rows: usize) -> Option<String> {
    const PERIODS: usize = 10_000;
    const ROW_PERIODS: usize = 20_000_000;
    let too_long = (periods > PERIODS).then(|| passed("periods in this market", PERIODS));
    too_long.or((periods * rows > ROW_PERIODS)
        .then(|| passed("periods times nodes, lines and participants", ROW_PERIODS)))
}

/// The message for something of which there are more than `limit`.
pub fn passed(what: &str, limit: usize) -> String {
    format!("there are more than {limit} {what}, which is the limit")
}
