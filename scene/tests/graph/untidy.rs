//! Files as people save them. Each gives the clean file's picture, and no warning.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::rig::*;

/// A textured arrow, which is concave, and a side.
const OBJ: &str = "# Flèche
mtllib flèche.mtl
v 0 0 0
v 2 1 0
v 4 0 0
v 2 4 0
v 2 1 -2
vt 0 0
vt 0.5 0.25
vt 1 0
vt 0.5 1
usemtl peint à neuf
f 1/1 2/2 4/4
f 2/2 3/3 4/4
usemtl uni
f 3 5 4
";
const MTL: &str = "newmtl peint à neuf
map_Kd cartes/drapeau été.png
newmtl uni
Kd 1 0.5 0
";
const NAMES: [&str; 3] = ["arrow.obj", "flèche.mtl", "cartes/drapeau été.png"];

#[track_caller]
fn picture(names: [&str; 3], obj: impl AsRef<[u8]>, mtl: impl AsRef<[u8]>) -> Picture {
    Picture::framed(&load(&[
        (names[0], obj.as_ref()),
        (names[1], mtl.as_ref()),
        (names[2], &flag_png()),
    ]))
}

fn clean() -> Picture {
    let clean = picture(NAMES, OBJ, MTL);
    assert!(clean.covered() > 600 && clean.0.pixels().any(|it| it[2] > 150 && it[0] == 0));
    clean
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

type Saving = fn(&str) -> Vec<u8>;

/// The ways to save any text.
pub const SAVINGS: [(&str, Saving); 11] = [
    ("a byte-order mark", |it| format!("\u{feff}{it}").into()),
    ("UTF-16LE", |it| utf16(&format!("\u{feff}{it}"), u16::to_le_bytes)),
    ("UTF-16BE", |it| utf16(&format!("\u{feff}{it}"), u16::to_be_bytes)),
    ("UTF-16LE without a mark", |it| utf16(it, u16::to_le_bytes)),
    ("UTF-16BE without a mark", |it| utf16(it, u16::to_be_bytes)),
    ("Latin-1", |it| it.chars().map(|it| it as u8).collect()),
    ("CRLF", |it| it.replace('\n', "\r\n").into()),
    ("CR", |it| it.replace('\n', "\r").into()),
    ("no last newline", |it| it.trim_end().into()),
    ("indents and blank lines", |it| it.replace('\n', " \t\n\n\t ").into()),
    ("gzip", |it| gzip(it.as_bytes())),
];

#[test]
fn any_way_of_saving_either_file() {
    let clean = clean();
    for (form, save) in SAVINGS {
        assert!(picture(NAMES, save(OBJ), MTL) == clean, "{form}");
        assert!(picture(NAMES, OBJ, save(MTL)) == clean, "{form}");
    }
}

#[test]
fn any_way_of_writing_the_statements() {
    let clean = clean();
    for (from, to) in [
        ("v 2 1 0", "v\t2\t\t1  0"),
        ("usemtl uni", "usemtl\tuni"),
        ("v 4 0 0", "v +4. 0e0 -.0 1.0"),
        ("f 3 5 4", "f 3 \\\n5 \\\r\n 4"),
        ("f 3 5 4", "f 3 5 4 # side"),
        ("f 3 5 4", "f 3// 5// 4//"),
        ("f 3 5 4\n", "f 3 5 4\n\u{1a}"),
        ("vt 1 0", "vt 1"),
        ("vt 1 0", "vt 1 0 0"),
        ("mtllib flèche.mtl", "mtllib \"flèche.mtl\""),
        ("mtllib flèche.mtl", "mtllib flèche.mtl ./flèche.mtl"),
        ("f 1/1 2/2 4/4", "f -5/-4 -4/-3 -2/-1"),
        // A fan from the first corner would fill the notch.
        ("f 1/1 2/2 4/4\nf 2/2 3/3 4/4", "f 1/1 2/2 3/3 4/4"),
    ] {
        assert!(OBJ.contains(from) && picture(NAMES, OBJ.replace(from, to), MTL) == clean, "{to}");
    }
    let (head, faces) = OBJ.split_at(OBJ.find("usemtl").unwrap());
    assert!(picture(NAMES, format!("{faces}{head}"), MTL) == clean, "faces first");
    assert!(picture(NAMES, OBJ, MTL.replace("map_Kd", "MAP_KD").replace("Kd", "kd")) == clean);
}

#[test]
fn any_name_for_the_file() {
    let clean = clean();
    for name in ["ARROW.OBJ", "ma flèche (2).Obj", "arrow.obj.txt", "arrow"] {
        assert!(picture([name, NAMES[1], NAMES[2]], OBJ, MTL) == clean, "{name}");
    }
}

#[test]
fn any_spelling_of_a_path() {
    let clean = clean();
    for path in [
        r"cartes\drapeau été.png",
        r".\cartes\\drapeau été.png",
        "Cartes/DRAPEAU ÉTÉ.PNG",
        "cartes/drapeau e\u{301}te\u{301}.png",
        "cartes/drapeau%20%C3%A9t%C3%A9.png",
        "cartes/drapeau%20%E9t%E9.png",
        "\"cartes/drapeau été.png\"",
        r"C:\Users\someone\Cartes\drapeau été.png",
        "file:///nowhere/cartes/drapeau été.png",
        "cartes/../cartes/drapeau été.png",
    ] {
        assert!(picture(NAMES, OBJ, MTL.replace(NAMES[2], path)) == clean, "{path}");
    }
    assert!(picture([NAMES[0], "FLÈCHE.MTL", "drapeau été.png"], OBJ, MTL) == clean);
}

#[test]
fn any_unit_and_any_distance_from_the_origin() {
    let clean = clean();
    for (scale, shift) in
        [(1e-6, 0.0), (1e6, 0.0), (1.0, 1e6), (0.01, -1e6), (1e-12, 0.0), (1e12, 1e12)]
    {
        let moved = OBJ.lines().map(|line| match line.strip_prefix("v ") {
            Some(rest) => rest.split(' ').fold("v".to_owned(), |line, it| {
                format!("{line} {}", it.parse::<f64>().unwrap() * scale + shift)
            }),
            None => line.to_owned(),
        });
        let moved = picture(NAMES, moved.collect::<Vec<_>>().join("\n"), MTL);
        assert_eq!(moved.differences(&clean), 0, "{scale} {shift}");
    }
}
