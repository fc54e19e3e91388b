//! The state blocks for the target, for geometry and for the per-fragment operations.

use crate::config::{Config, Feature};
use crate::field::{Field, U};
use crate::format::{Address, Channel, DashPhase, Depth, Extent, Rgba, Scaled, Width};
use crate::memory::{Stored, stored};
use crate::multisample::Multisampling;
use crate::occlusion::{Counting, ExtendedOperations};
use crate::shader::{ExtendedShading, ShaderStage};
use crate::shading::{SAMPLERS, Sampler, Shading, Stage};
use crate::texture::{ExtendedSampler, Sampling};
use crate::vertex::CLIP_PLANES;
use crate::{choices, records};
use alloc::vec::Vec;

choices! {
    /// How one face of a polygon is drawn (GL 1.2.1, 3.5.4).
    pub enum PolygonMode: 2 {
        /// Its inside.
        Fill,
        /// Its boundary edges.
        Line,
        /// The vertices at which boundary edges start.
        Point,
        /// Not at all.
        Cull,
    }

    /// Which of a sampler's coordinates are interpolated. The others read as zero.
    pub enum Coordinates: 2 {
        /// None.
        Unused,
        /// s and t.
        Planar,
        /// s, t and r.
        Volume,
        /// s, t and r, each divided by q.
        Projective,
    }

    /// How an incoming value must compare with a stored one. The codes are GL's, less `NEVER`:
    /// bit 0 admits less, bit 1 equal and bit 2 greater.
    pub enum Comparison: 3 {
        /// Fails.
        Never,
        /// <
        Less,
        /// =
        Equal,
        /// <=
        LessOrEqual,
        /// \>
        Greater,
        /// !=
        NotEqual,
        /// \>=
        GreaterOrEqual,
        /// Passes.
        Always,
    }

    /// What happens to a stored stencil value (GL 1.2.1, 4.1.4).
    pub enum StencilAction: 3 {
        /// Nothing.
        Keep,
        /// It becomes 0.
        Zero,
        /// It becomes the reference.
        Replace,
        /// Plus one, saturating.
        Increment,
        /// Minus one, saturating.
        Decrement,
        /// Every bit flips.
        Invert,
        /// Plus one, wrapping.
        IncrementWrap,
        /// Minus one, wrapping.
        DecrementWrap,
    }

    /// What a blend factor is taken from (GL 1.2.1, tables 4.1 and 4.2).
    pub enum FactorSource: 3 {
        /// 0
        Zero,
        /// The fragment's colour.
        SourceColour,
        /// The fragment's alpha.
        SourceAlpha,
        /// The stored colour.
        DestinationColour,
        /// The stored alpha.
        DestinationAlpha,
        /// The constant's colour.
        ConstantColour,
        /// The constant's alpha.
        ConstantAlpha,
        /// min(fragment's alpha, 1 - stored alpha) for colour, and 1 for alpha.
        AlphaSaturate,
    }

    /// How a fragment's colour s meets the stored colour d (GL 1.2.1, 4.1.6 and 4.1.8).
    pub enum Equation: 3 {
        /// s
        Replace,
        /// s S + d D, with the factors S and D.
        Add,
        /// s S - d D
        Subtract,
        /// d D - s S
        ReverseSubtract,
        /// min(s, d)
        Min,
        /// max(s, d)
        Max,
        /// The logic operation.
        Logic,
    }
}

