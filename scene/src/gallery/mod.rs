//! The scenes that are made to be looked at, a file each.
//!
//! A file gives a `SCENE`, which [`Scene::ALL`](crate::Scene::ALL) lists. One that needs hardware
//! beyond `small` says so: `Scene { needs: &[Feature::PointSizes], ..Scene::new(..) }`.

pub mod bridge;
pub mod bump;
pub mod chrome;
pub mod knot;
pub mod shadow;
pub mod skin;
