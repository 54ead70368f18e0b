// Each project is unedited and already built. Sizes are set against builds made by hand with the same flags.
import { copyFileSync, mkdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../../support/files.js";
import { ARM_STARTUP, armScript, tool } from "../../support/toolchain.js";
import { AVR_GCC, builtByHand, FOLDING, projectWith, sweep, TINY } from "./sweep-support.js";

const ARM_FILES = {
  ...FOLDING,
  "startup.c": ARM_STARTUP,
  "link.ld": armScript({ flash: ".params : { KEEP(*(.params)) } > FLASH" }),
};
const CPU = "-mcpu=cortex-m3 -mthumb";
const fullPath = (name) => tool("which", [name]).trim();
const statusesOf = ({ survival }, name) => survival.find(({ symbol }) => symbol === name).statuses;

const armMakefile = (more = "") => `OPT = -O1
CFLAGS = ${CPU} $(OPT) -g0
app.bin: app.elf
\tarm-none-eabi-objcopy -O binary $< $@
\tgrep -q main own.map
app.elf: main.o params.o startup.o
\tarm-none-eabi-gcc $(CFLAGS) -s -nostartfiles -T link.ld -Wl,-Map=own.map $^ -o $@
%.o: %.c
\tarm-none-eabi-gcc $(CFLAGS) -c $< -o $@
${more}`;

function makeByHand(prefix, cwd, variants) {
  return builtByHand(prefix, variants, (flags) => {
    tool("make", ["-B", `OPT=${flags}`], { cwd });
    return cwd;
  });
}

test("Make for ARM, in a folder with a space: the six variants, and the fold in those with LTO", () => {
  const cwd = projectWith({ ...ARM_FILES, Makefile: armMakefile() }, "my project");
  tool("make", [], { cwd });
  const { status, flash, column, comparison } = sweep(cwd, [], ["make", "-j2"]);
  const variants = ["Os", "Os-lto", "O2", "O2-lto", "O3", "O3-lto"];
  expect(Object.keys(flash)).toEqual(variants);
  expect(flash).toEqual(makeByHand("arm-none-eabi-", cwd, variants));
  expect(statusesOf(comparison, "baud_rate")).toEqual(["read", "folded", "read", "folded", "read", "folded"]);
  expect(column(({ baseline }) => baseline)).toEqual({ "Os-lto": "Os", "O2-lto": "O2", "O3-lto": "O3" });
  expect(comparison.builds[1].findings[0]).toMatchObject({
    rule: "lto-folded",
    location: { file: join(cwd, "params.c") },
  });
  expect(status).toBe(1);
});

test("-fno-lto stays on one file, and yields where every file has it", () => {
  const swept = (more) =>
    sweep(projectWith({ ...ARM_FILES, Makefile: armMakefile(more) }), ["--variants", "Os-lto"], ["make"]);
  const protectedFile = swept("params.o: CFLAGS += -fno-lto");
  expect(protectedFile).toMatchObject({ status: 0, verdicts: { "Os-lto": "passes" } });
  expect(protectedFile.comparison.builds).toMatchObject([{ lto: true, baseline: "Os" }]);

  const { comparison } = swept("CFLAGS += -fno-lto");
  expect(statusesOf(comparison, "baud_rate")).toEqual(["folded"]);
  expect(comparison.notes).toContainEqual(expect.stringContaining("every file with -fno-lto"));
  expect(swept("CFLAGS += -fno-lto\nparams.o: CFLAGS += -fno-lto").verdicts).toEqual({ "Os-lto": "passes" });
});

test("Make for AVR, with the compiler and the sources named by their full paths, and its own LTO", () => {
  const cwd = projectWith({
    "params.c": `const __flash unsigned baud_rate __attribute__((used)) = 9600;\n`,
    "main.c": FOLDING["main.c"].replace("extern const", "extern const __flash"),
    "flags.txt": "-mmcu=atmega328p '-DUNUSED=a b'",
    Makefile: `OPT = -O1 -flto
CC = ${fullPath("avr-gcc")} @flags.txt -pipe $(OPT)
app.elf: main.o params.o
\t$(CC) $^ -o $@
%.o: %.c
\t$(CC) -c $(CURDIR)/$< -o $@
`,
  });
  tool("make", [], { cwd });
  const variants = ["O0", "Os", "Os-lto"];
  const { flash, comparison } = sweep(
    cwd,
    ["--variants", "O0,Os,Os-lto", "--survive", "baud_rate"],
    ["make"],
  );
  expect(flash).toEqual(makeByHand("avr-", cwd, variants));
  expect(statusesOf(comparison, "baud_rate")).toEqual(["read", "read", "folded"]);
});

const CMAKE_LISTS = `cmake_minimum_required(VERSION 3.13)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
project(app C)
set(OPT -O1 CACHE STRING "")
set(CMAKE_C_FLAGS "${CPU} \${OPT}")
add_library(params STATIC params.c)
add_executable(app.elf main.c startup.c)
target_link_libraries(app.elf params)
target_link_options(app.elf PRIVATE -nostartfiles "-T\${CMAKE_SOURCE_DIR}/link.ld")
`;

test.each([
  ["Unix Makefiles", "build", (build) => ["cmake", "--build", build]],
  ["Ninja", "../out", (build) => ["ninja", "-C", build]],
  ["Ninja", "fresh", () => ["sh", "-c", "rm -r fresh && cmake -G Ninja -B fresh && cmake --build fresh"]],
])("CMake with a static library, by %s in %s", (generator, build, commandFor) => {
  const cwd = projectWith({ ...ARM_FILES, "CMakeLists.txt": CMAKE_LISTS }, "my project");
  const byHand = (flags) => {
    const archiver = ["-DCMAKE_AR", "-DCMAKE_RANLIB"].map(
      (name) => `${name}=${fullPath(`arm-none-eabi-gcc-${name.slice(8).toLowerCase()}`)}`,
    );
    const options = [`-DOPT=${flags}`, ...(flags.includes("lto") ? archiver : [])];
    tool("cmake", ["-G", generator, "-B", build, ...options], { cwd });
    tool("cmake", ["--build", build], { cwd });
    return join(cwd, build);
  };
  byHand("-O1");
  const { flash, verdicts } = sweep(cwd, ["--variants", "O3,O3-lto"], commandFor(build));
  expect(flash).toEqual(builtByHand("arm-none-eabi-", ["O3", "O3-lto"], byHand));
  expect(verdicts).toEqual({ O3: "passes", "O3-lto": "fails" });
});

test("an Arduino sketch, whose core is cached outside its folder", () => {
  const cwd = projectWith(
    {
      "blink.ino": `extern const __attribute__((section(".progmem.data"))) byte steps[];
const __attribute__((section(".progmem.data"))) byte steps[] = { 1, 2, 3 };
const char *volatile where;
void setup() { where = __FILE__; pinMode(13, OUTPUT); }
void loop() { digitalWrite(13, pgm_read_byte(steps + (millis() & 1))); }
`,
    },
    "my sketches/blink",
  );
  const [out, cache] = ["out", "cache"].map((name) => join(cwd, "..", name));
  const options = (build, flags) => [
    ...["-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder"],
    ...["-tools", "/usr/bin", "-fqbn", "arduino:avr:uno", "-build-path", build],
    // Debian's core needs a macro that its avr-gcc defines for C alone.
    ...["c", "cpp", "c.elf"].flatMap((kind) => [
      "-prefs",
      `compiler.${kind}.extra_flags=-DDECIMAL_DIG=9 ${flags}`,
    ]),
  ];
  for (const folder of [out, cache]) mkdirSync(folder);
  const sketch = join(cwd, "blink.ino");
  const command = [...options(out, ""), "-build-cache", cache, sketch];
  tool("arduino-builder", command);

  const { flash, status } = sweep(cwd, ["--variants", "O2,O2-lto"], ["arduino-builder", ...command]);
  const byHand = (flags) => {
    const build = folderWith();
    tool("arduino-builder", [...options(build, `-fno-lto ${flags}`), sketch]);
    copyFileSync(join(build, "blink.ino.elf"), join(build, "app.elf"));
    return build;
  };
  expect(flash).toEqual(builtByHand("avr-", ["O2", "O2-lto"], byHand));
  expect(status).toBe(0);
});

test("Make with habits of AVR projects: its own COMPILER_PATH, --output, -S, and a map of an earlier day", () => {
  const cwd = projectWith({
    "main.c": TINY,
    Makefile: `COMPILER_PATH ?=
CC = $(COMPILER_PATH)${AVR_GCC} $(OPT)
app.elf: main.o
\t$(CC) $^ --output $@ $(LDFLAGS)
main.o: main.c
\t$(CC) -S $< -o main.s && $(CC) -c main.s
`,
  });
  tool("make", ["LDFLAGS=-Wl,-Map=app.map"], { cwd });
  utimesSync(join(cwd, "app.map"), 1e9, 1e9);
  const { flash, comparison } = sweep(cwd, ["--variants", "O0,Os-lto"], ["make"]);
  expect(comparison.warnings).toEqual([]);
  expect(flash).toEqual(makeByHand("avr-", cwd, ["O0", "Os-lto"]));
});
