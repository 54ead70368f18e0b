import type { Survival, SurvivalStatus } from "../../../../analysis/survival/survival.js";
import { groupBy } from "../../../../util/collections.js";
import { grouped, hex } from "../../../../util/numbers.js";
import { type Child, el } from "../dom.js";
import type { KeyFigure, Section } from "../frame.js";
import { badge, bullets, muted } from "./marks.js";
import { table } from "./table.js";

export const SURVIVAL_HINT = "Folded: the variable is in the image, but the code uses a constant instead.";
const LOST: SurvivalStatus[] = ["eliminated", "folded", "partly-folded"];

/** For a variable in one of several builds. */
export function statusMark(status: SurvivalStatus | null | undefined): HTMLElement {
  return status ? badge(status) : muted("absent");
}

export function survivalFigure(survival: readonly Survival[]): KeyFigure {
  const groups = [...groupBy(survival, ({ status }) => status)];
  return {
    label: "Flash variables",
    value: grouped(survival.length),
    detail: groups.map(([status, { length }]) => `${grouped(length)} ${status.replace("-", " ")}`).join(", "),
    tone: groups.some(([status]) => LOST.includes(status)) ? "bad" : undefined,
  };
}

function grounds({ readers, evidence }: Survival): Child {
  const lines = readers.length > 0 ? evidence : evidence.slice(1);
  const head =
    readers.length > 0 ? el("span", { class: "name" }, readers.join(", ")) : muted(evidence[0] ?? "");
  return lines.length === 0 ? head : el("details", {}, el("summary", {}, head), bullets(lines));
}

export function survivalSection(survival: readonly Survival[]): Section | false {
  if (survival.length === 0) return false;
  return {
    title: "Flash variables",
    hint: `${SURVIVAL_HINT} Guaranteed: the compiler cannot fold it.`,
    content: table("Flash variables", survival, [
      { header: "Variable", kind: "name", cell: ({ symbol }) => symbol },
      { header: "Status", cell: ({ status }) => badge(status) },
      {
        header: "Guaranteed",
        cell: ({ address, guaranteed }) => address !== undefined && (guaranteed ? "yes" : muted("no")),
      },
      { header: "Section", kind: "name", cell: ({ section }) => section },
      { header: "Address", kind: "name", cell: ({ address }) => address !== undefined && hex(address) },
      { header: "Bytes", kind: "number", cell: ({ size }) => size !== undefined && grouped(size) },
      { header: "Read by, and evidence", kind: "prose", cell: grounds },
    ]),
  };
}
