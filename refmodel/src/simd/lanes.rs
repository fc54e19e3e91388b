//! Sixteen integers that are operated on together. The compiler turns each loop here into vector
//! instructions of whatever width the calling function was built for. Arithmetic wraps.

use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};
use isa::field::Number;

pub const LANES: usize = 16;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Lanes<T>(pub [T; LANES]);

/// 32-bit lanes.
pub type Words = Lanes<i32>;
/// 64-bit lanes.
pub type Longs = Lanes<i64>;
/// All ones where a condition holds, and zero elsewhere.
pub type Mask = Words;

impl<T: Copy + Default> Lanes<T> {
    #[inline(always)]
    pub fn new(mut each: impl FnMut(usize) -> T) -> Self {
        let mut lanes = [T::default(); LANES];
        let mut lane = 0;
        while lane < LANES {
            lanes[lane] = each(lane);
            lane += 1;
        }
        Self(lanes)
    }

    #[inline(always)]
    pub fn map<U: Copy + Default>(self, each: impl Fn(T) -> U) -> Lanes<U> {
        Lanes::new(|lane| each(self.0[lane]))
    }

    #[inline(always)]
    fn zip<U: Copy + Default>(self, other: impl Into<Self>, each: impl Fn(T, T) -> U) -> Lanes<U> {
        let other = other.into();
        Lanes::new(|lane| each(self.0[lane], other.0[lane]))
    }
}

impl<T: Copy> From<T> for Lanes<T> {
    #[inline(always)]
    fn from(value: T) -> Self {
        Self([value; LANES])
    }
}

macro_rules! operators {
    ($int:ty: $($operator:ident $method:ident $each:expr,)*) => {$(
        impl<R: Into<Self>> $operator<R> for Lanes<$int> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: R) -> Self {
                self.zip(other, $each)
            }
        }
    )*};
}

macro_rules! integers {
    ($($int:ty),*) => {$(
        operators! { $int:
            Add add <$int>::wrapping_add,
            Sub sub <$int>::wrapping_sub,
            Mul mul <$int>::wrapping_mul,
            BitAnd bitand |a, b| a & b,
            BitOr bitor |a, b| a | b,
            BitXor bitxor |a, b| a ^ b,
            Shl shl |a: $int, b| a.wrapping_shl(b as u32),
            Shr shr |a: $int, b| a.wrapping_shr(b as u32),
        }

        impl Neg for Lanes<$int> {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                self.map(<$int>::wrapping_neg)
            }
        }

        impl Not for Lanes<$int> {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                self.map(|a| !a)
            }
        }

        impl Lanes<$int> {
            pub const ZERO: Self = Self([0; LANES]);

            #[inline(always)]
            pub fn min(self, other: impl Into<Self>) -> Self {
                self.zip(other, |a, b| if a < b { a } else { b })
            }

            #[inline(always)]
            pub fn max(self, other: impl Into<Self>) -> Self {
                self.zip(other, |a, b| if a < b { b } else { a })
            }

            #[inline(always)]
            pub fn clamp(self, least: impl Into<Self>, most: impl Into<Self>) -> Self {
                self.max(least).min(most)
            }

            #[inline(always)]
            pub fn saturate<F: Number>(self) -> Self {
                self.clamp(F::FORMAT.min() as $int, F::FORMAT.max() as $int)
            }

            /// Drops `places` digits, rounding to nearest with ties upward.
            #[inline(always)]
            pub fn round(self, places: u32) -> Self {
                (self + ((1 as $int) << places >> 1)) >> places as $int
            }

            #[inline(always)]
            pub fn leading_zeros(self) -> Self {
                self.map(|a| a.leading_zeros() as $int)
            }

            #[inline(always)]
            pub fn less(self, other: impl Into<Self>) -> Mask {
                self.zip(other, |a, b| -i32::from(a < b))
            }
        }
    )*};
}
integers!(i32, i64);

impl Words {
    #[inline(always)]
    pub fn widen(self) -> Longs {
        self.map(i64::from)
    }

    /// The whole products.
    #[inline(always)]
    pub fn times(self, other: impl Into<Self>) -> Longs {
        self.zip(other, |a, b| i64::from(a).wrapping_mul(b.into()))
    }

    #[inline(always)]
    pub fn equals(self, other: impl Into<Self>) -> Mask {
        self.zip(other, |a, b| -i32::from(a == b))
    }

    /// As a mask: `yes` where it holds, and `no` elsewhere.
    #[inline(always)]
    pub fn select(self, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        self & yes | !self & no
    }

    /// Whether any lane is not zero.
    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.iter().fold(0, |all, lane| all | lane) != 0
    }

    /// As a mask: how many lanes it holds in.
    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0.iter().fold(0i32, |sum, lane| sum.wrapping_sub(*lane)) as u32
    }

    /// The four bytes of each lane, lowest first.
    #[inline(always)]
    pub fn bytes(self) -> [Self; 4] {
        let (byte, bits) = (i32::from(u8::MAX), u8::BITS as i32);
        [self & byte, self >> bits & byte, self >> (2 * bits) & byte, self >> (3 * bits) & byte]
    }

    #[inline(always)]
    pub fn from_bytes([a, b, c, d]: &[Self; 4]) -> Self {
        let bits = u8::BITS as i32;
        *a | *b << bits | *c << (2 * bits) | *d << (3 * bits)
    }
}

impl Longs {
    /// The low half of each lane.
    #[inline(always)]
    pub fn narrow(self) -> Words {
        self.map(|a| a as i32)
    }

    /// Multiplies by 2^`power`, rounding down, and holds the result to `F`.
    #[inline(always)]
    pub fn shift_to<F: Number>(self, power: impl Into<Self>) -> Self {
        let power = power.into();
        let (down, up) =
            ((-power).clamp(0, i64::from(i64::BITS - 1)), power.clamp(0, i64::from(F::BITS)));
        // What would pass the limit is held just beyond it first, so that no digit is shifted out.
        let reach = (Self::from(F::FORMAT.max()) >> up) + 1;
        ((self >> down).clamp(-reach, reach) << up).saturate::<F>()
    }
}
