//! The roles that only discard or replace depth are tested with the whole.

use super::{assert_same, random::Random};
use isa::Config;
use isa::field::{Field, Number};
use isa::format::Coverage;
use isa::shading::{
    FinalCombiner, FinalInput, Input, MAX_STAGES, Mapping, Portion, Register, Role, Shading, Stage,
};
use isa::stream::Shaded;
use refmodel::combine::{Registers, combine};
use rtl_gen::shading::combine::{self, COMPILE_CLOCKS};
use rtl_gen::shading::stream::{Fogged, Fragment, Part, Texel};
use sinopia_testbenches::bench::{Bench, Stalls};
use std::array::from_fn;

const FILLS: [(Role, Register); 5] = [
    (Role::Texture0, Register::Texture0),
    (Role::Texture1, Register::Texture1),
    (Role::Texture2, Register::Texture2),
    (Role::Texture3, Register::Texture3),
    (Role::Primary, Register::Primary),
];

/// What a fragment's colour comes from.
type Cause = (FinalCombiner, Vec<Stage>, Registers);

/// The unit, and the model beside it.
struct Rig {
    config: Config,
    bench: Bench,
    random: Random,
    states: [(Shading, Vec<Stage>); 4],
    expected: Vec<(Shaded, Cause)>,
}

impl Rig {
    fn new(config: Config, stalls: Stalls) -> Self {
        let (bench, random) = (Bench::new(combine::unit(&config), stalls), Random::new(2));
        Self { config, bench, random, states: Default::default(), expected: Vec::new() }
    }

    fn load(&mut self, slot: u32, head: Shading, stages: Vec<Stage>) {
        super::load::<Shading>(&mut self.bench, slot, Part::Head, &[head]);
        super::load::<Stage>(&mut self.bench, slot, Part::Stage, &stages);
        self.bench.settle();
        self.bench.run(COMPILE_CLOCKS);
        self.states[slot as usize] = (head, stages);
    }

    fn shade(&mut self, slot: u32) {
        let Self { config, bench, random, states, expected } = self;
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
        let cause = (head.last, stages.clone(), registers);
        let colour = combine(stages, &head.last, &mut registers);
        expected.push((Shaded { colour, ..Shaded::default() }, cause));
    }

    /// Checks all that was shaded, and returns the clocks that it took.
    fn finish(&mut self) -> u64 {
        let (start, expected) = (self.bench.cycles(), std::mem::take(&mut self.expected));
        assert_same(&self.bench.collect::<Shaded>("shaded", expected.len()), &expected);
        self.bench.cycles() - start
    }
}

fn equals_the_model(config: Config) {
    let mut rig = Rig::new(config, Stalls::Random(2));
    for _ in 0..400 {
        for slot in 0..4 {
            let random = &mut rig.random;
            let mut head = random.head();
            head.roles = head.roles.map(|_| random.among(&FILLS).0);
            head.stage_count = random.among(&[0, 1, 1, 1, 2, 2, 3, 5, 8, 15]);
            // A stage that writes only the spares lets later ones use every bus.
            let spares = [Register::Zero, Register::Spare0, Register::Spare1];
            let is_spare = random.chance(0.5);
            let stages = (0..MAX_STAGES.min(head.stage_count as usize)).map(|_| {
                let mut stage = random.stage();
                for it in [&mut stage.colour, &mut stage.alpha].into_iter().filter(|_| is_spare) {
                    [it.ab, it.cd, it.sum] = from_fn(|_| random.among(&spares));
                }
                stage
            });
            let stages = stages.collect();
            rig.load(slot, head, stages);
        }
        let mut slot = 0;
        for _ in 0..rig.random.among(&[10, 10, 60]) {
            slot = if rig.random.chance(0.3) { rig.random.within(0..=3) } else { slot };
            rig.shade(slot);
        }
        rig.finish();
    }
}

#[test]
fn colours_equal_the_models_on_small() {
    equals_the_model(Config::SMALL);
}

#[test]
fn colours_equal_the_models_on_standard() {
    equals_the_model(Config::STANDARD);
}

#[test]
fn colours_equal_the_models_on_full() {
    equals_the_model(super::without_shader());
}

fn colour(register: Register) -> Input {
    FinalInput::colour(register).general()
}

fn alpha(register: Register) -> Input {
    FinalInput::alpha(register).general()
}

/// The stage that leaves the product of two registers in `Spare0`.
pub fn modulate(a: Register, b: Register) -> Stage {
    let [colour, alpha] = [colour, alpha].map(|read| Portion {
        inputs: [read(a), read(b), Input::ZERO, Input::ZERO],
        sum: Register::Spare0,
        ..Portion::ZERO
    });
    Stage { colour, alpha, ..Stage::ZERO }
}

#[test]
fn texture_environments_take_a_pass_each_and_the_colour_sum_and_fog_take_none() {
    use Register::{ColourSum, Constant0, Fog, Primary, Secondary, Spare0, Texture0, Texture1};
    const FRAGMENTS: u64 = 500;
    const LATENCY: u64 = 100;
    let mix = |a: Input, b: Input, share: Input| {
        let inputs = [a, share, b, Input { mapping: Mapping::Invert, ..share }];
        Stage { colour: Portion { inputs, sum: Spare0, ..Portion::ZERO }, ..Stage::ZERO }
    };
    let decal = mix(colour(Texture0), colour(Primary), alpha(Texture0));
    let blend = mix(colour(Constant0), colour(Primary), colour(Texture0));
    let [first, second] = [modulate(Primary, Texture0), modulate(Spare0, Texture1)];
    let [zero, secondary, fog] = [Register::Zero, Secondary, Fog].map(FinalInput::colour);
    let plain = |shown| [zero, zero, zero, FinalInput::colour(shown)];
    let summed = |shown| [zero, zero, FinalInput::colour(shown), secondary];
    let fogged = |shown| [FinalInput::alpha(Fog), FinalInput::colour(shown), fog, zero];

    for config in [Config::SMALL, Config::STANDARD] {
        let mut rig = Rig::new(config, Stalls::None);
        for (sampler_count, stages, inputs, opacity) in [
            (0, vec![], plain(Primary), Primary),
            (0, vec![], summed(Primary), Primary),
            (1, vec![], fogged(Texture0), Primary),
            (1, vec![first], plain(Spare0), Spare0),
            (1, vec![first], fogged(ColourSum), Spare0),
            (1, vec![decal], summed(Spare0), Primary),
            (1, vec![blend], fogged(Spare0), Primary),
            (2, vec![modulate(Texture0, Texture1)], plain(Spare0), Spare0),
            (2, vec![first, second], fogged(ColourSum), Spare0),
            (2, vec![decal, second], plain(Spare0), Primary),
        ] {
            let last = FinalCombiner { inputs, ..FinalCombiner::pass(opacity) };
            let (stage_count, roles) = (stages.len() as u32, FILLS.map(|(role, _)| role));
            rig.load(
                0,
                Shading { sampler_count, stage_count, roles, last, ..Shading::ZERO },
                stages,
            );
            (0..FRAGMENTS).for_each(|_| rig.shade(0));
            let each = sampler_count.max(stage_count.max(1) * rig.config.fragment_clocks);
            let (clocks, most) = (rig.finish(), u64::from(each) * FRAGMENTS + LATENCY);
            assert!(clocks <= most, "{clocks} clocks, not {most}, for {:?}", rig.states[0]);
        }
    }
}
