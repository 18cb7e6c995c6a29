//! A small network over which power is moved one path at a time.
//!
//! It is searched billions of times in a Monte Carlo run, each time from the flow that the last
//! search left. So it allocates nothing, and never starts afresh as petgraph's flow solvers do.

use crate::tolerance::DUST_MW;

/// Which way a search follows the room on the edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    /// To the nodes that could receive power from the start.
    Downstream,
    /// To the nodes that could send power to the start.
    Upstream,
}

/// Edge `e` is the arcs `2e`, from its first node to its second, and `2e + 1`, back.
#[derive(Clone, Debug)]
pub struct Transport {
    /// By arc: how much more it can carry. What an arc carries makes room on its reverse.
    pub room: Vec<f64>,
    heads: Vec<usize>,
    /// By node: the arcs that leave it, each with its head.
    leaving: Vec<Vec<(usize, usize)>>,
    /// The nodes of the last search, in the order in which it found them.
    reached: Vec<usize>,
    /// By node: the number of the last search that found it, and the arc by which it did.
    marks: Vec<(u64, usize)>,
    searches: u64,
    direction: Direction,
}

/// The mark of a node at which a search began.
const START: usize = usize::MAX;

impl Transport {
    /// A network of these edges, with no room on any.
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let (mut leaving, mut heads) = (vec![Vec::new(); nodes], Vec::new());
        for (from, to) in edges {
            leaving[from].push((heads.len(), to));
            leaving[to].push((heads.len() + 1, from));
            heads.extend([to, from]);
        }
        Self {
            room: vec![0.0; heads.len()],
            heads,
            leaving,
            reached: Vec::with_capacity(nodes),
            marks: vec![(0, START); nodes],
            searches: 0,
            direction: Direction::Downstream,
        }
    }

    /// The nodes at which `arc` starts and ends.
    pub fn ends(&self, arc: usize) -> (usize, usize) {
        (self.heads[arc ^ 1], self.heads[arc])
    }

    /// Moves `mw` along one arc.
    #[inline]
    pub fn carry(&mut self, arc: usize, mw: f64) {
        self.room[arc] -= mw;
        self.room[arc ^ 1] += mw;
    }

    /// Finds the nearest node that `is_goal`, without entering one that is `closed`.
    #[inline]
    pub fn search(
        &mut self,
        starts: impl IntoIterator<Item = usize>,
        direction: Direction,
        closed: &[bool],
        is_goal: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        self.searches += 1;
        self.direction = direction;
        self.reached.clear();
        for node in starts.into_iter().filter(|&node| !closed[node]) {
            self.marks[node] = (self.searches, START);
            self.reached.push(node);
            if is_goal(node) {
                return Some(node);
            }
        }
        let reverse = usize::from(direction == Direction::Upstream);
        let mut next = 0;
        while let Some(&node) = self.reached.get(next) {
            next += 1;
            for &(arc, head) in &self.leaving[node] {
                let is_new = self.marks[head].0 != self.searches && !closed[head];
                if is_new && self.room[arc ^ reverse] > DUST_MW {
                    self.marks[head] = (self.searches, arc);
                    self.reached.push(head);
                    if is_goal(head) {
                        return Some(head);
                    }
                }
            }
        }
        None
    }

    /// The nodes that the last search found.
    pub fn reached(&self) -> &[usize] {
        &self.reached
    }

    /// Whether the last search found `node`.
    #[inline]
    pub fn has_reached(&self, node: usize) -> bool {
        self.marks[node].0 == self.searches
    }

    /// Closes the nodes that the last search found.
    #[inline]
    pub fn close_reached(&self, closed: &mut [bool]) {
        self.reached.iter().for_each(|&node| closed[node] = true);
    }

    /// Moves up to `most_mw` along the path of the last search to `goal`, and returns how much.
    #[inline]
    pub fn send(&mut self, goal: usize, most_mw: f64) -> f64 {
        let reverse = usize::from(self.direction == Direction::Upstream);
        let (mut mw, mut arc) = (most_mw, self.marks[goal].1);
        while arc != START {
            mw = mw.min(self.room[arc ^ reverse]);
            arc = self.marks[self.heads[arc ^ 1]].1;
        }
        arc = self.marks[goal].1;
        while arc != START {
            self.carry(arc ^ reverse, mw);
            arc = self.marks[self.heads[arc ^ 1]].1;
        }
        mw
    }

    /// Moves up to `wanted_mw` between `node` and the nodes with something left in `others_mw`, and
    /// returns how much. If that is not all, it closes every node that it tried: none of them can
    /// reach such a node again.
    #[inline]
    pub fn exchange(
        &mut self,
        node: usize,
        direction: Direction,
        wanted_mw: f64,
        others_mw: &mut [f64],
        closed: &mut [bool],
    ) -> f64 {
        let mut left_mw = wanted_mw;
        while left_mw > DUST_MW && !closed[node] {
            match self.search([node], direction, closed, |other| others_mw[other] > DUST_MW) {
                Some(other) => {
                    let mw = self.send(other, left_mw.min(others_mw[other]));
                    others_mw[other] -= mw;
                    left_mw -= mw;
                }
                None => self.close_reached(closed),
            }
        }
        wanted_mw - left_mw
    }
}
