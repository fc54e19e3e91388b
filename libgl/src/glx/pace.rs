//! Swap intervals (SGI_swap_control, MESA_swap_control and EXT_swap_control).
//!
//! Frames reach X as images, with no word of the monitor's retrace. So an interval is kept by the
//! clock, in frames of a monitor that shows 60 a second.

use std::ffi::{c_int, c_uint};
use std::time::{Duration, Instant};

use x11_dl::glx::{GLX_BAD_CONTEXT, GLX_BAD_VALUE};
use x11_dl::xlib::{Success, XID};

use super::{Error, Request, enter, with_state};
use crate::x11::Display;

const FRAMES_A_SECOND: u32 = 60;
/// Longer intervals are held to this.
pub const MAX_INTERVAL: c_uint = 10 * FRAMES_A_SECOND;

/// A drawable's interval, and its last swap. At first swaps do not wait.
#[derive(Default)]
pub struct Pace {
    interval: c_uint,
    last_swap: Option<Instant>,
}

impl Pace {
    pub fn interval(&self) -> c_uint {
        self.interval
    }

    fn set_interval(&mut self, interval: c_uint) {
        self.interval = interval.min(MAX_INTERVAL);
    }

    /// How long a swap has yet to wait. One that need not is taken to happen `now`.
    pub fn hold(&mut self, now: Instant) -> Option<Duration> {
        let length = Duration::from_secs(self.interval.into()) / FRAMES_A_SECOND;
        let rest = self.last_swap.map(|last| (last + length).saturating_duration_since(now));
        let rest = rest.filter(|rest| !rest.is_zero());
        if rest.is_none() {
            self.last_swap = Some(now);
        }
        rest
    }
}

/// Runs `body` on the pace of the drawable that this thread draws to, if there is one.
fn with_current<T>(body: impl FnOnce(&mut Pace) -> T) -> Option<T> {
    let drawable = with_state(|state| state.current_drawable())??;
    Some(body(&mut drawable.details().pace))
}

/// Sets its interval, if that is at least `least`, and gives GLX's status.
fn set_current(interval: c_int, least: c_int) -> c_int {
    if interval < least {
        return GLX_BAD_VALUE;
    }
    let set = with_current(|pace| pace.set_interval(interval as c_uint));
    set.map_or(GLX_BAD_CONTEXT, |()| Success.into())
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXSwapIntervalSGI(interval: c_int) -> c_int {
    set_current(interval, 1)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXSwapIntervalMESA(interval: c_uint) -> c_int {
    set_current(interval as c_int, 0)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetSwapIntervalMESA() -> c_int {
    with_current(|pace| pace.interval as c_int).unwrap_or(0)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXSwapIntervalEXT(display: Option<Display>, id: XID, interval: c_int) {
    enter(display, Request::VendorPrivate, |state, display| {
        let interval = c_uint::try_from(interval).or(Err(Error::Value(interval)))?;
        let window = state.drawable(display, id, None).ok().filter(|it| it.window().is_some());
        window.ok_or(Error::Window(id))?.details().pace.set_interval(interval);
        Ok(())
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swap_waits_out_the_interval_since_the_last_one() {
        let (mut pace, start) = (Pace::default(), Instant::now());
        let at = |milliseconds| start + Duration::from_millis(milliseconds);
        assert_eq!([pace.hold(at(0)), pace.hold(at(0))], [None; 2]);
        pace.set_interval(3);
        assert_eq!(pace.hold(at(20)), Some(Duration::from_millis(30)));
        assert_eq!([pace.hold(at(50)), pace.hold(at(500))], [None; 2]);
        // A late frame earns the next one nothing.
        assert_eq!(pace.hold(at(501)), Some(Duration::from_millis(49)));
    }
}
