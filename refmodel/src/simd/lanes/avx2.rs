//! The lanes in a register of AVX2.
//!
//! Its gather instructions are not used: on several processors separate loads are much faster.

#![expect(unsafe_code, reason = "the instructions are chosen at run time")]

use super::{Half, LANES, Lanes};
use bytemuck::cast;
use core::arch::asm;
use core::arch::x86_64::*;
use core::ops::{Not, Shl, Shr};
use isa::field::Field;
use isa::field::Number;
use isa::format::Digits;

/// Only [`with_lanes!`](crate::simd::instructions::with_lanes) may name this type: every method
/// relies on it to have asked [`is_usable`].
#[derive(Clone, Copy)]
pub struct Avx2(__m256i);

/// Whether the processor has the instructions, and this thread converts numbers as they assume.
pub fn is_usable() -> bool {
    macro_rules! has {
        ($($feature:tt),*) => {{
            #[cfg(feature = "std")]
            let found = $(std::is_x86_feature_detected!($feature))&&*;
            #[cfg(not(feature = "std"))]
            let found = cfg!(all($(target_feature = $feature),*));
            found
        }};
    }
    let mut control = 0u32;
    // SAFETY: every x86-64 has this instruction, which writes the four bytes of `control`.
    unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut control, options(nostack)) };
    let modes = control & (_MM_ROUND_DOWN | _MM_ROUND_UP | _MM_MASK_INEXACT);
    has!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt") && modes == _MM_ROUND_NEAREST | _MM_MASK_INEXACT
}

/// Runs instructions that touch no memory.
macro_rules! run {
    ($instructions:expr) => {
        // SAFETY: the type is named only where the processor has them.
        unsafe { $instructions }
    };
}

/// The same bits, of which the optimiser knows nothing. It would otherwise narrow masks to a bit
/// a lane and widen them again, and put lanes together one by one.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut bits: __m256i) -> __m256i {
    // SAFETY: there is no instruction.
    unsafe {
        asm!("/* {} */", inout(ymm_reg) bits, options(pure, nomem, nostack, preserves_flags))
    };
    bits
}

/// Methods that are one instruction on two registers.
macro_rules! binary {
    ($($method:ident $instruction:ident,)*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(run!($instruction(self.0, other.0)))
        }
    )*};
}

/// Methods that shift all lanes alike.
macro_rules! shifts {
    ($($method:ident $instruction:ident,)*) => {$(
        #[inline(always)]
        fn $method(self, places: u32) -> Self {
            Self(run!($instruction(self.0, _mm_cvtsi32_si128(places as i32))))
        }
    )*};
}

impl Avx2 {
    binary! {
        plus _mm256_add_epi32,
        minus _mm256_sub_epi32,
        times_low _mm256_mullo_epi32,
        and _mm256_and_si256,
        or _mm256_or_si256,
        xor _mm256_xor_si256,
    }

    /// The nth 64-bit number of the nth register.
    #[inline(always)]
    fn interleaved([a, b, c, d]: [__m256i; 4]) -> Self {
        Self(run!(_mm256_blend_epi32::<0xf0>(
            _mm256_blend_epi32::<0x0c>(a, b),
            _mm256_blend_epi32::<0xc0>(c, d)
        )))
    }

    /// The bits of the nearest `Scaled`, with ties to even.
    #[inline(always)]
    fn converted(self) -> Self {
        Self(run!(_mm256_castps_si256(_mm256_cvtepi32_ps(self.0))))
    }
}

operators!(Avx2);

impl From<i32> for Avx2 {
    #[inline(always)]
    fn from(value: i32) -> Self {
        Self(run!(_mm256_set1_epi32(value)))
    }
}

impl Not for Avx2 {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ !0
    }
}

impl Shl<u32> for Avx2 {
    type Output = Self;
    shifts!(shl _mm256_sll_epi32,);
}

impl Shr<u32> for Avx2 {
    type Output = Self;
    shifts!(shr _mm256_sra_epi32,);
}

impl Lanes for Avx2 {
    binary! {
        times_sign _mm256_sign_epi32,
        down_each _mm256_srlv_epi32,
        up_each _mm256_sllv_epi32,
        shr_each _mm256_srav_epi32,
        add_pairs _mm256_add_epi16,
        sub_pairs _mm256_sub_epi16,
        add_pairs_held _mm256_adds_epu16,
        sub_pairs_held _mm256_subs_epu16,
        min_pairs _mm256_min_epu16,
        mul_pairs _mm256_mullo_epi16,
        mul_pairs_high _mm256_mulhi_epu16,
        mul_pairs_rounded _mm256_mulhrs_epi16,
        dot_pairs _mm256_madd_epi16,
        add_bytes_held _mm256_adds_epu8,
        min_bytes _mm256_min_epu8,
        max_bytes _mm256_max_epu8,
        mul_evens _mm256_mul_epi32,
        mul_evens_unsigned _mm256_mul_epu32,
        add_longs _mm256_add_epi64,
    }

    shifts! {
        down _mm256_srl_epi32,
        longs_up _mm256_sll_epi64,
        longs_down _mm256_srl_epi64,
    }

