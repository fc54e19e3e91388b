//! The stages from vertex fetch to binning, for batches of vertices.
//!
//! A program runs in two parts. Its positions are found for every vertex; its colours and
//! coordinates only for the vertices of primitives that culling has left.

mod assemble;
mod clip;
mod cull;
mod pack;
mod program;
mod project;
mod scaled;
mod transformer;
mod vertex_engine;
mod vertex_fetch;

pub use transformer::Transformer;

use super::bin::Bins;
use super::lanes::{LANES, Lanes};
use super::{Irregular, record};
use crate::geometry::Geometry;
use crate::memory::Memory;
use crate::pass::Piece;
use alloc::{collections::BTreeMap, vec::Vec};
use assemble::Batch;
use cull::{Finished, Survivors};
use isa::Config;
use isa::command::Span;
use isa::field::Field;
use isa::format::Vector;
use isa::memory::Stored;
use isa::state::{ExtendedGeometryState, GeometryExtension, GeometryState, PolygonMode};
use isa::vertex::{
    Array, CLIP_PLANES, INPUTS, Instruction, MAX_CONSTANTS, MAX_INSTRUCTIONS, Output,
};
use pack::Layout;
use program::{Code, Graph, Wanted};
use project::Places;
use vertex_engine::{Engine, Sources};
use vertex_fetch::Inputs;

/// How many compiled programs a thread keeps before it starts afresh.
const MAX_PROGRAMS: usize = 256;

/// The two parts of a program, and the bytes that they were compiled from.
struct Compiled {
    source: Vec<u8>,
    parts: [Code; 2],
}

/// What one thread needs to turn draws into binned primitives.
#[derive(Default)]
pub struct Drawer {
    /// By address, by the lanes that arrays feed, and by what each part must find.
    programs: BTreeMap<(u32, [u8; INPUTS], [Wanted; 2]), Compiled>,
    /// The latest geometry state's bytes, and what follows from them.
    source: Vec<u8>,
    state: GeometryState,
    extension: GeometryExtension,
    wanted: [Wanted; 2],
    layout: Layout,
    bench: Bench,
}

/// The batch at hand.
#[derive(Default)]
struct Bench {
    batch: Batch,
    engines: [Engine; 2],
    places: Places,
    survivors: Survivors,
}

/// What the batches of some draws share.
struct Bound<'a> {
    sources: Sources<'a>,
    parts: &'a [Code; 2],
    layout: &'a Layout,
    geometry: Geometry<'a>,
    bins: &'a mut Bins,
}

