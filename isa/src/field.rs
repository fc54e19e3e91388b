//! Declares data once, for the encoder, both decoders and the reference page.
//!
//! A [`Field`] is a kind of value with a width in bits: a flag, a number format, an enumeration,
//! an array or a record. Records pack their members in order from bit 0 of little-endian bytes,
//! with no padding. The same packing holds in device memory and on the hardware's streams.
//!
//! Each kind has two faces. [`Field::Host`] is the plain Rust value that the driver and the model
//! use. [`Field::Of`] is the same shape with any type at its leaves, which is how the hardware
//! sees a record as named wires.

use alloc::{format, string::String, vec, vec::Vec};
use core::fmt::Debug;

/// A fixed-point format: `bits` digits, of which `fraction` lie right of the binary point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    /// Whether the digits are two's complement.
    pub signed: bool,
    /// The width, with the sign.
    pub bits: u32,
    /// The digits right of the binary point.
    pub fraction: u32,
}

impl Format {
    /// An unsigned format with `whole` digits left of the point.
    pub const fn unsigned(whole: u32, fraction: u32) -> Self {
        Self { signed: false, bits: whole + fraction, fraction }
    }

    /// A two's complement format. `whole` counts the sign.
    pub const fn signed(whole: u32, fraction: u32) -> Self {
        Self { signed: true, bits: whole + fraction, fraction }
    }

    /// The digits of the largest value.
    pub const fn max(self) -> i64 {
        (u64::MAX >> (u64::BITS - self.bits) >> self.signed as u32) as i64
    }

    /// The digits of the smallest value.
    pub const fn min(self) -> i64 {
        if self.signed { !self.max() } else { 0 }
    }

    /// Keeps the low `bits` of `digits`, extended by sign or by zeros.
    #[inline]
    pub const fn wrap(self, digits: i64) -> i64 {
        let spare = i64::BITS - self.bits;
        if self.signed {
            digits << spare >> spare
        } else {
            ((digits as u64) << spare >> spare) as i64
        }
    }
}

/// What a [`Field`] is made of, for documents and diagnostics.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// A number or a flag, by the name of its format.
    Number(&'static str, Format),
    /// An enumeration: its name, and each variant's name, code and documentation.
    Choice(&'static str, &'static [(&'static str, u32, &'static str)]),
    /// An element's shape, and how many there are.
    Array(&'static Shape, usize),
    /// A record: its name, its documentation and its members.
    Record(&'static str, &'static str, &'static [Member]),
}

/// One member of a record.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// Its name in Rust and in the Verilog.
    pub name: &'static str,
    /// Its documentation.
    pub doc: &'static str,
    /// Its width.
    pub bits: u32,
    /// What it is made of.
    pub shape: &'static Shape,
}

/// Reads packed fields in order. Bits past the end read as zero.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> BitReader<'a> {
    /// Starts at the first bit of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    /// Takes the next `bits`, at most 64.
    #[inline]
    pub fn take(&mut self, bits: u32) -> u64 {
        let rest = self.bytes.get(self.at / 8..).unwrap_or_default();
        let window = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; size_of::<u128>()];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        let value = (u128::from_le_bytes(window) >> (self.at % 8)) as u64;
        self.at += bits as usize;
        value & (u64::MAX >> (u64::BITS - bits))
    }
}

/// Writes packed fields in order into zeroed bytes.
pub struct BitWriter<'a> {
    bytes: &'a mut [u8],
    at: usize,
}

impl<'a> BitWriter<'a> {
    /// Starts at the first bit of `bytes`.
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    /// Appends the low `bits` of `value`, at most 64.
    #[inline]
    pub fn put(&mut self, value: u64, bits: u32) {
        let window = u128::from(value & (u64::MAX >> (u64::BITS - bits))) << (self.at % 8);
        let touched = self.at / 8..(self.at + bits as usize).div_ceil(8);
        for (byte, new) in self.bytes[touched].iter_mut().zip(window.to_le_bytes()) {
            *byte |= new;
        }
        self.at += bits as usize;
    }
}

