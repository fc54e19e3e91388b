//! The `sinopia` command and its `libGL`, used as people use them.

mod compare;
mod glx;
mod piglit;
mod run;
mod support;
