//! Makes the tables of the `five-zones` example from a fixed seed.
//!
//! `cargo run --release --example five_zones` writes them to `inputs/five-zones`.

use std::f64::consts::TAU;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SEED: u64 = 1994;
const HOURS_PER_PERIOD: usize = 4;
const PERIODS_PER_WEEK: usize = 7 * 24 / HOURS_PER_PERIOD;

/// The sampled weeks by their number in the year. The first is the year's one cold spell, and the
/// others share the rest of the year.
const WEEKS: [usize; 4] = [2, 12, 29, 46];

/// Each zone with its mean demand in MW, and how much winter adds to it.
const ZONES: [(&str, f64, f64); 5] = [
    ("North", 2600.0, 0.24),
    ("West", 3800.0, 0.14),
    ("Centre", 9000.0, 0.13),
    ("East", 4600.0, 0.11),
    ("South", 4200.0, -0.03),
];

/// The latitude and longitude of each zone, on an imagined island.
const POSITIONS: [(i32, i32); 5] = [(48, -31), (45, -39), (45, -31), (44, -23), (42, -29)];

/// Each weather year with the depth of its cold spell, and its wind and rain against the normal.
const YEARS: [(&str, f64, f64, f64); 3] =
    [("cold", 0.13, 0.95, 1.0), ("dry", 0.07, 1.0, 0.7), ("windy", 0.04, 1.15, 1.15)];

const LINKS: &str = "\
link,from,to,forward_mw,backward_mw,hurdle_cost
North-West,North,West,700,700,0.5
North-Centre,North,Centre,1400,1400,0.5
West-Centre,West,Centre,1800,1500,0.5
Centre-East,Centre,East,1200,1200,0.5
Centre-South,Centre,South,1000,1300,0.5
East-South,East,South,400,400,0.5
";

const PLANTS: &str = "\
plant,zone,technology,capacity_mw,unit_mw,max_retire_mw,fixed_cost,marginal_cost,must_run_mw,availability,forced_outage_rate,repair_hours,capacity_market,derating,emission_rate
North river,North,Run-of-river,900,,,,0,,river,,,no,,
North wind,North,Wind,1200,,,,0,,North_wind,,,no,,
West wind,West,Wind,7500,,,,0,,West_wind,,,no,,
West gas,West,Gas CCGT,3200,400,1200,30000,68,,maintenance,0.05,24,yes,0.95,0.37
West oil,West,Oil,600,150,600,22000,210,,,0.1,24,yes,0.9,0.8
Centre nuclear,Centre,Nuclear,3000,1000,0,110000,12,1200,maintenance,0.05,168,yes,0.95,
Centre gas,Centre,Gas CCGT,4950,450,1800,30000,64,,maintenance,0.05,24,yes,0.95,0.37
Centre heat and power,Centre,CHP,1100,,,,58,heat,,0.05,24,no,,0.3
Centre wind,Centre,Wind,3500,,,,0,,Centre_wind,,,no,,
Centre sun,Centre,Solar,4000,,,,0,,Centre_sun,,,no,,
Centre industry,Centre,Demand response,450,,,,600,,,,,no,,
East lignite,East,Lignite,2400,600,2400,56000,60,400,maintenance,0.1,48,yes,0.9,1.1
East old coal,East,Coal,3500,500,3500,50000,82,,maintenance,0.12,48,yes,0.88,0.9
East wind,East,Wind,2000,,,,0,,East_wind,,,no,,
East industry,East,Demand response,200,,,,900,,,,,no,,
South sun,South,Solar,8000,,,,0,,South_sun,,,no,,
South gas,South,Gas CCGT,3600,400,1600,30000,70,,maintenance,0.05,24,yes,0.95,0.37
South old steam,South,Gas steam,1200,300,1200,38000,118,,,0.1,48,yes,0.9,0.55
";

