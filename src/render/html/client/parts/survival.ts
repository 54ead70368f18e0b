import type { Survival, SurvivalStatus } from "../../../../analysis/survival/survival.js";
import { shortName } from "../../../../formats/demangle/short-name.js";
import { groupBy } from "../../../../util/collections.js";
import { leading } from "../../../../util/lists.js";
import { grouped, hex } from "../../../../util/numbers.js";
import { type Child, el } from "../dom.js";
import type { KeyFigure, Section } from "../frame.js";
import type { Catalogue } from "../inspector/catalogue.js";
import { badge, bullets, type LinkTo, muted, symbolName } from "./marks.js";
import { table } from "./table.js";

export const SURVIVAL_HINT = "Folded: the variable is in the image, but the code uses a constant instead.";
const ROWS_AT_FIRST = 8;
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
    readers.length > 0
      ? el("span", { class: "name" }, leading(readers, shortName))
      : muted(evidence[0] ?? "");
  return lines.length === 0 ? head : el("details", {}, el("summary", {}, head), bullets(lines));
}

export function survivalSection(catalogue: Catalogue, linkTo: LinkTo): Section | false {
  const { survival } = catalogue.page.check;
  if (survival.length === 0) return false;
  const nameOf = ({ symbol, address }: Survival): Child => {
    const present = catalogue.startingAt(address, symbol);
    return present ? linkTo(present) : symbolName(symbol);
  };
  // The worst come first, and no fault hides behind the button.
  const rowsAtFirst = Math.max(ROWS_AT_FIRST, survival.filter(({ status }) => LOST.includes(status)).length);
  return {
    title: "Flash variables",
    hint: `${SURVIVAL_HINT} Guaranteed: the compiler cannot fold it.`,
    content: table(
      "Flash variables",
      survival,
      [
        { header: "Variable", kind: "wide", cell: nameOf },
        { header: "Status", cell: ({ status }) => badge(status) },
        {
          header: "Guaranteed",
          cell: ({ address, guaranteed }) => address !== undefined && (guaranteed ? "yes" : muted("no")),
        },
        { header: "Section", kind: "name", cell: ({ section }) => section },
        { header: "Address", kind: "name", cell: ({ address }) => address !== undefined && hex(address) },
        { header: "Bytes", kind: "number", cell: ({ size }) => size !== undefined && grouped(size) },
        { header: "Read by, and evidence", kind: "prose", cell: grounds },
      ],
      rowsAtFirst,
    ),
  };
}
