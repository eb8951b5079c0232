# Test and benchmark programs, included by the Makefile.

UNIT_TESTS := $(patsubst %.c,$(OBJ)/%,$(wildcard tests/*/test_*.c))
BENCHMARKS := $(patsubst %.c,$(OBJ)/%,$(wildcard tests/bench/bench_*.c))
FUZZERS := $(patsubst tests/fuzz/%.c,build/%,$(wildcard tests/fuzz/fuzz_*.c))
TOOLS := build/tools/probe build/tools/offender build/tools/trap.so build/tools/wrong_clock.so \
         build/tools/killer.so build/tools/bad_timing.so build/tools/alsa_card.so \
         build/tools/burner.so build/tools/slow_links.so build/tools/slow_messages.so \
         build/tools/racing_period.so
ARM_CC ?= aarch64-linux-gnu-gcc
ARM_TOOLS := $(if $(shell command -v $(ARM_CC)),build/tools/convolve-arm64)

.PHONY: test test-programs bench soak upgrade cases wearers desktop fuzz unit-tests fuzzers tools
.SECONDARY:

test: test-programs
	$(PYTHON) -m pytest

test-programs: all tools
	$(MAKE) VARIANT=asan CFLAGS="-O2 -g1" all unit-tests
	$(MAKE) VARIANT=tsan CFLAGS="-O1 -g1" all unit-tests
	$(MAKE) VARIANT=fuzz CFLAGS="-O1 -g1" CC=clang fuzzers

soak: all tools
	ALL_STARTS=1 $(PYTHON) -m pytest -s tests/backend/test_starts.py
	SOAK_MINUTES=30 $(PYTHON) -m pytest -s tests/system/test_soak.py tests/state/test_saves.py

FIRST_RELEASE := 41f6116
build/release/build/hearthru:
	mkdir -p build/release
	git archive $(FIRST_RELEASE) | tar -x -C build/release
	$(MAKE) -C build/release VARIANT= CFLAGS=-O1

upgrade: all tools build/release/build/hearthru
	$(PYTHON) -m pytest -s tests/system/upgrade.py

cases: test-programs
	ALL_CASES=1 $(PYTHON) -m pytest -m sampled

wearers: all
	ALL_WEARERS=1 $(PYTHON) -m pytest -s tests/design/test_tracking_people.py

desktop:
	scripts/desktop-image
	$(PYTHON) -m pytest -s tests/desktop/desktop_service.py

fuzz: test-programs
	FUZZ_MINUTES=10 $(PYTHON) -m pytest -s tests/fuzz

bench: all $(BENCHMARKS) $(OBJ)/tests/bench/fader $(OBJ)/tests/bench/pose
	@for benchmark in $(BENCHMARKS); do $$benchmark || exit; echo; done
	@$(PYTHON) -m pytest -s tests/bench/live_*.py

unit-tests: $(UNIT_TESTS) $(OBJ)/tests/tools/convolve
fuzzers: $(FUZZERS)
tools: $(TOOLS) $(ARM_TOOLS) $(OBJ)/tests/tools/compensate

$(UNIT_TESTS): %: %.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS) $(shell $(PKG_CONFIG) --libs cmocka)

# Tracing the search for a misspelt name's nearest would take most of the fuzzers' time.
build/obj-fuzz/daemon/base/text.o: VARIANT_FLAGS_fuzz += -fno-sanitize-coverage=trace-cmp

# It moves the clocks by itself.
build/fuzz_stream: ALL_LDFLAGS += -Wl,--wrap=clock_gettime

build/fuzz_%: $(OBJ)/tests/fuzz/fuzz_%.o $(OBJ)/tests/fuzz/harness.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -fsanitize=fuzzer -o $@ $^ $(LIBS)

$(OBJ)/tests/bench/%: $(OBJ)/tests/bench/%.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS)

$(OBJ)/tests/tools/%: $(OBJ)/tests/tools/%.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS)

$(OBJ)/tests/bench/bench_convolver: $(OBJ)/tests/bench/bench_convolver.o tests/bench/zita.cpp $(LIBRARY)
	$(CXX) -O3 -I. -pthread $(ALL_LDFLAGS) -o $@ $^ -lzita-convolver $(LIBS)

build/tools/convolve-arm64: tests/tools/convolve.c dsp/spectrum/response.c \
                            $(wildcard dsp/convolve/* dsp/core/*)
	@mkdir -p $(@D)
	$(ARM_CC) -std=gnu11 -D_GNU_SOURCE -O2 -Wall -Wextra -Wconversion -Werror -I. \
	    -static -ffunction-sections -Wl,--gc-sections -o $@ $(filter %.c,$^) -lm

build/tools/%.so: tests/tools/%.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -shared -fPIC -o $@ $< -ldl -lasound

build/tools/%: tests/tools/%.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $< $(LIBS)
