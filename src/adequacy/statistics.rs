//! Means, intervals and percentiles of a stream of samples, in memory that does not grow with it.

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, StudentsT};

/// How often a stated interval is meant to hold the truth.
const CONFIDENCE: f64 = 0.95;

/// A yearly figure under random outages.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The expectation: the mean of the sampled years.
    pub mean: f64,
    /// The standard error of that mean. One sample of each weather year gives none.
    pub standard_error: Option<f64>,
    /// The 95% confidence interval of that mean. There is none if chance could have varied the
    /// figure but did not, as when no sample lost any load.
    pub interval: Option<(f64, f64)>,
    /// Half of the sampled years have this or less.
    pub p50: f64,
    /// 95% of the sampled years have this or less.
    pub p95: f64,
    /// The most in any sampled year.
    pub worst: f64,
}

/// The samples of one figure, which is never negative, in one weather year.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    /// In proportion to the probability of the year.
    weight: f64,
    count: f64,
    mean: f64,
    /// The sums of the squared and the cubed deviations from the mean.
    squares: f64,
    cubes: f64,
    /// Values that agree in their leading bits share a bin, which has their count and the largest.
    bins: BTreeMap<u64, (u64, f64)>,
}

/// The bits of a value that its bin ignores. The ten that are left of the fraction make 0.1%.
const DROPPED_BITS: u32 = 42;

impl Samples {
    pub fn weighing(weight: f64) -> Self {
        Self { weight, ..Self::default() }
    }

    pub fn add(&mut self, value: f64) {
        self.count += 1.0;
        let deviation = value - self.mean;
        let shift = deviation / self.count;
        let square = deviation * shift * (self.count - 1.0);
        self.mean += shift;
        self.cubes += square * shift * (self.count - 2.0) - 3.0 * shift * self.squares;
        self.squares += square;
        let (count, largest) =
            self.bins.entry((value + 0.0).to_bits() >> DROPPED_BITS).or_default();
        (*count, *largest) = (*count + 1, largest.max(value));
    }
}

impl Estimate {
    /// The estimate over weather years that each have as many samples. They are strata: only the
    /// outages are random, and only if `is_random`. No year can have more than `most`.
    pub(super) fn of(years: &[&Samples], is_random: bool, most: f64) -> Self {
        let each = years[0].count;
        let sum = |power: i32, part: fn(&Samples) -> f64| {
            years.iter().map(|year| year.weight.powi(power) * part(year)).sum::<f64>()
        };
        let (weight, squares) = (sum(1, |_| 1.0), sum(2, |year| year.squares));
        let mean = sum(1, |year| year.mean) / weight;
        let standard_error = match is_random {
            true => {
                (each > 1.0).then(|| (squares / (weight * (each - 1.0)) / (weight * each)).sqrt())
            }
            false => Some(0.0),
        };
        // Satterthwaite's degrees of freedom, for strata that vary alike.
        let freedom = (each - 1.0) * sum(2, |_| 1.0).powi(2) / sum(4, |_| 1.0);
        let interval = match standard_error {
            _ if !is_random => Some((mean, mean)),
            Some(error) if error > 0.0 => {
                let skewness = sum(3, |year| year.cubes) / squares.powf(1.5);
                interval(mean, error, skewness, freedom).map(|(low, high)| (low, high.min(most)))
            }
            _ => None,
        };
        let [p50, p95, worst] = percentiles(years, [0.5, 0.95, 1.0]);
        Self { mean, standard_error, interval, p50, p95, worst }
    }

    /// The standard error as a share of the mean, if the samples can tell it.
    pub(crate) fn relative_error(&self) -> Option<f64> {
        let error = self.interval.and(self.standard_error)?;
        Some(if error > 0.0 { error / self.mean } else { 0.0 })
    }
}

