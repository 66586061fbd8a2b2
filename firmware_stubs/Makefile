# make             build/host/onboard and build/host/encoder
# make sanitized   the same in build/sanitized, under the address and undefined-behaviour sanitizers
# make cortex-m3   build/cortex-m3/onboard.elf and encoder.elf, for QEMU's mps2-an385
#
# A Cortex-M3 image has no command line, so these are built into it.
TRAIN ?= 1
FIRST_BLOCK ?= 1
LAST_BLOCK ?= $(FIRST_BLOCK)
TIMING ?= REAL_TIME

CROSS ?= arm-none-eabi-
CFLAGS ?= -O2 -g
STRICT := -std=c99 -I. -Wall -Wextra -Werror -Wpedantic -Wshadow -Wconversion -Wdouble-promotion
HOST := -DMOST_ENCODERS=16383
SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CORTEX_M3 := -mcpu=cortex-m3 -mthumb -ffunction-sections -Wl,--gc-sections \
	-nostartfiles --specs=nano.specs -T boards/mps2/memory.ld

HEADERS := $(wildcard */*.h boards/*/*.h)
COMMON := $(wildcard wire/*.c runtime/*.c)
onboard_SOURCES := $(COMMON) $(wildcard onboard/*.c) config/train.c
encoder_SOURCES := $(COMMON) $(wildcard encoder/*.c) config/site.c
onboard_NUMBERS := -DFIRST=$(TRAIN) -DLAST=$(TRAIN)
encoder_NUMBERS := -DFIRST=$(FIRST_BLOCK) -DLAST=$(LAST_BLOCK)

.PHONY: host sanitized cortex-m3 clean always
.SECONDEXPANSION:

host: build/host/onboard build/host/encoder
sanitized: build/sanitized/onboard build/sanitized/encoder
cortex-m3: build/cortex-m3/onboard.elf build/cortex-m3/encoder.elf

build/host/%: $$($$*_SOURCES) $(wildcard boards/posix/*.c) $(HEADERS)
	@mkdir -p $(@D)
	$(CC) $(STRICT) $(CFLAGS) $(HOST) $(filter %.c,$^) -lm -o $@

build/sanitized/%: $$($$*_SOURCES) $(wildcard boards/posix/*.c) $(HEADERS)
	@mkdir -p $(@D)
	$(CC) $(STRICT) -Og -g $(HOST) $(SANITIZERS) $(filter %.c,$^) -lm -o $@

# Always rebuilt, since make cannot see that a number or the timing has changed.
build/cortex-m3/%.elf: $$($$*_SOURCES) $(wildcard boards/mps2/*.c) always
	@mkdir -p $(@D)
	$(CROSS)gcc $(STRICT) $(CFLAGS) $(CORTEX_M3) $($*_NUMBERS) -DTIMING=$(TIMING) \
		$(filter %.c,$^) -lm -o $@

clean:
	rm -rf build