/// A kind of value with a fixed packing.
pub trait Field: 'static {
    /// The value as the driver and the model hold it.
    type Host: Copy + Debug + PartialEq;
    /// The same shape with an `L` at every leaf.
    type Of<L: Clone>: Clone;
    /// The packed width.
    const BITS: u32;
    /// The packed width in whole bytes.
    const BYTES: usize = Self::BITS.div_ceil(8) as usize;
    /// What it is made of.
    const SHAPE: Shape;
    /// The value whose bits are all zero.
    const ZERO: Self::Host;

    /// Appends `value`.
    fn write(value: &Self::Host, to: &mut BitWriter);
    /// Takes a value. Every bit pattern is one.
    fn read(from: &mut BitReader) -> Self::Host;
    /// Makes each leaf in packing order, from its format and its `path` joined by underscores.
    fn build<L: Clone>(path: &str, leaf: &mut dyn FnMut(&str, Format) -> L) -> Self::Of<L>;
    /// Visits each leaf in packing order.
    fn visit<L: Clone>(value: &Self::Of<L>, leaf: &mut dyn FnMut(&L));

    /// Packs `value` into [`Self::BYTES`] bytes.
    fn pack(value: &Self::Host) -> Vec<u8> {
        let mut bytes = vec![0; Self::BYTES];
        Self::pack_into(value, &mut bytes);
        bytes
    }

    /// Packs `value` into the start of `bytes`, which are zero.
    #[inline]
    fn pack_into(value: &Self::Host, bytes: &mut [u8]) {
        Self::write(value, &mut BitWriter { bytes, at: 0 });
    }

    /// Unpacks a value from the start of `bytes`.
    #[inline]
    fn unpack(bytes: &[u8]) -> Self::Host {
        Self::read(&mut BitReader { bytes, at: 0 })
    }

    /// The path and format of each leaf, in packing order.
    fn leaves() -> Vec<(String, Format)> {
        let mut leaves = Vec::new();
        Self::build("", &mut |path, format| leaves.push((path.into(), format)));
        leaves
    }
}

/// A field that is a single number.
pub trait Number: Field {
    /// Its format.
    const FORMAT: Format;
    /// Its digits right of the binary point.
    const FRACTION: u32 = Self::FORMAT.fraction;
}

/// The shape of `F` with an `L` at every leaf.
pub type Of<F, L> = <F as Field>::Of<L>;

#[doc(hidden)]
pub fn join(path: &str, name: impl core::fmt::Display) -> String {
    if path.is_empty() { format!("{name}") } else { format!("{path}_{name}") }
}

/// The items of a [`Field`] that is one leaf.
#[doc(hidden)]
#[macro_export]
macro_rules! leaf_items {
    ($format:expr) => {
        type Of<L: Clone> = L;
        const BITS: u32 = $format.bits;

        fn build<L: Clone>(
            path: &str,
            leaf: &mut dyn FnMut(&str, $crate::field::Format) -> L,
        ) -> L {
            leaf(path, $format)
        }

        fn visit<L: Clone>(value: &L, leaf: &mut dyn FnMut(&L)) {
            leaf(value)
        }
    };
}

/// The items of a [`Field`] that is an integer on the host.
#[doc(hidden)]
#[macro_export]
macro_rules! number_items {
    ($name:expr, $host:ty) => {
        $crate::leaf_items!(<Self as $crate::field::Number>::FORMAT);
        type Host = $host;
        const SHAPE: $crate::field::Shape =
            $crate::field::Shape::Number($name, <Self as $crate::field::Number>::FORMAT);
        const ZERO: $host = 0;

        #[inline]
        fn write(value: &$host, to: &mut $crate::field::BitWriter) {
            let format = <Self as $crate::field::Number>::FORMAT;
            debug_assert_eq!(format.wrap(*value as i64) as $host, *value, "too wide for {}", $name);
            to.put(*value as u64, format.bits);
        }

        #[inline]
        fn read(from: &mut $crate::field::BitReader) -> $host {
            let format = <Self as $crate::field::Number>::FORMAT;
            format.wrap(from.take(format.bits) as i64) as $host
        }
    };
}

/// An unsigned integer of `N` bits, at most 32.
pub struct U<const N: u32>;

impl<const N: u32> Number for U<N> {
    const FORMAT: Format = Format::unsigned(N, 0);
}

impl<const N: u32> Field for U<N> {
    number_items!("unsigned", u32);
}

/// A signed integer of `N` bits, at most 32.
pub struct S<const N: u32>;

impl<const N: u32> Number for S<N> {
    const FORMAT: Format = Format::signed(N, 0);
}

impl<const N: u32> Field for S<N> {
    number_items!("signed", i32);
}

