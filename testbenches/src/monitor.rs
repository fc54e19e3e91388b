//! A DVI monitor at its TMDS pins. It finds the symbols in the bits, checks the clock, the DC
//! balance and every dot's syncs, and gives the frames. It shares nothing with the encoder.

use fpga::video::{Mode, Sweep};
use image::{Rgb, RgbImage};

const SYMBOL_BITS: u32 = 10;
/// The most by which a lane's ones and zeros may differ after any symbol of a line.
const GREATEST_DISPARITY: i32 = 8;
/// The most changes of level within a data symbol. Control symbols have seven or more.
const MOST_TRANSITIONS: u32 = 5;
/// The clock lane's bits beside two symbols, at one of its phases.
const TWO_PERIODS: u32 = 0b00000_11111_00000_11111;
/// The VESA timing for 640x480 at 60 Hz.
const INDUSTRY_STANDARD: Mode = Mode {
    across: Sweep { visible: 640, front_porch: 16, sync: 96, back_porch: 48 },
    down: Sweep { visible: 480, front_porch: 10, sync: 2, back_porch: 33 },
};

/// What a monitor would not accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// The clock lane has stopped being a square wave of one period a symbol.
    #[error("the TMDS clock is not steady")]
    Clock,
    /// No encoder gives these three symbols together.
    #[error("the TMDS lanes carry {0:03x?}, which is neither a pixel nor a blank")]
    Symbols([u16; 3]),
    /// This lane's ones and zeros have drifted apart.
    #[error("TMDS lane {0} has lost its DC balance")]
    Balance(usize),
    /// A sync or the blank is wrong at this dot of this line, counted from the start of the syncs.
    #[error("the video's timing is wrong at dot {0} of line {1}")]
    Timing(u32, u32),
}

/// What a pixel of a presented target becomes on the screen.
pub fn at_scan_out_depth([red, green, blue]: [u8; 3]) -> [u8; 3] {
    [red & 0xf8 | red >> 5, green & 0xfc | green >> 6, blue & 0xf8 | blue >> 5]
}

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Data(u8),
    /// The two control bits.
    Control(bool, bool),
    Invalid,
}

/// DVI 1.0, 3.3.3.
fn decode(bits: u16) -> Symbol {
    match bits {
        0x354 => Symbol::Control(false, false),
        0x0ab => Symbol::Control(true, false),
        0x154 => Symbol::Control(false, true),
        0x2ab => Symbol::Control(true, true),
        _ if ((bits ^ bits >> 1) & 0x1ff).count_ones() > MOST_TRANSITIONS => Symbol::Invalid,
        _ => {
            let byte = if bits & 0x200 == 0 { bits as u8 } else { !bits as u8 };
            let changes = byte ^ byte << 1;
            Symbol::Data(if bits & 0x100 == 0 { changes ^ 0xfe } else { changes })
        }
    }
}

/// A monitor for one mode. Its first frame is the one after the first vertical sync pulse.
pub struct Monitor {
    mode: Mode,
    /// The latest bits of blue, green, red and the clock, the oldest lowest.
    lanes: [u16; 4],
    /// The bits since the last symbol, and the clock's bits beside each, once it has found one.
    lock: Option<(u32, u16)>,
    disparities: [i32; 3],
    was_in_vsync: bool,
    /// The dot and the line, once a vertical sync pulse has ended.
    beam: Option<(u32, u32)>,
    picture: RgbImage,
}

impl Default for Monitor {
    fn default() -> Self {
        Self::new()
    }
}

impl Monitor {
    /// A monitor for 640x480.
    pub fn new() -> Self {
        Self::for_mode(INDUSTRY_STANDARD)
    }

    /// A monitor for another timing.
    pub fn for_mode(mode: Mode) -> Self {
        Self {
            mode,
            lanes: [0; 4],
            lock: None,
            disparities: [0; 3],
            was_in_vsync: false,
            beam: None,
            picture: RgbImage::new(mode.across.visible, mode.down.visible),
        }
    }

    /// Takes a bit of each lane: from the lowest, blue, green, red and the clock. Returns a frame
    /// with its last pixel.
    #[inline]
    pub fn bit(&mut self, lanes: u8) -> Result<Option<RgbImage>, Fault> {
        let shift = |older: u16, lane: u8| older >> 1 | ((lanes >> lane & 1) as u16) << 9;
        let [blue, green, red, clock] = self.lanes;
        self.lanes = [shift(blue, 0), shift(green, 1), shift(red, 2), shift(clock, 3)];
        match &mut self.lock {
            Some((bits, _)) if *bits < SYMBOL_BITS - 1 => {
                *bits += 1;
                Ok(None)
            }
            _ => self.symbols(),
        }
    }

    fn symbols(&mut self) -> Result<Option<RgbImage>, Fault> {
        let [blue, green, red, clock] = self.lanes;
        let symbols = (decode(blue), decode(green), decode(red));
        let blank = Symbol::Control(false, false);
        let syncs = match symbols {
            (Symbol::Control(hsync, vsync), green, red) if green == blank && red == blank => {
                Some((hsync, vsync))
            }
            _ => None,
        };
        let is_square = || (0..SYMBOL_BITS).any(|by| (TWO_PERIODS >> by) as u16 & 0x3ff == clock);
        match self.lock {
            Some((_, before)) if clock != before => return Err(Fault::Clock),
            None if syncs.is_none() || !is_square() => return Ok(None),
            _ => {}
        }
        self.lock = Some((0, clock));
        match (syncs, symbols) {
            (Some(syncs), _) => {
                self.disparities = [0; 3];
                self.dot(syncs, None)
            }
            (None, (Symbol::Data(blue), Symbol::Data(green), Symbol::Data(red))) => {
                for (lane, disparity) in self.disparities.iter_mut().enumerate() {
                    *disparity += 2 * self.lanes[lane].count_ones() as i32 - SYMBOL_BITS as i32;
                    if disparity.abs() > GREATEST_DISPARITY {
                        return Err(Fault::Balance(lane));
                    }
                }
                self.dot((true, true), Some(Rgb([red, green, blue])))
            }
            _ => Err(Fault::Symbols([blue, green, red])),
        }
    }

    fn dot(
        &mut self,
        (hsync, vsync): (bool, bool),
        pixel: Option<Rgb<u8>>,
    ) -> Result<Option<RgbImage>, Fault> {
        let Mode { across, down } = self.mode;
        if std::mem::replace(&mut self.was_in_vsync, !vsync) && vsync {
            self.beam.get_or_insert((0, down.sync));
        }
        let Some((dot, line)) = self.beam else { return Ok(None) };
        let (x, y) = (within_picture(across, dot), within_picture(down, line));
        let expected = (dot >= across.sync, line >= down.sync, x.is_some() && y.is_some());
        if (hsync, vsync, pixel.is_some()) != expected {
            return Err(Fault::Timing(dot, line));
        }
        let ends_line = dot + 1 == across.total();
        self.beam = Some(if ends_line { (0, (line + 1) % down.total()) } else { (dot + 1, line) });
        let (Some(x), Some(y), Some(pixel)) = (x, y, pixel) else { return Ok(None) };
        self.picture.put_pixel(x, y, pixel);
        Ok(((x + 1, y + 1) == self.picture.dimensions()).then(|| self.picture.clone()))
    }
}

fn within_picture(sweep: Sweep, position: u32) -> Option<u32> {
    position.checked_sub(sweep.sync + sweep.back_porch).filter(|&index| index < sweep.visible)
}
