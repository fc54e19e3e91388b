//! The `sinopia` command and its `libGL`, used as people use them.

mod bench;
mod board;
mod browser;
mod captures;
mod clocks;
mod compare;
mod cosim;
mod glx;
mod inspect;
mod installing;
mod package;
mod piglit;
mod report;
mod run;
mod scene_files;
mod serial;
mod support;
mod synth;
mod verify;
