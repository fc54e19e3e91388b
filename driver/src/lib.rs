//! Sinopia's OpenGL state machine.