const CANDIDATES: &str = "\
plant,zone,technology,unit_mw,max_build_mw,fixed_cost,marginal_cost,availability,forced_outage_rate,repair_hours,derating,emission_rate
West new turbine,West,Gas OCGT,200,1200,58000,98,,0.04,24,0.96,0.5
Centre new gas,Centre,Gas CCGT,500,4000,105000,58,maintenance,0.04,24,0.96,0.37
Centre new turbine,Centre,Gas OCGT,250,3000,58000,98,,0.04,24,0.96,0.5
East new gas,East,Gas CCGT,500,2500,105000,60,maintenance,0.04,24,0.96,0.37
";

const STORAGE: &str = "\
storage,zone,technology,discharge_mw,charge_mw,energy_mwh,efficiency,initial_mwh,inflow_mw,spill_cost,tail_initial_mwh
North lakes,North,Reservoir,4200,,1500000,,800000,lake_inflow,0.01,
Centre pumps,Centre,Pumped storage,800,750,6400,0.76,3200,,,3200
South open pumps,South,Pumped storage,400,300,30000,0.75,15000,stream_inflow,0.01,
South batteries,South,Battery,1000,1000,4000,0.88,,,,
West batteries,West,Battery,400,400,800,0.88,,,,
";

/// The study as it is written lets neither be built. One of its scenarios raises these limits.
const STORAGE_CANDIDATES: &str = "\
storage,zone,technology,unit_mw,max_build_mw,fixed_cost,duration_hours,efficiency,derating
East new batteries,East,Battery,200,0,52000,4,0.88,0.6
";

const LINK_CANDIDATES: &str = "\
link,from,to,unit_mw,max_build_mw,fixed_cost
North-Centre cable,North,Centre,700,0,40000
";

/// One period of the sampled weeks.
#[derive(Clone, Copy)]
struct Period {
    /// Since the start of the year.
    hour: usize,
    in_cold_spell: bool,
}

impl Period {
    fn all() -> impl Iterator<Item = Self> {
        WEEKS.into_iter().flat_map(|week| {
            let hours = (0..PERIODS_PER_WEEK).map(move |step| week * 168 + step * HOURS_PER_PERIOD);
            hours.map(move |hour| Self { hour, in_cold_spell: week == WEEKS[0] })
        })
    }

    /// 1 in mid-January and -1 in mid-July.
    fn winter(self) -> f64 {
        (TAU * (self.hour as f64 - 360.0) / 8760.0).cos()
    }

    /// 1 at `peak` o'clock and -1 twelve hours from it.
    fn daily(self, peak: f64) -> f64 {
        (TAU * (self.hour as f64 + HOURS_PER_PERIOD as f64 / 2.0 - peak) / 24.0).cos()
    }

    /// From 0 to 1, with its top in the middle of the cold spell.
    fn cold(self) -> f64 {
        let within_week = (self.hour % 168) as f64 / 168.0;
        f64::from(self.in_cold_spell) * (1.0 - (TAU * within_week).cos()) / 2.0
    }
}

