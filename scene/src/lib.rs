//! Sinopia's built-in scenes.