macro_rules! plain_integers {
    ($($host:ty),*) => {$(
        impl Number for $host {
            const FORMAT: Format = Format::unsigned(<$host>::BITS, 0);
        }

        impl Field for $host {
            number_items!("unsigned", $host);
        }
    )*};
}
plain_integers!(u8, u16, u32, u64);

impl Number for bool {
    const FORMAT: Format = Format::unsigned(1, 0);
}

impl Field for bool {
    leaf_items!(Self::FORMAT);
    type Host = bool;
    const SHAPE: Shape = Shape::Number("flag", Self::FORMAT);
    const ZERO: bool = false;

    #[inline]
    fn write(value: &bool, to: &mut BitWriter) {
        to.put(u64::from(*value), 1);
    }

    #[inline]
    fn read(from: &mut BitReader) -> bool {
        from.take(1) != 0
    }
}

impl<F: Field, const N: usize> Field for [F; N] {
    type Host = [F::Host; N];
    type Of<L: Clone> = [F::Of<L>; N];
    const BITS: u32 = F::BITS * N as u32;
    const SHAPE: Shape = Shape::Array(&F::SHAPE, N);
    const ZERO: Self::Host = [F::ZERO; N];

    #[inline]
    fn write(value: &Self::Host, to: &mut BitWriter) {
        value.iter().for_each(|element| F::write(element, to));
    }

    #[inline]
    fn read(from: &mut BitReader) -> Self::Host {
        core::array::from_fn(|_| F::read(from))
    }

    fn build<L: Clone>(path: &str, leaf: &mut dyn FnMut(&str, Format) -> L) -> Self::Of<L> {
        core::array::from_fn(|index| F::build(&join(path, index), leaf))
    }

    fn visit<L: Clone>(value: &Self::Of<L>, leaf: &mut dyn FnMut(&L)) {
        value.iter().for_each(|element| F::visit(element, leaf));
    }
}

