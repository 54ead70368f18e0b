// Programs in the style of products, whose callbacks go ways that a search by the usual layout of C can lose. `deep` is
// also called directly, higher up, so only a search that finds it below `run` gives a bound that is high enough.

export const PRODUCTS = {
  "hooks in a struct, one of them set by name": `
static struct { int count; action hooks[4]; } bus;
NOINLINE void subscribe(action f) { bus.hooks[bus.count++] = f; }
NOINLINE void urgent(void) { bus.hooks[1](); sink = 0; }
static void prepare(void) { bus.hooks[1] = shallow; urgent(); subscribe(shallow); subscribe(deep); }
static void work(void) { urgent(); }`,
  "listeners in a struct, reached through their contexts": `
struct listener { int id; action notify; };
static struct listener quiet = { 1, shallow }, loud = { 2, deep };
static struct { int count; struct listener *all[4]; } hub;
NOINLINE void attach(struct listener *listener) { hub.all[hub.count++] = listener; }
NOINLINE void second(void) { hub.all[1]->notify(); sink = 0; }
static void prepare(void) { hub.all[1] = &quiet; second(); attach(&quiet); attach(&loud); }
static void work(void) { second(); }`,
  "a stack of screens, with the one above the top": `
static struct { int top; action screens[4]; } menu;
NOINLINE void open_next(action f) { menu.screens[menu.top + 1] = f; }
NOINLINE void draw(int n) { menu.screens[n](); sink = 0; }
static void prepare(void) { menu.screens[one - 1] = shallow; open_next(deep); }
static void work(void) { draw(one); }`,
  "settings that are copied over their defaults": `
struct settings { long rate; action done; };
static const struct settings fast = { 9600, deep };
static struct settings current;
static void prepare(void) { current.done = shallow; current.done(); memcpy(&current, &fast, one * sizeof fast); }
static void work(void) { current.done(); }`,
  "a driver that is copied over another": `
struct ops { action start, stop; };
struct device { long id; const struct ops *ops; };
static const struct ops null_ops = { shallow, shallow }, uart_ops = { shallow, deep };
static const struct device uart = { 1, &uart_ops };
static struct device console;
static void prepare(void) { console.ops = &null_ops; memcpy(&console, &uart, one * sizeof uart); }
static void work(void) { (*(const struct ops *volatile *)&console.ops)->stop(); }`,
  "a callback that is set through a copied handle": `
struct timer { long due; action expired; };
struct handle { long id; struct timer *volatile timer; };
static struct timer spare = { 0, shallow }, blink = { 0, shallow };
static struct handle given = { 1, &blink }, mine;
static void prepare(void) { mine.timer = &spare; memcpy(&mine, &given, one * sizeof given); mine.timer->expired = deep; }
static void work(void) { (*(action volatile *)&blink.expired)(); }`,
  "a bus whose listener has a bus of its own": `
struct bus { int count; action hooks[4]; };
static struct bus outer, inner;
NOINLINE void subscribe(struct bus *bus, action f) { bus->hooks[bus->count++] = f; }
NOINLINE static void forward(void) { FRAME(50); inner.hooks[1](); AFTER(); }
static void prepare(void) {
  outer.hooks[1] = inner.hooks[1] = shallow; forward();
  subscribe(&outer, shallow); subscribe(&outer, forward); subscribe(&inner, shallow); subscribe(&inner, deep);
}
static void work(void) { outer.hooks[1](); }`,
  "a ring of structs": `
struct event { char kind; action handle; void *context; };
static struct { unsigned char head, tail; struct event items[4]; } ring;
NOINLINE void post(const struct event *event) { ring.items[ring.head++ % 4] = *event; }
NOINLINE void fetch(struct event *event) { *event = ring.items[ring.tail++ % 4]; }
static void prepare(void) { struct event a = { 1, shallow }, b = { 2, deep }; post(&a); post(&b); }
static void work(void) { struct event event; while (ring.tail != ring.head) { fetch(&event); event.handle(); } }`,
  "a ring of bytes that carries structs": `
struct event { long kind; action handle; };
static struct { unsigned char head, tail, bytes[32]; } ring;
NOINLINE void send(const void *from, int n) { for (const unsigned char *at = from; n--;) ring.bytes[ring.head++ % 32] = *at++; }
NOINLINE void receive(void *to, int n) { for (unsigned char *at = to; n--;) *at++ = ring.bytes[ring.tail++ % 32]; }
static void prepare(void) { struct event event = { 2, deep }; send(&event, sizeof event); }
static void work(void) { struct event event = { 0, shallow }; receive(&event, sizeof event); event.handle(); }`,
  "a queue with items of any size": `
struct message { long kind; action handle; };
struct queue { char *store; int size, head, tail; };
static struct message store[4];
static struct queue queue;
NOINLINE void send(struct queue *q, const void *item) { memcpy(q->store + q->size * q->head++, item, q->size); }
NOINLINE void receive(struct queue *q, void *item) { memcpy(item, q->store + q->size * q->tail++, q->size); }
static void prepare(void) {
  struct message a = { 1, shallow }, b = { 2, deep };
  queue.store = (char *)store; queue.size = one * sizeof a; send(&queue, &a); send(&queue, &b);
}
static void work(void) { struct message got = { 0, shallow }; for (int n = 0; n < two; n++) { receive(&queue, &got); got.handle(); } }`,
  "a member that is found by its offset": `
static struct { long id; action opened, closed; } port = { 1, shallow, shallow };
NOINLINE void set_option(void *object, int offset, action f) { *(action *)((char *)object + offset) = f; }
static void prepare(void) { set_option(&port, one * ((char *)&port.closed - (char *)&port), deep); }
static void work(void) { (*(action volatile *)&port.closed)(); }`,
  "a packed struct": `
struct job { action run; };
static struct __attribute__((packed)) packet { char kind; struct job job; } packet __attribute__((aligned(4)));
static struct job next, first = { shallow }, second = { deep };
NOINLINE void move(void *to, const void *from) { memcpy(to, from, sizeof(struct job)); }
static void prepare(void) { next = first; move(&packet.job, &second); move(&next, &packet.job); }
static void work(void) { (*(action volatile *)&next.run)(); }`,
  "a callback far into a large struct": `
struct state { char text[260]; action done; };
static struct state saved, current;
static void prepare(void) { saved.done = deep; current.done = shallow; memcpy(&current, &saved, one * sizeof saved); }
static void work(void) { (*(action volatile *)&current.done)(); }`,
};

/** What makes the first search give up, and how much `deep` must take to lie on the deepest path. */
export const COMPANIONS = {
  "the full stdio": {
    only: "Cortex-M4F",
    bytes: 4500,
    text: `
#include <stdio.h>
static void beside(void) {
  char text[24]; int number;
  snprintf(text, sizeof text, "%d %f", one, one / 3.0); sscanf(text, "%d", &number); printf("%s %d\\n", text, number);
}`,
  },
  "a hook after a table": {
    bytes: 300,
    text: `
static struct { long count; action steps[2]; action volatile finish; } plan;
USES(step, 4)
NOINLINE static void run_steps(void) { for (int n = 0; n < two; n++) plan.steps[n * one](); sink = 0; }
static void beside(void) { for (int n = 0; n < two; n++) plan.steps[n * one] = step; plan.finish = run_steps; plan.finish(); }`,
  },
};

export function productSource(product, { bytes, text }) {
  return `typedef void (*action)(void);
USES(shallow, 10) USES(deep, ${bytes})
${text}
${product}
NOINLINE static void run(void) { FRAME(200); work(); AFTER(); }
int main(void) { beside(); deep(); prepare(); run(); return 0; }`;
}
