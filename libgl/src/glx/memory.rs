//! Memory for vertex array ranges (NV_vertex_array_range).
//!
//! A program cannot address device memory, and the driver follows a range wherever it lies. So this
//! is the host's memory, and the hints change nothing.

use std::collections::BTreeSet;
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What programs of the time expect of a range's start.
const ALIGNMENT: usize = 64;

/// The addresses that are given out. Freeing any other is ignored.
fn given() -> MutexGuard<'static, BTreeSet<usize>> {
    static GIVEN: Mutex<BTreeSet<usize>> = Mutex::new(BTreeSet::new());
    GIVEN.lock().unwrap_or_else(PoisonError::into_inner)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXAllocateMemoryNV(
    size: c_int,
    _read_frequency: f32,
    _write_frequency: f32,
    _priority: f32,
) -> *mut c_void {
    let Ok(size @ 1..) = usize::try_from(size) else { return ptr::null_mut() };
    // SAFETY: the alignment is a power of two, and the size a multiple of it.
    let memory = unsafe { libc::aligned_alloc(ALIGNMENT, size.next_multiple_of(ALIGNMENT)) };
    if !memory.is_null() {
        // SAFETY: it has that many bytes. The driver reads those between elements too.
        unsafe { memory.write_bytes(0, size) };
        given().insert(memory.expose_provenance());
    }
    memory
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXFreeMemoryNV(memory: *mut c_void) {
    if let Some(address) = given().take(&memory.addr()) {
        // SAFETY: it came from `aligned_alloc`, and has not been freed since.
        unsafe { libc::free(ptr::with_exposed_provenance_mut(address)) };
    }
}
