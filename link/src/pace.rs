//! How long to wait, from how fast the line has been. A simulated board is a thousand times slower
//! than a real one, and behind USB the latency outweighs the bytes.

use core::time::Duration;

/// More than a USB serial adapter holds bytes back.
const LATENCY: Duration = Duration::from_millis(25);
/// How long even the fastest board may be silent: its host may have been held up.
const LEAST_LIMIT: Duration = Duration::from_secs(3);
/// The bytes of a poll and its status, with room to spare.
const POLL_BYTES: usize = 32;
/// The bytes within which a status is due however many are under way: two frames.
const DUE_BYTES: usize = 600;
/// The bytes without a status after which a board is gone: a whole window.
const LIMIT_BYTES: usize = 8 << 10;
/// How many times at least a board is asked before it is given up.
const TRIES: u32 = 12;
/// How many times the pause between polls doubles.
const DOUBLINGS: u32 = 5;
/// About how many of the latest bytes count.
const MEMORY_BYTES: usize = 16 << 10;

/// The time that the latest bytes have taken.
#[derive(Default)]
pub struct Pace {
    time: Duration,
    bytes: usize,
}

impl Pace {
    /// Notes that `bytes` have reached the board in `time`.
    pub fn observe(&mut self, bytes: usize, time: Duration) {
        if self.bytes > MEMORY_BYTES {
            (self.time, self.bytes) = (self.time / 2, self.bytes / 2);
        }
        self.time += time;
        self.bytes += bytes;
    }

    fn time_for(&self, bytes: usize) -> Duration {
        // One late answer to a few bytes tells of latency more than of speed.
        self.time * bytes as u32 / self.bytes.max(POLL_BYTES) as u32
    }

    /// The silence after which to poll, with `bytes` under way and `polls` since any progress.
    pub fn pause(&self, bytes: usize, polls: u32, is_answered: bool) -> Duration {
        let due = LATENCY + 2 * self.time_for(POLL_BYTES + bytes.min(DUE_BYTES));
        let pause = due * (1 << polls.min(DOUBLINGS));
        if is_answered { pause } else { pause.min(due.max(self.limit() / TRIES)) }
    }

    /// The time without an answer after which the board is gone.
    pub fn limit(&self) -> Duration {
        LEAST_LIMIT + self.time_for(LIMIT_BYTES)
    }
}
