//! Eight 32-bit integers that are operated on together, in each instruction set.
//!
//! A lane is one vertex or one pixel, and each half of the lanes is a quad. A lane can also be
//! read as a pair of 16-bit numbers or as four bytes, and two neighbours as a 64-bit number.
//! Arithmetic wraps. A mask is all ones where a condition holds, and zero elsewhere.
//!
//! A function that is generic over [`Lanes`] gets its instructions from the [`apart!`] that it is
//! inlined into. So it is `#[inline(always)]`, or its whole body is an `apart!`.

/// Gives a kind of lanes its operators, from its own methods for two operands of that kind.
macro_rules! operators {
    ($lanes:ty: $($operator:ident $method:ident $own:ident,)*) => {$(
        impl<R: Into<Self>> core::ops::$operator<R> for $lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: R) -> Self {
                self.$own(other.into())
            }
        }
    )*};
    ($lanes:ty) => {
        operators! { $lanes:
            Add add plus, Sub sub minus, Mul mul times_low,
            BitAnd bitand and, BitOr bitor or, BitXor bitxor xor,
        }

        impl<R: Into<Self>> super::Operators<R> for $lanes {}
    };
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub mod avx2;
pub mod portable;

use core::ops::{Add, BitAnd, BitOr, BitXor, Deref, DerefMut, Mul, Not, Shl, Shr, Sub};
use isa::field::Number;

pub const LANES: usize = 8;
pub const BYTE_BITS: u32 = u8::BITS;
pub const PAIR_BITS: u32 = u16::BITS;
/// The first number of a pair.
pub const FIRST: i32 = u16::MAX as i32;
/// In a [`Lanes::route`], a byte that is to be zero.
pub const NOWHERE: u8 = 0x80;

/// Half of the lanes.
pub type Half = [i32; LANES / 2];

/// Numbers that are loaded into lanes, and so start a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Aligned<T>(pub T);

impl<T> Deref for Aligned<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// Builds some code as a function of its own, with the instructions of a kind of lanes.
macro_rules! apart {
    ($lanes:ty, $body:expr) => {
        <$lanes as $crate::simd::lanes::Lanes>::apart(
            #[inline(always)]
            move || $body,
        )
    };
}
pub(crate) use apart;

/// What [`Lanes::pick`] takes to choose these four.
pub const fn picks([a, b, c, d]: [i32; 4]) -> i32 {
    a | b << 2 | c << 4 | d << 6
}

/// The places of the bits that are set.
pub fn marked(mut marks: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let first = (marks != 0).then_some(marks.trailing_zeros() as usize);
        marks &= marks.wrapping_sub(1);
        first
    })
}

/// Two 16-bit numbers in a lane.
#[inline(always)]
pub const fn pair(first: i32, second: i32) -> i32 {
    first & FIRST | second << PAIR_BITS
}

pub trait Operators<R>:
    Sized
    + Add<R, Output = Self>
    + Sub<R, Output = Self>
    + Mul<R, Output = Self>
    + BitAnd<R, Output = Self>
    + BitOr<R, Output = Self>
    + BitXor<R, Output = Self>
{
}

