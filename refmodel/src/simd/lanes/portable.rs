//! The lanes in plain Rust, for any processor. The compiler vectorises what it can.

use super::{BYTE_BITS, Half, LANES, Lanes, PAIR_BITS};
use bytemuck::cast;
use core::array::from_fn;
use core::ops::{Not, Shl, Shr};
use isa::field::Number;
use isa::format::{Digits, Scaled};

#[derive(Clone, Copy)]
pub struct Portable([i32; LANES]);

/// Methods that do the same to each part of two operands, given the type of a part.
macro_rules! binary {
    ($($method:ident $part:ty: $each:expr,)*) => {$(
        #[inline]
        fn $method(self, other: Self) -> Self {
            type Parts = [$part; size_of::<Portable>() / size_of::<$part>()];
            let (mut parts, others): (Parts, Parts) = (cast(self.0), cast(other.0));
            let each: fn($part, $part) -> $part = $each;
            for at in 0..parts.len() {
                parts[at] = each(parts[at], others[at]);
            }
            Self(cast(parts))
        }
    )*};
}

impl Portable {
    binary! {
        plus i32: i32::wrapping_add,
        minus i32: i32::wrapping_sub,
        times_low i32: i32::wrapping_mul,
        and i32: |a, b| a & b,
        or i32: |a, b| a | b,
        xor i32: |a, b| a ^ b,
        lesser i32: Ord::min,
        greater i32: Ord::max,
        is_equal i32: |a, b| -i32::from(a == b),
        is_less i32: |a, b| -i32::from(a < b),
    }

    /// Does the same to each 64-bit number of two operands.
    #[inline(always)]
    fn longs(self, other: Self, each: impl Fn(u64, u64) -> u64) -> Self {
        let long = |low: i32, high: i32| u64::from(low as u32) | (high as u64) << i32::BITS;
        let (Self(mut lanes), Self(others)) = (self, other);
        for at in (0..LANES / 2).map(|long| 2 * long) {
            let result = each(long(lanes[at], lanes[at + 1]), long(others[at], others[at + 1]));
            (lanes[at], lanes[at + 1]) = (result as i32, (result >> i32::BITS) as i32);
        }
        Self(lanes)
    }

    /// The bits of a `Scaled`, with the leading digits of each number after `nudge` is added.
    #[inline]
    fn scaled(self, nudge: u32) -> Self {
        self.map(|number| {
            let Some(power) = (number as u32).checked_ilog2() else { return 0 };
            let leading = (number as u32) << (i32::BITS - 2 - power);
            let digits = (leading + nudge) >> DROPPED;
            // The leading one adds to the scale, and so does a carry out of the rounding.
            ((power as i32 + Scaled::UNIT_SCALE - 1) << Digits::FRACTION) + digits as i32
        })
    }
}

/// How many digits of a positive number can lie past those of a `Scaled`.
const DROPPED: u32 = i32::BITS - 2 - Digits::FRACTION;

operators!(Portable);

impl From<i32> for Portable {
    #[inline(always)]
    fn from(value: i32) -> Self {
        Self([value; LANES])
    }
}

impl Not for Portable {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ !0
    }
}

impl Shl<u32> for Portable {
    type Output = Self;

    #[inline]
    fn shl(self, places: u32) -> Self {
        self.map(|a| a.unbounded_shl(places))
    }
}

impl Shr<u32> for Portable {
    type Output = Self;

    #[inline]
    fn shr(self, places: u32) -> Self {
        self.map(|a| a.unbounded_shr(places))
    }
}

impl Lanes for Portable {
    binary! {
        times_sign i32: |a, b| if b < 0 { a.wrapping_neg() } else { a & -i32::from(b != 0) },
        down_each u32: u32::unbounded_shr,
        up_each u32: u32::unbounded_shl,
        shr_each i32: |a, b| a.unbounded_shr(b as u32),
        add_pairs u16: u16::wrapping_add,
        sub_pairs u16: u16::wrapping_sub,
        add_pairs_held u16: u16::saturating_add,
        sub_pairs_held u16: u16::saturating_sub,
        min_pairs u16: Ord::min,
        mul_pairs u16: u16::wrapping_mul,
        mul_pairs_high u16: |a, b| ((u32::from(a) * u32::from(b)) >> PAIR_BITS) as u16,
        mul_pairs_rounded i16: |a, b| {
            ((((i32::from(a) * i32::from(b)) >> (PAIR_BITS - 2)) + 1) >> 1) as i16
        },
        dot_pairs i32: |a, b| {
            let firsts = i32::from(a as i16) * i32::from(b as i16);
            firsts.wrapping_add((a >> PAIR_BITS) * (b >> PAIR_BITS))
        },
        add_bytes_held u8: u8::saturating_add,
        min_bytes u8: Ord::min,
        max_bytes u8: Ord::max,
    }

