//! Vertex programs and vertex state programs: parsed, and then compiled and run. An input is the
//! text.

use driver::{Context, Error, Gpu, Result, Surface, Visual, gl};
use isa::Config;
use refmodel::Model;

const NAME: u32 = 1;
const SIDE: u32 = 8;

/// Accepted means that it loaded as either kind.
pub fn run(text: &[u8]) -> bool {
    let mut config = Config::FULL;
    config.memory_mib = 32;
    let gpu = Gpu::new(Box::new(Model::new(config)));
    let mut context = Context::new(&gpu, None);
    let loaded = [gl::VERTEX_PROGRAM_NV, gl::VERTEX_STATE_PROGRAM_NV].into_iter().find(|&kind| {
        let loaded = context.load_program(kind, NAME, text);
        let position = context.get(gl::PROGRAM_ERROR_POSITION_NV).expect("a query").doubles()[0];
        match loaded {
            Ok(()) => assert_eq!(position, -1.0),
            Err(error) => {
                assert_eq!(error, Error::InvalidOperation);
                assert!((0.0..=text.len() as f64).contains(&position), "{position}");
            }
        }
        loaded.is_ok()
    });
    assert_eq!(context.is_program(NAME), Ok(loaded.is_some()));
    let Some(kind) = loaded else { return false };
    assert_eq!(context.get_program_string(NAME, gl::PROGRAM_STRING_NV).as_deref(), Ok(text));
    assert_eq!(exercise(&gpu, &mut context, kind), Ok(()));
    assert_eq!(gpu.fault(), None);
    true
}

fn exercise(gpu: &Gpu, context: &mut Context, kind: driver::Enum) -> Result {
    let surface = Surface::new(gpu, SIDE, SIDE, Visual::default())?;
    context.make_current(&surface, &surface)?;
    let parameters = [[0.5, -2.0, 3e38, 1.0], [-1e-38, 70.0, -70.0, f32::NAN]].repeat(8);
    context.program_parameters(gl::VERTEX_PROGRAM_NV, 0, &parameters)?;
    if kind == gl::VERTEX_STATE_PROGRAM_NV {
        return context.execute_program(kind, NAME, [1.0, -95.0, 0.0, 1e9]);
    }
    context.bind_program(kind, NAME)?;
    context.enable(kind)?;
    // Each of these changes what the program is compiled to.
    let capabilities = [gl::FOG, gl::VERTEX_PROGRAM_POINT_SIZE_NV, gl::VERTEX_PROGRAM_TWO_SIDE_NV];
    for capability in capabilities {
        context.begin(gl::TRIANGLES)?;
        [[-1.0, -1.0], [1.0, -1.0], [0.0, 1.0]].into_iter().for_each(|it| context.vertex(it));
        context.end()?;
        context.enable(capability)?;
    }
    context.raster_pos([0.0, 0.0, 0.0, 1.0])?;
    context.finish()
}
