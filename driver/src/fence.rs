//! NV_fence. A fence is the submission that holds the last command before it, so setting one
//! sends nothing to the device.

use crate::device::Serial;
use crate::{Context, Enum, Error, Result, Values, gl};
use alloc::vec::Vec;

pub(crate) struct Fence {
    serial: Serial,
    was_tested: bool,
}

impl Context {
    /// A device cannot be asked how far it is without waiting for it. So a fence's first test
    /// only starts its work, and the second waits: a program that polls has one turn to itself.
    fn fence_status(&mut self, name: u32) -> Result<bool> {
        let fence = self.fences.get_mut(name).ok_or(Error::InvalidOperation)?;
        let mut queue = self.gpu.queue();
        if core::mem::replace(&mut fence.was_tested, true) {
            queue.wait(fence.serial)?;
        } else if fence.serial == queue.serial() {
            queue.submit()?;
        }
        Ok(queue.has_ended(fence.serial))
    }
}

commands!(
    /// Finds names that no fence of this context has.
    #[immediate]
    pub fn gen_fences(&mut self, count: i32) -> Result<Vec<u32>> {
        self.fences.generate(count)
    }

    /// Deletes fences.
    #[immediate]
    pub fn delete_fences(&mut self, names: &[u32]) -> Result {
        for &name in names {
            self.fences.remove(name);
        }
        Ok(())
    }

    /// Whether a fence has been set under this name.
    #[immediate]
    pub fn is_fence(&mut self, name: u32) -> Result<bool> {
        Ok(self.fences.get(name).is_some())
    }

    /// Puts a fence after the commands so far.
    #[listed]
    pub fn set_fence(&mut self, name: u32, condition: Enum) -> Result {
        Error::InvalidEnum.unless(condition == gl::ALL_COMPLETED_NV)?;
        let serial = self.gpu.queue().latest();
        *self.fences.place(name) = Some(Fence { serial, was_tested: false });
        Ok(())
    }

    /// Whether the commands before a fence are known to be complete.
    #[immediate]
    pub fn test_fence(&mut self, name: u32) -> Result<bool> {
        self.fence_status(name)
    }

    /// Waits until they are.
    #[listed]
    pub fn finish_fence(&mut self, name: u32) -> Result {
        let fence = self.fences.get(name).ok_or(Error::InvalidOperation)?;
        self.gpu.queue().wait(fence.serial)
    }

    /// A fence's status or its condition.
    #[immediate]
    pub fn get_fence(&mut self, name: u32, parameter: Enum) -> Result<Values> {
        self.fences.get(name).ok_or(Error::InvalidOperation)?;
        match parameter {
            gl::FENCE_STATUS_NV => self.fence_status(name).map(Values::from),
            gl::FENCE_CONDITION_NV => Ok(gl::ALL_COMPLETED_NV.into()),
            _ => Err(Error::InvalidEnum),
        }
    }
);
