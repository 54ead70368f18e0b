// Why a name is undefined. The explanations are tried in order, the best founded first.
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel, isLtoTemporary } from "../../../model/input-files.js";
import { crossReferenceOf, isLinked, ownObjects } from "../../../model/link/linked-files.js";
import { SYSTEM_CALL } from "../../../model/link/lto-removed.js";
import { isSlip, sourceName, type SourceName } from "../../../model/link/names.js";
import { globalsOf } from "../../../model/link/object-symbols.js";
import { listed } from "../../../util/lists.js";
import { nearMisses } from "../../../util/near-misses.js";
import { isUnoptimised, wasCompiledWith } from "./compilation.js";
import { type KnownName, knownNames } from "./known-names.js";
import type { UndefinedName } from "./undefined-names.js";

export interface Cause {
  evidence: string[];
  fix: string;
  /** It would be a strange coincidence in a link that succeeded. */
  isTelling: boolean;
}

interface Case {
  firmware: Firmware;
  missing: UndefinedName;
  name: SourceName;
  /** The defined names that end as it does. */
  namesakes: readonly KnownName[];
}

type Explanation = (facts: Case) => Cause | undefined;

function nearMiss(known: KnownName | undefined, difference: string, fix: string): Cause | undefined {
  return (
    known && {
      evidence: [`${fileLabel(known.file)} defines ${known.full}, ${difference}`],
      fix,
      isTelling: true,
    }
  );
}

const linkOrder: Explanation = ({ firmware, missing }) => {
  const member = firmware.objects.membersDefining(missing.symbol).find((each) => !isLinked(firmware, each));
  return (
    member && {
      evidence: [
        `${fileLabel(member.name)} defines it, but the linker searched that archive before any file needed the name`,
      ],
      fix: "put the archive after the files that use it, or between -Wl,--start-group and -Wl,--end-group",
      isTelling: true,
    }
  );
};

const privateToFile: Explanation = ({ name, namesakes }) =>
  nearMiss(
    namesakes.find(
      ({ isStatic, qualified }) =>
        isStatic && qualified.replace("(anonymous namespace)::", "") === name.qualified,
    ),
    "but only for use in that file",
    "remove `static` or the unnamed namespace from the definition; a C++ `const` needs `extern`",
  );

const linkage: Explanation = ({ firmware, name, namesakes }) => {
  if (!name.hasParameters) {
    const known = namesakes.find(({ qualified, hasParameters }) => hasParameters && qualified === name.full);
    return nearMiss(known, "with C++ linkage, but the caller uses the C name", `define it with extern "C"`);
  }
  const [member] = firmware.objects.membersDefining(name.qualified);
  const known =
    namesakes.find(({ full }) => full === name.qualified) ??
    (member && { ...sourceName(name.qualified), file: member.name, isStatic: false });
  return nearMiss(
    known,
    "with C linkage, but the caller uses the C++ name",
    `declare it with extern "C" in the header that the C++ file includes`,
  );
};

const signature: Explanation = ({ name, namesakes }) =>
  nearMiss(
    namesakes.find(({ qualified, full }) => qualified === name.qualified && full !== name.full),
    "with other parameters or qualifiers",
    "make the definition match the declaration, or define this overload too",
  );

const otherScope: Explanation = ({ name, namesakes }) => {
  const unscoped = name.full.slice(name.full.lastIndexOf(name.bare, name.qualified.length));
  const known =
    namesakes.find(
      ({ qualified, full, isStatic }) => !isStatic && qualified !== name.qualified && full.endsWith(unscoped),
    ) ?? namesakes.find(({ full }) => full === name.bare);
  const cause = nearMiss(
    known,
    "in another namespace or class",
    `define it as ${name.qualified}, or declare it where it is defined`,
  );
  // Two classes often have a method of one name.
  return cause && { ...cause, isTelling: [name, known].some((each) => each?.qualified === name.bare) };
};

const vtable: Explanation = ({ name }) =>
  /^(?:vtable|typeinfo) for /.test(name.full)
    ? {
        evidence: [
          "the compiler puts it in the file that defines the class's first non-inline virtual function",
        ],
        fix: "define every virtual function of the class, or mark it `= 0`",
        isTelling: true,
      }
    : undefined;

