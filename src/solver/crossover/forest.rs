//! A spanning forest of the arcs that are well inside their limits.
//!
//! Such an arc has no reduced cost, so it ties the duals of its two ends together, and it can carry
//! any small correction between them. A tree of them therefore acts as one node.

use petgraph::unionfind::UnionFind;

use crate::solver::FlowProgramme;

/// How a node hangs on its tree.
#[derive(Clone, Copy)]
struct Branch {
    node: usize,
    /// `None` for the outside.
    parent: Option<usize>,
    /// The arc's position among all arcs.
    arc: usize,
    /// Whether the arc arrives at the node rather than leaves it.
    arrives: bool,
}

/// What a node is within its tree: a MWh here is `share` MWh at `root`.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub root: usize,
    pub share: f64,
}

pub struct Forest<'a> {
    programme: &'a FlowProgramme,
    /// Parents before their children.
    branches: Vec<Branch>,
}

impl<'a> Forest<'a> {
    /// Takes the `candidates` in order, but none that would close a cycle.
    pub fn new(programme: &'a FlowProgramme, candidates: impl Iterator<Item = usize>) -> Self {
        let outside = programme.demand.len();
        let mut joined = UnionFind::<usize>::new(outside + 1);
        // Both ends of each arc, as the near node, the far node, the arc and whether it arrives far.
        let mut ends = Vec::new();
        for index in candidates {
            let (t, arc) = programme.arc_of(index);
            let (from, to) = programme.ends(t, arc);
            let (from, to) = (from.unwrap_or(outside), to.unwrap_or(outside));
            if joined.union(from, to) {
                ends.extend([(from, to, index, true), (to, from, index, false)]);
            }
        }
        ends.sort_unstable();
        let mut first_end = vec![ends.len(); outside + 1];
        ends.iter().enumerate().rev().for_each(|(position, end)| first_end[end.0] = position);

        let (mut branches, mut reached) = (Vec::new(), vec![false; outside + 1]);
        for root in [outside].into_iter().chain(0..outside) {
            let mut waiting = Vec::from_iter((!reached[root]).then_some(root));
            while let Some(near) = waiting.pop() {
                reached[near] = true;
                for &(_, node, arc, arrives) in
                    ends[first_end[near]..].iter().take_while(|end| end.0 == near)
                {
                    if !reached[node] {
                        branches.push(Branch {
                            node,
                            parent: (near != outside).then_some(near),
                            arc,
                            arrives,
                        });
                        waiting.push(node);
                    }
                }
            }
        }
        Self { programme, branches }
    }

    /// The arcs of the forest.
    pub fn arcs(&self) -> impl Iterator<Item = usize> {
        self.branches.iter().map(|branch| branch.arc)
    }

    /// Keeps only the arcs for which `keep` holds.
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        self.branches.retain(|branch| keep(branch.arc));
    }

    /// Each node's place in its tree; `None` in the tree of the outside, whose duals are settled.
    pub fn members(&self) -> Vec<Option<Member>> {
        let nodes = 0..self.programme.demand.len();
        let mut members: Vec<_> = nodes.map(|root| Some(Member { root, share: 1.0 })).collect();
        for branch in &self.branches {
            let gain = self.gain(branch);
            members[branch.node] =
                branch.parent.and_then(|parent| members[parent]).map(|parent| Member {
                    share: if branch.arrives { parent.share / gain } else { parent.share * gain },
                    ..parent
                });
        }
        members
    }

    /// Sets every dual from its root's, so that no arc of the forest has a reduced cost.
    pub fn spread(&self, duals: &mut [f64]) {
        for branch in &self.branches {
            let (cost, gain) = (self.programme.cost[branch.arc], self.gain(branch));
            let parent = branch.parent.map_or(0.0, |parent| duals[parent]);
            duals[branch.node] =
                if branch.arrives { (parent + cost) / gain } else { gain * parent - cost };
        }
    }

    /// Changes the forest's flows so that only the roots are out of balance. Returns the demand
    /// that is still unmet, which is zero at any other node.
    pub fn balance(&self, flows: &mut [f64]) -> Vec<f64> {
        let mut unmet = self.programme.unmet_demand(flows);
        for branch in self.branches.iter().rev() {
            let (own, gain) = (std::mem::take(&mut unmet[branch.node]), self.gain(branch));
            let (change, passed) =
                if branch.arrives { (own / gain, own / gain) } else { (-own, gain * own) };
            flows[branch.arc] += change;
            branch.parent.into_iter().for_each(|parent| unmet[parent] += passed);
        }
        unmet
    }

    fn gain(&self, branch: &Branch) -> f64 {
        self.programme.arc_of(branch.arc).1.gain
    }
}
