//! Selection and feedback (GL 1.2.1, 5.2 and 5.3), which run on the host.
//!
//! The driver keeps no pointer to the client's arrays. It gathers their contents, and hands them
//! over when the mode is left, which is the first moment at which GL promises them.

mod primitives;
mod selection;
mod tokens;

use alloc::vec::Vec;

use crate::state::Variable;
use crate::{Context, Enum, Error, Result, gl};
use selection::Selection;
use tokens::Tokens;

/// What a render mode has produced.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// What `glRenderMode` returns: how many hit records or values there are, or -1 if the array
    /// was too short for them.
    pub count: i32,
    /// The address that the array was announced with.
    pub address: usize,
    /// The start of the array. For feedback these are the bits of floats.
    pub words: Vec<u32>,
}

/// The contents of a client's array.
#[derive(Default)]
struct Array {
    /// None until the client has announced one.
    capacity: Option<usize>,
    address: usize,
    words: Vec<u32>,
    overflowed: bool,
}

impl Array {
    fn new(size: i32, address: usize) -> Result<Self> {
        let capacity = usize::try_from(size).map_err(|_| Error::InvalidValue)?;
        Ok(Self { capacity: Some(capacity), address, ..Self::default() })
    }

    fn extend(&mut self, words: impl IntoIterator<Item = u32>) {
        for word in words {
            if Some(self.words.len()) < self.capacity {
                self.words.push(word);
            } else {
                self.overflowed = true;
            }
        }
    }

    /// Empties it into a report of `count` things.
    fn report(&mut self, count: usize) -> Report {
        let count = if core::mem::take(&mut self.overflowed) { -1 } else { count as i32 };
        Report { count, address: self.address, words: core::mem::take(&mut self.words) }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(u32)]
enum Mode {
    #[default]
    Render = gl::RENDER,
    Feedback = gl::FEEDBACK,
    Select = gl::SELECT,
}

/// The render mode, and the state of the two that draw nothing.
#[derive(Default)]
pub(crate) struct Feedback {
    mode: Mode,
    selection: Selection,
    tokens: Tokens,
}

pub(crate) const VARIABLES: &[Variable] = &[
    derived!(gl::RENDER_MODE, |gl| gl.feedback.mode as Enum),
    derived!(gl::NAME_STACK_DEPTH, |gl| gl.feedback.selection.names.len()),
    derived!(gl::MAX_NAME_STACK_DEPTH, |_| selection::MAX_NAMES),
    derived!(gl::SELECTION_BUFFER_SIZE, |gl| gl.feedback.selection.array.capacity.unwrap_or(0)),
    derived!(gl::FEEDBACK_BUFFER_SIZE, |gl| gl.feedback.tokens.array.capacity.unwrap_or(0)),
    derived!(gl::FEEDBACK_BUFFER_TYPE, |gl| gl.feedback.tokens.kind),
];

impl Context {
    /// Whether primitives are drawn, and not selected or fed back.
    pub(crate) fn draws_to_device(&self) -> bool {
        self.feedback.mode == Mode::Render
    }

    /// The address of the selection or the feedback array, for `GetPointerv`.
    pub(crate) fn report_address(&self, name: Enum) -> Option<usize> {
        match name {
            gl::SELECTION_BUFFER_POINTER => Some(self.feedback.selection.array.address),
            gl::FEEDBACK_BUFFER_POINTER => Some(self.feedback.tokens.array.address),
            _ => None,
        }
    }
}

commands!(
    /// Chooses rendering, selection or feedback, and reports on the mode that this ends.
    #[immediate]
    pub fn render_mode(&mut self, mode: Enum) -> Result<Report> {
        let Feedback { mode: current, selection, tokens } = &mut self.feedback;
        let (mode, is_ready) = match mode {
            gl::RENDER => (Mode::Render, true),
            gl::SELECT => (Mode::Select, selection.array.capacity.is_some()),
            gl::FEEDBACK => (Mode::Feedback, tokens.array.capacity.is_some()),
            _ => return Err(Error::InvalidEnum),
        };
        Error::InvalidOperation.unless(is_ready)?;
        Ok(match core::mem::replace(current, mode) {
            Mode::Render => Report::default(),
            Mode::Select => selection.finish(),
            Mode::Feedback => tokens.array.report(tokens.array.words.len()),
        })
    }
);
