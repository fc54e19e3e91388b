//! The state table (GL 1.2.1, chapter 6).
//!
//! Each module declares its [`Variable`]s beside the state itself. Queries, `Enable`, `Disable`,
//! the attribute stacks and the copying of contexts all come from those rows:
//!
//! ```text
//! switch!(FOG, FOG_BIT, fog.enabled)               a capability, also in ENABLE_BIT
//! value!(FOG_COLOR, FOG_BIT, fog.colour)           queried and saved
//! saved!(LIGHTING_BIT, lighting.lights)            saved, and queried some other way
//! derived!(MAX_LIGHTS, |_| LIGHTS)                 queried only
//! value!(.., |unit| units[unit].x).each(..)        one for each unit, light or plane
//! ```

/// A row for a field of the context that attribute `groups` save, and no `Get` names.
macro_rules! saved {
    ($groups:expr, |$index:pat_param| $($field:tt)+) => {
        $crate::state::Variable::saved($groups, |gl, index| {
            let $index = index;
            let value = Clone::clone(&gl.$($field)+);
            alloc::boxed::Box::new(move |gl| gl.$($field)+ = value)
        })
    };
    ($groups:expr, $($field:tt)+) => { saved!($groups, |_| $($field)+) };
}

/// A row for a field of the context that `Get` reads and attribute `groups` save.
macro_rules! value {
    ($name:expr, $groups:expr, |$index:pat_param| $($field:tt)+) => {
        saved!($groups, |$index| $($field)+)
            .named($name, |gl, $index| $crate::Values::from(gl.$($field)+))
    };
    ($name:expr, $groups:expr, $($field:tt)+) => { value!($name, $groups, |_| $($field)+) };
}

/// A row for a flag that `Enable` and `Disable` set.
macro_rules! switch {
    ($name:expr, $groups:expr, |$index:pat_param| $($field:tt)+) => {
        value!($name, $groups, |$index| $($field)+).switched(|gl, $index, on| gl.$($field)+ = on)
    };
    ($name:expr, $groups:expr, $($field:tt)+) => { switch!($name, $groups, |_| $($field)+) };
}

/// A row that `Get` computes.
macro_rules! derived {
    ($name:expr, |$gl:pat_param| $value:expr) => {
        derived!($name, |$gl, _| $value)
    };
    ($name:expr, |$gl:pat_param, $index:pat_param| $value:expr) => {
        $crate::state::Variable::EMPTY.named($name, |$gl, $index| $crate::Values::from($value))
    };
}

mod query;
mod stack;
mod values;

pub(crate) use stack::Stacks;
pub use values::{Parameter, Values};

use crate::{Context, Enum, Error, Result, gl};
use alloc::{boxed::Box, vec::Vec};
use isa::Config;
use isa::config::Feature;

/// Every module's rows.
const TABLES: &[&[Variable]] = &[
    crate::accumulation::VARIABLES,
    crate::buffer::VARIABLES,
    crate::combiners::VARIABLES,
    crate::context::VARIABLES,
    crate::evaluator::VARIABLES,
    crate::evaluator::PATCH_VARIABLES,
    crate::feedback::VARIABLES,
    crate::pixel::VARIABLES,
    crate::pixel::store::VARIABLES,
    crate::pixel::transfer::VARIABLES,
    crate::texture::VARIABLES,
    crate::texture::SHADER_VARIABLES,
    crate::fog::VARIABLES,
    crate::fragment::VARIABLES,
    crate::framebuffer::VARIABLES,
    crate::hint::VARIABLES,
    crate::lighting::VARIABLES,
    crate::list::VARIABLES,
    crate::multisample::VARIABLES,
    crate::point::VARIABLES,
    crate::rasterization::VARIABLES,
    crate::transform::VARIABLES,
    crate::transform::raster_position::VARIABLES,
    crate::transform::texgen::VARIABLES,
    crate::vertex::VARIABLES,
    crate::vertex::ARRAY_VARIABLES,
    crate::vertex::RANGE_VARIABLES,
    crate::vertex_program::VARIABLES,
    stack::VARIABLES,
];

/// The place of `name` among `count` consecutive names.
pub(crate) fn numbered(name: Enum, first: Enum, count: usize) -> Result<usize> {
    let place = name.wrapping_sub(first) as usize;
    Error::InvalidEnum.unless(place < count).map(|()| place)
}

/// Holds a number to 0..1. NaN gives 0.
pub(crate) fn saturate<F: num_traits::Float>(number: F) -> F {
    number.max(F::zero()).min(F::one())
}

