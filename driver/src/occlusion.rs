//! Occlusion queries (GL 1.5, 4.1.7 and 6.1.12; ARB_occlusion_query).
//!
//! Each use of a query object takes a new count in device memory, which the draws within it name.
//! So neither beginning nor ending one waits for the device, or ends its pass.

use crate::device::Block;
use crate::names::Names;
use crate::{Context, Enum, Error, Result, Values, gl};
use alloc::vec::Vec;
use isa::config::Feature;
use isa::occlusion::Count;

/// What stands under a query's name.
enum Query {
    /// The count, in device memory.
    Counting(Block),
    /// The result, which has been read from there.
    Known(u32),
}

/// A context's query objects. Contexts do not share them.
#[derive(Default)]
pub(crate) struct Queries {
    objects: Names<Query>,
    /// The name and the count of the query that has begun and not ended.
    active: Option<(u32, Block)>,
}

impl Queries {
    /// Where fragments are counted now.
    pub fn count(&self) -> Option<&Block> {
        self.active.as_ref().map(|(_, count)| count)
    }

    fn active_name(&self) -> u32 {
        self.active.as_ref().map_or(0, |&(name, _)| name)
    }

    fn is_object(&self, name: u32) -> bool {
        self.objects.get(name).is_some()
    }
}

impl Context {
    fn check_query_target(&self, target: Enum) -> Result {
        self.command_needs(Feature::OcclusionCounts)?;
        Error::InvalidEnum.unless(target == gl::SAMPLES_PASSED)
    }

    /// Waits for a query that has ended. The result saturates.
    fn query_result(&mut self, name: u32) -> Result<u32> {
        let query = self.queries.objects.get_mut(name).ok_or(Error::InvalidOperation)?;
        let result = match query {
            Query::Known(result) => *result,
            Query::Counting(count) => {
                let mut bytes = [0; size_of::<Count>()];
                self.gpu.queue().read(count, 0, &mut bytes)?;
                Count::from_le_bytes(bytes).try_into().unwrap_or(u32::MAX)
            }
        };
        *query = Query::Known(result);
        Ok(result)
    }
}

commands!(
    /// Finds names that no query has.
    #[immediate]
    pub fn gen_queries(&mut self, count: i32) -> Result<Vec<u32>> {
        self.command_needs(Feature::OcclusionCounts)?;
        self.queries.objects.generate(count)
    }

    /// Deletes query objects, and frees their names. One that is active ends.
    #[immediate]
    pub fn delete_queries(&mut self, names: &[u32]) -> Result {
        self.command_needs(Feature::OcclusionCounts)?;
        for &name in names {
            self.queries.active.take_if(|&mut (active, _)| active == name);
            self.queries.objects.remove(name);
        }
        Ok(())
    }

    /// Whether a query object has this name.
    #[immediate]
    pub fn is_query(&mut self, name: u32) -> Result<bool> {
        self.command_needs(Feature::OcclusionCounts)?;
        Ok(self.queries.is_object(name))
    }

    /// Starts to count fragments for the query of this name, which is made if there is none.
    #[listed]
    pub fn begin_query(&mut self, target: Enum, name: u32) -> Result {
        self.check_query_target(target)?;
        Error::InvalidOperation.unless(name != 0 && self.queries.active.is_none())?;
        let mut queue = self.gpu.queue();
        let count = queue.allocate(size_of::<Count>())?;
        queue.write(&count, 0, &[0; size_of::<Count>()])?;
        *self.queries.objects.place(name) = Some(Query::Counting(count.clone()));
        self.queries.active = Some((name, count));
        Ok(())
    }

    /// Stops counting.
    #[listed]
    pub fn end_query(&mut self, target: Enum) -> Result {
        self.check_query_target(target)?;
        self.queries.active.take().map(drop).ok_or(Error::InvalidOperation)
    }

    /// A target's `CURRENT_QUERY` or its `QUERY_COUNTER_BITS`.
    #[immediate]
    pub fn get_query(&mut self, target: Enum, parameter: Enum) -> Result<Values> {
        self.check_query_target(target)?;
        match parameter {
            gl::CURRENT_QUERY => Ok(self.queries.active_name().into()),
            gl::QUERY_COUNTER_BITS => Ok(u32::BITS.into()),
            _ => Err(Error::InvalidEnum),
        }
    }

    /// A query's `QUERY_RESULT`, or its `QUERY_RESULT_AVAILABLE`. A device tells that a submission
    /// has ended only by being waited for, so both wait, and the second is then 1.
    #[immediate]
    pub fn get_query_object(&mut self, name: u32, parameter: Enum) -> Result<u32> {
        let has_ended = self.queries.is_object(name) && name != self.queries.active_name();
        Error::InvalidOperation.unless(has_ended)?;
        match parameter {
            gl::QUERY_RESULT => self.query_result(name),
            gl::QUERY_RESULT_AVAILABLE => self.query_result(name).map(|_| 1),
            _ => Err(Error::InvalidEnum),
        }
    }
);
