//! The state of multisampling (GL 1.3, 3.2.1 and 4.1.3; ARB_multisample and
//! NV_multisample_filter_hint). It changes fragments only on a surface that has samples.

use crate::state::{Variable, saturate};
use crate::{Context, Enum, Result, Surface, gl};
use core::array::from_fn;
use isa::multisample::{Multisampling, SampleCount};

pub(crate) struct Multisample {
    enabled: bool,
    alpha_to_coverage: bool,
    alpha_to_one: bool,
    has_coverage: bool,
    coverage: f32,
    inverts_coverage: bool,
    pub filter_hint: Enum,
}

impl Multisample {
    pub const INITIAL: Self = Self {
        enabled: true,
        alpha_to_coverage: false,
        alpha_to_one: false,
        has_coverage: false,
        coverage: 1.0,
        inverts_coverage: false,
        filter_hint: gl::DONT_CARE,
    };
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::MULTISAMPLE, gl::MULTISAMPLE_BIT, multisample.enabled),
    switch!(gl::SAMPLE_ALPHA_TO_COVERAGE, gl::MULTISAMPLE_BIT, multisample.alpha_to_coverage),
    switch!(gl::SAMPLE_ALPHA_TO_ONE, gl::MULTISAMPLE_BIT, multisample.alpha_to_one),
    switch!(gl::SAMPLE_COVERAGE, gl::MULTISAMPLE_BIT, multisample.has_coverage),
    value!(gl::SAMPLE_COVERAGE_VALUE, gl::MULTISAMPLE_BIT, multisample.coverage),
    value!(gl::SAMPLE_COVERAGE_INVERT, gl::MULTISAMPLE_BIT, multisample.inverts_coverage),
    value!(gl::MULTISAMPLE_FILTER_HINT_NV, gl::HINT_BIT, multisample.filter_hint),
    derived!(gl::SAMPLE_BUFFERS, |gl| gl.draw.as_ref().map_or(0, Surface::samples).min(1)),
    derived!(gl::SAMPLES, |gl| gl.draw.as_ref().map_or(0, Surface::samples)),
];

impl Context {
    /// The samples that primitives are rasterized at, if they are.
    pub(crate) fn sample_count(&self) -> Option<SampleCount> {
        self.draw.as_ref()?.samples.filter(|_| self.multisample.enabled)
    }

    /// What the device does with them.
    pub(crate) fn multisampling(&self) -> Multisampling {
        let Some(count) = self.sample_count() else { return Multisampling::default() };
        let state = &self.multisample;
        let covered = (state.coverage * count.get() as f32 + 0.5) as usize;
        let is_dropped =
            |sample: usize| state.has_coverage && (sample < covered) == state.inverts_coverage;
        Multisampling {
            at_samples: true,
            alpha_to_coverage: state.alpha_to_coverage,
            alpha_to_one: state.alpha_to_one,
            dropped: from_fn(|sample| sample < count.get() as usize && is_dropped(sample)),
        }
    }
}

commands!(
    /// Sets the share of its samples that a fragment keeps, or else the share that it loses.
    #[listed]
    pub fn sample_coverage(&mut self, value: f32, invert: bool) -> Result {
        (self.multisample.coverage, self.multisample.inverts_coverage) = (saturate(value), invert);
        Ok(())
    }
);