/// A series of unit variance that keeps the share `memory` of its last value.
fn drift(random: &mut ChaCha8Rng, memory: f64) -> Vec<f64> {
    let mut value = 0.0;
    let mut next = |_| {
        let shock = (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0;
        value = memory * value + (1.0 - memory * memory).sqrt() * shock;
        value
    };
    Period::all().map(&mut next).collect()
}

/// A column of a table, and its number of decimals.
type Series = (String, usize, Vec<f64>);

fn series(name: &str, decimals: usize, value: impl Fn(usize, Period) -> f64) -> Series {
    (name.into(), decimals, Period::all().enumerate().map(|(t, period)| value(t, period)).collect())
}

fn table(columns: &[Series]) -> String {
    let names: String = columns.iter().map(|(name, ..)| format!(",{name}")).collect();
    let rows = Period::all().enumerate().map(|(t, period)| {
        let cell = |(_, decimals, values): &Series| format!(",{:.decimals$}", values[t]);
        format!("{}{}\n", period.hour, columns.iter().map(cell).collect::<String>())
    });
    format!("period{names}\n{}", rows.collect::<String>())
}

fn weather(random: &mut ChaCha8Rng, cold_spell: f64, windiness: f64, rain: f64) -> String {
    let (chill, storms) = (drift(random, 0.95), drift(random, 0.9));
    let mut columns = Vec::new();
    for (zone, mean_mw, heating) in ZONES {
        let (noise, gusts, clouds) = (drift(random, 0.7), drift(random, 0.8), drift(random, 0.85));
        columns.push(series(&format!("{zone}_demand"), 0, |t, period| {
            let weekend = f64::from(period.hour % 168 >= 120);
            let habit =
                0.13 * period.daily(15.0) + 0.04 * period.daily(19.5).max(0.0) - 0.08 * weekend;
            let climate = heating * period.winter() + cold_spell * period.cold() + 0.02 * chill[t];
            mean_mw * (1.0 + habit + climate + 0.01 * noise[t])
        }));
        if zone != "South" {
            columns.push(series(&format!("{zone}_wind"), 3, |t, period| {
                let usual = windiness * (7.2 + 0.9 * period.winter()) - 3.2 * period.cold();
                let speed = usual + 1.9 * storms[t] + 1.1 * gusts[t];
                0.92 * ((speed - 2.5) / 9.0).clamp(0.0, 1.0).powi(2)
            }));
        }
        if matches!(zone, "Centre" | "South") {
            let noon = if zone == "South" { 0.72 } else { 0.55 };
            columns.push(series(&format!("{zone}_sun"), 3, |t, period| {
                let height = (period.daily(12.0) - 0.28 * period.winter()).max(0.0);
                noon * height * (0.8 - 0.15 * clouds[t]).clamp(0.2, 1.0)
            }));
        }
    }
    let rainfall = drift(random, 0.98);
    let flow = |t: usize, period: Period| {
        rain * (1.0 - 0.5 * period.winter()) * (1.0 + 0.12 * rainfall[t])
    };
    columns.push(series("river", 3, |t, period| (0.45 * flow(t, period)).min(1.0)));
    columns.push(series("lake_inflow", 0, |t, period| 3000.0 * flow(t, period)));
    columns.push(series("stream_inflow", 0, |t, period| 60.0 * flow(t, period)));
    table(&columns)
}

/// Every table, with its path within the inputs folder.
pub fn tables() -> Vec<(String, String)> {
    let usual_weight = (8760.0 / 168.0 - 1.0) / (WEEKS.len() - 1) as f64;
    let periods = [
        series("hours", 0, |_, _| HOURS_PER_PERIOD as f64),
        series("weight", 6, |_, period| if period.in_cold_spell { 1.0 } else { usual_weight }),
    ];
    let seasons = [
        series("maintenance", 2, |_, period| 1.0 + 0.15 * period.winter().min(0.0)),
        series("heat", 0, |_, period| 450.0 + 350.0 * period.winter()),
    ];
    let zones = ZONES.into_iter().zip(POSITIONS);
    let zones: String = zones
        .map(|((zone, ..), (north, east))| format!("{zone},{zone}_demand,3,{north},{east}\n"))
        .collect();
    let header = "zone,demand_mw,reliability_standard_hours,latitude,longitude";
    let mut tables = vec![
        ("zones.csv".into(), format!("{header}\n{zones}")),
        ("links.csv".into(), LINKS.into()),
        ("plants.csv".into(), PLANTS.into()),
        ("candidates.csv".into(), CANDIDATES.into()),
        ("storage.csv".into(), STORAGE.into()),
        ("storage_candidates.csv".into(), STORAGE_CANDIDATES.into()),
        ("link_candidates.csv".into(), LINK_CANDIDATES.into()),
        ("periods.csv".into(), table(&periods)),
        ("series/seasons.csv".into(), table(&seasons)),
    ];
    let mut random = ChaCha8Rng::seed_from_u64(SEED);
    for (year, cold_spell, windiness, rain) in YEARS {
        let weather = weather(&mut random, cold_spell, windiness, rain);
        tables.push((format!("series/{year}/weather.csv"), weather));
    }
    tables
}

fn main() -> std::io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("inputs/five-zones");
    for (name, text) in tables() {
        let path = folder.join(name);
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::write(path, text)?;
    }
    Ok(())
}
