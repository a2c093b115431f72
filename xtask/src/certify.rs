//! Checking the certificates of answers: models, and proofs recorded in memory.

use crate::fault::require;
use crate::{Fault, Tally, veripb};
use anyhow::Context;
use backjump_core::{Cnf, Model, ProofSink, Random};
use backjump_proof::{Buffer, Format, Writer};

const FORMATS: [(&str, Format); 5] = [
    ("drat-text", Format::DratText),
    ("drat-binary", Format::DratBinary),
    ("lrat-text", Format::LratText),
    ("lrat-binary", Format::LratBinary),
    ("veripb", Format::VeriPb),
];

/// A pseudo-Boolean proof is the rarest, since it takes a process to check.
pub(crate) fn draw_format(random: &mut Random) -> Format {
    if random.below(16) == 0 { Format::VeriPb } else { crate::settings::pick(random, &FORMATS[..4]).1 }
}

/// Whether an incremental proof of `cnf` can be written: it numbers new variables down from the last one.
pub(crate) fn leaves_room(cnf: &Cnf) -> bool {
    cnf.num_vars() <= 1 << 30
}

/// The word for a proof format, or for none, in a saved case.
pub(crate) fn format_name(format: Option<Format>) -> &'static str {
    FORMATS.iter().find(|&&(_, known)| Some(known) == format).map_or("no-proof", |&(name, _)| name)
}

pub(crate) fn parse_format(word: &str) -> anyhow::Result<Option<Format>> {
    let mut formats = FORMATS.iter().map(|&(_, format)| Some(format)).chain([None]);
    formats
        .find(|&format| format_name(format) == word)
        .with_context(|| format!("`{word}` is no proof format"))
}

pub(crate) fn check_model(cnf: &Cnf, model: &Model, tally: &mut Tally) -> Result<(), Fault> {
    if let Some(position) = model.first_falsified(cnf) {
        return Err(Fault::new(
            "wrong model",
            format_args!("the clause {:?} is false", cnf.clause(position)),
        ));
    }
    let (listed, known) = (model.num_vars(), cnf.num_vars());
    require!(listed >= known, "short model", "it lists {listed} of {known} variables");
    tally.event("models checked");
    Ok(())
}

/// A proof in memory.
pub(crate) struct Recording {
    format: Format,
    buffer: Buffer,
}

impl Recording {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, buffer: Buffer::default() }
    }

    pub(crate) fn sink(&self) -> Box<dyn ProofSink> {
        Box::new(Writer::new(self.buffer.clone(), self.format))
    }

    /// The proof so far refutes `cnf`. Returns the name of its kind, unless it could not be checked.
    pub(crate) fn check_refutation(
        &self,
        cnf: &Cnf,
        tally: &mut Tally,
    ) -> Result<Option<&'static str>, Fault> {
        let kind = if self.format == Format::VeriPb {
            if !veripb::check(cnf, &self.buffer.bytes(), true, tally)? {
                return Ok(None);
            }
            "VeriPB"
        } else {
            backjump_proof::check(cnf, &self.buffer.bytes()[..])
                .map_err(|error| Fault::new("wrong proof", error))?;
            if self.format.is_lrat() { "LRAT" } else { "DRAT" }
        };
        tally.composed_event(format!("refutations checked, {kind}"));
        Ok(Some(kind))
    }

    /// Every step so far holds, needed or not.
    pub(crate) fn check_derivation(&self, cnf: &Cnf, tally: &mut Tally) -> Result<(), Fault> {
        if self.format == Format::VeriPb {
            return veripb::check(cnf, &self.buffer.bytes(), false, tally).map(drop);
        }
        let result = backjump_proof::check_derivation(cnf, &self.buffer.bytes()[..]);
        result.map_err(|error| Fault::new("wrong proof", error))?;
        tally.event("derivations checked step by step");
        Ok(())
    }
}
