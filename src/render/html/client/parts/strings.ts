// The section of the report page that lists the string literals.
import { sumBy } from "../../../../util/collections.js";
import { bytes, counted, grouped } from "../../../../util/numbers.js";
import { stringCosts } from "../../../figures/strings.js";
import type { ShownString } from "../../page-data.js";
import type { Child } from "../dom.js";
import type { Section } from "../frame.js";
import type { Catalogue } from "../inspector/catalogue.js";
import { bullets, type LinkTo, muted, stringText } from "./marks.js";
import { table } from "./table.js";

const ROWS_AT_FIRST = 8;
const MOST_USERS = 3;

export function stringsSection(catalogue: Catalogue, linkTo: LinkTo): Section | false {
  const isShown = ({ within, users }: ShownString): boolean =>
    catalogue.at([within, ...users]).some(({ isFilteredOut }) => !isFilteredOut);
  const strings = catalogue.strings.filter(isShown);
  if (strings.length === 0) return false;
  const usersOf = ({ users }: ShownString): Child => [
    catalogue.at(users.slice(0, MOST_USERS)).map((user, index) => [index > 0 && ", ", linkTo(user)]),
    users.length > MOST_USERS && muted(` and ${grouped(users.length - MOST_USERS)} more`),
  ];
  const costs = stringCosts(strings);
  return {
    title: "Strings",
    hint: `${bytes(sumBy(strings, ({ size }) => size))} in ${counted(strings.length, "string")}, largest first.`,
    content: [
      costs.length > 0 && bullets(costs),
      table(
        "Strings",
        strings,
        [
          { header: "String", kind: "text", cell: ({ text }) => stringText(text) },
          { header: "Bytes", kind: "number", cell: ({ size }) => grouped(size) },
          { header: "Used by", kind: "prose", cell: usersOf },
        ],
        ROWS_AT_FIRST,
      ),
    ],
  };
}
