//! The calculator against the model's arithmetic.

use isa::Config;
use isa::format::Scaled;
use rtl_gen::geometry::calculator::{self, Answer, Formula, Question, Reply};
use sinopia_testbenches::bench::{Bench, Stalls};

use super::input::Maker;
use super::parcels::answer;

/// Lets the model stand in for the calculator.
pub fn serve(bench: &mut Bench, clients: &[&str]) {
    for name in clients {
        let (formulas, answers) = (format!("{name}_formulas"), format!("{name}_answers"));
        bench.serve::<Formula, Answer>(&formulas, &answers, |formula| vec![answer(formula)]);
    }
}

#[test]
fn every_form_of_answer_is_the_models() {
    super::PRESETS.iter().for_each(check);
}

fn check(config: &Config) {
    let mut maker = Maker::new(1);
    let question = |_| {
        let mut question = maker.noise::<Question>();
        let formula = &mut question.formula;
        let size = 2f32.powi(maker.choose(&[-28, -20, -8, 0, 4, 13, 24, 25, 34]));
        formula.numerator = maker.number(-size..size, 0.1);
        formula.denominator = maker.number(-2.0..2.0, 0.1);
        formula.factor = maker.number(-2.0..2.0, 0.1);
        formula.addend = maker.number(-size..size, 0.1);
        if maker.chance(0.5) {
            // Short numbers pass through unchanged, and fall on ties and on the forms' limits.
            formula.numerator.0 &= u32::MAX << maker.choose(&[0, 12, 21, 23]);
            (formula.denominator, formula.factor) = (Scaled::ONE, Scaled::ONE);
            formula.addend = Scaled::ZERO;
        }
        question
    };
    let questions: Vec<_> = (0..20_000).map(question).collect();
    let mut bench = Bench::new(calculator::unit(config), Stalls::Random(1));
    bench.feed::<Question>("questions", questions.clone());
    for (question, reply) in
        questions.iter().zip(bench.collect::<Reply>("replies", questions.len()))
    {
        let expected = Reply { client: question.client, answer: answer(question.formula) };
        assert_eq!(reply, expected, "{question:?}");
    }
}
