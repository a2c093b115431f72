//! Random options for any solver, drawn from its declarations so that a new option is covered at once.
//!
//! Names tell the kind: `*_interval` and `*_delay` are schedules, which fire at once when small, and `*_effort`
//! is a budget, which is thorough when large.

use crate::campaign::random_for;
use anyhow::{Context, Result};
use backjump_core::{Configurable, Domain, OptionInfo, Random};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The switch that answers many small formulas before any other technique has a turn.
const SHORTCUT: &str = "lucky";
/// The switch that keeps the engines from finding models, and a call from keeping the last one's trail.
const SAMPLING: &str = "random_phases";
/// The option that makes a solver give up, which is no choice of technique.
const CAPACITY: &str = "arena_limit";

/// Options by name, and the same applied, since setting a hundred by name takes as long as a small solve.
#[derive(Clone, Debug, Default)]
pub struct Settings<O> {
    changed: Vec<(String, String)>,
    options: O,
}

impl<O: Configurable + Default + Clone> Settings<O> {
    /// The options.
    pub fn options(&self) -> O {
        self.options.clone()
    }

    /// The options that differ from their defaults.
    pub(crate) fn changed(&self) -> &[(String, String)] {
        &self.changed
    }

    /// Every technique on, at once and thorough, and no shortcut past them.
    pub fn forced() -> Self {
        Self::by(|info| match info.domain() {
            Domain::Switch => {
                Some(if [SHORTCUT, SAMPLING].contains(&info.name()) { "off" } else { "on" }.into())
            }
            Domain::Number(min, _) if is_schedule(info) => Some(min.to_string()),
            Domain::Number(_, max) if is_effort(info) => {
                Some(default_of(info).saturating_mul(100).min(max).to_string())
            }
            _ => None,
        })
    }

    /// Mostly tiny schedules and large efforts, with some switches off and some other values unusual.
    pub fn draw(random: &mut Random) -> Self {
        let (off, unusual) = (pick(random, &[0.0, 0.1, 0.1, 0.3, 0.6]), pick(random, &[0.0, 0.1, 0.3]));
        Self::by(|info| match info.domain() {
            Domain::Switch if info.name() == SHORTCUT => Some(pick(random, &["on", "off", "off"]).into()),
            Domain::Switch if info.name() == SAMPLING => (random.below(8) == 0).then(|| "on".into()),
            Domain::Switch => Some(if random.fraction() < off { "off" } else { "on" }.into()),
            Domain::Number(..) if !is_schedule(info) && !is_effort(info) && info.name() != "seed" => {
                (random.fraction() < unusual).then(|| draw_value(random, info))
            }
            _ => Some(draw_value(random, info)),
        })
    }

    /// The settings that give `options`.
    pub(crate) fn of(options: &O) -> Self {
        Self::by(|info| options.get(info.name()))
    }

    fn by(mut value: impl FnMut(&OptionInfo) -> Option<String>) -> Self {
        let pairs = O::default().declared().iter().filter_map(|info| {
            value(info)
                .filter(|value| *value != info.default_value())
                .map(|value| (info.name().into(), value))
        });
        Self::from_pairs(pairs.collect()).expect("values are drawn from their domains")
    }

    fn from_pairs(changed: Vec<(String, String)>) -> Result<Self> {
        let mut options = O::default();
        changed.iter().try_for_each(|(name, value)| options.set(name, value))?;
        Ok(Self { changed, options })
    }

    /// These settings with some replaced.
    pub(crate) fn with(mut self, pairs: &[(&str, &str)]) -> Self {
        self.changed.retain(|(name, _)| pairs.iter().all(|pair| pair.0 != name));
        self.changed.extend(pairs.iter().map(|&(name, value)| (name.into(), value.into())));
        Self::from_pairs(self.changed).expect("the replacements are valid")
    }

