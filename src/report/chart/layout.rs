//! Where the nodes of a network go on the page.

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};

use super::{Point, extent};

/// Places for `count` nodes such that distances on the page are like those along `edges`. Nodes with
/// a `given` place keep it.
///
/// This is stress majorisation, begun from the distances to a few far nodes.
pub fn by_distance(given: &[Option<Point>], edges: &[(usize, usize)]) -> Vec<Point> {
    if let Some(places) = given.iter().copied().collect() {
        return places;
    }
    let (count, hops) = (given.len(), hops(given.len(), edges));
    let known = edges.iter().filter_map(|&(a, b)| Some(distance(given[a]?, given[b]?)));
    let (total, spans) = known.fold((0.0, 0.0), |(total, spans), span| (total + span, spans + 1.0));
    let hop = if total > 0.0 { total / spans } else { 1.0 };
    let farthest = |from: &[usize]| {
        let nearness = |i: &usize| from.iter().map(|&j| hops[j][*i]).fold(f64::INFINITY, f64::min);
        (0..count).max_by(|a, b| nearness(a).total_cmp(&nearness(b))).unwrap_or(0)
    };
    let a = farthest(&[0]);
    let b = farthest(&[a]);
    let c = farthest(&[a, b]);
    let d = farthest(&[a, b, c]);
    // The turn by the golden angle parts the nodes that these distances cannot.
    let start = |i: usize| {
        let (sin, cos) = (2.4 * i as f64).sin_cos();
        (hop * (hops[a][i] - hops[b][i] + 0.3 * cos), hop * (hops[c][i] - hops[d][i] + 0.3 * sin))
    };
    let mut places: Vec<Point> = (0..count).map(|i| given[i].unwrap_or_else(|| start(i))).collect();
    for _ in 0..(20_000_000 / (count * count)).clamp(20, 400) {
        for i in (0..count).filter(|&i| given[i].is_none()) {
            let (mut sum, mut weights) = ((0.0, 0.0), 0.0);
            for j in (0..count).filter(|&j| j != i) {
                let (weight, stretch) = (
                    hops[i][j].powi(-2),
                    hop * hops[i][j] / distance(places[i], places[j]).max(1e-9),
                );
                sum.0 += weight * (places[j].0 + stretch * (places[i].0 - places[j].0));
                sum.1 += weight * (places[j].1 + stretch * (places[i].1 - places[j].1));
                weights += weight;
            }
            if weights > 0.0 {
                places[i] = (sum.0 / weights, sum.1 / weights);
            }
        }
    }
    places
}

/// The fewest edges between each two nodes. Parts that have no path between them hang from the rim of
/// the first, as if by edges.
fn hops(count: usize, edges: &[(usize, usize)]) -> Vec<Vec<f64>> {
    let mut graph = UnGraph::<(), ()>::default();
    (0..count).for_each(|_| _ = graph.add_node(()));
    edges.iter().for_each(|&(a, b)| _ = graph.add_edge(NodeIndex::new(a), NodeIndex::new(b), ()));
    let from = |graph: &UnGraph<(), ()>, node| dijkstra(graph, node, None, |_| 1usize);
    let mut anchors = Vec::new();
    for node in graph.node_indices() {
        let reach = from(&graph, node);
        if reach.keys().all(|other| *other >= node) {
            anchors.extend(
                reach
                    .iter()
                    .map(|(other, hops)| (*hops, *other))
                    .max()
                    .map(|(_, farthest)| farthest),
            );
        }
    }
    (1..anchors.len()).for_each(|k| _ = graph.add_edge(anchors[k], anchors[(k - 1) / 3], ()));
    let reach = graph.node_indices().map(|node| from(&graph, node));
    reach.map(|hops| graph.node_indices().map(|to| hops[&to] as f64).collect()).collect()
}

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// Fits `places` into a page of `size`, and pushes boxes of `sizes` apart until there is a `gap`
/// between them. A map keeps its proportions; a diagram fills the page.
pub fn fit(places: &mut [Point], sizes: &[Point], size: Point, gap: f64, is_a_map: bool) {
    let (xs, ys) =
        (extent(places.iter().map(|place| place.0)), extent(places.iter().map(|place| place.1)));
    let margin = (
        extent(sizes.iter().map(|size| size.0)).1 / 2.0 + 4.0,
        extent(sizes.iter().map(|size| size.1)).1 / 2.0 + 4.0,
    );
    let scale = |room: f64, (low, high): Point| room / (high - low).max(1e-9);
    let scales = (scale(size.0 - 2.0 * margin.0, xs), scale(size.1 - 2.0 * margin.1, ys));
    let most = scales.0.min(scales.1) * if is_a_map { 1.0 } else { 2.0 };
    for place in places.iter_mut() {
        place.0 = size.0 / 2.0 + (place.0 - (xs.0 + xs.1) / 2.0) * scales.0.min(most);
        place.1 = size.1 / 2.0 + (place.1 - (ys.0 + ys.1) / 2.0) * scales.1.min(most);
    }
    for _ in 0..(50_000_000 / places.len().pow(2)).clamp(20, 1000) {
        let mut is_clear = true;
        for (i, j) in (0..places.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let (dx, dy) = (places[i].0 - places[j].0, places[i].1 - places[j].1);
            let overlap = (
                (sizes[i].0 + sizes[j].0) / 2.0 + gap - dx.abs(),
                (sizes[i].1 + sizes[j].1) / 2.0 + gap - dy.abs(),
            );
            if overlap.0 > 1.0 && overlap.1 > 1.0 {
                let push = if overlap.0 < overlap.1 {
                    (overlap.0.copysign(dx) / 2.0, 0.0)
                } else {
                    (0.0, overlap.1.copysign(dy) / 2.0)
                };
                places[i] = (places[i].0 + push.0, places[i].1 + push.1);
                places[j] = (places[j].0 - push.0, places[j].1 - push.1);
                is_clear = false;
            }
        }
        for place in places.iter_mut() {
            *place = (
                place.0.clamp(margin.0, size.0 - margin.0),
                place.1.clamp(margin.1, size.1 - margin.1),
            );
        }
        if is_clear {
            break;
        }
    }
}
