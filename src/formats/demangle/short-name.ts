// Long C++ names go in, and forms that fit a table or a tile come out.
import { endOfBrackets, operatorAt } from "./brackets.js";
import { plainName, templateName, withArguments } from "./plain-name.js";

// In characters.
const LONGEST_WHOLE = 50;
const LONGEST_ARGUMENTS = 16;

/** Scopes and tags that the source never spells. */
const NOISE = /\(anonymous namespace\)::|(?<=::)(?:__cxx11|__1)::|\[abi:[^[\]]*\]/g;
const CLONES = /(?: \[clone [^[\]]*\])*$/;
const MADE_FOR = /^([\w #-]+?) (?:for|to) (?=.)/;

function withShortArguments(text: string): string {
  return withArguments(text, (list) => (list.length > LONGEST_ARGUMENTS ? "<…>" : list));
}

/**
 * A long name without its return type and its long lists of arguments: `std::map<…>::find(int const&)`.
 * Short names keep them, and C names stay as they are.
 */
export function shortName(demangled: string): string {
  const text = demangled.replace(NOISE, "");
  if (text.length <= LONGEST_WHOLE) return text;
  const name = plainName(text);
  const start = text.lastIndexOf(`${name}(`);
  const head = withShortArguments(name);
  const clones = text.endsWith("]") ? (CLONES.exec(text.slice(-LONGEST_WHOLE))?.[0] ?? "") : "";
  if (start < 0) return head + clones;
  const whole = head + withShortArguments(text.slice(start + name.length));
  return whole.length <= LONGEST_WHOLE || text.startsWith("()", start + name.length)
    ? whole
    : `${head}(…)${clones}`;
}

function splitAtScopes(name: string): string[] {
  const steps: string[] = [];
  let start = 0;
  for (let at = 0; at < name.length && !operatorAt(name, at) && !name.startsWith("operator ", at);) {
    if (name.startsWith("::", at)) {
      steps.push(name.slice(start, at));
      start = at += 2;
    } else at = "<([{".includes(name.charAt(at)) ? endOfBrackets(name, at) : at + 1;
  }
  return [...steps, name.slice(start)];
}

/**
 * The namespaces and classes of a name, and then its own part: `std`, `vector<…>`, `at`. All instantiations
 * share them. What the compiler made for a class or function stands under it: `Uart`, `vtable`.
 */
export function scopesOf(demangled: string): string[] {
  if (!/[:<( ]/.test(demangled) || demangled.startsWith("[")) return [demangled];
  const name = templateName(demangled.replace(NOISE, "")).replaceAll("<>", "<…>");
  const [lead = "", made] = MADE_FOR.exec(name) ?? [];
  const steps = splitAtScopes(name.slice(lead.length));
  return made === undefined ? steps : [...steps, made];
}
