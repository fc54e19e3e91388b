//! Proofs for all time, from any state before the reset. Each is a unit that drives a part in
//! every lawful way and watches it; Yosys and ABC's property-directed reachability do the rest.

mod axi;
mod proof;
mod streams;
mod watch;
