//! HiGHS takes only the books that are beyond the frontier, so here it is given ordinary ones.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

#[test]
fn the_programme_and_the_frontier_agree() {
    for seed in 0..150 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let item = |i: usize| {
            let (amount, is_tied) = (random.random_range(5.0..60.0), random.random_bool(0.5));
            let lumps = if is_tied { 1.0 } else { f64::from(random.random_range(1..5)) };
            Item {
                amount,
                lump: random.random_bool(0.7).then_some(amount / lumps),
                price: random.random_range(-10.0..70.0),
                parent: (is_tied && i > 0 && random.random_bool(0.5)).then_some(0),
                group: (is_tied && random.random_bool(0.5)).then(|| random.random_range(0..3)),
            }
        };
        let mut items: Vec<Item> = (0..14).map(item).collect();
        items[0].lump = items[0].lump.map(|_| items[0].amount);
        let supply = Supply::new(items);
        let target = 20.0 + random.random_range(0.1..0.9) * supply.listed_amount();
        let sloped = [(0.7 * target, 80.0), (target, 40.0), (1.3 * target, 0.0)];
        for curve in [Curve::fixed(target), Curve::through(sloped, 60.0)] {
            let own = frontier::search(&supply, 20.0, &curve, None);
            let (price, _) = supply.hull_price(20.0, &curve).unwrap();
            let highs = programme::search(&supply, 20.0, &curve, price, None).unwrap();
            let [a, b] = [&own, &highs].map(|cover| supply.net_cost(&cover.amounts, 20.0, &curve));
            assert!(own.proven && highs.proven && (a - b).abs() < 1e-4, "seed {seed}: {a} and {b}");
            assert!(supply.allows(&own.amounts) && supply.allows(&highs.amounts), "seed {seed}");
        }
    }
}

#[test]
fn a_book_whose_families_count_as_tangled_has_the_same_price_and_cost() {
    for seed in 0..400 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let item = |i: usize| {
            let amount = f64::from(random.random_range(5..60));
            Item {
                amount,
                lump: random.random_bool(0.8).then_some(amount),
                price: f64::from(random.random_range(-2..20) * 4),
                parent: (i > 0 && random.random_bool(0.3)).then(|| random.random_range(0..i)),
                group: random.random_bool(0.3).then(|| random.random_range(0..6)),
            }
        };
        let listed = Supply::new((0..24).map(item).collect());
        let mut tangled = listed.clone();
        tangled.tangled.extend(tangled.families.drain(..).flat_map(|family| family.members));
        tangled.steps.retain(|step| !tangled.tangled.contains(&step.item));
        let target = 20.0 + random.random_range(0.1..0.9) * listed.listed_amount();
        let sloped = [(0.7 * target, 80.0), (target, 40.0), (1.3 * target, 0.0)];
        for curve in [Curve::fixed(target), Curve::through(sloped, 60.0)] {
            let [a, b] = [&listed, &tangled].map(|supply| {
                let cover = supply.best_for(20.0, &curve, None).unwrap();
                assert!(cover.proven && supply.allows(&cover.amounts), "seed {seed}");
                (
                    supply.hull_price(20.0, &curve).unwrap().0,
                    supply.net_cost(&cover.amounts, 20.0, &curve),
                )
            });
            assert!(
                (a.0 - b.0).abs() < 1e-7 && (a.1 - b.1).abs() < 1e-4,
                "seed {seed}: {a:?} and {b:?}"
            );
        }
    }
}

#[test]
fn a_set_that_breaks_a_rule_is_not_allowed() {
    let item = |parent, group| Item { amount: 10.0, lump: Some(10.0), price: 1.0, parent, group };
    let supply = Supply::new(vec![item(None, Some(0)), item(Some(0), None), item(None, Some(0))]);
    assert!(supply.allows(&[10.0, 10.0, 0.0]));
    for amounts in [[0.0, 10.0, 0.0], [10.0, 0.0, 10.0], [5.0, 0.0, 0.0], [20.0, 0.0, 0.0]] {
        assert!(!supply.allows(&amounts), "{amounts:?}");
    }
}
