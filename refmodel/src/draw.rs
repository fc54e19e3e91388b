//! Runs a draw, a batch of primitives at a time. A vertex that a batch shares is transformed once.

use crate::Stages;
use crate::assemble::{self, Assembled};
use crate::geometry::{Bound, Geometry, SetUp, Sink, Transformed};
use crate::memory::{Memory, Outside};
use crate::setup::Ready;
use crate::simd::Transformer;
use crate::vertex_engine;
use crate::vertex_fetch::{fetch, vertex_number};
use alloc::vec::Vec;
use core::ops::Range;
use isa::state::GeometryExtension;
use isa::stream::Job;

/// How many primitives make a batch. It changes no result.
const BATCH: usize = 256;
/// How many vertex numbers are remembered, by their low bits.
const TAGS: usize = 512;

/// A draw in progress.
pub struct Drawing<'a, P> {
    job: &'a Job,
    bound: &'a Bound,
    simd: Option<Transformer>,
    geometry: Geometry<'a>,
    remaining: P,
    /// The batch at hand.
    batch: Vec<Assembled>,
    /// How many triangles have been assembled.
    pub triangles: u64,
}

/// Starts a draw, as a device without extensions does.
pub fn start<'a>(
    job: &'a Job,
    bound: &'a Bound,
    stages: Stages,
) -> Drawing<'a, impl Iterator<Item = Assembled>> {
    let all = 0..assemble::primitives(job.draw.mode, job.draw.count);
    start_at(job, bound, GeometryExtension::default(), stages, all)
}

/// Starts some of its primitives.
pub(crate) fn start_at<'a>(
    job: &'a Job,
    bound: &'a Bound,
    extension: GeometryExtension,
    stages: Stages,
    wanted: Range<u32>,
) -> Drawing<'a, impl Iterator<Item = Assembled>> {
    let geometry = Geometry::new(&bound.state, job.fragment).extended(extension);
    Drawing {
        job,
        bound,
        simd: (stages == Stages::Simd).then(|| Transformer::new(bound).ok()).flatten(),
        geometry,
        remaining: wanted.map(|index| assemble::primitive(job.draw.mode, job.draw.count, index)),
        batch: Vec::new(),
        triangles: 0,
    }
}

impl<P: Iterator<Item = Assembled>> Drawing<'_, P> {
    /// Draws the next batch, and says whether there was one.
    pub fn advance(
        &mut self,
        memory: &Memory,
        emit: &mut impl FnMut(Ready),
    ) -> Result<bool, Outside> {
        self.clip(memory, &mut SetUp(emit))
    }

    /// The same, as far as projection. A batch that fails has no effect, and is tried again.
    pub(crate) fn clip(&mut self, memory: &Memory, sink: &mut impl Sink) -> Result<bool, Outside> {
        if self.batch.is_empty() {
            self.batch.extend(self.remaining.by_ref().take(BATCH));
        }
        let mut batch = self.batch.clone();
        if batch.is_empty() {
            return Ok(false);
        }
        // From here on a primitive names its vertices by their place in `numbers`.
        let mut numbers = Vec::with_capacity(3 * batch.len());
        let mut tags = [u16::MAX; TAGS];
        for position in batch.iter_mut().flat_map(Assembled::positions_mut) {
            let number = vertex_number(memory, &self.job.draw, *position)?;
            let tag = &mut tags[number as usize % TAGS];
            if numbers.get(usize::from(*tag)) != Some(&number) {
                *tag = numbers.len() as u16;
                numbers.push(number);
            }
            *position = (*tag).into();
        }
        let vertices = self.transform(memory, &numbers)?;
        self.batch.clear();
        for primitive in batch {
            self.triangles += u64::from(matches!(primitive, Assembled::Triangle { .. }));
            sink.begin();
            self.geometry.clip(primitive, |place| &vertices[place as usize], sink);
        }
        Ok(true)
    }

    fn transform(&mut self, memory: &Memory, numbers: &[u32]) -> Result<Vec<Transformed>, Outside> {
        let mut transformed = Vec::with_capacity(numbers.len());
        let mut admit = |vertex| transformed.push(self.geometry.admit(vertex));
        if self.simd.as_mut().is_none_or(|simd| simd.run(memory, numbers, &mut admit).is_err()) {
            let Bound { program, constants, arrays, .. } = self.bound;
            for &number in numbers {
                admit(vertex_engine::run(program, constants, &fetch(memory, arrays, number)?));
            }
        }
        Ok(transformed)
    }
}

/// Every primitive that a draw sets up, in order.
pub fn primitives(memory: &Memory, job: &Job) -> Result<Vec<Ready>, Outside> {
    let bound = Bound::load(memory, job)?;
    let mut drawing = start(job, &bound, Stages::Scalar);
    let mut ready = Vec::new();
    while drawing.advance(memory, &mut |primitive| ready.push(primitive))? {}
    Ok(ready)
}
