//! What the driver has to tell a user.

use std::fmt;

/// Something that was found, or left out. It prints as one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// This many XORs contradict each other.
    ParityRefuted(usize),
    /// A solution of the XORs is a model.
    ParitySatisfied,
    /// The search begins again with this many clauses that the XORs imply.
    ParityFacts(usize),
    /// At least the first number of some literals must be true, and at most the second can be.
    CountingRefuted(usize, usize),
    /// The search begins again with this many clauses that break symmetries.
    SymmetryBroken(usize),
    /// This method stays off because a proof is wanted.
    Unproved(&'static str),
    /// This method stays off because the proof is in DRAT or LRAT.
    NeedsVeriPb(&'static str),
    /// This many variables were fixed because their twins can stand in for them.
    TwinsFixed(usize),
    /// This engine has found a model.
    Satisfied(&'static str),
    /// This engine has shown that there is no model.
    Refuted(&'static str),
    /// This engine has shown that there is no model, but the search must go on for a proof.
    RefutedWithoutProof(&'static str),
    /// This engine gave an assignment that is no model, which is a bug. It gets no more turns.
    WrongModel(&'static str),
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ParityRefuted(xors) => write!(f, "parity: {xors} XORs add up to a contradiction"),
            Self::ParitySatisfied => write!(f, "parity: a solution of the XORs satisfies the formula"),
            Self::ParityFacts(clauses) => write!(f, "parity: searching again with {clauses} implied clauses"),
            Self::CountingRefuted(needed, possible) => {
                write!(f, "counting: {needed} literals must be true where at most {possible} can be")
            }
            Self::SymmetryBroken(clauses) => {
                write!(f, "symmetry: searching again with {clauses} breaking clauses")
            }
            Self::Unproved(method) => write!(f, "{method}: off, since it writes no proof"),
            Self::NeedsVeriPb(method) => write!(f, "{method}: off, since only a VeriPB proof can express it"),
            Self::TwinsFixed(count) => write!(f, "twins: searching again with {count} variables fixed"),
            Self::Satisfied(engine) => write!(f, "{engine}: found a model"),
            Self::Refuted(engine) => write!(f, "{engine}: there is no model"),
            Self::RefutedWithoutProof(engine) => {
                write!(f, "{engine}: there is no model, but the search goes on for a proof")
            }
            Self::WrongModel(engine) => {
                write!(f, "{engine}: its model is wrong and is ignored; this is a bug")
            }
        }
    }
}
