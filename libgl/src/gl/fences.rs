//! The entry points for fences.

use super::memory::names;
use driver::Context;

names!(gen_fences, delete_fences);

/// Unlike other commands it gives true after an error, which ends a program's polling.
pub unsafe fn test_fence(gl: &mut Context, name: u32) -> bool {
    gl.test_fence(name).unwrap_or(true)
}
