//! `sinopia compare`.

use image::{ImageBuffer, Rgb, RgbImage, Rgba, RgbaImage};

use crate::support::Sandbox;

/// A sandbox with `a.png`, and `b.png`, whose green is 3 higher at (2, 1).
fn two_pictures() -> Sandbox {
    let sandbox = Sandbox::new();
    let mut picture = RgbImage::from_pixel(4, 3, Rgb([10, 20, 30]));
    picture.save(sandbox.path("a.png")).unwrap();
    picture[(2, 1)][1] += 3;
    picture.save(sandbox.path("b.png")).unwrap();
    sandbox
}

#[test]
fn reports_the_first_differing_pixel_and_draws_them_all() {
    let sandbox = two_pictures();
    let report = sandbox.sinopia("compare a.png b.png --diff diff.png").mismatches();
    for fact in ["1 of 12", "(2, 1)", "[10, 20, 30, 255]", "[10, 23, 30, 255]", "54.2 dB"] {
        assert!(report.contains(fact), "{report}");
    }
    let diff = sandbox.picture("diff.png");
    let red = diff.enumerate_pixels().filter(|(_, _, pixel)| pixel.0 == [255, 0, 0]);
    assert_eq!(red.map(|(x, y, _)| (x, y)).collect::<Vec<_>>(), [(2, 1)]);
}

#[test]
fn a_tolerance_is_the_largest_difference_accepted() {
    let sandbox = two_pictures();
    sandbox.sinopia("compare a.png b.png --tolerance 2").mismatches();
    sandbox.sinopia("compare a.png b.png --tolerance 3").succeeds();
}

#[test]
fn compares_pixels_and_not_their_encoding() {
    let sandbox = two_pictures();
    RgbaImage::from_pixel(4, 3, Rgba([10, 20, 30, 255])).save(sandbox.path("rgba.png")).unwrap();
    assert_eq!(sandbox.sinopia("compare a.png rgba.png").succeeds(), "identical\n");
    let deep = ImageBuffer::from_pixel(4, 3, Rgb([10 * 257u16, 20 * 257, 30 * 257 + 1]));
    deep.save(sandbox.path("deep.png")).unwrap();
    sandbox.sinopia("compare a.png deep.png").mismatches();
    RgbImage::new(3, 4).save(sandbox.path("tall.png")).unwrap();
    assert!(sandbox.sinopia("compare a.png tall.png").mismatches().contains("4x3 and 3x4"));
}

#[test]
fn refuses_what_is_no_picture() {
    let sandbox = two_pictures();
    sandbox.write("cut.png", &sandbox.read("a.png")[..50]);
    sandbox.write("text.png", "not a picture");
    RgbImage::new(9000, 1).save(sandbox.path("wide.png")).unwrap();
    sandbox.sinopia("compare a.png gone.png").refuses(&["gone.png", "check the path"]);
    sandbox.sinopia("compare cut.png a.png").refuses(&["cut.png", "PNG"]);
    sandbox.sinopia("compare a.png text.png").refuses(&["text.png", "PNG"]);
    sandbox.sinopia("compare a.png wide.png").refuses(&["wide.png", "8192x8192"]);
    sandbox.sinopia("compare a.png .").refuses(&["name a file"]);
    sandbox.sinopia("compare a.png").refuses(&["B.png", "--help"]);
}
