//! Capabilities, simple queries and strings (GL 1.2.1, 6.1.1 and 6.1.11).

use crate::{Context, Enum, Error, Result, Values, extension, gl};
use core::ffi::CStr;

impl Context {
    fn set_capability(&mut self, name: Enum, is_client: bool, on: bool) -> Result {
        let is_alias = is_client && name == gl::VERTEX_ARRAY_RANGE_WITHOUT_FLUSH_NV;
        let name = if is_alias { gl::VERTEX_ARRAY_RANGE_NV } else { name };
        let (variable, instance) = self.variable(name)?;
        let set = variable.set.filter(|_| variable.is_client || !is_client);
        set.ok_or(Error::InvalidEnum)?(self, instance, on);
        Ok(())
    }

    /// Whether the capability is a vertex array, which the open list is not to keep.
    #[inline]
    fn bypasses_list(&self, capability: Enum) -> bool {
        self.lists.is_recording() && self.variable(capability).is_ok_and(|(row, _)| row.is_client)
    }

    /// Turns a capability on. EXT_vertex_array turns vertex arrays on with it too.
    pub fn enable(&mut self, capability: Enum) -> Result {
        match self.bypasses_list(capability) {
            true => self.enable_client_state(capability),
            false => self.switch(capability, true),
        }
    }

    /// Turns a capability off.
    pub fn disable(&mut self, capability: Enum) -> Result {
        match self.bypasses_list(capability) {
            true => self.disable_client_state(capability),
            false => self.switch(capability, false),
        }
    }
}

commands!(
    #[listed]
    fn switch(&mut self, capability: Enum, on: bool) -> Result {
        self.set_capability(capability, false, on)
    }

    /// Turns a vertex array on.
    #[immediate]
    pub fn enable_client_state(&mut self, array: Enum) -> Result {
        self.set_capability(array, true, true)
    }

    /// Turns a vertex array off.
    #[immediate]
    pub fn disable_client_state(&mut self, array: Enum) -> Result {
        self.set_capability(array, true, false)
    }

    /// Whether a capability or a vertex array is on.
    #[immediate]
    pub fn is_enabled(&mut self, capability: Enum) -> Result<bool> {
        let (variable, instance) = self.variable(capability)?;
        Error::InvalidEnum.unless(variable.set.is_some())?;
        Ok((variable.get)(self, instance).booleans().all(|on| on))
    }

    /// A state variable, for `GetBooleanv`, `GetIntegerv`, `GetFloatv` and `GetDoublev`.
    #[immediate]
    pub fn get(&mut self, name: Enum) -> Result<Values> {
        let (variable, instance) = self.variable(name)?;
        let values = (variable.get)(self, instance);
        Ok(if variable.is_normalized { values.normalized() } else { values })
    }

    /// The vendor, the renderer, the version or the extensions.
    #[immediate]
    pub fn get_string(&mut self, name: Enum) -> Result<&'static CStr> {
        match name {
            gl::VENDOR => Ok(c"The Sinopia project"),
            gl::RENDERER => Ok(c"Sinopia"),
            gl::VERSION => Ok(extension::version(self.gpu.config())),
            gl::EXTENSIONS => Ok(extension::extensions(self.gpu.config())),
            _ => Err(Error::InvalidEnum),
        }
    }
);
