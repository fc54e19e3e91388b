//! Follows one pixel through a submission, and tells what each clear and fragment did to it.
//!
//! It runs the scalar stages on that pixel alone, beside a [`Model`](crate::Model) that renders as
//! usual.

use crate::command::{Step, Work};
use crate::cull::{self, Figure, Provoking};
use crate::fragment::{Pixel, Verdict, tested_with};
use crate::geometry::{Bound, Sink};
use crate::interpolate::Interpolator;
use crate::memory::{Memory, Outside};
use crate::multisample::SampleRasterizer;
use crate::rasterize::{QUAD_PIXELS, Rasterizer, overlap};
use crate::setup::{Ready, Setup};
use crate::shade::Shader;
use crate::tile::Tile;
use crate::{Stages, assemble, draw, projected};
use alloc::vec::Vec;
use isa::Config;
use isa::command::Clear;
use isa::format::MAX_SIDE;
use isa::memory::DepthStencil;
use isa::multisample::SampleCount;
use isa::state::{ClearState, ExtendedGeometryState, GeometryState, Operations, Rectangle, Target};
use isa::stream::{Job, Primitive, ProjectedJob, Shaded};

/// What a clear or a fragment did to the pixel, or to one of its samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Touch {
    /// Which sample, on a multisampled target.
    pub sample: Option<u32>,
    /// What was there.
    pub before: Pixel,
    /// What it left.
    pub after: Pixel,
    /// The fragment, unless it was a clear.
    pub fragment: Option<Fragment>,
}

/// A fragment at the pixel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fragment {
    /// Which of its draw's points, lines or triangles made it, as they are assembled. In a
    /// projected draw, which item.
    pub number: u32,
    /// What clipping and setup made of that.
    pub primitive: Primitive,
    /// Its colour, from the combiners.
    pub colour: [u8; 4],
    /// Its depth and its stencil reference.
    pub tested_with: DepthStencil,
    /// Its tests and its blending.
    pub operations: Operations,
    /// What they made of it.
    pub verdict: Verdict,
}

/// One pixel of whichever target is bound.
pub struct History {
    config: Config,
    from_top: [u32; 2],
    /// The pixel, with its row counted from the bottom.
    area: Rectangle,
    count: Option<SampleCount>,
    /// The pixel, or each of its samples. Empty if the target has no such pixel.
    values: Vec<Pixel>,
}

impl History {
    /// For one submission, and the pixel at this column and row from the top left.
    pub fn new(config: Config, from_top: [u32; 2]) -> Self {
        Self { config, from_top, area: Rectangle::default(), count: None, values: Vec::new() }
    }

    /// Takes the submission's next step, as [`Model::submit_watched`](crate::Model::submit_watched)
    /// shows it.
    pub fn follow(&mut self, memory: &Memory, step: &Step) -> Result<Vec<Touch>, Outside> {
        let mut touches = Vec::new();
        match step {
            Step::Work(Work::Target(target)) => {
                let [width, height] = [target.width, target.height].map(|it| it.min(MAX_SIDE));
                self.bind(memory, &Target { width, height, ..*target }, None);
            }
            Step::Sampled(target) => self.bind(memory, &target.rows(), Some(target.count)),
            Step::Work(Work::Scratch(_)) => {}
            _ if self.values.is_empty() => {}
            Step::Work(Work::Clear(clear)) => self.clear(memory, clear, &mut touches)?,
            Step::Work(Work::Draw(job)) => {
                let near = self.assembled(memory, job)?;
                self.draw(memory, job.fragment, near, &mut touches)?;
            }
            Step::Projected(job) => {
                let near = self.projected(memory, job)?;
                self.draw(memory, job.fragment, near, &mut touches)?;
            }
        }
        Ok(touches)
    }

    /// `rows` has a row for each sample of a pixel.
    fn bind(&mut self, memory: &Memory, rows: &Target, count: Option<SampleCount>) {
        let ([x, from_top], samples) = (self.from_top, count.map_or(1, SampleCount::get));
        let height = rows.height / samples;
        (self.count, self.values) = (count, Vec::new());
        if x < rows.width && from_top < height {
            let y = height - 1 - from_top;
            self.area = Rectangle { start: [x, y], end: [x + 1, y + 1] };
            let column = Rectangle { start: [x, y * samples], end: [x + 1, (y + 1) * samples] };
            // A target outside memory is a fault only where it is drawn to.
            if let Ok(mut tile) = Tile::load(memory, rows, column) {
                self.values.extend((0..samples).map(|at| *tile.pixel([x, y * samples + at])));
            }
        }
    }

