//! Names a solver and its options: `cdcl`, `dpll:branch=moms,pure=off`, `cdcl:textbook,restart=off`.

use anyhow::{Context, Result, anyhow, bail};
use backjump_core::{Configurable, OptionError, ProofSink, Solver};
use backjump_dpll::{DavisPutnam, DavisPutnamOptions, Dpll};
use backjump_walk::LocalSearch;
use clap::builder::{PossibleValue, TypedValueParser, ValueParserFactory};
use std::ffi::OsStr;
use std::fmt;
use std::str::FromStr;

/// Every solver's name, and what it is.
pub const SOLVERS: [(&str, &str); 8] = [
    ("cdcl", "conflict-driven clause learning"),
    ("dpll", "backtracking with unit propagation and pure literals"),
    ("backtrack", "plain backtracking"),
    ("dp", "Davis-Putnam resolution"),
    ("gsat", "local search that flips the best variable"),
    ("walksat", "local search within a false clause"),
    ("probsat", "local search by break probabilities"),
    ("ddfw", "local search with clause weights"),
];

/// The options of one solver, which tell which solver it is.
#[derive(Clone, Debug)]
enum Options {
    Cdcl(Box<backjump::Options>),
    Dpll(backjump_dpll::Options),
    DavisPutnam(DavisPutnamOptions),
    Walk(backjump_walk::Options),
}

impl Options {
    fn of(name: &str) -> Result<Self> {
        Ok(match name {
            "cdcl" => Self::Cdcl(Box::default()),
            "dpll" => Self::Dpll(backjump_dpll::Options::default()),
            "backtrack" => Self::Dpll(backjump_dpll::Options::backtracking()),
            "dp" => Self::DavisPutnam(DavisPutnamOptions::default()),
            "gsat" | "walksat" | "probsat" | "ddfw" => {
                let mut options = backjump_walk::Options::default();
                options.set("method", name)?;
                Self::Walk(options)
            }
            _ => bail!("there is no solver `{name}`; there are {}", SOLVERS.map(|(name, _)| name).join(", ")),
        })
    }

    fn by_name(&mut self) -> &mut dyn Configurable {
        match self {
            Self::Cdcl(options) => &mut **options,
            Self::Dpll(options) => options,
            Self::DavisPutnam(options) => options,
            Self::Walk(options) => options,
        }
    }
}

/// A solver with its options. It prints as it is written.
#[derive(Clone, Debug)]
pub struct Spec {
    name: String,
    /// The preset, if any, and then the settings.
    parts: Vec<String>,
    options: Options,
    /// Whether a setting has fixed the seed.
    seeded: bool,
}

