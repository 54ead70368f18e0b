// A pump controller, in the notation of ways.ts. Its blocks are checksummed, copied, handed around and then used by
// field, so most of them are read in one way and folded in another. The casts drop `volatile`, as such code does.
import { flipText, hasPlainPointers, onArm } from "./ways.js";

const CHECKSUM = "READ($, $_crc((FLASH void *)&$, sizeof $));";
const CRC = {
  header: "u32 $_crc(FLASH void *data, unsigned length);",
  library: `u32 $_crc(FLASH void *data, unsigned length) { FLASH u8 *bytes = (FLASH u8 *)data; u32 crc = ~0ul;
    while (length--) { crc ^= GET(*bytes); bytes++; for (u8 bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (0xedb88320 & -(crc & 1)); }
    return ~crc; }`,
};
const hasPlainLoads = ({ dialect }) => dialect !== "pgm_read";

export const PRODUCT = [
  {
    name: "motor",
    types: "typedef struct { u16 poles, rpm; u32 limit; u8 ramp[8]; } $_type;",
    data: { "$_type $": "{ 14, 3000, 70001, { 1, 2, 4, 8, UNIQUE } }" },
    used: ["$"],
    header: `${CRC.header} u32 $_speed(FLASH $_type *block);`,
    library: `${CRC.library} u32 $_speed(FLASH $_type *block) { return GET(block->rpm) * 2; }`,
    code: `${CHECKSUM} FLASH $_type *block = (FLASH $_type *)&$;
      READ($, $_speed(block)); READ($, GET(block->limit)); READ($, GET(block->ramp[two]));`,
  },
  {
    name: "sensor",
    types: `typedef struct { short offset; u16 gain; } $_point; typedef struct { $_point points[4]; u32 serial; } $_type;
      #define $_GAIN(channel) GET($.points[channel].gain)`,
    data: { "$_type $": "{ { { -3, 1000 }, { 5, 990 }, { 0, 1010 }, { 7, UNIQUE } }, 4711 }" },
    ...CRC,
    code: `${CHECKSUM} READ($, $_GAIN(1)); READ($, $_GAIN(three));`,
  },
  {
    name: "stored",
    fits: hasPlainLoads,
    types: "typedef struct { u32 rate; u16 window[20]; u8 mode; } $_type;",
    data: { "$_type $": "{ 9600, { 1, 2, 3, UNIQUE }, 2 }" },
    header: "extern $_type $_active; void $_load(void);",
    library: "$_type $_active; void $_load(void) { $_active = *(FLASH $_type *)&$; }",
    code: "$_load(); u32 rate = $_active.rate; READ($, rate); READ($, $_active.window[three]);",
  },
  {
    name: "limits",
    fits: onArm,
    types: "typedef struct { u16 low, high; } $_type;",
    data: { "$_type $": "{ 20, UNIQUE }" },
    used: ["$"],
    code: "$_type copy; memcpy(&copy, (const void *)&$, sizeof copy); READ($, copy.high);",
  },
  {
    name: "valve",
    types:
      "typedef struct { u8 pin; u16 delay; } $_type; struct $_context { FLASH $_type *config; u8 state; };",
    data: { "$_type $_inlet": "{ 3, UNIQUE }", "$_type $_outlet": "{ 4, UNIQUE }" },
    header: "void $_init(struct $_context *self, FLASH $_type *config); u16 $_delay(struct $_context *self);",
    library: `void $_init(struct $_context *self, FLASH $_type *config) { self->config = config; self->state = 0; }
      u16 $_delay(struct $_context *self) { return GET(self->config->delay) + self->state; }`,
    local: "struct $_context $_shared;",
    code: `struct $_context own; $_init(&own, (FLASH $_type *)&$_inlet); READ($_inlet, $_delay(&own));
      $_init(&$_shared, (FLASH $_type *)&$_outlet); READ($_outlet, GET($_shared.config->pin)); READ($_outlet, $_delay(&$_shared));`,
  },
  {
    name: "driver",
    fits: hasPlainPointers,
    types:
      "typedef struct { u16 port, mask; } $_type; struct $_device { const char *name; const $_type *config; };",
    data: { "$_type $_led": "{ 5, UNIQUE }", "$_type $_key": "{ 6, UNIQUE }" },
    header: "extern const struct $_device $_all[2];",
    library: `const struct $_device $_all[2] = { { "led", (const $_type *)&$_led }, { "key", (const $_type *)&$_key } };`,
    code: "READ($_led, GET($_all[0].config->mask)); READ($_led, GET($_all[zero].config->port)); READ($_key, GET($_all[one].config->mask));",
  },
  {
    name: "text",
    fits: onArm,
    flip: (byte) => (byte === 0x2d ? 0 : flipText(byte)),
    data: { "char $_ssid[16]": '"pump-UNIQUE"', "char $_model[8]": '"PX-UNIQUE"', "char $_unit[8]": '"bar"' },
    used: ["$_model"],
    code: `READ($_ssid, strlen((const char *)$_ssid)); READ($_ssid, $_ssid[one]);
      READ($_model, !strcmp((const char *)$_model, "PX-0") + 2 * !memcmp((const char *)$_model, "PX", 2));
      char line[24]; strcpy(line, (const char *)$_unit); READ($_unit, line[two]);`,
  },
  {
    name: "feature",
    data: { "u8 $_enabled": 1, "u32 $_baud": 115200, "u16 $_curve[6]": "{ 9, 8, 7, 6, 5, UNIQUE }" },
    used: ["$_enabled"],
    header: "static inline u16 $_at(u8 step) { return GET($_curve[step]); } u32 $_divisor(void);",
    library: "u32 $_divisor(void) { return 72000000 / GET($_baud) + GET($_baud); }",
    code: "READ($_enabled, GET($_enabled) == 1 ? 40 : 50); READ($_baud, $_divisor()); READ($_curve, $_at(0)); READ($_curve, $_at(two));",
  },
  {
    name: "filter",
    fits: onArm,
    data: { "short $[16]": "{ 1, -2, 3, -4, 5, -6, 7, -8, 9, 8, 7, 6, 5, 4, 3, UNIQUE }" },
    header: "extern short $_samples[16]; int $_run(const short *taps, int count);",
    library: `short $_samples[16] = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16 };
      int $_run(const short *taps, int count) { int sum = 0; for (int i = 0; i < count; i++) sum += taps[i] * $_samples[i]; return sum; }`,
    code: "$_samples[one] = 7; READ($, $_run((const short *)$, 16)); READ($, $_run((const short *)$, 13 + three));",
  },
];

