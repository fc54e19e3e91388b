//! Blending, the logic operation and the colour's write, as [`crate::fragment`] has them.

use super::block::{BLOCKS, Block, Pixels, Row};
use crate::combine::ALPHA;
use crate::simd::arithmetic::{products, sums, to_colour};
use crate::simd::lanes::{Lanes, NOWHERE, apart};
use core::array::from_fn;
use isa::state::{self, Blend, Equation, FactorSource, Operations};

const ALPHAS: [u8; 4] = [ALPHA as u8; 4];

/// A blend factor: bytes of the fragment's colour and of the stored one, with some bits flipped.
#[derive(Clone, Copy)]
struct Factor {
    routes: [[u8; 4]; 2],
    /// The bits that take [`FactorSource::AlphaSaturate`].
    saturated: i32,
    flipped: i32,
}

impl Factor {
    fn new(colour: state::Factor, alpha: state::Factor, constant: [u8; 4]) -> Self {
        let channels: [_; 4] = from_fn(|at| {
            let state::Factor { source, invert } = if at == ALPHA { alpha } else { colour };
            let (route, bits) = match source {
                FactorSource::SourceColour => ([at as u8, NOWHERE], 0),
                FactorSource::SourceAlpha => ([ALPHA as u8, NOWHERE], 0),
                FactorSource::DestinationColour => ([NOWHERE, at as u8], 0),
                FactorSource::DestinationAlpha => ([NOWHERE, ALPHA as u8], 0),
                FactorSource::ConstantColour => ([NOWHERE; 2], constant[at]),
                FactorSource::ConstantAlpha => ([NOWHERE; 2], constant[ALPHA]),
                FactorSource::AlphaSaturate if at == ALPHA => ([NOWHERE; 2], u8::MAX),
                FactorSource::AlphaSaturate | FactorSource::Zero => ([NOWHERE; 2], 0),
            };
            (route, if invert { !bits } else { bits })
        });
        Self {
            routes: from_fn(|which| channels.map(|(route, _)| route[which])),
            saturated: bits(from_fn(|at| {
                at != ALPHA && colour.source == FactorSource::AlphaSaturate
            })),
            flipped: i32::from_le_bytes(channels.map(|(_, bits)| bits)),
        }
    }

    #[inline(always)]
    fn of<W: Lanes>(&self, source: W, stored: W) -> W {
        let mut factor = source.route(self.routes[0]) | stored.route(self.routes[1]);
        if self.saturated != 0 {
            factor = factor | source.min_bytes(!stored).route(ALPHAS) & self.saturated;
        }
        factor ^ self.flipped
    }
}

/// The bits of some channels.
fn bits(channels: [bool; 4]) -> i32 {
    i32::from_le_bytes(channels.map(|on| if on { u8::MAX } else { 0 }))
}

#[derive(Clone, Copy)]
pub struct Blender {
    equation: Equation,
    factors: [Factor; 2],
    logic: u32,
    /// The bits that are written.
    pub written: i32,
}

impl Blender {
    pub fn new(operations: &Operations) -> Self {
        let Blend { equation, colour, alpha, constant, logic } = operations.blend;
        let factors = [
            Factor::new(colour.source, alpha.source, constant),
            Factor::new(colour.destination, alpha.destination, constant),
        ];
        Self { equation, factors, logic, written: bits(operations.mask.colour) }
    }

    /// Whether the stored colour makes no difference.
    pub fn replaces(&self) -> bool {
        self.equation == Equation::Replace && self.written == !0
    }

    /// Puts a row's colours on a tile's. The usual equations have a loop each.
    pub fn paint<W: Lanes>(self, blocks: &[Block], colours: &Row, tile: &mut [Pixels; BLOCKS]) {
        match self.equation {
            Equation::Replace => {
                apart!(W, self.paint_by::<W>(Equation::Replace, blocks, colours, tile))
            }
            Equation::Add => apart!(W, self.paint_by::<W>(Equation::Add, blocks, colours, tile)),
            equation => apart!(W, self.paint_by::<W>(equation, blocks, colours, tile)),
        }
    }

    #[inline(always)]
    fn paint_by<W: Lanes>(
        self,
        equation: Equation,
        blocks: &[Block],
        colours: &Row,
        tile: &mut [Pixels; BLOCKS],
    ) {
        for (at, block) in blocks.iter().enumerate() {
            let pixels = &mut tile[usize::from(block.place) % BLOCKS];
            let (s, d) = (colours.get::<W>(at), W::new(*pixels));
            let result = match equation {
                Equation::Replace => s,
                Equation::Add | Equation::Subtract | Equation::ReverseSubtract => {
                    let source @ [a, b] = products(s, self.factors[0].of(s, d));
                    let stored @ [c, d] = products(d, self.factors[1].of(s, d));
                    to_colour(match equation {
                        Equation::Add => sums(source, stored),
                        Equation::Subtract => [a.sub_pairs_held(c), b.sub_pairs_held(d)],
                        _ => [c.sub_pairs_held(a), d.sub_pairs_held(b)],
                    })
                }
                Equation::Min => s.min_bytes(d),
                Equation::Max => s.max_bytes(d),
                Equation::Logic => {
                    let case = |index: u32| -((self.logic >> index & 1) as i32);
                    s & d & case(0) | s & !d & case(1) | !s & d & case(2) | !s & !d & case(3)
                }
            };
            *pixels = (block.mask::<W>() & self.written).select(result, d).lanes();
        }
    }
}
