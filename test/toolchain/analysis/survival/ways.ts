// The ways of access. In the texts, `$` is the way's name, `READ(variable, value)` prints one read's result, and
// `GET` loads from flash. `UNIQUE` is a new number each time, which keeps the compiler from merging two variables.
// `data` and `beside` go to one file, `library` to a second, `local` and `code` to a third.
export const onArm = ({ family }) => family === "arm";
export const hasPlainPointers = ({ dialect }) => dialect === undefined || dialect === "pgm_read";

export const flipText = (byte) => byte && byte ^ 1;

const EIGHT = "{ 110, 132, 104, 208, 250, 117, 180, UNIQUE }";
const SETTINGS = "struct $_type { u16 gain; u8 mode; u8 curve[5]; u32 limit; };";
const SETTINGS_VALUE = "{ 300, UNIQUE, { 11, 25, 32, 48, 59 }, 70001 }";

export const WAYS = [
  { name: "direct", data: { "u32 $": 115200 }, code: "READ($, GET($));" },
  { name: "kept", data: { "u16 $": 112 }, used: ["$"], code: "READ($, GET($));" },
  { name: "qualified", data: { "volatile u32 $": 9600 }, code: "READ($, GET($));" },
  { name: "indexed", data: { "u16 $[8]": EIGHT }, code: "READ($, GET($[three]));" },
  { name: "never", data: { "u32 $": 5, "u8 $_kept[6]": "{ 1, 2, 3 }" }, used: ["$_kept"], code: "" },
  {
    name: "neighbours",
    data: {
      "u32 $_first": 1234,
      "u32 $_table[8]": EIGHT,
      "u32 $_last": 4321,
      "volatile u8 $_byte": 9,
      "u8 $_end": 3,
    },
    used: ["$_first", "$_last", "$_end"],
    code: `READ($_first, GET($_first)); READ($_table, GET($_table[two & 7])); READ($_last, GET($_last));
      READ($_byte, GET($_byte)); READ($_end, GET($_end));`,
  },
  {
    name: "looped",
    data: { "u16 $_before": 77, "u16 $[24]": EIGHT, "u16 $_after": 78 },
    used: ["$_before", "$_after"],
    code: `u32 sum = 0; for (int i = 0; i < 24; i++) sum = MIX(sum, GET($[i]));
      READ($, sum); READ($_before, GET($_before)); READ($_after, GET($_after));`,
  },
  {
    name: "unrolled",
    data: { "u8 $[3]": "{ 4, 5, 6 }" },
    used: ["$"],
    code: "u32 sum = 0; for (int i = 0; i < 3; i++) sum = MIX(sum, GET($[i])); READ($, sum);",
  },
  {
    name: "backwards",
    // avr-gcc 5.4 compiles this loop wrongly for `__memx`.
    fits: ({ dialect }) => dialect !== "__memx",
    data: { "u32 $_before": 77, "u32 $[8]": EIGHT, "u32 $_after": 78 },
    used: ["$_before", "$_after"],
    code: `u32 sum = 0; for (int i = three; i > 0; i--) sum = MIX(sum, GET($[i - 1]));
      READ($, sum); READ($_before, GET($_before)); READ($_after, GET($_after));`,
  },
  {
    name: "from_one",
    data: { "u16 $_before": 77, "u16 $[8]": EIGHT, "u16 $_after": 78 },
    used: ["$_before", "$_after"],
    code: "int month = three; READ($, GET($[month - 1])); READ($_before, GET($_before)); READ($_after, GET($_after));",
  },
  {
    name: "searched",
    data: { "u8 $[8]": EIGHT, "u8 $_after": 78 },
    used: ["$_after"],
    code: "u32 sum = 0; for (u8 i = 0, seen = 0; i < 8 && seen != 101 + three; i++) sum = MIX(sum, seen = GET($[i])); READ($, sum); READ($_after, GET($_after));",
  },
  {
    name: "partly",
    types: SETTINGS,
    data: { "struct $_type $": SETTINGS_VALUE },
    code: "READ($, GET($.gain)); READ($, GET($.curve[two])); READ($, GET($.limit));",
  },
  {
    name: "element",
    data: { "u16 $[8]": EIGHT },
    code: "READ($, GET($[5])); READ($, GET($[one & 7]));",
  },
  {
    name: "checksummed",
    types: SETTINGS,
    data: { "struct $_type $": SETTINGS_VALUE },
    header: "u32 $_sum(FLASH u8 *bytes, u8 count);",
    library:
      "NOINLINE u32 $_sum(FLASH u8 *bytes, u8 count) { u32 sum = 0; while (count--) sum = MIX(sum, GET(*bytes++)); return sum; }",
    code: "READ($, $_sum((FLASH u8 *)&$, sizeof $ - zero)); READ($, GET($.limit));",
  },
  {
    name: "argument",
    types: SETTINGS,
    data: { "struct $_type $": SETTINGS_VALUE, "struct $_type $_other": "{ 1, 2, { 3 }, 4 }" },
    header: "u32 $_use(FLASH struct $_type *settings);",
    library:
      "NOINLINE u32 $_use(FLASH struct $_type *settings) { return MIX(GET(settings->limit), GET(settings->mode)); }",
    code: "READ($, $_use(&$)); READ($_other, $_use(&$_other));",
  },
  {
    name: "fifth",
    data: { "u16 $[8]": EIGHT },
    header: "u32 $_use(u64 a, u64 b, u32 c, FLASH u16 *values);",
    library: "NOINLINE u32 $_use(u64 a, u64 b, u32 c, FLASH u16 *values) { return GET(values[a + b + c]); }",
    code: "READ($, $_use(one, zero, two, $));",
  },
  {
    name: "end_pointer",
    data: { "u16 $[8]": EIGHT, "u16 $_after": 78 },
    used: ["$_after"],
    header: "u32 $_sum(FLASH u16 *begin, FLASH u16 *end);",
    library:
      "NOINLINE u32 $_sum(FLASH u16 *begin, FLASH u16 *end) { u32 sum = 0; while (begin != end) sum = MIX(sum, GET(*begin++)); return sum; }",
    code: "READ($, $_sum($ + one, $ + 8)); READ($_after, GET($_after));",
  },
  {
    name: "returned",
    types: SETTINGS,
    data: { "struct $_type $": SETTINGS_VALUE },
    header: "FLASH struct $_type *$_get(void);",
    library: "FLASH struct $_type *$_get(void) { return &$; }",
    code: "READ($, GET($_get()->gain)); READ($, GET($_get()->curve[three]));",
  },
  {
    name: "getter",
    data: { "u16 $[8]": EIGHT },
    header: "u16 $_at(u8 index);",
    library: "u16 $_at(u8 index) { return GET($[index]); }",
    code: "READ($, $_at(6)); READ($, $_at(one));",
  },
  {
    name: "stored",
    data: { "u32 $": 600, "u32 $_initial": 601 },
    header: "extern FLASH u32 *volatile $_pointer, *volatile $_preset; void $_set(void);",
    library:
      "FLASH u32 *volatile $_pointer, *volatile $_preset = &$_initial; NOINLINE void $_set(void) { $_pointer = &$; }",
    code: "$_set(); FLASH u32 *a = $_pointer, *b = $_preset; READ($, GET(*a)); READ($_initial, GET(*b));",
  },
  {
    name: "chosen",
    data: { "u16 $_a[8]": EIGHT, "u16 $_between": 5, "u16 $_b[2]": "{ 8, 9 }" },
    used: ["$_between"],
    local:
      "NOINLINE static u16 $_pick(u8 which) { FLASH u16 *table = which ? $_a : $_b; return GET(table[one]); }",
    code: "READ($_a, $_pick(one)); READ($_b, $_pick(zero)); READ($_between, GET($_between));",
  },
  {
    name: "table",
    data: { "u16 $_a": 500, "u16 $_b": 501, "u16 $_c": 502 },
    header: "extern FLASH u16 *const $_all[3];",
    library: "FLASH u16 *const $_all[3] = { &$_a, &$_b, &$_c };",
    code: "READ($_a, GET(*$_all[zero])); READ($_b, GET(*$_all[one])); READ($_c, GET(*$_all[two]));",
  },
  {
    name: "idle_table",
    data: { "u16 $": 500 },
    header: "extern FLASH u16 *const $_all[2];",
    library: "__attribute__((used)) FLASH u16 *const $_all[2] = { &$, 0 };",
    code: "READ($, GET(*$_all[0]));",
  },
  {
    name: "callback",
    data: { "u8 $[8]": EIGHT },
    local:
      "static u8 $_third(FLASH u8 *bytes) { return GET(bytes[2]); } static u8 (*volatile $_function)(FLASH u8 *) = $_third;",
    code: "READ($, $_function($));",
  },
  {
    name: "stale",
    data: { "u32 $_first": 3000, "volatile u32 $": 3001, "u32 $_last": 3002 },
    used: ["$_first", "$_last"],
    local: "static u32 $_same(u32 value) { return value; } static u32 (*volatile $_function)(u32) = $_same;",
    code: "READ($, $_function(GET($))); READ($_first, $_function(GET($_first))); READ($_last, GET($_last));",
  },
  {
    name: "listed",
    fits: hasPlainPointers,
    section: ".list",
    data: { "u32 $_a": 41, "u32 $_b": 42, "u32 $_c": 43 },
    used: ["$_a", "$_b", "$_c"],
    header: "extern const u32 __start_list[], __stop_list[];",
    code: `u32 sum = 0; for (const u32 *each = __start_list; each < __stop_list; each++) sum = MIX(sum, GET(*each));
      READ($_a, sum); READ($_b, sum); READ($_c, sum);`,
  },
  {
    name: "copied",
    fits: hasPlainPointers,
    data: { "u8 $[40]": EIGHT, "u8 $_after": 3 },
    used: ["$_after"],
    local: "#ifdef __AVR__\n#define memcpy memcpy_P\n#endif\nu8 $_buffer[40];",
    code: "memcpy($_buffer, $, 37 + three); READ($, $_buffer[two]); READ($_after, GET($_after));",
  },
  {
    name: "assigned",
    fits: ({ dialect }) => dialect !== "pgm_read",
    types: "struct $_type { u32 words[3]; };",
    data: { "struct $_type $": "{ { 5, 6, 7 } }", "volatile struct $_type $_volatile": "{ { 8, 9, 10 } }" },
    used: ["$"],
    local: "volatile struct $_type $_copy;",
    code: "$_copy = $; READ($, $_copy.words[1]); $_copy = $_volatile; READ($_volatile, $_copy.words[2]);",
  },
  {
    name: "greeting",
    flip: flipText,
    data: { "char $[6]": '"hello"', "char $_after[3]": '"no"' },
    used: ["$_after"],
    local:
      "NOINLINE static u32 $_hash(FLASH char *text) { u32 sum = 0; for (char c; (c = GET(*text)); text++) sum = MIX(sum, c); return sum; }",
    code: "READ($, $_hash($ + zero)); READ($_after, GET($_after[1]));",
  },
  {
    name: "printed",
    fits: onArm,
    flip: flipText,
    data: { "u16 $_number": 1000, "char $[6]": '"v1.02"', "char $_compared[4]": '"abc"' },
    used: ["$_number"],
    local: "char $_line[16];",
    code: `snprintf($_line, 16, "%d", $_number); READ($_number, $_line[3]); snprintf($_line, 16, "%d %s", one, $);
      READ($, $_line[3]); strcpy($_line + zero, "abc"); READ($_compared, strcmp($_line, $_compared + zero));`,
  },
  {
    name: "wide",
    fits: ({ dialect }) => dialect !== "pgm_read",
    data: {
      "u64 $": "0x1122334455667788",
      "float $_float": "2.5f",
      "volatile double $_double": "1e3",
      "float $_floats[4]": "{ 1, 2, 3, 4 }",
    },
    used: ["$", "$_float"],
    local:
      "static u32 $_bits(float value) { union { float value; u32 bits; } both = { value }; return both.bits; }",
    code: `READ($, ($ >> (one * 20))); READ($_float, $_bits($_float * three)); READ($_double, $_bits($_double * one));
      READ($_floats, $_bits($_floats[two] * three));`,
  },
  {
    name: "switched",
    data: { "volatile u8 $_a": 1, "u16 $_b": 2, "u8 $_c[4]": "{ 3, 4, 5, 6 }", "volatile u32 $_d": 4 },
    used: ["$_b"],
    local: `NOINLINE static u32 $_choose(u8 choice) { switch (choice) { case 0: return GET($_a); case 1: return GET($_b) + one;
      case 2: return GET($_c[one]); case 3: return GET($_d); case 4: return two; case 5: return one + two; case 6: return three * 5;
      case 7: return zero - 1; case 8: return one << two; default: return 0; } }`,
    code: "READ($_a, $_choose(zero)); READ($_b, $_choose(one)); READ($_c, $_choose(two)); READ($_d, $_choose(three));",
  },
  {
    name: "records",
    types: "struct $_type { u8 id; u16 low; u32 high; };",
    data: {
      "struct $_type $[3]": "{ { 1, 2, 3 }, { 4, 5, 6 }, { 7, 8, 9 } }",
      "u8 $_grid[3][5]": "{ { 1 }, { 2, 3, 4 }, { 5 } }",
    },
    code: "READ($, GET($[two].high)); READ($, GET($[1].low)); READ($_grid, GET($_grid[one][two]));",
  },
  {
    name: "cast",
    types: SETTINGS,
    data: { "struct $_type $": SETTINGS_VALUE },
    code: "READ($, GET(*(volatile FLASH u16 *)&$.gain)); READ($, GET($.limit));",
  },
  {
    name: "function_static",
    code: `PLACE($) static FLASH u8 $[8] = ${EIGHT}; PLACE($_volatile) static FLASH volatile u16 $_volatile = 5;
      READ($, GET($[three])); READ($_volatile, GET($_volatile));`,
  },
  {
    name: "same_file",
    local: `PLACE($_first) __attribute__((used)) static FLASH u32 $_first = 7000;
      PLACE($) static FLASH u32 $[8] = ${EIGHT};
      PLACE($_last) __attribute__((used)) static FLASH u32 $_last = 7001;`,
    code: "READ($_first, GET($_first));\nREAD($, GET($[one]));\nREAD($_last, GET($_last));",
  },
  {
    name: "local_array",

    data: { "u8 $_a": 61, "u8 $_b": 62 },
    code: "FLASH u8 *both[2] = { &$_a, &$_b }; READ($_a, GET(*both[zero])); READ($_b, GET(*both[one]));",
  },
];

