//! The columns that say how much of a fleet, store or link a plan may hold, and what that counts for.

use super::sheet::Row;
use crate::system::{Capacity, Choice};

/// The lump and the fixed cost of capacity that does not exist yet, and has no choice.
pub fn priced(row: &mut Row) -> Option<Capacity> {
    let (unit_mw, fixed_cost) = (row.optional_number("unit_mw"), row.number("fixed_cost"));
    Some(Capacity { unit_mw: unit_mw?, fixed_cost: fixed_cost?, ..Capacity::given(0.0) })
}

/// The same with the limit on building it.
pub fn candidate(row: &mut Row) -> Option<Capacity> {
    let (capacity, max_build_mw) = (priced(row), row.number("max_build_mw"));
    Some(Capacity { choice: Choice::Candidate { max_build_mw: max_build_mw? }, ..capacity? })
}

/// `capacity` with its place in the capacity market.
pub fn in_market(row: &mut Row, capacity: Option<Capacity>) -> Option<Capacity> {
    let (eligible, derating) = (row.flag("capacity_market"), row.number("derating"));
    Some(Capacity { eligible: eligible?, derating: derating?, ..capacity? })
}
