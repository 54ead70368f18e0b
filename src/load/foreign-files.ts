// Files that people mistake for a GNU ld map or script, and what to tell them.
import { InputError } from "../util/errors.js";
import { MAP_FLAG_HELP } from "./read-file.js";

interface ForeignFormat {
  signature: RegExp;
  what: string;
  help: string;
}

const GIVE_ELF = "fwlens reads the maps of GNU ld only; give it the build's ELF file";
const giveElf = (extension: string): string => `${GIVE_ELF} (${extension}) instead`;

/** XC16 derives from GNU ld, and its maps would parse into wrong numbers. */
const XC16: ForeignFormat = {
  signature: /length \(PC units\)|^OUTPUT\(.* (?:elf32|coff)-pic30\)/m,
  what: "a Microchip XC16 map, which counts program memory in other units than bytes",
  help: "fwlens does not support PIC24 and dsPIC; use xc16-gcc -Wl,--report-mem instead",
};

const FORMATS: readonly ForeignFormat[] = [
  {
    signature: /"format"\s*:\s*"fwlens-snapshot"/,
    what: "a snapshot, which holds results and not the build itself",
    help: "a snapshot serves `fwlens diff`, `fwlens compare` and `fwlens check --baseline`; here, give the map or the ELF file",
  },
  XC16,
  {
    signature:
      /Tool: armlink|^ARM Linker|^Section Cross References|^Memory Map of the image|^Image component sizes/m,
    what: "a Keil (armlink) map",
    help: giveElf(".axf"),
  },
  {
    signature: /^(?:BL51|LX51|L166|L251) .*LINKER/m,
    what: "a Keil C51 or C166 map",
    help: "fwlens reads builds of GNU ld only; see the map's own size summary instead",
  },
  {
    signature: /IAR (?:ELF|Universal) Linker|IAR Systems|\*\*\* PLACEMENT SUMMARY/,
    what: "an IAR map",
    help: giveElf(".out"),
  },
  {
    signature: /Linker (?:PC|Unix) v\d|^SECTION ALLOCATION MAP|^ENTRY POINT SYMBOL:/m,
    what: "a Texas Instruments (TI) linker map",
    help: giveElf(".out"),
  },
  {
    signature: /MPLAB XC8|HI-TECH Software|^Linker command line:|^Machine type is /m,
    what: "a Microchip XC8 map",
    help: "fwlens reads the maps of GNU ld only, which XC8 uses for AVR and not for PIC; use xc8-cc -msummary instead",
  },
  {
    signature: /^ *(?:VMA +LMA|Address) +Size +Align +Out +In +Symbol/m,
    what: "an LLVM lld map",
    help: `${giveElf(".elf")}, or link with -fuse-ld=bfd`,
  },
  {
    signature: /^Memory map$/m,
    what: "a GNU gold map",
    help: `${giveElf(".elf")}, or link with -fuse-ld=bfd`,
  },
  {
    signature: /^\s*(?:\)\]\}'.*\n)?\{(?=[^]*"(?:mappings|sources|sections)"\s*:)(?=[^]*"version"\s*:\s*3)/,
    what: "a JavaScript source map",
    help: MAP_FLAG_HELP,
  },
  {
    signature: /^:[0-9A-F]{10,}$|^S[0-3][0-9A-F]{8,}$/m,
    what: "a HEX image, which holds no names",
    help: "give the map or the ELF file that it was made from",
  },
  {
    signature: /^!<(?:arch|thin)>/,
    what: "a library archive, not a linked build",
    help: "give the map or the ELF file of a program that links it",
  },
  {
    signature: /^ *(?:MEMORY|SECTIONS)\s{0,80}\{/m,
    what: "a linker script, not a map",
    help: "read it with `fwlens script`, or pass it beside a map with --script",
  },
  {
    signature:
      /^(?:Archive member included|Discarded input sections|Allocating common symbols|Memory Configuration)|^ \.\S+\s{1,40}0x0{8,} +0x\w+ /m,
    what: "a GNU ld map that was cut short before its memory map",
    help: "the link may have stopped early; link again",
  },
  { signature: /\0/, what: "a binary file, and not an ELF file", help: "give the build's map or ELF file" },
];

const NOT_SCRIPTS: readonly ForeignFormat[] = [
  { signature: /^\x7fELF/, what: "an ELF file, not a linker script", help: "read it with `fwlens report`" },
  {
    signature: /^\*default\* +0x|^Archive member included|^Discarded input sections/m,
    what: "a map, not a linker script",
    help: "read it with `fwlens report`",
  },
  {
    signature: /^\s*define (?:symbol|region|memory) /m,
    what: "an IAR linker configuration",
    help: "fwlens reads the scripts of GNU ld only",
  },
  {
    signature: /\(\s*(?:\+RO|\+RW|RESET\s*,\s*\+First)\b/i,
    what: "a Keil (armlink) scatter file",
    help: "fwlens reads the scripts of GNU ld only",
  },
];

/** Signatures are near a file's ends, and a look at the middle of a large one would be slow. */
function identify(formats: readonly ForeignFormat[], text: string, path: string): InputError | undefined {
  const reach = 1 << 16;
  const ends = text.length > 2 * reach ? `${text.slice(0, reach)}\n${text.slice(-reach)}` : text;
  const format = formats.find(({ signature }) => signature.test(ends));
  return format && new InputError(`${path} is ${format.what}`, format.help);
}

/** For the start of a file: it is the map of another linker, whose ELF file fwlens can read. */
export function isMapOfOtherLinker(start: string): boolean {
  return !!FORMATS.find(({ signature }) => signature.test(start))?.help.startsWith(GIVE_ELF);
}

/** For a text that the map grammar accepted. */
export function refuseLookAlike(text: string, outputFormat: string | undefined, path: string): void {
  const error = identify([XC16], `OUTPUT(a ${outputFormat ?? ""})\n${text.slice(0, 1 << 16)}`, path);
  if (error) throw error;
}

/** For a text that the script grammar did not accept. */
export function notAScript(text: string, path: string): InputError | undefined {
  return identify(NOT_SCRIPTS, text, path);
}

/** For a text that the map grammar did not accept. */
export function notAMap(text: string, path: string): InputError {
  if (text.trim() === "")
    return new InputError(
      `${path} is empty`,
      `the link may have failed before it wrote anything; ${MAP_FLAG_HELP}`,
    );
  return (
    identify(FORMATS, text, path) ??
    new InputError(
      `${path} is not a GNU ld map, or was cut short: it has no table of memory regions`,
      MAP_FLAG_HELP,
    )
  );
}
