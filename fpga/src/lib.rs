//! Sinopia's synthesis flow.
