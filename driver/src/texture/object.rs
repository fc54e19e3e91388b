//! A texture object: its levels, its parameters and its palette (3.8.7, 3.8.8).

use alloc::vec::Vec;

use super::level::Level;
use super::palette::Palette;
use super::parameter::Parameters;
use super::residence::Residence;
use super::sampler::Description;
use super::shape::Shape;
use super::target::Target;

/// A texture object.
pub(super) struct Texture {
    pub target: Target,
    parameters: Parameters,
    /// Each face of level 0, then each of level 1, and so on.
    images: Vec<Option<Level>>,
    /// What the parameters and the levels' shapes come to, once a draw has asked.
    description: Option<Description>,
    pub palette: Palette,
    pub residence: Residence,
}

impl Texture {
    pub fn new(target: Target) -> Self {
        Self {
            target,
            parameters: Parameters::new(target),
            images: (0..target.levels() * target.faces()).map(|_| None).collect(),
            description: None,
            palette: Palette::default(),
            residence: Residence::default(),
        }
    }

    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    pub fn parameters_mut(&mut self) -> &mut Parameters {
        self.description = None;
        &mut self.parameters
    }

    pub fn level(&self, face: usize, number: usize) -> Option<&Level> {
        self.images.chunks(self.target.faces()).nth(number)?[face].as_ref()
    }

    /// A level whose texels are to change.
    pub fn level_mut(&mut self, face: usize, number: usize) -> Option<&mut Level> {
        self.images.chunks_mut(self.target.faces()).nth(number)?[face].as_mut()
    }

    pub fn shape(&self, face: usize, number: usize) -> Option<Shape> {
        self.level(face, number).map(|level| *level.shape())
    }

    /// Replaces a level.
    pub fn define(&mut self, face: usize, number: usize, level: Level) {
        self.description = None;
        self.images[number * self.target.faces() + face] = Some(level);
    }

    /// How it is sampled, unless it is incomplete.
    pub fn description(&mut self) -> Option<Description> {
        if self.description.is_none() {
            self.description = Description::of(self);
        }
        self.description
    }

    /// Every face of so many levels from the base level on, and their place on the device.
    pub fn sampled(&mut self, count: usize) -> (&mut [Option<Level>], &mut Residence) {
        let (faces, first) = (self.target.faces(), self.parameters.base_level as usize);
        (&mut self.images[first * faces..][..count * faces], &mut self.residence)
    }
}
