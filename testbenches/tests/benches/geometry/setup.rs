//! Setup against the model's, on places that lie on the ties of its rules.

use std::array::from_fn;
use std::collections::BTreeSet;

use isa::Config;
use isa::field::Number;
use isa::format::{Address, Depth, Window};
use isa::stream::{Primitive, Shape};
use rand::Rng;
use refmodel::cull;
use refmodel::project::{Attributes, Place, Projected};
use refmodel::setup::{PIXEL, Setup};
use rtl_gen::geometry::records::{Placed, Verdict};
use rtl_gen::geometry::setup::{CALCULATIONS, unit};
use rtl_gen::vertex::token::Figure;
use sinopia_testbenches::bench::{Bench, Stalls};

use super::calculator;
use super::input::Maker;
use super::parcels::{bind, drain, outline_parts, placed};

fn places(maker: &mut Maker) -> [Place; 3] {
    let reach = maker.choose(&[2, 2, 12, 700]) * PIXEL;
    let grid = maker.choose(&[1, PIXEL / 4, PIXEL / 2]);
    let limits = [Window::FORMAT.min() as i32, Window::FORMAT.max() as i32];
    from_fn(|_| Place {
        position: from_fn(|_| match maker.chance(0.03) {
            true => maker.choose(&limits),
            false => 6 * PIXEL + maker.0.gen_range(-reach..reach) / grid * grid,
        }),
        depth: maker.noise::<Depth>() >> maker.choose(&[0, 0, 20]),
    })
}

#[test]
fn points_lines_and_triangles_are_set_up_as_in_the_model() {
    super::PRESETS.iter().for_each(check);
}

fn check(config: &Config) {
    let mut bench = Bench::new(unit(config), Stalls::Random(7));
    calculator::serve(&mut bench, &CALCULATIONS);
    let mut maker = Maker::new(7);
    let mut shapes = BTreeSet::new();
    for _ in 0..300 {
        let (mut state, fragment_state) = (maker.state(), maker.noise::<Address>());
        (state.scissor.start, state.viewport_area.start) = ([0, 3], [2, 0]);
        bind(&mut bench, &state);
        bench.run(2);
        bench.set::<Address>("fragment_state", &fragment_state);
        let mut setup = Setup::new(&state, fragment_state);
        let (mut sent, mut expected) = (Vec::new(), Vec::new());
        for index in 0..12 {
            let ([a, b, c], restart) = (places(&mut maker), index == 0 || maker.chance(0.2));
            if restart {
                setup.restart_stipple();
            }
            let (figure, bare) = (maker.choose(Figure::ALL), Attributes::default());
            let corners = [[a; 3], [a, b, a], [a, b, c]][figure as usize];
            sent.push(placed(figure, corners, false, restart));
            match figure {
                Figure::Point => expected.extend(setup.point(a, 0, bare)),
                Figure::Line => expected.extend(setup.line([a, b], 0, [bare; 2])),
                Figure::Triangle => {
                    let boundaries = maker.noise::<[bool; 3]>();
                    for (figure, part) in outline_parts(&state, &corners, boundaries) {
                        sent.push(placed(figure, part.map(|at| corners[at]), true, false));
                    }
                    let vertices = corners.map(|place| Projected { place, ..Projected::default() });
                    let emit = &mut |ready| expected.push(ready);
                    cull::triangle(
                        &mut setup,
                        vertices.each_ref(),
                        boundaries,
                        &Default::default(),
                        emit,
                    );
                }
            }
        }
        bench.feed::<Placed>("placed", sent.clone());
        drain(&mut bench);
        let expected: Vec<_> = expected.iter().map(|ready| ready.primitive).collect();
        assert_eq!(bench.take::<Primitive>("primitives"), expected);
        let verdicts = bench.take::<Verdict>("verdicts");
        assert_eq!(verdicts.len(), sent.len());
        assert_eq!(verdicts.iter().filter(|verdict| verdict.drawn).count(), expected.len());
        shapes.extend(expected.iter().map(|primitive| primitive.shape));
    }
    assert_eq!(shapes.len(), Shape::ALL.len());
}
