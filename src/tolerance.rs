//! Every tolerance that decides a result, with its unit.

/// In lumps: how far a quotient may fall short of a whole number and still count as it, so that
/// 0.3 MW holds three lumps of 0.1 MW.
pub const WHOLE_LUMP: f64 = 1e-9;

/// In MW: power this close to a limit is at the limit, and lost load this small is none.
pub const DUST_MW: f64 = 1e-7;

/// Relative: what rounding alone may do to a sum of many terms.
pub const ROUNDING: f64 = 1e-11;

/// Relative: the last digit that a result file keeps.
pub const LAST_DIGIT: f64 = 1e-14;

/// Relative to the fixed cost: a fleet whose margin is this close to it breaks even.
pub const BREAK_EVEN: f64 = 1e-9;

/// Whether capacity that costs `fixed_cost` and makes this `gain` above it just breaks even.
pub fn breaks_even(gain: f64, fixed_cost: f64) -> bool {
    gain.abs() <= BREAK_EVEN * fixed_cost
}

/// In money per MWh: a way to produce or move energy that costs this little more is a tie.
pub const PRICE_TIE: f64 = 1e-7;

/// In money per MWh: a link is congested if more of it would save more than this.
pub const CONGESTION: f64 = 10.0 * PRICE_TIE;

/// In MW or MWh: the largest residual that a reported dispatch may have, besides rounding.
pub const RESIDUAL: f64 = 1e-5;

/// Relative to the system's gross cost: how closely the identities of a result must hold.
pub const IDENTITY: f64 = 1e-8;

/// Relative to the total cost: a proven gap this close to the one asked for meets it.
pub const GAP: f64 = 1e-9;

/// Relative to a day-ahead market's gross cost: how far a solver's bound may be from the sums that
/// are worked out without it.
pub const PRICED: f64 = 1e-7;

/// Relative to the target: de-rated capacity this close to a target meets it.
pub const TARGET: f64 = 1e-9;

/// Relative to the cost of the offers: two sets of offers this close cost the same.
pub const OFFER_TIE: f64 = 1e-9;

/// The number as result files hold it, with fifteen significant digits: all that it has, less the
/// noise in its last bits. Such a number reads back exactly.
pub fn rounded(value: f64) -> f64 {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        // Adding zero turns -0 into 0.
        return value + 0.0;
    }
    // Powers of ten are exact up to 1e22, so the quotient is the nearest to the decimal.
    let mut scales = std::iter::successors(Some(1.0), |scale| Some(scale * 10.0)).take(23);
    match scales.find(|scale| value.abs() * scale >= 1e14).filter(|_| value.abs() < 1e15) {
        Some(scale) => (value * scale).round() / scale,
        None => format!("{value:.14e}").parse().unwrap_or(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_lose_the_noise_and_keep_the_digits() {
        assert_eq!(rounded(0.1 + 0.2), 0.3);
        assert_eq!(rounded(75_003_872_220.123_4), 75_003_872_220.123_4);
        assert_eq!(rounded(-0.0).to_string(), "0");
        for value in (1..20_000).map(|i| f64::from(i).sin() * 10f64.powi(i % 40 - 20)) {
            let short = rounded(value);
            assert!((short - value).abs() <= 1e-14 * value.abs(), "{value}");
            assert_eq!((rounded(short), format!("{short:.14e}").parse()), (short, Ok(short)));
        }
    }
}
