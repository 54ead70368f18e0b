import { ARM_PRELUDE, AVR_PRELUDE, testFault, testLookAlike } from "./variants.js";

const RULE = "init-order";
const FLAGS = ["-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics"];
const EARLY = "\n#if FIXED\n__attribute__((init_priority(200)))\n#endif\n";

/** Which of two files' constructors run first depends on the target and on LTO, so there is a user on each side. */
function program(target, { header, definition, user, isRight }) {
  const using = (name) => `#include "shared.h"\n${user.replaceAll("NAME", name)}`;
  return {
    target,
    files: () => ({
      "shared.h": header,
      "first.cpp": using("first"),
      "shared.cpp": `#include "shared.h"\nvolatile unsigned setting = 9600;\n${definition}`,
      "last.cpp": `${target === "avr" ? AVR_PRELUDE : ARM_PRELUDE}${using("last")}\nint main() { finish(${isRight}); }`,
    }),
    options: () => ({ fileFlags: { "first.cpp": FLAGS, "shared.cpp": FLAGS, "last.cpp": FLAGS } }),
  };
}

const UNDONE = {
  header: `struct Uart { Uart(); void begin(); volatile unsigned users, baud; };
    #if FIXED
    Uart &the_console();
    #define console the_console()
    #else
    extern Uart console;
    #endif`,
  definition: `Uart::Uart() : users(0), baud(setting) {} void Uart::begin() { users = users + 1; }
    #if FIXED
    Uart &the_console() { static Uart only; return only; }
    #else
    Uart console;
    #endif`,
  user: "struct Log_NAME { Log_NAME() { console.begin(); } } NAME;",
  isRight: "console.users == 2",
};

for (const target of ["arm", "avr"]) {
  testFault(RULE, `the global's constructor undoes an earlier use, on ${target}`, {
    ...program(target, UNDONE),
    finding: "(error|warning) console",
    says: ["uses console before console is constructed", "a static in a function"],
  });
}

testFault(RULE, "a virtual call before the object has its vtable", {
  ...program("arm", {
    header:
      "struct Port { Port(); virtual unsigned speed(); unsigned baud; }; extern Port port, *volatile current; extern unsigned sum;",
    definition: `Port::Port() : baud(setting) {} unsigned Port::speed() { return baud; } unsigned sum; ${EARLY} Port port; Port *volatile current = &port;`,
    user: "struct Log_NAME { Log_NAME() { sum += current->speed(); } } NAME;",
    isRight: "sum == 19200",
  }),
  finding: "error port",
  says: [/first|last/, "reads port"],
});

testFault(RULE, "a number is computed from another file's number", {
  ...program("arm", {
    header: "extern unsigned rate, first, last;",
    definition: "unsigned rate = FIXED ? 9600 : setting;",
    user: "unsigned NAME = rate / 2;",
    isRight: "first + last == 9600",
  }),
  finding: "warning rate",
  says: [/constructor( of (first|last))? uses rate/],
});

testLookAlike(
  "objects that join a list, count themselves, keep an address, or use a static that is built on first use",
  program("arm", {
    header: `struct Node { Node(Node *peer); Node *next, *peer; }; extern Node *head, root; extern unsigned count;
      struct Clock { Clock(); unsigned rate; }; Clock &clock();`,
    definition: `Node *head; unsigned count; Clock::Clock() : rate(setting) {} Clock &clock() { static Clock only; return only; }
      Node::Node(Node *peer) : next(head), peer(peer) { head = this; count += clock().rate; } Node root(0);`,
    user: "Node NAME(&root);",
    isRight: "count == 3 * 9600 && head->next->next && !head->next->next->next",
  }),
);

testLookAlike(
  "a driver that the first of its users sets up",
  program("arm", {
    header: `struct Bus { bool isReady; unsigned rate; }; extern Bus bus; extern volatile unsigned setting;
      struct Device { unsigned rate; Device() { if (!bus.isReady) { bus.isReady = true; bus.rate = setting; } rate = bus.rate; } };
      extern Device first, last;`,
    definition: "Bus bus;",
    user: "Device NAME;",
    isRight: "first.rate + last.rate == 19200",
  }),
);
