//! Converts between C's arguments and results and the driver's (GL 1.2.1, 2.3 and table 2.6).

use driver::{Context, Enum, Error, Parameter, Result, Values};
use std::ffi::{CStr, c_void};
use std::ptr;

/// One of GL's number types.
pub trait Scalar: Copy {
    fn to_f64(self) -> f64;

    /// With the range of an integer type standing for -1..1, or for 0..1 if it is unsigned.
    fn normalized(self) -> f32;

    fn to_f32(self) -> f32 {
        self.to_f64() as f32
    }

    /// As a vertex program's attribute.
    fn attribute(self) -> f32 {
        if size_of::<Self>() == size_of::<u8>() { self.normalized() } else { self.to_f32() }
    }
}

macro_rules! scalars {
    ($($kind:ty: |$value:ident| $normalized:expr,)*) => {$(
        impl Scalar for $kind {
            #[inline]
            fn to_f64(self) -> f64 {
                self.into()
            }

            #[inline]
            fn normalized(self) -> f32 {
                let $value = self.to_f64();
                $normalized as f32
            }
        }
    )*};
}

scalars! {
    u8: |value| value / f64::from(u8::MAX),
    u16: |value| value / f64::from(u16::MAX),
    u32: |value| value / f64::from(u32::MAX),
    i8: |value| (2.0 * value + 1.0) / f64::from(u8::MAX),
    i16: |value| (2.0 * value + 1.0) / f64::from(u16::MAX),
    i32: |value| (2.0 * value + 1.0) / f64::from(u32::MAX),
    f32: |value| value,
    f64: |value| value,
}

/// A C argument that can be passed as a `T`.
pub trait Convert<T> {
    fn convert(self) -> T;
}

impl<S: Scalar> Convert<f64> for S {
    fn convert(self) -> f64 {
        self.to_f64()
    }
}

impl<S: Scalar> Convert<f32> for S {
    fn convert(self) -> f32 {
        self.to_f32()
    }
}

macro_rules! conversions {
    ($($from:ty => $to:ty: $convert:expr,)*) => {$(
        impl Convert<$to> for $from {
            fn convert(self) -> $to {
                $convert(self)
            }
        }
    )*};
}

conversions! {
    u8 => bool: |flag| flag != 0,
    u16 => u16: u16::from,
    i32 => i32: i32::from,
    u32 => u32: u32::from,
}

/// Fills a vector out from (0, 0, 0, 1).
#[inline]
pub fn vector<S: Scalar, const N: usize>(lanes: [S; N], read: impl Fn(S) -> f32) -> [f32; 4] {
    let mut vector = [0.0, 0.0, 0.0, 1.0];
    vector[..N].copy_from_slice(&lanes.map(read));
    vector
}

/// Reads `N` numbers.
#[inline]
pub unsafe fn array<S: Copy, const N: usize>(pointer: *const S) -> Result<[S; N]> {
    if pointer.is_null() {
        return Err(Error::InvalidValue);
    }
    // SAFETY: GL's contract.
    Ok(unsafe { pointer.cast::<[S; N]>().read_unaligned() })
}

/// Borrows `length` bytes.
pub unsafe fn bytes<'a>(pointer: *const c_void, length: usize) -> Result<&'a [u8]> {
    match length {
        0 => Ok(&[]),
        _ if pointer.is_null() || length > isize::MAX as usize => Err(Error::InvalidValue),
        // SAFETY: GL's contract.
        _ => Ok(unsafe { std::slice::from_raw_parts(pointer.cast(), length) }),
    }
}

/// One number of the parameter of this name.
pub fn scalar_parameter<S: Scalar>(name: Enum, number: S) -> f32 {
    if Parameter::named(name).is_colour { number.normalized() } else { number.to_f32() }
}

/// Reads the parameter of this name. A null pointer gives no numbers, which the driver refuses.
pub unsafe fn parameter<S: Scalar>(name: Enum, pointer: *const S) -> Vec<f32> {
    let count = if pointer.is_null() { 0 } else { Parameter::named(name).count };
    // SAFETY: GL's contract.
    (0..count)
        .map(|at| scalar_parameter(name, unsafe { pointer.add(at).read_unaligned() }))
        .collect()
}

/// Writes `items` one after another, unless the pointer is null.
pub unsafe fn write_all<T>(pointer: *mut T, items: impl IntoIterator<Item = T>) {
    for (at, item) in items.into_iter().enumerate().filter(|_| !pointer.is_null()) {
        // SAFETY: GL's contract.
        unsafe { pointer.add(at).write_unaligned(item) };
    }
}

/// A type in which queries answer.
pub trait Answer: Sized {
    fn all(values: &Values) -> impl Iterator<Item = Self>;
}

macro_rules! answers {
    ($($kind:ty: |$values:ident| $all:expr,)*) => {$(
        impl Answer for $kind {
            fn all($values: &Values) -> impl Iterator<Item = Self> {
                $all
            }
        }
    )*};
}

answers! {
    u8: |values| values.booleans().map(u8::from),
    i32: |values| values.integers(),
    f32: |values| values.floats(),
    f64: |values| values.doubles().iter().copied(),
}

/// Writes a query's answer.
pub unsafe fn answer<A: Answer>(values: &Values, pointer: *mut A) {
    // SAFETY: GL's contract.
    unsafe { write_all(pointer, A::all(values)) }
}

/// A C result type, with what a function gives when it fails.
pub trait Zero {
    const ZERO: Self;
}

macro_rules! zeros {
    ($($kind:ty = $zero:expr),*) => {$(
        impl Zero for $kind {
            const ZERO: Self = $zero;
        }
    )*};
}

zeros!(() = (), u8 = 0, i32 = 0, u32 = 0, *const u8 = ptr::null());
zeros!(*const c_void = ptr::null(), *mut c_void = ptr::null_mut());

/// A driver's result that can be returned as a `C`.
pub trait Reply<C> {
    fn to_c(self, gl: &mut Context) -> C;
}

impl<C: Zero, R: Reply<C>> Reply<C> for Result<R> {
    #[inline]
    fn to_c(self, gl: &mut Context) -> C {
        let reply = self.inspect_err(|&error| gl.set_error(error));
        reply.map_or(C::ZERO, |reply| reply.to_c(gl))
    }
}

macro_rules! replies {
    ($($from:ty => $to:ty: $convert:expr,)*) => {$(
        impl Reply<$to> for $from {
            #[inline]
            fn to_c(self, _: &mut Context) -> $to {
                $convert(self)
            }
        }
    )*};
}

replies! {
    () => (): std::convert::identity,
    bool => u8: u8::from,
    i32 => i32: i32::from,
    u32 => u32: u32::from,
    *mut c_void => *mut c_void: std::convert::identity,
    &'static CStr => *const u8: |text: &CStr| text.as_ptr().cast(),
}
