//! Sinopia's bit-exact golden model.
