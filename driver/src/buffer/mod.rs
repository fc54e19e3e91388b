//! Buffer objects (GL 1.5, 2.9, and ARB_vertex_buffer_object).

mod indices;
mod store;
mod view;

pub(crate) use indices::{IndexRun, bounds};
pub(crate) use store::Store;
pub(crate) use view::Form;

use crate::state::Variable;
use crate::sync::Lock;
use crate::vertex::Attribute;
use crate::{Context, Destination, Enum, Error, Result, Source, Values, gl};
use alloc::{sync::Arc, vec::Vec};
use core::ops::Range;

const USAGES: [Enum; 9] = [
    gl::STREAM_DRAW,
    gl::STREAM_READ,
    gl::STREAM_COPY,
    gl::STATIC_DRAW,
    gl::STATIC_READ,
    gl::STATIC_COPY,
    gl::DYNAMIC_DRAW,
    gl::DYNAMIC_READ,
    gl::DYNAMIC_COPY,
];

struct State {
    store: Store,
    usage: Enum,
    access: Enum,
    is_mapped: bool,
}

impl State {
    fn new(store: Store, usage: Enum) -> Self {
        Self { store, usage, access: gl::READ_WRITE, is_mapped: false }
    }

    /// Ends a mapping, if there is one. Any byte may have been written through it.
    fn unmap(&mut self) {
        if core::mem::take(&mut self.is_mapped) && self.access != gl::READ_ONLY {
            self.store.change(0..self.store.len());
        }
    }
}

/// A buffer object with its name. Clones are handles.
#[derive(Clone)]
pub(crate) struct BufferObject {
    name: u32,
    state: Arc<Lock<State>>,
}

impl BufferObject {
    pub fn new(name: u32, store: Store) -> Self {
        Self { name, state: Arc::new(Lock::new(State::new(store, gl::STATIC_DRAW))) }
    }

    /// Lends out its data, unless it is mapped.
    pub fn with_store<T>(&self, action: impl FnOnce(&mut Store) -> Result<T>) -> Result<T> {
        let mut state = self.state.lock();
        Error::InvalidOperation.unless(!state.is_mapped)?;
        action(&mut state.store)
    }

    fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.state, &other.state)
    }
}

/// The name of what a binding holds.
pub(crate) fn bound_name(binding: &Option<BufferObject>) -> u32 {
    binding.as_ref().map_or(0, |buffer| buffer.name)
}

/// The buffers that are bound to the two targets.
#[derive(Clone, Default)]
pub(crate) struct Bindings {
    pub arrays: Option<BufferObject>,
    pub elements: Option<BufferObject>,
    /// Whether a buffer was ever bound. Until then no draw looks for one.
    pub were_used: bool,
}

impl Bindings {
    fn of(&mut self, target: Enum) -> Result<&mut Option<BufferObject>> {
        match target {
            gl::ARRAY_BUFFER => Ok(&mut self.arrays),
            gl::ELEMENT_ARRAY_BUFFER => Ok(&mut self.elements),
            _ => Err(Error::InvalidEnum),
        }
    }

    fn bound(&mut self, target: Enum) -> Result<&BufferObject> {
        self.of(target)?.as_ref().ok_or(Error::InvalidOperation)
    }
}

/// The bytes of a store that a command names.
fn part(store: &Store, offset: isize, size: isize) -> Result<Range<usize>> {
    let (start, length) = (offset as usize, size as usize);
    let is_inside = offset >= 0 && size >= 0 && start + length <= store.len();
    Error::InvalidValue.unless(is_inside).map(|()| start..start + length)
}

/// The row for the buffer that an array lies in.
macro_rules! binding {
    ($name:expr, |$gl:ident| $attribute:expr) => {
        derived!($name, |$gl| bound_name(&$gl.arrays.of[$attribute].buffer))
    };
    ($name:expr, $attribute:expr) => {
        binding!($name, |gl| $attribute)
    };
}

