//! The entry points for occlusion queries.

use super::convert::write_all;
use super::memory::names;
use driver::{Context, Enum, Result};

/// A type in which a query object answers.
pub trait Count {
    /// The nearest value to a count.
    fn nearest(count: u32) -> Self;
}

impl Count for u32 {
    fn nearest(count: u32) -> Self {
        count
    }
}

impl Count for i32 {
    fn nearest(count: u32) -> Self {
        count.try_into().unwrap_or(Self::MAX)
    }
}

names!(gen_queries, delete_queries);

pub unsafe fn get_query_object_v<C: Count>(
    gl: &mut Context,
    name: u32,
    parameter: Enum,
    answer: *mut C,
) -> Result {
    // SAFETY: GL's contract.
    gl.get_query_object(name, parameter).map(|it| unsafe { write_all(answer, [C::nearest(it)]) })
}
