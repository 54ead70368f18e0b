import { expect, test } from "vitest";
import { accessorsIn, withAccessorsInlined } from "../../../src/analysis/survival/accessors.js";
import { sectionFinder } from "../../../src/analysis/survival/declared-section.js";
import { readsInSource } from "../../../src/analysis/survival/source-reads.js";

const reads = (code, shape = "scalar") =>
  readsInSource(`const int gain = 5;\n${code}`, { name: "gain", line: 1, shape });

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

test("a member is read through a function that only returns the address", () => {
  const code = `const Gain *get(void) { return &gain; } Gain copy() { return gain; } Gain *other() { return &more; }
    void f(void) { set(get()->low, motor.get()->high, other()->high); }`;
  const accessors = accessorsIn(code, "gain", "struct");
  expect(accessors).toEqual(["get"]);
  expect(reads(withAccessorsInlined(code, "gain", accessors), "struct")).toEqual([{ line: 3, path: "low" }]);
});

test("an element is read through a function that only returns it", () => {
  const code = `int at(int i) { return gain[i]; } int next(int i) { return gain[i + 1]; } int *to(int i) { return &gain[i]; }
    void f(void) { set(at(2), at(n), next(3), to(4)); }`;
  const inlined = withAccessorsInlined(code, "gain", accessorsIn(code, "gain", "array"));
  expect(reads(inlined, "array").filter(({ path }) => path)).toEqual([{ line: 3, path: "[2]" }]);
});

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
  [`#if A\n${IN_PARAMS}\n#endif\nconst int gain = 5;`, 4, undefined],
  [`${IN_PARAMS} const int a = 1; const int gain = 5; /* ${IN_PARAMS} */`, 1, undefined],
])("the section of %j", (source, line, section) => expect(sectionFinder(source)("gain", line)).toBe(section));