records! {
    /// Where a device draws. Both buffers lie as [`row_bytes`](crate::memory::row_bytes) says,
    /// aligned to a block, and nothing drawn to them reads them as a texture.
    pub struct Target {
        /// RGBA pixels.
        colour: Address,
        /// [`DepthStencil`](crate::memory::DepthStencil) pixels.
        depth_stencil: Address,
        /// Pixels across, at most [`MAX_SIDE`](crate::format::MAX_SIDE).
        width: Extent,
        /// Pixels up, likewise.
        height: Extent,
    }

    /// The pixels from `start` up to but not including `end`, in x and y.
    pub struct Rectangle {
        /// The first column and row.
        start: [Extent; 2],
        /// One past the last column and row.
        end: [Extent; 2],
    }

    /// Maps normalized device coordinates to the window (GL 1.2.1, 2.10.1): x and y in pixels, and
    /// z in steps of [`Depth`].
    pub struct Viewport {
        /// Half the size.
        scale: [Scaled; 3],
        /// The centre.
        offset: [Scaled; 3],
    }

    /// What is carried from vertices to fragments beside the primary colour.
    pub struct Varyings {
        /// The secondary colour and the fog coordinate. Without it they read as zero.
        secondary_and_fog: bool,
        /// Each sampler's coordinates.
        coordinates: [Coordinates; SAMPLERS],
    }

    /// Shifts polygons in depth (GL 1.2.1, 3.5.5).
    pub struct PolygonOffset {
        /// Multiplies the polygon's largest slope.
        factor: Scaled,
        /// Added to that, in steps of [`Depth`].
        units: Scaled,
        /// Whether it applies in the fill, line and point modes.
        modes: [bool; 3],
    }

    /// Breaks lines into dashes (GL 1.2.1, 3.4.2).
    pub struct LineStipple {
        /// The pattern bits a pixel: 1 / the repeat count, rounded up.
        step: DashPhase,
        /// Clear bits are drawn and set bits are gaps, so 0 is a solid line.
        gaps: u16,
    }

    /// Everything between the vertex program and the rasterizer.
    pub struct GeometryState {
        /// The viewport transformation.
        viewport: Viewport,
        /// The viewport's pixels. Filled polygons are cut to them, which stands in for clipping.
        viewport_area: Rectangle,
        /// The pixels that may be drawn.
        scissor: Rectangle,
        /// The user clip planes that are on.
        clip_planes: [bool; CLIP_PLANES],
        /// What is interpolated.
        varyings: Varyings,
        /// Whether a primitive takes all its colours from its provoking vertex.
        flat: bool,
        /// Whether back faces take the back colours.
        two_sided: bool,
        /// Whether clockwise polygons are the front faces.
        front_is_clockwise: bool,
        /// How front faces are drawn.
        front_mode: PolygonMode,
        /// How back faces are drawn.
        back_mode: PolygonMode,
        /// Whether points are antialiased.
        smooth_points: bool,
        /// Whether lines are antialiased.
        smooth_lines: bool,
        /// Whether filled polygons are antialiased.
        smooth_polygons: bool,
        /// At most [`MAX_WIDTH`](crate::format::MAX_WIDTH). Its fraction counts only if smooth.
        point_size: Width,
        /// Likewise.
        line_width: Width,
        /// The polygon offset.
        offset: PolygonOffset,
        /// The line stipple.
        stipple: LineStipple,
    }

    /// What the extensions add to a geometry state. With every member zero it adds nothing.
    pub struct GeometryExtension {
        /// Whether each point takes its size from lane y of its vertex's `Fog` output, in place of
        /// `point_size`: the nearest [`Width`] from 0 to [`MAX_WIDTH`](crate::format::MAX_WIDTH).
        /// That holds for polygons in point mode too, whose clipping blends the lane like any
        /// other, before it is held. Without the parameter `point_sizes` it reads as zero.
        point_sizes: bool,
    }

    /// A geometry state's whole slot.
    pub struct ExtendedGeometryState {
        /// What every device reads.
        base: GeometryState,
        /// What the extensions add.
        extension: GeometryExtension,
    }

    /// The stencil test (GL 1.2.1, 4.1.4).
    pub struct Stencil {
        /// How the reference must compare with the stored value.
        test: Comparison,
        /// The reference.
        reference: u8,
        /// The bits that are compared.
        mask: u8,
        /// If the stencil test fails.
        on_fail: StencilAction,
        /// If it passes and the depth test fails.
        on_depth_fail: StencilAction,
        /// If both pass.
        on_pass: StencilAction,
    }

    /// A blend factor.
    pub struct Factor {
        /// What it is taken from.
        source: FactorSource,
        /// Whether it is 1 minus that.
        invert: bool,
    }

    /// The factors of one blend.
    pub struct Factors {
        /// Multiplies the fragment's colour.
        source: Factor,
        /// Multiplies the stored colour.
        destination: Factor,
    }

    /// Blending and the logic operation.
    pub struct Blend {
        /// How the colours meet.
        equation: Equation,
        /// The factors for red, green and blue.
        colour: Factors,
        /// The factors for alpha.
        alpha: Factors,
        /// The constant colour.
        constant: Rgba,
        /// A truth table, which is GL's code less `CLEAR`: bits 0 to 3 give the result for
        /// (s, d) = (1, 1), (1, 0), (0, 1) and (0, 0).
        logic: U<4>,
    }

    /// What may be written (GL 1.2.1, 4.2.2).
    pub struct WriteMask {
        /// Red, green, blue and alpha.
        colour: [bool; 4],
        /// Depth.
        depth: bool,
        /// The stencil bits.
        stencil: u8,
    }

    /// The per-fragment operations (GL 1.2.1, 4.1). A test that is off is one that always passes.
    pub struct Operations {
        /// How the fragment's alpha must compare with the reference.
        alpha_test: Comparison,
        /// That reference.
        alpha_reference: Channel,
        /// The stencil test.
        stencil: Stencil,
        /// How the fragment's depth must compare with the stored one.
        depth_test: Comparison,
        /// Blending and the logic operation.
        blend: Blend,
        /// What may be written.
        mask: WriteMask,
    }

    /// What a clear writes (GL 1.2.1, 4.2.3).
    pub struct ClearState {
        /// The colour.
        colour: Rgba,
        /// The stencil value.
        stencil: u8,
        /// The depth.
        depth: Depth,
        /// What is written.
        mask: WriteMask,
    }
}

