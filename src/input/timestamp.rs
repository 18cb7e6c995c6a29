//! Timestamps as people write them.

use chrono::{NaiveDate, NaiveDateTime, TimeDelta};

/// Which comes first in a date such as 01/02/2025.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// A time on some clock, and how far that is ahead of UTC if the text says so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timestamp {
    pub local: NaiveDateTime,
    pub offset: Option<TimeDelta>,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const ZONES: [(&str, i64); 21] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("wet", 0),
    ("west", 1),
    ("bst", 1),
    ("cet", 1),
    ("mez", 1),
    ("cest", 2),
    ("mesz", 2),
    ("eet", 2),
    ("eest", 3),
    ("est", -5),
    ("edt", -4),
    ("cst", -6),
    ("cdt", -5),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
    ("", 0),
];

/// The timestamp in `text`, or the first of an interval. `order` matters only for dates of numbers
/// between slashes or hyphens that end in their year.
pub fn parse(text: &str, order: Order) -> Option<Timestamp> {
    let text = text.split(" - ").next().filter(|text| text.len() <= 64)?.to_lowercase();
    let Some(colon) = text.find(':') else {
        return Some(Timestamp { local: date(&text, order)?.and_hms_opt(0, 0, 0)?, offset: None });
    };
    let day = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let rest = &text[day.len()..];
    let (clock, rest) = rest.split_at(
        rest.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(rest.len()),
    );
    let mut parts = clock.splitn(3, ':');
    let (hour, minute): (u8, u8) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let seconds: f64 = parts.next().map_or(Ok(0.0), str::parse).ok()?;
    let (hour, zone) = match [("am", 0), ("pm", 12)]
        .iter()
        .find_map(|(half, add)| Some((rest.trim().strip_prefix(half)?, add)))
    {
        Some((zone, add)) => ((1..=12).contains(&hour).then_some(hour % 12 + add)?, zone),
        None => (hour, rest),
    };
    let elapsed = 3600.0 * f64::from(hour) + 60.0 * f64::from(minute) + seconds;
    (minute < 60 && seconds < 60.0 && elapsed <= 86_400.0).then_some(())?;
    let midnight = date(day.trim_end_matches(['t', ' ', ',', '_']), order)?.and_hms_opt(0, 0, 0)?;
    let zone = zone.trim().trim_matches(['(', ')']);
    let offset = if zone.is_empty() { None } else { Some(offset(zone)?) };
    Some(Timestamp {
        local: midnight + TimeDelta::milliseconds((1000.0 * elapsed).round() as i64),
        offset,
    })
}

fn date(text: &str, order: Order) -> Option<NaiveDate> {
    let parts: Vec<&str> =
        text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).collect();
    let &[a, b, c] = &parts[..] else { return None };
    let number =
        |part: &str| part.parse::<u32>().ok().filter(|_| part.len() <= 4 && !part.starts_with('+'));
    let named = |part: &str| {
        MONTHS
            .iter()
            .position(|month| part.len() >= 3 && month.starts_with(part))
            .map(|m| m as u32 + 1)
    };
    let (year, month, day) = match () {
        _ if a.len() == 4 && number(a).is_some() => (a, number(b).or(named(b))?, c),
        _ if named(a).is_some() => (c, named(a)?, b),
        _ if named(b).is_some() => (c, named(b)?, a),
        // 01-02-25 may as well begin with its year.
        _ if c.len() == 2 && !text.contains(['/', '.']) => return None,
        _ if order == Order::DayFirst || text.contains('.') => (c, number(b)?, a),
        _ => (c, number(a)?, b),
    };
    let year = match (year.len(), number(year)?) {
        (4, year) => year,
        (2, year) => year + if year < 70 { 2000 } else { 1900 },
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year as i32, month, number(day)?)
}

/// A zone's name, an offset such as `+01:00`, or both as in `utc+1`.
fn offset(zone: &str) -> Option<TimeDelta> {
    let (name, shift) = zone.split_at(zone.find(['+', '-']).unwrap_or(zone.len()));
    let (_, hours) = ZONES.iter().find(|(known, _)| *known == name.trim())?;
    let digits = shift.get(1..).unwrap_or("0").replace(':', "");
    let number: i64 = digits
        .parse()
        .ok()
        .filter(|_| digits.len() <= 4 && digits.bytes().all(|byte| byte.is_ascii_digit()))?;
    let minutes = if digits.len() <= 2 { 60 * number } else { 60 * (number / 100) + number % 100 };
    let minutes = if shift.starts_with('-') { -minutes } else { minutes };
    (minutes.abs() <= 14 * 60 && (*hours == 0 || minutes == 0))
        .then(|| TimeDelta::minutes(60 * hours + minutes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_in_many_spellings() {
        let in_utc = |text: &str| {
            parse(text, Order::MonthFirst)
                .map(|time| (time.local - time.offset.unwrap_or_default()).to_string())
        };
        for text in [
            "2025-10-02 22:00",
            "2025-10-02T22:00:00.000Z",
            "2025/10/02 22:00:00",
            "2025-10-03T00:00:00+02:00",
            "2025-10-02 17:00 -0500",
            "02.10.2025 22:00",
            "2.10.25 22:00",
            "10/2/25 22:00",
            "10/2/2025 10:00:00 PM",
            "Oct 2, 2025, 10:00 pm",
            "02-Oct-25 22:00",
            "02.10.2025 24:00 CEST",
            "2 October 2025 23:00 (UTC+1)",
            "02.10.2025 22:00 - 02.10.2025 23:00",
        ] {
            assert_eq!(in_utc(text).as_deref(), Some("2025-10-02 22:00:00"), "{text}");
        }
        for text in [
            "01-02-25",
            "22:00",
            "2025-02-30",
            "2025-01-01 25:00",
            "1/1/2025 13:00 pm",
            "2025-01-01 00:00 mars",
            "1.2.3",
        ] {
            assert_eq!(in_utc(text), None, "{text}");
        }
    }
}
