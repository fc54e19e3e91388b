//! The scene graph, its renderer, and the OBJ and glTF loaders, judged by the model's pictures.

mod gltf;
mod limits;
mod nodes;
mod obj;
mod picking;
mod rig;
mod surfaces;
mod surroundings;
mod untidy;
mod work;
