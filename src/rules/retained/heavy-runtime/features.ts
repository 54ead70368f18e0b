// The parts of the C and C++ runtime that are costly on a microcontroller, and how to tell that they are linked.
import type { Family } from "../../../analysis/runtime/formats.js";
import type { Piece } from "../../../model/firmware.js";

export interface Feature {
  /** The subject of its finding. */
  name: string;
  /** What a sentence calls it, where that differs. */
  title?: string;
  /** It is linked if the runtime has such a symbol. Names are mangled, or as a map demangles them. */
  signs: RegExp;
  /** Further symbols that belong to it. */
  parts?: RegExp;
  /** The variable that its header puts into each file that includes it. */
  perFile?: RegExp;
  /** Tells it from a lighter namesake. `has`: whether the runtime has a symbol. */
  confirm?: (piece: Piece, has: (symbol: string) => boolean) => boolean;
  /**
   * `replace`: the fix takes it out, whatever refers to it. `avoid`: the project's code stops calling it, so it
   * stays if the runtime calls it too. `exchange`: something lighter, of unknown size, comes in its place.
   */
  remedy: "replace" | "avoid" | "exchange";
  fix: string;
  /** The formats that may need it. Its fix is safe only where none does. */
  formats?: Family;
  /** The fix where a format has a conversion that newlib-nano lacks. */
  fixWithoutNano?: string;
  /** It is small by itself, and matters only for what it brings. */
  isMinor?: boolean;
}

const MATHS =
  "a?(?:sin|cos|tan)h?|atan2|cbrt|ceil|exp2?|expm1|fabs|floor|fmax|fmin|fmod|frexp|hypot|ldexp|log(?:2|10|1p)?|l?l?round|l?l?rint|modf|pow|sqrt|trunc";
const STREAM_CLASSES =
  "ios_base|locale|ctype|basic_(?:ios|streambuf|filebuf|stringbuf|[io]{0,2}(?:f|string)?stream)";

export const FEATURES: readonly Feature[] = [
  {
    name: "iostream",
    signs: new RegExp(`^_ZNSt(?:8ios_base|6locale)|^std::(?:ios_base|locale)::`),
    parts: new RegExp(
      `^_Z(?:T[VT]|NK?|T[VT]N)?(?:S[oid]|St(?:7__cxx11)?\\d+(?:${STREAM_CLASSES}))|^_ZSt(?:3cin|4c(?:out|err|log)|4endl|5flush|16__(?:ostream_insert|throw_bad_cast)|lsI|rsI)|^std::(?:(?:__cxx11::)?(?:${STREAM_CLASSES})|[io]{1,2}stream::|c(?:in|out|err|log)$)`,
    ),
    perFile: /^_ZStL8__ioinit/,
    remedy: "avoid",
    fix: "print with a small formatter instead of streams, and remove every #include <iostream>, because the header alone links the streams",
  },
  {
    name: "exceptions",
    signs: /^(?:__cxa_throw|__gxx_personality_v0|_Unwind_RaiseException|__aeabi_unwind_cpp_pr\d)$/,
    parts:
      /^(?:__cxa_(?:\w+_exception|(?:begin|end)_(?:catch|cleanup)|rethrow|call_\w+|get_exception_ptr)|_Unwind_\w+)$|^_ZSt(?:\d+__throw_|9terminatev)|^std::(?:__throw_|terminate\()/,
    remedy: "avoid",
    fix: "compile with -fno-exceptions, and write your own versions of the std::__throw_* functions and operator new that your code calls; make them halt instead of throw",
  },
  {
    name: "demangler",
    title: "the C++ name demangler",
    signs: /^_ZN9__gnu_cxx27__verbose_terminate_handlerEv$|^__gnu_cxx::__verbose_terminate_handler\(/,
    confirm: (_, has) => has("__cxa_demangle"),
    remedy: "replace",
    fix: "define `namespace __gnu_cxx { void __verbose_terminate_handler() { for (;;) {} } }`",
  },
  {
    name: "float printf",
    signs: /^_printf_float$/,
    remedy: "replace",
    fix: "remove -u _printf_float from the link line",
    formats: "printf",
  },
  {
    name: "float scanf",
    signs: /^_scanf_float$/,
    remedy: "replace",
    fix: "remove -u _scanf_float from the link line",
    formats: "scanf",
  },
  {
    name: "float printf",
    signs: /^(?:_s?vfprintf_r|__[df]_vfprintf)$/,
    confirm: ({ symbol, aliases }, has) =>
      symbol.startsWith("__") ||
      (has("_dtoa_r") && !has("_printf_i") && ![symbol, ...aliases].some((name) => name.includes("iprintf"))),
    remedy: "exchange",
    fix: "link with --specs=nano.specs (it has no %lld or %zu), or call iprintf and sniprintf instead; with picolibc, choose its integer printf",
    fixWithoutNano: "call iprintf and sniprintf instead; with picolibc, choose its long long printf",
    formats: "printf",
  },
  {
    name: "float printf",
    signs: /^vfprintf$/,
    confirm: ({ input }, has) =>
      input ? input.file.includes("printf_flt") : has("__ftoa_engine") && !has("dtoa_prf"),
    remedy: "exchange",
    fix: "remove -lprintf_flt from the link line",
    formats: "printf",
  },
  {
    name: "soft doubles",
    title: "double-precision arithmetic",
    signs: /^__(?:aeabi_(?:d(?:add|r?sub|mul|div)|u?[fil]2d)|(?:add|sub|mul|div)df3|extendsfdf2)$/,
    parts: new RegExp(
      `^(?:__aeabi_(?:c?dr?cmp\\w+|d2\\w+)|__(?:\\w+df2|fix\\w*df\\w+|float\\w+df|truncdfsf2)|${MATHS})$`,
    ),
    remedy: "exchange",
    fix: "if about 7 digits are precise enough, use float: write 1.0f and sinf(), and find the other doubles with -Wdouble-promotion",
  },
  {
    name: "assert",
    title: "printing a failed assert",
    signs: /^__assert_func$/,
    remedy: "replace",
    isMinor: true,
    fix: "define `void __assert_func(const char *file, int line, const char *function, const char *text) { for (;;) {} }` in a C file; a failed assert then halts and prints nothing",
  },
  {
    name: "malloc",
    signs: /^(?:malloc|_malloc_r)$/,
    parts:
      /^(?:_?(?:calloc|realloc|free|memalign)(?:_r)?|aligned_alloc|strn?dup)$|^_Z(?:n[wa][jm]|d[la]Pv)|^operator (?:new|delete)/,
    remedy: "avoid",
    fix: "use static buffers, and avoid the library functions that allocate memory",
  },
];
