//! Capabilities, simple queries and strings (GL 1.2.1, 6.1.1 and 6.1.11).

use crate::{Context, Enum, Error, Result, Values, extension, gl};
use core::ffi::CStr;

impl Context {
    fn set_capability(&mut self, name: Enum, is_client: bool, on: bool) -> Result {
        let (variable, instance) = self.variable(name)?;
        let set = variable.set.filter(|_| variable.is_client || !is_client);
        set.ok_or(Error::InvalidEnum)?(self, instance, on);
        Ok(())
    }
}

commands!(
    /// Turns a capability on. Programs from before GL 1.1 turn vertex arrays on with it too.
    #[listed]
    pub fn enable(&mut self, capability: Enum) -> Result {
        self.set_capability(capability, false, true)
    }

    /// Turns a capability off.
    #[listed]
    pub fn disable(&mut self, capability: Enum) -> Result {
        self.set_capability(capability, false, false)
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
