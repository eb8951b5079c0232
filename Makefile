# make               build/hearthru, which runs in place
# make test          every test (scripts/test installs what they need)
# make bench         the speed figures
# make VARIANT=asan  build/hearthru-asan; also tsan, and strict for warnings as errors

CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
PYTHON ?= /usr/bin/python3

PACKAGES := jack liblo libconfig sndfile soxr fftw3f libsystemd jansson cairo libmysofa

VARIANT_FLAGS_asan := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
                      -fno-omit-frame-pointer
VARIANT_FLAGS_tsan := -fsanitize=thread
VARIANT_FLAGS_strict := -Wconversion -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes \
                        -Wvla -Werror
SUFFIX := $(if $(VARIANT),-$(VARIANT))
OBJ := build/obj$(SUFFIX)

SOURCE_FLAGS := -std=c11 -D_GNU_SOURCE -I. \
                $(patsubst -I%,-isystem%,$(shell $(PKG_CONFIG) --cflags $(PACKAGES)))
# Complex products skip their slow checks for infinity, which no spectrum here can hold.
ALL_CFLAGS = $(SOURCE_FLAGS) -pthread -Wall -Wextra -fno-math-errno -ftree-vectorize $(LIMITED_RANGE) \
             $(VARIANT_FLAGS_$(VARIANT)) $(CPPFLAGS) $(CFLAGS)
LIMITED_RANGE := $(shell $(CC) -fcx-limited-range -Werror -E - </dev/null >/dev/null 2>&1 && \
                   echo -fcx-limited-range)
# Symbols are bound at start, or the audio thread would enter the dynamic linker.
ALL_LDFLAGS = -Wl,-z,now -Wl,--as-needed $(LDFLAGS)
LIBS := $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lfftw3f_threads -lm

SOURCES := $(wildcard dsp/*/*.c daemon/*/*.c)
LIBRARY := $(OBJ)/libhearthru.a

.PHONY: all clean source-flags
all: build/hearthru$(SUFFIX)

build/hearthru$(SUFFIX): $(OBJ)/daemon/main.o $(LIBRARY)
	$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) -o $@ $^ $(LIBS)

$(LIBRARY): $(SOURCES:%.c=$(OBJ)/%.o)
	@rm -f $@
	@$(AR) rcs $@ $^

$(OBJ)/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

clean:
	rm -rf build

# For the linters.
source-flags:
	@echo $(SOURCE_FLAGS)

include tests/tests.mk
-include $(wildcard $(OBJ)/*/*.d $(OBJ)/*/*/*.d)