pub(crate) const VARIABLES: &[Variable] = &[
    derived!(gl::ARRAY_BUFFER_BINDING, |gl| bound_name(&gl.arrays.buffers.arrays)),
    derived!(gl::ELEMENT_ARRAY_BUFFER_BINDING, |gl| bound_name(&gl.arrays.buffers.elements)),
    binding!(gl::VERTEX_ARRAY_BUFFER_BINDING, Attribute::POSITION),
    binding!(gl::NORMAL_ARRAY_BUFFER_BINDING, Attribute::NORMAL),
    binding!(gl::COLOR_ARRAY_BUFFER_BINDING, Attribute::COLOUR),
    binding!(gl::SECONDARY_COLOR_ARRAY_BUFFER_BINDING, Attribute::SECONDARY),
    binding!(gl::FOG_COORDINATE_ARRAY_BUFFER_BINDING, Attribute::FOG),
    binding!(gl::WEIGHT_ARRAY_BUFFER_BINDING, Attribute::WEIGHT),
    binding!(gl::INDEX_ARRAY_BUFFER_BINDING, Attribute::INDEX),
    binding!(gl::EDGE_FLAG_ARRAY_BUFFER_BINDING, Attribute::EDGE_FLAG),
    binding!(gl::TEXTURE_COORD_ARRAY_BUFFER_BINDING, |gl| Attribute::coordinates(gl.client_unit)),
];

impl Context {
    /// Empties the bindings of buffers that have lost their names, as restored ones may have.
    pub(crate) fn unbind_deleted_buffers(&mut self) {
        if self.arrays.buffers.were_used {
            let names = &self.shared.objects().buffers;
            self.arrays.unbind(|bound| !names.get(bound.name).is_some_and(|named| named.is(bound)));
        }
    }

    /// Whether a buffer is bound to `ELEMENT_ARRAY_BUFFER`, so that C's pointers to indices are
    /// offsets for [`Self::draw_buffer_elements`].
    pub fn has_element_buffer(&self) -> bool {
        self.arrays.buffers.elements.is_some()
    }

    /// Lends out the bytes of a buffer that is mapped, for a program that would not use a pointer.
    pub fn with_mapped_buffer<T>(
        &mut self,
        target: Enum,
        action: impl FnOnce(&mut [u8]) -> T,
    ) -> Result<T> {
        let result = self.arrays.buffers.bound(target).and_then(|buffer| {
            let State { store, is_mapped, .. } = &mut *buffer.state.lock();
            Error::InvalidOperation.unless(*is_mapped)?;
            Ok(action(store.change(0..store.len())))
        });
        self.note(result)
    }
}

