//! The proof sink that writes each format.
//!
//! Invariant: after a failed write every call fails.

use crate::Format;
use crate::block::Block;
use crate::clausal::Clausal;
use crate::veripb::VeriPb;
use backjump_core::{ClauseId, Hint, Inference, Lit, ProofSink};
use std::fmt;
use std::io::{self, Write};

/// Streams a proof to any [`Write`]. It buffers, so the destination need not.
///
/// Dropping it writes what is left but cannot report a failure; [`ProofSink::flush`] does. A [`Format::VeriPb`] proof
/// that refutes nothing gets its closing lines only then.
///
/// ```
/// use backjump_core::{ClauseId, Lit, ProofSink};
/// use backjump_proof::{Buffer, Format, Writer};
///
/// let buffer = Buffer::new();
/// let mut writer = Writer::new(buffer.clone(), Format::DratText);
/// writer.add(ClauseId::new(5), &[Lit::from_dimacs(-3)?], &[])?;
/// writer.flush()?;
/// assert_eq!(buffer.bytes(), b"-3 0\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Writer {
    out: Block,
    format: Format,
    encoder: Encoder,
}

enum Encoder {
    Clausal(Clausal),
    VeriPb(VeriPb),
}

impl Writer {
    /// A writer of proofs in `format` to `destination`.
    pub fn new(destination: impl Write + Send + 'static, format: Format) -> Self {
        let mut out = Block::new(Box::new(destination));
        let encoder = match format {
            Format::VeriPb => Encoder::VeriPb(VeriPb::new(&mut out)),
            _ => Encoder::Clausal(Clausal::new(format)),
        };
        Self { out, format, encoder }
    }
}

impl ProofSink for Writer {
    fn needs_hints(&self) -> bool {
        self.format.is_lrat() || self.is_pseudo_boolean()
    }

    fn add(&mut self, id: ClauseId, clause: &[Lit], hints: &[Hint]) -> io::Result<()> {
        self.out.usable()?;
        match &mut self.encoder {
            Encoder::Clausal(encoder) => encoder.add(&mut self.out, id, clause, hints),
            Encoder::VeriPb(encoder) => encoder.add(&mut self.out, id, clause, hints),
        }
    }

    fn delete(&mut self, id: ClauseId, clause: &[Lit]) -> io::Result<()> {
        self.out.usable()?;
        match &mut self.encoder {
            Encoder::Clausal(encoder) => encoder.delete(&mut self.out, id, clause),
            Encoder::VeriPb(encoder) => encoder.delete(&mut self.out, id),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.usable()?;
        if let Encoder::Clausal(encoder) = &mut self.encoder {
            encoder.write_deleted(&mut self.out)?;
        }
        self.out.flush()
    }

    fn is_pseudo_boolean(&self) -> bool {
        self.format == Format::VeriPb
    }

    fn infer(&mut self, id: ClauseId, inference: Inference<'_>) -> io::Result<()> {
        self.out.usable()?;
        match &mut self.encoder {
            Encoder::VeriPb(encoder) => encoder.infer(&mut self.out, id, inference),
            Encoder::Clausal(_) => {
                Err(io::Error::other(format!("{} has no pseudo-Boolean steps", self.format)))
            }
        }
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // The destination itself may be what panicked.
        if std::thread::panicking() || self.out.usable().is_err() {
            return;
        }
        if let Encoder::VeriPb(encoder) = &mut self.encoder {
            let _ = encoder.conclude(&mut self.out, "NONE");
        }
        let _ = self.flush();
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("format", &self.format).finish_non_exhaustive()
    }
}
