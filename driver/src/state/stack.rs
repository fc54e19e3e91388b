//! The attribute stacks (GL 1.2.1, 6.1.12).

use super::{Restore, Variable};
use crate::{Context, Error, Result, gl};
use alloc::vec::Vec;

const MAX_DEPTH: usize = 16;

/// What each push saved.
#[derive(Default)]
pub(crate) struct Stacks {
    server: Vec<Vec<Restore>>,
    client: Vec<Vec<Restore>>,
}

pub(super) const VARIABLES: &[Variable] = &[
    derived!(gl::ATTRIB_STACK_DEPTH, |gl| gl.stacks.server.len()),
    derived!(gl::CLIENT_ATTRIB_STACK_DEPTH, |gl| gl.stacks.client.len()),
    derived!(gl::MAX_ATTRIB_STACK_DEPTH, |_| MAX_DEPTH),
    derived!(gl::MAX_CLIENT_ATTRIB_STACK_DEPTH, |_| MAX_DEPTH),
];

impl Context {
    fn save(&self, groups: u32, is_client: bool) -> Vec<Restore> {
        Variable::all()
            .filter(|row| row.is_client == is_client && row.is_in(groups))
            .flat_map(|row| (0..row.count(self)).map(|instance| (row.save)(self, instance)))
            .collect()
    }

    fn restore(&mut self, saved: Vec<Restore>) {
        saved.into_iter().for_each(|restore| restore(self));
    }

    /// Takes over the attribute `groups` of another context, as `glXCopyContext` does.
    pub fn copy_state(&mut self, source: &Self, groups: u32) {
        // Primitives that wait are drawn in the state that they were given in.
        let drawn = self.between_primitives();
        if self.note(drawn).is_ok() {
            self.restore(source.save(groups, false));
        }
    }
}

commands!(
    /// Saves attribute groups.
    #[listed]
    pub fn push_attrib(&mut self, groups: u32) -> Result {
        Error::StackOverflow.unless(self.stacks.server.len() < MAX_DEPTH)?;
        let saved = self.save(groups, false);
        self.stacks.server.push(saved);
        Ok(())
    }

    /// Restores the groups that were saved last.
    #[listed]
    pub fn pop_attrib(&mut self) -> Result {
        let saved = self.stacks.server.pop().ok_or(Error::StackUnderflow)?;
        self.restore(saved);
        Ok(())
    }

    /// Saves client attribute groups.
    #[immediate]
    pub fn push_client_attrib(&mut self, groups: u32) -> Result {
        Error::StackOverflow.unless(self.stacks.client.len() < MAX_DEPTH)?;
        let saved = self.save(groups, true);
        self.stacks.client.push(saved);
        Ok(())
    }

    /// Restores the client groups that were saved last.
    #[immediate]
    pub fn pop_client_attrib(&mut self) -> Result {
        let saved = self.stacks.client.pop().ok_or(Error::StackUnderflow)?;
        self.restore(saved);
        Ok(())
    }
);
