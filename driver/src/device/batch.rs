//! One submission as the host gathers it: data that only it reads, then its commands.

use alloc::{borrow::ToOwned, vec::Vec};
use isa::command::{COMMAND_BYTES, Command, Pointer, Span};
use isa::format::Vector;
use isa::memory::{BLOCK_BYTES, Stored};
use isa::state::{ExtendedFragmentState, ExtendedGeometryState};
use isa::vertex::Array;

/// How many state blocks of a kind are remembered, so that going back to one costs no copy.
const REMEMBERED: usize = 8;

/// The latest state blocks of a kind with their addresses. The last one is bound.
struct Recent<T>(Vec<(T, u32)>);

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone + PartialEq> Recent<T> {
    /// The address to bind for `state`, or none if it is bound already.
    fn rebind(&mut self, state: &T, store: impl FnOnce() -> u32) -> Option<Pointer> {
        match self.0.iter().rposition(|(known, _)| known == state) {
            Some(at) if at + 1 == self.0.len() => return None,
            Some(at) => self.0[at..].rotate_left(1),
            None => {
                self.0.drain(..self.0.len().saturating_sub(REMEMBERED - 1));
                self.0.push((state.clone(), store()));
            }
        }
        self.0.last().map(|&(_, address)| Pointer { address })
    }
}

/// Data that will lie at a known address.
#[derive(Default)]
struct Data {
    address: u32,
    bytes: Vec<u8>,
}

impl Data {
    fn append(&mut self, bytes: &[u8], alignment: u32) -> u32 {
        let offset = self.bytes.len().next_multiple_of(alignment as usize);
        self.bytes.resize(offset, 0);
        self.bytes.extend_from_slice(bytes);
        self.address + offset as u32
    }

    fn store<F: Stored>(&mut self, values: &[F::Host]) -> Span {
        let address = self.append(&F::store_all(values), F::STRIDE.min(BLOCK_BYTES));
        Span { address, count: values.len() as u32 }
    }
}

/// What the device will have bound when it has run the commands so far.
#[derive(Default)]
struct Bound {
    /// The command that bound it.
    target: Option<Command>,
    program: Option<Span>,
    constants: Vec<Vector>,
    geometry: Recent<ExtendedGeometryState>,
    fragment: Recent<ExtendedFragmentState>,
}

/// A submission that is still growing. Binding what is bound already adds nothing to it.
#[derive(Default)]
pub(crate) struct Batch {
    data: Data,
    commands: Vec<u8>,
    bound: Bound,
}

impl Batch {
    /// Empties it, to lie at `address` next.
    pub(super) fn restart(&mut self, address: u32) {
        self.data.address = address;
        self.data.bytes.clear();
        self.commands.clear();
        self.bound = Bound::default();
    }

    pub(super) fn has_commands(&self) -> bool {
        !self.commands.is_empty()
    }

    pub(super) fn bytes(&self) -> usize {
        self.data.bytes.len() + self.commands.len()
    }

    /// Ends it. Gives its address, its bytes, and the address of its first command.
    pub(super) fn finish(&mut self) -> (u32, &[u8], u32) {
        self.push(Command::Return);
        let entry = self.data.append(&self.commands, COMMAND_BYTES as u32);
        (self.data.address, &self.data.bytes, entry)
    }

    pub fn push(&mut self, command: Command) {
        self.commands.extend_from_slice(&command.encode());
    }

    /// Adds data, and gives its address.
    pub fn append(&mut self, bytes: &[u8], alignment: u32) -> u32 {
        self.data.append(bytes, alignment)
    }

    /// Adds a state block, and gives its address.
    pub fn store<F: Stored>(&mut self, value: &F::Host) -> u32 {
        self.data.store::<F>(core::slice::from_ref(value)).address
    }

    /// Takes the command that binds a plain or a multisampled target.
    pub fn bind_target(&mut self, binding: Command) {
        if self.bound.target.replace(binding) != Some(binding) {
            self.push(binding);
        }
    }

    pub fn bind_program(&mut self, program: Span) {
        if self.bound.program.replace(program) != Some(program) {
            self.push(Command::BindProgram(program));
        }
    }

    pub fn bind_constants(&mut self, constants: &[Vector]) {
        if self.bound.constants != constants {
            constants.clone_into(&mut self.bound.constants);
            let address = self.data.append(&[], Vector::STRIDE);
            let lanes = constants.as_flattened().iter();
            self.data.bytes.extend(lanes.flat_map(|lane| lane.0.to_le_bytes()));
            self.push(Command::BindConstants(Span { address, count: constants.len() as u32 }));
        }
    }

    pub fn bind_arrays(&mut self, arrays: &[Array]) {
        let span = self.data.store::<Array>(arrays);
        self.push(Command::BindArrays(span));
    }

    pub fn bind_geometry(&mut self, state: &ExtendedGeometryState) {
        let store = || self.data.store::<ExtendedGeometryState>(&[*state]).address;
        if let Some(pointer) = self.bound.geometry.rebind(state, store) {
            self.push(Command::BindGeometry(pointer));
        }
    }

    pub fn bind_fragment(&mut self, state: &ExtendedFragmentState) {
        let store = || self.data.append(&state.store(), BLOCK_BYTES);
        if let Some(pointer) = self.bound.fragment.rebind(state, store) {
            self.push(Command::BindFragment(pointer));
        }
    }
}