impl Drawer {
    /// Bins pieces that are bound alike.
    pub fn draw<'a, W: Lanes>(
        &mut self,
        memory: &Memory,
        config: &Config,
        first: &Piece,
        pieces: impl Iterator<Item = &'a Piece>,
        shader: u32,
        bins: &mut Bins,
    ) -> Result<(), Irregular> {
        let job = &first.job;
        self.set_state(memory.slots::<GeometryState>(job.geometry, 1)?, config);
        let arrays = span::<Array>(memory, job.arrays, INPUTS)?;
        let inputs = Inputs::new(arrays.chunks(Array::STRIDE as usize).map(Array::unpack))?;
        let constants = span::<Vector>(memory, job.constants, MAX_CONSTANTS)?.as_chunks().0;
        let source = span::<Instruction>(memory, job.program, MAX_INSTRUCTIONS)?;

        if self.programs.len() > MAX_PROGRAMS {
            self.programs.clear();
        }
        let compile = || {
            let slots = source.chunks(Instruction::STRIDE as usize);
            let graph =
                Graph::new(&slots.map(Instruction::unpack).collect::<Vec<_>>(), &inputs.fed);
            Compiled { source: source.into(), parts: self.wanted.map(|it| graph.code(it)) }
        };
        let key = (job.program.address, inputs.fed, self.wanted);
        let compiled = self.programs.entry(key).or_insert_with(compile);
        if compiled.source != source {
            *compiled = compile();
        }

        let mut bound = Bound {
            sources: Sources { memory, inputs: &inputs, constants },
            parts: &compiled.parts,
            layout: &self.layout,
            geometry: Geometry::new(&self.state, shader).extended(self.extension),
            bins,
        };
        bound.geometry.between = clip::between::<W>;
        self.bench.batch.clear();
        for Piece { job, primitives, .. } in pieces {
            let mut left = primitives.clone();
            while !left.is_empty() {
                self.bench.batch.fill(memory, &job.draw, &mut left)?;
                if !left.is_empty() {
                    self.bench.finish::<W>(&mut bound)?;
                    self.bench.batch.clear();
                }
            }
        }
        self.bench.finish::<W>(&mut bound)
    }

    fn set_state(&mut self, source: &[u8], config: &Config) {
        if self.source == source {
            return;
        }
        self.source.clear();
        self.source.extend_from_slice(source);
        let ExtendedGeometryState { base, extension } = ExtendedGeometryState::unpack(source);
        (self.state, self.extension) = (base, extension.on(config));
        self.layout.set(&self.state);
        let planes = (0..CLIP_PLANES).filter(|&plane| self.state.clip_planes[plane]);
        let position = planes
            .map(Output::clip_distance)
            .fold(Wanted::default().and(Output::Position, 4), |all, it| all.and(it.0, it.1 + 1));
        let has_edges = [self.state.front_mode, self.state.back_mode]
            .iter()
            .any(|mode| matches!(mode, PolygonMode::Line | PolygonMode::Point));
        let carried = self.layout.wanted.and(Output::HiddenEdge, has_edges.into());
        let (output, lane) = Output::POINT_SIZE;
        let sized =
            if self.extension.point_sizes { carried.and(output, lane + 1) } else { carried };
        self.wanted = [position, sized];
    }
}

fn span<F: Stored>(memory: &Memory, span: Span, limit: usize) -> Result<&[u8], Irregular> {
    Ok(memory.slots::<F>(span.address, limit.min(span.count as usize))?)
}

impl Bench {
    /// Takes the batch from its vertices' numbers to the bins.
    fn finish<W: Lanes>(&mut self, bound: &mut Bound) -> Result<(), Irregular> {
        let Self { batch, engines: [first, second], places, survivors } = self;
        let Bound { sources, parts, layout, .. } = *bound;
        let state = bound.geometry.setup.state;
        if batch.primitives.is_empty() {
            return Ok(());
        }
        sources.inputs.check(sources.memory, batch.numbers.greatest())?;
        let positions = first.run::<W>(&parts[0], sources, &mut batch.numbers);
        let all_outside = places.clip::<W>(state, bound.geometry.has_guard_band(), &positions);
        // Even a primitive that is dropped can start the stipple again.
        let may_drop = state.stipple.gaps == 0;
        if may_drop && all_outside != 0 {
            return Ok(());
        }
        places.project::<W>(state, &positions);
        if may_drop {
            cull::retain::<W>(&mut batch.primitives, state, places);
        }
        if batch.primitives.is_empty() {
            return Ok(());
        }

        survivors.find(&batch.primitives, &batch.numbers);
        let carried = second.run::<W>(&parts[1], sources, &mut survivors.numbers);
        let (words, stride, count) =
            (&mut bound.bins.words, layout.stride(), survivors.numbers.count());
        let start = words.len();
        words.resize(start + carried.blocks * LANES * stride, 0);
        layout.pack::<W>(&carried, &mut words[start..]);
        words.truncate(start + count * stride);
        for (record, &place) in words[start..].chunks_exact_mut(stride).zip(&survivors.places) {
            record[record::INVERSE_W] = places.inverse_w[usize::from(place)];
        }

        let first_record = start as u32;
        let has_sizes = bound.geometry.extension.point_sizes;
        let finished =
            Finished { places, survivors, positions, carried, layout, first_record, has_sizes };
        finished.set_up::<W>(&batch.primitives, &mut bound.geometry, bound.bins);
        Ok(())
    }
}
