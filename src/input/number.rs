//! Numbers as people write them: with a decimal point or comma, thousands marks, and percent.

/// What parts the whole of a number from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// What a text may stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    NoNumber,
    /// The same under either mark, as `1250` and `1 250` are.
    Plain(f64),
    /// A number under one mark only, as `0,125` and `1,250,000` are.
    Only(Mark, f64),
    /// One number with a decimal point and another with a comma, as `1.250` is.
    Either(f64, f64),
}

impl Reading {
    pub fn of(text: &str) -> Self {
        let may_be_grouped = text.len() >= 5 && text.as_bytes()[text.len() - 4] == b'.';
        match text.parse() {
            Ok(value) if !text.contains('.') => Self::Plain(value),
            Ok(value) if !may_be_grouped || text.starts_with("0.") => {
                Self::Only(Mark::Point, value)
            }
            _ => match (under(Mark::Point, text), under(Mark::Comma, text)) {
                (None, None) => Self::NoNumber,
                (Some(a), Some(b)) if a == b => Self::Plain(a),
                (Some(a), Some(b)) => Self::Either(a, b),
                (Some(value), None) => Self::Only(Mark::Point, value),
                (None, Some(value)) => Self::Only(Mark::Comma, value),
            },
        }
    }
}

fn without_currency(text: &str) -> &str {
    const SIGNS: [&str; 4] = ["€", "$", "£", "¥"];
    // These stand apart, so that a series named EUR2030 is no number.
    const WORDS: [&str; 9] = ["EUR", "USD", "GBP", "CHF", "kr", "kr.", "zł", "Kč", "Ft"];
    let text = text.trim();
    let signed = SIGNS.iter().find_map(|sign| text.strip_prefix(sign).or(text.strip_suffix(sign)));
    let worded = WORDS.iter().find_map(|word| {
        let before = text.strip_prefix(word).filter(|rest| rest.starts_with(char::is_whitespace));
        before.or(text.strip_suffix(word).filter(|rest| rest.ends_with(char::is_whitespace)))
    });
    signed.or(worded).map_or(text, str::trim)
}

fn under(mark: Mark, text: &str) -> Option<f64> {
    let (decimal, thousands) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let money = without_currency(text);
    // The accounting format writes zero so.
    if money == "-" && money.len() < text.len() {
        return Some(0.0);
    }
    let text = money;
    let (text, shift) = text.strip_suffix('%').map_or((text, 0), |rest| (rest.trim_end(), -2));
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (sign, text) = match bracketed.or(text.strip_prefix(['-', '−', '–'])) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let text = without_currency(text);
    let (digits, exponent) = match text.split_once(['e', 'E']) {
        Some((digits, exponent)) => (digits, Some(exponent.parse::<i16>().ok()?)),
        None => (text, None),
    };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let is_group_mark = |c: char| c == thousands || c.is_whitespace() || matches!(c, '\'' | '’');
    let groups: Vec<&str> = whole.split(is_group_mark).collect();
    if let [first, middle @ .., last] = &groups[..] {
        // Groups of two before the last are the Indian way.
        let is_even = |size| first.len() <= size && middle.iter().all(|group| group.len() == size);
        let is_grouped =
            last.len() == 3 && (is_even(3) || is_even(2)) && first.starts_with(|c| c != '0');
        if !is_grouped || exponent.is_some() {
            return None;
        }
    }
    let whole = groups.concat();
    whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()).then_some(())?;
    format!("{sign}{whole}.{fraction}e{}", i32::from(exponent.unwrap_or(0)) + shift).parse().ok()
}

#[cfg(test)]
mod tests {
    use super::Mark::{Comma, Point};
    use super::Reading::{self, Either, NoNumber, Only, Plain};

    #[test]
    fn each_text_has_all_its_readings_and_no_more() {
        for (text, reading) in [
            ("1250", Plain(1250.0)),
            ("1 250", Plain(1250.0)),
            ("1'250.5", Only(Point, 1250.5)),
            ("1\u{202f}250,5", Only(Comma, 1250.5)),
            ("0,125", Only(Comma, 0.125)),
            ("-0.125", Only(Point, -0.125)),
            ("1005,250", Only(Comma, 1005.25)),
            ("1.250", Either(1.25, 1250.0)),
            ("-31,000", Either(-31_000.0, -31.0)),
            ("1.250.000", Only(Comma, 1_250_000.0)),
            ("12,50,000", Only(Point, 1_250_000.0)),
            ("1,250E+03", Only(Comma, 1250.0)),
            ("8,2 %", Only(Comma, 0.082)),
            ("95 000,00 zł", Only(Comma, 95_000.0)),
            ("-   €", Plain(0.0)),
            ("−5", Plain(-5.0)),
            ("(€1,250.50)", Only(Point, -1250.5)),
        ] {
            assert_eq!(Reading::of(text), reading, "{text}");
        }
        for text in
            ["", "-", "%", ",", "1,2,3", "12 5", "1.2.2025", "1,,000", "5 MW", "--5", "1e", "é.é"]
        {
            assert_eq!(Reading::of(text), NoNumber, "{text}");
        }
    }
}