    /// Reads words of the form `name=value`.
    pub fn parse<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let pair = |word: &str| {
            let (name, value) =
                word.split_once('=').with_context(|| format!("`{word}` is not NAME=VALUE"))?;
            Ok((name.into(), value.into()))
        };
        Self::from_pairs(words.into_iter().map(pair).collect::<Result<_>>()?)
    }

    /// Returns to the defaults what the failure does not need.
    pub(crate) fn shrink(&self, mut verdict: impl FnMut(Arc<Self>) -> crate::Verdict) -> Arc<Self> {
        let with =
            |pairs: &[_]| Arc::new(Self::from_pairs(pairs.to_vec()).expect("these were accepted before"));
        with(&crate::shrink::sublist(self.changed.clone(), |pairs| verdict(with(pairs))))
    }
}

/// Each setting as ` name=value`.
impl<O> fmt::Display for Settings<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.changed.iter().try_for_each(|(name, value)| write!(f, " {name}={value}"))
    }
}

/// A value for one option.
pub(crate) fn draw_value(random: &mut Random, info: &OptionInfo) -> String {
    let (min, max) = match info.domain() {
        Domain::Number(min, max) => (min, max),
        Domain::Choice(words) => return pick(random, words).into(),
        Domain::Switch => return pick(random, &["on", "off"]).into(),
        _ => return info.default_value(),
    };
    let usual = default_of(info);
    let number = if info.name() == CAPACITY {
        usual
    } else if info.name() == "seed" {
        random.bits() >> 40
    } else if is_schedule(info) {
        pick(random, &[0, 0, 1, 1, 2, 2, 3, 5, 10, 30])
    } else if is_effort(info) {
        // Now and then tiny, so that passes are also cut short.
        pick(random, &[min, usual / 10, usual, usual * 10, usual * 10, usual * 10, usual * 100, usual * 100])
    } else {
        let highest = max.min(usual.saturating_mul(10).max(100));
        pick(random, &[min, min + 1, min + 2, usual / 2, usual.saturating_mul(2), highest])
    };
    number.clamp(min, max).to_string()
}

fn is_schedule(info: &OptionInfo) -> bool {
    info.name().ends_with("_interval") || info.name().ends_with("_delay")
}

fn is_effort(info: &OptionInfo) -> bool {
    info.name().ends_with("_effort")
}

fn default_of(info: &OptionInfo) -> u64 {
    info.default_value().parse().expect("a number's default is a number")
}

pub(crate) fn pick<T: Copy>(random: &mut Random, items: &[T]) -> T {
    items[random.below(items.len())]
}

/// Settings of the CDCL solver.
pub type CdclSettings = Settings<backjump_cdcl::Options>;

/// Settings of structure detection.
pub type StructureSettings = Settings<backjump_structure::Options>;

/// Tells the words that set options of the CDCL solver from those for structure detection.
pub(crate) fn split_words<'a>(words: impl Iterator<Item = &'a str>) -> (Vec<&'a str>, Vec<&'a str>) {
    words.partition(|word| StructureSettings::parse([*word]).is_err())
}

/// The CDCL settings of a campaign, each drawn when it is first used and then shared by many cases.
pub(crate) struct Pool {
    seed: u64,
    entries: Vec<OnceLock<Arc<CdclSettings>>>,
}

impl Pool {
    pub(crate) fn new(seed: u64) -> Self {
        Self { seed, entries: vec![OnceLock::new(); 8192] }
    }

    /// Mostly random settings; now and then a preset, or everything forced on.
    pub(crate) fn draw(&self, random: &mut Random) -> Arc<CdclSettings> {
        let position = random.below(self.entries.len());
        let draw = || {
            let random = &mut random_for(!self.seed, position as u64);
            match random.below(20) {
                0 => {
                    let preset =
                        backjump_cdcl::Options::preset(pick(random, backjump_cdcl::Options::PRESETS));
                    Settings::of(&preset.expect("a listed preset exists"))
                }
                1 => Settings::forced(),
                _ => Settings::draw(random),
            }
        };
        self.entries[position].get_or_init(|| Arc::new(draw())).clone()
    }

    /// The same with simplification on, without which no detector or engine runs.
    pub(crate) fn draw_simplifying(&self, random: &mut Random) -> Arc<CdclSettings> {
        loop {
            let settings = self.draw(random);
            if settings.changed.iter().all(|(name, _)| name != "simplify") {
                return settings;
            }
        }
    }
}
