//! Sets the model counter against brute force and against listing.
//!
//! Listing has only the CDCL solver in common with the counter, and brute force nothing. A formula that is too large for
//! both is counted a second time without learning, simplification or a cache.

use crate::campaign::{Case, random_for};
use crate::fault::require;
use crate::settings::{CdclSettings, Pool, Settings, pick};
use crate::shrink::{sublist, vars_of};
use crate::{Fault, Tally, Verdict, brute, formulas};
use anyhow::{Context, Result, ensure};
use backjump::{Count, Solver};
use backjump_core::{Cnf, Configurable, Limits, Lit, Random, Var};
use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

const VERSION: &str = "c backjump count-check 1";
const MOST_LISTED: usize = 1000;
const MOST_BRUTE_VARS: usize = 16;
/// Decisions per count, so that a hard formula under perverse options is no hang.
const BUDGET: u64 = 100_000;
const PLAIN: [(&str, &str); 6] = [
    ("simplify", "off"),
    ("count_cache", "0"),
    ("count_learn", "off"),
    ("count_decompose", "off"),
    ("count_backbone", "off"),
    ("count_define", "off"),
];

type CountSettings = Settings<backjump_count::Options>;

/// A formula to count, and how.
#[derive(Clone, Debug)]
pub struct Question {
    cnf: Cnf,
    projection: Option<Vec<Var>>,
    search: Arc<CdclSettings>,
    counter: Arc<CountSettings>,
}

/// The questions of one seed.
pub struct Questions {
    seed: u64,
    size: Option<usize>,
    pool: Pool,
}

impl Questions {
    /// With a `size`, every formula has about that many variables.
    pub fn new(seed: u64, size: Option<usize>) -> Self {
        Self { seed, size, pool: Pool::new(seed) }
    }

    /// The question with this number.
    pub fn draw(&self, number: u64) -> Question {
        let random = &mut random_for(self.seed, number);
        let size = self.size.unwrap_or_else(|| formulas::draw_size(random).min(40));
        let cnf = loosened(&formulas::draw(random, size).1, random);
        let share = pick(random, &[0.2, 0.5, 0.9]);
        let shown = (0..cnf.num_vars()).map(Var::from_index).filter(|_| random.fraction() < share).collect();
        let projection = random.coin().then_some(shown);
        let mut counter =
            Settings::draw(random).with(&[("count_cache", pick(random, &["0", "1", "2", "100000"]))]);
        let mut search = self.pool.draw(random);
        // Simplification leaves little of a small formula for the search.
        if random.coin() {
            counter = counter.with(&[("count_backbone", "off"), ("count_define", "off")]);
            search = Arc::new((*search).clone().with(&[("simplify", "off")]));
        }
        Question { cnf, projection, search, counter: Arc::new(counter) }
    }
}

/// With fewer clauses, since most drawn formulas have no model; and with tautologies and unused variables.
fn loosened(cnf: &Cnf, random: &mut Random) -> Cnf {
    let (mut loose, kept) = (Cnf::new(), pick(random, &[1.0, 0.95, 0.8, 0.6, 0.3]));
    loose.declare_vars(cnf.num_vars() + pick(random, &[0, 0, 1, 3]));
    cnf.clauses().filter(|_| random.fraction() < kept).for_each(|clause| loose.push(clause));
    for _ in 0..pick(random, &[0, 0, 1, 2]) {
        let [var, other] = [(); 2].map(|()| Var::from_index(random.below(cnf.num_vars() + 2)));
        loose.push(&[var.positive(), other.lit(random.coin()), var.negative()]);
    }
    loose
}

impl Question {
    fn solver(&self, settings: impl IntoIterator<Item = (String, String)>) -> Solver {
        let mut options = backjump::Options::from(self.search.options());
        settings.into_iter().for_each(|(name, value)| options.set(&name, &value).expect("the option exists"));
        let mut solver = Solver::with_options(options);
        solver.set_limits(Limits::new().with_decisions(BUDGET));
        solver.add_cnf(&self.cnf);
        solver
    }

    /// How many models are listed, unless they are too many.
    fn list(&self, solver: &mut Solver) -> Result<Option<u64>, Fault> {
        let mut seen = HashSet::new();
        for model in solver.models(self.projection.as_deref()) {
            let (Ok(model), true) = (model, seen.len() < MOST_LISTED) else { return Ok(None) };
            require!(model.satisfies(&self.cnf), "wrong model", "{model:?} is listed");
            let shown: Vec<Lit> = match &self.projection {
                Some(vars) => vars.iter().map(|&var| var.lit(model.value(var))).collect(),
                None => model.lits().collect(),
            };
            require!(seen.insert(shown), "repeated model", "{model:?}");
        }
        Ok(Some(seen.len() as u64))
    }

