//! The request that is running: its operation, its [`Operands`], and the bytes that follow.

use isa::memory::WORD_BYTES;
use link::protocol::{Operands, Operation};
use rtl_gen::builder::*;

use super::Piece;

/// The registers that hold it. Whatever runs it may count them on.
pub struct Request {
    operation: Value,
    pub address: Value,
    pub count: Value,
    pub value: Value,
    /// Whether `count` was 1 a clock ago.
    pub is_last: Value,
    /// Whether all its bytes have been taken.
    pub has_ended: Value,
    /// The latest byte that was.
    pub taken: Value,
    /// The pulse from which it is loaded.
    pub starts: Value,
    pieces: Stream<Piece>,
    /// Whether a byte goes to its lane of `value`, and which.
    placed: (Value, Value),
    by_byte: Value,
    by_word: Value,
}

#[named]
impl Request {
    /// Loads a request, and the next after each pulse of `finished`.
    pub fn load(pieces: Stream<Piece>, finished: Value) -> Self {
        let Wires::<Operands> { address, count, value } = zero::<Operands>();
        let (operation, address, count) = reg((zero::<Operation>(), address, count)).no_reset();
        let value_bytes = reg(value.chunks(u8::BITS)).no_reset();
        let (has_ended, taken) = (reg(BIT), reg(u8::FORMAT).no_reset());
        let (places, placed, by_byte, by_word) = (pulse(), wire(u8::FORMAT), pulse(), pulse());
        placed.set(taken);
        let [vacant, loading, storing_last, comparing, loaded, occupied] = states();
        let (value, is_last) = (concat(value_bytes.clone()), count.eq(1).register());
        let (starts, placed) = (loaded.active(), (places, placed));
        #[rustfmt::skip]
        let request = Self {
            operation, address, count, value, is_last, has_ended, taken, starts, pieces, placed,
            by_byte, by_word,
        };

        // A bit for each byte of the operands: the one to take next, and the one in `taken`.
        let (wanted, loads) =
            (reg(uint(Operands::BYTES as u32)).no_reset(), reg(uint(Operands::BYTES as u32)));
        let count_at = address.width() / u8::BITS;
        let value_at = count_at + count.width() / u8::BITS;
        let is_write = request.is(Operation::Write);
        loads.set(0);
        vacant.during(|| {
            request.pieces.receive(|piece| {
                (operation, has_ended, wanted).set((piece.byte, piece.last, lit(1)));
                loading.enter();
            });
        });
        loading.during(|| {
            request.take(|_| {
                (loads, wanted).set((wanted, wanted.wrapping_shl(1)));
                when(wanted.top(1) | is_write & wanted.bit(count_at - 1), || storing_last.enter());
            });
        });
        storing_last.during(|| comparing.enter());
        comparing.during(|| loaded.enter());
        loaded.during(|| occupied.enter());
        when(finished, || vacant.enter());

        let shift_in = |operand: Value| operand.set(concat([operand.bits(u8::BITS..), taken]));
        let step = concat([by_byte, Value::zero(uint(WORD_BYTES.ilog2() - 1)), by_word]);
        when(by_byte | by_word, || address.set(address.wrapping_add(step)));
        when(loads.low(count_at).ne(0), || shift_in(address));
        when(loads.bits(count_at..value_at).ne(0), || shift_in(count));
        for (lane, (byte, loads)) in
            value_bytes.iter().zip(loads.bits(value_at..).flags()).enumerate()
        {
            when(loads | places & request.lane().eq(lane), || byte.set(placed.1));
        }
        request
    }

    /// Whether it has this operation. An unassigned code is none of them.
    pub fn is(&self, operation: Operation) -> Value {
        self.operation.eq(Value::choice(operation)).register()
    }

    /// Takes a byte when there is one. After the request's end they are zeros.
    pub fn take(&self, then: impl FnOnce(Value)) {
        let byte = self.has_ended.select(0, self.pieces.payload.byte);
        when(!self.has_ended, || {
            self.pieces.receive(|piece| self.has_ended.set(piece.last));
        });
        when(self.has_ended | self.pieces.valid, || {
            self.taken.set(byte);
            then(byte);
        });
    }

    /// The address of the word that `address` lies in.
    pub fn word(&self) -> Value {
        self.address >> WORD_BYTES.ilog2() << WORD_BYTES.ilog2()
    }

    /// Which byte of that word it names.
    pub fn lane(&self) -> Value {
        self.address.low(WORD_BYTES.ilog2())
    }

    /// Puts a byte in that lane of `value`.
    pub fn place(&self, byte: Value) {
        self.placed.set((lit(true), byte));
    }

    pub fn next_byte(&self) {
        self.by_byte.set(true);
    }

    pub fn next_word(&self) {
        self.by_word.set(true);
    }
}
