# Builds and tests the reference firmware. README.md says what each target needs.
BUILD ?= build
UNIT_NODE ?= n1
FUZZ ?= -seed=1 -runs=100000
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr

PROTOCOL := $(wildcard src/*.c)
COMMON := $(PROTOCOL) $(wildcard src/*.h boards/*.h platforms/*.h test/*.h) Makefile
BOARDS := transceiver gimbal world
STRICT := -std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Isrc $(CFLAGS)
EXAMPLE := $(STRICT) -Iplatforms -DUNIT_NODE='"$(UNIT_NODE)"'
CORTEX := -mcpu=cortex-m3 -mthumb -Os -ffunction-sections -fdata-sections
SANITIZE := -g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
AVR := -mmcu=atmega2560 -Os -ffunction-sections -fdata-sections
SKETCH := $(AVR) -DF_CPU=16000000L -DARDUINO=10807 -DARDUINO_AVR_MEGA2560 -DARDUINO_ARCH_AVR -Isrc \
  -I$(ARDUINO)/cores/arduino -I$(ARDUINO)/variants/mega -I$(ARDUINO)/libraries/EEPROM/src
SKETCH_CXX := avr-g++ $(SKETCH) -std=gnu++11 -fno-exceptions -fno-threadsafe-statics

.PHONY: host qemu arduino size vectors fuzz clean
host: $(BOARDS:%=$(BUILD)/host/%)
qemu: $(BOARDS:%=$(BUILD)/qemu/%.elf)
arduino: $(BUILD)/arduino/Gimbal.hex

$(BUILD)/host/%: boards/%.c boards/main.c platforms/host.c $(COMMON)
	@mkdir -p $(@D)
	$(CC) $(EXAMPLE) -O2 $(filter %.c,$^) -o $@

$(BUILD)/qemu/%.elf: boards/%.c boards/main.c platforms/lm3s6965.c platforms/lm3s6965.ld $(COMMON)
	@mkdir -p $(@D)
	arm-none-eabi-gcc $(EXAMPLE) $(CORTEX) -nostartfiles --specs=nano.specs -Wl,--gc-sections \
	  -T platforms/lm3s6965.ld $(filter %.c,$^) -o $@

$(BUILD)/arduino/Gimbal.hex: examples/Gimbal/Gimbal.ino $(COMMON)
	@mkdir -p $(@D)
	for file in $(PROTOCOL); do avr-gcc $(AVR) $(STRICT) -c $$file -o $(@D)/$$(basename $$file).o || exit; done
	for file in hooks wiring wiring_digital; do \
	  avr-gcc $(SKETCH) -c $(ARDUINO)/cores/arduino/$$file.c -o $(@D)/$$file.o || exit; done
	for file in main abi Print HardwareSerial HardwareSerial0; do \
	  $(SKETCH_CXX) -c $(ARDUINO)/cores/arduino/$$file.cpp -o $(@D)/$$file.o || exit; done
	$(SKETCH_CXX) -Wall -Wextra $(CFLAGS) -x c++ -include Arduino.h -c $< -o $(@D)/sketch.o
	avr-gcc $(AVR) -Wl,--gc-sections $(@D)/*.o -o $(@D)/Gimbal.elf
	avr-objcopy -O ihex -R .eeprom $(@D)/Gimbal.elf $@
	avr-size $(@D)/Gimbal.elf

# Both kinds, one unit's state, and all that they take from the C library, for the Cortex-M3.
size:
	@mkdir -p $(BUILD)/size
	@echo 'fso_unit unit;' >$(BUILD)/size/unit.c
	@for file in $(PROTOCOL) $(BUILD)/size/unit.c; do arm-none-eabi-gcc $(STRICT) $(CORTEX) -include fso.h \
	  -fstack-usage -c $$file -o $(BUILD)/size/$$(basename $$file .c).o || exit; done
	@arm-none-eabi-gcc $(CORTEX) -nostartfiles --specs=nano.specs -e fso_tick $(BUILD)/size/*.o -o $(BUILD)/size/all.elf
	@arm-none-eabi-size $(BUILD)/size/all.elf | \
	  awk 'NR == 2 { print "flash:", $$1 + $$2, "bytes"; print "static RAM:", $$2 + $$3, "bytes" }'
	@awk '{ sum += $$2 } END { print "stack:", sum, "bytes at most (the frames of all functions, summed)" }' \
	  $(BUILD)/size/*.su

$(BUILD)/test/vectors: test/vectors.c test/rig.c $(COMMON)
	@mkdir -p $(@D)
	$(CC) $(STRICT) $(SANITIZE) $(filter %.c,$^) -o $@

vectors: $(BUILD)/test/vectors
	$< ../vectors/*.txt

$(BUILD)/test/fuzz: test/fuzz.c test/rig.c $(COMMON)
	@mkdir -p $(@D)
	clang $(STRICT) $(SANITIZE) -fsanitize=fuzzer $(filter %.c,$^) -o $@

# Each case of the vectors is a seed, with its CRCs and waits turned into the fuzzer's instructions.
fuzz: $(BUILD)/test/fuzz
	@rm -rf $(BUILD)/corpus && mkdir $(BUILD)/corpus
	@awk '/^= / { close(seed); seed = "$(BUILD)/corpus/" ++count } /^@ / { printf "^" >seed } \
	  /^[>R] / { sub(/,"crc".*/, "}"); printf "%s", substr($$0, 3) >seed }' ../vectors/*.txt
	$< -max_len=1500 -artifact_prefix=$(BUILD)/ $(FUZZ) $(BUILD)/corpus

clean:
	rm -rf $(BUILD)
