//! Texture objects' names, bindings and priorities (3.8.8).

use alloc::{boxed::Box, vec::Vec};

use super::Handle;
use super::target::Target;
use crate::state::Restore;
use crate::{Context, Enum, Error, Result};

/// A share group's textures.
pub(crate) type Names = crate::names::Names<Handle>;

impl Context {
    fn named_texture(&self, name: u32) -> Option<Handle> {
        self.shared.objects().textures.get(name).cloned()
    }

    /// Saves a binding's name and its object's parameters. If no texture of this target has the
    /// name by the time that they are restored, the default texture is bound.
    pub(super) fn save_binding(&self, unit: usize, target: Target) -> Restore {
        let bound = &self.textures.units[unit].bound[target as usize];
        let (name, parameters) = (bound.name, *bound.lock().parameters());
        Box::new(move |gl| {
            let named = gl.named_texture(name).filter(|now| now.lock().target == target);
            let handle = named.unwrap_or_else(|| gl.textures.defaults[target as usize].clone());
            if handle.name == name {
                *handle.lock().parameters_mut() = parameters;
            }
            gl.textures.units[unit].bound[target as usize] = handle;
        })
    }
}

commands!(
    /// Finds names that no texture has.
    #[immediate]
    pub fn gen_textures(&mut self, count: i32) -> Result<Vec<u32>> {
        self.shared.objects().textures.generate(count)
    }

    /// Binds the object of this name, which is made if there is none, on the active unit.
    #[listed]
    pub fn bind_texture(&mut self, target: Enum, name: u32) -> Result {
        let target = self.target(target)?;
        let handle = if name == 0 {
            self.textures.defaults[target as usize].clone()
        } else {
            let mut objects = self.shared.objects();
            let entry = objects.textures.place(name);
            entry.get_or_insert_with(|| Handle::new(name, target)).clone()
        };
        Error::InvalidOperation.unless(handle.lock().target == target)?;
        self.textures.units[self.active_unit].bound[target as usize] = handle;
        Ok(())
    }

    /// Deletes textures. One that another context has bound lives on there, without its name.
    #[immediate]
    pub fn delete_textures(&mut self, names: &[u32]) -> Result {
        let mut objects = self.shared.objects();
        for deleted in names.iter().filter_map(|&name| objects.textures.remove(name)) {
            for unit in &mut self.textures.units {
                for (bound, default) in unit.bound.iter_mut().zip(&self.textures.defaults) {
                    if bound.is(&deleted) {
                        *bound = default.clone();
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether a texture object has this name.
    #[immediate]
    pub fn is_texture(&mut self, name: u32) -> Result<bool> {
        Ok(self.named_texture(name).is_some())
    }

    /// Whether each of these textures is resident: that is, has not been evicted.
    #[immediate]
    pub fn are_textures_resident(&mut self, names: &[u32]) -> Result<Vec<bool>> {
        let is_resident = |name| Some(self.named_texture(name)?.lock().residence.is_resident());
        names.iter().map(|&name| is_resident(name).ok_or(Error::InvalidValue)).collect()
    }

    /// Sets the priorities of textures. Those of the lowest priority are evicted first.
    #[listed]
    pub fn prioritize_textures(&mut self, names: &[u32], priorities: &[f32]) -> Result {
        for (&name, &priority) in names.iter().zip(priorities) {
            if let Some(handle) = self.named_texture(name) {
                handle.lock().set_priority(priority);
            }
        }
        Ok(())
    }
);
