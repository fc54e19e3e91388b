//! The `sinopia` command and its `libGL`, used as people use them.

mod captures;
mod compare;
mod cosim;
mod glx;
mod piglit;
mod run;
mod support;
