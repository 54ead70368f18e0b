# An ordinary build that knows nothing of fwlens, to try `fwlens sweep` on.
CC = arm-none-eabi-gcc
CFLAGS = -mcpu=cortex-m4 -mthumb -Os --specs=nano.specs -I../arm-common
SCRIPTS = -T ../../linker-scripts/cortex-m.ld -T ../../linker-scripts/flash-params.ld
OBJECTS = $(patsubst %.c,out/%.o,$(notdir $(wildcard *.c ../arm-common/*.c)))
vpath %.c ../arm-common

out/firmware.elf: $(OBJECTS)
	$(CC) $(CFLAGS) -nostartfiles -Wl,--gc-sections $(SCRIPTS) $^ -o $@

out/%.o: %.c
	mkdir -p out
	$(CC) $(CFLAGS) -c $< -o $@
