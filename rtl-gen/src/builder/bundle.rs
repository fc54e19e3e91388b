//! Structures of values, handled as one: records, arrays, tuples, vectors and derived structs.

use isa::field::{Field, Format, Of};
use isa::tree::Tree;
use num_bigint::BigUint;

use super::error::Misuse;
use super::netlist::{self, Subject};
use super::pipeline::{self, align};
use super::value::{Value, concat, uint};
use super::{assign, names};

/// A field of the contract as named wires.
pub type Wires<F> = Of<F, Value>;

impl Tree<Value> for Value {
    fn map_leaves(&self, path: &str, leaf: &mut dyn FnMut(&str, &Self) -> Self) -> Self {
        leaf(path, self)
    }
}

/// What can be done to any structure of values, and to a single one.
pub trait Bundle: Tree<Value> {
    /// Its values, in packing order.
    fn values(&self) -> Vec<Value> {
        let mut values = Vec::new();
        self.map_values(|value| {
            values.push(value);
            value
        });
        values
    }

    /// The same structure with `change` applied to each value.
    fn map_values(&self, mut change: impl FnMut(Value) -> Value) -> Self {
        self.map_leaves("", &mut |_, &value| change(value))
    }

    /// The same structure around other values.
    fn with_values(&self, values: impl IntoIterator<Item = Value>) -> Self {
        let mut values = values.into_iter();
        self.map_values(|old| values.next().unwrap_or(old))
    }

    /// Combines two structures value by value.
    #[track_caller]
    fn zip_with(&self, other: Self, mut combine: impl FnMut(Value, Value) -> Value) -> Self {
        self.with_values(pairs(self, &other).into_iter().map(|(a, b)| combine(a, b)))
    }

    /// Whether every value equals its counterpart.
    #[track_caller]
    fn equals(&self, other: Self) -> Value {
        super::all(self.zip_with(other, Value::eq).values())
    }

    /// All its bits in packing order.
    #[track_caller]
    fn pack(&self) -> Value {
        concat(self.values())
    }

    /// The same structure and formats, filled from the low end of `bits`.
    #[track_caller]
    fn unpack(&self, bits: Value) -> Self {
        self.with_values(cut(bits, self.values().iter().map(|value| value.format)))
    }

    /// Each value one clock later: in a pipeline, one stage on.
    #[must_use]
    #[track_caller]
    fn register(&self) -> Self {
        let mut values = self.values();
        for value in &mut values {
            *value = pipeline::delay(*value);
        }
        self.with_values(values)
    }

    /// [`Self::register`], `count` times.
    #[must_use]
    fn delay(&self, count: usize) -> Self {
        (0..count).fold(self.clone(), |bundle, _| bundle.register())
    }

    /// Every value delayed to the age of the oldest.
    #[must_use]
    #[track_caller]
    fn aligned(&self) -> Self {
        let mut values = self.values();
        align(&mut values);
        self.with_values(values)
    }

    /// The pipeline stage of its oldest value.
    fn age(&self) -> usize {
        self.values().iter().filter_map(|value| Some(value.stage?.age)).max().unwrap_or(0)
    }

    /// The wires as they are in this clock, no longer tied to an item in a pipeline.
    #[must_use]
    fn now(&self) -> Self {
        self.map_values(Value::unstaged)
    }

    /// Assigns to every register or wire in it. See [`Value::set`].
    #[track_caller]
    fn set(&self, to: Self) {
        assign::assign(&pairs(self, &to));
    }

    /// Makes its registers start at the constants `to`.
    #[must_use]
    #[track_caller]
    fn reset_to(&self, to: impl Operand<Wires = Self>) -> Self {
        for (register, start) in pairs(self, &to.wires()) {
            assign::set_reset(register, Some(start));
        }
        self.clone()
    }

    /// Frees its registers from the reset, for data that is written before it is read.
    #[must_use]
    fn no_reset(&self) -> Self {
        self.values().into_iter().for_each(|register| assign::set_reset(register, None));
        self.clone()
    }

    /// Names its signals in the Verilog, where `#[named]` does not reach.
    #[track_caller]
    fn named(&self, name: &str) -> Self {
        names::check(name);
        label(self, name);
        self.clone()
    }
}

impl<T: Tree<Value>> Bundle for T {}

pub(super) fn label(bundle: &impl Bundle, name: &str) {
    bundle.map_leaves(name, &mut |path, &value| {
        let node = value.node();
        netlist::graph(|graph| graph.label(node, path, value.format));
        value
    });
}