/// Declares named number formats: `Name: host type = format;`. The host holds the raw digits.
#[macro_export]
macro_rules! formats {
    ($($(#[doc = $doc:literal])* $name:ident: $host:ty = $format:expr;)*) => {$(
        $(#[doc = $doc])*
        pub struct $name;

        impl $crate::field::Number for $name {
            const FORMAT: $crate::field::Format = $format;
        }

        impl $crate::field::Field for $name {
            $crate::number_items!(stringify!($name), $host);
        }
    )*};
}

/// Declares enumerations: `pub enum Name: bits { .. }`. Codes count from 0 in order, so a
/// released enumeration grows only at its end. An unassigned code reads as the first variant.
#[macro_export]
macro_rules! choices {
    ($(
        $(#[doc = $doc:literal])*
        pub enum $name:ident: $bits:literal {
            $($(#[doc = $variant_doc:literal])* $variant:ident,)*
        }
    )*) => {$(
        $(#[doc = $doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($(#[doc = $variant_doc])* $variant,)*
        }

        impl $name {
            /// Every variant, in the order of their codes.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];
        }

        const _: () = assert!($name::ALL.len() <= 1 << $bits);

        impl Default for $name {
            fn default() -> Self {
                Self::ALL[0]
            }
        }

        impl $crate::field::Choice for $name {
            const VARIANTS: &'static [Self] = Self::ALL;

            fn code(self) -> u32 {
                self as u32
            }
        }

        impl $crate::field::Field for $name {
            $crate::leaf_items!($crate::field::Format::unsigned($bits, 0));
            type Host = Self;
            const SHAPE: $crate::field::Shape = $crate::field::Shape::Choice(
                stringify!($name),
                &[$((stringify!($variant), Self::$variant as u32, concat!($($variant_doc),*))),*],
            );
            const ZERO: Self = Self::ALL[0];

            #[inline]
            fn write(value: &Self, to: &mut $crate::field::BitWriter) {
                to.put(*value as u64, $bits);
            }

            #[inline]
            fn read(from: &mut $crate::field::BitReader) -> Self {
                Self::ALL.get(from.take($bits) as usize).copied().unwrap_or_default()
            }
        }
    )*};
}

/// A field that is an enumeration.
pub trait Choice: Field + Copy + Debug {
    /// Every variant, in the order of their codes.
    const VARIANTS: &'static [Self];

    /// The variant's code.
    fn code(self) -> u32;
}

/// Declares records: `pub struct Name { member: Field, .. }`. A released record grows only at its
/// end, by members whose zero means what the record meant without them.
#[macro_export]
macro_rules! records {
    ($(
        $(#[doc = $doc:literal])*
        pub struct $name:ident {
            $($(#[doc = $member_doc:literal])* $member:ident: $kind:ty,)*
        }
    )*) => {$(
        $(#[doc = $doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name {
            $($(#[doc = $member_doc])* pub $member: <$kind as $crate::field::Field>::Host,)*
        }

        impl Default for $name {
            fn default() -> Self {
                <Self as $crate::field::Field>::ZERO
            }
        }

        const _: () = {
            use $crate::field::{BitReader, BitWriter, Field, Format, Member, join};

            #[derive(Clone, Copy)]
            pub struct Leaves<L: Clone> {
                $(pub $member: <$kind as Field>::Of<L>,)*
            }

            impl<L: Clone> $crate::tree::Tree<L> for Leaves<L> {
                fn map_leaves(&self, path: &str, leaf: &mut dyn FnMut(&str, &L) -> L) -> Self {
                    $crate::tree::map_record::<$name, L>(self, path, leaf)
                }
            }

            impl Field for $name {
                type Host = Self;
                type Of<L: Clone> = Leaves<L>;
                const BITS: u32 = 0 $(+ <$kind as Field>::BITS)*;
                const SHAPE: $crate::field::Shape = $crate::field::Shape::Record(
                    stringify!($name),
                    concat!($($doc),*),
                    &[$(Member {
                        name: stringify!($member),
                        doc: concat!($($member_doc),*),
                        bits: <$kind as Field>::BITS,
                        shape: &<$kind as Field>::SHAPE,
                    }),*],
                );
                const ZERO: Self = Self { $($member: <$kind as Field>::ZERO,)* };

                #[inline]
                fn write(value: &Self, to: &mut BitWriter) {
                    $(<$kind as Field>::write(&value.$member, to);)*
                }

                #[inline]
                fn read(from: &mut BitReader) -> Self {
                    Self { $($member: <$kind as Field>::read(from),)* }
                }

                fn build<L: Clone>(path: &str, leaf: &mut dyn FnMut(&str, Format) -> L) -> Leaves<L> {
                    Leaves {
                        $($member: <$kind as Field>::build(&join(path, stringify!($member)), leaf),)*
                    }
                }

                fn visit<L: Clone>(value: &Leaves<L>, leaf: &mut dyn FnMut(&L)) {
                    $(<$kind as Field>::visit(&value.$member, leaf);)*
                }
            }
        };
    )*};
}

#[cfg(test)]
mod tests {
    use super::*;

    formats! {
        /// Quarters.
        Quarters: i8 = Format::signed(3, 2);
    }

    choices! {
        /// Three of four codes.
        pub enum Kind: 2 {
            /// First.
            A,
            /// Second.
            B,
            /// Third.
            C,
        }
    }

    records! {
        /// Crosses byte boundaries.
        pub struct Sample {
            /// A flag.
            flag: bool,
            /// Signed numbers.
            pair: [Quarters; 2],
            /// A choice.
            kind: Kind,
            /// The widest leaf.
            wide: u64,
        }
    }

    #[test]
    fn members_pack_from_bit_zero_without_padding() {
        let sample = Sample { flag: true, pair: [-1, 2], kind: Kind::C, wide: 1 << 63 | 1 };
        let bytes = Sample::pack(&sample);
        assert_eq!(bytes, [0b1011_1111, 0b0011_0000, 0, 0, 0, 0, 0, 0, 0, 0b1_0000]);
        assert_eq!(Sample::unpack(&bytes), sample);
    }

    #[test]
    fn missing_bytes_and_unassigned_codes_read_as_zero() {
        assert_eq!(Sample::unpack(&[]), Sample::default());
        assert_eq!(Kind::unpack(&[3]), Kind::A);
    }

    #[test]
    fn leaves_have_paths_and_can_be_rebuilt_by_name() {
        let paths = Sample::build("in", &mut |path, _| String::from(path));
        assert_eq!(paths.pair[1], "in_pair_1");
        let renamed = Of::<Sample, String> { flag: "other".into(), ..paths };
        let mut seen = Vec::new();
        Sample::visit(&renamed, &mut |path: &String| seen.push(path.clone()));
        assert_eq!(seen, ["other", "in_pair_0", "in_pair_1", "in_kind", "in_wide"]);
    }
}
