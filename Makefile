# Both targets first install the Debian or Ubuntu packages that are missing, and name them.

CARGO ?= cargo

.PHONY: demo test

# Renders the built-in scene on the model and on the Verilog, and compares every bit.
demo:
	@scripts/set-up demo
	$(CARGO) run --release --locked -- cosim --out out

# Runs every test, piglit among them. Needs no display.
test:
	@scripts/set-up test
	$(CARGO) test --workspace --locked --no-fail-fast
