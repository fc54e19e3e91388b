//! One of the submissions that the device gets in place of the host's.

use crate::projected::Items;
use alloc::vec::Vec;
use core::mem::{replace, take};
use isa::command::{COMMAND_BYTES, Command, DrawProjected, Pointer, Scratch};
use isa::memory::WORD_BYTES;
use isa::projected::HOST_ROOM_BYTES;
use isa::state::Target;
use isa::stream::{Job, ProjectedJob};

/// The longest piece. The host writes one while the device draws another.
pub const PIECE_BYTES: u32 = HOST_ROOM_BYTES / 2;
/// The commands that one more draw can add to a piece, with those at its two ends and padding.
const SPARE_COMMANDS: usize = 8;

/// Projected draws and their commands. Only bindings that are used, and that change, are sent.
#[derive(Default)]
pub struct Piece {
    /// The scratch memory that the host's submission has bound.
    pub scratch: Scratch,
    /// Likewise, the target.
    pub target: Option<Target>,
    contents: Contents,
}

#[derive(Default)]
struct Contents {
    items: Vec<u8>,
    /// Each with whether it is a draw whose address counts from the start of `items`.
    commands: Vec<(Command, bool)>,
    target: Option<Target>,
    geometry: u32,
    fragment: u32,
}

impl Piece {
    pub fn is_empty(&self) -> bool {
        self.contents.commands.is_empty()
    }

    /// Whether a clear fits, or a draw with so many bytes of items.
    pub fn has_room(&self, bytes: usize) -> bool {
        let Contents { items, commands, .. } = &self.contents;
        items.len() + bytes + (commands.len() + SPARE_COMMANDS) * COMMAND_BYTES
            <= PIECE_BYTES as usize
    }

    /// Adds a command that needs the target.
    pub fn push(&mut self, command: Command) {
        self.add(command, false);
    }

    /// Adds a draw whose items are in device memory.
    pub fn draw(&mut self, job: &ProjectedJob) {
        self.bind(job.geometry, job.fragment);
        self.push(Command::DrawProjected(job.draw));
    }

    /// Adds a draw with its items and the phase at which its stipple starts, if it has any items.
    pub fn place(&mut self, job: &Job, (items, dash_phase): (Items, u32)) -> bool {
        if items.count == 0 {
            return false;
        }
        let placed = &mut self.contents.items;
        placed.resize(placed.len().next_multiple_of(WORD_BYTES as usize), 0);
        let draw = DrawProjected { address: placed.len() as u32, count: items.count, dash_phase };
        placed.extend(items.bytes);
        self.bind(job.geometry, job.fragment);
        self.add(Command::DrawProjected(draw), true);
        true
    }

    /// Its bytes as they lie from `address`, and the address of its first command. It is then empty.
    pub fn take(&mut self, address: u32, scratch: Scratch) -> (Vec<u8>, u32) {
        let Contents { items: mut bytes, commands, .. } = take(&mut self.contents);
        bytes.resize(bytes.len().next_multiple_of(COMMAND_BYTES), 0);
        let first = address + bytes.len() as u32;
        let placed = commands.into_iter().map(|command| match command {
            (Command::DrawProjected(draw), true) => {
                Command::DrawProjected(DrawProjected { address: address + draw.address, ..draw })
            }
            (command, _) => command,
        });
        let all =
            [Command::BindScratch(scratch)].into_iter().chain(placed).chain([Command::Return]);
        bytes.extend(all.flat_map(|command| command.encode()));
        (bytes, first)
    }

    fn bind(&mut self, geometry: u32, fragment: u32) {
        let contents = &mut self.contents;
        if replace(&mut contents.geometry, geometry) != geometry {
            contents.commands.push((Command::BindGeometry(Pointer { address: geometry }), false));
        }
        if replace(&mut contents.fragment, fragment) != fragment {
            contents.commands.push((Command::BindFragment(Pointer { address: fragment }), false));
        }
    }

    fn add(&mut self, command: Command, is_placed: bool) {
        let contents = &mut self.contents;
        if replace(&mut contents.target, self.target) != self.target {
            contents.commands.extend(self.target.map(|it| (Command::BindTarget(it), false)));
        }
        contents.commands.push((command, is_placed));
    }
}
