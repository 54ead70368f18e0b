// Links the benchmark's builds with the real toolchain, into bench/inputs. A build that is there is kept.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));
const CPU = ["-mcpu=cortex-m4", "-mthumb"];
const FLAGS = [...CPU, "-Os", "-g", "-Wno-psabi", "-ffunction-sections", "-fdata-sections"];
const OUTPUTS = ["-Wl,--cref,-Map=app.map", "-o", "app.elf"];
/** With the original, enough for ten times the big map. */
const LIBRARY_COPIES = 13;

/** The folder of this name, which `fill` makes unless it is there. An interrupted run leaves none. */
export function keptFolder(name, fill) {
  const folder = join(here, "inputs", name);
  if (existsSync(folder)) return folder;

  process.stderr.write(`Making ${name}\n`);
  const cwd = `${folder}.part`;
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });
  fill(cwd);
  renameSync(cwd, folder);
  return folder;
}

/** @param make runs the tools of `prefix` on the source, which gives app.elf and app.map */
function build(name, prefix, source, make) {
  const folder = keptFolder(name, (cwd) => {
    for (const file of [source, "link.ld"]) copyFileSync(join(here, "firmware", file), join(cwd, file));
    make(
      (tool, args) => execFileSync(prefix + tool, args, { cwd, encoding: "utf8", maxBuffer: 1 << 30 }),
      cwd,
    );
  });
  return { name, map: join(folder, "app.map"), elf: join(folder, "app.elf") };
}

function armBuild(name, source, linkFlags, compileFlags = []) {
  return build(name, "arm-none-eabi-", source, (run, cwd) => {
    run("gcc", [...FLAGS, ...compileFlags, "-c", source, "-o", "main.o"]);
    run("g++", [
      ...FLAGS,
      "main.o",
      ...linkFlags(run, cwd),
      "--specs=nosys.specs",
      "-T",
      "link.ld",
      ...OUTPUTS,
    ]);
  });
}

function avrBuild(name, source) {
  const flags = ["-mmcu=atmega328p", "-Os", "-flto", "-gdwarf-2", "-ffunction-sections", "-fdata-sections"];
  return build(name, "avr-", source, (run) => {
    run("gcc", [...flags, "-c", source, "-o", "main.o"]);
    run("gcc", [...flags, "main.o", "-lm", "-Wl,--gc-sections", ...OUTPUTS]);
  });
}

/** One output section with many patterns, as the generated scripts of ESP-IDF and Zephyr have. */
function longScript(name, count) {
  const patterns = Array.from(
    { length: count },
    (_, n) => `    *libpart${n}.a:file${n}.*(.text .text.* .rodata .rodata.*)\n`,
  );
  const text = `MEMORY { FLASH (rx) : ORIGIN = 0, LENGTH = 1M }\nSECTIONS {\n  .text : {\n${patterns.join("")}  } > FLASH\n}\n`;
  return join(
    keptFolder(name, (cwd) => writeFileSync(join(cwd, "link.ld"), text)),
    "link.ld",
  );
}

/** newlib lacks the system calls that std::filesystem makes. */
function whole(...archives) {
  return ["-Wl,--whole-archive", ...archives, "-Wl,--no-whole-archive,--unresolved-symbols=ignore-all"];
}

/** libstdc++ again and again, each time with other names for all that it defines. */
function libraryCopies(run, cwd) {
  const library = run("g++", [...CPU, "-print-file-name=libstdc++.a"]).trim();
  const defined = run("nm", ["--defined-only", "--format=just-symbols", "--quiet", library]);
  const names = [...new Set(defined.split("\n"))].filter((name) => /^\w+$/.test(name));
  return Array.from({ length: LIBRARY_COPIES }, (_, copy) => {
    writeFileSync(join(cwd, "names.txt"), names.map((name) => `${name} ${name}.copy${copy}\n`).join(""));
    run("objcopy", ["--redefine-syms=names.txt", library, `libcopy${copy}.a`]);
    return join(cwd, `libcopy${copy}.a`);
  });
}

export function benchmarkInputs() {
  return {
    typical: armBuild("typical", "typical.c", () => ["-Wl,--gc-sections"]),
    avr: avrBuild("avr", "display.c"),
    atZero: armBuild("at-zero", "drivers.cpp", () => ["-Wl,--gc-sections,--defsym=flash_start=0"]),
    big: armBuild("big", "big.cpp", () => whole("-lstdc++")),
    bigO2: armBuild("big-O2", "big.cpp", () => whole("-lstdc++"), ["-O2"]),
    tenfold: armBuild("tenfold", "big.cpp", (run, cwd) => whole("-lstdc++", ...libraryCopies(run, cwd))),
    script: longScript("script", 100),
  };
}