/// Puts a saved value back.
#[cfg(feature = "std")]
pub(crate) type Restore = Box<dyn FnOnce(&mut Context) + Send>;
/// Puts a saved value back. Without threads it may hold shared objects, which are not `Send`.
#[cfg(not(feature = "std"))]
pub(crate) type Restore = Box<dyn FnOnce(&mut Context)>;

/// How many instances a variable has, and which of them a name means.
#[derive(Clone, Copy)]
pub(crate) enum Instances {
    /// So many, with consecutive names.
    Named(usize),
    /// One for each texture unit; the active unit's is meant.
    Unit,
    /// One for each texture unit; the client's active unit's is meant.
    ClientUnit,
}

/// One row of the table. Its functions take the number of the instance.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    name: Option<Enum>,
    groups: u32,
    is_client: bool,
    is_normalized: bool,
    instances: Instances,
    needs: Option<Feature>,
    get: fn(&Context, usize) -> Values,
    set: Option<fn(&mut Context, usize, bool)>,
    save: fn(&Context, usize) -> Restore,
}

impl Variable {
    /// A row with no name, in no group.
    pub const EMPTY: Self = Self {
        name: None,
        groups: 0,
        is_client: false,
        is_normalized: false,
        instances: Instances::Named(1),
        needs: None,
        get: |_, _| Values::from(false),
        set: None,
        save: |_, _| Box::new(|_| ()),
    };

    /// A row that attribute `groups` save by calling `save`.
    pub const fn saved(groups: u32, save: fn(&Context, usize) -> Restore) -> Self {
        Self { groups, save, ..Self::EMPTY }
    }

    /// Lets `Get` read it.
    pub const fn named(self, name: Enum, get: fn(&Context, usize) -> Values) -> Self {
        Self { name: Some(name), get, ..self }
    }

    /// Makes it a capability.
    pub const fn switched(self, set: fn(&mut Context, usize, bool)) -> Self {
        Self { set: Some(set), ..self }
    }

    /// Gives it several instances.
    pub const fn each(self, instances: Instances) -> Self {
        Self { instances, ..self }
    }

    /// Keeps its name from devices that lack a feature.
    pub const fn needs(self, feature: Feature) -> Self {
        Self { needs: Some(feature), ..self }
    }

    /// Makes it client state: its groups are `PushClientAttrib`'s, and `EnableClientState` sets it.
    pub const fn client(self) -> Self {
        Self { is_client: true, ..self }
    }

    /// Makes it a colour, a normal or a depth, which integer queries scale to their whole range.
    pub const fn normalized(self) -> Self {
        Self { is_normalized: true, ..self }
    }

    fn all() -> impl Iterator<Item = &'static Self> {
        TABLES.iter().copied().flatten()
    }

    fn is_in(&self, groups: u32) -> bool {
        let enable = if self.set.is_some() && !self.is_client { gl::ENABLE_BIT } else { 0 };
        (self.groups | enable) & groups != 0
    }

    fn count(&self, gl: &Context) -> usize {
        match self.instances {
            Instances::Named(count) => count,
            Instances::Unit | Instances::ClientUnit => gl.texture_units,
        }
    }
}

/// The rows by name, each with its place in a run of consecutive names.
pub(crate) struct Index(Vec<(Enum, &'static Variable, usize)>);

impl Index {
    pub fn new(config: &Config) -> Self {
        let mut rows = Vec::new();
        let offered = Variable::all().filter(|row| row.needs.is_none_or(|it| config.has(it)));
        for (first, variable) in offered.filter_map(|row| Some((row.name?, row))) {
            let names = if let Instances::Named(count) = variable.instances { count } else { 1 };
            rows.extend((0..names).map(|place| (first + place as Enum, variable, place)));
        }
        rows.sort_unstable_by_key(|row| row.0);
        debug_assert!(rows.windows(2).all(|pair| pair[0].0 != pair[1].0), "a name has two rows");
        Self(rows)
    }
}

impl Context {
    /// The row and the instance that `name` means now.
    fn variable(&self, name: Enum) -> Result<(&'static Variable, usize)> {
        let found = self.index.0.binary_search_by_key(&name, |row| row.0);
        let (_, variable, place) = self.index.0[found.map_err(|_| Error::InvalidEnum)?];
        let instance = match variable.instances {
            Instances::Named(_) => place,
            Instances::Unit => self.active_unit,
            Instances::ClientUnit => self.client_unit,
        };
        Ok((variable, instance))
    }
}
