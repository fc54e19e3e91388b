//! A client's pointers, as the driver's images and slices.

use driver::{Destination, Enum, Error, Pixels, Result, Source};
use std::ffi::c_void;
use std::slice;

/// Client memory that is as long as the command that was given it needs.
pub struct Memory(*mut u8);

impl Memory {
    pub unsafe fn at(pointer: *const c_void) -> Self {
        Self(pointer.cast_mut().cast())
    }

    /// The memory, unless the pointer is null.
    pub fn source(&self) -> Option<&dyn Source> {
        (!self.0.is_null()).then_some(self)
    }

    /// The image of this format and type that the memory holds.
    pub fn pixels(&self, format: Enum, kind: Enum) -> Pixels<'_> {
        Pixels { format, kind, data: self.source() }
    }
}

impl Source for Memory {
    fn bytes(&self, length: usize) -> Option<&[u8]> {
        // SAFETY: GL's contract.
        unsafe { super::convert::bytes(self.0.cast(), length) }.ok()
    }
}

impl Destination for Memory {
    fn bytes_mut(&mut self, length: usize) -> Option<&mut [u8]> {
        match length {
            0 => Some(&mut []),
            _ if self.0.is_null() || length > isize::MAX as usize => None,
            // SAFETY: GL's contract.
            _ => Some(unsafe { slice::from_raw_parts_mut(self.0, length) }),
        }
    }
}

/// Reads `count` numbers.
pub unsafe fn numbers<T: Copy>(pointer: *const T, count: i32) -> Result<Vec<T>> {
    let count = usize::try_from(count).ok().filter(|&count| count == 0 || !pointer.is_null());
    // SAFETY: GL's contract.
    let read = |at| unsafe { pointer.add(at).read_unaligned() };
    Ok((0..count.ok_or(Error::InvalidValue)?).map(read).collect())
}

/// Declares the functions behind entry points, each by an expression over the context and its C
/// arguments. One that is marked `in`, `bits` or `out` is a pointer, which becomes [`Memory`].
macro_rules! forward {
    ($gl:ident; $($name:ident($($argument:ident: $kind:tt),*) => $body:expr;)*) => {$(
        // The argument lists are GL's.
        #[allow(clippy::too_many_arguments)]
        pub unsafe fn $name(
            $gl: &mut driver::Context,
            $($argument: forward!(@type $kind)),*
        ) -> driver::Result {
            $(forward!(@bind $argument $kind);)*
            $body
        }
    )*};
    (@type in) => { *const std::ffi::c_void };
    (@type bits) => { *const u8 };
    (@type out) => { *mut std::ffi::c_void };
    (@type $kind:ty) => { $kind };
    (@bind $argument:ident in) => {
        // SAFETY: GL's contract.
        let $argument = unsafe { super::memory::Memory::at($argument.cast()) };
    };
    (@bind $argument:ident bits) => { forward!(@bind $argument in) };
    (@bind $argument:ident out) => {
        forward!(@bind $argument in);
        let $argument = &mut { $argument };
    };
    (@bind $argument:ident $kind:ty) => {};
}
pub(super) use forward;

/// Declares the functions that generate and delete the names of one kind of object.
macro_rules! names {
    ($generate:ident, $delete:ident) => {
        pub unsafe fn $generate(
            gl: &mut driver::Context,
            count: i32,
            names: *mut u32,
        ) -> driver::Result {
            // SAFETY: GL's contract.
            gl.$generate(count).map(|new| unsafe { super::convert::write_all(names, new) })
        }

        pub unsafe fn $delete(
            gl: &mut driver::Context,
            count: i32,
            names: *const u32,
        ) -> driver::Result {
            // SAFETY: GL's contract.
            gl.$delete(&unsafe { super::memory::numbers(names, count) }?)
        }
    };
}
pub(super) use names;

/// Whether all of some objects are resident. Only if they are not is each one's answer written.
pub unsafe fn residency(each: Vec<bool>, answers: *mut u8) -> bool {
    let are_all = each.iter().all(|&it| it);
    if !are_all {
        // SAFETY: GL's contract.
        unsafe { super::convert::write_all(answers, each.into_iter().map(u8::from)) };
    }
    are_all
}
