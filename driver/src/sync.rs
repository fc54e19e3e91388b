//! What contexts share: behind a mutex where there are threads, and in a cell where there are none.
//!
//! Locks are taken in this order: a share group's objects, a buffer, a surface, the GPU's queue.

use core::ops::DerefMut;

/// A value that one user at a time may change.
#[derive(Debug, Default)]
pub(crate) struct Lock<T>(
    #[cfg(feature = "std")] std::sync::Mutex<T>,
    #[cfg(not(feature = "std"))] core::cell::RefCell<T>,
);

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Self(value.into())
    }

    /// Waits for the value. A panic in one context does not lock the others out.
    #[cfg(feature = "std")]
    pub fn lock(&self) -> impl DerefMut<Target = T> {
        self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    /// Borrows the value.
    #[cfg(not(feature = "std"))]
    pub fn lock(&self) -> impl DerefMut<Target = T> {
        self.0.borrow_mut()
    }
}
