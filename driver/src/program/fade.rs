//! Compiles the fading of multisampled points (EXT_point_parameters, and GL 1.4, 3.3 and 3.13).

use super::builder::{Place, XYZ, only};
use super::compile::{Compiler, SIZE_LANE};
use super::key::Key;
use super::uniform::Uniform;
use isa::vertex::Operation::{Max, Min, Mov, Mul};
use isa::vertex::Output;

const ALPHA: usize = 3;

impl Key {
    /// The same, for points if it `fades`.
    pub(crate) fn fading(self, fades: bool) -> Self {
        Self { fades, point_sizes: self.point_sizes || fades, ..self }
    }
}

impl Compiler<'_> {
    /// Keeps the finished program's size at the threshold, and lets alpha shrink in its place.
    pub(super) fn fade(&mut self) {
        let code = &mut self.code;
        let mut divert = |output: Output, lane: usize| {
            let (value, mut is_written) = (code.temporary(), false);
            for step in code.steps.iter_mut().filter(|it| it.place == Place::from(output)) {
                if output != Output::Fog || step.mask[lane] {
                    (step.place, is_written) = (value.into(), true);
                }
            }
            is_written.then_some(value)
        };
        let Some(size) = divert(Output::Fog, SIZE_LANE).map(|it| it.lane(SIZE_LANE)) else {
            return;
        };
        let faces = [Output::COLOURS[0], Output::COLOURS[2]].map(|it| (it, divert(it, ALPHA)));

        let (threshold, one) = (code.uniform(Uniform::FadeThreshold), code.literal(1.0));
        code.write(Output::Fog, only(SIZE_LANE), Max, &[size, threshold.lane(0)]);
        let ratio = code.compute(Mul, &[size, threshold.lane(1)]);
        let ratio = code.compute(Min, &[ratio, one]);
        let share = code.compute(Mul, &[ratio, ratio]);
        for (output, colour) in faces.into_iter().filter_map(|(output, it)| Some((output, it?))) {
            code.write(output, XYZ, Mov, &[colour]);
            let alpha = code.compute(Min, &[colour, one]);
            code.write(output, only(ALPHA), Mul, &[alpha, share]);
        }
    }
}