    #[inline(never)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn prefetch<T>(_: *const T) {}

    #[inline(always)]
    fn new(lanes: [i32; LANES]) -> Self {
        Self(lanes)
    }

    #[inline(always)]
    fn lanes(self) -> [i32; LANES] {
        self.0
    }

    #[inline(always)]
    fn from_halves(halves: [Half; 2]) -> Self {
        Self(cast(halves))
    }

    #[inline(always)]
    fn halves(self) -> [Half; 2] {
        cast(self.0)
    }

    #[inline]
    fn pick<const PICKS: i32>(self, other: Self) -> Self {
        Self(from_fn(|lane| {
            let (within, from) = (lane % 4, if lane % 4 < 2 { &self } else { &other });
            from.0[lane - within + (PICKS as usize >> (2 * within)) % 4]
        }))
    }

    #[inline]
    fn look_up_two(self, table: &[i32]) -> [Self; 2] {
        let entry = |index: i32, next| table[(index as u32 as usize).min(table.len() - 2) + next];
        [self.map(|index| entry(index, 0)), self.map(|index| entry(index, 1))]
    }

    #[inline]
    fn look_up(self, table: &[[u8; 4]]) -> Self {
        self.map(|index| i32::from_le_bytes(table[(index as u32 as usize).min(table.len() - 1)]))
    }

    #[inline]
    fn swap_middle(self) -> Self {
        Self([0, 1, 4, 5, 2, 3, 6, 7].map(|lane| self.0[lane]))
    }

    #[inline]
    fn from_bytes(bytes: [Self; 4]) -> Self {
        let [a, b, c, d] = bytes.map(|byte| byte.clamp(0, i32::from(u8::MAX)));
        Self::narrow_pairs([a | c << PAIR_BITS, b | d << PAIR_BITS])
    }

    #[inline]
    fn signs(self) -> u32 {
        (0..LANES).fold(0, |signs, lane| signs | u32::from(self.0[lane] < 0) << lane)
    }

    #[inline(always)]
    fn min(self, other: impl Into<Self>) -> Self {
        self.lesser(other.into())
    }

    #[inline(always)]
    fn max(self, other: impl Into<Self>) -> Self {
        self.greater(other.into())
    }

    #[inline]
    fn abs(self) -> Self {
        self.map(i32::wrapping_abs)
    }

    #[inline(always)]
    fn equals(self, other: impl Into<Self>) -> Self {
        self.is_equal(other.into())
    }

    #[inline(always)]
    fn less(self, other: impl Into<Self>) -> Self {
        self.is_less(other.into())
    }

    #[inline]
    fn down(self, places: u32) -> Self {
        self.map(|a| (a as u32).unbounded_shr(places) as i32)
    }

    #[inline(always)]
    fn scaled_below(self) -> Self {
        (self & i32::MAX).scaled(0)
    }

    #[inline(always)]
    fn scaled_nearest(self) -> Self {
        (self & i32::MAX).scaled(1 << DROPPED >> 1)
    }

    #[inline]
    fn route(self, route: [u8; 4]) -> Self {
        let mut routed = Self::from(0);
        for (to, from) in (0..).zip(route) {
            let byte = self.down(u32::from(from) * BYTE_BITS) & i32::from(u8::MAX);
            routed = routed | byte << (to * BYTE_BITS);
        }
        routed
    }

    #[inline]
    fn mul_evens(self, other: Self) -> Self {
        self.longs(other, |a, b| (i64::from(a as i32) * i64::from(b as i32)) as u64)
    }

    #[inline]
    fn mul_evens_unsigned(self, other: Self) -> Self {
        self.longs(other, |a, b| u64::from(a as u32) * u64::from(b as u32))
    }

    #[inline]
    fn add_longs(self, other: Self) -> Self {
        self.longs(other, u64::wrapping_add)
    }

    #[inline]
    fn longs_up(self, places: u32) -> Self {
        self.longs(self, |a, _| a.unbounded_shl(places))
    }

    #[inline]
    fn longs_down(self, places: u32) -> Self {
        self.longs(self, |a, _| a.unbounded_shr(places))
    }

    #[inline]
    fn with_odds(self, other: Self) -> Self {
        Self(from_fn(|lane| if lane % 2 == 0 { self.0[lane] } else { other.0[lane] }))
    }
}
