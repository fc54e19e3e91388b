//! GLX as a C program sees it. The checks are in `glx_client.c`.

use crate::support::{Sandbox, Server, glx_client};

fn check(server: Server, cases: &[&str]) {
    let sandbox = Sandbox::on(server);
    for case in cases {
        sandbox.sinopia_with("run --", &[glx_client(), case]).succeeds();
    }
}

macro_rules! cases {
    ($($case:ident)*) => {$(
        #[test]
        fn $case() {
            check(Server::start(), &[stringify!($case)]);
        }
    )*};
}

cases!(visuals swap single_buffer resize pixmap pbuffers sharing copy_context threads font errors reopen);
cases!(swap_control array_range);

#[test]
fn only_a_multisampling_device_offers_samples() {
    check(Server::start(), &["samples"]);
    let sandbox = Sandbox::on(Server::start());
    sandbox.sinopia_with("run --config standard --", &[glx_client(), "no_samples"]).succeeds();
}

#[test]
fn works_on_a_server_that_has_glx() {
    check(
        Server::with(24, &["+extension", "GLX"]),
        &["visuals", "swap", "pixmap", "errors", "samples"],
    );
}

#[test]
fn presents_without_shared_memory() {
    check(Server::with(24, &["-extension", "MIT-SHM"]), &["swap", "resize"]);
}

#[test]
fn presents_at_other_depths() {
    for depth in [16, 30] {
        check(Server::with(depth, &[]), &["swap", "resize", "pixmap"]);
    }
}

#[test]
fn glxinfo_names_the_renderer() {
    let report = Sandbox::on(Server::start()).sinopia("run -- glxinfo").succeeds();
    assert!(report.contains("GLX version: 1.4"), "{report}");
    assert!(report.contains("OpenGL version string: 1.5 "), "{report}");
    assert!(report.contains("OpenGL renderer string: Sinopia"), "{report}");
}