stored! {
    GeometryState: 128,
    ExtendedGeometryState: 128,
    Operations: 32,
    ClearState: 64,
}

impl From<GeometryState> for ExtendedGeometryState {
    fn from(base: GeometryState) -> Self {
        Self { base, extension: GeometryExtension::ZERO }
    }
}

impl GeometryExtension {
    /// What a device of this configuration makes of it.
    pub const fn on(self, config: &Config) -> Self {
        Self { point_sizes: self.point_sizes && config.has(Feature::PointSizes) }
    }
}

impl Rectangle {
    /// The pixels of a surface of this size.
    pub const fn of_size(width: u32, height: u32) -> Self {
        Self { start: [0; 2], end: [width, height] }
    }
}

impl WriteMask {
    /// Everything is written.
    pub const ALL: Self = Self { colour: [true; 4], depth: true, stencil: u8::MAX };
}

impl Operations {
    /// No test, no blending, and only colour is written: GL's initial state.
    pub const PLAIN: Self = Self {
        alpha_test: Comparison::Always,
        stencil: Stencil { test: Comparison::Always, ..Stencil::ZERO },
        depth_test: Comparison::Always,
        mask: WriteMask { colour: [true; 4], depth: false, stencil: 0 },
        ..Self::ZERO
    };
}

/// Everything after the rasterizer. In memory its parts follow one another, each in its slot.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FragmentState {
    /// The per-fragment operations.
    pub operations: Operations,
    /// Fog, the final combiner, and how many samplers and stages follow.
    pub shading: Shading,
    /// As many as `shading` counts.
    pub samplers: Vec<Sampler>,
    /// As many as `shading` counts.
    pub stages: Vec<Stage>,
}

impl FragmentState {
    /// Where the [`Shading`] lies in the block.
    pub const SHADING_OFFSET: u32 = Operations::STRIDE;
    /// Where the first [`Sampler`] lies in the block.
    pub const SAMPLERS_OFFSET: u32 = Self::SHADING_OFFSET + Shading::STRIDE;

    /// The block as it lies in memory, with the counts taken from the lists.
    pub fn store(&self) -> Vec<u8> {
        let shading = Shading {
            sampler_count: self.samplers.len() as u32,
            stage_count: self.stages.len() as u32,
            ..self.shading
        };
        [
            Operations::store(&self.operations),
            Shading::store(&shading),
            Sampler::store_all(&self.samplers),
            Stage::store_all(&self.stages),
        ]
        .concat()
    }
}

/// A [`FragmentState`] with what the extensions add in the spare bits of its slots.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ExtendedFragmentState {
    /// What every device reads.
    pub base: FragmentState,
    /// What is added to each sampler.
    pub samplings: [Sampling; SAMPLERS],
    /// What is added to the operations.
    pub counting: Counting,
    /// Likewise.
    pub multisampling: Multisampling,
    /// Nothing, or the texture shader's stage for each sampler.
    pub shader: Vec<ShaderStage>,
}

impl From<FragmentState> for ExtendedFragmentState {
    fn from(base: FragmentState) -> Self {
        Self { base, ..Self::default() }
    }
}

impl ExtendedFragmentState {
    /// The block as it lies in memory.
    pub fn store(&self) -> Vec<u8> {
        let mut bytes = self.base.store();
        let Self { counting, multisampling, .. } = *self;
        if (counting, multisampling) != (Counting::ZERO, Multisampling::ZERO) {
            let whole = ExtendedOperations { base: self.base.operations, counting, multisampling };
            ExtendedOperations::pack_into(&whole, &mut bytes);
        }
        let samplers = &mut bytes[FragmentState::SAMPLERS_OFFSET as usize..];
        let slots = samplers.chunks_mut(Sampler::STRIDE as usize);
        for ((&sampler, sampling), slot) in self.base.samplers.iter().zip(self.samplings).zip(slots)
        {
            if sampling != Sampling::ZERO {
                ExtendedSampler::pack_into(&ExtendedSampler { sampler, sampling }, slot);
            }
        }
        if !self.shader.is_empty() {
            let head = &mut bytes[FragmentState::SHADING_OFFSET as usize..];
            let whole = ExtendedShading { has_shader: true, ..ExtendedShading::unpack(head) };
            ExtendedShading::pack_into(&whole, head);
            bytes.extend(ShaderStage::store_all(&self.shader));
        }
        bytes
    }
}
