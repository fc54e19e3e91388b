//! Gathers what is drawn to a target, in parts that can be binned side by side.

use crate::assemble;
use crate::bin::TILE_SIDE;
use crate::memory::Memory;
use alloc::vec::Vec;
use core::ops::Range;
use isa::command::{Clear, Mode};
use isa::state::{GeometryState, Target};
use isa::stream::{Job, ProjectedJob};

/// How much work ends a part, counted in primitives.
const PART: u32 = 1 << 10;
/// What an order costs beside its primitives.
const ORDER: u32 = 8;
/// How much work ends a pass, which bounds the model's memory.
pub const MAX_WORK: u32 = 1 << 16;
/// Likewise, work times tiles, since a primitive can be in the list of each.
const MAX_ENTRIES: u64 = 1 << 24;

/// Some of a draw's primitives.
pub struct Piece {
    pub job: Job,
    pub primitives: Range<u32>,
}

impl Piece {
    pub fn whole(job: Job) -> Self {
        Self { job, primitives: 0..assemble::primitives(job.draw.mode, job.draw.count) }
    }

    /// How many triangles it assembles.
    pub fn triangles(&self) -> u64 {
        match self.job.draw.mode {
            Mode::Points | Mode::Lines | Mode::LineLoop | Mode::LineStrip => 0,
            _ => self.primitives.len() as u64,
        }
    }

    /// Whether the two can share batches of vertices.
    pub fn is_bound_as(&self, other: &Self) -> bool {
        Job { draw: other.job.draw, fresh: other.job.fresh, ..self.job } == other.job
    }

    /// Keeps at most `length` primitives and gives the others, unless a stipple runs through them.
    fn split_off(&mut self, memory: &Memory, length: u32) -> Option<Self> {
        let Range { start, end } = self.primitives;
        let is_solid = |state: GeometryState| state.stipple.gaps == 0;
        let may_split = || memory.load::<GeometryState>(self.job.geometry).is_ok_and(is_solid);
        (end - start > length && may_split()).then(|| {
            self.primitives.end = start + length;
            Self { job: self.job, primitives: start + length..end }
        })
    }
}

/// What a command asks to be drawn.
pub enum Order {
    Draw(Piece),
    Projected(ProjectedJob),
    Clear(Clear),
}

impl Order {
    /// The address of its fragment state.
    pub fn fragment(&self) -> Option<u32> {
        match self {
            Self::Draw(piece) => Some(piece.job.fragment),
            Self::Projected(job) => Some(job.fragment),
            Self::Clear(_) => None,
        }
    }

    pub fn piece(&self) -> Option<&Piece> {
        if let Self::Draw(piece) = self { Some(piece) } else { None }
    }

    pub fn work(&self) -> u32 {
        ORDER.saturating_add(match self {
            Self::Draw(piece) => piece.primitives.end - piece.primitives.start,
            Self::Projected(job) => job.draw.count,
            Self::Clear(_) => 0,
        })
    }
}

/// Orders that have not been rendered yet.
#[derive(Default)]
pub struct Pass {
    orders: Vec<Order>,
    /// Where each part starts among them.
    starts: Vec<usize>,
    /// What the last part has room for.
    room: u32,
    work: u32,
}

impl Pass {
    pub fn clear(&mut self) {
        self.orders.clear();
        self.starts.clear();
        (self.room, self.work) = (0, 0);
    }

    /// Adds an order. Of a long draw it takes a piece, and gives the rest back.
    pub fn push(&mut self, memory: &Memory, mut order: Order) -> Option<Order> {
        if self.room == 0 {
            self.starts.push(self.orders.len());
            self.room = PART;
        }
        let rest = match &mut order {
            Order::Draw(piece) => piece.split_off(memory, PART).map(Order::Draw),
            _ => None,
        };
        self.room = self.room.saturating_sub(order.work());
        self.work = self.work.saturating_add(order.work());
        self.orders.push(order);
        rest
    }

    pub fn is_full(&self, target: &Target) -> bool {
        let tiles = target.width.div_ceil(TILE_SIDE) * target.height.div_ceil(TILE_SIDE);
        self.work >= MAX_WORK || u64::from(self.work) * u64::from(tiles) >= MAX_ENTRIES
    }

    pub fn orders(&self) -> &[Order] {
        &self.orders
    }

    /// The orders of each part.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
        let end = |part: usize| self.starts.get(part + 1).copied().unwrap_or(self.orders.len());
        self.starts.iter().enumerate().map(move |(part, &start)| start..end(part))
    }
}
