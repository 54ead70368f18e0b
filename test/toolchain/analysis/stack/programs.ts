// The programs of the emulator matrix. `isDeepest`: the run surely takes the deepest path that the code has.
import { POINTER_PROGRAMS } from "./pointer-programs.js";

const PRINTF = `
#include <stdio.h>
#ifdef __AVR__
static int put(char c, FILE *stream) { FRAME(40); AFTER(); return 0; }
static FILE out = FDEV_SETUP_STREAM(put, NULL, _FDEV_SETUP_WRITE);
#define OPEN() (stdout = &out)
#else
#define OPEN()
#endif
int main(void) { OPEN(); printf("%d %s %5.2f %lx\\n", one, "text", one / 3.0, 123456789L * two); return 0; }`;

const INTERRUPTS = `
static volatile char first, second;
#ifdef __AVR__
#include <avr/interrupt.h>
#define START_FIRST() TIMSK0 = 1; TCCR0B = 1; sei()
#define START_SECOND() TIMSK0 = 0; TIMSK2 = 1; TCCR2B = 1; sei()
#define STOP() (TIMSK2 = 0)
#define FIRST ISR(TIMER0_OVF_vect)
#define SECOND ISR(TIMER2_OVF_vect)
#else
#define NVIC(offset) (*(volatile unsigned *)(0xe000e000 + offset))
#define START_FIRST() (NVIC(0x400) = 0x4080, NVIC(0x100) = 3, NVIC(0x200) = 1)
#define START_SECOND() (NVIC(0x200) = 2)
#define STOP()
#define FIRST void First_Handler(void)
#define SECOND void Second_Handler(void)
#endif
#ifdef __ARM_FP
static volatile float gain = 1.5f;
#define WORK() (gain *= gain)
#else
#define WORK()
#endif
USES(leaf, 60)
SECOND { STOP(); leaf(); second = 1; }
NOINLINE static void inner(void) { FRAME(90); WORK(); START_SECOND(); while (!second) {} AFTER(); }
FIRST { inner(); first = 1; }
NOINLINE static void outer(void) { FRAME(300); WORK(); START_FIRST(); while (!first) {} AFTER(); }
int main(void) { outer(); return 0; }`;

const CALLS = `
USES(tiny, 3) USES(small, 20) USES(large, 700)
NOINLINE static void middle(void) { FRAME(130); tiny(); large(); small(); AFTER(); }
int main(void) { middle(); return 0; }`;

const cases = Array.from(
  { length: 12 },
  (_, n) => `case ${n}: sink += ${n * n}; use${n % 3}(); sink = ${n}; break;`,
);

const THUMB_ASSEMBLY = `
.syntax unified
.thumb
.text
.global by_hand
.type by_hand, %function
by_hand:
#if __ARM_ARCH_ISA_THUMB == 2
  str lr, [sp, #-8]!
  vpush {d8-d11}
  bl 1f
  vpop {d8-d11}
  ldr pc, [sp], #8
#else
  push {r4, lr}
  bl 1f
  pop {r4, pc}
#endif
1:
  push {r4, r5, r6, lr}
  push {r0, r1}
  ldr r0, =callee
  str r0, [sp, #4]
  bl 2f
  add sp, #8
  pop {r4, r5, r6, pc}
2:
  push {r0, r1}
  ldr r0, =callee
  str r0, [sp, #4]
  pop {r0, pc}
.pool
.size by_hand, . - by_hand
`;

