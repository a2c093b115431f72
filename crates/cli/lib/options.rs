//! The options of the search, of the methods beside it, of the model counter and of the model check, under one set of names.

use backjump_core::{Checked, Configurable, OptionInfo, declare_options};
use std::sync::LazyLock;

declare_options! {
    pub struct Own {
        /// Check every model against the clauses as given. If off, the first is checked, and then as many as 2% of the search's ticks pay for.
        check_every_model: bool = false;
    }
}

/// All options of a [`Solver`](crate::Solver). Set them by name through [`Configurable`]; `backjump options` lists them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub(crate) search: backjump_cdcl::Options,
    pub(crate) structure: backjump_structure::Options,
    pub(crate) count: backjump_count::Options,
    pub(crate) own: Own,
}

impl Options {
    /// The names that [`Options::preset`] knows.
    pub const PRESETS: &[&str] = backjump_cdcl::Options::PRESETS;

    /// A named set of options: `default`; `plain`, without simplification or any method beside the search; `textbook`,
    /// with VSIDS, 1-UIP learning, Luby restarts and nothing else; and `sat` and `unsat`, for formulas whose answer is
    /// expected.
    pub fn preset(name: &str) -> Option<Self> {
        backjump_cdcl::Options::preset(name).map(Self::from)
    }

    /// The options of the CDCL search alone.
    pub fn search(&self) -> &backjump_cdcl::Options {
        &self.search
    }

    /// The options of the detectors and engines, unless none of them runs.
    pub fn structure(&self) -> Option<&backjump_structure::Options> {
        let is_on = |name| self.get(name).as_deref() == Some("on");
        (is_on("simplify") && is_on("structure")).then_some(&self.structure)
    }

    /// These options, with others for the detectors and engines.
    #[must_use]
    pub fn with_structure(self, structure: backjump_structure::Options) -> Self {
        Self { structure, ..self }
    }

    pub(crate) fn seed(&self) -> u64 {
        self.search.code("seed")
    }

    fn parts(&self) -> [&dyn Configurable; 4] {
        [&self.search, &self.structure, &self.count, &self.own]
    }

    /// The position among the parts of the one that has this option.
    fn locate(&self, name: &str) -> usize {
        let has_it = |part: &&dyn Configurable| part.declared().iter().any(|info| info.name() == name);
        self.parts().iter().position(has_it).unwrap_or(0)
    }
}

impl From<backjump_cdcl::Options> for Options {
    fn from(search: backjump_cdcl::Options) -> Self {
        Self { search, ..Self::default() }
    }
}

impl Configurable for Options {
    fn declared(&self) -> &'static [OptionInfo] {
        static DECLARED: LazyLock<Vec<OptionInfo>> =
            LazyLock::new(|| Options::default().parts().map(Configurable::declared).concat());
        &DECLARED
    }

    fn code(&self, name: &str) -> u64 {
        self.parts()[self.locate(name)].code(name)
    }

    fn set_code(&mut self, name: &str, code: Checked) {
        let position = self.locate(name);
        let parts: [&mut dyn Configurable; 4] =
            [&mut self.search, &mut self.structure, &mut self.count, &mut self.own];
        parts[position].set_code(name, code);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_option_hides_another() {
        let options = Options::default();
        let names: std::collections::HashSet<_> = options.declared().iter().map(OptionInfo::name).collect();
        assert_eq!(names.len(), options.declared().len());
        assert!(options.declared().iter().all(|info| options.get(info.name()) == Some(info.default_value())));
    }
}