    fn brute_force(&self) -> Option<u64> {
        let used = vars_of(self.cnf.clauses().flatten().copied());
        let shown: Vec<Var> = used
            .iter()
            .copied()
            .filter(|var| self.projection.as_ref().is_none_or(|vars| vars.contains(var)))
            .collect();
        let free = self.projection.as_ref().map_or(self.cnf.num_vars(), Vec::len) - shown.len();
        (used.len() <= MOST_BRUTE_VARS && free < 40).then(|| brute::count(&self.cnf, &shown) << free)
    }
}

impl Case for Question {
    const COMMAND: &str = "count-check";
    const EXTENSION: &str = "cnf";

    fn check(&self, tally: &mut Tally) -> Result<(), Fault> {
        let mut solver = self.solver(self.counter.changed().iter().cloned());
        let result = solver.count(self.projection.as_deref());
        tally.run("counter", result.is_ok());
        let mut statistics = solver.statistics();
        statistics.counters.retain(|(name, _)| name.starts_with("count_"));
        tally.counters(&statistics);
        let Ok(count) = result else { return Ok(()) };
        tally.event(if count == 0.into() { "formulas without a model" } else { "formulas with models" });

        let (brute, listed) = (self.brute_force(), self.list(&mut solver)?);
        let plain = || {
            self.solver(PLAIN.map(|(name, value)| (name.into(), value.into())))
                .count(self.projection.as_deref())
        };
        let others = [
            ("counts equal to brute force", brute.map(Count::from)),
            ("counts equal to listing", listed.map(Count::from)),
            (
                "counts equal only to a plain count",
                brute.or(listed).is_none().then(plain).and_then(Result::ok),
            ),
        ];
        for (event, other) in others {
            require!(
                other.as_ref().is_none_or(|other| *other == count),
                "wrong count",
                "{count}, and not {other:?}"
            );
            if other.is_some() {
                tally.event(event);
            }
        }
        if self.projection.is_some() {
            tally.event("counts under a projection");
        }
        Ok(())
    }

    fn simplify(mut self, verdict: &mut dyn FnMut(&Self) -> Verdict) -> Self {
        let with = |this: &Self, clauses: &[Vec<Lit>]| {
            let mut cnf = Cnf::from_clauses(clauses).expect("these are literals");
            cnf.declare_vars(this.cnf.num_vars());
            Self { cnf, ..this.clone() }
        };
        let clauses =
            sublist(self.cnf.clauses().map(<[Lit]>::to_vec).collect(), |rest| verdict(&with(&self, rest)));
        self = with(&self, &clauses);
        self.search = self.search.shrink(|search| verdict(&Self { search, ..self.clone() }));
        self.counter = self.counter.shrink(|counter| verdict(&Self { counter, ..self.clone() }));
        self
    }
}

/// A DIMACS file whose first four lines have the version, both kinds of settings, and the projection.
impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{VERSION}\nc search{}\nc counter{}\nc", self.search, self.counter)?;
        if let Some(vars) = &self.projection {
            f.write_str(" p show")?;
            vars.iter().try_for_each(|var| write!(f, " {var}"))?;
            f.write_str(" 0")?;
        }
        let mut text = Vec::new();
        backjump_dimacs::write_cnf(&mut text, &self.cnf).map_err(|_| fmt::Error)?;
        write!(f, "\n{}", String::from_utf8_lossy(&text))
    }
}

impl FromStr for Question {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut lines = text.lines();
        ensure!(lines.next() == Some(VERSION), "the first line is not `{VERSION}`");
        let mut words =
            |name| lines.next().and_then(|line| line.strip_prefix(name)).context("a line is missing");
        let search = Arc::new(Settings::parse(words("c search")?.split_whitespace())?);
        let counter = Arc::new(Settings::parse(words("c counter")?.split_whitespace())?);
        let mut reader = backjump_dimacs::Reader::new(text.as_bytes()).with_counting_comments();
        Ok(Self { cnf: reader.read_cnf()?, projection: reader.projection()?, search, counter })
    }
}
