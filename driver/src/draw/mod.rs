//! Turns the current state and some vertices into the device's commands.
//!
//! Each draw builds its state blocks afresh, and the batch drops those that are bound already. So
//! no command has to say what it changed.

mod fading;
mod feed;
mod rectangle;
mod stipple;

pub(crate) use feed::{Feed, Place};
pub(crate) use rectangle::PixelQuad;
pub(crate) use stipple::StippleTexture;

use crate::device::{Batch, Block};
use crate::program::DeviceStage;
use crate::texture::Sampled;
use crate::vertex::{Layout, Mesh, Vertices};
use crate::{Buffer, Context, Error, Result};
use alloc::vec::Vec;
use core::cell::Cell;
use isa::command::{COMMAND_BYTES, Command, Pointer};
use isa::memory::{BLOCK_BYTES, Stored, WORD_BYTES};
use isa::occlusion::Counting;
use isa::shader::ShaderStage;
use isa::shading::{Dimensions, FinalCombiner, Register, Role, SAMPLERS, Sampler, Shading};
use isa::state::{
    Coordinates, ExtendedFragmentState, ExtendedGeometryState, FragmentState, GeometryState,
    Operations, Varyings, WriteMask,
};
use isa::texture::{Addressing, ExtendedSampler};
use isa::vertex::Array;

/// What happens to a draw's fragments, and what they must be given.
struct Shaded {
    fragment: ExtendedFragmentState,
    varyings: Varyings,
    /// The texture unit of each sampler that has one. Those come first.
    units: [Option<usize>; SAMPLERS],
    blocks: Vec<Block>,
}

impl Shaded {
    /// For fragments that keep their primary colour, and undergo these operations.
    fn plain(operations: Operations) -> Self {
        let shading =
            Shading { last: FinalCombiner::pass(Register::Primary), ..Shading::default() };
        let fragment = FragmentState { operations, shading, ..FragmentState::default() }.into();
        Self {
            fragment,
            varyings: Varyings::default(),
            units: [None; SAMPLERS],
            blocks: Vec::new(),
        }
    }

    fn units(&self) -> impl Iterator<Item = usize> {
        self.units.iter().flatten().copied()
    }

    fn add(&mut self, role: Role, sampler: Sampler, coordinates: Coordinates, block: Block) {
        self.add_sampler(role, sampler.into(), coordinates);
        self.blocks.push(block);
        if !self.fragment.shader.is_empty() {
            self.fragment.shader.push(ShaderStage::plain());
        }
    }

    fn add_sampler(&mut self, role: Role, slot: ExtendedSampler, coordinates: Coordinates) {
        let number = self.fragment.base.samplers.len();
        self.fragment.base.samplers.push(slot.sampler);
        self.fragment.samplings[number] = slot.sampling;
        self.fragment.base.shading.roles[number] = role;
        self.varyings.coordinates[number] = coordinates;
    }
}

/// Everything that a draw binds but its vertices.
struct Pass {
    stage: DeviceStage,
    geometry: ExtendedGeometryState,
    fragment: ExtendedFragmentState,
    /// The memory that it uses, held so that none is evicted meanwhile.
    blocks: Vec<Block>,
}

impl Pass {
    fn new(stage: DeviceStage, geometry: GeometryState, mut shaded: Shaded) -> Self {
        shaded.blocks.push(stage.block.clone());
        Self { stage, geometry: geometry.into(), fragment: shaded.fragment, blocks: shaded.blocks }
    }
}

/// A mesh in device memory, followed by its arrays and the commands that draw it.
pub(crate) struct Subroutine {
    pub bytes: usize,
    arrays: usize,
    commands: usize,
}

impl Subroutine {
    /// Where the parts lie.
    pub fn of(mesh: &Mesh) -> Self {
        let arrays = mesh.bytes.len().next_multiple_of(Array::STRIDE as usize);
        let array_bytes = mesh.layout.varying.iter().count() * Array::STRIDE as usize;
        let commands = (arrays + array_bytes).next_multiple_of(COMMAND_BYTES);
        Self { bytes: commands + (mesh.draws.len() + 2) * COMMAND_BYTES, arrays, commands }
    }