const staticMember: Explanation = ({ name }) =>
  name.qualified !== name.bare && name.full === name.qualified
    ? {
        evidence: [
          "a static member in a class, or an extern in a namespace, is only a declaration, even if it has a constant value",
        ],
        fix: `define ${name.qualified} in one source file; from C++17 on, \`static inline\` or \`constexpr\` in the class is enough`,
        isTelling: true,
      }
    : undefined;

/** Its debug data names a function that it neither defines nor needs: it inlined every use, and kept no copy. */
const inlinedAway: Explanation = ({ firmware, missing: { symbol } }) => {
  const holder = ownObjects(firmware).find(
    (object) => !globalsOf(object).some(({ name }) => name === symbol) && wasCompiledWith(object, symbol),
  );
  return (
    holder && {
      evidence: [
        `${fileLabel(holder.name)} has its source, but no symbol for it; that happens when the definition is \`inline\` or \`static\``,
      ],
      fix: "remove `inline` or `static` from the definition, or move an inline definition to the header",
      isTelling: true,
    }
  );
};

/** No source file declares it, so the name comes from inline assembly, which LTO does not read. */
const assemblyOnly: Explanation = ({ missing: { users }, name }) =>
  users.length > 0 && users.every(({ file }) => isLtoTemporary(file)) && !name.full.startsWith("_")
    ? {
        evidence: [
          "no C or C++ code uses it; LTO removes or renames a static that only inline assembly uses",
        ],
        fix: `remove \`static\` from ${name.full} and mark it __attribute__((used)); or define it, if no file does`,
        isTelling: true,
      }
    : undefined;

const systemCall: Explanation = ({ name }) =>
  SYSTEM_CALL.test(name.full)
    ? {
        evidence: ["the C library expects the program to define this system call"],
        fix: "define it, or link with --specs=nosys.specs",
        isTelling: true,
      }
    : undefined;

const spelling: Explanation = ({ firmware, name }) => {
  const known = knownNames(firmware);
  const near = nearMisses(name.bare, known.keys()).flatMap((bare) => known.get(bare)?.slice(0, 1) ?? []);
  if (near.length === 0) return undefined;
  return {
    evidence: [`the link defines ${listed(near.map(({ full, file }) => `${full} in ${fileLabel(file)}`))}`],
    fix: `correct the spelling, or ${generalFix(name)}`,
    isTelling: near.some(
      ({ full, bare }) => isSlip(name.bare, bare) && crossReferenceOf(firmware, full)?.files.length === 1,
    ),
  };
};

function generalFix({ full }: SourceName): string {
  const hidden = full.includes("<") ? "a template" : "an `inline` function";
  return `define it, or link the file that does; ${hidden} must be defined in a header, because other files cannot use one from a source file`;
}

/** An `extern` or a C99 `inline` without a definition links as long as the optimiser removes every use. */
function unoptimisedUser({ firmware, missing }: Case): string[] {
  const user = missing.users.find(({ file }) => {
    const object = firmware.objects.get(file);
    return object && isUnoptimised(object);
  });
  return user
    ? [
        `${fileLabel(user.file)} was compiled without optimisation; an optimised build can still link, because the compiler may remove every use`,
      ]
    : [];
}

const EXPLANATIONS = [
  linkOrder,
  assemblyOnly,
  privateToFile,
  linkage,
  signature,
  vtable,
  otherScope,
  staticMember,
  inlinedAway,
  systemCall,
  spelling,
];

export function causeOf(firmware: Firmware, missing: UndefinedName): Cause {
  const name = sourceName(missing.symbol);
  const facts = { firmware, missing, name, namesakes: knownNames(firmware).get(name.bare) ?? [] };
  let cause: Cause | undefined;
  for (const explain of EXPLANATIONS) cause ??= explain(facts);
  cause ??= { evidence: [], fix: generalFix(name), isTelling: false };
  return { ...cause, evidence: [...cause.evidence, ...unoptimisedUser(facts)] };
}
