use super::{assert_same, load, random::Random};
use isa::Config;
use isa::shading::{FogMode, Shading};
use rtl_gen::shading::fog;
use rtl_gen::shading::stream::{Fogged, Fragment, Interpolated, Part};
use sinopia_testbenches::bench::{Bench, Stalls};

#[test]
fn factors_equal_the_models() {
    let mut bench = Bench::new(fog::unit(&Config::STANDARD), Stalls::Random(1));
    let mut random = Random::new(1);
    for _ in 0..10 {
        let mut heads = [(); 4].map(|()| random.head());
        for ((slot, head), &mode) in (0..).zip(&mut heads).zip(FogMode::ALL) {
            head.fog.mode = mode;
            load::<Shading>(&mut bench, slot, Part::Head, &[*head]);
        }
        bench.settle();
        let mut expected = Vec::new();
        for _ in 0..1000 {
            let (fragment, coordinate) = (random.noise::<Fragment>(), random.coordinate());
            let fog = heads[fragment.slot as usize].fog;
            let factor = refmodel::fog::factor(&fog, coordinate);
            bench.feed::<Interpolated>("fragments", [Interpolated { fragment, fog: coordinate }]);
            expected.push((Fogged { fragment, factor }, (fog, coordinate)));
        }
        assert_same(&bench.collect::<Fogged>("fogged", expected.len()), &expected);
    }
}
