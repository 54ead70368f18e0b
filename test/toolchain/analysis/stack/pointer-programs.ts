// Ways for a function's address to reach its call. In each, the call may reach `shallow` and `deep`, so a search that
// loses `deep` gives a bound that is too low.

const WAYS = {
  "a result": `
NOINLINE static action pick(int n) { return n ? deep : shallow; }
static void run(void) { for (int n = 0; n < two; n++) pick(n)(); }`,
  "a late argument": `
NOINLINE void take(long a, long b, long c, long d, long e, action f) { f(); sink = a + b + c + d + e; }
NOINLINE void pass(long a, long b, long c, long d, long e, action f) { take(b, a, c, d, e, f); }
static void run(void) { take(1, 2, 3, 4, 5, shallow); pass(one, 2, 3, 4, two, deep); }`,
  "variable arguments": `
#include <stdarg.h>
NOINLINE void total(int n, ...) { va_list list; va_start(list, n); while (n--) va_arg(list, action)(); va_end(list); }
static void run(void) { total(5, shallow, shallow, shallow, shallow, deep); }`,
  "a struct by value": `
struct job { long pad[5]; action f; };
NOINLINE struct job make(action f) { struct job job = { { one }, f }; return job; }
NOINLINE void by_value(struct job job) { job.f(); sink = 0; }
static void run(void) { struct job job = { { 0 }, shallow }; by_value(job); job = make(deep); by_value(job); }`,
  "a local table, counted down": `
static void run(void) { action table[] = { deep, shallow, shallow, shallow, shallow }; for (int n = 4 * one; n >= 0; n--) table[n](); }`,
  "a table of two dimensions": `
static const action table[3][3] = { { shallow }, { shallow }, { shallow, shallow, deep } };
static void run(void) { table[one][0](); table[two][two](); }`,
  "a list": `
struct node { struct node *next; char id; action f; };
static struct node *first, a, b;
NOINLINE void add(struct node *node, action f) { struct node **at = &first; while (*at) at = &(*at)->next; *at = node; node->f = f; }
static void run(void) { add(&a, shallow); add(&b, deep); for (struct node *node = first; node; node = node->next) node->f(); }`,
  "an array in a struct": `
static struct { int top, spare; action items[4]; } pile = { 0, 0, { shallow } };
NOINLINE void push(action f) { pile.items[pile.top + 1] = f; pile.top++; }
static void run(void) { push(deep); for (int n = 0; n <= pile.top; n++) pile.items[n](); }`,
  "a table that is indexed from 16": `
static action table[4] = { shallow };
NOINLINE void set(int irq, action f) { table[irq - 16] = f; }
static void run(void) { set(16 + two, deep); table[0](); table[2](); }`,
  "a pool": `
static char pool[64] __attribute__((aligned(4))), used;
struct job { int id; action f; } *jobs[2];
NOINLINE void *take(int size) { used += size; return pool + used - size; }
static void run(void) {
  (jobs[0] = take(sizeof(struct job)))->f = shallow; (jobs[1] = take(sizeof(struct job)))->f = deep;
  for (int n = 0; n < two; n++) jobs[n]->f();
}`,
  "a copy of the whole struct": `
struct ops { char name[10]; action f; };
static const struct ops other = { "other", deep };
static struct ops current;
NOINLINE void copy(void *to, const void *from, int n) { for (int i = 0; i < n; i++) ((volatile char *)to)[i] = ((const char *)from)[i]; }
static void run(void) { current.f = shallow; for (int n = 0; n < two; n++) { current.f(); copy(&current, &other, sizeof other); } }`,
  "a masked address": `
static volatile uintptr_t kept[2], key = 0x5a5a;
static void run(void) { kept[0] = (uintptr_t)shallow ^ key; kept[1] = (uintptr_t)deep ^ key; for (int n = 0; n < two; n++) ((action)(kept[n] ^ key))(); }`,
  "a table in flash": `
#ifdef __AVR__
#include <avr/pgmspace.h>
#else
#define PROGMEM
#define memcpy_P memcpy
#endif
static const struct row { char name[5]; action f; } rows[] PROGMEM = { { "a", shallow }, { "b", deep } };
static void run(void) { struct row row; for (int n = 0; n < two; n++) { memcpy_P(&row, &rows[n], sizeof row); row.f(); } }`,
  "a state machine with labels": `
static void run(void) {
  static void *const labels[] = { &&first, &&second, &&end };
  int n = one - 1;
  goto *labels[n++];
first: shallow(); goto *labels[n++ * one];
second: deep(); goto *labels[n++ * one];
end: sink = 0;
}`,
};

export const POINTER_PROGRAMS = Object.fromEntries(
  Object.entries(WAYS).map(([way, text]) => [
    `a pointer through ${way}`,
    {
      source: `typedef void (*action)(void);\nUSES(shallow, 10) USES(deep, 300)\n${text}\nint main(void) { run(); return 0; }`,
      isDeepest: true,
      // avr-gcc -O0 makes a computed goto by `push` and `ret`, which gets no bound.
      only: way.endsWith("labels") ? "arm" : undefined,
    },
  ]),
);
