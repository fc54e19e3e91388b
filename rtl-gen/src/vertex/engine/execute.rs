//! The datapath: four lanes of a b + c, their sum, and one table of functions. Twelve stages.
//!
//! Every result is first an [`Exact`] without a sign in its digits, so that one rounding unit in
//! each lane serves all operations.

use super::decode::{Action, Step};
use crate::approximate::approximate;
use crate::builder::*;
use crate::scaled::{self, Exact, Product, add_or_subtract, add_ordered};
use isa::format::{Approximation, ConstantOffset, Digits, Exponent, Scaled, Term, Vector};
use isa::table::Function;
use isa::vertex::{MAX_SHININESS, ORIGIN};
use std::array::from_fn;

/// What is rounded: wide enough for a logarithm.
const MAGNITUDE: Format = Format::unsigned(Scaled::SCALE_BITS, Approximation::FRACTION);

/// A step's result, and what it would put in the address register.
#[named]
pub fn execute(step: &Step, [a, b, c]: [Wires<Vector>; 3]) -> (Wires<Vector>, Value) {
    let is = |action: Action| step.action.is(action);
    let is_less: [Value; 4] = from_fn(|lane| scaled::less(a[lane], c[lane]).register());
    let sums = sums(step.action, [a, b, c], is_less);
    let Functions { main, whole, fraction } = functions(step.action, a[0]);

    let is_lit = scaled::is_positive(a[1]);
    let shininess = MAX_SHININESS.scale();
    let is_too_shiny = is(Action::LitStart) & scaled::scale(a[3]).ge(shininess);
    let bound = Exact::new(lit(1), shininess - Scaled::UNIT_SCALE);
    let splits = is(Action::Exp) | is(Action::Log);
    let inverts = is(Action::Rcp) | is(Action::Rsq);
    let special = [
        (splits, whole),
        (splits, fraction),
        (splits | is(Action::LitStart) | is(Action::LitEnd), main),
        (is_too_shiny, Exact { negate: scaled::sign(a[3]), ..bound }),
    ];

    let result = from_fn(|lane| {
        // Whether the lane is one or zero whatever was computed, and which.
        let plain = |one: Value| (lit(true), one);
        let lit_end = if matches!(lane, 0 | 3) { plain(lit(true)) } else { (!is_lit, lit(false)) };
        let overrides = [
            (!step.mask[lane], plain(step.is_output & (ORIGIN[lane] == Scaled::ONE))),
            (is(Action::Slt), plain(is_less[lane])),
            (is(Action::Sge), plain(!is_less[lane])),
            (is(Action::LitEnd), lit_end),
        ];
        let (is_plain, is_one) = first_of(overrides, (splits & (lane == 3), lit(true)));
        let cases = [(is_plain, Exact::new(is_one, 0)), (inverts, main), special[lane]];
        let Exact { negate, value, power } = first_of(cases, sums[lane]);
        Exact { negate, value: value.wrap(MAGNITUDE), power }.aligned().register().round()
    });
    (result, scaled::floor(a[0], ConstantOffset::FORMAT))
}

/// Each lane's a b + c, or one of the two, or the dot product. Eight stages.
#[named]
fn sums(action: Value, [a, b, c]: [Wires<Vector>; 3], is_less: [Value; 4]) -> [Exact; 4] {
    let (is_min, is_max, is_dot) =
        (action.is(Action::Min), action.is(Action::Max), action.is(Action::Dot));
    let terms: [[Product; 2]; 4] = from_fn(|lane| {
        let drops_product = is_less[lane].select(is_max, is_min);
        let drops_addend = is_less[lane].select(is_min, is_max);
        [
            Product::of(a[lane], b[lane]).only_if(!drops_product),
            Product::lone(c[lane]).register().only_if(!drops_addend),
        ]
    });
    let pair = |first: usize| terms[first][0].scale.max(terms[first + 1][0].scale).register();
    let overall = pair(0).max(pair(2));

    // In a dot product every addend is zero with a clear sign, and counts as the greater term.
    let lanes = terms.map(|[product, addend]| {
        let leads = (!is_dot & product.scale.gt(addend.scale)).register();
        let ordered = leads.select([product, addend], [addend, product]);
        let largest = is_dot.select(overall, ordered[0].scale).register();
        let [greater, lesser] = ordered.register();
        (greater.sign, add_ordered(greater, lesser, largest), largest)
    });
    let signed_term = Format { signed: true, bits: Term::BITS + 1, ..Term::FORMAT };
    let dot = sum(lanes.map(|(_, total, _)| total.wrap(signed_term))).register();
    lanes.map(|(negate, total, largest)| {
        let value = is_dot.select(dot, total).with_fraction(MAGNITUDE.fraction);
        let moved = Term::FRACTION - MAGNITUDE.fraction;
        Exact { negate, ..Exact::total(value, largest - moved) }.unsigned().register()
    })
}

/// What the scalar operations make of their argument.
struct Functions {
    /// The function itself.
    main: Exact,
    /// Lane x of `Exp` and `Log`.
    whole: Exact,
    /// Their lane y.
    fraction: Exact,
}

/// The scalar operations. Eight stages.
#[named]
fn functions(action: Value, argument: Value) -> Functions {
    let is_power = action.is_any([Action::Exp, Action::LitEnd]);
    let is_logarithm = action.is_any([Action::Log, Action::LitStart]);
    let is_root = action.is(Action::Rsq);
    let function = first_of(
        [
            (is_power, Value::choice(Function::Power)),
            (is_logarithm, Value::choice(Function::Logarithm)),
        ],
        scaled::inverse_function(argument, is_root),
    );
    let exponent = scaled::floor(argument, Exponent::FORMAT);
    let is_zero = scaled::is_zero(argument) | action.is(Action::LitStart) & scaled::sign(argument);
    let stored = is_zero.select(0, scaled::digits(argument)).fract();
    let fraction = is_power.select(exponent.fract(), stored);
    // The logarithm of zero needs only to be negative here, since its power saturates it.
    let whole = is_power.select(exponent.floor(0), is_zero.select(-1, scaled::exponent(argument)));
    let approximation = approximate(Function::ALL, function, fraction.fit(Digits::FORMAT));

    // A logarithm's fraction is at most 1, so a negative whole part decides the sign.
    let (negate, size) = (whole.is_negative(), whole.abs().register());
    let or_overflow = |value: Value| {
        let power = is_zero.select(lit(Scaled::MAX_SCALE), 0);
        Exact { negate, value, power }
    };
    let logarithm = or_overflow(add_or_subtract(size, negate, approximation).wrap(MAGNITUDE));
    let inverse = scaled::exact_inverse(argument, is_root, approximation);
    let cases = [(is_logarithm, logarithm), (is_power, Exact::new(approximation, whole))];
    Functions {
        main: first_of(cases, inverse),
        whole: is_power.select(Exact::new(lit(1), whole), or_overflow(size)),
        fraction: Exact::new(concat([fraction, !is_power]).reinterpret(Digits::FORMAT), 0),
    }
}
