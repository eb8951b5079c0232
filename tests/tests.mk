# Test and benchmark programs, included by the Makefile.

UNIT_TESTS := $(patsubst %.c,$(OBJ)/%,$(wildcard tests/unit/test_*.c))
BENCHMARKS := $(patsubst %.c,$(OBJ)/%,$(wildcard tests/bench/bench_*.c))
TOOLS := build/tools/probe build/tools/offender build/tools/trap.so

.PHONY: test test-programs bench unit-tests tools
.SECONDARY:

test: test-programs
	$(PYTHON) -m pytest

test-programs: all tools
	$(MAKE) VARIANT=asan all unit-tests
	$(MAKE) VARIANT=tsan all unit-tests

bench: all $(BENCHMARKS)
	@for benchmark in $(BENCHMARKS); do $$benchmark || exit; echo; done

unit-tests: $(UNIT_TESTS)
tools: $(TOOLS)

$(OBJ)/tests/unit/%: $(OBJ)/tests/unit/%.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS) $(shell $(PKG_CONFIG) --libs cmocka)

$(OBJ)/tests/bench/%: $(OBJ)/tests/bench/%.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS)

build/tools/%.so: tests/tools/%.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -shared -fPIC -o $@ $< -ldl

build/tools/%: tests/tools/%.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $< $(LIBS)
