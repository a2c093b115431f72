//! Encodes numbers and words into a buffer, and hands that to the destination in large blocks.
//!
//! Invariant: after a failed write nothing more is written, so a proof has no gap.

use std::io::{self, Write};

/// Large enough to make system calls rare, small enough to leave the cache to the solver.
const BLOCK: usize = 1 << 16;
/// The longest number: a sign, 19 digits and a space.
const WIDEST: usize = 21;

pub(crate) struct Block {
    destination: Box<dyn Write + Send>,
    block: Box<[u8; BLOCK + WIDEST]>,
    /// Below `BLOCK` between numbers, so that the next one fits.
    filled: usize,
    failure: Option<(io::ErrorKind, String)>,
}

impl Block {
    pub(crate) fn new(destination: Box<dyn Write + Send>) -> Self {
        Self { destination, block: Box::new([0; BLOCK + WIDEST]), filled: 0, failure: None }
    }

    /// Fails if a write has. Every step must ask first.
    pub(crate) fn usable(&self) -> io::Result<()> {
        self.failure.as_ref().map_or(Ok(()), |(kind, cause)| Err(io::Error::new(*kind, cause.as_str())))
    }

    fn remember(&mut self, result: io::Result<()>) -> io::Result<()> {
        result.inspect_err(|error| self.failure = Some((error.kind(), error.to_string())))
    }

    #[cold]
    fn drain(&mut self) -> io::Result<()> {
        let result = self.destination.write_all(&self.block[..std::mem::take(&mut self.filled)]);
        self.remember(result)
    }

    /// Writes at most `WIDEST` bytes.
    #[inline]
    pub(crate) fn word(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.block[self.filled..][..bytes.len()].copy_from_slice(bytes);
        self.filled += bytes.len();
        if self.filled < BLOCK { Ok(()) } else { self.drain() }
    }

    #[inline]
    pub(crate) fn numbers(
        &mut self,
        numbers: impl IntoIterator<Item = i64>,
        encoding: impl Fn(i64, &mut [u8]) -> usize,
    ) -> io::Result<()> {
        let mut filled = self.filled;
        for number in numbers {
            filled += encoding(number, &mut self.block[filled..filled + WIDEST]);
            if filled >= BLOCK {
                self.filled = std::mem::take(&mut filled);
                self.drain()?;
            }
        }
        self.filled = filled;
        Ok(())
    }
}

impl Write for Block {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        bytes.chunks(WIDEST).try_for_each(|chunk| self.word(chunk))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        let result = self.destination.flush();
        self.remember(result)
    }
}

/// Writes 2|n| + sign in seven-bit groups, low ones first, and returns their count.
#[inline]
pub(crate) fn binary(number: i64, out: &mut [u8]) -> usize {
    let mut code = number.unsigned_abs() << 1 | u64::from(number < 0);
    if code < 1 << 56 {
        // Lengths vary unpredictably, so all eight groups are spread into a word without a branch.
        let length = ((code | 1).ilog2() / 7) as usize + 1;
        code = code & 0x0fff_ffff | (code & 0x00ff_ffff_f000_0000) << 4;
        code = code & 0x0000_3fff_0000_3fff | (code & 0x0fff_c000_0fff_c000) << 2;
        code = code & 0x007f_007f_007f_007f | (code & 0x3f80_3f80_3f80_3f80) << 1;
        code |= 0x0080_8080_8080_8080 >> (64 - 8 * length);
        out[..8].copy_from_slice(&code.to_le_bytes());
        return length;
    }
    let mut length = 0;
    while code >= 0x80 {
        out[length] = code as u8 | 0x80;
        code >>= 7;
        length += 1;
    }
    out[length] = code as u8;
    length + 1
}

/// Writes a number in decimal and a space, and returns their length.
#[inline]
pub(crate) fn decimal(number: i64, out: &mut [u8]) -> usize {
    let mut rest = number.unsigned_abs();
    let start = usize::from(number < 0);
    let end = start + (rest | 1).ilog10() as usize + 1;
    out[0] = b'-';
    for digit in out[start..end].iter_mut().rev() {
        *digit = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    out[end] = b' ';
    end + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_are_encoded_by_the_definition() {
        let powers = (0..63).map(|bits| 1i64 << bits).chain((0..19).map(|digits| 10i64.pow(digits)));
        for number in powers.flat_map(|power| [power - 1, power, -power, 1 - power]).chain([-i64::MAX]) {
            let mut out = [0; WIDEST];
            let length = decimal(number, &mut out);
            assert_eq!(&out[..length], format!("{number} ").as_bytes());

            let length = binary(number, &mut out);
            let (last, leading) = out[..length].split_last().unwrap();
            assert!(leading.iter().all(|byte| byte & 0x80 != 0) && *last < 0x80);
            assert!(*last != 0 || length == 1);
            let code = out[..length].iter().rev().fold(0, |code, byte| code << 7 | u64::from(byte & 0x7f));
            assert_eq!(code, 2 * number.unsigned_abs() + u64::from(number < 0));
        }
    }
}
