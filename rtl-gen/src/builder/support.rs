//! What the macros expand to.
//!
//! `#[named]` cannot know the type of a binding, so method resolution picks one of three traits by
//! how many references it must take off: bundles, then other parts, then everything else.

pub use isa::field::join;
pub use isa::tree::Tree;

use super::bundle::{Bundle, label};

/// A part of a circuit that is no bundle but has signals to name.
pub trait Part {
    /// Names those that have no name yet.
    fn label(&self, name: &str);
}

impl<P: Part, const N: usize> Part for [P; N] {
    fn label(&self, name: &str) {
        self.iter().enumerate().for_each(|(index, part)| part.label(&join(name, index)));
    }
}

impl<P: Part> Part for Vec<P> {
    fn label(&self, name: &str) {
        self.iter().enumerate().for_each(|(index, part)| part.label(&join(name, index)));
    }
}

/// What a `let` has bound.
pub struct Binding<'a, T>(pub &'a T);

/// Names a bundle.
pub trait NameBundle {
    /// Gives it the binding's name.
    fn name(&self, name: &str);
}

impl<T: Bundle> NameBundle for &&Binding<'_, T> {
    fn name(&self, name: &str) {
        label(self.0, name);
    }
}

/// Names a [`Part`].
pub trait NamePart {
    /// Gives it the binding's name.
    fn name(&self, name: &str);
}

impl<T: Part> NamePart for &Binding<'_, T> {
    fn name(&self, name: &str) {
        self.0.label(name);
    }
}

/// Passes over what is not hardware.
pub trait NameNothing {
    /// Does nothing.
    fn name(&self, _: &str) {}
}

impl<T> NameNothing for Binding<'_, T> {}

/// What `#[named]` puts after a `let`.
#[doc(hidden)]
#[macro_export]
macro_rules! name_binding {
    ($name:ident) => {{
        use $crate::builder::support::*;
        (&&&Binding(&$name)).name(stringify!($name).trim_start_matches("r#"));
    }};
}
