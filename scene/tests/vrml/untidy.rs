//! Files as people save them give the picture of the clean file.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

/// A textured, concave face, beside a ball from another file.
const CLEAN: &str = r#"#VRML V2.0 utf8
# Un modèle
DEF Façade Shape {
  appearance Appearance { material Material {} texture ImageTexture { url "maps/crépi clair.png" } }
  geometry IndexedFaceSet {
    coord Coordinate { point [ 0 0 0, 2 1 0, 4 0 0, 2 4 0 ] }
    coordIndex [ 1 2 3 0 -1 ]
  }
}
Transform { translation 5 1 0 children Inline { url "parts/ball.wrl" } }
"#;

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::best());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn picture_of(path: &Path) -> RgbaImage {
    picture(&quiet(load::file(path)), [48, 32])
}

/// A folder with the files that `CLEAN` names, and its picture.
fn setting() -> (Folder, RgbaImage) {
    let folder = Folder::new();
    folder.png("maps/crépi clair.png", [255, 0, 0, 255]);
    let green = "appearance Appearance { material Material { diffuseColor 0 1 0 } }";
    folder.vrml("parts/ball.wrl", &format!("Shape {{ {green} geometry Sphere {{}} }}"));
    let clean = picture_of(&folder.put("clean.wrl", CLEAN));
    for channel in [0, 1] {
        assert!(clean.pixels().filter(|it| it[channel] > 128 && it[2] == 0).count() > 20);
    }
    (folder, clean)
}

#[test]
fn encodings() {
    let (folder, clean) = setting();
    let marked = format!("\u{feff}{CLEAN}");
    for (form, bytes) in [
        ("UTF-8 with a mark", marked.clone().into_bytes()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(CLEAN, u16::to_le_bytes)),
        ("Latin-1", CLEAN.chars().map(|c| c as u8).collect()),
        ("gzip", gzip(CLEAN.as_bytes())),
        ("gzip of UTF-16", gzip(&utf16(&marked, u16::to_le_bytes))),
    ] {
        assert!(picture_of(&folder.put("a.wrl", bytes)) == clean, "{form}");
    }
}

#[test]
fn spacing_and_spelling() {
    let (folder, clean) = setting();
    for (from, to) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", " \n\n"),
        ("  ", "\t"),
        ("  ", "\u{a0}"),
        (", ", " "),
        ("} }\n", "} }"),
        ("ball.wrl\" } }\n", "ball.wrl\" } }\r\n\x1a\0\0"),
        ("#VRML V2.0 utf8", "\n# Exported today\n  #VRML\tv2.0  UTF8 by some tool"),
        ("maps/", "maps\\"),
        ("maps/", "maps\\\\"),
        ("maps/", "C:\\Users\\me\\maps\\"),
        ("maps/", "file:///home/me/maps/"),
        ("maps/crépi clair.png", "MAPS/Crépi Clair.PNG"),
        ("crépi clair", "cr%C3%A9pi%20clair"),
        ("parts/ball.wrl", ".\\Parts\\BALL.WRL"),
        (" -1 ", " "),
        (" -1 ", " 1 -1 -1 "),
        ("1 2 3 0", "0 1 2 3"),
    ] {
        assert!(CLEAN.contains(from));
        assert!(picture_of(&folder.put("a.wrl", CLEAN.replace(from, to))) == clean, "{to:?}");
    }
}

#[test]
fn names_of_files() {
    let (folder, clean) = setting();
    for name in ["A.WRL", "mon modèle.Vrml", "no extension"] {
        assert!(picture_of(&folder.put(name, CLEAN)) == clean, "{name}");
    }
    for name in ["a.wrz", "A.WRL.GZ"] {
        assert!(picture_of(&folder.put(name, gzip(CLEAN.as_bytes()))) == clean, "{name}");
    }
}

#[test]
fn lines_are_counted_however_they_end() {
    for end in ["\n", "\r\n", "\r"] {
        let text = CLEAN.replace("translation 5", "translation x").replace('\n', end);
        assert_eq!(
            load::bytes("a.wrl", text.as_bytes(), Limits::default()).unwrap_err().line,
            Some(10)
        );
    }
}

#[test]
fn a_file_cut_short_anywhere_is_read_or_refused_with_a_line() {
    for end in HEADER.len()..CLEAN.len() {
        let loaded =
            load::bytes("no-such-folder/a.wrl", &CLEAN.as_bytes()[..end], Limits::default());
        let is_open = CLEAN.as_bytes()[..end]
            .iter()
            .map(|&it| i32::from(it == b'{') - i32::from(it == b'}'))
            .sum::<i32>()
            > 0;
        assert!(loaded.map_or_else(|error| error.line.is_some(), |_| !is_open), "{end}");
    }
    let packed = gzip(CLEAN.as_bytes());
    let error = load::bytes("a.wrz", &packed[..packed.len() / 2], Limits::default()).unwrap_err();
    assert!(error.cause.contains("gzip"), "{error}");
}

#[test]
fn a_tiny_or_distant_model_looks_the_same() {
    let (folder, clean) = setting();
    let body = CLEAN.strip_prefix(HEADER).unwrap();
    for fields in ["scale 1e-6 1e-6 1e-6", "translation 1e6 -1e6 1e6"] {
        let moved = picture_of(
            &folder.vrml("a.wrl", &format!("Transform {{ {fields} children [{body}] }}")),
        );
        assert!(moved.iter().zip(clean.iter()).all(|(a, b)| a.abs_diff(*b) <= 1), "{fields}");
    }
}
