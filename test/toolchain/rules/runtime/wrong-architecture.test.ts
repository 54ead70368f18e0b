import { ARM_PRELUDE, inQemu, testFault, testLookAlike } from "./variants.js";

const RULE = "wrong-architecture";
const USES_LIBRARY = `${ARM_PRELUDE}
  #include <string.h>
  const char *volatile text = "four";
  int main(void) { finish(strlen(text) == 4); }`;

/** Compiles for one processor, and links with other flags. */
const linkedWith = (compile, link) => ({ cpu: link, fileFlags: { "main.c": compile, "startup.c": compile } });
const [M0, M3] = ["cortex-m0", "cortex-m3"].map((cpu) => [`-mcpu=${cpu}`, "-mthumb"]);

testFault(RULE, "the link line lacks -mcpu", {
  files: () => ({ "main.c": USES_LIBRARY }),
  options: (isFixed) => linkedWith(M3, isFixed ? M3 : []),
  // LTO compiles at the link, which then fails.
  except: ["-O2 -flto"],
  finding: "error libc.a|error libg.a",
  says: ["strlen is ARM-state code", "calls strlen", "-mcpu and -mthumb"],
});

const armObject = (isFixed) => `.syntax unified\n${isFixed ? ".thumb" : ".cpu arm7tdmi\n.arm"}
  .global twice\n.type twice, %function\ntwice: adds r0, r0, r0\n bx lr\n.size twice, . - twice\n`;

testFault(RULE, "one object is built for another processor", {
  files: (isFixed) => ({
    "main.c": `${ARM_PRELUDE} int twice(int); int main(void) { finish(twice(2) == 4); }`,
    "twice.S": armObject(isFixed),
  }),
  finding: "error twice.o",
  says: ["twice is ARM-state code", "compile twice.o"],
});

testFault(RULE, "a Cortex-M0 program is linked with the libraries of a Cortex-M3", {
  files: () => ({ "main.c": USES_LIBRARY }),
  options: (isFixed) => linkedWith(M0, isFixed ? M0 : M3),
  works: (build) => inQemu(build, "microbit"),
  finding: "warning libc.a|warning libg.a",
  says: ["strlen uses Thumb-2", "Armv6-M"],
});

testLookAlike("ARM-state code that nothing calls", {
  files: () => ({ "main.c": USES_LIBRARY, "twice.S": armObject(false) }),
  options: () => ({ link: [] }),
});

testFault(RULE, "a Cortex-M0 program has one object for a Cortex-M3", {
  files: (isFixed) => ({
    "main.c": `${USES_LIBRARY.replace("== 4", "== twice(2)").replace("const char", "int twice(int); const char")}`,
    "twice.S": `.syntax unified\n.thumb\n${isFixed ? "" : ".cpu cortex-m3"}\n.global twice\n.thumb_func
      twice: ${isFixed ? "adds" : "add.w"} r0, r0, r0\n bx lr\n.size twice, . - twice\n`,
  }),
  options: () => ({ cpu: M0 }),
  works: (build) => inQemu(build, "microbit"),
  finding: "warning twice.o",
  says: ["twice uses Thumb-2", "libraries for Armv6-M"],
});
