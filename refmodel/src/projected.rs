//! Reads and writes the items of a [projected draw](isa::projected).

use crate::cull::{self, Figure};
use crate::memory::{Memory, Outside};
use crate::project::{Place, Projected};
use crate::scaled::canonical;
use crate::setup::{Ready, Setup};
use alloc::vec::Vec;
use isa::field::{BitReader, BitWriter, Field, Number};
use isa::format::{CHANNEL_ONE, Digits, Perspective, Scaled, VertexChannel};
use isa::memory::WORD_BYTES;
use isa::projected::{Head, Join, SLOTS, Tag};
use isa::state::GeometryState;
use isa::stream::ProjectedJob;

/// No item is longer.
pub(crate) const MAX_ITEM_BYTES: usize = size_of::<Projected>();
/// The digits of 1/w that a [`Head`] leaves out.
const DROPPED: u32 = Digits::FRACTION - Perspective::FRACTION;
const BYTE: u64 = u8::BITS as u64;

/// What follows a vertex's [`Head`], in order: channels, and then scalars.
fn carried<'a>(
    state: &'a GeometryState,
    vertex: &'a mut Projected,
) -> (impl Iterator<Item = &'a mut u16>, impl Iterator<Item = &'a mut Scaled>) {
    let Projected { attributes, back, .. } = vertex;
    let has_second = state.varyings.secondary_and_fog;
    let faces = [&mut attributes.colours].into_iter().chain(state.two_sided.then_some(back));
    let channels = faces.flat_map(move |face| {
        let secondary = face.secondary.iter_mut().rev().filter(move |_| has_second);
        face.primary.iter_mut().rev().chain(secondary)
    });
    let samplers = attributes.coordinates.iter_mut().zip(state.varyings.coordinates);
    let coordinates = samplers.flat_map(|(lanes, used)| lanes[..2 * used.words()].iter_mut().rev());
    (channels, has_second.then_some(&mut attributes.fog).into_iter().chain(coordinates))
}

fn vertex_bits(state: &GeometryState) -> u32 {
    let mut vertex = Projected::default();
    let (channels, scalars) = carried(state, &mut vertex);
    Head::BITS
        + channels.count() as u32 * VertexChannel::BITS
        + scalars.count() as u32 * Scaled::BITS
}

/// A channel above one reads as one, and every zero as zero's one form.
fn read_vertex(state: &GeometryState, from: &mut BitReader) -> Projected {
    let Head { inverse_w_fraction, inverse_w_scale, depth, y, x } = Head::read(from);
    let mut vertex = Projected { place: Place { position: [x, y], depth }, ..Projected::default() };
    vertex.attributes.inverse_w =
        canonical(Scaled(inverse_w_scale << Digits::FRACTION | inverse_w_fraction << DROPPED));
    let one = u16::from(CHANNEL_ONE) << VertexChannel::FRACTION;
    let (channels, scalars) = carried(state, &mut vertex);
    channels.for_each(|channel| *channel = VertexChannel::read(from).min(one));
    scalars.for_each(|scalar| *scalar = canonical(Scaled::read(from)));
    vertex
}

/// The items of a draw, as they lie in memory.
#[derive(Default)]
pub(crate) struct Items {
    pub bytes: Vec<u8>,
    pub count: u32,
    bits: u64,
}

impl Items {
    pub fn push_vertex(&mut self, state: &GeometryState, mut vertex: Projected) {
        let Place { position: [x, y], depth } = vertex.place;
        let inverse_w_fraction = vertex.attributes.perspective() % (1 << Perspective::FRACTION);
        let inverse_w_scale = vertex.attributes.inverse_w.scale() as u32;
        self.push(Tag::Vertex, vertex_bits(state), |to| {
            Head::write(&Head { inverse_w_fraction, inverse_w_scale, depth, y, x }, to);
            let (channels, scalars) = carried(state, &mut vertex);
            channels.for_each(|channel| VertexChannel::write(channel, to));
            scalars.for_each(|scalar| Scaled::write(scalar, to));
        });
    }

    pub fn push_primitive(&mut self, tag: Tag, join: &Join) {
        self.push(tag, Join::BITS, |to| Join::write(join, to));
    }

    fn push(&mut self, tag: Tag, bits: u32, write: impl FnOnce(&mut BitWriter)) {
        let (first, taken) = (self.bits / BYTE, self.bits % BYTE);
        self.count += 1;
        self.bits += u64::from(Tag::BITS + bits);
        self.bytes.resize(self.bits.div_ceil(BYTE) as usize, 0);
        let mut to = BitWriter::new(&mut self.bytes[first as usize..]);
        if taken > 0 {
            to.put(0, taken as u32);
        }
        Tag::write(&tag, &mut to);
        write(&mut to);
    }
}

/// A projected draw in progress.
pub struct Drawing<'a> {
    setup: Setup<'a>,
    vertex_bits: u32,
    /// Where the next item starts, in bits.
    at: u64,
    left: u32,
    slots: Vec<Projected>,
    vertices: usize,
}

impl<'a> Drawing<'a> {
    /// Starts a job, whose geometry state is `state`.
    pub fn new(job: &ProjectedJob, state: &'a GeometryState) -> Self {
        let mut setup = Setup::new(state, job.fragment);
        setup.dash_phase = job.draw.dash_phase;
        let at = u64::from(job.draw.address - job.draw.address % WORD_BYTES) * BYTE;
        let (vertex_bits, left) = (vertex_bits(state), job.draw.count);
        Self { setup, vertex_bits, at, left, slots: Vec::new(), vertices: 0 }
    }

    /// Takes the next item, and says whether there was one.
    pub fn advance(
        &mut self,
        memory: &Memory,
        emit: &mut impl FnMut(Ready),
    ) -> Result<bool, Outside> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(false) };
        self.left = left;
        let tag = Tag::read(&mut self.take(memory, Tag::BITS)?);
        if tag == Tag::Vertex {
            let vertex = read_vertex(self.setup.state, &mut self.take(memory, self.vertex_bits)?);
            match self.slots.get_mut(self.vertices % SLOTS) {
                Some(slot) => *slot = vertex,
                None => self.slots.push(vertex),
            }
            self.vertices += 1;
            return Ok(true);
        }
        let Join { corners, provoking, boundaries, restart } =
            Join::read(&mut self.take(memory, Join::BITS)?);
        let [a, b, c] = corners.map(|slot| self.slots.get(slot as usize));
        let figure = match (tag, a, b, c) {
            (Tag::Point, Some(a), ..) => Figure::Point(a),
            (Tag::Line, Some(a), Some(b), _) => Figure::Line([a, b]),
            (Tag::Triangle, Some(a), Some(b), Some(c)) => Figure::Triangle([a, b, c], boundaries),
            _ => return Ok(true),
        };
        if let Some(provoking) = self.slots.get(provoking as usize) {
            if restart {
                self.setup.restart_stipple();
            }
            let sizes = [self.setup.state.point_size; 3];
            cull::figure(&mut self.setup, figure, sizes, &cull::faces(provoking), emit);
        }
        Ok(true)
    }

    /// A reader of the next `bits`, which are then passed over.
    fn take<'m>(&mut self, memory: &'m Memory, bits: u32) -> Result<BitReader<'m>, Outside> {
        let (first, taken) = (self.at / BYTE, self.at % BYTE);
        self.at += u64::from(bits);
        let length = self.at.div_ceil(BYTE) - first;
        let mut from = BitReader::new(memory.get(first as u32, length as usize)?);
        if taken > 0 {
            from.take(taken as u32);
        }
        Ok(from)
    }
}
