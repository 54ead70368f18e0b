import { editedMap } from "./samples.js";

/** What a symbol of the sample is renamed to. */
export const NAMES = {
  main: "</script><img onerror=x>",
  Reset_Handler: "a|b",
  memcpy: "=cmd()",
  _printf_i: "operator<<",
  memchr: "\x1b[31mred\x9b",
  _printf_common: "[x](http://y)",
  memmove: "@all",
  journal_add: "<!--<script>",
  _malloc_r: "::error::x",
  _free_r: "##[error]x",
};
export const REGION = "<i>|\x1b]0;";

/** The map of arm-logger/Os, with names that mean something in HTML, Markdown, CSV or a terminal. */
export function hostileMap() {
  return editedMap("arm-logger/Os", (source) =>
    source.replace(/(?<=0x\w+ {16})\w+$/gm, (name) => NAMES[name] ?? name).replaceAll("FLASH", REGION),
  );
}
