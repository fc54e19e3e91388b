//! The roles that only discard or replace depth are tested with the whole.

use super::{assert_same, load, random::Random};
use isa::Config;
use isa::field::Number;
use isa::format::Coverage;
use isa::shading::{MAX_STAGES, Register, Role, Shading, Stage};
use isa::stream::Shaded;
use refmodel::combine::{Registers, combine};
use rtl_gen::shading::combine;
use rtl_gen::shading::stream::{Fogged, Fragment, Part, Texel};
use sinopia_testbenches::bench::{Bench, Stalls};

const FILLS: [(Role, Register); 5] = [
    (Role::Texture0, Register::Texture0),
    (Role::Texture1, Register::Texture1),
    (Role::Texture2, Register::Texture2),
    (Role::Texture3, Register::Texture3),
    (Role::Primary, Register::Primary),
];

#[test]
fn colours_equal_the_models() {
    let config = Config::FULL;
    let mut bench = Bench::new(combine::unit(&config), Stalls::Random(2));
    let mut random = Random::new(2);
    for _ in 0..150 {
        let states = [0, 1, 2, 3].map(|slot| {
            let mut head = random.head();
            head.roles = head.roles.map(|_| random.among(&FILLS).0);
            head.stage_count = random.among(&[0, 1, 1, 1, 2, 2, 3, 5, 8, 15]);
            let count = MAX_STAGES.min(head.stage_count as usize);
            let stages: Vec<_> = (0..count).map(|_| random.stage()).collect();
            load::<Shading>(&mut bench, slot, Part::Head, &[head]);
            load::<Stage>(&mut bench, slot, Part::Stage, &stages);
            (head, stages)
        });
        bench.settle();

        let (mut expected, mut slot) = (Vec::new(), 0);
        for _ in 0..60 {
            slot = if random.chance(0.3) { random.within(0..=3) } else { slot };
            let (head, stages) = &states[slot as usize];
            let (primary, secondary, [factor]) =
                (random.channels(), random.channels(), random.channels());
            let coverage = 1 << Coverage::FRACTION;
            let fragment = Fragment { slot, filled: true, coverage, primary, secondary };
            bench.feed::<Fogged>("fragments", [Fogged { fragment, factor }]);

            let mut registers = Registers::default();
            let with_alpha = |rgb: &[u8], alpha| [rgb[0], rgb[1], rgb[2], alpha].map(i32::from);
            registers[Register::Primary] = primary.map(i32::from);
            registers[Register::Secondary] = with_alpha(&secondary, 0);
            registers[Register::Fog] = with_alpha(&head.fog.colour, factor);
            for role in &head.roles[..config.samplers().min(head.sampler_count as usize)] {
                let texel = random.channels();
                bench.feed::<Texel>("texels", [texel]);
                registers[FILLS[*role as usize].1] = texel.map(i32::from);
            }
            let cause = (head.last, stages, registers);
            let colour = combine(stages, &head.last, &mut registers);
            expected.push((Shaded { colour, ..Shaded::default() }, cause));
        }
        assert_same(&bench.collect::<Shaded>("shaded", expected.len()), &expected);
    }
}
