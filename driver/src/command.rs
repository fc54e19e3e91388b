//! The command table. A command is declared once, with its class, and display-list recording
//! (GL 1.2.1, 5.4), the Begin/End check (2.6.3) and the error flag (2.5) follow from that.
//!
//! | Class | Goes into a display list | Between Begin and End |
//! |---|---|---|
//! | `listed` | yes | an error |
//! | `immediate` | no | an error |
//! | `vertex` | yes | allowed |
//! | `client` | no | allowed |
//!
//! Commands that a `listed` or `vertex` command calls are never recorded. A command that reads
//! client memory is a `client` one that copies it and then calls a private `listed` one.

use crate::{Context, Error, Result};
use alloc::{boxed::Box, sync::Arc};

/// Declares methods of [`Context`] that are GL commands, each after its class as an attribute.
macro_rules! commands {
    ($(
        $(#[$attribute:ident $(= $doc:literal)?])+
        $visibility:vis fn $name:ident(&mut $self:ident $(, $argument:ident: $kind:ty)* $(,)?)
            -> $result:ty $body:block
    )*) => {
        impl $crate::Context {$(
            $($(#[doc = $doc])?)+
            $visibility fn $name(&mut self $(, $argument: $kind)*) -> $result {
                trait Execute {
                    fn execute(&mut self $(, $argument: $kind)*) -> $result;
                }
                impl Execute for $crate::Context {
                    fn execute(&mut $self $(, $argument: $kind)*) -> $result $body
                }
                commands!($(@$attribute)+ self.$name($($argument: $kind),*))
            }
        )*}
    };
    (@doc $($rest:tt)*) => { commands!($($rest)*) };
    (@listed $gl:ident.$name:ident($($argument:ident: $kind:ty),*)) => {{
        commands!(@record $gl.$name($($argument: $kind),*));
        $gl.unrecorded(|gl| gl.between_primitives().and_then(|()| gl.execute($($argument),*)))
    }};
    (@vertex $gl:ident.$name:ident($($argument:ident: $kind:ty),*)) => {{
        commands!(@record $gl.$name($($argument: $kind),*));
        $gl.unrecorded(|gl| gl.execute($($argument),*))
    }};
    (@immediate $gl:ident.$name:ident($($argument:ident: $kind:ty),*)) => {{
        let result = $gl.between_primitives().and_then(|()| $gl.execute($($argument),*));
        $gl.note(result)
    }};
    (@client $gl:ident.$name:ident($($argument:ident: $kind:ty),*)) => {{
        let result = $gl.execute($($argument),*);
        $gl.note(result)
    }};
    (@record $gl:ident.$name:ident($($argument:ident: $kind:ty),*)) => {
        if $gl.lists.is_recording() {
            $(let $argument = $crate::command::Argument::keep(&$argument);)*
            let replay = move |gl: &mut $crate::Context| {
                gl.$name($($crate::command::Kept::lend(&$argument)),*)
            };
            if !$gl.lists.record_command(replay) {
                return Ok(());
            }
        }
    };
}

/// What a display list can keep of a command's argument.
pub(crate) trait Argument {
    /// The argument, owning its data.
    type Kept: Send + Sync + 'static;

    fn keep(&self) -> Self::Kept;
}

/// An argument in a display list.
pub(crate) trait Kept<'a> {
    /// The argument as the command takes it.
    type Lent;

    fn lend(&'a self) -> Self::Lent;
}

/// An argument that is kept as it is.
pub(crate) struct Whole<T>(T);

impl<T: Clone> Kept<'_> for Whole<T> {
    type Lent = T;

    fn lend(&self) -> T {
        self.0.clone()
    }
}

/// Marks the types that a list keeps by cloning them.
pub(crate) trait Plain: Clone + Send + Sync + 'static {}

impl Plain for Error {}
impl Plain for bool {}
impl Plain for u8 {}
impl Plain for u16 {}
impl Plain for u32 {}
impl Plain for i32 {}
impl Plain for usize {}
impl Plain for f32 {}
impl Plain for f64 {}
impl<T: Plain, const N: usize> Plain for [T; N] {}
impl<T: Plain> Plain for Option<T> {}
impl<T: Plain> Plain for Result<T> {}
impl<T: ?Sized + Send + Sync + 'static> Plain for Arc<T> {}

impl<T: Plain> Argument for T {
    type Kept = Whole<T>;

    fn keep(&self) -> Whole<T> {
        Whole(self.clone())
    }
}

impl<T: Plain> Argument for &[T] {
    type Kept = Box<[T]>;

    fn keep(&self) -> Box<[T]> {
        (*self).into()
    }
}

impl<'a, T: 'a> Kept<'a> for Box<[T]> {
    type Lent = &'a [T];

    fn lend(&'a self) -> &'a [T] {
        self
    }
}

impl Context {
    /// Refuses a command between Begin and End. Otherwise draws the primitives that are waiting,
    /// since the command may change their state or look at their pixels.
    pub(crate) fn between_primitives(&mut self) -> Result {
        Error::InvalidOperation.unless(!self.immediate.is_open())?;
        // The primitives' error is no reason to refuse this command.
        let drawn = self.draw_waiting();
        self.note(drawn).ok();
        self.settle_colour_material();
        Ok(())
    }

    /// Executes a command with recording suspended, and keeps its error.
    pub(crate) fn unrecorded(&mut self, execute: impl FnOnce(&mut Self) -> Result) -> Result {
        let was_recording = self.lists.set_recording(false);
        let result = execute(self);
        self.lists.set_recording(was_recording);
        self.note(result)
    }
}
