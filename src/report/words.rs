//! Names and lists in sentences and labels.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::numbers::{counted, percent};
use crate::input::printable;
use crate::system::ALL_WEATHER_YEARS;

pub const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// A name of at most `widest` columns. Its middle goes, as like names often differ only at the end.
pub fn shortened(name: &str, widest: usize) -> String {
    let name = printable(name);
    if name.width() <= widest {
        return name;
    }
    fn fitting(characters: impl Iterator<Item = char>, room: usize) -> Vec<char> {
        let mut width = 0;
        let fits = |c: &char| {
            width += c.width().unwrap_or(0);
            width <= room
        };
        characters.take_while(fits).collect()
    }
    let room = widest.saturating_sub(3);
    let (start, end) =
        (fitting(name.chars(), room - room / 3), fitting(name.chars().rev(), room / 3));
    start.into_iter().chain("...".chars()).chain(end.into_iter().rev()).collect()
}

/// "a, b and c", or with more than `most` items "a, b and 5 more".
pub fn listed(items: impl IntoIterator<Item = impl ToString>, most: usize) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > most.saturating_add(1) {
        let more = items.split_off(most).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// What a settlement scheme is called in a table or a picture.
pub fn scheme_name(scheme: &str) -> String {
    match scheme {
        "marginal" => "Marginal prices".into(),
        "convex_hull" => "Convex-hull prices".into(),
        "capacity_market" => "Capacity market".into(),
        "min_make_whole" => "Least make-whole".into(),
        "min_make_whole_lowest" => "Least make-whole, lowest".into(),
        "min_make_whole_near_elmp" => "Least make-whole, near the hull".into(),
        "join" => "Join prices".into(),
        design => format!("Design {design}"),
    }
}

/// " in weather year 1985", or nothing if the study has none or the plan is for all.
pub fn in_year(year: &str) -> String {
    if year.is_empty() || year == ALL_WEATHER_YEARS {
        String::new()
    } else {
        format!(" in weather year {year}")
    }
}

/// " (mean of 3 weather years)", or nothing for a single one.
pub fn mean_of_years(count: usize) -> String {
    if count > 1 { format!(" (mean of {count} weather years)") } else { String::new() }
}

/// " (expected over 3 weather years)", or nothing for a single one.
pub fn expected_over(count: usize) -> String {
    if count > 1 { format!(" (expected over {count} weather years)") } else { String::new() }
}

/// The weather years, each with its probability unless they are equally likely.
pub fn with_probabilities(years: &[impl AsRef<str>], probabilities: Option<&[f64]>) -> String {
    let named =
        years.iter().enumerate().map(|(y, year)| match probabilities.and_then(|all| all.get(y)) {
            Some(probability) => format!("{} ({})", year.as_ref(), percent(*probability, 1)),
            None => year.as_ref().into(),
        });
    named.collect::<Vec<_>>().join(", ")
}

/// The size of a system, from the kind of each asset and whether it is a candidate.
pub fn census<'a>(zones: usize, assets: impl Iterator<Item = (&'a str, bool)> + Clone) -> String {
    let counts = [
        (("link", false), "link"),
        (("plant", false), "existing fleet"),
        (("candidate", true), "candidate"),
        (("storage", false), "store"),
        (("storage", true), "candidate store"),
        (("link", true), "candidate link"),
    ]
    .map(|(kind, noun)| (assets.clone().filter(|asset| *asset == kind).count(), noun));
    let shown =
        counts.into_iter().filter(|(count, noun)| *count > 0 || !noun.starts_with("candidate "));
    let counts =
        [(zones, "zone")].into_iter().chain(shown).map(|(count, noun)| counted(count, noun));
    counts.collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_read_as_sentences() {
        assert_eq!(listed(["a"], 2), "a");
        assert_eq!(listed(["a", "b", "c"], 2), "a, b and c");
        assert_eq!(listed(["a", "b", "c", "d"], 2), "a, b and 2 more");
    }

    #[test]
    fn a_long_name_keeps_both_ends() {
        assert_eq!(shortened("Gas conventional old 2", 15), "Gas conv...ld 2");
        assert_eq!(shortened("東京電力管内の需要", 9), "東京...要");
    }
}
