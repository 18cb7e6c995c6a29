//! Every colour of a report, and what it means. The hues follow Paul Tol's schemes for
//! colour-blind readers, and things that share a picture differ in lightness too.

use std::collections::BTreeMap;

pub use plotters::style::RGBColor as Colour;

const fn hex(rgb: u32) -> Colour {
    Colour((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

/// Text, demand, and what is aimed at: a target or a standard.
pub const INK: Colour = hex(0x1A1A1A);
pub const PAPER: Colour = hex(0xFFFFFF);
pub const GRID: Colour = hex(0xE0E0E0);
/// Cost, and anything that has no meaning of its own.
pub const NEUTRAL: Colour = hex(0x777777);
pub const LOST_LOAD: Colour = hex(0xCC3311);
pub const MARGINAL: Colour = hex(0x004488);
pub const CONVEX_HULL: Colour = hex(0xF2C75C);
/// The capacity market and its price.
pub const CAPACITY: Colour = hex(0x007766);
pub const ACCEPTED: Colour = hex(0x5FBFB2);
pub const REJECTED: Colour = hex(0xDDDDDD);
pub const SAFE: Colour = hex(0xE9F3DA);
pub const LOC: Colour = hex(0xA84300);
pub const SHORTFALL: Colour = hex(0xEE7733);
pub const FOREGONE: Colour = hex(0xFBCFA8);
pub const CONGESTION: Colour = hex(0xB0125A);
pub const STORAGE: Colour = hex(0x6699CC);
pub const TRADE: Colour = hex(0xBBBBBB);
const OTHER: Colour = hex(0xE8E2D4);

/// Families of technologies: the name, the words that mark one, and the colour. A stack has this order.
const FAMILIES: [(&str, &[&str], Colour); 11] = [
    ("Nuclear", &["nuclear"], hex(0xAA4499)),
    (
        "Heat and other renewables",
        &["chp", "heat", "biomass", "biogas", "res", "waste", "geothermal"],
        hex(0x117733),
    ),
    ("Hydro", &["hydro", "river", "ror"], hex(0x88CCEE)),
    ("Lignite", &["lignite"], hex(0x8A6240)),
    ("Coal", &["coal"], hex(0x3D3D3D)),
    ("Gas", &["gas", "ccgt"], hex(0x882255)),
    ("Gas turbines", &["ocgt"], hex(0xE0919F)),
    ("Oil", &["oil", "diesel"], hex(0x332288)),
    ("Wind", &["wind", "onwind", "offwind"], hex(0x44AA99)),
    ("Solar", &["solar", "pv", "sun"], hex(0xDDCC77)),
    ("Demand response", &["dsr", "demand"], hex(0x999933)),
];
/// For technologies whose family's colour is taken.
const SPARE: [Colour; 2] = [hex(0xC2A5E8), hex(0xBBDD66)];
const MOST_TECHNOLOGIES: usize = FAMILIES.len() + SPARE.len();

/// The colour at `share` of the way from paper to `colour`.
pub fn tint(colour: Colour, share: f64) -> Colour {
    blend(PAPER, colour, share)
}

pub fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    let mix = |a: u8, b: u8| {
        (f64::from(a) + (f64::from(b) - f64::from(a)) * share.clamp(0.0, 1.0)).round() as u8
    };
    Colour(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}

/// The colour of text on `ground`.
pub fn on(ground: Colour) -> Colour {
    let lightness =
        0.299 * f64::from(ground.0) + 0.587 * f64::from(ground.1) + 0.114 * f64::from(ground.2);
    if lightness > 135.0 { INK } else { PAPER }
}

pub fn css(colour: Colour) -> String {
    format!("#{:02X}{:02X}{:02X}", colour.0, colour.1, colour.2)
}

/// The technologies of a study in as many groups as colours can tell apart.
pub struct Technologies {
    /// In the order of a stack.
    pub groups: Vec<(String, Colour)>,
    positions: BTreeMap<String, usize>,
}

impl Technologies {
    /// Each technology is a group of its own if there are few. Otherwise they join their families,
    /// and then the smallest by `sizes` become one.
    pub fn new(sizes: &BTreeMap<&str, f64>) -> Self {
        let is_crowded = sizes.len() > MOST_TECHNOLOGIES;
        let group_of = |name: &str| {
            family(name).filter(|_| is_crowded).map_or(name.to_owned(), |f| FAMILIES[f].0.into())
        };
        let mut groups = BTreeMap::<String, (f64, Option<usize>)>::new();
        sizes.iter().for_each(|(name, size)| {
            groups.entry(group_of(name)).or_insert((0.0, family(name))).0 += size
        });
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by(|(_, (a, _)), (_, (b, _))| b.total_cmp(a));
        let has_others = groups.len() > MOST_TECHNOLOGIES;
        groups.truncate(MOST_TECHNOLOGIES);

        let mut free: Vec<Colour> =
            SPARE.into_iter().chain(FAMILIES.map(|(.., colour)| colour)).collect();
        let mut take = |family: usize| {
            free.iter().position(|colour| *colour == FAMILIES[family].2).map(|at| free.remove(at))
        };
        let own: Vec<Option<Colour>> =
            groups.iter().map(|(_, (_, family))| family.and_then(&mut take)).collect();
        let mut free = free.into_iter();
        let coloured = groups.into_iter().zip(own).map(|((name, (_, family)), own)| {
            (family.unwrap_or(FAMILIES.len()), (name, own.or_else(|| free.next()).unwrap_or(OTHER)))
        });
        let mut coloured: Vec<_> = coloured.collect();
        coloured.sort_by_key(|(family, _)| *family);
        let mut groups: Vec<_> = coloured.into_iter().map(|(_, group)| group).collect();
        let position = |name: &str| {
            groups.iter().position(|(group, _)| *group == group_of(name)).unwrap_or(groups.len())
        };
        let positions = sizes.keys().map(|name| (name.to_string(), position(name))).collect();
        groups.extend(has_others.then(|| ("All others".into(), OTHER)));
        Self { groups, positions }
    }

    /// The position of the group of `technology`.
    pub fn group(&self, technology: &str) -> usize {
        self.positions.get(technology).copied().unwrap_or(0)
    }
}

/// The last family of which the name has a word.
fn family(technology: &str) -> Option<usize> {
    let name = technology.to_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).collect();
    FAMILIES.iter().rposition(|(_, marks, _)| marks.iter().any(|mark| words.contains(mark)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_groups_share_a_colour_however_many_technologies_there_are() {
        for count in [1, 9, 10, 11, 40] {
            let names: Vec<String> =
                (0..count).map(|i| format!("{} {i}", ["Gas", "Kern"][i % 2])).collect();
            let names = names.iter().map(String::as_str).chain([
                "Gas OCGT",
                "Offshore Wind",
                "Onshore Wind",
            ]);
            let technologies =
                Technologies::new(&names.map(|name| (name, name.len() as f64)).collect());
            let mut colours: Vec<String> =
                technologies.groups.iter().map(|(_, colour)| css(*colour)).collect();
            colours.sort();
            colours.dedup();
            assert_eq!(colours.len(), technologies.groups.len());
            let expected = if count + 3 > MOST_TECHNOLOGIES { "Wind" } else { "Offshore Wind" };
            assert_eq!(technologies.groups[technologies.group("Offshore Wind")].0, expected);
        }
    }
}
