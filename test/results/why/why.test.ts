import { describe, expect, test } from "vitest";
import { graphOf } from "../../../src/analysis/graph/graph.js";
import { explainSymbol, loadFirmware } from "../../../src/index.js";
import { fwlens, fwlensJson } from "../../support/command.js";
import { isolated } from "../../support/rules.js";
import { editedMap, sample, SAMPLE_NAMES } from "../../support/samples.js";

const motor = sample("arm-motor/Os");
const firmware = loadFirmware(motor.map);
const why = (query, build = firmware) => explainSymbol(build, query);

/** Address and size, as `nm` listed them when the sample was built. */
function listing(symbol) {
  const [, address, size] = new RegExp(`^(\\w+) (\\w+) \\w ${symbol}$`, "m").exec(motor.text("symbols.txt"));
  return { address: parseInt(address, 16), size: parseInt(size, 16) };
}

describe("naming a symbol", () => {
  const step = listing("_ZN5motor5Drive4stepEv");
  const queries = [
    "_ZN5motor5Drive4stepEv",
    "motor::Drive::step()",
    "motor::Drive::step",
    "Drive::step",
    "step",
    "*::st?p",
  ];

  test.each([...queries, `0x${(step.address + 5).toString(16)}`])("%s", (query) => {
    for (const build of [firmware, loadFirmware(isolated(motor.map))])
      expect(why(query, build).matches).toMatchObject([
        { name: "motor::Drive::step()", status: "present", ...step },
      ]);
  });

  test("a name without its scope finds each that has it", () => {
    const names = why("reset").matches.map(({ name }) => name);
    expect(names.sort()).toEqual(["motor::PiController::reset()", "motor::SoftStart::reset()"]);
  });

  test("a glob finds the absent too", () => {
    const statuses = Object.fromEntries(
      why("board_start_*").matches.map(({ name, status }) => [name, status]),
    );
    expect(statuses).toMatchObject({ board_start_pwm: "present", board_start_serial: "collected" });
  });

  test("a slip gets near misses, and an address outside the image none", () => {
    expect(why("board_set_pmw")).toMatchObject({
      matches: [{ status: "never-seen" }],
      nearMisses: ["board_set_pwm"],
    });
    expect(why("0x60000000")).toMatchObject({ matches: [{ status: "never-seen" }], nearMisses: [] });
  });

  test("a symbol of the script has its address", () => {
    const address = parseInt(/^(\w+) \w _estack$/m.exec(motor.text("symbols.txt"))[1], 16);
    expect(why("_estack").matches).toMatchObject([{ status: "script-symbol", address }]);
  });
});

describe("the chain", () => {
  const chainOf = (query, build) => why(query, build).matches[0].chain.map(({ name }) => name);

  test.each([
    ["the objects", motor.map],
    ["the map and the ELF", isolated(motor.map, motor.elf)],
    ["the ELF", isolated(undefined, motor.elf)],
  ])("runs from the vector table, by %s", (_, input) => {
    const expected = ["vector_table", "SysTick_Handler", "motor::Drive::step()", "board_set_pwm"];
    expect(chainOf("board_set_pwm", loadFirmware(input))).toEqual(expected);
  });

  test("reaches a virtual function through its table", () => {
    expect(chainOf("motor::PiController::update").at(-2)).toBe("vtable for motor::PiController");
  });

  test("names the referring file from the map alone", () => {
    const [{ reason, frees }] = why("board_set_pwm", loadFirmware(isolated(motor.map))).matches;
    expect(reason).toBe("obj/main.o refers to it");
    expect(frees.exact).toBe(false);
  });
});

test.each(SAMPLE_NAMES)("in %s, which collects garbage, the linked code explains every function", (name) => {
  const { map, elf } = sample(name);
  const graph = graphOf(loadFirmware(isolated(map, elf)));
  const unexplained = graph.roots
    .filter(({ kind }) => kind === "unknown")
    .map(({ node }) => node.piece.symbol);
  expect(unexplained).toEqual([]);
  for (const node of graph.nodes.pieces.filter(({ piece }) => piece.kind === "function")) {
    expect(graph.used.has(node), node.piece.symbol).toBe(true);
    expect(new Set(graph.heldBy(node))).toEqual(new Set(graph.without([node]).gone));
  }
});

describe("the command", () => {
  test.each([
    ["table", /^calls +board_set_pwm +obj\/board\.o/m],
    ["markdown", /^\| calls +\|.*board.?_set.?_pwm/m],
    ["csv", /^board_set_pwm,present,.*vector_table -> SysTick_Handler/m],
  ])("prints %s", (format, expected) => {
    const { status, stdout } = fwlens(["why", "board_set_pwm", motor.folder, "--format", format]);
    expect(stdout).toMatch(expected);
    expect(status).toBe(0);
  });

  test("prints JSON", () => {
    const { size } = listing("board_set_pwm");
    expect(fwlensJson(["why", "board_set_pwm", motor.map])).toMatchObject({
      schemaVersion: 1,
      matches: [
        {
          size,
          root: "vectors",
          frees: { flash: size, ram: 0 },
          placement: { inputSection: ".text.board_set_pwm" },
        },
      ],
    });
  });

  test("keeps escape codes in a name from the terminal", () => {
    const map = editedMap("arm-motor/Os", (text) => text.replaceAll("obj/board.o", "obj/\x1b[2Jboard.o"));
    const { stdout } = fwlens(["why", "board_set_pwm", map]);
    expect(stdout).toContain("board.o");
    expect(stdout).not.toContain("\x1b");
  });

  test("refuses an empty name, and has an example in its help", () => {
    expect(fwlens(["why", "", motor.map])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("empty"),
    });
    expect(fwlens(["why", "--help"]).stdout).toContain("fwlens why malloc");
  });
});