    /// The subroutine as it lies at `address`.
    pub fn encode(&self, mesh: &Mesh, address: u32) -> Vec<u8> {
        let (head, tail) = self.pieces(mesh, address);
        [head, &tail].concat()
    }

    /// The same in two: the whole blocks of the mesh's own bytes, which are not copied, and the rest.
    fn pieces<'a>(&self, mesh: &'a Mesh, address: u32) -> (&'a [u8], Vec<u8>) {
        let (blocks, rest) = mesh.bytes.as_chunks::<{ BLOCK_BYTES as usize }>();
        let (head, mut bytes) = (blocks.as_flattened(), rest.to_vec());
        let arrays = mesh.layout.arrays(address);
        bytes.resize(self.arrays - head.len(), 0);
        bytes.extend(Array::store_all(&arrays));
        bytes.resize(self.commands - head.len(), 0);
        let (first, count) = (address + self.arrays as u32, arrays.len() as u32);
        let bind = Command::BindArrays(isa::command::Span { address: first, count });
        let draws = mesh.draws_at(address).map(Command::Draw);
        let commands = [bind].into_iter().chain(draws).chain([Command::Return]);
        bytes.extend(commands.flat_map(|command| command.encode()));
        (head, bytes)
    }
}

impl Context {
    pub(crate) fn draw_vertices(&mut self, vertices: &Vertices) -> Result {
        if !self.draws_to_device() {
            self.report_vertices(vertices);
            return Ok(());
        }
        self.draw_mesh(&Mesh::new(vertices, self.needed_attributes()))
    }

    /// Draws vertices that are sent along with the draw.
    pub(crate) fn draw_mesh(&mut self, mesh: &Mesh) -> Result {
        if mesh.draws.is_empty() {
            return Ok(());
        }
        if self.fades_points() && mesh.has_points() {
            return self.draw_fading(mesh);
        }
        let pass = self.pass(&mesh.layout, false)?;
        self.stream(pass, mesh)
    }

    /// Draws vertices that lie in `block` already.
    pub(crate) fn draw_stored(
        &mut self,
        layout: &Layout,
        code: &Subroutine,
        block: Block,
    ) -> Result {
        let pass = self.pass(layout, false)?;
        self.call(pass, code, block)
    }

    fn shaded(&mut self, is_projective: impl Fn(&Self, usize) -> bool) -> Result<Shaded> {
        let (colour_sum, fog) = (self.sums_colours(), self.is_fogged());
        let texturing = self.texturing(colour_sum, fog)?;
        let shading = Shading { last: texturing.last, fog: self.fog_state(), ..Shading::default() };
        let (operations, stages) = (self.operations()?, texturing.stages);
        let mut shaded = Shaded {
            fragment: FragmentState { operations, shading, samplers: Vec::new(), stages }.into(),
            varyings: Varyings { secondary_and_fog: colour_sum || fog, ..Varyings::default() },
            units: [None; SAMPLERS],
            blocks: texturing.blocks,
        };
        shaded.fragment.multisampling = self.multisampling();
        shaded.fragment.shader = texturing.shader;
        if let Some(count) = self.queries.count() {
            shaded.fragment.counting = Counting::at(count.address());
            shaded.blocks.push(count.clone());
        }
        for (number, Sampled { unit, role, slot, coordinates, .. }) in
            texturing.samplers.into_iter().enumerate()
        {
            let usual = || match slot.sampler.dimensions {
                // A direction is the same whatever its length.
                _ if slot.sampling.addressing == Addressing::Cube => Coordinates::Volume,
                _ if is_projective(self, unit) => Coordinates::Projective,
                _ if slot.sampling.compares => Coordinates::Volume,
                Dimensions::Three => Coordinates::Volume,
                _ => Coordinates::Planar,
            };
            shaded.add_sampler(role, slot, coordinates.unwrap_or_else(usual));
            shaded.units[number] = Some(unit);
        }
        if self.combiners.enabled {
            self.use_combiners(&mut shaded.fragment);
            shaded.varyings.secondary_and_fog = fog || self.combiners.read_secondary();
        }
        Ok(shaded)
    }

