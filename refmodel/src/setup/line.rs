//! Lines (GL 1.2.1, 3.4).
//!
//! A line is a parallelogram. Corner 0 is its start, moved half the width to the right; corner 1
//! is its end, moved likewise; corner 2 is its start, moved to the left. Attributes then vary
//! along it and not across it.

use super::{HALF_PIXEL, PIXEL, Ready, Setup, around, moved, width};
use crate::project::{Attributes, Place};
use crate::scaled::{floor, from_fixed, inverse_root, mad, mul, nearest, reciprocal};
use core::array::from_fn;
use isa::field::Number;
use isa::format::{DashPhase, Scaled, Window};
use isa::stream::{Dashes, Primitive, Shape};

impl Setup<'_> {
    /// A line, unless it can touch no pixel. The stipple moves on even then.
    pub fn line(
        &mut self,
        ends: [Place; 2],
        offset: i32,
        [start, end]: [Attributes; 2],
    ) -> Option<Ready> {
        Some(Ready { primitive: self.bare_line(ends, offset)?, attributes: [start, end, start] })
    }

    /// The same without attributes.
    pub(crate) fn bare_line(&mut self, [start, end]: [Place; 2], offset: i32) -> Option<Primitive> {
        let along: [i32; 2] = from_fn(|axis| end.position[axis] - start.position[axis]);
        if along == [0, 0] {
            return None;
        }
        let major = usize::from(along[1].abs() > along[0].abs());
        let forward = along[major] > 0;
        let smooth = self.state.smooth_lines;
        let width = width(self.state.line_width, smooth);

        let (left, step) = if smooth {
            smooth_measures(along, major, width, self.state.stipple.step)
        } else {
            let reach = if forward == (major == 0) { width / 2 } else { -width / 2 };
            (from_fn(|axis| if axis == major { 0 } else { reach }), self.state.stipple.step)
        };
        let right = left.map(|reach| -reach);
        let outline =
            [(start, right), (end, right), (start, left)].map(|(place, step)| moved(place, step));

        // A wide line's ends are those of the thin line along its lowest row or column (3.4.2).
        let lowering = if smooth { 0 } else { (width - PIXEL) / 2 };
        let [first, stop] = [start, end].map(|place| {
            let position = place.position;
            next_exit(position[major], position[1 - major] - lowering, major, forward)
        });

        // The end pixels' centres can lie beyond the ends, and so beyond the outline.
        let reach = width / 2 + PIXEL;
        let extremes = [(start, -reach), (start, reach), (end, -reach), (end, reach)];
        let mut span = around(&extremes.map(|(end, by)| end.position.map(|at| at + by)), true);
        if !smooth {
            (span[0][major], span[1][major]) =
                if forward { (first, stop) } else { (stop + 1, first + 1) };
        }

        let dashes = self.dashes([first, stop], major, forward, step);
        let shape = if smooth { Shape::Parallelogram } else { Shape::Band };
        let primitive = self.primitive(shape, span, outline, offset)?;
        Some(Primitive { smooth, dashes, ..primitive })
    }

    /// The stipple of the pixels from `first` up to `stop`, past which the phase then moves.
    fn dashes(
        &mut self,
        [first, stop]: [i32; 2],
        major: usize,
        forward: bool,
        step: u32,
    ) -> Dashes {
        let gaps = self.state.stipple.gaps;
        if gaps == 0 {
            return Dashes::default();
        }
        let step = if forward { step } else { step.wrapping_neg() };
        let phase = self.dash_phase.wrapping_sub(step.wrapping_mul(first as u32));
        self.dash_phase = phase.wrapping_add(step.wrapping_mul(stop as u32));
        Dashes { phase, step, along_y: major == 1, gaps }
    }
}

/// The step from a smooth line to its left side, and its stipple's step for a pixel of the major
/// axis, which is longer than a pixel of the line.
fn smooth_measures(along: [i32; 2], major: usize, width: i32, step: u32) -> ([i32; 2], u32) {
    let pixels = |digits: i32| from_fixed(digits.into(), Window::FRACTION as i32);
    let [x, y] = along.map(pixels);
    let inverse_length = inverse_root(mad(x, x, mul(y, y)));
    let unit: [Scaled; 2] = [x, y].map(|run| mul(run, inverse_length));
    let [across_y, across_x] =
        unit.map(|part| nearest::<Window>(mul(part, pixels(width / 2))) as i32);
    let stretch = reciprocal(crate::scaled::abs(unit[major]));
    let step = mul(from_fixed(step.into(), DashPhase::FRACTION as i32), stretch);
    ([-across_x, across_y], floor::<DashPhase>(step) as u32)
}

/// The first column (or row) whose diamond a line has yet to leave when it is at this point.
///
/// The diamond-exit rule moves the point by (-e, -e^2) to settle ties, so a point on a border
/// counts as being on its lower side, and x decides before y.
fn next_exit(along: i32, across: i32, major: usize, forward: bool) -> i32 {
    let from_centre = |at: i32| (at - 1).rem_euclid(PIXEL) + 1 - HALF_PIXEL;
    let (ahead, aside) = (from_centre(along), from_centre(across));
    let distance = ahead.abs() + aside.abs();
    let x = if major == 0 { ahead } else { aside };
    let in_diamond = distance < HALF_PIXEL || distance == HALF_PIXEL && x > 0;
    let has_left = !in_diamond && (ahead > 0) == forward;
    (along - 1).div_euclid(PIXEL) + i32::from(has_left) * if forward { 1 } else { -1 }
}
