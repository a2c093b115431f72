//! A natural number of any size. Most components have few models, so a small one takes no allocation.
//!
//! Invariant: a number that fits in 64 bits is stored as such.

use num_bigint::BigUint;
use std::fmt;

/// A number of models.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(Digits);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Digits {
    Small(u64),
    Big(Box<BigUint>),
}

impl Count {
    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        if let Digits::Small(small) = self.0 { Some(small) } else { None }
    }

    /// Its bytes, the least significant first, from which any crate for big integers can read it.
    pub fn to_bytes_le(&self) -> Vec<u8> {
        self.clone().into_big().to_bytes_le()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.to_u64() == Some(0)
    }

    /// The bytes that it has allocated.
    pub(crate) fn heap_bytes(&self) -> usize {
        match &self.0 {
            Digits::Small(_) => 0,
            Digits::Big(big) => 2 * size_of::<BigUint>() + big.bits() as usize / 8,
        }
    }

    /// The models of one clause.
    pub(crate) fn of_clause(length: usize) -> Self {
        Self::from_big((BigUint::from(1_u8) << length) - 1_u8)
    }

    pub(crate) fn add(&mut self, other: &Self) {
        match self.to_u64().zip(other.to_u64()).and_then(|(a, b)| a.checked_add(b)) {
            Some(sum) => *self = sum.into(),
            None => self.change(|big| match &other.0 {
                Digits::Small(small) => big + *small,
                Digits::Big(other) => big + &**other,
            }),
        }
    }

    pub(crate) fn multiply(&mut self, other: &Self) {
        match self.to_u64().zip(other.to_u64()).and_then(|(a, b)| a.checked_mul(b)) {
            Some(product) => *self = product.into(),
            None => self.change(|big| match &other.0 {
                Digits::Small(small) => big * *small,
                Digits::Big(other) => big * &**other,
            }),
        }
    }

    #[doc(hidden)]
    pub fn double(&mut self, times: usize) {
        match self.to_u64() {
            Some(small) if times < small.leading_zeros() as usize => *self = (small << times).into(),
            _ => self.change(|big| big << times),
        }
    }

    fn change(&mut self, operation: impl FnOnce(BigUint) -> BigUint) {
        let old = std::mem::replace(self, Self::from(0));
        *self = Self::from_big(operation(old.into_big()));
    }

    fn into_big(self) -> BigUint {
        match self.0 {
            Digits::Small(small) => small.into(),
            Digits::Big(big) => *big,
        }
    }

    fn from_big(big: BigUint) -> Self {
        u64::try_from(&big).map_or_else(|_| Self(Digits::Big(Box::new(big))), Self::from)
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(Digits::Small(count))
    }
}

/// In decimal.
impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Digits::Small(small) => small.fmt(f),
            Digits::Big(big) => big.fmt(f),
        }
    }
}

impl fmt::Debug for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_wide_integers_across_the_boundary() {
        let numbers = [0, 1, 12_345, 1 << 32, u64::MAX];
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            let mut count = Count::from(a);
            count.multiply(&b.into());
            count.add(&a.into());
            assert_eq!(count.to_string(), (u128::from(a) * u128::from(b) + u128::from(a)).to_string());
            for times in [0, 1, 31, 32, 63, 64] {
                let mut count = Count::from(a);
                count.double(times);
                assert_eq!(count.to_string(), (u128::from(a) << times).to_string());
                assert_eq!(count.to_u64(), u64::try_from(u128::from(a) << times).ok());
            }
        }
        assert_eq!(Count::of_clause(64), u64::MAX.into());
        assert!(Count::of_clause(65) > u64::MAX.into());
    }
}
