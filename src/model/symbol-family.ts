const SUFFIX_WORD = /^(?:constprop|isra|part|cold|clone|lto_priv|localalias|llvm|\d+)$/;
const DEMANGLED_CLONE = " [clone .";

/**
 * The name that the source gave a symbol, without what the compiler adds to clones (`.constprop.0`, `.isra.0`,
 * `.part.0`, `.cold`), to statics under LTO (`.lto_priv.0`) and to a function's statics (`count.3`).
 * It takes mangled and demangled names alike.
 */
export function withoutCloneSuffix(symbol: string): string {
  if (!symbol.includes(".")) return symbol;
  const clone = symbol.endsWith("]") ? symbol.indexOf(DEMANGLED_CLONE) : -1;
  if (clone > 0) return symbol.slice(0, clone);
  let end = symbol.length;
  for (;;) {
    const dot = symbol.lastIndexOf(".", end - 1);
    if (dot <= 0 || !SUFFIX_WORD.test(symbol.slice(dot + 1, end))) return symbol.slice(0, end);
    end = dot;
  }
}
