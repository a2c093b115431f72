//! Maps values to positions along an axis, and chooses round ticks.

use crate::text::thousands;

/// The part of an axis, at its far end, that is set aside for infinite values.
const BEYOND: f64 = 0.12;

/// A logarithmic axis of up to this many decades has ticks at 2 and 5 too, and may end at one.
const FEW_DECADES: f64 = 3.0;

/// A labelled range of values.
#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    low: f64,
    high: f64,
    /// The distance between ticks; `None` on a logarithmic axis.
    step: Option<f64>,
    /// Whether infinite values have a place past the last tick.
    unsolved: bool,
    /// Whether some values lie below the first tick.
    clipped: bool,
}

fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite()).map(|value| (value, value));
    finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0))
}

/// The logarithms of 1, 2 and 5 times the powers of ten, from the decade of `low` until past `high`.
fn fine_ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let powers = low.floor() as i32..=high.ceil() as i32 + 1;
    powers.flat_map(|power| [1f64, 2.0, 5.0].map(|multiple| f64::from(power) + multiple.log10()))
}

impl Axis {
    /// A linear axis that covers `values`, with ticks at least `least_step` apart.
    pub fn linear(label: &str, values: impl IntoIterator<Item = f64>, least_step: f64) -> Self {
        let (low, high) = extent(values);
        let rough = ((high - low) / 8.0).max(least_step);
        let power = 10f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].map(|m| m * power).into_iter().find(|&it| it >= rough).unwrap_or(10.0 * power);
        let low = (low / step + 1e-9).floor() * step;
        let high = ((high / step - 1e-9).ceil() * step).max(low + step);
        Self { label: label.into(), low, high, step: Some(step), unsolved: false, clipped: false }
    }

    /// A logarithmic axis that covers `values`. Values below `floor` are drawn there.
    pub fn logarithmic(label: &str, values: impl IntoIterator<Item = f64>, floor: f64) -> Self {
        let (low, high) = extent(values);
        let (least, most) = (low.max(floor).log10() + 1e-9, high.max(floor).log10() - 1e-9);
        let (mut first, mut last) = (least.floor(), most.ceil());
        let fine: Vec<f64> = fine_ticks(least, most).collect();
        let below = fine.iter().rposition(|&tick| tick <= least).unwrap_or(0);
        let above = fine.iter().position(|&tick| tick >= most).unwrap_or(0).max(below + 2);
        if fine[above] - fine[below] <= FEW_DECADES + 1e-9 {
            (first, last) = (fine[below], fine[above]);
        }
        Self {
            label: label.into(),
            low: first,
            high: last,
            step: None,
            unsolved: false,
            clipped: low < floor,
        }
    }

    /// A logarithmic axis with a place for unsolved instances, whose effort is infinite, if there are any.
    pub fn effort(label: &str, values: Vec<f64>, floor: f64) -> Self {
        Self { unsolved: values.contains(&f64::INFINITY), ..Self::logarithmic(label, values, floor) }
    }

    /// Where a value lies, from 0 to 1.
    pub fn place(&self, value: f64) -> f64 {
        if value == f64::INFINITY {
            return 1.0 - BEYOND / 4.0;
        }
        let value = if self.step.is_some() { value } else { value.max(f64::MIN_POSITIVE).log10() };
        let length = if self.unsolved { 1.0 - BEYOND } else { 1.0 };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0) * length
    }

    /// The places and texts of the ticks.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        let step = self.step.unwrap_or((span / 8.0).ceil());
        let values: Vec<f64> = if self.step.is_none() && span <= FEW_DECADES + 1e-9 {
            fine_ticks(self.low, self.high).filter(|tick| (self.low..=self.high).contains(tick)).collect()
        } else {
            (0..=(span / step + 1e-9) as usize).map(|index| self.low + index as f64 * step).collect()
        };
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let tick = |at: f64| match self.step {
            None if self.clipped && at == self.low => (0.0, format!("≤{}", round_number(at))),
            None => (self.place(10f64.powf(at)), round_number(at)),
            Some(_) if decimals == 0 => (self.place(at), thousands(at)),
            Some(_) => (self.place(at), format!("{at:.decimals$}")),
        };
        let ticks = values.into_iter().map(tick);
        ticks.chain(self.unsolved.then(|| (self.place(f64::INFINITY), "unsolved".into()))).collect()
    }
}

/// The round number with this logarithm, briefly.
fn round_number(logarithm: f64) -> String {
    let power = (logarithm + 1e-9).floor();
    let multiple = 10f64.powf(logarithm - power).round() as u32;
    if power < 0.0 {
        return format!("{:.*}", -power as usize, 10f64.powf(logarithm));
    }
    match ["", "k", "M", "G", "T"].get(power as usize / 3) {
        Some(suffix) => format!("{}{suffix}", multiple * 10u32.pow(power as u32 % 3)),
        None => format!("{multiple}e{power}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: &Axis) -> String {
        axis.ticks().into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(texts(&Axis::linear("", [3.1, 5.5], 0.01)), "3.0 3.5 4.0 4.5 5.0 5.5");
        assert_eq!(texts(&Axis::linear("", [0.0, 2.0], 1.0)), "0 1 2");
        assert_eq!(
            texts(&Axis::logarithmic("", [0.0, 0.5], 0.001)),
            "≤0.001 0.002 0.005 0.01 0.02 0.05 0.1 0.2 0.5"
        );
        assert_eq!(texts(&Axis::logarithmic("", [3.0, 2e4], 1.0)), "1 10 100 1k 10k 100k");
        assert_eq!(
            texts(&Axis::effort("", vec![200.0, 1e4, f64::INFINITY], 1.0)),
            "200 500 1k 2k 5k 10k unsolved"
        );
    }

    #[test]
    fn no_range_is_too_narrow_or_too_wide() {
        for values in [&[][..], &[0.0], &[7.0], &[f64::INFINITY], &[0.0, 1.8e19]] {
            for axis in [Axis::linear("", values.to_vec(), 1.0), Axis::logarithmic("", values.to_vec(), 1.0)]
            {
                assert!((2..=11).contains(&axis.ticks().len()), "{axis:?}");
                assert!(values.iter().all(|&value| (0.0..=1.0).contains(&axis.place(value))), "{axis:?}");
            }
        }
    }
}
