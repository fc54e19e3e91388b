//! The clocks that the PLL's dividers give, as a list of the moments that must be simulated.

use fpga::board::Board;

use super::Picoseconds;

/// The frequencies at which an ECP5's PLL can run.
const VCO_MHZ: std::ops::RangeInclusive<u64> = 400..=800;

/// A moment at which a clock rises or a TMDS bit starts. Clocks that have fallen since the last one
/// fall here, which is as good: nothing else happens at a falling edge.
#[derive(Clone, Copy)]
pub struct Moment {
    /// The time since the one before.
    pub after: Picoseconds,
    /// The level of each of the PLL's outputs.
    pub clocks: u8,
    pub oscillator: bool,
    pub core_rises: bool,
    pub starts_bit: bool,
}

/// One period of the pattern. `dividers` has a byte for each output, the reference and the feedback.
///
/// # Panics
/// If the dividers do not give the clocks that `board` describes.
pub fn moments(board: &Board, dividers: u64) -> Vec<Moment> {
    let [outputs @ .., reference, feedback, _, _] = dividers.to_le_bytes().map(u64::from);
    // Time is counted in half periods of the VCO, so a divider is its clock's half period.
    let oscillator = outputs[0] * feedback / reference;
    let vco_mhz = u64::from(board.oscillator_mhz) * oscillator;
    assert!(VCO_MHZ.contains(&vco_mhz), "the PLL would run at {vco_mhz} MHz");
    let [core, _, _, shift] = board.clocks().map(|clock| {
        let gives_it = |&divider: &u64| vco_mhz * 1_000_000 / divider == u64::from(clock.hz());
        outputs.into_iter().find(gives_it).unwrap_or_else(|| panic!("the PLL has no {clock:?}"))
    });

    let halves = [&outputs[..], &[oscillator]].concat();
    let rises = |time: u64, half: u64| time.is_multiple_of(2 * half);
    let is_high = |time: u64, half: u64| time % (2 * half) < half;
    let (mut moments, mut previous) = (Vec::new(), 0);
    for time in 1.. {
        let starts_bit = u64::is_multiple_of(time, shift);
        if starts_bit || halves.iter().any(|&half| rises(time, half)) {
            moments.push(Moment {
                after: (time - std::mem::replace(&mut previous, time)) * 500_000 / vco_mhz,
                clocks: outputs
                    .iter()
                    .rfold(0, |bits, &it| bits << 1 | u8::from(is_high(time, it))),
                oscillator: is_high(time, oscillator),
                core_rises: rises(time, core),
                starts_bit,
            });
        }
        if halves.iter().all(|&half| rises(time, half)) {
            break;
        }
    }
    moments
}
