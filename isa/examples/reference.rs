//! Prints the command and state reference.

fn main() {
    print!("{}", sinopia_isa::reference::markdown());
}