    #[inline(always)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // The optimiser cannot inline through this, which a hint alone does not ensure.
        let call: unsafe fn(_) -> T = core::hint::black_box(with_avx2);
        run!(call(work))
    }

    #[inline(always)]
    fn prefetch<T>(value: *const T) {
        run!(_mm_prefetch::<_MM_HINT_T0>(value.cast()));
    }

    #[inline(always)]
    fn new(lanes: [i32; LANES]) -> Self {
        Self(cast(lanes))
    }

    #[inline(always)]
    fn lanes(self) -> [i32; LANES] {
        cast(self.0)
    }

    #[inline(always)]
    fn from_halves([first, second]: [Half; 2]) -> Self {
        Self(run!(_mm256_set_m128i(cast(second), cast(first))))
    }

    #[inline(always)]
    fn halves(self) -> [Half; 2] {
        run!([cast(_mm256_castsi256_si128(self.0)), cast(_mm256_extracti128_si256::<1>(self.0))])
    }

    #[inline(always)]
    fn spread([first, second]: [i32; 2]) -> Self {
        let [first, second] = [Self::from(first).0, Self::from(second).0];
        Self(run!(_mm256_blend_epi32::<0xf0>(opaque(first), opaque(second))))
    }

    #[inline(always)]
    fn pick<const PICKS: i32>(self, other: Self) -> Self {
        Self(cast(run!(_mm256_shuffle_ps::<PICKS>(cast(self.0), cast(other.0)))))
    }

    #[inline(always)]
    fn look_up_two(self, table: &[i32]) -> [Self; 2] {
        let last = table.len().checked_sub(2).expect("a table has two entries");
        let held = Self(run!(_mm256_min_epu32(self.0, Self::from(last as i32).0))).lanes();
        let mut twos = [self.0; LANES];
        for (two, index) in twos.iter_mut().zip(&held) {
            // SAFETY: the index is at most `last`. It is read as volatile so that it comes from
            // memory, which is quicker than taking the register apart.
            *two = unsafe {
                let index = core::ptr::read_volatile(index) as u32 as usize;
                opaque(_mm256_set1_epi64x(table.as_ptr().add(index).cast::<i64>().read_unaligned()))
            };
        }
        let [a, b, c, d, e, f, g, h] = twos;
        Self::interleaved([a, b, e, f]).deal(Self::interleaved([c, d, g, h]))
    }

    #[inline(always)]
    fn look_up(self, table: &[[u8; 4]]) -> Self {
        let last = table.len().checked_sub(1).expect("a table has an entry");
        let held = Self(run!(_mm256_min_epu32(self.0, Self::from(last as i32).0))).lanes();
        let mut all = [self.0; LANES];
        for (entry, index) in all.iter_mut().zip(&held) {
            // SAFETY: as in `look_up_two`.
            let bytes =
                unsafe { table.get_unchecked(core::ptr::read_volatile(index) as u32 as usize) };
            *entry = run!(opaque(Self::from(i32::from_le_bytes(*bytes)).0));
        }
        let [a, b, c, d, e, f, g, h] = all;
        Self(run!(_mm256_blend_epi32::<0xf0>(
            _mm256_blend_epi32::<0x0c>(
                _mm256_blend_epi32::<0x02>(a, b),
                _mm256_blend_epi32::<0x08>(c, d)
            ),
            _mm256_blend_epi32::<0xc0>(
                _mm256_blend_epi32::<0x20>(e, f),
                _mm256_blend_epi32::<0x80>(g, h)
            ),
        )))
    }

    #[inline(always)]
    fn swap_middle(self) -> Self {
        Self(run!(_mm256_permute4x64_epi64::<{ super::picks([0, 2, 1, 3]) }>(self.0)))
    }

    #[inline(always)]
    fn from_bytes([a, b, c, d]: [Self; 4]) -> Self {
        let planes =
            run!(_mm256_packus_epi16(_mm256_packs_epi32(a.0, b.0), _mm256_packs_epi32(c.0, d.0)));
        let order: [u8; 16] = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];
        Self(run!(_mm256_shuffle_epi8(planes, cast([order; 2]))))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        run!(_mm256_movemask_ps(cast(self.0))) as u32
    }

    #[inline(always)]
    fn min(self, other: impl Into<Self>) -> Self {
        Self(run!(_mm256_min_epi32(self.0, other.into().0)))
    }

    #[inline(always)]
    fn max(self, other: impl Into<Self>) -> Self {
        Self(run!(_mm256_max_epi32(self.0, other.into().0)))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(run!(_mm256_abs_epi32(self.0)))
    }

    #[inline(always)]
    fn equals(self, other: impl Into<Self>) -> Self {
        Self(run!(opaque(_mm256_cmpeq_epi32(self.0, other.into().0))))
    }

    #[inline(always)]
    fn less(self, other: impl Into<Self>) -> Self {
        Self(run!(opaque(_mm256_cmpgt_epi32(other.into().0, self.0))))
    }

    #[inline(always)]
    fn scaled_below(self) -> Self {
        // The leading one clears the digit that could round the others up.
        (self & !self.down(Digits::BITS)).converted()
    }

    #[inline(always)]
    fn scaled_nearest(self) -> Self {
        // Where digits will be dropped, a one after the last of them breaks a tie upward.
        let is_long = self.above((1 << Digits::BITS) - 1);
        (self + self - is_long).converted() - (1 << Digits::FRACTION)
    }

    #[inline(always)]
    fn route(self, route: [u8; 4]) -> Self {
        let firsts = [0, 4, 8, 12].map(|byte| i32::from_le_bytes([byte; 4]));
        let routes = Self::from_halves([firsts; 2]) + i32::from_le_bytes(route);
        Self(run!(_mm256_shuffle_epi8(self.0, routes.0)))
    }

    #[inline(always)]
    fn with_odds(self, other: Self) -> Self {
        Self(run!(_mm256_blend_epi32::<0b1010_1010>(self.0, other.0)))
    }
}
