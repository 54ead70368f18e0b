#!/bin/sh
# Links one program with a fault for each rule, then mended, then so that the link fails. Only the maps are kept.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cat > main.c <<'END'
extern const int commands_start[], commands_end[];
extern void (*__init_array_start[])(void), (*__init_array_end[])(void);
void nvm_erase(void), tick(void);
LOCAL volatile int count;
__attribute__((section(".tuning"))) volatile int gain = 40;
__attribute__((section(".far"))) const volatile int font = 1;
__attribute__((section(".commands"), used)) static const int command = 1;
volatile char frame[FRAME];
void Default_Handler(void) { for (;;) {} }
void SysTick_Handler(void) __attribute__((weak, alias("Default_Handler")));
void Reset_Handler(void) {
#ifdef MENDED
  for (void (**init)(void) = __init_array_start; init < __init_array_end; init++) (*init)();
#endif
  for (const int *each = commands_start; each < commands_end; each++) count += *each + gain + font + frame[1];
  nvm_erase();
  tick();
}
__attribute__((section(".isr_vector"), used)) void (*const vectors[])(void) = { 0, Reset_Handler, SysTick_Handler };
END
echo 'LOCAL volatile int count; void TICK(void) { count++; }' > tick.c
echo '__attribute__((noinline)) void nvm_erase(void) { *(volatile int *)0x40000000 = 1; }' > nvm.c
echo 'volatile int ready; struct Led { Led() { ready = 1; } } led; LINKAGE void SysTick_Handler() { ready++; }' > led.cpp

script() {
  cat > link.ld <<END
ENTRY(Reset_Handler)
MEMORY {
  FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 64K
  QSPI (r) : ORIGIN = 0x90000000, LENGTH = 64K
  RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 4K
}
SECTIONS {
  .isr_vector : { KEEP(*(.isr_vector)) } > FLASH
  .ramcode : { *nvm.o(.text*) } > RAM AT> FLASH
  .text : { *(.text*) } > FLASH
  .init_array : { __init_array_start = .; KEEP(*(.init_array)) __init_array_end = .; } > FLASH
  .commands : { commands_start = .; $1 commands_end = .; } > FLASH
  .far : { *(.far) } > $2
  .data : { _sdata = .; *(.data*) $3 _edata = .; } > RAM AT> FLASH
  .bss (NOLOAD) : { _sbss = .; *(.bss*) *(COMMON) _ebss = .; } > RAM
}
END
}

# usage: link NAME "FLAGS FOR nvm.c" FLAGS...
link() {
  name=$1 nvm=$2
  shift 2
  cc="arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -Os -fcommon -fno-exceptions -ffunction-sections -fdata-sections"
  $cc "$@" -c main.c tick.c led.cpp
  $cc $nvm -c nvm.c
  $cc -nostdlib -T link.ld main.o tick.o led.o nvm.o -Wl,--gc-sections,--cref,-Map="$here/$name.map" -o app.elf
}

script '*(.commands)' QSPI ''
link faulty -flto -DLOCAL= -DLINKAGE= -DFRAME=16 -DTICK=tick
script 'KEEP(*(.commands))' FLASH '*(.tuning)'
link mended '' -DMENDED -DLOCAL=static -DLINKAGE='extern "C"' -DFRAME=16 -DTICK=tick
link failed '' -DMENDED -DLOCAL=static -DLINKAGE='extern "C"' -DFRAME=5000 -DTICK=tock 2>&1 |
  grep -o "region.*overflowed.*\|undefined reference.*" > "$here/failed.txt"
