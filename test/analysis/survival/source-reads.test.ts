import { expect, test } from "vitest";
import { sectionOf } from "../../../src/analysis/survival/source/declared-section.js";
import { mentionsIn, outlineOf } from "../../../src/analysis/survival/source/mentions.js";

/** The reads of `gain` that are sure, with the line before the code left for its definition. */
function reads(code, shape = "scalar") {
  const mentions = mentionsIn(outlineOf(`\n${code}`), "gain", shape);
  if (mentions.some(({ kind }) => kind === "declared")) return [];
  return mentions
    .filter(({ kind, routine, isConditional }) => kind === "read" && routine && !isConditional)
    .map(({ line, path }) => ({ line, path }));
}

test.each([
  "int f(void) { return gain; }",
  "void f(void) { if (ready && gain) { set(2 * gain); } }",
  'void f(void) { puts("}"); /* } */ PORT = gain; }',
  "int Motor::speed() const { return base * board::gain; }",
])("%s reads it", (code) => expect(new Set(reads(code).map(({ line }) => line))).toEqual(new Set([2])));

test.each([
  "void f(void) { /* set(gain); */ } // gain",
  'void f(void) { puts("gain"); }',
  "void f(void) { set(sizeof gain, sizeof(gain), &gain, (int)&(gain)); }",
  "void f(void) { set(motor.gain, motor->gain); }",
  "void f(void) { (void)gain; UNUSED(gain); LOG_DEBUG(1, gain); assert(gain); }",
  "void f(int gain) { set(gain); }",
  "#if DEBUG\nvoid f(void) { set(gain); }\n#endif",
  "#define SET() \\\n { set(gain); }",
  "const int copies[] = { gain };",
])("%s does not", (code) => expect(reads(code)).toEqual([]));

test("an array or a struct is read by its parts", () => {
  const found = reads("void f(void) {\n set(gain);\n set(gain[1].low);\n set(gain.curve[i]); }", "array");
  expect(found).toEqual([
    { line: 4, path: "[1].low" },
    { line: 5, path: "curve" },
  ]);
});

test.each([
  ["struct", "copy = gain;", 1],
  ["struct", "memcpy(&copy, &gain, sizeof gain);", 1],
  ["array", "set(strlen(gain));", 1],
  ["array", "pointer = gain;", 0],
  ["struct", "const Gain &alias = gain;", 0],
  ["struct", "memcpy(&copy, other(&gain), sizeof(gain));", 0],
])("a whole %s in `%s` is read %i times", (shape, code, count) =>
  expect(reads(`void f(void) { ${code} }`, shape)).toHaveLength(count),
);

const IN_PARAMS = '__attribute__((section(".params")))';

test.each([
  [`${IN_PARAMS}\nconst int gain = 5;`, 2, ".params"],
  [`const int gain[2]\n  ${IN_PARAMS} = { 5 };`, 1, ".params"],
  [`#define PARAM ${IN_PARAMS}\nPARAM const int gain = 5;`, 2, ".params"],
  [`#define PARAM ${IN_PARAMS}\nconst int gain = 5;`, 2, undefined],
  [
    `#if A\n#define PARAM ${IN_PARAMS}\n#else\n#define PARAM \n#endif\nPARAM const int gain = 5;`,
    6,
    undefined,
  ],
  [
    '#define IN(name) __attribute__((section(name)))\n#define param IN(".params")\nparam const int gain = 5;',
    3,
    ".params",
  ],
  [
    `#define LIST(X) X(low, ".a") \\\n X(in, ".params")\n#define MAKE(n, s) int ga##n __attribute__((section(s))) = 1;\nLIST(MAKE)`,
    4,
    ".params",
  ],
  ['#define P(type, name, n) __attribute__((section(".p." #n))) type name\nP(int, gain, 3) = 5;', 2, ".p.3"],
  [
    `#if IAR\n#define PARAM @ ".params"\n#else\n#define PARAM ${IN_PARAMS}\n#endif\nconst int gain PARAM = 5;`,
    6,
    ".params",
  ],
  ['IN(".params") const int gain = 5;', 1, ".params"],
  ["#define A A A\nA const int gain = 5;", 2, undefined],
  [`#if A\n${IN_PARAMS}\n#endif\nconst int gain = 5;`, 4, undefined],
  [`${IN_PARAMS} const int a = 1; const int gain = 5; /* ${IN_PARAMS} */`, 1, undefined],
])("the section of %j", (source, line, section) =>
  expect(sectionOf("gain", line, { text: source }, () => [])).toBe(section),
);
