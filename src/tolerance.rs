//! Every tolerance that decides a result, with its unit.

/// In lumps: how far a quotient may fall short of a whole number and still count as it, so that
/// 0.3 MW holds three lumps of 0.1 MW.
pub const WHOLE_LUMP: f64 = 1e-9;

/// In MW: power this close to a limit is at the limit, and lost load this small is none.
pub const DUST_MW: f64 = 1e-7;

/// Relative: what rounding alone may do to a sum of many terms.
pub const ROUNDING: f64 = 1e-11;

/// Relative to the fixed cost: a fleet whose margin is this close to it breaks even.
pub const BREAK_EVEN: f64 = 1e-9;

/// In money per MWh: a way to produce or move energy that costs this little more is a tie.
pub const PRICE_TIE: f64 = 1e-7;

/// In MW or MWh: the largest residual that a reported dispatch may have, besides rounding.
pub const RESIDUAL: f64 = 1e-5;

/// Relative to the system's gross cost: how closely the identities of a result must hold.
pub const IDENTITY: f64 = 1e-8;

/// Relative to the total cost: a proven gap this close to the one asked for meets it.
pub const GAP: f64 = 1e-9;

/// Relative to the target: de-rated capacity this close to a target meets it.
pub const TARGET: f64 = 1e-9;

/// Relative to the cost of the offers: two sets of offers this close cost the same.
pub const OFFER_TIE: f64 = 1e-9;
