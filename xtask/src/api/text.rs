//! A script as text: a version line, the proof format and settings, and one call per line.

use super::{Brake, Call, Script, Verb};
use crate::certify::{format_name, parse_format};
use crate::settings::{Settings, split_words};
use anyhow::{Context, Result, bail, ensure};
use backjump_core::Lit;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

const VERSION: &str = "backjump api-check 1";
/// The line of the first call, counting from 1.
pub(super) const FIRST_LINE: usize = 3;

const VERBS: [(&str, Verb); 18] = [
    ("add", Verb::Add),
    ("bypass", Verb::Bypass),
    ("solve", Verb::Solve),
    ("minimize", Verb::Minimize),
    ("fork", Verb::Fork),
    ("hint", Verb::Hint),
    ("unhint", Verb::Unhint),
    ("project", Verb::Project),
    ("models", Verb::Models),
    ("restrict", Verb::Restrict),
    ("hold", Verb::Hold),
    ("consult", Verb::Consult),
    ("aside", Verb::ConsultAside),
    ("prioritize", Verb::Prioritize),
    ("optimize", Verb::Optimize),
    ("propagate", Verb::Propagate),
    ("flip", Verb::Flip),
    ("simplify", Verb::Simplify),
];

pub(super) const BRAKES: [(&str, Brake); 7] = [
    ("handle", Brake::Handle),
    ("shared", Brake::Shared),
    ("conflicts", Brake::Conflicts),
    ("decisions", Brake::Decisions),
    ("propagations", Brake::Propagations),
    ("polls", Brake::Polls),
    ("steps", Brake::Steps),
];

fn word_for<T: PartialEq>(table: &[(&'static str, T)], item: &T) -> &'static str {
    table.iter().find(|(_, known)| known == item).expect("the table is complete").0
}

fn item_for<T: Copy>(table: &[(&str, T)], word: &str) -> Result<T> {
    table
        .iter()
        .find(|(known, _)| *known == word)
        .map(|&(_, item)| item)
        .with_context(|| format!("`{word}` is unknown"))
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::With(verb, lits) => {
                f.write_str(word_for(&VERBS, verb))?;
                lits.iter().try_for_each(|lit| write!(f, " {lit}"))
            }
            Self::Declare(count) => write!(f, "declare {count}"),
            Self::Push => f.write_str("push"),
            Self::Pop => f.write_str("pop"),
            Self::Clone => f.write_str("clone"),
            Self::Once => f.write_str("once"),
            Self::Core(minimal) => f.write_str(if *minimal { "core minimal" } else { "core" }),
            Self::Brake(brake, count) => write!(f, "brake {} {count}", word_for(&BRAKES, brake)),
            Self::Learn(length) => write!(f, "learn {length}"),
            Self::Threads(count, lockstep) => {
                write!(f, "{} {count}", if *lockstep { "lockstep" } else { "threads" })
            }
            Self::Configure(name, value) => write!(f, "configure {name} {value}"),
        }
    }
}

fn parse_call(line: &str) -> Result<Call> {
    Ok(match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["declare", count] => Call::Declare(count.parse()?),
        ["push"] => Call::Push,
        ["pop"] => Call::Pop,
        ["clone"] => Call::Clone,
        ["once"] => Call::Once,
        ["core"] => Call::Core(false),
        ["core", "minimal"] => Call::Core(true),
        ["brake", brake, count] => Call::Brake(item_for(&BRAKES, brake)?, count.parse()?),
        ["learn", length] => Call::Learn(length.parse()?),
        ["configure", name, value] => Call::Configure(name.into(), value.into()),
        [how @ ("threads" | "lockstep"), count] => Call::Threads(count.parse()?, how == "lockstep"),
        [verb, ref numbers @ ..] => {
            let lits = numbers.iter().map(|number| Ok(Lit::from_dimacs(number.parse()?)?));
            Call::With(item_for(&VERBS, verb)?, lits.collect::<Result<_>>()?)
        }
        [] => bail!("the line is empty"),
    })
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{VERSION}\n{}{}{}", format_name(self.proof), self.settings, self.detection)?;
        self.calls.iter().try_for_each(|call| writeln!(f, "{call}"))
    }
}

impl FromStr for Script {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut lines = text.trim_end().lines();
        ensure!(lines.next() == Some(VERSION), "the first line is not `{VERSION}`");
        let mut words = lines.next().unwrap_or_default().split_whitespace();
        let proof = parse_format(words.next().unwrap_or_default())?;
        let calls = lines
            .zip(FIRST_LINE..)
            .map(|(line, number)| parse_call(line).with_context(|| format!("line {number}")));
        let (search, detection) = split_words(words);
        let (settings, detection) =
            (Arc::new(Settings::parse(search)?), Arc::new(Settings::parse(detection)?));
        Ok(Self { proof, settings, detection, calls: calls.collect::<Result<_>>()? })
    }
}
