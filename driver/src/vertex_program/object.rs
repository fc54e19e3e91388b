//! Programs' names, their loading and binding, and their residency (2.14.1.7, 2.14.1.8 and 6.1.13).

use super::{Code, PROGRAMS, parse::parse};
use crate::program::Programs;
use crate::sync::Lock;
use crate::{Context, Enum, Error, Result, Values, gl};
use alloc::{sync::Arc, vec::Vec};

/// A program that has been loaded. Loading its name again makes a new one.
pub(crate) struct Object {
    pub(super) target: Enum,
    text: Vec<u8>,
    pub code: Code,
    /// What draws have made of it.
    pub compiled: Lock<Programs>,
}

impl Object {
    fn is_vertex_program(&self) -> bool {
        self.target == gl::VERTEX_PROGRAM_NV
    }

    /// A state program runs on the host, and so is always where it is needed.
    fn is_resident(&self) -> bool {
        !self.is_vertex_program() || self.compiled.lock().is_resident()
    }
}

/// A share group's programs.
pub(crate) type Names = crate::names::Names<Arc<Object>>;

impl Context {
    pub(super) fn named_program(&self, name: u32) -> Option<Arc<Object>> {
        self.shared.objects().programs.get(name).cloned()
    }

    pub(super) fn existing_program(&self, name: u32) -> Result<Arc<Object>> {
        self.named_program(name).ok_or(Error::InvalidOperation)
    }
}

commands!(
    /// Finds names that no program has.
    #[immediate]
    pub fn gen_programs(&mut self, count: i32) -> Result<Vec<u32>> {
        self.command_needs(PROGRAMS)?;
        self.shared.objects().programs.generate(count)
    }

    /// Loads a vertex program or a vertex state program. If its text is wrong,
    /// `PROGRAM_ERROR_POSITION_NV` says where.
    #[listed]
    pub fn load_program(&mut self, target: Enum, name: u32, text: &[u8]) -> Result {
        self.command_needs(PROGRAMS)?;
        let is_state = target == gl::VERTEX_STATE_PROGRAM_NV;
        Error::InvalidEnum.unless(is_state || target == gl::VERTEX_PROGRAM_NV)?;
        Error::InvalidValue.unless(name != 0)?;
        Error::InvalidOperation
            .unless(self.named_program(name).is_none_or(|it| it.target == target))?;
        let parsed = parse(text, is_state);
        self.vertex_program.error_position = parsed.as_ref().err().map_or(-1, |&at| at as i32);
        let code = parsed.map_err(|_| Error::InvalidOperation)?;
        let object =
            Arc::new(Object { target, text: text.into(), code, compiled: Lock::default() });
        if name == self.vertex_program.name {
            self.vertex_program.bound = object.is_vertex_program().then(|| object.clone());
        }
        *self.shared.objects().programs.place(name) = Some(object);
        Ok(())
    }

    /// Chooses the vertex program, which need not exist yet.
    #[listed]
    pub fn bind_program(&mut self, target: Enum, name: u32) -> Result {
        self.check_program_target(target)?;
        let object = self.named_program(name);
        Error::InvalidOperation.unless(object.as_deref().is_none_or(Object::is_vertex_program))?;
        (self.vertex_program.name, self.vertex_program.bound) = (name, object);
        Ok(())
    }

    /// Deletes programs. One that another context has bound lives on there, without its name.
    #[immediate]
    pub fn delete_programs(&mut self, names: &[u32]) -> Result {
        self.command_needs(PROGRAMS)?;
        for &name in names {
            let deleted = self.shared.objects().programs.remove(name);
            if deleted.is_some() && name == self.vertex_program.name {
                (self.vertex_program.name, self.vertex_program.bound) = (0, None);
            }
        }
        Ok(())
    }

    /// Whether a program of this name has been loaded.
    #[immediate]
    pub fn is_program(&mut self, name: u32) -> Result<bool> {
        self.command_needs(PROGRAMS).map(|()| self.named_program(name).is_some())
    }

    /// Whether each of these programs is resident: that is, lies in device memory.
    #[immediate]
    pub fn are_programs_resident(&mut self, names: &[u32]) -> Result<Vec<bool>> {
        self.command_needs(PROGRAMS)?;
        let is_resident = |name| Some(self.named_program(name)?.is_resident());
        names.iter().map(|&name| is_resident(name).ok_or(Error::InvalidValue)).collect()
    }

    /// Puts programs in device memory, from the first on, for as long as there is room.
    #[listed]
    pub fn request_resident_programs(&mut self, names: &[u32]) -> Result {
        self.command_needs(PROGRAMS)?;
        let programs = names.iter().filter_map(|&name| self.named_program(name));
        match programs.filter(|it| !it.is_resident()).try_for_each(|it| self.make_resident(&it)) {
            Err(Error::OutOfMemory) => Ok(()),
            other => other,
        }
    }

    /// A program's target, its length or its residency.
    #[immediate]
    pub fn get_program(&mut self, program: u32, name: Enum) -> Result<Values> {
        let object = self.existing_program(program)?;
        match name {
            gl::PROGRAM_TARGET_NV => Ok(object.target.into()),
            gl::PROGRAM_LENGTH_NV => Ok(object.text.len().into()),
            gl::PROGRAM_RESIDENT_NV => Ok(object.is_resident().into()),
            _ => Err(Error::InvalidEnum),
        }
    }

    /// A program's text.
    #[immediate]
    pub fn get_program_string(&mut self, program: u32, name: Enum) -> Result<Vec<u8>> {
        Error::InvalidEnum.unless(name == gl::PROGRAM_STRING_NV)?;
        Ok(self.existing_program(program)?.text.clone())
    }
);