    fn clear(
        &mut self,
        memory: &Memory,
        clear: &Clear,
        touches: &mut Vec<Touch>,
    ) -> Result<(), Outside> {
        let state = memory.load::<ClearState>(clear.state)?;
        if overlap(&clear.area, &self.area) == self.area {
            touches.extend((0..self.values.len() as u32).map(|sample| {
                self.touch(sample, |pixel| {
                    pixel.clear(&state);
                    None
                })
            }));
        }
        Ok(())
    }

    fn assembled(&self, memory: &Memory, job: &Job) -> Result<Near, Outside> {
        let bound = Bound::load(memory, job)?;
        let state = memory.load::<ExtendedGeometryState>(job.geometry)?;
        let (extension, mut near) = (state.extension.on(&self.config), Near::to(self.area));
        let all = 0..assemble::primitives(job.draw.mode, job.draw.count);
        let mut drawing = draw::start_at(job, &bound, extension, Stages::Scalar, all);
        while drawing.clip(memory, &mut near)? {}
        Ok(near)
    }

    fn projected(&self, memory: &Memory, job: &ProjectedJob) -> Result<Near, Outside> {
        let state = memory.load::<GeometryState>(job.geometry)?;
        let (mut drawing, mut near) = (projected::Drawing::new(job, &state), Near::to(self.area));
        near.begin();
        while drawing.advance(memory, &mut |ready| near.keep(ready))? {
            near.begin();
        }
        Ok(near)
    }

    fn draw(
        &mut self,
        memory: &Memory,
        state: u32,
        near: Near,
        touches: &mut Vec<Touch>,
    ) -> Result<(), Outside> {
        for (number, ready) in near.kept {
            let shader = Shader::load(memory, &self.config, state)?;
            let (primitive, operations) = (ready.primitive, shader.operations);
            for (sample, shaded, depth) in self.shade(memory, &shader, &ready)? {
                touches.push(self.touch(sample, |pixel| {
                    Some(Fragment {
                        number,
                        primitive,
                        colour: shaded.colour,
                        tested_with: tested_with(&operations, &shaded, depth),
                        operations,
                        verdict: pixel.judge(&operations, &shaded, depth),
                    })
                }));
            }
        }
        Ok(())
    }

    /// Each sample that a primitive covers, with its fragment and the rasterizer's depth.
    fn shade(
        &self,
        memory: &Memory,
        shader: &Shader,
        ready: &Ready,
    ) -> Result<Vec<(u32, Shaded, u32)>, Outside> {
        let (primitive, mut covered) = (&ready.primitive, Vec::new());
        let shade = |quad| shader.shade(memory, &Interpolator::new(ready), primitive.shape, &quad);
        if let Some(count) = self.count {
            let rasterizer = SampleRasterizer::new(primitive, count, shader.multisampling);
            for quad in rasterizer.quads(&self.area) {
                let samples = rasterizer.samples(&quad, shade(quad.quad)?);
                covered.extend(samples.map(|it| (it.place[1] % count.get(), it.shaded, it.depth)));
            }
        } else {
            let rasterizer = Rasterizer::new(primitive);
            for quad in rasterizer.quads(&self.area) {
                let shaded = QUAD_PIXELS.iter().zip(shade(quad)?);
                let here = shaded.filter(|(step, _)| **step == self.area.start.map(|at| at % 2));
                covered.extend(here.map(|(_, it)| (0, it, rasterizer.depth(self.area.start))));
            }
        }
        Ok(covered)
    }

    fn touch(&mut self, sample: u32, act: impl FnOnce(&mut Pixel) -> Option<Fragment>) -> Touch {
        let pixel = &mut self.values[sample as usize];
        let (before, fragment) = (*pixel, act(pixel));
        Touch { sample: self.count.map(|_| sample), before, after: *pixel, fragment }
    }
}

/// Keeps a draw's primitives whose bounds hold the pixel, each with its number.
struct Near {
    area: Rectangle,
    begun: u32,
    kept: Vec<(u32, Ready)>,
}

impl Near {
    fn to(area: Rectangle) -> Self {
        Self { area, begun: 0, kept: Vec::new() }
    }

    fn keep(&mut self, ready: Ready) {
        if overlap(&ready.primitive.bounds, &self.area) == self.area {
            self.kept.push((self.begun - 1, ready));
        }
    }
}

impl Sink for Near {
    fn begin(&mut self) {
        self.begun += 1;
    }

    fn accept(
        &mut self,
        setup: &mut Setup,
        figure: Figure,
        sizes: [u32; 3],
        provoking: &Provoking,
    ) {
        cull::figure(setup, figure, sizes, provoking, &mut |ready| self.keep(ready));
    }
}
