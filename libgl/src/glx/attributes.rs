//! Attribute lists, as C passes them.

use std::ffi::c_int;

use x11_dl::glx::{GLX_DOUBLEBUFFER, GLX_RGBA, GLX_STEREO, GLX_USE_GL};

/// Null, or names and values up to a name of zero. Only the program makes these.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct AttributeList(*const c_int);

impl AttributeList {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// Reads a list in which a value follows every name.
    pub fn pairs(self) -> Vec<(c_int, c_int)> {
        self.read(&[])
    }

    /// Reads `glXChooseVisual`'s list, in which a boolean is true by being named.
    pub fn visual_pairs(self) -> Vec<(c_int, c_int)> {
        self.read(&[GLX_USE_GL, GLX_RGBA, GLX_DOUBLEBUFFER, GLX_STEREO])
    }

    fn read(self, flags: &[c_int]) -> Vec<(c_int, c_int)> {
        let mut pairs = Vec::new();
        let mut place = self.0;
        // SAFETY: the list is not null, and nothing past its closing zero is read.
        let mut next = || unsafe {
            let word = *place;
            place = place.add(1);
            word
        };
        while !self.is_null() {
            match next() {
                0 => break,
                name if flags.contains(&name) => pairs.push((name, 1)),
                name => pairs.push((name, next())),
            }
        }
        pairs
    }
}

/// The value that a list gives to `name`. The last one counts.
pub fn value_of(pairs: &[(c_int, c_int)], name: c_int) -> Option<c_int> {
    pairs.iter().rev().find(|pair| pair.0 == name).map(|pair| pair.1)
}
