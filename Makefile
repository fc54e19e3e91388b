# Each target first installs the Debian or Ubuntu packages that are missing, and names them.

CARGO ?= cargo

.PHONY: bitstreams clocks demo fuzz package test test-install setup reference verify

# Renders the built-in scene on the model and on the Verilog, and compares every bit.
demo:
	@scripts/set-up demo
	$(CARGO) run --release --locked -- cosim --out out

# Runs every test, piglit among them. Needs no display.
test: setup
	$(CARGO) test --workspace --locked --no-fail-fast

# Runs 10,000 random streams on the model and the Verilog.
verify: verify-small verify-standard verify-full

verify-%:
	@scripts/set-up demo
	$(CARGO) run --release --locked -- verify --config $* --count $(if $(filter full,$*),4000,3000)

# Runs each fuzz target for ten minutes. FUZZ='60 link' runs one for a minute.
fuzz:
	@scripts/set-up demo
	scripts/fuzz $(FUZZ)

# Builds a Debian package into out.
package:
	@scripts/set-up package
	CARGO='$(CARGO)' scripts/package

# Installs the latest commit from git and from the package, and tries each with no checkout.
test-install:
	@scripts/set-up install
	scripts/test-install

# Routes the whole design for each board, into out/BOARD. Too slow for every change; -j2 helps.
BOARDS ?= ulx3s-85f ulx3s-45f
bitstreams: $(BOARDS:%=bitstream-%)

bitstream-%:
	@scripts/set-up bitstreams
	$(CARGO) run --release --locked -- synth --board $*

# Records the clock counts that the tests hold the hardware to.
clocks: setup
	SINOPIA_RECORD_CLOCKS=1 $(CARGO) test --workspace --locked --test end_to_end clocks::

# Writes the command and state reference from its declarations.
reference:
	$(CARGO) run -q -p sinopia-isa --example reference > docs/isa.md.new
	mv docs/isa.md.new docs/isa.md

# Only installs: all that the commands and the tests need.
setup:
	@scripts/set-up test
