//! Concave piecewise-linear functions on an interval.

/// In MW: intervals that miss each other by less than this meet.
const TOUCH: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct Concave {
    pub start: f64,
    /// At the start.
    pub value: f64,
    /// The end and the slope of each piece.
    pub pieces: Vec<(f64, f64)>,
}

impl Concave {
    pub fn point(at: f64, value: f64) -> Self {
        Self { start: at, value, pieces: Vec::new() }
    }

    fn end(&self) -> f64 {
        self.pieces.last().map_or(self.start, |(end, _)| *end)
    }

    /// Its start and the end of each piece, with its value there.
    fn corners(&self) -> impl Iterator<Item = (f64, f64)> {
        let first = (self.start, self.value);
        let ends = self.pieces.iter().scan(first, |at, &(end, slope)| {
            *at = (end, at.1 + slope * (end - at.0));
            Some(*at)
        });
        [first].into_iter().chain(ends)
    }

    fn at(&self, x: f64) -> f64 {
        let pieces = self.corners().zip(&self.pieces).take_while(|((from, _), _)| *from < x);
        pieces.last().map_or(self.value, |((from, value), (_, slope))| value + slope * (x - from))
    }

    /// The first place of its greatest value, and that value.
    pub fn peak(&self) -> (f64, f64) {
        let rising = self.pieces.iter().take_while(|(_, slope)| *slope > 0.0).count();
        self.corners().nth(rising).unwrap_or((self.start, self.value))
    }

    /// The same up to `most`, unless it starts beyond that.
    pub fn peak_up_to(&self, most: f64) -> Option<(f64, f64)> {
        let peak = self.peak();
        (self.start <= most + TOUCH)
            .then(|| if peak.0 <= most { peak } else { (most, self.at(most)) })
    }

    /// The sum, where both are defined up to `most`.
    pub fn plus(&self, other: &Self, most: f64) -> Option<Self> {
        let (start, end) = (self.start.max(other.start), self.end().min(other.end()).min(most));
        if start > end + TOUCH {
            return None;
        }
        let mut pieces = Vec::with_capacity(self.pieces.len() + other.pieces.len());
        let (mut a, mut b, mut x) = (0, 0, start);
        while x < end {
            a += self.pieces[a..].iter().take_while(|(end, _)| *end <= x).count();
            b += other.pieces[b..].iter().take_while(|(end, _)| *end <= x).count();
            x = self.pieces[a].0.min(other.pieces[b].0).min(end);
            pieces.push((x, self.pieces[a].1 + other.pieces[b].1));
        }
        Some(Self { start, value: self.at(start) + other.at(start), pieces })
    }

    /// At each place, the greatest value at any from which it is at most `up` higher or `down` lower.
    pub fn widened(mut self, up: f64, down: f64) -> Self {
        let rising = self.pieces.iter().take_while(|(_, slope)| *slope > 0.0).count();
        let peak = self.pieces[..rising].last().map_or(self.start, |(end, _)| *end);
        self.start -= down;
        self.pieces[..rising].iter_mut().for_each(|(end, _)| *end -= down);
        self.pieces.insert(rising, (peak, 0.0));
        self.pieces[rising..].iter_mut().for_each(|(end, _)| *end += up);
        self
    }

    /// Whether it is defined, and at least as high, wherever `other` is.
    pub fn covers(&self, other: &Self) -> bool {
        self.start <= other.start
            && other.end() <= self.end()
            && other.corners().all(|(x, value)| self.at(x) >= value)
    }
}
