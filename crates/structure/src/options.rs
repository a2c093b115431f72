//! The driver's options and those of its engines, under one set of names.

use backjump_core::{Checked, Configurable, OptionInfo, declare_options};
use std::sync::LazyLock;

declare_options! {
    pub struct Own {
        /// Run the detectors and engines below beside the search.
        structure: bool = true;
        /// A third of the ticks that the detectors share per thousand of search.
        structure_effort: u64 = 8, [1, 1_000_000];
        /// Ticks that each detector has before the search begins.
        structure_advance: u64 = 0, [0, 1 << 60];
        /// The most ticks that parity detection has before a search that writes a proof.
        structure_proof: u64 = 300_000, [0, 1 << 60];
        /// Ticks for each clause and literal that parity detection has before the search, if a large formula has each variable as often positive as negative.
        structure_balanced: u64 = 8, [0, 1000];
        /// Search again for any new clauses, however few.
        structure_eager: bool = false;
        /// Recover XORs and solve them by Gaussian elimination.
        parity: bool = true;
        /// Recover cardinality constraints and refute by matching.
        counting: bool = true;
        /// Find symmetries and break them.
        symmetry: bool = true;
        /// Find groups of variables that act as one, and fix all but one of each.
        twins: bool = true;

        /// Ticks that the engines share per thousand of search.
        engine_effort: u64 = 45, [1, 1_000_000];
        /// Ticks that each engine has before the search begins.
        engine_advance: u64 = 0, [0, 1 << 60];
        /// An engine takes over when it expects to decide the formula in this percentage of the search's ticks so far.
        engine_takeover: u64 = 200, [0, 1_000_000];
        /// Try all values of a few variables that determine the rest.
        simulate: bool = true;
        /// Look for a model by local search with clause weights.
        ddfw: bool = true;
        /// Search without learning, always branching on the shortest positive clause.
        cover: bool = true;
        /// Search without learning, looking ahead at every node.
        lookahead: bool = true;
        /// Make two short searches that decide the variables in the order of their numbers.
        ordered: bool = true;
    }
}

/// Which detectors and engines run, and how. Set them by name through [`Configurable`]. The options of one of them
/// have its name in front: `parity_width`, `counting_hidden`, `symmetry_lex`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub(crate) own: Own,
    pub(crate) parity: backjump_parity::Options,
    pub(crate) counting: backjump_counting::Options,
    pub(crate) symmetry: backjump_symmetry::Options,
    pub(crate) simulate: backjump_simulate::Options,
}

const PREFIXES: [&str; 5] = ["", "parity_", "counting_", "symmetry_", "simulate_"];

impl Options {
    fn parts(&self) -> [&dyn Configurable; 5] {
        [&self.own, &self.parity, &self.counting, &self.symmetry, &self.simulate]
    }
}

/// The part that has an option, and the option's name there.
fn locate(name: &str) -> (usize, &str) {
    let mut prefixes = PREFIXES.iter().enumerate().rev();
    prefixes.find_map(|(part, prefix)| Some((part, name.strip_prefix(prefix)?))).unwrap_or((0, name))
}

impl Configurable for Options {
    fn declared(&self) -> &'static [OptionInfo] {
        static NAMED: LazyLock<Vec<(String, OptionInfo, u64)>> = LazyLock::new(|| {
            let mut named = Vec::new();
            for (prefix, part) in PREFIXES.into_iter().zip(Options::default().parts()) {
                let name =
                    |info: &OptionInfo| (format!("{prefix}{}", info.name()), *info, part.code(info.name()));
                named.extend(part.declared().iter().map(name));
            }
            named
        });
        static DECLARED: LazyLock<Vec<OptionInfo>> = LazyLock::new(|| {
            let named = NAMED.iter();
            named
                .map(|(name, info, code)| OptionInfo::declare(name, info.meaning(), info.domain(), *code))
                .collect()
        });
        &DECLARED
    }

    fn code(&self, name: &str) -> u64 {
        let (part, name) = locate(name);
        self.parts()[part].code(name)
    }

    fn set_code(&mut self, name: &str, code: Checked) {
        let (part, name) = locate(name);
        let parts: [&mut dyn Configurable; 5] =
            [&mut self.own, &mut self.parity, &mut self.counting, &mut self.symmetry, &mut self.simulate];
        parts[part].set_code(name, code);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_reach_their_detector() {
        let mut options = Options::default();
        for info in options.declared() {
            assert_eq!(options.get(info.name()), Some(info.default_value()));
        }
        options.set("parity-effort", "7").unwrap();
        assert_eq!(options.parity.get("effort").as_deref(), Some("7"));
        assert_eq!(options.symmetry, backjump_symmetry::Options::default());
        assert!(options.set("parity_width", "99").is_err() && options.set("width", "3").is_err());
    }
}