/// The values of two structures side by side.
#[track_caller]
pub(super) fn pairs<T: Bundle>(a: &T, b: &T) -> Vec<(Value, Value)> {
    let (a, b) = (a.values(), b.values());
    if let Some(first) = a.iter().chain(&b).next().filter(|_| a.len() != b.len()) {
        let rule = format!("is in a bundle of {} values that meets one of {}", a.len(), b.len());
        netlist::fail(Subject::Node(first.node()), Misuse::Rule(rule));
    }
    a.into_iter().zip(b).collect()
}

#[track_caller]
fn cut(bits: Value, formats: impl Iterator<Item = Format>) -> Vec<Value> {
    let (mut low, mut values) = (0, Vec::new());
    for format in formats {
        values.push(bits.bits(low..low + format.bits).reinterpret(format));
        low += format.bits;
    }
    values
}

/// A bundle, or a literal in place of a single value.
pub trait Operand {
    /// The bundle that it stands for.
    type Wires: Bundle;

    /// Makes that bundle.
    fn wires(self) -> Self::Wires;
}

impl<T: Tree<Value>> Operand for T {
    type Wires = T;

    fn wires(self) -> T {
        self
    }
}

macro_rules! literal_operands {
    ($($host:ty),*) => {$(
        impl Operand for $host {
            type Wires = Value;

            fn wires(self) -> Value {
                self.into()
            }
        }
    )*};
}
// With one integer type only, `flag.select(1, 2)` needs no annotation.
literal_operands!(bool, i32);

/// What a register, wire or memory holds: a [`Format`], or anything shaped like a given bundle.
pub trait Like {
    /// The bundle that is held.
    type Wires: Bundle;

    /// That bundle, all zero.
    fn zeros(self) -> Self::Wires;
}

impl Like for Format {
    type Wires = Value;

    fn zeros(self) -> Value {
        Value::zero(self)
    }
}

impl<T: Tree<Value>> Like for T {
    type Wires = T;

    fn zeros(self) -> T {
        self.map_values(|value| Value::zero(value.format))
    }
}

/// The field whose bits are all zero. It also serves to say what a register or memory holds.
pub fn zero<F: Field>() -> Wires<F> {
    F::build("", &mut |_, format| Value::zero(format))
}

/// A host value as constant wires.
pub fn constant<F: Field>(value: &F::Host) -> Wires<F> {
    unpack::<F>(Value::constant(uint(F::BITS), BigUint::from_bytes_le(&F::pack(value))))
}

/// Reads a field from the low end of `bits`.
#[track_caller]
pub fn unpack<F: Field>(bits: Value) -> Wires<F> {
    assemble::<F>(cut(bits, F::leaves().into_iter().map(|(_, format)| format)))
}

/// The bits of a field as it lies in memory. Each value must fit its format.
#[track_caller]
pub fn pack<F: Field>(wires: Wires<F>) -> Value {
    concat(fitted::<F>("", &wires))
}

/// Each value in the format that `F` declares for it, which must hold it.
#[track_caller]
pub fn fit<F: Field>(wires: Wires<F>) -> Wires<F> {
    assemble::<F>(fitted::<F>("", &wires))
}

/// The values of a field in their declared formats. An error calls the field `name`.
#[track_caller]
pub(super) fn fitted<F: Field>(name: &str, wires: &Wires<F>) -> Vec<Value> {
    let mut values = Vec::new();
    F::visit(wires, &mut |value: &Value| values.push(*value));
    for (value, (path, format)) in values.iter_mut().zip(F::leaves()) {
        let subject = match [name, &path].join("_").trim_matches('_') {
            "" => Subject::Node(value.node()),
            path => Subject::Name(path.into()),
        };
        *value = value.fit_for(format, subject);
    }
    values
}

/// A field from its values in packing order.
pub(super) fn assemble<F: Field>(values: Vec<Value>) -> Wires<F> {
    let mut values = values.into_iter();
    F::build("", &mut |_, format| values.next().unwrap_or_else(|| Value::zero(format)))
}

/// The body of `#[derive(Bundle)]`.
#[doc(hidden)]
#[macro_export]
macro_rules! bundle_members {
    ($name:ident $($member:ident)*) => {
        const _: () = {
            use $crate::builder::Value;
            use $crate::builder::support::{Tree, join};

            impl Tree<Value> for $name {
                fn map_leaves(
                    &self,
                    path: &str,
                    leaf: &mut dyn FnMut(&str, &Value) -> Value,
                ) -> Self {
                    Self {
                        $($member: self.$member.map_leaves(&join(path, stringify!($member)), leaf),)*
                    }
                }
            }
        };
    };
}