export const CPP_WAYS = [
  {
    name: "member",
    types:
      "struct $_type { u16 gain, curve[4]; u16 scaled(u8 i) const { return GET(curve[i]); } u16 first() const { return GET(gain); } };",
    data: { "$_type $": "{ 300, { 1, 2, 3, 4 } }" },
    code: "READ($, $.scaled(two)); READ($, $.first());",
  },
  {
    name: "reference",
    data: { "u32 $": 900, "u32 $_beside": 901 },
    used: ["$_beside"],
    header:
      "struct $_user { const u32 &value; $_user(const u32 &given); u32 get() const; }; extern $_user $_object;",
    library:
      "NOINLINE $_user::$_user(const u32 &given) : value(given) {} NOINLINE u32 $_user::get() const { return GET(value); } $_user $_object($);",
    code: "READ($, $_object.get()); READ($_beside, GET($_beside));",
  },
  {
    name: "virtual_call",
    data: { "u8 $[8]": EIGHT },
    local: `struct $_base { virtual u8 at(const u8 *) const { return 0; } };
      struct $_derived : $_base { u8 at(const u8 *bytes) const override { return GET(bytes[one]); } };
      $_derived $_object; $_base *volatile $_pointer = &$_object;`,
    code: "READ($, $_pointer->at($));",
  },
  {
    name: "ranged",
    data: { "u16 $[20]": EIGHT, "u16 $_after": 9 },
    used: ["$_after"],
    local: "template <class F> void $_each(F visit) { for (auto &value : $) visit(GET(value)); }",
    code: "u32 sum = 0; $_each([&](u16 value) { sum = MIX(sum, value); }); READ($, sum); READ($_after, GET($_after));",
  },
  {
    name: "scoped",
    local: `namespace board { PLACE($) static const volatile u16 $ = 5; }
      struct $_holder { static const u8 $_table[4]; }; PLACE($_table) const u8 $_holder::$_table[4] = { 1, 2, 3, 4 };`,
    code: "READ($, GET(board::$)); READ($_table, GET($_holder::$_table[two]));",
  },
].map((way) => ({ ...way, isCpp: true, fits: hasPlainPointers }));
