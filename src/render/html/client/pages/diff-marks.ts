// What the pages of a diff and of a comparison share.
import type { SurvivalStatus } from "../../../../analysis/survival/survival.js";
import { type Child, el } from "../dom.js";
import { statusMark } from "../parts/survival.js";

const MEANING = "The compiler cannot use its value, so no read can become a constant.";

export function guaranteedMark(
  status: SurvivalStatus | null | undefined,
  guaranteed?: boolean | null,
): Child {
  return [
    statusMark(status),
    guaranteed === true && [" ", el("small", { class: "muted", title: MEANING }, "guaranteed")],
  ];
}
