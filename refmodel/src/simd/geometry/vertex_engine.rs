//! [`crate::vertex_engine`] for a batch of vertices: each step runs on all before the next starts.

use super::program::{Action, Code, Operand, Origin, Step};
use super::scaled::{self as lanes, Factor, ONE, SIGN, Term, less};
use super::vertex_fetch::Inputs;
use crate::memory::Memory;
use crate::scaled::{self, canonical};
use crate::simd::lanes::{Aligned, LANES, Lanes, apart};
use crate::vertex_engine::{Vertex, execute};
use alloc::vec::Vec;
use core::cell::Cell;
use isa::format::{ConstantOffset, Scaled};
use isa::vertex::Output;

/// The most vertices in a batch, so that a byte names one.
pub const BATCH: usize = 1 << u8::BITS;
const BLOCKS: usize = BATCH / LANES;

/// One number for each vertex of a batch. A step may write a row that it reads.
pub type Row = [Cell<[i32; LANES]>; BLOCKS];

/// The numbers of a batch's vertices.
pub struct Numbers {
    all: [u32; BATCH],
    count: usize,
}

impl Default for Numbers {
    fn default() -> Self {
        Self { all: [0; BATCH], count: 0 }
    }
}

impl Numbers {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn get(&self, place: u8) -> u32 {
        self.all[usize::from(place)]
    }

    /// Adds a number if it `is_new`, without a branch, and gives the place that it would have.
    #[inline(always)]
    pub fn offer(&mut self, number: u32, is_new: bool) -> u8 {
        let place = self.count as u8;
        self.all[usize::from(place)] = number;
        self.count += usize::from(is_new);
        place
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    pub fn greatest(&self) -> u32 {
        self.all[..self.count].iter().fold(0, |greatest, &number| greatest.max(number))
    }

    /// Whole lanes of them. The first stands in for those that are missing.
    fn blocks(&mut self) -> &[[u32; LANES]] {
        let (first, end) = (self.all[0], self.count.next_multiple_of(LANES));
        self.all[self.count..end].fill(first);
        self.all[..end].as_chunks().0
    }
}

/// What a program reads.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub memory: &'a Memory,
    pub inputs: &'a Inputs,
    /// The constants, lane after lane.
    pub constants: &'a [[u8; size_of::<Scaled>()]],
}

/// The rows that programs run in.
#[derive(Default)]
pub struct Engine(Vec<Aligned<Row>>);

/// A program's rows, as it runs and afterwards.
#[derive(Clone, Copy)]
pub struct Results<'a> {
    code: &'a Code,
    rows: &'a [Aligned<Row>],
    constants: &'a [[u8; size_of::<Scaled>()]],
    pub blocks: usize,
}

/// An operand, ready to be read.
#[derive(Clone, Copy)]
pub enum Column<'a> {
    Uniform(i32),
    /// With [`SIGN`] if it is negated.
    Varying(&'a Row, i32),
}

impl Column<'_> {
    #[inline(always)]
    pub fn get<W: Lanes>(self, block: usize) -> W {
        match self {
            Self::Uniform(bits) => bits.into(),
            Self::Varying(row, 0) => load(row, block),
            Self::Varying(row, _) => lanes::negate(load(row, block)),
        }
    }
}

#[inline(always)]
fn load<W: Lanes>(row: &Row, block: usize) -> W {
    W::new(row[block % BLOCKS].get())
}

