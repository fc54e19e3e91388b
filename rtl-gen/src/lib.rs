//! Sinopia's hardware, and the builder that it is written in.
