//! The `sinopia` command and its `libGL`, used as people use them.

mod bench;
mod board;
mod captures;
mod clocks;
mod compare;
mod cosim;
mod glx;
mod package;
mod piglit;
mod run;
mod serial;
mod support;
mod synth;
