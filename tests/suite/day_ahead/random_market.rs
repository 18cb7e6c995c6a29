//! Seeded markets with every kind of participant.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::market;
use crate::case::Case;

/// A market of up to so many `units` and `periods`. Dear offers and cheap bids keep most feasible.
pub fn generate(seed: u64, units: usize, periods: usize) -> Case {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (nodes, periods) = (rng.random_range(1..5), rng.random_range(periods / 2..=periods).max(1));
    let mut number = |low: i32, high: i32| {
        f64::from(rng.random_range(low..=high)) / if seed.is_multiple_of(2) { 1.0 } else { 1.01 }
    };
    let mut series = "period,wind,shape,load0,load1,load2,load3".to_owned();
    for t in 0..periods {
        let loads =
            [(); 4].map(|()| (number(0, 45) * units as f64 / nodes as f64).to_string()).join(",");
        series += &format!(" | {t},{},{},{loads}", number(0, 60), number(-20, 40).max(0.0));
    }
    let rng = &mut ChaCha8Rng::seed_from_u64(!seed);
    let mut rows =
        |count: usize, header: &str, row: &mut dyn FnMut(usize, &mut ChaCha8Rng) -> String| {
            (0..count).fold(header.to_owned(), |text, i| format!("{text} | {}", row(i, rng)))
        };
    let pick = |rng: &mut ChaCha8Rng, choices: &[&str]| {
        choices[rng.random_range(0..choices.len())].to_owned()
    };
    let node = |rng: &mut ChaCha8Rng| format!("n{}", rng.random_range(0..nodes));

    let header = "unit,node,min_mw,max_mw,marginal_cost,no_load_cost,start_cost,ramp_up_mw,ramp_down_mw,\
        start_mw,stop_mw,min_up_periods,min_down_periods,initial_mw,initial_periods";
    let mut sizes = Vec::new();
    let units = rows(units, header, &mut |i, rng| {
        let least = [0, 10, 25, 40][rng.random_range(0..4)];
        sizes.push((least, least + rng.random_range(2..60)));
        let costs = [60, 300, 900].map(|most| rng.random_range(0..most).to_string()).join(",");
        let ramps = [(); 2].map(|()| pick(rng, &["", "8", "20"])).join(",");
        let edges = [(); 2].map(|()| pick(rng, &["", "40", "55"])).join(",");
        let stays = [(); 2].map(|()| pick(rng, &["1", "2", "4"])).join(",");
        let initial =
            [pick(rng, &["", "", &least.to_string()]), pick(rng, &["", "1", "3"])].join(",");
        format!(
            "u{i},{},{least},{},{costs},{ramps},{edges},{stays},{initial}",
            node(rng),
            sizes[i].1
        )
    });
    let curves = rows(sizes.len() / 2, "unit,mw,cost", &mut |i, rng| {
        let (least, most) = sizes[i];
        format!(
            "u{i},{least},0 | u{i},{},0 | u{i},{most},{}",
            (least + most) / 2,
            rng.random_range(0..400)
        )
    });
    let lines = rows(
        if nodes > 2 { nodes + 1 } else { nodes - 1 },
        "line,from,to,forward_mw,backward_mw,reactance",
        &mut |i, rng| {
            let limits = [
                pick(rng, &["15", "40", "90"]),
                pick(rng, &["", "", "5"]),
                pick(rng, &["", "1", "0.3", "2"]),
            ];
            format!("l{i},n{},n{},{}", i % nodes, (i + 1) % nodes, limits.join(","))
        },
    );
    let offers = rows(nodes, "offer,node,mw,price", &mut |n, rng| {
        format!("peak{n},n{n},2000,{}", rng.random_range(90..400))
    });
    let bids = rows(nodes, "bid,node,mw,price", &mut |n, rng| {
        format!(
            "sink{n},n{n},{},{} | sink{n},n{n},500,-30",
            rng.random_range(0..30),
            rng.random_range(0..80)
        )
    });
    let blocks = rows((seed % 4) as usize, "block,node,side,mw,price,min_ratio", &mut |i, rng| {
        let terms = [
            pick(rng, &["buy", "sell"]),
            pick(rng, &["shape", "20"]),
            rng.random_range(5..90).to_string(),
        ];
        format!("b{i},{},{},{}", node(rng), terms.join(","), pick(rng, &["1", "0.5", "0"]))
    });
    let settings =
        ["", "reserve_mw = 4", "price_floor = -10 | price_cap = 80", "dump_surplus = true", ""]
            [(seed % 5) as usize];
    market(&[
        ("market", settings),
        ("series/all", &series),
        ("nodes", &rows(nodes, "node,demand_mw", &mut |n, _| format!("n{n},load{n}"))),
        ("lines", &lines),
        ("units", &units),
        ("cost_curves", &curves),
        ("start_costs", "unit,periods_off,start_cost | u0,2,950 | u0,4,1400"),
        ("offers", &format!("{offers} | wind,n0,wind,0")),
        ("bids", if seed.is_multiple_of(3) { "bid,node,mw,price" } else { &bids }),
        ("blocks", &blocks),
    ])
}
