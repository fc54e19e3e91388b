//! Pixel rectangles and bitmaps (GL 1.2.1, 3.6, 3.7 and 4.3).
//!
//! An image from the client is unpacked when its command is issued, so a display list keeps it
//! free of the storage modes. It is transferred when the command is executed.

pub(crate) mod depth_stencil;
mod draw;
pub(crate) mod format;
pub(crate) mod image;
pub(crate) mod imaging;
pub(crate) mod internal;
mod maps;
mod pack;
pub(crate) mod picture;
mod placement;
mod read;
mod stipple;
pub(crate) mod store;
pub(crate) mod transfer;
pub(crate) mod unpack;

pub use maps::{MAX_PIXEL_MAP_TABLE, maps_to_components};
pub use placement::{Destination, Source};
pub use store::Pixels;

use crate::gl::{self, PIXEL_MODE_BIT};
use crate::state::{Instances, Variable};
use imaging::table::Place;

/// A context's pixel state.
#[derive(Default)]
pub(crate) struct PixelState {
    unpack: store::Storage,
    pack: store::Storage,
    pub transfer: transfer::Transfer,
    maps: maps::Maps,
    zoom: draw::Zoom,
    tables: imaging::table::Tables,
    convolution: imaging::convolution::Convolution,
    histogram: imaging::histogram::Histogram,
    minmax: imaging::minmax::Minmax,
}

pub(crate) const VARIABLES: &[Variable] = &[
    derived!(gl::MAX_PIXEL_MAP_TABLE, |_| maps::MAX_PIXEL_MAP_TABLE),
    derived!(gl::PIXEL_MAP_I_TO_I_SIZE, |gl, map| gl.pixel.maps.0[map].len())
        .each(Instances::Named(maps::COUNT)),
    switch!(gl::COLOR_TABLE, PIXEL_MODE_BIT, |place| pixel.tables.0[place].enabled)
        .each(Instances::Named(Place::COUNT)),
    saved!(PIXEL_MODE_BIT, |place| pixel.tables.0[place].arithmetic)
        .each(Instances::Named(Place::COUNT)),
    switch!(gl::CONVOLUTION_1D, PIXEL_MODE_BIT, pixel.convolution.one.enabled),
    switch!(gl::CONVOLUTION_2D, PIXEL_MODE_BIT, pixel.convolution.two.enabled),
    switch!(gl::SEPARABLE_2D, PIXEL_MODE_BIT, pixel.convolution.separable.enabled),
    saved!(PIXEL_MODE_BIT, pixel.convolution.one.parameters),
    saved!(PIXEL_MODE_BIT, pixel.convolution.two.parameters),
    saved!(PIXEL_MODE_BIT, pixel.convolution.separable.parameters),
    switch!(gl::HISTOGRAM, PIXEL_MODE_BIT, pixel.histogram.enabled),
    switch!(gl::MINMAX, PIXEL_MODE_BIT, pixel.minmax.enabled),
    value!(gl::ZOOM_X, PIXEL_MODE_BIT, pixel.zoom.0[0]),
    value!(gl::ZOOM_Y, PIXEL_MODE_BIT, pixel.zoom.0[1]),
];
