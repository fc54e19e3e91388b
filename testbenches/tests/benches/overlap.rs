//! Submissions through the core's queue, where one's geometry runs beside the tiles of the last.

use driver::{Buffer, Context, gl};
use isa::command::{COMMAND_BYTES, Command};
use isa::{Config, Device, DeviceError};
use refmodel::Model;
use scene::Workload;
use sinopia_testbenches::hardware::{Hardware, Memory, Metered, Setup};

const SIZE: [u32; 2] = [80, 66];

fn core(config: Config, memory: Memory) -> Metered {
    Metered::new(Hardware::bare(&Setup { config, memory, ..Setup::default() }).unwrap())
}

/// Submissions that each add a sheet to what the earlier ones drew, so that any that is lost, early
/// or overwritten shows. Gives the picture.
fn pile_up(
    device: impl Device + Send + 'static,
    end: fn(&mut Context) -> driver::Result,
) -> Vec<u8> {
    let script = Workload::ALL.iter().find(|it| it.name == "size-32").unwrap().script(SIZE);
    let (mut gl, surface) = scene::open(Box::new(device), SIZE).unwrap();
    scene::play(&mut gl, &script.setup).unwrap();
    gl.disable(gl::DEPTH_TEST).and_then(|()| gl.enable(gl::BLEND)).unwrap();
    gl.blend_func(gl::ONE_MINUS_DST_COLOR, gl::SRC_COLOR).unwrap();
    for scale in [1.0, 0.9, 0.2, 5.0, 1.3, 0.7] {
        gl.rotate(20.0, 0.0, 0.0, 1.0).and_then(|()| gl.scale(scale, scale, 1.0)).unwrap();
        gl.call_list(1).and_then(|()| end(&mut gl)).unwrap();
    }
    surface.read(Buffer::Back).unwrap()
}

#[test]
fn queued_submissions_give_the_models_picture() {
    for (seed, config) in (1..).zip([Config::STANDARD, Config::FULL, Config::SMALL]) {
        let hardware = core(config.clone(), Memory::Erratic(seed));
        let picture = pile_up(hardware.device().unwrap(), Context::flush);
        assert!(picture == pile_up(Model::new(config), Context::flush));
        assert!(picture.iter().filter(|&&byte| byte != 0).count() > picture.len() / 2);
    }
}

#[test]
fn they_take_fewer_clocks_than_those_that_are_waited_for() {
    let [queued, awaited] = [Context::flush, Context::finish].map(|end| {
        let hardware = core(Config::STANDARD, Memory::Ddr3);
        pile_up(hardware.device().unwrap(), end);
        hardware.totals().unwrap().cycles
    });
    assert!(queued * 10 < awaited * 9, "{queued} against {awaited}");
}

#[test]
fn a_fault_is_reported_whichever_of_two_submissions_has_it() {
    let mut device = core(Config::STANDARD, Memory::Ddr3).device().unwrap();
    device.write(64, &[[0xff; COMMAND_BYTES], Command::Return.encode()].concat()).unwrap();
    for order in [[64, 80], [80, 64]] {
        let [_, last] = order.map(|address| device.submit(address).unwrap());
        assert_eq!(device.wait(last), Err(DeviceError::UnknownCommand { address: 64 }));
        assert_eq!(device.wait(last), Ok(()));
    }
}
