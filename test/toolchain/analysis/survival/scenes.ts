// Pieces of firmware as people write it, in the notation of ways.ts. They were written after the analysis passed those.
import { flipText, hasPlainPointers, onArm } from "./ways.js";

const hasPlainLoads = ({ dialect }) => dialect !== "pgm_read";
const BITS = "static u32 $_bits(float value) { u32 bits; memcpy(&bits, &value, 4); return bits; }";
const CRC = `u32 $_crc(FLASH void *data, unsigned length) { FLASH u8 *bytes = (FLASH u8 *)data; u32 crc = ~0ul;
  for (unsigned i = 0; i < length; i++) { crc ^= GET(bytes[i]); for (u8 bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (0xedb88320 & -(crc & 1)); }
  return ~crc; }`;

export const SCENES = [
  {
    name: "network",
    types: "struct $_type { u8 mac[6]; struct { u32 address, mask; u16 port; } ip; u8 dhcp; };",
    data: { "struct $_type $": "{ { 2, 0, 0, 1, 2, UNIQUE }, { 0xc0a80001, 0xffffff00, 8080 }, 1 }" },
    local: "volatile u8 $_register[6];",
    code: `for (u8 i = 0; i < 3 + three; i++) $_register[i] = GET($.mac[i]);
      READ($, $_register[4]); READ($, GET($.ip.port)); READ($, GET($.ip.address) + one);`,
  },
  {
    name: "packed",
    types: "struct __attribute__((packed)) $_type { u8 tag; u32 serial; u16 revision; };",
    data: {
      "volatile struct $_type $": "{ 1, 0x12345678, 7 }",
      "struct $_type $_plain": "{ 2, 0x2345678, 8 }",
    },
    used: ["$_plain"],
    code: "READ($, GET($.serial)); READ($_plain, GET($_plain.serial)); READ($_plain, GET($_plain.revision));",
  },
  {
    name: "bit_fields",
    fits: hasPlainLoads,
    types: "struct $_type { unsigned mode : 3, gain : 9, spare : 4; u8 steps[4]; };",
    data: { "struct $_type $": "{ 5, 300, 0, { 1, 2, 3, UNIQUE } }" },
    code: "READ($, $.gain); READ($, $.steps[two & 3]);",
  },
  {
    name: "wide_fields",
    fits: hasPlainLoads,
    types: "struct $_type { u64 key; float scale; signed char trim; short offset; float weights[3]; };",
    data: {
      "struct $_type $": "{ 0x0102030405060708, 1.5f, -3, -200, { 1, 2, 3 } }",
      "volatile struct $_type $_live": "{ 0x1102030405060708, 2.5f, -4, -201, { 1, 2, 3 } }",
    },
    local: BITS,
    code: `READ($, $_bits($.weights[one])); READ($, $_bits($.scale * two)); READ($, $.key >> (8 * one));
      READ($_live, $_live.key >> 32); READ($_live, $_live.trim); READ($_live, $_live.offset); READ($_live, $_bits($_live.scale));`,
  },
  {
    name: "interrupt",
    data: { "volatile u16 $_period": 250, "u16 $_limit": 900, "u8 $_wave[16]": "{ 9, 8, 7, 6, UNIQUE }" },
    used: ["$_limit"],
    header: "extern volatile u16 $_seen[4]; void $_raise(void);",
    library: `volatile u16 $_seen[4];
      #ifdef __AVR__
      #include <avr/interrupt.h>
      void $_raise(void) { TIMSK0 = 1; TCCR0B = 1; sei(); while (!$_seen[3]) {} cli(); }
      ISR(TIMER0_OVF_vect)
      #else
      void $_raise(void) { *(volatile u32 *)0xe000ed04 = 1 << 26; while (!$_seen[3]) {} }
      void SysTick_Handler(void)
      #endif
      { $_seen[0] = GET($_period); $_seen[1] = GET($_limit); $_seen[2] = GET($_wave[three & 15]); $_seen[3] = 1; }`,
    code: "$_raise(); READ($_period, $_seen[0]); READ($_limit, $_seen[1]); READ($_wave, $_seen[2]);",
  },
  {
    name: "verified",
    types: "struct $_type { u32 magic; u16 speed, torque; u32 crc; };",
    data: {
      "struct $_type $": "{ 0xc0ffee, 1500, UNIQUE, 0 }",
      "struct $_type $_whole": "{ 0xc0ffef, 1, 2, 3 }",
    },
    header: "u32 $_crc(FLASH void *data, unsigned length);",
    library: CRC,
    code: "READ($, $_crc(&$, 8)); READ($, GET($.speed)); READ($_whole, $_crc(&$_whole, sizeof $_whole));",
  },
  {
    name: "section_crc",
    fits: hasPlainPointers,
    section: ".list",
    data: { "u16 $_a[2]": "{ 1, 2 }", "u32 $_b": 77, "u8 $_c[4]": "{ 3, 4, 5, 6 }" },
    used: ["$_a", "$_b", "$_c"],
    header: "extern const u8 __start_list[], __stop_list[]; u32 $_crc(FLASH void *data, unsigned length);",
    library: CRC,
    code: `u32 crc = $_crc(__start_list, __stop_list - __start_list);
      READ($_a, crc); READ($_b, crc); READ($_b, GET($_b)); READ($_c, crc);`,
  },
  {
    name: "shadow",
    fits: hasPlainPointers,
    types: "struct $_type { u32 baud; u16 gains[14]; u8 name[12]; };",
    data: { "struct $_type $": "{ 9600, { 1, 2, UNIQUE }, { 4 } }", "u32 $_small[2]": "{ 81, 82 }" },
    used: ["$", "$_small"],
    local:
      "#ifdef __AVR__\n#define memcpy_flash memcpy_P\n#else\n#define memcpy_flash memcpy\n#endif\nstruct $_type $_ram; u32 $_pair[2];",
    code: `memcpy_flash(&$_ram, &$, sizeof $); memcpy_flash($_pair, $_small, 8);
      READ($, $_ram.gains[two]); READ($_small, $_pair[one]);`,
  },
  {
    name: "interpolated",
    types: "struct $_type { short x, y; };",
    data: {
      "u16 $_lead": 3,
      "struct $_type $[5]": "{ { 0, 10 }, { 100, 30 }, { 200, 70 }, { 300, 75 }, { 400, UNIQUE } }",
      "u16 $_trail": 4,
    },
    used: ["$_lead", "$_trail"],
    local: `NOINLINE static long $_at(int i) { return (long)GET($[i].y) * 7 - GET($[i - 1].y) + GET($[i + 1].x); }`,
    code: "READ($, $_at(two)); READ($_lead, GET($_lead)); READ($_trail, GET($_trail));",
  },
  {
    name: "letters",
    data: {
      "u8 $_pad[120]": "{ 1, UNIQUE }",
      "u8 $[26]": "{ 5, 24, 26, 12, UNIQUE }",
      "u8 $_next[100]": "{ 2, UNIQUE }",
    },
    used: ["$_pad", "$_next"],
    local:
      "NOINLINE static u8 $_code(char letter) { return letter >= 'a' && letter <= 'z' ? GET($[letter - 'a']) : 0; }",
    code: "READ($, $_code('a' + two)); READ($_pad, GET($_pad[0])); READ($_next, GET($_next[1]));",
  },
  {
    name: "unchecked",
    data: {
      "u16 $_pad[60]": "{ 1, UNIQUE }",
      "u16 $[10]": "{ 5, 24, 26, 12, UNIQUE }",
      "u16 $_next[60]": "{ 2, UNIQUE }",
    },
    used: ["$_pad", "$_next"],
    local: "NOINLINE static u16 $_segments(int digit) { return GET($[digit - '0']); }",
    code: "READ($, $_segments('0' + two)); READ($_pad, GET($_pad[0])); READ($_next, GET($_next[1]));",
  },
  {
    name: "bisected",
    data: {
      "u16 $[16]": "{ 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31 }",
      "u16 $_fallback": 444,
    },
    used: ["$_fallback"],
    local: `NOINLINE static u32 $_find(u16 key) { int low = 0, high = 15; u32 path = 0;
      while (low <= high) { int middle = (low + high) / 2; u16 value = GET($[middle]); path = MIX(path, value);
        if (value < key) low = middle + 1; else high = middle - 1; } return path; }`,
    code: "READ($, $_find(three)); READ($_fallback, GET($_fallback));",
  },
  {
    name: "menu",
    flip: flipText,
    data: { "char $_on[3]": '"on"', "char $_off[4]": '"off"', "char $_spare[5]": '"idle"' },
    used: ["$_spare"],
    local: `NOINLINE static FLASH char *$_label(u8 state) { switch (state) { case 0: return $_off; case 1: return $_on; case 2: return $_on + 1;
      case 3: return $_off + 1; case 4: return $_off + 2; default: return 0; } }`,
    code: "READ($_off, GET(*$_label(zero))); READ($_on, GET(*$_label(one)));",
  },
  {
    name: "driver",
    types: "struct $_type { u16 pin, speed; }; struct $_device { FLASH struct $_type *config; u8 state; };",
    data: {
      "struct $_type $_uart": "{ 4, 9600 }",
      "struct $_type $_spi": "{ 5, 8000 }",
      "struct $_type $_unfitted": "{ 6, 100 }",
    },
    used: ["$_unfitted"],
    header: "void $_open(struct $_device *, FLASH struct $_type *); u16 $_speed(struct $_device *);",
    library: `NOINLINE void $_open(struct $_device *device, FLASH struct $_type *config) { device->config = config; device->state = one; }
      NOINLINE u16 $_speed(struct $_device *device) { FLASH struct $_type *config = device->config; return device->state ? GET(config->speed) : 0; }`,
    local: "static struct $_device $_global;",
    code: "struct $_device local; $_open(&$_global, &$_uart); $_open(&local, &$_spi); READ($_uart, $_speed(&$_global)); READ($_spi, $_speed(&local));",
  },
  {
    name: "banks",
    types: "struct $_type { u8 valid; u16 level; };",
    data: { "struct $_type $_factory": "{ 1, 70 }", "struct $_type $_user": "{ 1, 71 }" },
    local:
      "static FLASH struct $_type *$_active; NOINLINE static void $_select(u8 user) { $_active = user ? &$_user : &$_factory; }",
    code: "$_select(one); READ($_user, GET($_active->level)); $_select(zero); READ($_factory, GET($_active->level));",
  },
  {
    name: "by_value",
    fits: hasPlainLoads,
    types: "struct $_type { u32 p, i, d, limit, bias, rate; };",
    data: { "struct $_type $": "{ 1, 2, 3, 4, 5, UNIQUE }" },
    used: ["$"],
    header: "u32 $_step(struct $_type gains);",
    library: "NOINLINE u32 $_step(struct $_type gains) { return gains.p * one + gains.rate; }",
    code: "READ($, $_step($));",
  },
  {
    name: "flag",
    data: { "u8 $_folded": 0, "volatile u8 $_live": 0 },
    used: ["$_folded"],
    code: "READ($_folded, GET($_folded) ? one : two); READ($_live, GET($_live) ? one : two);",
  },
  {
    name: "laundered",
    data: { "u32 $": 5150, "u32 $_beside": 5151 },
    used: ["$_beside"],
    code: 'FLASH u32 *hidden = &$; __asm__("" : "+r"(hidden)); READ($, GET(*hidden)); READ($_beside, GET($_beside));',
    fits: ({ dialect }) => dialect !== "__memx",
  },
  {
    name: "two_readers",
    data: { "u16 $[4]": "{ 21, 22, 23, UNIQUE }" },
    header: "u16 $_any(void); u16 $_first(void);",
    library:
      "NOINLINE u16 $_any(void) { return GET($[two % 4]); } NOINLINE u16 $_first(void) { return GET($[0]) + one; }",
    code: "READ($, $_any()); READ($, $_first());",
  },
  {
    name: "filter",
    // avr-gcc 5.4 compiles a backward loop wrongly for `__memx`.
    fits: ({ dialect }) => dialect !== "__memx",
    data: {
      "short $[12]": "{ 1, -2, 3, -4, 5, -6, 7, -8, 9, -10, 11, UNIQUE }",
      "u8 $_shift": 2,
      "u8 $_matrix[2][2]": "{ { 1, 2 }, { 3, UNIQUE } }",
    },
    used: ["$", "$_shift", "$_matrix"],
    code: `u32 sum = 0, dot = 0; for (u8 i = 0; i < 12; i++) sum = MIX(sum, GET($[11 - i]) * one);
      for (u8 row = 0; row < 2; row++) for (u8 column = 0; column < 2; column++) dot = MIX(dot, GET($_matrix[row][column]) * one);
      READ($, sum); READ($_shift, GET($_shift) + one); READ($_matrix, dot);`,
  },
  {
    name: "recursed",
    data: { "u8 $[6]": "{ 6, 5, 4, 3, 2, UNIQUE }" },
    local:
      "NOINLINE static u32 $_fold(FLASH u8 *at, u8 left) { return left ? MIX($_fold(at + 1, left - 1), GET(*at)) ^ left : 0; }",
    code: "READ($, $_fold($, 3 + three));",
  },
  {
    name: "identity",
    fits: onArm,
    flip: flipText,
    data: {
      "char $_serial[9]": '"SN000123"',
      "char $_model[5]": '"X200"',
      "u8 $_key[4]": "{ 65, 66, 67, 68 }",
    },
    used: ["$_serial", "$_model", "$_key"],
    local: "char $_line[24]; u8 $_given[4] = { 65, 66, 67, 68 };",
    code: `strncpy($_line, $_serial, 5 + three); READ($_serial, $_line[one]); READ($_model, $_model[0] + strlen($_model));
      $_given[zero] = 65; READ($_key, memcmp($_given, $_key, 4) == 0);`,
  },
  {
    name: "far",
    isFar: true,
    data: {
      "u16 $_word": 41,
      "u8 $_table[8]": "{ 1, 2, 3, UNIQUE }",
      "u8 $_block[6]": "{ 4, 5, 6, UNIQUE }",
      "u8 $_idle[4]": "{ UNIQUE }",
    },
    used: ["$_idle"],
    local: "u8 $_buffer[6];",
    code: `READ($_word, pgm_read_word_far(pgm_get_far_address($_word))); READ($_table, pgm_read_byte_far(pgm_get_far_address($_table) + two));
      memcpy_PF($_buffer, pgm_get_far_address($_block), 6); READ($_block, $_buffer[one]);`,
  },
];

