//! Why a certificate is refused.

use crate::Format;
use backjump_core::{Lit, Var};
use std::{fmt, io};

/// Why a certificate was not accepted. Steps count from 1, deletions included and comments not.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The proof could not be read.
    #[error("cannot read the proof: {0}")]
    Io(io::Error),
    /// The proof is not well formed.
    #[error("step {step} of the {format} proof, {} {position}: {problem}",
        if format.is_binary() { "byte" } else { "line" })]
    #[non_exhaustive]
    Syntax {
        /// The format that the proof was taken to have.
        format: Format,
        /// The step being read.
        step: u64,
        /// The line of a text proof or the byte of a binary one, from 1.
        position: u64,
        /// What is wrong there.
        problem: String,
    },
    /// A step is not justified.
    #[error("step {step} of the {format} proof{}: {flaw}", Subject(*id, clause.as_deref()))]
    #[non_exhaustive]
    Step {
        /// The format of the proof.
        format: Format,
        /// The step that failed.
        step: u64,
        /// The LRAT identifier of the clause that it adds or deletes.
        id: Option<u64>,
        /// That clause, if the step spells it out.
        clause: Option<Vec<Lit>>,
        /// What is wrong with the step.
        flaw: Flaw,
    },
    /// The proof ends without the empty clause.
    #[error("the proof ends without deriving the empty clause")]
    NoEmptyClause,
    /// The clauses of a DRAT proof exceed the 16 GB that the checker can address.
    #[error("the DRAT proof has more than 16 GB of clauses; an LRAT proof has no such limit")]
    TooLarge,
    /// The proof is pseudo-Boolean, which this checker does not read.
    #[error("this is a pseudo-Boolean proof: check it with `veripb --cnf FILE PROOF`")]
    PseudoBoolean,
    /// A model has both a variable and its negation.
    #[error("the model makes variable {0} both true and false")]
    BothValues(Var),
    /// A model has no literal of a clause.
    #[error("the model does not satisfy clause {number} {}", Clause(clause))]
    #[non_exhaustive]
    NotSatisfied {
        /// The position of the clause in the formula, from 1.
        number: usize,
        /// Its literals.
        clause: Vec<Lit>,
    },
}

impl CheckError {
    /// The step at fault, if there is one.
    pub fn step(&self) -> Option<u64> {
        match self {
            Self::Syntax { step, .. } | Self::Step { step, .. } => Some(*step),
            _ => None,
        }
    }
}

/// What is wrong with a step. The numbers are LRAT identifiers.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// The clause is neither RUP nor RAT on its first literal.
    #[error("the clause does not follow by unit propagation, nor is it RAT on its first literal")]
    NotRedundant,
    /// The hints lead to no conflict, and the clause is not RAT either.
    #[error("the hints end without a conflict")]
    NoConflict,
    /// A hint names a clause that was deleted or never added.
    #[error("hint {0} is not a clause: it was deleted or never added")]
    UnknownHint(u64),
    /// A hint has two unassigned literals.
    #[error("hint {0} is neither unit nor false")]
    HintNotUnit(u64),
    /// A hint has a true literal.
    #[error("hint {0} is already satisfied")]
    HintSatisfied(u64),
    /// A RAT candidate lacks the negation of the first literal.
    #[error("RAT candidate {0} does not have the negation of the first literal")]
    NotCandidate(u64),
    /// The resolvent with this clause has no hints, or they lead to no conflict.
    #[error("the hints do not refute the RAT resolvent with clause {0}")]
    ResolventNotRefuted(u64),
    /// The identifier belongs to another clause.
    #[error("the identifier is already in use")]
    IdInUse,
    /// The identifier is not above this earlier one.
    #[error("the identifier is not above {0}")]
    IdNotIncreasing(u64),
    /// The clause to delete is not there.
    #[error("the clause to delete was deleted before or never added")]
    UnknownDeletion,
}

/// The clause that a step is about, as far as it is known.
struct Subject<'a>(Option<u64>, Option<&'a [Lit]>);

impl fmt::Display for Subject<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(", clause")?;
        self.0.iter().try_for_each(|id| write!(f, " {id}"))?;
        self.1.iter().try_for_each(|clause| write!(f, " {}", Clause(clause)))
    }
}

/// A clause, cut short to suit a message.
struct Clause<'a>(&'a [Lit]);

impl fmt::Display for Clause<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        let shown: Vec<String> = self.0.iter().take(SHOWN).map(Lit::to_string).collect();
        match self.0.len() {
            0 => f.write_str("(empty)"),
            1..=SHOWN => write!(f, "({})", shown.join(" ")),
            length => write!(f, "({} and {} more)", shown.join(" "), length - SHOWN),
        }
    }
}