commands!(
    /// Finds names that no buffer has.
    #[immediate]
    pub fn gen_buffers(&mut self, count: i32) -> Result<Vec<u32>> {
        self.shared.objects().buffers.generate(count)
    }

    /// Binds the buffer of this name, which is made if there is none. 0 names client memory.
    #[immediate]
    pub fn bind_buffer(&mut self, target: Enum, name: u32) -> Result {
        let binding = self.arrays.buffers.of(target)?;
        *binding = (name != 0).then(|| {
            let new = || BufferObject::new(name, Store::default());
            self.shared.objects().buffers.place(name).get_or_insert_with(new).clone()
        });
        self.arrays.buffers.were_used |= name != 0;
        Ok(())
    }

    /// Deletes buffers. One that another context has bound lives on there, without its name.
    #[immediate]
    pub fn delete_buffers(&mut self, names: &[u32]) -> Result {
        let mut objects = self.shared.objects();
        for deleted in names.iter().filter_map(|&name| objects.buffers.remove(name)) {
            deleted.state.lock().unmap();
            self.arrays.unbind(|bound| bound.is(&deleted));
        }
        Ok(())
    }

    /// Whether a buffer has this name.
    #[immediate]
    pub fn is_buffer(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.objects().buffers.get(name).is_some())
    }

    /// Gives a buffer `size` new bytes. Without `data` they are zeros.
    #[immediate]
    pub fn buffer_data(
        &mut self,
        target: Enum,
        size: isize,
        data: Option<&dyn Source>,
        usage: Enum,
    ) -> Result {
        let length = usize::try_from(size).map_err(|_| Error::InvalidValue)?;
        Error::InvalidEnum.unless(USAGES.contains(&usage))?;
        let buffer = self.arrays.buffers.bound(target)?;
        let mut store = Store::new(&self.gpu, length)?;
        if let Some(data) = data {
            let bytes = data.bytes(length).ok_or(Error::InvalidOperation)?;
            store.change(0..length).copy_from_slice(&bytes[..length]);
        }
        *buffer.state.lock() = State::new(store, usage);
        Ok(())
    }

    /// Replaces some of a buffer's bytes.
    #[immediate]
    pub fn buffer_sub_data(
        &mut self,
        target: Enum,
        offset: isize,
        size: isize,
        data: &dyn Source,
    ) -> Result {
        self.arrays.buffers.bound(target)?.with_store(|store| {
            let part = part(store, offset, size)?;
            let bytes = &data.bytes(part.len()).ok_or(Error::InvalidOperation)?[..part.len()];
            store.change(part).copy_from_slice(bytes);
            Ok(())
        })
    }

    /// Returns some of a buffer's bytes.
    #[immediate]
    pub fn get_buffer_sub_data(
        &mut self,
        target: Enum,
        offset: isize,
        size: isize,
        data: &mut dyn Destination,
    ) -> Result {
        self.arrays.buffers.bound(target)?.with_store(|store| {
            let bytes = store.get(part(store, offset, size)?)?;
            let room = data.bytes_mut(bytes.len()).ok_or(Error::InvalidOperation)?;
            room[..bytes.len()].copy_from_slice(bytes);
            Ok(())
        })
    }

    /// Hands a buffer's bytes to the program, until it is unmapped, deleted or given new ones.
    #[immediate]
    pub fn map_buffer(&mut self, target: Enum, access: Enum) -> Result<*mut u8> {
        Error::InvalidEnum
            .unless(matches!(access, gl::READ_ONLY | gl::WRITE_ONLY | gl::READ_WRITE))?;
        let mut state = self.arrays.buffers.bound(target)?.state.lock();
        Error::InvalidOperation.unless(!state.is_mapped)?;
        (state.is_mapped, state.access) = (true, access);
        Ok(state.store.pointer())
    }

    /// Takes them back, and says that they are intact, which they always are.
    #[immediate]
    pub fn unmap_buffer(&mut self, target: Enum) -> Result<bool> {
        let mut state = self.arrays.buffers.bound(target)?.state.lock();
        Error::InvalidOperation.unless(state.is_mapped)?;
        state.unmap();
        Ok(true)
    }

    /// A buffer's size, usage or access, or whether it is mapped.
    #[immediate]
    pub fn get_buffer_parameter(&mut self, target: Enum, name: Enum) -> Result<Values> {
        let state = self.arrays.buffers.bound(target)?.state.lock();
        Ok(match name {
            gl::BUFFER_SIZE => state.store.len().into(),
            gl::BUFFER_USAGE => state.usage.into(),
            gl::BUFFER_ACCESS => state.access.into(),
            gl::BUFFER_MAPPED => state.is_mapped.into(),
            _ => return Err(Error::InvalidEnum),
        })
    }

    /// Where a buffer is mapped, or null.
    #[immediate]
    pub fn get_buffer_pointer(&mut self, target: Enum, name: Enum) -> Result<*mut u8> {
        Error::InvalidEnum.unless(name == gl::BUFFER_MAP_POINTER)?;
        let mut state = self.arrays.buffers.bound(target)?.state.lock();
        Ok(if state.is_mapped { state.store.pointer() } else { core::ptr::null_mut() })
    }
);
