//! A co-simulation as one HTML page, which needs no other file and no network.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use image::{Rgba, RgbaImage};
use indicatif::HumanCount;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use testbenches::hardware::{Setup, Totals};
use testbenches::lockstep::Pictures;

use crate::failure::{Failure, Result};
use crate::junit::legible;
use crate::output::{self, quoted};
use crate::profile::{CACHE_HEADINGS, CLIENT_HEADINGS, Tables, UNIT_HEADINGS};
use crate::replay::{ReplayOptions, Size};

/// The browser refuses everything that is not in the page.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
const FRAME_HEADINGS: [&str; 6] =
    ["frame", "clocks", "triangles", "fragments", "bytes read", "bytes written"];

pub struct Page<'a> {
    pub input: &'a Path,
    pub options: &'a ReplayOptions,
    pub setup: &'a Setup,
    /// Each frame's number and counts. The pictures and any mismatch are of the last.
    pub frames: Vec<(u64, Totals)>,
    pub mismatch: Option<&'a str>,
    /// Which unit differs first.
    pub diagnosis: Option<&'a str>,
    pub pictures: &'a Pictures,
    pub tables: Option<&'a Tables>,
}

/// Refuses a name that is no page's, since `--report` may have taken the input for its value.
pub fn check_name(path: &Path) -> Result {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    if ending == "html" || ending == "htm" {
        return Ok(());
    }
    Err(Failure::new(format!(
        "the report cannot be called {}; end its name in .html, or put the input before --report",
        path.display()
    )))
}

impl Page<'_> {
    pub fn write(&self, path: &Path) -> Result {
        output::write(path, self.markup()?.into_string().as_bytes())
    }

    fn markup(&self) -> Result<Markup> {
        let name = text(self.input);
        let verdict = if self.mismatch.is_some() { "differ" } else { "are identical" };
        Ok(html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (name) ": the model and the Verilog " (verdict) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    h1.differs[self.mismatch.is_some()] { "The model and the Verilog " (verdict) }
                    @if let Some(mismatch) = self.mismatch { p #mismatch { "Mismatch " (mismatch) "." } }
                    @for line in self.diagnosis.iter().flat_map(|it| it.lines()) { p.diagnosis { (line) } }
                    (self.facts())
                    (self.viewer()?)
                    (self.clocks())
                    script { (PreEscaped(include_str!("page.js"))) }
                }
            }
        })
    }

    fn last_frame(&self) -> u64 {
        self.frames.last().map_or(0, |&(frame, _)| frame)
    }

    fn facts(&self) -> Markup {
        let Setup { config, memory, verilog, .. } = self.setup;
        html! {
            dl {
                dt { "Input" } dd #input { (text(self.input)) }
                @if let Some(folder) = verilog { dt { "Verilog" } dd #verilog { (text(folder)) } }
                dt { "Memory" } dd { (memory) }
                dt { "Configuration" }
                dd { details { summary { (self.options.config.name().map_or("the default".into(), legible)) } pre { (config.to_toml()) } } }
            }
        }
    }

    fn viewer(&self) -> Result<Markup> {
        let Pictures { model, verilator, diff } = self.pictures;
        // A canvas gives back a colour exactly only if it is opaque, so alpha travels apart.
        let alphas = RgbaImage::from_fn(model.width(), model.height(), |x, y| {
            Rgba([model[(x, y)][3], verilator[(x, y)][3], 0, u8::MAX])
        });
        let views = [
            ("model", "The model", model),
            ("verilator", "The Verilog", verilator),
            ("diff", "The difference", diff),
        ];
        Ok(html! {
            h2 { "Frame " (self.last_frame()) }
            p #controls {
                button #zoom-out title="Key: -" { "Zoom out" }
                button #zoom-in title="Key: +" { "Zoom in" }
                button #fit title="Key: 0" { "Fit" }
                button #next disabled[self.mismatch.is_none()] title="Key: n" { "Next difference" }
                output #zoom {}
            }
            div #views style={ "--shape: " (model.width()) "/" (model.height()) } {
                @for (id, caption, picture) in views {
                    figure {
                        div.view tabindex="0" { img id=(id) alt=(caption) src=(address(picture)?); div.mark hidden {} }
                        figcaption { (caption) " " output id={ (id) "-value" } {} }
                    }
                }
            }
            img #alphas hidden alt="" src=(address(&alphas)?);
            p.hint {
                "Scroll to zoom and drag to move. Click a pixel, or move with the arrow keys, to read it. "
                "Red marks a colour that differs, and blue a depth or a stencil value."
            }
            p #pixel hidden { "Its fragments: " code { (self.inspection()) " --pixel " output #place {} } }
        })
    }

    /// The command that inspects the frame.
    fn inspection(&self) -> String {
        let (input, frame) = (quoted(&text(self.input)), self.last_frame());
        let size = self.options.size.map(|Size(width, height)| format!(" --size {width}x{height}"));
        let config =
            self.options.config.name().map(|it| format!(" --config {}", quoted(&legible(it))));
        let shot = &self.options.shot;
        let camera = shot.camera.as_ref().map(|it| format!(" --camera {}", quoted(&legible(it))));
        let time = shot.time.map(|seconds| format!(" --time {seconds}"));
        let options = [size, config, camera, time].into_iter().flatten().collect::<String>();
        format!("sinopia inspect {input} --frame {frame}{options}")
    }

    fn clocks(&self) -> Markup {
        let row = |&(frame, it): &(u64, Totals)| {
            [frame, it.cycles, it.triangles, it.fragments, it.bytes_read, it.bytes_written]
                .map(|count| HumanCount(count).to_string())
        };
        let frames: Vec<_> = self.frames.iter().map(row).collect();
        html! {
            h2 { "Where the clocks went" }
            @if let Some(tables) = self.tables {
                p { (tables.summary) " The slowest unit is busy while those before it are blocked and those after it are starved." }
            } @else {
                p { "This hardware has no counters, or had to be stopped before they were read." }
            }
            div #tables {
                @if let Some(tables) = self.tables {
                    (table("units", UNIT_HEADINGS, &tables.units))
                    div {
                        (table("clients", CLIENT_HEADINGS, &tables.clients))
                        (table("caches", CACHE_HEADINGS, &tables.caches))
                    }
                }
                (table("frames", FRAME_HEADINGS, &frames))
            }
        }
    }
}

/// A cell that holds a percentage has a bar of that length behind it.
fn table<const N: usize>(id: &str, headings: [&str; N], rows: &[[String; N]]) -> Markup {
    html! {
        table id=(id) {
            tr { @for heading in headings { th scope="col" { (heading) } } }
            @for row in rows {
                tr {
                    @for (cell, heading) in row.iter().zip(headings) {
                        @if cell.ends_with('%') { td class={ "share " (heading) } style={ "--share: " (cell) } { (cell) } }
                        @else { td { (cell) } }
                    }
                }
            }
        }
    }
}

fn address(picture: &RgbaImage) -> Result<String> {
    Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(output::png(picture)?)))
}

fn text(path: &Path) -> String {
    legible(&path.to_string_lossy())
}
