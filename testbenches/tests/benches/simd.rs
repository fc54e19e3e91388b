//! The model's SIMD stages against its scalar ones.

use isa::Config;
use isa::memory::surface_bytes;
use refmodel::{Model, Stages};
use sinopia_testbenches::random;

#[test]
fn both_forms_of_the_model_give_the_same_bits() {
    let config = Config::FULL;
    let mut models =
        [Stages::Scalar, Stages::Simd].map(|it| Model::new(config.clone()).with_stages(it));
    for seed in 0..2500 {
        let (batch, target) = random::submission(seed, &config, 4);
        let [scalar, simd] = models.each_mut().map(|model| {
            batch.submit(model).unwrap();
            let bytes = surface_bytes(target.width, target.height) as usize;
            [target.colour, target.depth_stencil].map(|at| model.memory().get(at, bytes).unwrap())
        });
        assert!(scalar == simd, "seed {seed}");
    }
    assert_eq!(models[0].counts(), models[1].counts());
    assert!(models[0].counts().fragments > 1_000_000);
}
