import type { AvrChip } from "../../formats/avr-device.js";
import { baseName } from "../../util/paths.js";
import { CHIP_TABLE } from "./chip-table.js";

interface Series {
  /** Captures the flash size in KiB. */
  names: RegExp;
  ramEnd: number;
  /** By flash size. */
  sizes: Record<string, readonly [ram: number, eeprom: number]>;
}

/** In the newer series, the name gives the flash size and the rest follows from it. */
const SERIES: readonly Series[] = [
  {
    names: /^attiny(\d+)0[2467]$/,
    ramEnd: 0x4000,
    sizes: { 2: [128, 64], 4: [256, 128], 8: [512, 128], 16: [1024, 256] },
  },
  {
    names: /^attiny(\d+)1[2467]$/,
    ramEnd: 0x4000,
    sizes: { 2: [128, 64], 4: [256, 128], 8: [512, 128], 16: [2048, 256], 32: [2048, 256] },
  },
  {
    names: /^attiny(\d+)2[467]$/,
    ramEnd: 0x4000,
    sizes: { 4: [512, 128], 8: [1024, 128], 16: [2048, 256], 32: [3072, 256] },
  },
  {
    names: /^atmega(\d+)0[89]$/,
    ramEnd: 0x4000,
    sizes: { 8: [1024, 256], 16: [2048, 256], 32: [4096, 256], 48: [6144, 256] },
  },
  {
    names: /^avr(\d+)d[ab]\d+s?$/,
    ramEnd: 0x8000,
    sizes: { 32: [4096, 512], 64: [8192, 512], 128: [16384, 512] },
  },
  {
    names: /^avr(\d+)(?:dd|du|sd)\d+$/,
    ramEnd: 0x8000,
    sizes: { 16: [2048, 256], 32: [4096, 256], 64: [8192, 256] },
  },
  {
    names: /^avr(\d+)ea\d+$/,
    ramEnd: 0x8000,
    sizes: { 8: [1024, 512], 16: [2048, 512], 32: [4096, 512], 64: [6144, 512] },
  },
  { names: /^avr(\d+)eb\d+$/, ramEnd: 0x8000, sizes: { 16: [2048, 512], 32: [3072, 512] } },
];

export function chipNamed(givenName: string): AvrChip | undefined {
  const name = givenName.toLowerCase();
  for (const [flash, ramStart, ram, eeprom, names] of CHIP_TABLE) {
    if (names.split(" ").includes(name)) return { name, flashStart: 0, flash, ramStart, ram, eeprom };
  }
  for (const { names, ramEnd, sizes } of SERIES) {
    const flashKib = names.exec(name)?.[1] ?? "";
    const [ram, eeprom] = sizes[flashKib] ?? [];
    if (ram === undefined || eeprom === undefined) continue;
    return { name, flashStart: 0, flash: Number(flashKib) * 1024, ramStart: ramEnd - ram, ram, eeprom };
  }
  return undefined;
}

/** Before avr-libc 2.0, start-up files had short names such as `crtm88.o` and `crttn13.o`. */
const SHORT_PREFIXES = {
  "": "",
  m: "atmega",
  tn: "attiny",
  x: "atxmega",
  "90": "at90",
  usb: "at90usb",
  can: "at90can",
  s: "at90s",
};

/** The chip whose start-up file is among the linked files. */
export function chipOfStartupFile(files: readonly string[]): AvrChip | undefined {
  for (const file of files) {
    const name = /^crt(\w+)\.o$/.exec(baseName(file))?.[1];
    if (name === undefined) continue;
    for (const [short, long] of Object.entries(SHORT_PREFIXES)) {
      const chip = name.startsWith(short) && chipNamed(long + name.slice(short.length));
      if (chip) return chip;
    }
  }
  return undefined;
}
