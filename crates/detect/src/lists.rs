//! Many short lists in one array.
//!
//! Invariant: `bounds` starts with 0 and never decreases, and list `i` lies between its entries `i` and `i + 1`.

use std::ops::{Index, IndexMut};

/// A sequence of lists, numbered from 0.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    items: Vec<T>,
    bounds: Vec<usize>,
}

impl<T: Copy> Lists<T> {
    /// No lists, and room for `lists` of `items` in all.
    pub fn with_capacity(lists: usize, items: usize) -> Self {
        let mut bounds = Vec::with_capacity(lists + 1);
        bounds.push(0);
        Self { items: Vec::with_capacity(items), bounds }
    }

    /// `count` lists, each with the items that `pairs` gives for its number, in reverse order.
    ///
    /// # Panics
    /// If a number is not below `count`.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut bounds = vec![0; count + 1];
        pairs.clone().for_each(|(list, _)| bounds[..count][list] += 1);
        for list in 0..count {
            bounds[list + 1] += bounds[list];
        }
        // Any item will do to fill the array, since all are overwritten.
        let mut items = pairs.clone().next().map_or_else(Vec::new, |(_, item)| vec![item; bounds[count]]);
        pairs.for_each(|(list, item)| {
            bounds[list] -= 1;
            items[bounds[list]] = item;
        });
        Self { items, bounds }
    }

    /// Appends a list.
    #[inline]
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.bounds.push(self.items.len());
    }

    /// The number of lists.
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Whether there is no list.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The items of all lists.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The lists in order.
    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.bounds.windows(2).map(|bounds| &self.items[bounds[0]..bounds[1]])
    }

    /// For each key below `count`, the numbers of the lists that have an item with that key.
    pub fn inverted(&self, count: usize, key: impl Fn(T) -> usize + Copy) -> Lists<u32> {
        let numbered = self.iter().zip(0..);
        Lists::grouped(count, numbered.flat_map(|(list, at)| list.iter().map(move |&item| (key(item), at))))
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.bounds[list]..self.bounds[list + 1]]
    }
}

impl<T> IndexMut<usize> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        &mut self.items[self.bounds[list]..self.bounds[list + 1]]
    }
}