export const CPP_SCENES = [
  {
    name: "std_array",
    types:
      "template <class T, int N> struct $_array { T items[N]; const T *begin() const { return items; } const T *end() const { return items + N; } const T &operator[](int i) const { return items[i]; } }; typedef $_array<u16, 18> $_type;",
    data: { "$_type $": "{ { 1, 2, 3, UNIQUE } }", "$_type $_mixed": "{ { 4, 5, 6, UNIQUE } }" },
    used: ["$"],
    code: "u32 sum = 0; for (auto &item : $) sum = MIX(sum, GET(item)); READ($, sum); READ($_mixed, GET($_mixed[two])); READ($_mixed, GET($_mixed[1]));",
  },
  {
    name: "singleton",
    types: "struct $_type { u16 low, high; };",
    data: { "$_type $": "{ 15, UNIQUE }" },
    used: ["$"],
    header: "struct $_store { static const $_type &get(); };",
    library: "const $_type &$_store::get() { return $; }",
    code: "READ($, GET($_store::get().low)); READ($, GET($_store::get().high));",
  },
  {
    name: "span",
    types: "struct $_view { const u8 *first, *last; };",
    data: { "u8 $[5]": "{ 1, 2, 3, 4, UNIQUE }", "u8 $_behind": 17 },
    used: ["$_behind"],
    header: "u32 $_sum($_view view); $_view $_all();",
    library:
      "NOINLINE $_view $_all() { return { $ + zero, $ + 5 }; } NOINLINE u32 $_sum($_view view) { u32 sum = 0; for (auto at = view.first; at != view.last; at++) sum = MIX(sum, GET(*at)); return sum; }",
    code: "READ($, $_sum($_all())); READ($_behind, GET($_behind));",
  },
  {
    name: "constructed",
    data: { "u16 $": 1200, "volatile u16 $_live": 1201 },
    used: ["$"],
    local:
      "struct $_motor { volatile u16 speed, limit; $_motor() : speed(GET($)), limit(GET($_live)) {} }; static $_motor $_object;",
    code: "READ($, $_object.speed); READ($_live, $_object.limit);",
  },
  {
    name: "templated",
    data: { "u16 $_a[4]": "{ 1, 2, 3, UNIQUE }", "u16 $_b[4]": "{ 5, 6, 7, UNIQUE }" },
    used: ["$_b"],
    local: "template <const u16 *Table> struct $_lookup { static u16 at(u8 i) { return GET(Table[i]); } };",
    code: "READ($_a, $_lookup<$_a>::at(one)); READ($_b, $_lookup<$_b>::at(2));",
  },
  {
    name: "member_pointer",
    types: "struct $_type { u16 red, green, blue; };",
    data: { "$_type $": "{ 1, 2, UNIQUE }" },
    local: "static u16 $_type::*volatile $_channel = &$_type::green;",
    code: "auto channel = $_channel; READ($, GET($.*channel));",
  },
  {
    name: "strategy",
    data: { "u16 $_fast[3]": "{ 1, 2, UNIQUE }", "u16 $_slow": 33 },
    used: ["$_slow"],
    local: `struct $_base { virtual u16 rate() const = 0; }; extern "C" __attribute__((weak)) void __cxa_pure_virtual() {}
      struct $_one : $_base { const u16 *table; $_one(const u16 *given) : table(given) {} u16 rate() const override { return GET(table[one]); } };
      struct $_two : $_base { u16 rate() const override { return GET($_slow); } };
      NOINLINE static u16 $_ask(const $_base &base) { return base.rate(); }`,
    code: "$_one first($_fast); $_two second; READ($_fast, $_ask(first)); READ($_slow, $_ask(second));",
  },
].map((scene) => ({ ...scene, isCpp: true, fits: hasPlainPointers }));
