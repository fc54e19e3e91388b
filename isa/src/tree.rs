//! Walks any nest of records, arrays and tuples leaf by leaf. The hardware builder uses this to
//! register, select or delay a whole structure at once.

use alloc::vec::Vec;

use crate::field::{Field, join};

/// A structure with an `L` at every leaf.
pub trait Tree<L>: Clone {
    /// Copies the structure with each leaf replaced, in packing order. `leaf` is also given the
    /// leaf's `path`, joined by underscores.
    fn map_leaves(&self, path: &str, leaf: &mut dyn FnMut(&str, &L) -> L) -> Self;
}

#[doc(hidden)]
pub fn map_record<F: Field, L: Clone>(
    record: &F::Of<L>,
    path: &str,
    leaf: &mut dyn FnMut(&str, &L) -> L,
) -> F::Of<L> {
    let mut leaves = Vec::new();
    F::visit(record, &mut |old: &L| leaves.push(old.clone()));
    let mut taken = 0;
    F::build(path, &mut |path, _| {
        taken += 1;
        leaf(path, &leaves[taken - 1])
    })
}

impl<L> Tree<L> for () {
    fn map_leaves(&self, _: &str, _: &mut dyn FnMut(&str, &L) -> L) {}
}

impl<L, T: Tree<L>, const N: usize> Tree<L> for [T; N] {
    fn map_leaves(&self, path: &str, leaf: &mut dyn FnMut(&str, &L) -> L) -> Self {
        core::array::from_fn(|index| self[index].map_leaves(&join(path, index), leaf))
    }
}

impl<L, T: Tree<L>> Tree<L> for Vec<T> {
    fn map_leaves(&self, path: &str, leaf: &mut dyn FnMut(&str, &L) -> L) -> Self {
        let elements = self.iter().enumerate();
        elements.map(|(index, element)| element.map_leaves(&join(path, index), leaf)).collect()
    }
}

impl<L, T: Tree<L>> Tree<L> for Option<T> {
    fn map_leaves(&self, path: &str, leaf: &mut dyn FnMut(&str, &L) -> L) -> Self {
        self.as_ref().map(|tree| tree.map_leaves(path, leaf))
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<L, $($part: Tree<L>),*> Tree<L> for ($($part,)*) {
            fn map_leaves(&self, path: &str, leaf: &mut dyn FnMut(&str, &L) -> L) -> Self {
                ($(self.$index.map_leaves(&join(path, $index), leaf),)*)
            }
        }
    )*};
}
tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}