/// `>>` keeps the sign. Every shift by the whole width or more leaves only zeros or signs.
pub trait Lanes:
    Copy
    + From<i32>
    + Operators<Self>
    + Operators<i32>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// See [`apart!`].
    fn apart<T>(work: impl FnOnce() -> T) -> T;
    /// Says that a value will soon be read. Any address will do.
    fn prefetch<T>(value: *const T);

    fn new(lanes: [i32; LANES]) -> Self;
    fn lanes(self) -> [i32; LANES];
    fn from_halves(halves: [Half; 2]) -> Self;
    fn halves(self) -> [Half; 2];
    /// In each half, two lanes of this and then two of `other`, as [`picks`] says.
    fn pick<const PICKS: i32>(self, other: Self) -> Self;
    /// The entry of `table` at each lane, and the entry after it. An index is held to the table.
    fn look_up_two(self, table: &[i32]) -> [Self; 2];
    /// The little-endian entry of `table` at each lane. An index is held to the table.
    fn look_up(self, table: &[[u8; 4]]) -> Self;
    /// Lanes 2 and 3 in the places of lanes 4 and 5, and the reverse.
    fn swap_middle(self) -> Self;
    /// Each lane's sign bit, from bit 0 up.
    fn signs(self) -> u32;

    fn min(self, other: impl Into<Self>) -> Self;
    fn max(self, other: impl Into<Self>) -> Self;
    fn abs(self) -> Self;
    /// This times the sign of `other`: -1, 0 or 1.
    fn times_sign(self, other: Self) -> Self;
    fn equals(self, other: impl Into<Self>) -> Self;
    fn less(self, other: impl Into<Self>) -> Self;
    /// Shifts right, bringing in zeros.
    fn down(self, places: u32) -> Self;
    /// The same, each lane by its own count.
    fn down_each(self, places: Self) -> Self;
    /// `<<`, each lane by its own count.
    fn up_each(self, places: Self) -> Self;
    /// `>>`, each lane by its own count.
    fn shr_each(self, places: Self) -> Self;
    /// The bits of the greatest `Scaled` that is not above a number that is not negative.
    fn scaled_below(self) -> Self;
    /// The bits of the `Scaled` nearest to a number from 1 to 2^30 - 1, with ties upward.
    fn scaled_nearest(self) -> Self;

    fn add_pairs(self, other: Self) -> Self;
    fn sub_pairs(self, other: Self) -> Self;
    /// Of unsigned pairs, saturating.
    fn add_pairs_held(self, other: Self) -> Self;
    /// Likewise.
    fn sub_pairs_held(self, other: Self) -> Self;
    /// Of unsigned pairs.
    fn min_pairs(self, other: Self) -> Self;
    /// The low halves of the products.
    fn mul_pairs(self, other: Self) -> Self;
    /// The high halves of the unsigned products.
    fn mul_pairs_high(self, other: Self) -> Self;
    /// The signed products over 2^15, rounded to nearest with ties upward.
    fn mul_pairs_rounded(self, other: Self) -> Self;
    /// The sum of a lane's two signed products.
    fn dot_pairs(self, other: Self) -> Self;

    /// Of unsigned bytes, saturating.
    fn add_bytes_held(self, other: Self) -> Self;
    fn min_bytes(self, other: Self) -> Self;
    fn max_bytes(self, other: Self) -> Self;
    /// For each byte of a lane, the byte of that lane that `route` names, or zero for [`NOWHERE`].
    fn route(self, route: [u8; 4]) -> Self;
    /// Four numbers, each held to a byte, as the bytes of a lane.
    fn from_bytes(bytes: [Self; 4]) -> Self;

    /// The whole products of the even lanes, as 64-bit numbers.
    fn mul_evens(self, other: Self) -> Self;
    /// The same of unsigned lanes.
    fn mul_evens_unsigned(self, other: Self) -> Self;
    fn add_longs(self, other: Self) -> Self;
    fn longs_up(self, places: u32) -> Self;
    /// Brings in zeros.
    fn longs_down(self, places: u32) -> Self;
    /// The even lanes of this, and the odd lanes of `other`.
    fn with_odds(self, other: Self) -> Self;

    /// The first of `numbers`.
    #[inline(always)]
    fn load(numbers: &[i32]) -> Self {
        Self::new(*numbers.first_chunk().expect("a row has room for whole lanes"))
    }

    #[inline(always)]
    fn store(self, numbers: &mut [i32]) {
        *numbers.first_chunk_mut().expect("a row has room for whole lanes") = self.lanes();
    }

    /// A value for each half.
    #[inline(always)]
    fn spread([first, second]: [i32; 2]) -> Self {
        Self::from_halves([[first; _], [second; _]])
    }

    /// Each lane of a half, spread over that half.
    #[inline(always)]
    fn spread_each(self) -> [Self; 4] {
        [
            self.pick::<{ picks([0; 4]) }>(self),
            self.pick::<{ picks([1; 4]) }>(self),
            self.pick::<{ picks([2; 4]) }>(self),
            self.pick::<{ picks([3; 4]) }>(self),
        ]
    }

    /// In each half, the even lanes of this and then of `other`; and likewise the odd lanes.
    #[inline(always)]
    fn deal(self, other: Self) -> [Self; 2] {
        [self.pick::<{ picks([0, 2, 0, 2]) }>(other), self.pick::<{ picks([1, 3, 1, 3]) }>(other)]
    }

    /// Calls a scalar function on each lane.
    #[inline(always)]
    fn map(self, each: impl Fn(i32) -> i32) -> Self {
        let mut lanes = self.lanes();
        for lane in &mut lanes {
            *lane = each(*lane);
        }
        Self::new(lanes)
    }

    #[inline(always)]
    fn clamp(self, least: impl Into<Self>, most: impl Into<Self>) -> Self {
        self.max(least).min(most)
    }

    #[inline(always)]
    fn saturate<F: Number>(self) -> Self {
        self.clamp(F::FORMAT.min() as i32, F::FORMAT.max() as i32)
    }

    /// Drops `places` digits, rounding to nearest with ties upward.
    #[inline(always)]
    fn round(self, places: u32) -> Self {
        (self + (1 << places >> 1)) >> places
    }

    #[inline(always)]
    fn above(self, other: impl Into<Self>) -> Self {
        other.into().less(self)
    }

    /// As a mask: `yes` where it holds, and `no` elsewhere.
    #[inline(always)]
    fn select(self, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        let (yes, no): (Self, Self) = (yes.into(), no.into());
        self & yes | !self & no
    }

    /// As a mask: whether it holds anywhere.
    #[inline(always)]
    fn any(self) -> bool {
        self.signs() != 0
    }

    /// Each odd lane, in the place before it too.
    #[inline(always)]
    fn odds(self) -> Self {
        self.pick::<{ picks([1, 1, 3, 3]) }>(self)
    }

    /// The whole products.
    #[inline(always)]
    fn times(self, other: impl Into<Self>) -> Longs<Self> {
        let other = other.into();
        Longs([self.mul_evens(other), self.odds().mul_evens(other.odds())])
    }

    /// The same with one factor for all.
    #[inline(always)]
    fn times_all(self, factor: i32) -> Longs<Self> {
        Longs([self.mul_evens(factor.into()), self.odds().mul_evens(factor.into())])
    }

    /// The high halves of the unsigned products.
    #[inline(always)]
    fn mul_high(self, other: Self) -> Self {
        Longs([self.mul_evens_unsigned(other), self.odds().mul_evens_unsigned(other.odds())]).high()
    }

    /// A lane's even bytes as a pair, and its odd bytes as another.
    #[inline(always)]
    fn widen_bytes(self) -> [Self; 2] {
        [self & pair(u8::MAX.into(), u8::MAX.into()), self.route([1, NOWHERE, 3, NOWHERE])]
    }

    /// The reverse.
    #[inline(always)]
    fn narrow_pairs([even, odd]: [Self; 2]) -> Self {
        even | odd << BYTE_BITS
    }
}

