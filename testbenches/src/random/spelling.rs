//! Stores state in other bits that mean the same: an unassigned code reads as code 0.

use isa::command::{Command, Draw, Opcode, Span};
use isa::field::{BitReader, BitWriter, Field, Shape};
use isa::memory::Stored;
use isa::shader::ShaderStage;
use isa::shading::{Shading, Stage};
use isa::state::{ExtendedFragmentState, Operations};
use isa::texture::ExtendedSampler;
use rand::Rng;

use super::Maker;

/// Gives some of the choices that are 0 an unassigned code, in the field that has `bits` from `at` on.
fn respell(shape: &Shape, at: usize, bits: usize, bytes: &mut [u8], rng: &mut impl Rng) {
    match *shape {
        Shape::Number(..) => {}
        Shape::Choice(_, variants) => {
            let (unassigned, before) = (variants.len() as u64..1 << bits, at as u32 % u8::BITS);
            let bytes = &mut bytes[at / u8::BITS as usize..];
            let code = BitReader::new(bytes).take(before + bits as u32) >> before;
            if code == 0 && !unassigned.is_empty() && rng.r#gen() {
                BitWriter::new(bytes)
                    .put(rng.gen_range(unassigned) << before, before + bits as u32);
            }
        }
        Shape::Array(element, count) => {
            let bits = bits / count;
            (0..count).for_each(|index| respell(element, at + index * bits, bits, bytes, rng));
        }
        Shape::Record(_, _, members) => {
            members.iter().fold(at, |at, member| {
                respell(member.shape, at, member.bits as usize, bytes, rng);
                at + member.bits as usize
            });
        }
    }
}

/// Respells so many slots, and gives the bytes that follow them.
fn respell_slots<'a, F: Stored>(
    bytes: &'a mut [u8],
    count: usize,
    rng: &mut impl Rng,
) -> &'a mut [u8] {
    let (slots, rest) = bytes.split_at_mut(count * F::STRIDE as usize);
    for slot in slots.chunks_mut(F::STRIDE as usize) {
        respell(&F::SHAPE, 0, F::BITS as usize, slot, rng);
    }
    rest
}

impl Maker<'_> {
    pub(super) fn place<F: Stored>(&mut self, values: &[F::Host]) -> Span {
        let mut bytes = F::store_all(values);
        if self.is_rare(0.5) {
            respell_slots::<F>(&mut bytes, values.len(), &mut self.rng);
        }
        Span { address: self.batch.place_bytes(&bytes), count: values.len() as u32 }
    }

    /// Places a command and a return.
    pub(super) fn place_list(&mut self, command: Command) -> u32 {
        let mut list = [command, Command::Return].map(|command| command.encode());
        if matches!(command, Command::Draw(_)) && self.manner.is_thorough {
            let (at, bits) = (Opcode::BITS as usize, Draw::BITS as usize);
            respell(&Draw::SHAPE, at, bits, &mut list[0], &mut self.rng);
        }
        self.batch.place_bytes(list.as_flattened())
    }

    pub(super) fn place_fragment(&mut self, state: &ExtendedFragmentState) -> u32 {
        let mut bytes = state.store();
        if self.is_rare(0.5) {
            let rng = &mut self.rng;
            let rest = respell_slots::<Operations>(&mut bytes, 1, rng);
            let rest = respell_slots::<Shading>(rest, 1, rng);
            let rest = respell_slots::<ExtendedSampler>(rest, state.base.samplers.len(), rng);
            let rest = respell_slots::<Stage>(rest, state.base.stages.len(), rng);
            respell_slots::<ShaderStage>(rest, state.shader.len(), rng);
        }
        self.batch.place_bytes(&bytes)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::SmallRng;

    use super::*;

    #[test]
    fn the_bits_change_and_the_value_stays() {
        let mut rng = SmallRng::seed_from_u64(0);
        let changed = (0..100).filter(|_| {
            let stage = Stage::unpack(&rng.r#gen::<[u8; Stage::BYTES]>());
            let mut bytes = Stage::store(&stage);
            respell_slots::<Stage>(&mut bytes, 1, &mut rng);
            assert_eq!(Stage::unpack(&bytes), stage);
            bytes != Stage::store(&stage)
        });
        assert!(changed.count() > 10);
    }
}
