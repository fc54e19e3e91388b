//! The committed reference page pins every released bit position and code.

#[test]
fn the_reference_page_is_what_the_declarations_give() {
    let committed = include_str!("../../docs/isa.md");
    assert!(
        committed == sinopia_isa::reference::markdown(),
        "docs/isa.md is stale: run make reference"
    );
}