/// A 64-bit number for each lane: those of the even lanes, and those of the odd.
#[derive(Clone, Copy)]
pub struct Longs<W>([W; 2]);

impl<W: Lanes> From<i64> for Longs<W> {
    #[inline(always)]
    fn from(value: i64) -> Self {
        Self([W::from(value as i32).with_odds(W::from((value >> i32::BITS) as i32)); 2])
    }
}

impl<W: Lanes, R: Into<Self>> Add<R> for Longs<W> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: R) -> Self {
        let (Self([a, b]), Self([c, d])) = (self, other.into());
        Self([a.add_longs(c), b.add_longs(d)])
    }
}

impl<W: Lanes> Longs<W> {
    /// The numbers over 2^32, rounded down.
    #[inline(always)]
    pub fn high(self) -> W {
        let [even, odd] = self.0;
        even.odds().with_odds(odd)
    }

    /// The low 32 bits of the numbers.
    #[inline(always)]
    pub fn low(self) -> W {
        let [even, odd] = self.0;
        even.with_odds(odd.pick::<{ picks([0, 0, 2, 2]) }>(odd))
    }

    /// The low 32 bits of the numbers over 2^`places`, for up to 32 places.
    #[inline(always)]
    pub fn narrow(self, places: u32) -> W {
        let [even, odd] = self.0;
        even.longs_down(places).with_odds(odd.longs_up(i32::BITS - places))
    }

    /// Rounds down to a multiple of 2^`places`.
    #[inline(always)]
    pub fn floor(self, places: u32) -> Self {
        let (Self([even, odd]), Self([kept, _])) = (self, Self::from(-1 << places));
        Self([even & kept, odd & kept])
    }
}
