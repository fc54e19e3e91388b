//! Short waits as shift registers, so that each result is one flip-flop.

use rtl_gen::builder::*;

/// Whether fewer than `clocks` have passed since any of these events. It is clear in the event's
/// own clock.
#[named]
pub fn within(events: &[(Value, u32)]) -> Value {
    let longest = events.iter().map(|&(_, clocks)| clocks).max().unwrap_or(0);
    (1..longest).rev().fold(lit(false), |longer, left| {
        let starts = events.iter().filter(|&&(_, clocks)| clocks > left).map(|&(event, _)| event);
        later(longer | any(starts), 1)
    })
}

/// A flag so many clocks later. Unlike `delay`, it starts clear.
#[named]
pub fn later(flag: Value, clocks: u32) -> Value {
    (0..clocks).fold(flag, |earlier, _| {
        let waiting = reg(BIT);
        waiting.set(earlier);
        waiting
    })
}

/// A pulse every `clocks`.
#[named]
pub fn every(clocks: u32) -> Value {
    let countdown = reg(sint(up_to(clocks as usize).bits + 1)).reset_to(lit(clocks - 2));
    let ends = countdown.is_negative();
    countdown.set(ends.select(lit(clocks - 2), countdown.wrapping_sub(1)));
    ends
}
