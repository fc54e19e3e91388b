//! The figures as bar charts in SVG: a row for each group, with clocks on the left and time on the
//! right.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::report::{Report, Row, abridged, figure};
use crate::failure::Result;
use crate::junit::legible;

const CHART_WIDTH: u32 = 520;
/// The heights of a chart's title and of each of its rows.
const TITLE: u32 = 52;
const ROW: u32 = 34;
const FONT: &str = "sans-serif";
/// The most letters of a row's name that are shown.
const NAME_LETTERS: usize = 22;

/// One bar in each row.
struct Series {
    name: &'static str,
    colour: RGBColor,
    value: fn(&Row) -> Option<f64>,
}

/// A column of charts.
struct Column {
    title: fn(&str) -> String,
    label: fn(f64) -> String,
    series: &'static [Series],
}

const COLUMNS: [Column; 2] = [
    Column {
        title: |item| format!("clocks a {item}, fewer is better"),
        label: figure,
        series: &[Series {
            name: "hardware",
            colour: RGBColor(60, 100, 150),
            value: |row| Some(row.verilator.as_ref()?.cycles_per_item),
        }],
    },
    Column {
        title: |item| format!("{item}s a second, more is better"),
        label: abridged,
        series: &[
            Series {
                name: "model",
                colour: RGBColor(203, 65, 11),
                value: |row| Some(row.model.as_ref()?.items_per_second),
            },
            Series {
                name: "llvmpipe",
                colour: RGBColor(150, 150, 150),
                value: |row| Some(row.llvmpipe.as_ref()?.items_per_second),
            },
        ],
    },
];

pub fn plot(report: &Report) -> Result<String> {
    let groups: Vec<_> = report.results.chunk_by(|a, b| a.group == b.group).collect();
    let columns: Vec<_> =
        COLUMNS.iter().filter(|it| !it.measured(&report.results).is_empty()).collect();
    let height = |rows: &[Row]| TITLE + ROW * rows.len() as u32;
    let size = (CHART_WIDTH * columns.len() as u32, groups.iter().map(|it| height(it)).sum());
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    page.fill(&WHITE)?;
    let mut below = page.clone();
    for rows in groups {
        let band;
        (band, below) = below.split_vertically(height(rows));
        for (area, column) in band.split_evenly((1, columns.len())).iter().zip(&columns) {
            column.chart(area, rows)?;
        }
    }
    page.present()?;
    drop((page, below));
    Ok(svg)
}

impl Column {
    fn measured(&self, rows: &[Row]) -> Vec<&Series> {
        self.series.iter().filter(|it| rows.iter().any(|row| (it.value)(row).is_some())).collect()
    }

    fn chart(&self, area: &DrawingArea<SVGBackend, Shift>, rows: &[Row]) -> Result {
        let series = self.measured(rows);
        let values = series.iter().flat_map(|it| rows.iter().filter_map(it.value));
        let Some(greatest) = values.reduce(f64::max) else { return Ok(()) };
        let title = format!("{}: {}", rows[0].group, (self.title)(rows[0].item));
        let mut chart = ChartBuilder::on(area)
            .caption(title, (FONT, 18))
            .margin(10)
            .y_label_area_size(130)
            .build_cartesian_2d(0.0..1.45 * greatest, rows.len() as f64..0.0)?;
        let style = |side| TextStyle::from((FONT, 14)).pos(Pos::new(side, VPos::Center));
        let thickness = 0.8 / series.len() as f64;
        for (at, row) in rows.iter().enumerate() {
            let name = Text::new(last_letters(&legible(&row.name)), (-8, 0), style(HPos::Right));
            chart.plotting_area().draw(&(EmptyElement::at((0.0, at as f64 + 0.5)) + name))?;
            for (place, series) in series.iter().enumerate() {
                let Some(value) = (series.value)(row) else { continue };
                let top = at as f64 + 0.1 + place as f64 * thickness;
                let bar =
                    Rectangle::new([(0.0, top), (value, top + thickness)], series.colour.filled());
                let owner = if self.series.len() > 1 { series.name } else { "" };
                let label = Text::new(
                    format!("{} {owner}", (self.label)(value)),
                    (5, 0),
                    style(HPos::Left),
                );
                chart.draw_series([bar])?;
                chart
                    .plotting_area()
                    .draw(&(EmptyElement::at((value, top + thickness / 2.0)) + label))?;
            }
        }
        Ok(())
    }
}

/// The end of a name, which tells a capture's frames apart.
fn last_letters(name: &str) -> String {
    let skipped = name.chars().count().saturating_sub(NAME_LETTERS);
    (skipped > 0).then_some('…').into_iter().chain(name.chars().skip(skipped)).collect()
}
