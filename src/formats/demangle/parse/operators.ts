/** The ABI's operator codes, by the form that they take in an expression. */
type Spellings = Readonly<Partial<Record<string, string>>>;

// prettier-ignore
export const PREFIX_OPERATORS: Spellings = {
  ps: "+", ng: "-", ad: "&", de: "*", co: "~", nt: "!", pp: "++", mm: "--",
  dl: "delete ", da: "delete[] ", aw: "co_await ", sz: "sizeof ", az: "alignof ", tw: "throw ",
};

// prettier-ignore
export const INFIX_OPERATORS: Spellings = {
  pl: "+", mi: "-", ml: "*", dv: "/", rm: "%", an: "&", or: "|", eo: "^", ls: "<<", rs: ">>",
  pL: "+=", mI: "-=", mL: "*=", dV: "/=", rM: "%=", aN: "&=", oR: "|=", eO: "^=", lS: "<<=", rS: ">>=",
  eq: "==", ne: "!=", lt: "<", gt: ">", le: "<=", ge: ">=", ss: "<=>", aa: "&&", oo: "||",
  aS: "=", cm: ",", pt: "->", pm: "->*", dt: ".", ds: ".*",
};

export const NAMED_CASTS: Spellings = {
  sc: "static_cast",
  dc: "dynamic_cast",
  cc: "const_cast",
  rc: "reinterpret_cast",
};

const OTHER_OPERATORS: Spellings = { cl: "()", ix: "[]", qu: "?", nw: "new", na: "new[]" };

/** `operator+` for `pl`, `operator new` for `nw`. */
export function operatorName(code: string): string | undefined {
  const sign = INFIX_OPERATORS[code] ?? OTHER_OPERATORS[code] ?? PREFIX_OPERATORS[code];
  if (sign === undefined) return undefined;
  return /^[a-z]/.test(sign) ? `operator ${sign.trimEnd()}` : `operator${sign}`;
}
