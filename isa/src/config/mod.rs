//! How a device is built: the presets, and files that vary them.

#[cfg(feature = "std")]
mod file;

#[cfg(feature = "std")]
pub use file::FILE_VERSION;

use alloc::{format, string::String};

/// Why a configuration was refused: one line with the cause and the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

/// Declares each parameter once: its allowed values, and its value in each preset.
macro_rules! parameters {
    ($(
        $(#[doc = $doc:literal])*
        $name:ident in $allowed:expr => [$small:expr, $standard:expr, $full:expr],
    )*) => {
        /// The parameters of a device. Only the number of texture units and the [`Feature`]s can
        /// change a pixel.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub struct Config {
            $($(#[doc = $doc])* pub $name: u32,)*
        }

        impl Config {
            /// The least hardware.
            pub const SMALL: Self = Self { $($name: $small,)* };
            /// Sized for an ECP5-85F.
            pub const STANDARD: Self = Self { $($name: $standard,)* };
            /// For large FPGAs; the default.
            pub const FULL: Self = Self { $($name: $full,)* };

            /// Every parameter.
            pub const PARAMETERS: &'static [Parameter] = &[$(Parameter {
                name: stringify!($name),
                doc: concat!($($doc),*),
                allowed: &$allowed,
                get: |config| config.$name,
                set: |config, value| config.$name = value,
            }),*];
        }
    };
}

parameters! {
    /// The size of device memory, in MiB.
    memory_mib in [8, 16, 30, 32, 64, 128, 256, 512, 1024] => [32, 32, 256],
    /// How many textures a fragment can have.
    texture_units in [2, 3, 4] => [2, 2, 4],
    /// The side of the on-chip tile, in pixels.
    tile_side in [32, 64] => [32, 64, 64],
    /// How many transformed vertices are kept for reuse.
    vertex_cache in [16, 32] => [16, 32, 32],
    /// The size of the texture cache, in KiB.
    texture_cache_kib in [8, 16, 32, 64] => [8, 64, 64],
    /// 1 if the hardware has no vertex stage, and the host runs the model's.
    host_vertices in [0, 1] => [1, 0, 0],
    /// The fewest clocks that a fragment takes. With 4, its lanes share multipliers and logic.
    fragment_clocks in [1, 4] => [4, 1, 1],
    /// How many vertex engines take the vertices in turn.
    vertex_engines in [1, 2, 4] => [1, 1, 2],
    /// How many tiles are rendered at once, each with its own shading and texture cache.
    tile_engines in [1, 2, 3, 4] => [1, 1, 2],
    /// 1 if a submission's geometry can run while the tiles of the one before are rendered.
    overlap in [0, 1] => [0, 1, 1],
    /// 1 if there are counters for each unit, cache and client of memory.
    counters in [0, 1] => [0, 1, 1],
    /// 1 for cube maps, rectangles, compression, palettes, depth textures and anisotropic
    /// filtering. It counts only where `fragment_clocks` is 1.
    texture_extensions in [0, 1] => [0, 0, 1],
    /// 1 for the texture shader. It counts only with `texture_extensions`.
    texture_shaders in [0, 1] => [0, 0, 1],
    /// 1 if a vertex can give its point a size. It counts only where `host_vertices` is 0.
    point_sizes in [0, 1] => [0, 0, 1],
    /// 1 if the fragments that pass the depth test can be counted. It counts only where
    /// `host_vertices` is 0.
    occlusion_counts in [0, 1] => [0, 0, 1],
    /// 1 if a target can have 2 or 4 samples for each pixel. It counts only where `host_vertices`
    /// is 0 and `fragment_clocks` is 1.
    multisampling in [0, 1] => [0, 0, 1],
}

/// Hardware that some extensions need. A device without it ignores the state that asks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// All that a [`Sampling`](crate::texture::Sampling) asks for.
    TextureExtensions,
    /// The [texture shader](crate::shader).
    TextureShaders,
    /// A size for each point.
    PointSizes,
    /// Counts of the fragments that pass the depth test.
    OcclusionCounts,
    /// Targets with several samples for each pixel.
    Multisampling,
}

impl Feature {
    /// Every feature.
    pub const ALL: &'static [Self] = &[
        Self::TextureExtensions,
        Self::TextureShaders,
        Self::PointSizes,
        Self::OcclusionCounts,
        Self::Multisampling,
    ];
}

/// One parameter of a [`Config`].
pub struct Parameter {
    /// Its key in a file.
    pub name: &'static str,
    /// What it means.
    pub doc: &'static str,
    /// The values that it may have.
    pub allowed: &'static [u32],
    /// Reads it.
    pub get: fn(&Config) -> u32,
    /// Changes it.
    pub set: fn(&mut Config, u32),
}

impl Parameter {
    fn check(&self, value: i64) -> Result<u32, ConfigError> {
        let found = self.allowed.iter().copied().find(|&allowed| i64::from(allowed) == value);
        found.ok_or_else(|| self.refusal(value))
    }

    fn refusal(&self, value: impl core::fmt::Display) -> ConfigError {
        ConfigError(format!("{} cannot be {value}: choose from {:?}", self.name, self.allowed))
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::FULL
    }
}

impl Config {
    /// The presets by name.
    pub const PRESETS: [(&'static str, Self); 3] =
        [("small", Self::SMALL), ("standard", Self::STANDARD), ("full", Self::FULL)];

    /// The preset of this name.
    pub fn preset(name: &str) -> Result<Self, ConfigError> {
        let found = Self::PRESETS.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        found.map(|(_, config)| config).ok_or_else(|| {
            let names = Self::PRESETS.map(|(name, _)| name).join(", ");
            ConfigError(format!("there is no preset {name:?}: choose from {names}"))
        })
    }

    /// The name of the preset that it equals, or "custom".
    pub fn name(&self) -> &'static str {
        Self::PRESETS.iter().find(|(_, preset)| preset == self).map_or("custom", |found| found.0)
    }

    /// Checks that every parameter has an allowed value.
    pub fn validate(&self) -> Result<(), ConfigError> {
        Self::PARAMETERS.iter().try_for_each(|it| it.check((it.get)(self).into()).map(drop))
    }

    /// Whether the device has a feature.
    pub const fn has(&self, feature: Feature) -> bool {
        match feature {
            Feature::TextureExtensions => self.texture_extensions == 1 && self.fragment_clocks == 1,
            Feature::TextureShaders => {
                self.texture_shaders == 1 && self.has(Feature::TextureExtensions)
            }
            Feature::PointSizes => self.point_sizes == 1 && self.host_vertices == 0,
            Feature::OcclusionCounts => self.occlusion_counts == 1 && self.host_vertices == 0,
            Feature::Multisampling => {
                self.multisampling == 1 && self.host_vertices == 0 && self.fragment_clocks == 1
            }
        }
    }

    /// The size of device memory.
    pub const fn memory_bytes(&self) -> u32 {
        self.memory_mib << 20
    }

    /// How many samplers a fragment can have.
    pub const fn samplers(&self) -> usize {
        self.texture_units as usize + 1
    }
}
