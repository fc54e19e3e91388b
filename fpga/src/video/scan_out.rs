//! Sweeps the screen, a dot a clock, and fetches the frame buffer ahead of the beam.
//!
//! The buffers swap in the vertical front porch: `shown` follows `wanted` there. Fetching starts
//! after the sync pulse, by when the last writes of `present` have long reached the chip. Until the
//! first swap the screen shows the test card.
//!
//! A pixel that comes late sets `underrun` for good. The rest of that frame is shifted, and the
//! next is whole again.

use rtl_gen::builder::*;

use super::test_card::test_card;
use super::{Dot, Mode, STRIP_PIXELS, Sweep, from_rgb565};
use crate::sdram::Scan;

/// The pixels that the queue of `pixels` must hold. At 25 MHz a strip is asked for 15 us before it
/// is needed, and the controller takes at most 2 us to start on it.
pub const PIXEL_ROOM: usize = 4 * STRIP_PIXELS as usize;

/// Where the beam is along one axis.
#[derive(Clone, Copy, Bundle)]
pub(super) struct Beam {
    position: Value,
    in_sync: Value,
    pub is_visible: Value,
    in_front_porch: Value,
    /// Whether this is the sweep's last step.
    pub ends: Value,
}

impl Beam {
    #[named]
    fn new(sweep: Sweep, moves: Value) -> Self {
        let position = reg(up_to(sweep.total() as usize - 1));
        let ends = position.eq(sweep.total() - 1);
        when(moves, || position.set(ends.select(0, position.wrapping_add(1))));
        let during = |start: u32, length: u32| {
            let flag = reg(BIT).reset_to(start == 0);
            let [enters, leaves] = [start + sweep.total() - 1, start + length - 1]
                .map(|before| position.eq(before % sweep.total()));
            when(moves, || flag.set(enters | flag & !leaves));
            flag
        };
        let start = sweep.sync + sweep.back_porch;
        let in_sync = during(0, sweep.sync);
        let is_visible = during(start, sweep.visible);
        let in_front_porch = during(start + sweep.visible, sweep.front_porch);
        Self { position, in_sync, is_visible, in_front_porch, ends }
    }

    /// Whether it is at this column or row of the picture.
    pub fn is_at(self, sweep: Sweep, index: u32) -> Value {
        self.position.eq(sweep.sync + sweep.back_porch + index)
    }
}

/// The unit for two frame buffers from the byte `frames` on. It starts with a vertical sync pulse.
#[named]
pub fn unit(mode: &Mode, frames: u32) -> Result<Unit> {
    Unit::build("scan_out", || {
        let across = Beam::new(mode.across, lit(true));
        let down = Beam::new(mode.down, across.ends);
        let is_visible = across.is_visible & down.is_visible;
        let is_resting = down.in_front_porch | down.in_sync;

        let (wanted, shown, has_picture) = (input::<bool>("wanted"), reg(BIT), reg(BIT));
        when(down.in_front_porch, || shown.set(wanted));
        when(shown, || has_picture.set(true));
        output::<bool>("shown", shown);

        // While it rests, it throws away whatever an underrun has left over.
        let pixels = stream_in::<u16>("pixels");
        pixels.ready.set(is_visible | is_resting);
        let strip = reg(up_to(mode.strips() as usize));
        let ahead = reg(up_to(PIXEL_ROOM - 1));
        let has_room = ahead.lt(PIXEL_ROOM as u32 - STRIP_PIXELS);
        let is_asking = reg(BIT);
        let address = mode.strip_start(frames, shown, strip);
        let scans = Stream::new(is_asking, Wires::<Scan> { address });
        let may_ask = !is_resting & has_room & strip.ne(mode.strips());
        is_asking.set(is_asking.select(!scans.ready, may_ask));
        when(scans.fires(), || strip.increment()).or_when(is_resting & !is_asking, || strip.set(0));
        let coming = scans.fires().select(lit(STRIP_PIXELS), 0);
        ahead.set((ahead + coming - pixels.fires()).wrap(ahead.format()));
        stream_out::<Scan>("scans", scans);

        let underrun = reg(BIT);
        when(is_visible & !pixels.valid, || underrun.set(true));
        output::<bool>("underrun", underrun);

        let colour = has_picture.select(from_rgb565(pixels.payload), test_card(mode, across, down));
        let next =
            Wires::<Dot> { colour, is_visible, hsync: !across.in_sync, vsync: !down.in_sync };
        let dot = reg(zero::<Dot>());
        dot.set(next);
        output::<Dot>("dot", dot);
    })
}
