//! Step functions that estimate a distribution function.

/// A step function that is 0 before its first knot. It may stop short of 1, and the reduced-sample
/// estimate may also fall.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Curve {
    /// Where the value changes, in increasing order.
    pub knots: Vec<f64>,
    /// The value from each knot on.
    pub values: Vec<f64>,
}

impl Curve {
    /// The estimate as a law to draw from. Where it falls, it is held level. What it lacks of 1 goes to one
    /// length, at least `longest`, that gives the law the estimate's `mean`.
    pub fn atoms(&self, longest: f64, mean: f64) -> Vec<(f64, f64)> {
        let (mut atoms, mut reached) = (Vec::new(), 0.0);
        for (&knot, value) in self.knots.iter().zip(&self.values) {
            if value.min(1.0) > reached {
                atoms.push((knot, value.min(1.0) - reached));
                reached = value.min(1.0);
            }
        }
        let (rest, so_far) = (1.0 - reached, atoms.iter().map(|atom| atom.0 * atom.1).sum::<f64>());
        atoms.extend((rest > 1e-9).then(|| (longest.max((mean - so_far) / rest), rest)));
        atoms
    }

    /// The distribution of some (length, mass), shortest first. Infinite lengths count in the total only.
    pub(super) fn from_masses(masses: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        let total: f64 = masses.clone().map(|atom| atom.1).sum();
        let (mut curve, mut sum) = (Self::default(), 0.0);
        for (length, mass) in masses.filter(|atom| atom.0.is_finite()) {
            sum += mass;
            curve.step(length, sum / total);
        }
        curve
    }

    /// Sets the value from `knot` on, which must not come before the last knot.
    pub(super) fn step(&mut self, knot: f64, value: f64) {
        if self.knots.last() == Some(&knot) {
            self.knots.pop();
            self.values.pop();
        }
        if value != self.last() {
            self.knots.push(knot);
            self.values.push(value);
        }
    }

    /// The value after the last knot.
    pub fn last(&self) -> f64 {
        self.after(self.knots.len())
    }

    fn after(&self, knots: usize) -> f64 {
        knots.checked_sub(1).map_or(0.0, |k| self.values[k])
    }

    /// The value at a length.
    pub fn at(&self, length: f64) -> f64 {
        self.after(self.knots.partition_point(|&knot| knot <= length))
    }

    /// The first length at which the curve reaches `share`, but for rounding; infinite if it never does.
    pub fn quantile(&self, share: f64) -> f64 {
        self.values.iter().position(|&value| value >= share - 1e-9).map_or(f64::INFINITY, |k| self.knots[k])
    }

    /// The integral of 1 − F up to `limit`, or to the last knot if that is further.
    pub(super) fn restricted_mean(&self, limit: f64) -> f64 {
        let (mut sum, mut from) = (0.0, 0.0);
        for (k, &to) in self.knots.iter().chain([&limit]).enumerate() {
            sum += (1.0 - self.after(k)) * (to - from).max(0.0);
            from = to;
        }
        sum
    }

    /// The highest value so far.
    pub(super) fn running_maximum(&self) -> Self {
        let mut rising = Self::default();
        for (&knot, value) in self.knots.iter().zip(&self.values) {
            rising.step(knot, value.max(rising.last()));
        }
        rising
    }

    /// The value just short of a length.
    pub fn before(&self, length: f64) -> f64 {
        self.after(self.knots.partition_point(|&knot| knot < length))
    }

    /// The mean of two curves.
    pub(super) fn mean_with(&self, other: &Self) -> Self {
        let (mut mean, mut i, mut j) = (Self::default(), 0, 0);
        let next = |curve: &Self, k: usize| curve.knots.get(k).copied().unwrap_or(f64::INFINITY);
        while i < self.knots.len() || j < other.knots.len() {
            let knot = next(self, i).min(next(other, j));
            i += usize::from(next(self, i) == knot);
            j += usize::from(next(other, j) == knot);
            mean.step(knot, 0.5 * (self.after(i) + other.after(j)));
        }
        mean
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_merge_and_infinite_lengths_leave_the_curve_short_of_one() {
        let curve =
            Curve::from_masses([(1.0, 1.0), (1.0, 1.0), (3.0, 1.0), (f64::INFINITY, 1.0)].into_iter());
        assert_eq!(curve, Curve { knots: vec![1.0, 3.0], values: vec![0.5, 0.75] });
        assert_eq!([0.5, 0.6, 0.8].map(|share| curve.quantile(share)), [1.0, 3.0, f64::INFINITY]);
        assert_eq!(curve.restricted_mean(5.0), 2.5);
    }

    #[test]
    fn the_mean_of_two_curves_has_the_knots_of_both() {
        let a = Curve { knots: vec![1.0, 2.0], values: vec![0.5, 1.0] };
        let b = Curve { knots: vec![2.0, 4.0], values: vec![0.25, 0.5] };
        assert_eq!(a.mean_with(&b), Curve { knots: vec![1.0, 2.0, 4.0], values: vec![0.25, 0.625, 0.75] });
    }
}
