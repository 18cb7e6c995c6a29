//! Finding the name that the user meant.

use super::fault::quoted;

/// Longer texts are not names, and comparing them would take long.
const LONGEST_NAME: usize = 200;

/// What is left of a name without its case and spacing. A percent sign is a unit, and stays.
pub fn letters_and_digits(name: &str) -> String {
    name.replace('%', "pct")
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

fn distance(a: &str, b: &str) -> usize {
    if a.len().max(b.len()) > LONGEST_NAME {
        return usize::MAX;
    }
    strsim::osa_distance(&letters_and_digits(a), &letters_and_digits(b))
}

/// The known name that is closest to `name`, however far that is.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    known.into_iter().min_by_key(|other| (distance(name, other), *other))
}

/// The known name that `name` is a slip of the pen away from, if any.
pub fn near_miss<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let close = |other: &&str| distance(name, other) <= (other.len() / 4).min(3);
    nearest(name, known.into_iter().filter(close))
}

/// The known name that `name` cuts short or gives another unit, as `unit` and `unit_gw` do `unit_mw`.
pub fn same_stem<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const SHORTEST_STEM: usize = 4;
    const UNITS: [&str; 11] =
        ["kw", "mw", "gw", "tw", "eur", "usd", "gbp", "per", "pct", "size", "factor"];
    let written = letters_and_digits(name);
    let related = |other: &&str| {
        let stem = letters_and_digits(other.trim_end_matches("_mwh").trim_end_matches("_mw"));
        let adds_a_unit = |rest: &str| UNITS.iter().any(|unit| rest.starts_with(unit));
        written.len().min(stem.len()) >= SHORTEST_STEM
            && (stem.starts_with(&written) || written.strip_prefix(&stem).is_some_and(adds_a_unit))
    };
    nearest(name, known.into_iter().filter(related))
}

/// The help line that proposes `name`.
pub fn did_you_mean(name: &str) -> String {
    format!("did you mean {}?", quoted(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    const KNOWN: [&str; 4] = ["to", "zone", "marginal_cost", "unit_mw"];

    #[test]
    fn slips_are_near_misses_and_other_words_are_not() {
        assert_eq!(near_miss("marginal_cots", KNOWN), Some("marginal_cost"));
        assert_eq!(near_miss("Marginal-Cost", KNOWN), Some("marginal_cost"));
        assert_eq!(near_miss("zones", KNOWN), Some("zone"));
        assert_eq!(near_miss("id", KNOWN), None);
        assert_eq!(near_miss("note", KNOWN), None);
    }

    #[test]
    fn a_dropped_or_changed_unit_keeps_the_stem() {
        assert_eq!(same_stem("unit", KNOWN), Some("unit_mw"));
        assert_eq!(same_stem("marginal_cost_eur", KNOWN), Some("marginal_cost"));
        assert_eq!(same_stem("unit_count", KNOWN), None);
        assert_eq!(same_stem("total", KNOWN), None);
    }
}
