//! Numbers for files and for people.

/// The number with fifteen significant digits: all that it has, less the noise in its last bits.
pub fn rounded(value: f64) -> f64 {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        // Adding zero turns -0 into 0.
        return value + 0.0;
    }
    format!("{value:.14e}").parse().unwrap_or(value)
}

/// The number with `decimals` decimals and commas between thousands.
pub fn grouped(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let is_zero = digits.bytes().all(|digit| matches!(digit, b'0' | b'.'));
    let mut text = String::from(if value < 0.0 && !is_zero { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// A quantity that is whole if it is large, and that never shows as zero unless it is.
pub fn quantity(value: f64) -> String {
    match value.abs() {
        size if size >= 100.0 || size.fract() == 0.0 => grouped(value, 0),
        size if size >= 0.1 => grouped(value, 1),
        _ => format!("{value:.0e}"),
    }
}

/// A relative gap as a percentage, rounded up so that it never claims more than was proved.
pub fn gap(gap: f64) -> String {
    const STEPS_PER_PERCENT: f64 = 10_000.0;
    let steps = (gap * 100.0 * STEPS_PER_PERCENT - 1e-6).ceil().max(0.0);
    format!("{}%", grouped(steps / STEPS_PER_PERCENT, 4))
}

/// A count with its noun, such as "1 zone" or "5 zones".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_lose_the_noise_and_keep_the_digits() {
        assert_eq!(rounded(0.1 + 0.2), 0.3);
        assert_eq!(rounded(75_003_872_220.123_4), 75_003_872_220.123_4);
        assert_eq!(rounded(-0.0).to_string(), "0");
    }

    #[test]
    fn people_get_separators_and_no_negative_zero() {
        assert_eq!(grouped(-1_234_567.891, 2), "-1,234,567.89");
        assert_eq!(grouped(999.6, 0), "1,000");
        assert_eq!(grouped(-0.001, 2), "0.00");
        assert_eq!(quantity(0.04), "4e-2");
    }

    #[test]
    fn a_gap_is_rounded_up() {
        assert_eq!(gap(0.0), "0.0000%");
        assert_eq!(gap(1e-4), "0.0100%");
        assert_eq!(gap(1.01e-6), "0.0002%");
    }
}
