//! Several draws in one command (GL 1.4, 2.8, and EXT_multi_draw_arrays).

use crate::buffer::IndexRun;
use crate::{Context, Enum, Error, Result};

impl Context {
    /// Draws each of the `runs`, unless they were not `checked` without fault.
    fn draw_each<R>(
        &mut self,
        mode: Enum,
        checked: Result,
        runs: &[R],
        mut draw: impl FnMut(&mut Self, &R) -> Result,
    ) -> Result {
        // An empty draw has every error that does not depend on the runs.
        if checked.is_err() || runs.is_empty() || super::primitive_mode(mode).is_err() {
            let routed = self.route(mode, checked, 0..0).map(drop);
            return self.note(routed);
        }
        runs.iter().try_for_each(|run| draw(self, run))
    }

    /// Draws runs of consecutive array elements, each given by its first and its count.
    pub fn multi_draw_arrays(&mut self, mode: Enum, runs: &[(i32, i32)]) -> Result {
        let checked = Error::InvalidValue.unless(runs.iter().all(|run| run.0.min(run.1) >= 0));
        self.draw_each(mode, checked, runs, |gl, &(first, count)| {
            gl.draw_arrays(mode, first, count)
        })
    }

    /// Draws the array elements that each run of indices names.
    pub fn multi_draw_elements<I: Copy + Into<u32>>(
        &mut self,
        mode: Enum,
        runs: &[impl AsRef<[I]>],
    ) -> Result {
        self.draw_each(mode, Ok(()), runs, |gl, run| gl.draw_elements(mode, run.as_ref()))
    }

    /// Likewise for runs in the element buffer, each given by its count and its offset.
    pub fn multi_draw_buffer_elements(
        &mut self,
        mode: Enum,
        kind: Enum,
        runs: &[(i32, usize)],
    ) -> Result {
        let least = runs.iter().map(|run| run.0).min().unwrap_or(0);
        self.draw_each(
            mode,
            IndexRun::new(least, kind, 0).map(drop),
            runs,
            |gl, &(count, offset)| gl.draw_buffer_elements(mode, 0, u32::MAX, count, kind, offset),
        )
    }
}