/// Student's interval, bent by Hall's transformation for the `skewness` of the mean. A few bad years
/// make most of the lost load, so a symmetric interval would too often lie below the truth.
fn interval(mean: f64, error: f64, skewness: f64, freedom: f64) -> Option<(f64, f64)> {
    let student = StudentsT::new(0.0, 1.0, freedom.min(1e5)).ok()?;
    let quantile = student.inverse_cdf((1.0 + CONFIDENCE) / 2.0);
    let bend = skewness / 6.0;
    let bent = |t: f64| {
        let (shifted, x) = (t - bend, 2.0 * bend * (t - bend));
        // On the long side the cube root has a cliff, which its first three terms do not.
        if x > 1e-6 {
            ((1.0 + 3.0 * x).cbrt() - 1.0) / (2.0 * bend)
        } else {
            shifted * (1.0 - x + 5.0 / 3.0 * x * x)
        }
    };
    Some(((mean - error * bent(quantile)).max(0.0), mean - error * bent(-quantile)))
}

/// For each of `shares`, a sampled value that so many of the samples do not exceed.
fn percentiles<const N: usize>(years: &[&Samples], shares: [f64; N]) -> [f64; N] {
    let bins = years.iter().flat_map(|year| {
        year.bins.values().map(|&(count, largest)| (year.weight * count as f64, largest))
    });
    let mut bins: Vec<(f64, f64)> = bins.collect();
    bins.sort_by(|a, b| a.1.total_cmp(&b.1));
    let all: f64 = bins.iter().map(|(count, _)| count).sum();
    shares.map(|share| {
        let mut below = 0.0;
        let reaches = |(count, _): &&(f64, f64)| {
            below += count;
            below >= share * all - 1e-9
        };
        bins.iter().find(reaches).map_or(0.0, |(_, value)| *value)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(values: impl IntoIterator<Item = f64>) -> Samples {
        let mut samples = Samples::weighing(1.0);
        values.into_iter().for_each(|value| samples.add(value));
        samples
    }

    #[test]
    fn a_symmetric_sample_gets_students_interval() {
        let estimate = Estimate::of(&[&samples([8.0, 9.0, 10.0, 11.0, 12.0])], true, f64::INFINITY);
        let (low, high) = estimate.interval.unwrap();
        assert!((estimate.standard_error.unwrap() - 0.5f64.sqrt()).abs() < 1e-12);
        assert!((low - 8.0368).abs() < 1e-4 && (high - 11.9632).abs() < 1e-4, "{low} to {high}");
    }

    #[test]
    fn one_bad_year_gets_about_poissons_interval_but_nothing_impossible() {
        let one = samples((0..1000).map(|year| if year == 0 { 1000.0 } else { 0.0 }));
        let (low, high) = Estimate::of(&[&one], true, f64::INFINITY).interval.unwrap();
        assert!(low < 0.03 && (5.5..6.5).contains(&high), "{low} to {high}");
        assert_eq!(Estimate::of(&[&samples([8.0, 8.0, 0.0])], true, 8.0).interval.unwrap().1, 8.0);
    }

    #[test]
    fn the_difference_between_weather_years_is_no_error() {
        let years = [&samples([0.0, 2.0]), &samples([100.0, 102.0])];
        let estimate = Estimate::of(&years, true, f64::INFINITY);
        assert_eq!((estimate.mean, estimate.standard_error), (51.0, Some(0.5f64.sqrt())));
    }

    #[test]
    fn a_likelier_weather_year_counts_for_more() {
        let likely = Samples { weight: 3.0, ..samples([0.0, 2.0]) };
        let estimate = Estimate::of(&[&likely, &samples([100.0, 102.0])], true, f64::INFINITY);
        assert_eq!((estimate.mean, estimate.p50, estimate.p95), (26.0, 2.0, 102.0));
        assert_eq!(estimate.standard_error, Some((0.75f64.powi(2) + 0.25f64.powi(2)).sqrt()));
    }

    #[test]
    fn percentiles_are_close_and_their_memory_is_bounded() {
        let many = samples((1..=1_000_000).map(f64::from));
        let estimate = Estimate::of(&[&many], true, f64::INFINITY);
        assert!((500_000.0..500_500.0).contains(&estimate.p50));
        assert!((950_000.0..950_950.0).contains(&estimate.p95));
        assert!(many.bins.len() < 12_000);
        let few = Estimate::of(&[&samples((1..=20).map(f64::from))], true, f64::INFINITY);
        assert_eq!((few.p50, few.p95), (10.0, 19.0));
    }
}
