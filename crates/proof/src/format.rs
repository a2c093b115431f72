//! The formats of a proof.

use std::fmt;

/// How a proof is written. DRAT (Wetzler, Heule and Hunt, 2014) lists the clauses that are added and deleted.
/// LRAT (Cruz-Filipe et al., 2017) also says why each follows, which is larger and far quicker to check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// DRAT in decimal, a step a line.
    DratText,
    /// DRAT in seven-bit groups.
    DratBinary,
    /// LRAT in decimal, a step a line.
    LratText,
    /// LRAT in seven-bit groups.
    LratBinary,
    /// A pseudo-Boolean proof in version 3 of VeriPB's format, which can also express symmetry breaking. Only the
    /// outside checker `veripb` reads it.
    VeriPb,
}

impl Format {
    /// Whether it is LRAT, whose steps have identifiers and hints.
    #[inline]
    pub const fn is_lrat(self) -> bool {
        matches!(self, Self::LratText | Self::LratBinary)
    }

    /// Whether numbers are in seven-bit groups, not decimal.
    #[inline]
    pub const fn is_binary(self) -> bool {
        matches!(self, Self::DratBinary | Self::LratBinary)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DratText => "text DRAT",
            Self::DratBinary => "binary DRAT",
            Self::LratText => "text LRAT",
            Self::LratBinary => "binary LRAT",
            Self::VeriPb => "VeriPB",
        })
    }
}