    /// What a draw binds. Only one of points may be told that it `fades`.
    fn pass(&mut self, layout: &Layout, fades: bool) -> Result<Pass> {
        Error::InvalidOperation.unless(self.vertex_program.can_draw())?;
        let mut shaded = self.shaded(|gl, unit| gl.is_projective(layout, unit))?;
        let key =
            self.program_key(layout.varying, layout.homogeneous, shaded.units()).fading(fades);
        if self.polygon.is_stippled {
            let (sampler, block) = self.stipple_sampler()?;
            shaded.add(Role::Stipple, sampler, Coordinates::Unused, block);
        }
        let mut pass =
            Pass::new(self.device_stage(&key)?, self.geometry_state(shaded.varyings), shaded);
        pass.geometry.extension.point_sizes = fades || self.sizes_each_point();
        Ok(pass)
    }

    /// Puts a mesh in the submission itself, or in memory of its own if it is too large for that.
    fn stream(&self, pass: Pass, mesh: &Mesh) -> Result {
        let code = Subroutine::of(mesh);
        if code.bytes > self.gpu.max_batch_data() {
            let block = self.gpu.queue().allocate(code.bytes)?;
            let (head, tail) = code.pieces(mesh, block.address());
            self.gpu.queue().write(&block, 0, head)?;
            self.gpu.queue().write(&block, head.len() as u32, &tail)?;
            return self.call(pass, &code, block);
        }
        self.render(&pass, code.bytes, |batch| {
            let address = batch.append(&mesh.bytes, WORD_BYTES);
            batch.bind_arrays(&mesh.layout.arrays(address));
            mesh.draws_at(address).for_each(|draw| batch.push(Command::Draw(draw)));
        })
    }

    fn call(&self, mut pass: Pass, code: &Subroutine, block: Block) -> Result {
        let address = block.address() + code.commands as u32;
        pass.blocks.push(block);
        self.render(&pass, 0, |batch| batch.push(Command::Call(Pointer { address })))
    }

    fn render(&self, pass: &Pass, bytes: usize, draw: impl Fn(&mut Batch)) -> Result {
        // Fragments that go to both buffers are counted once.
        let is_counted = Cell::new(false);
        self.on_each_target(pass.fragment.base.operations.mask, bytes, &pass.blocks, |batch| {
            batch.bind_program(pass.stage.program);
            batch.bind_constants(&pass.stage.constants);
            batch.bind_geometry(&pass.geometry);
            if pass.fragment.counting.counts && is_counted.replace(true) {
                let mut uncounted = pass.fragment.clone();
                uncounted.counting = Counting::default();
                batch.bind_fragment(&uncounted);
            } else {
                batch.bind_fragment(&pass.fragment);
            }
            draw(batch);
        })
    }

    /// Adds commands for each draw buffer. They write what `mask` says, add up to `bytes` of data
    /// and read `blocks`. Each buffer's turn starts from the same depth and stencil values.
    pub(crate) fn on_each_target(
        &self,
        mask: WriteMask,
        bytes: usize,
        blocks: &[Block],
        commands: impl Fn(&mut Batch),
    ) -> Result {
        let Some(surface) = &self.draw else { return Ok(()) };
        let writes_colour = mask.colour.contains(&true);
        let targets = match self.draw_buffers() {
            [] => &[Buffer::Back],
            [.., last] if !writes_colour => core::slice::from_ref(last),
            all => all,
        };
        let (mut buffers, mut queue) = (surface.buffers(), self.gpu.queue());
        buffers.front_is_damaged |= writes_colour && targets.contains(&Buffer::Front);
        let depth_stencil = &buffers.depth_stencil;
        let saved = (targets.len() > 1 && (mask.depth || mask.stencil != 0))
            .then(|| {
                buffers.read_rows(
                    &mut queue,
                    depth_stencil,
                    0..buffers.height * buffers.depth_rows(),
                )
            })
            .transpose()?;
        for (turn, &buffer) in targets.iter().enumerate() {
            if let Some(saved) = saved.as_ref().filter(|_| turn > 0) {
                queue.write(depth_stencil, 0, saved)?;
            }
            let used = blocks.iter().chain([buffers.colour(buffer), depth_stencil]);
            let batch = queue.batch(bytes, used)?;
            batch.bind_target(buffers.binding(buffer));
            commands(batch);
        }
        Ok(())
    }
}
