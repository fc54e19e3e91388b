# Both targets first install the Debian or Ubuntu packages that are missing, and name them.

CARGO ?= cargo

.PHONY: demo test reference

# Renders the built-in scene on the model and on the Verilog, and compares every bit.
demo:
	@scripts/set-up demo
	$(CARGO) run --release --locked -- cosim --out out

# Runs every test, piglit among them. Needs no display.
test:
	@scripts/set-up test
	$(CARGO) test --workspace --locked --no-fail-fast

# Writes the command and state reference from its declarations.
reference:
	$(CARGO) run -q -p sinopia-isa --example reference > docs/isa.md.new
	mv docs/isa.md.new docs/isa.md