impl Spec {
    /// The solver's name, without options.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// This solver with more presets or `NAME=VALUE` settings. Settings apply in order, after the preset.
    pub fn with<'a>(&'a self, more: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let more = more.into_iter().flat_map(|parts| parts.split(',')).map(str::trim);
        let parts = self.parts.iter().map(String::as_str).chain(more).filter(|part| !part.is_empty());
        let (settings, presets): (Vec<&str>, Vec<&str>) = parts.partition(|part| part.contains('='));
        let name = self.name.clone();
        let mut options = Options::of(&name)?;
        match (&presets[..], &mut options) {
            ([], _) => {}
            ([preset], Options::Cdcl(options)) => {
                **options = backjump::Options::preset(preset).with_context(|| {
                    let known = backjump::Options::PRESETS.join(", ");
                    format!("`{preset}` is neither NAME=VALUE nor a preset ({known})")
                })?;
            }
            ([first, second, ..], Options::Cdcl(_)) => {
                bail!("`{first}` and `{second}` cannot both be the preset")
            }
            ([preset, ..], _) => bail!("`{preset}` is not NAME=VALUE, and only cdcl has presets"),
        }
        let mut seeded = false;
        for (option, value) in settings.iter().filter_map(|setting| setting.split_once('=')) {
            seeded |= option.trim().eq_ignore_ascii_case("seed");
            options.by_name().set(option, value).map_err(|error| match error {
                OptionError::UnknownName(_) => anyhow!("{error}; `backjump options {name}` lists them"),
                _ => error.into(),
            })?;
        }
        let parts = presets.into_iter().chain(settings).map(String::from).collect();
        Ok(Self { name, parts, options, seeded })
    }

    /// The options with `seed`, unless they have their own or the solver makes no random choice.
    fn seeded(&self, seed: u64) -> Options {
        let mut options = self.options.clone();
        if !self.seeded {
            let _ = options.by_name().set("seed", &seed.to_string());
        }
        options
    }

    /// The options, to be read by name.
    pub fn options(&self) -> Box<dyn Configurable> {
        match self.options.clone() {
            Options::Cdcl(options) => options,
            Options::Dpll(options) => Box::new(options),
            Options::DavisPutnam(options) => Box::new(options),
            Options::Walk(options) => Box::new(options),
        }
    }

    /// The options, if this is the CDCL solver.
    pub fn cdcl_options(&self, seed: u64) -> Option<backjump::Options> {
        if let Options::Cdcl(options) = self.seeded(seed) { Some(*options) } else { None }
    }

    /// A solver without clauses that uses this procedure and no other.
    pub fn build(&self, seed: u64) -> Box<dyn Solver> {
        match self.seeded(seed) {
            Options::Cdcl(options) => Box::new(backjump_cdcl::Solver::with_options(options.search().clone())),
            Options::Dpll(options) => Box::new(Dpll::with_options(options)),
            Options::DavisPutnam(options) => Box::new(DavisPutnam::with_options(options)),
            Options::Walk(options) => Box::new(LocalSearch::with_options(options)),
        }
    }

    /// Whether the solver writes proofs.
    pub fn can_prove(&self) -> bool {
        !matches!(self.options, Options::Walk(_))
    }

    /// The same, and it sends its proof to `sink`.
    pub fn build_proving(&self, seed: u64, sink: Box<dyn ProofSink>) -> Result<Box<dyn Solver>> {
        Ok(match self.seeded(seed) {
            Options::Cdcl(options) => {
                let mut solver = Box::new(backjump_cdcl::Solver::with_options(options.search().clone()));
                solver.set_proof(sink)?;
                solver
            }
            Options::Dpll(options) => {
                let mut solver = Box::new(Dpll::with_options(options));
                solver.set_proof(sink);
                solver
            }
            Options::DavisPutnam(options) => {
                let mut solver = Box::new(DavisPutnam::with_options(options));
                solver.set_proof(sink);
                solver
            }
            Options::Walk(_) => bail!("{} writes no proofs", self.name),
        })
    }
}

impl FromStr for Spec {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, parts) = text.split_once(':').unwrap_or((text, ""));
        let name = name.trim().to_ascii_lowercase();
        Self { options: Options::of(&name)?, name, parts: Vec::new(), seeded: false }.with([parts])
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.parts.is_empty() {
            f.pad(&self.name)
        } else {
            f.pad(&format!("{}:{}", self.name, self.parts.join(",")))
        }
    }
}

/// Parses a [`Spec`], and gives the solvers' names to the help and to shell completions.
#[derive(Clone)]
pub struct SpecParser;

impl TypedValueParser for SpecParser {
    type Value = Spec;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Spec, clap::Error> {
        Spec::from_str.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(SOLVERS.into_iter().map(|(name, meaning)| PossibleValue::new(name).help(meaning))))
    }
}

impl ValueParserFactory for Spec {
    type Parser = SpecParser;

    fn value_parser() -> SpecParser {
        SpecParser
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_apply_after_the_preset_wherever_it_stands() {
        let spec: Spec = "CDCL: seed=7, textbook".parse().unwrap();
        assert_eq!(spec.to_string(), "cdcl:textbook,seed=7");
        let mut expected = backjump::Options::preset("textbook").unwrap();
        expected.set("seed", "7").unwrap();
        assert_eq!(spec.cdcl_options(1), Some(expected));
    }

    #[test]
    fn mistakes_are_named() {
        for (text, cause) in [
            ("minisat", "no solver `minisat`"),
            ("dpll:textbook", "only cdcl has presets"),
            ("cdcl:fast", "nor a preset"),
            ("cdcl:sat,unsat", "cannot both"),
            ("dp:colour=red", "backjump options dp"),
            ("gsat:noise=101", "0 to 100"),
        ] {
            let message = text.parse::<Spec>().unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