/// A product, with as much done as is the same for all vertices.
#[derive(Clone, Copy)]
enum Product<'a, W> {
    Uniform(Term<W>),
    Alone(&'a Row, i32),
    Scaled(&'a Row, Factor<W>),
    Varying([&'a Row; 2], i32),
}

impl<'a, W: Lanes> Product<'a, W> {
    #[inline(always)]
    fn new(a: Column<'a>, b: Column<'a>) -> Self {
        use Column::{Uniform, Varying};
        match (a, b) {
            (Varying(a, first), Varying(b, second)) => Self::Varying([a, b], first ^ second),
            (Varying(row, sign), Uniform(bits)) | (Uniform(bits), Varying(row, sign)) => {
                match bits & !SIGN {
                    0 => Self::Uniform(Term::alone(W::from(0), W::from(0))),
                    ONE => Self::Alone(row, bits & SIGN ^ sign),
                    _ => Self::Scaled(row, Factor::new(W::from(bits ^ sign))),
                }
            }
            (Uniform(a), Uniform(b)) => Self::Uniform(Factor::new(W::from(a)).times(W::from(b))),
        }
    }

    #[inline(always)]
    fn term(&self, block: usize) -> Term<W> {
        match self {
            Self::Uniform(term) => *term,
            Self::Alone(row, sign) => Term::alone(load(row, block), W::from(*sign)),
            Self::Scaled(row, factor) => factor.surely_times(load(row, block)),
            Self::Varying([a, b], sign) => {
                Factor::new(load::<W>(a, block) ^ *sign).times(load(b, block))
            }
        }
    }
}

impl Engine {
    /// Runs code on vertices that the inputs have been checked for.
    pub fn run<'a, W: Lanes>(
        &'a mut self,
        code: &'a Code,
        sources: Sources<'a>,
        numbers: &mut Numbers,
    ) -> Results<'a> {
        if self.0.len() < code.rows {
            self.0.resize_with(code.rows, || Aligned([const { Cell::new([0; LANES]) }; BLOCKS]));
        }
        let (rows, numbers) = (&self.0[..], numbers.blocks());
        for (input, lanes) in &code.fetches {
            let lanes = lanes.map(|row| row.map(|row| &*rows[usize::from(row)]));
            sources.inputs.fetch::<W>(sources.memory, *input, numbers, lanes);
        }
        let results = Results { code, rows, constants: sources.constants, blocks: numbers.len() };
        for step in &code.steps {
            match step.action {
                Action::Sum(1) => results.sum::<W, 1>(step),
                Action::Sum(2) => results.sum::<W, 2>(step),
                Action::Sum(3) => results.sum::<W, 3>(step),
                Action::Sum(_) => results.sum::<W, 4>(step),
                _ => results.other::<W>(step),
            }
        }
        results
    }
}

impl<'a> Results<'a> {
    /// A lane of an output. A colour is not yet held to 0..1.
    #[inline(always)]
    pub fn output(&self, output: Output, lane: usize) -> Column<'a> {
        self.column(&self.code.outputs[output as usize][lane])
    }

    /// One vertex's value of it, as the scalar stage gives it.
    #[inline]
    pub fn value(&self, output: Output, lane: usize, place: u8) -> Scaled {
        let place = usize::from(place);
        let bits = match self.output(output, lane) {
            Column::Uniform(bits) => bits,
            Column::Varying(row, sign) => row[place / LANES].get()[place % LANES] ^ sign,
        };
        // The bits of values that are not negative order as the values do.
        let bits = if Output::COLOURS.contains(&output) { bits.clamp(0, ONE) } else { bits };
        canonical(Scaled(bits as u32))
    }

    /// Sets the lanes of one vertex that the code was made for.
    pub fn copy_wanted(&self, place: u8, to: &mut Vertex) {
        for (output, lane) in self.code.wanted.lanes() {
            to[output][lane] = self.value(output, lane, place);
        }
    }

    #[inline(always)]
    fn constant(&self, lane: usize) -> i32 {
        self.constants.get(lane).map_or(0, |bytes| i32::from_le_bytes(*bytes))
    }

    #[inline(always)]
    fn column(&self, operand: &Operand) -> Column<'a> {
        let sign = if operand.negate { SIGN } else { 0 };
        let bits = match operand.origin {
            Origin::Row(row) => return Column::Varying(&self.rows[usize::from(row)], sign),
            Origin::Constant(lane) => self.constant(lane.into()),
            Origin::Literal(bits) => bits,
        };
        Column::Uniform(canonical(Scaled((bits ^ sign) as u32)).0 as i32)
    }

    fn sum<W: Lanes, const N: usize>(&self, step: &Step) {
        apart!(W, {
            let zero = Term::alone(W::from(0), W::from(0));
            let (mut products, mut terms) = ([Product::Uniform(zero); N], [zero; N]);
            for at in 0..N {
                let [a, b] = [&step.operands[2 * at], &step.operands[2 * at + 1]];
                products[at] = Product::new(self.column(a), self.column(b));
            }
            for (block, to) in self.rows[usize::from(step.row)][..self.blocks].iter().enumerate() {
                // Written out, so that each term has branches of its own.
                macro_rules! find {
                    ($($at:literal)*) => {$(
                        if let Some((term, product)) = terms.get_mut($at).zip(products.get($at)) {
                            *term = product.term(block);
                        }
                    )*};
                }
                find!(0 1 2 3);
                to.set(lanes::sum(terms).lanes());
            }
        });
    }

    fn other<W: Lanes>(&self, step: &Step) {
        apart!(W, {
            let [first, second, third, ..] = &step.operands;
            let [first, second, third] =
                [self.column(first), self.column(second), self.column(third)];
            for (block, to) in self.rows[usize::from(step.row)][..self.blocks].iter().enumerate() {
                let (a, b) = (first.get::<W>(block), second.get::<W>(block));
                let result = match step.action {
                    Action::Min => less(a, b).select(a, b),
                    Action::Max => less(a, b).select(b, a),
                    Action::Less => less(a, b) & ONE,
                    Action::NotLess => !less(a, b) & ONE,
                    Action::Reciprocal => lanes::reciprocal(a),
                    Action::InverseRoot => lanes::inverse_root(a),
                    Action::Highlight => lanes::highlight(a, b, third.get(block)),
                    action => W::new(self.each_lane(action, a.lanes())),
                };
                to.set(result.lanes());
            }
        });
    }

    #[inline(never)]
    fn each_lane(&self, action: Action, operand: [i32; LANES]) -> [i32; LANES] {
        operand.map(|bits| Scaled(bits as u32)).map(|value| match action {
            Action::Scalar(operation, lane) => {
                execute(operation, |_| [value; 4]).unwrap_or_default()[usize::from(lane)].0 as i32
            }
            Action::Relative(first, lane) => {
                let index = i64::from(first) + scaled::floor::<ConstantOffset>(value);
                let bits =
                    usize::try_from(index).map(|it| self.constant(4 * it + usize::from(lane)));
                canonical(Scaled(bits.unwrap_or(0) as u32)).0 as i32
            }
            _ => unreachable!("the other actions run in lanes"),
        })
    }
}
