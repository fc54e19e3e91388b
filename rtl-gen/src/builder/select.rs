//! Multiplexers and encoders.

use isa::field::Choice;

use super::arithmetic::{any, reduce, sum};
use super::bundle::{Bundle, Operand, pairs};
use super::convert::common;
use super::graph::Op;
use super::pipeline::aligned;
use super::value::{Value, concat, up_to};

impl Value {
    /// `set` if this flag is set, else `clear`, in formats that hold both.
    #[track_caller]
    pub fn select<T: Bundle>(
        self,
        set: impl Operand<Wires = T>,
        clear: impl Operand<Wires = T>,
    ) -> T {
        let (flag, set) = (self.as_flag(), set.wires());
        let mut chosen = Vec::new();
        for (set, clear) in pairs(&set, &clear.wires()) {
            let [flag, set, clear] = aligned([flag, set, clear]);
            let both = common(set.format, clear.format);
            let operands = [flag, set.convert(both), clear.convert(both)];
            chosen.push(Self::apply(Op::Select, &operands, both));
        }
        set.with_values(chosen)
    }

    /// The option with this index. An index past the end gives one of the options.
    ///
    /// # Panics
    /// If there are no options.
    #[track_caller]
    pub fn pick<T: Bundle>(self, options: &[T]) -> T {
        assert!(!options.is_empty(), "there is nothing to pick from");
        let mut level = options.to_vec();
        for bit in self.as_count().flags() {
            let halve = |pair: &[T]| match pair {
                [clear, set] => bit.select(set.clone(), clear.clone()),
                _ => pair[0].clone(),
            };
            level = level.chunks(2).map(halve).collect();
        }
        self.require(level.len() == 1, || format!("cannot index {} options", options.len()));
        level.swap_remove(0)
    }

    /// Matches on an enumeration: `arm` describes the result for each variant. An unassigned
    /// code acts as the first variant, as it does in the model.
    #[track_caller]
    pub fn switch<C: Choice, T: Bundle>(self, arm: impl FnMut(C) -> T) -> T {
        let mut arms: Vec<T> = C::VARIANTS.iter().copied().map(arm).collect();
        arms.resize(1 << C::BITS, arms[0].clone());
        self.as_code::<C>().pick(&arms)
    }

    /// Whether this code reads as `variant`. An unassigned code reads as the first.
    #[track_caller]
    pub fn is<C: Choice>(self, variant: C) -> Self {
        let code = self.as_code::<C>();
        code.eq(variant.code()) | (code.ge(C::VARIANTS.len()) & (variant.code() == 0))
    }

    /// Whether this code reads as one of `variants`.
    pub fn is_any<C: Choice>(self, variants: impl IntoIterator<Item = C>) -> Self {
        any(variants.into_iter().map(|variant| self.is(variant)))
    }

    #[track_caller]
    fn as_code<C: Choice>(self) -> Self {
        let rule = || format!("is not as wide as a `{}`", std::any::type_name::<C>());
        self.require(self.width() == C::BITS, rule);
        self.as_bits()
    }

    /// The zeros below the lowest set bit: its index, or the width if there is none.
    pub fn trailing_zeros(self) -> Self {
        let mut flags = self.flags();
        flags.push(true.into());
        first_set(&flags)
    }

    /// The zeros above the highest set bit, or the width if there is none.
    pub fn leading_zeros(self) -> Self {
        concat(self.flags().into_iter().rev()).trailing_zeros()
    }

    /// How many of its bits are set.
    pub fn count_ones(self) -> Self {
        sum(self.flags())
    }
}

/// The index of the first flag that is set, or the last index if none is.
pub fn first_set(flags: &[Value]) -> Value {
    let format = up_to(flags.len().saturating_sub(1));
    let index = |at: usize| Value::constant(format, at);
    let cases: Vec<_> = flags.iter().enumerate().map(|(at, &flag)| (flag, index(at))).collect();
    first_case(&cases).unwrap_or_else(|| index(0))
}

/// The result of the first case whose flag is set, or else `otherwise`.
pub fn first_of<T: Bundle>(
    cases: impl IntoIterator<Item = (Value, T)>,
    otherwise: impl Operand<Wires = T>,
) -> T {
    let cases: Vec<_> = cases.into_iter().chain([(true.into(), otherwise.wires())]).collect();
    first_case(&cases).expect("there is at least the last case")
}

fn first_case<T: Bundle>(cases: &[(Value, T)]) -> Option<T> {
    let mut earlier = |a: (Value, T), b: (Value, T)| (a.0 | b.0, a.0.select(a.1, b.1));
    reduce(cases, &mut earlier).map(|(_, result)| result)
}