export const PROGRAMS = {
  "direct calls and a large frame": { source: CALLS, isDeepest: true },
  "-mcall-prologues": { only: "avr", source: CALLS, flags: ["-mcall-prologues", "-mrelax"], isDeepest: true },
  "tail calls": {
    isDeepest: true,
    source: `
USES(last, 200)
NOINLINE static int prepare(void) { FRAME(120); return frame[0]; }
NOINLINE static void tail(void) { sink = prepare() + prepare(); last(); }
static void (*volatile next)(void) = tail;
NOINLINE static void through_pointer(void) { sink = prepare(); next(); }
int main(void) { FRAME(50); through_pointer(); AFTER(); return 0; }`,
  },
  switches: {
    isDeepest: true,
    source: `
USES(use0, 10) USES(use1, 240) USES(use2, 30)
NOINLINE static void choose(int n) { FRAME(24); switch (n) { ${cases.join(" ")} } AFTER(); }
NOINLINE static int leaf(int n) { switch (n) { ${cases.join(" ").replace(/use\d\(\);/g, "")} } return n; }
int main(void) { for (int n = 0; n < 12 * one; n++) choose(leaf(n)); return 0; }`,
  },
  "arguments on the stack": {
    isDeepest: true,
    source: `
#include <stdarg.h>
struct big { long words[12]; };
NOINLINE static long total(int count, ...) {
  FRAME(100); va_list list; long sum = 0; va_start(list, count);
  while (count--) sum += va_arg(list, long);
  va_end(list); AFTER(); return sum;
}
NOINLINE long by_value(struct big big, long a) { return total(7, a, big.words[one], 3L, 4L, 5L, 6L, a) + 1; }
int main(void) { struct big big = { { one } }; sink = by_value(big, two); return 0; }`,
  },
  assembly: {
    only: "arm",
    isDeepest: true,
    files: { "hand.S": THUMB_ASSEMBLY },
    source: `
__attribute__((used)) void callee(void) { FRAME(200); AFTER(); }
void by_hand(void);
int main(void) { by_hand(); return 0; }`,
  },
  "one table of two": {
    isDeepest: true,
    source: `
USES(a, 10) USES(b, 100) USES(c, 20) USES(d, 380) USES(e, 5)
static void (*const inner[])(void) = { a, b, c };
static const struct { char key; void (*run)(void); } outer[] = { { 'd', d }, { 'e', e }, { 'a', a } };
NOINLINE static void deep(char key) { FRAME(330); inner[key - 'a'](); AFTER(); }
int main(void) {
  for (int i = 0; i < 3 * one; i++) { deep('a' + i); if (outer[i].key) outer[i].run(); }
  return 0;
}`,
  },
  "callbacks in variables and members": {
    isDeepest: true,
    source: `
USES(on_receive, 150) USES(on_error, 400) USES(on_tick, 30)
struct port { int id; void (*receive)(void); void (*error)(void); };
static struct port port;
static void (*tick)(void);
NOINLINE void attach(struct port *p, void (*receive)(void), void (*error)(void)) { p->receive = receive; p->error = error; }
NOINLINE void every(void (*callback)(void)) { tick = callback; }
NOINLINE void poll(struct port *p) { FRAME(300); p->receive(); if (tick) tick(); AFTER(); }
int main(void) { attach(&port, on_receive, on_error); every(on_tick); poll(&port); port.error(); return 0; }`,
  },
  "callbacks through a queue of bytes and the heap": {
    isDeepest: true,
    source: `
USES(shallow, 10) USES(deep, 260)
struct job { int id; void (*run)(void); };
struct event { char kind; struct job *job; };
static unsigned char ring[32], head, tail;
NOINLINE void put(const void *item, int size) { for (const char *p = item; size--;) ring[head++ % 32] = *p++; }
NOINLINE void get(void *item, int size) { for (char *p = item; size--;) *p++ = ring[tail++ % 32]; }
NOINLINE void post(void (*run)(void)) {
  struct job job = { 1, run };
  struct event event = { 1, memcpy(malloc(sizeof job), &job, sizeof job * one) };
  put(&event, sizeof event);
}
NOINLINE void work(void) { FRAME(100); struct event event; get(&event, sizeof event); event.job->run(); AFTER(); }
int main(void) { post(shallow); post(deep); work(); work(); return 0; }`,
  },
  "virtual calls": {
    language: "cpp",
    isDeepest: true,
    source: `
struct Named { virtual void name() { sink = 1; } int id; };
struct Shape { virtual void draw() = 0; virtual void save() { FRAME(20); AFTER(); } };
struct Dot : Shape { void draw() override { FRAME(16); AFTER(); } };
struct Ring : Named, virtual Shape { void draw() override { FRAME(140); AFTER(); } void save() override { FRAME(350); AFTER(); } };
extern "C" void __cxa_pure_virtual() { for (;;) {} }
struct Early { Early() { FRAME(60); AFTER(); } } early;
static Dot dot;
static Ring ring;
Shape *shapes[2];
NOINLINE void add(Ring *r) { shapes[1] = r; }
NOINLINE void paint(Shape &shape) { FRAME(280); shape.draw(); AFTER(); }
int main() { shapes[0] = &dot; add(&ring); for (int i = 0; i < two; i++) { paint(*shapes[i]); shapes[i]->save(); } }`,
  },
  "soft float and 64-bit division": {
    source: `
#include <math.h>
static volatile double x = 1e-3, y = 7.25;
static volatile long long n = 1LL << 50;
int main(void) { FRAME(60); x = sqrt(x / y) * log(y) + (float)x - n; n = n / (one + 6) % 1000003; sink = x > y; AFTER(); return 0; }`,
  },
  printf: {
    source: PRINTF,
    link: { arm: [], avr: ["-Wl,-u,vfprintf", "-lprintf_flt"] },
  },
  "the small printf": { source: PRINTF, link: { arm: ["--specs=nano.specs"], avr: [] } },
  "the small printf with floats": {
    only: "arm",
    source: PRINTF,
    link: ["--specs=nano.specs", "-u", "_printf_float"],
  },
  "pointers to members": {
    language: "cpp",
    isDeepest: true,
    source: `
struct Menu {
  virtual void show() { FRAME(20); AFTER(); }
  NOINLINE void up() { FRAME(60); AFTER(); }
  NOINLINE void key(int n);
};
struct Page : Menu { void show() override { FRAME(220); AFTER(); } };
static void (Menu::*const actions[])() = { &Menu::up, &Menu::show };
void Menu::key(int n) { FRAME(100); (this->*actions[n])(); AFTER(); }
static Page page;
int main() { for (int n = 0; n < two; n++) page.key(n); }`,
  },
  "strings, atexit and setjmp": {
    source: `
#include <setjmp.h>
static jmp_buf back;
static char text[16];
USES(at_end, 30) USES(recover, 200)
NOINLINE static void fail(void) { FRAME(40); longjmp(back, one); }
static int compare(const void *a, const void *b) { FRAME(250); return strcmp(a, b) + frame[0] - 1; }
int main(void) {
  atexit(at_end);
  if (setjmp(back)) recover(); else fail();
  strncpy(text, "ab", 8 * two);
  sink = bsearch("b", text, two, 2, compare) != 0;
  return 0;
}`,
  },
  "nested interrupts": { source: INTERRUPTS, isDeepest: true },
  "a handler in a vector table in RAM": {
    only: "Cortex-M4F",
    isDeepest: true,
    source: `
static void (*table[32])(void) __attribute__((aligned(128)));
USES(on_interrupt, 200)
NOINLINE void install(int irq, void (*handler)(void)) { (*(void (***)(void))0xe000ed08)[16 + irq] = handler; }
int main(void) {
  FRAME(100);
  *(void *volatile *)0xe000ed08 = table;
  install(one, on_interrupt);
  __asm volatile("" : : : "memory");
  *(volatile int *)0xe000e100 = 2; *(volatile int *)0xe000e200 = 2;
  __asm volatile("isb");
  AFTER(); return 0;
}`,
  },
  ...POINTER_PROGRAMS,
  recursion: {
    reason: /recursion: (?:odd|even)/,
    source: `
NOINLINE static int odd(int n);
NOINLINE static int even(int n) { FRAME(8); return n ? odd(n - 1) + frame[0] : 1; }
NOINLINE static int odd(int n) { FRAME(8); return n ? even(n - 1) + frame[0] : 0; }
int main(void) { sink = even(5 * two); return 0; }`,
  },
  "recursion through a pointer": {
    reason: /recursion through a pointer: visit/,
    source: `
static void (*volatile again)(int);
NOINLINE static void visit(int n) { FRAME(8); if (n) again(n - 1); AFTER(); }
int main(void) { again = visit; visit(two); return 0; }`,
  },
  "a variable-length array": {
    reason: /^sized uses alloca or a variable-length array/,
    source: `
NOINLINE static void sized(int n) { FRAME(n); AFTER(); }
int main(void) { sized(40 * two); return 0; }`,
  },
};