const CLASSES = [
  {
    name: "regulator",
    types: `struct $_type { u16 gain, limit; u8 steps[4]; };
      class $_loop { const $_type &tuning; public: explicit $_loop(const $_type &given) : tuning(given) {}
        u16 limit() const { return GET(tuning.limit); } u8 step(u8 i) const { return GET(tuning.steps[i]); } };`,
    data: { "$_type $": "{ 12, 800, { 1, 2, 3, UNIQUE } }" },
    code: "$_loop loop(const_cast<const $_type &>($)); READ($, loop.limit()); READ($, loop.step(two));",
  },
  {
    name: "uart",
    types: "struct $_type { u32 baud; u8 bits; };",
    data: { "$_type $": "{ 9600, UNIQUE }" },
    used: ["$"],
    header:
      "template <const volatile $_type &config> struct $_port { static u32 baud() { return GET(const_cast<const $_type &>(config).baud); } };",
    code: "READ($, $_port<$>::baud());",
  },
  {
    name: "alarm",
    types: "struct $_type { u16 level; };",
    data: { "$_type $": "{ UNIQUE }" },
    used: ["$"],
    header:
      "struct $_monitor { u16 level; $_monitor(); virtual u16 threshold() const; }; extern $_monitor $_global;",
    library: `$_monitor::$_monitor() : level(GET(const_cast<const $_type &>($).level)) {}
      u16 $_monitor::threshold() const { return level; } $_monitor $_global;`,
    code: "READ($, $_global.threshold());",
  },
  {
    name: "schedule",
    data: { "u16 $[4]": "{ 60, 120, 30, UNIQUE }" },
    header: "template <class Each> void $_visit(Each each) { for (u8 i = 0; i < 4; i++) each(GET($[i])); }",
    code: "u32 sum = 0; $_visit([&](u16 minutes) { sum = MIX(sum, minutes); }); READ($, sum); READ($, GET($[one]));",
  },
];

export const CPP_PRODUCT = [...PRODUCT, ...CLASSES].map((way) => ({
  ...way,
  isCpp: true,
  fits: (target) => hasPlainPointers(target) && (way.fits?.(target) ?? true),
}));
