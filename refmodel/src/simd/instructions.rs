//! The choice of instructions, at run time.

use alloc::vec::Vec;

/// The instructions that [`Stages::Simd`](crate::Stages::Simd) runs on. All give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instructions {
    /// Plain Rust, for any processor.
    Portable,
    /// AVX2 where the processor has it, and otherwise plain Rust.
    #[default]
    Avx2,
}

impl Instructions {
    /// Those that this processor has.
    pub fn available() -> Vec<Self> {
        let mut all = Vec::from([Self::Portable]);
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        all.extend(super::lanes::avx2::is_usable().then_some(Self::Avx2));
        all
    }
}

/// Evaluates an expression with a name for the lanes of some [`Instructions`].
macro_rules! with_lanes {
    ($instructions:expr, $lanes:ident => $body:expr) => {
        match $instructions {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            $crate::Instructions::Avx2 if $crate::simd::lanes::avx2::is_usable() => {
                type $lanes = $crate::simd::lanes::avx2::Avx2;
                $body
            }
            _ => {
                type $lanes = $crate::simd::lanes::portable::Portable;
                $body
            }
        }
    };
}
pub(crate) use with_lanes;
