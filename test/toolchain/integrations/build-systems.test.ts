import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fwlensJson } from "../../support/command.js";
import { folderWith, root } from "../../support/files.js";
import { BLINK, project, recipe, TIGHT_BUDGET } from "./support.js";

const REGION_ROW = /^text +[\d,]+ /m;
const PASSED = { status: 0, log: expect.stringMatching(REGION_ROW) };
const OVER_BUDGET = { status: expect.toSatisfy(Boolean), log: expect.stringContaining("error[budget]") };
const IDLE = { status: 0, log: expect.not.stringMatching(REGION_ROW) };
const SWEPT = { status: 0, log: expect.stringMatching(/^O0 .* passes\nOs .* -\d+ .* passes$/m) };

describe("CMake", () => {
  const cmakeProject = (lines) =>
    project({
      "main.c": BLINK,
      "Fwlens.cmake": recipe("cmake/Fwlens.cmake"),
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.13)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER avr-gcc)
set(CMAKE_C_FLAGS "-mmcu=atmega328p -Os")
project(blink C)
add_executable(blink main.c)
include(Fwlens.cmake)
${lines}`,
    });

  test.each(["Unix Makefiles", "Ninja"])(
    "%s checks after a link, and until the check passes",
    (generator) => {
      const { run, path } = cmakeProject("fwlens_add(blink)");
      const outside = folderWith();
      expect(run("cmake", ["-G", generator, "-B", outside]).status).toBe(0);
      const build = () => run("cmake", ["--build", outside]);
      expect(build()).toEqual(PASSED);
      expect(readFileSync(`${outside}/blink.map`, "utf8")).toContain("Cross Reference Table");
      expect(build()).toEqual(IDLE);

      writeFileSync(path("fwlens.config.json"), TIGHT_BUDGET);
      expect([build(), build()]).toEqual([OVER_BUDGET, OVER_BUDGET]);
      expect(existsSync(`${outside}/blink`)).toBe(true);
    },
  );

  test("a multi-config generator gives each configuration its own map, and can sweep", () => {
    const { run, path } = cmakeProject(`target_compile_options(blink PRIVATE $<$<CONFIG:Debug>:-O0>)
fwlens_add(blink SWEEP_ARGS --variants O0,Os)`);
    expect(run("cmake", ["-G", "Ninja Multi-Config", "-B", "build"]).status).toBe(0);
    const build = (config, ...more) => run("cmake", ["--build", "build", "--config", config, ...more]);
    expect([build("Debug"), build("Release"), build("Debug")]).toEqual([PASSED, PASSED, IDLE]);
    writeFileSync(path("fwlens.config.json"), "{}");
    expect(build("Debug")).toEqual(PASSED);
    expect(build("Release", "--target", "blink-sweep")).toEqual(SWEPT);
  });

  test("takes the project's own map, and options for the check", () => {
    const { run, path } = cmakeProject(`target_link_options(blink PRIVATE -Wl,-Map=own.map)
fwlens_add(blink MAP own.map CHECK_ARGS --budget flash=10)`);
    run("cmake", ["-B", "build"]);
    expect(run("cmake", ["--build", "build"])).toEqual(OVER_BUDGET);
    expect(existsSync(path("build/blink.map"))).toBe(false);
  });
});

test("Make checks after a link, and until the check passes", () => {
  const { run, path } = project({
    "main.c": BLINK,
    "fwlens.mk": recipe("make/fwlens.mk"),
    Makefile: `include fwlens.mk
LDFLAGS += $(FWLENS_LDFLAGS)
all: firmware.elf firmware.checked
firmware.elf: main.c
\tavr-gcc -mmcu=atmega328p -Os $(LDFLAGS) $< -o $@
`,
  });
  expect([run("make"), run("make")]).toEqual([PASSED, IDLE]);
  expect(readFileSync(path("firmware.map"), "utf8")).toContain("Cross Reference Table");
  writeFileSync(
    path("main.c"),
    `const __flash char font[100] = { 1 };\n${BLINK.replace("^= 32", "= font[PINB]")}`,
  );
  const { log } = run("make", ["-s"]);
  expect(log).toMatch(/font +\+100 B/);
  expect(log.trimEnd().split("\n").length).toBeLessThanOrEqual(10);
  expect(run("make", ["fwlens-sweep", "FWLENS_SWEEP_FLAGS=--variants O0,Os"])).toEqual(SWEPT);
  writeFileSync(path("fwlens.config.json"), TIGHT_BUDGET);
  expect([run("make"), run("make")]).toEqual([OVER_BUDGET, OVER_BUDGET]);
});

test("a stock recipe fails when one member of the sample's parameters is folded, and passes once that is fixed", () => {
  const sample = (name) => readFileSync(join(root, "samples", name), "utf8");
  const files = ["arm-params/main.c", "arm-params/params.c", "arm-params/params.h"];
  const common = ["arm-common/board.c", "arm-common/board.h", "arm-common/startup.c"];
  const sources = Object.fromEntries([...files, ...common].map((name) => [name.split("/")[1], sample(name)]));
  const allButFan = (text) => text.replace(/PARAMETER struct/, "FAN_PARAMETER struct");
  const { run } = project({
    ...sources,
    "params.c": allButFan(sources["params.c"]),
    "params.h": allButFan(sources["params.h"]),
    "fwlens.mk": recipe("make/fwlens.mk"),
    Makefile: `include fwlens.mk
all: firmware.checked
firmware.elf: main.c params.c board.c startup.c
\tarm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -Os -g -flto -DMENDED '-DFAN_PARAMETER=$(FAN)' -nostartfiles \\
\t  -L '${root}/linker-scripts' -T cortex-m.ld -T flash-params.ld $(FWLENS_LDFLAGS) $^ -o $@
`,
  });
  expect(run("make", ["FAN=const"])).toEqual({
    status: 2,
    log: expect.stringMatching(/lto-folded.*fan_config\.alarm_level/),
  });
  expect(run("make", ["-B", "FAN=const volatile"]).status).toBe(0);
});

test.each([
  "cmake/Fwlens.cmake",
  "arduino/fwlens-hook.sh",
  "arduino/fwlens-hook.cmd",
  "platformio/fwlens.py",
  "github/fwlens.yml",
  "stm32cubeide/post-build.txt",
  "microchip-studio/post-build.txt",
])("%s has the same switch for a folded variable", (name) =>
  expect(recipe(name)).toMatch(/--fail-on\W+lto-folded/),
);

test("the Arduino hook reports on a sketch, and applies the config in its folder and the board's limit", () => {
  const { run, path } = project({
    "hardware/maker/avr/boards.txt": `small.name=Small
small.build.mcu=atmega328p
small.build.f_cpu=16000000L
small.build.board=SMALL
small.build.core=arduino:arduino
small.build.variant=arduino:standard
small.upload.maximum_size=1000
`,
    "blink/blink.ino": `void setup() { Serial.begin(9600); pinMode(13, OUTPUT); }
void loop() { Serial.println(F("tick")); digitalWrite(13, !digitalRead(13)); delay(500); }
`,
  });
  const core = path("hardware/arduino/avr");
  cpSync("/usr/share/arduino/hardware/arduino/avr", core, { recursive: true, dereference: true });
  for (const name of ["platform.local.txt", "fwlens-hook.sh"])
    writeFileSync(`${core}/${name}`, recipe(`arduino/${name}`));
  mkdirSync(path("out"));
  const build = (board = "arduino:avr:uno") =>
    run("arduino-builder", [
      ...["-hardware", path("hardware"), "-hardware", "/usr/share/arduino-builder", "-tools", path("out")],
      // Debian's core needs a macro that its avr-gcc defines for C alone.
      ...["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=9"],
      ...["-fqbn", board, "-build-path", path("out"), path("blink/blink.ino")],
    ]);

  const built = build();
  expect(built).toEqual(PASSED);
  const [flash, ram] = [/Sketch uses (\d+)/, /variables use (\d+)/].map((line) => +line.exec(built.log)[1]);
  expect(fwlensJson([path("out/blink.ino.map")]).totals).toEqual({ flash, ram });
  writeFileSync(path("blink/fwlens.config.json"), TIGHT_BUDGET);
  expect(build()).toEqual(OVER_BUDGET);

  // This board borrows the core, and has room for less than the sketch.
  writeFileSync(path("blink/fwlens.config.json"), "{}");
  expect(build("maker:avr:small")).toEqual({ status: 1, log: expect.stringMatching(/error\[[^]*1,000 B/) });
});

test("the PlatformIO script works in SCons, with stand-ins for what PlatformIO adds to it", () => {
  const { run, path } = project({
    "main.c": BLINK,
    "fwlens.py": recipe("platformio/fwlens.py"),
    SConstruct: `import os
env = Environment(tools=["gcc", "gnulink"], ENV=os.environ, CC="avr-gcc", CCFLAGS=["-mmcu=atmega328p"],
    LINKFLAGS=["-mmcu=atmega328p"], PROJECT_DIR=os.getcwd(), BUILD_DIR="$PROJECT_DIR/.pio/build/uno",
    PROGNAME="firmware", PROGPATH="$BUILD_DIR/firmware.elf")
env.AddMethod(lambda env, name, default: ARGUMENTS.get(name, default), "GetProjectOption")
env.AddMethod(lambda env, action, text: Action(action, text), "VerboseAction")
env.Program(env.subst("$PROGPATH"), "main.c")
SConscript("fwlens.py", exports="env")
`,
  });
  expect(run("scons", ["custom_fwlens_check=--budget flash=10"])).toEqual(OVER_BUDGET);
  expect(run("scons")).toEqual(PASSED);
  expect(readFileSync(path(".pio/build/uno/firmware.map"), "utf8")).toContain("Cross Reference Table");
});
