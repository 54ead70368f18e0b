// A new config goes in. Out come the tables that show what it holds.
import type { Config } from "../../model/config.js";
import type { Firmware } from "../../model/firmware.js";
import { counted } from "../../util/numbers.js";
import type { Block } from "../document.js";
import { printable } from "../escape.js";
import { firstRows, noteBlocks, tableBlocks } from "./rows.js";

const WATCHES_SHOWN = 12;

function notesOn({ watch = [] }: Config, { elf }: Firmware["inputs"]): string[] {
  const notes = {
    "No variable has a flash section of its own, so none is watched.": watch.length === 0,
    "A variable that follows the code moves with every change, so its address is not pinned. To pin it, give its section an address in the linker script.":
      watch.some(({ address }) => address === undefined),
    "Without the ELF, the config cannot ask for reads, and lacks the static variables. Keep the ELF beside the map.":
      elf === undefined,
  };
  return Object.entries(notes).flatMap(([note, applies]) => (applies ? [note] : []));
}

/** What a new config holds. */
export function initBlocks(
  path: string,
  config: Config,
  inputs: Firmware["inputs"],
  errors: number,
): Block[] {
  const { watch = [], budgets = [] } = config;
  const next =
    errors > 0
      ? `This build has ${counted(errors, "error")}, so the config may pin wrong addresses. Fix what \`fwlens check\` shows, then run \`fwlens init --force\`.`
      : "Review it, then run `fwlens check`.";
  return [
    ...tableBlocks(
      [
        { header: "Watched", kind: "name" },
        { header: "Must be", kind: "plain" },
        { header: "In", kind: "name" },
        { header: "At", kind: "plain" },
      ],
      firstRows(watch, WATCHES_SHOWN, ({ name, require = "", section = "", address = "-" }) => [
        name,
        require,
        section,
        String(address),
      ]),
    ),
    ...tableBlocks(
      [
        { header: "Region", kind: "name" },
        { header: "Budget", kind: "number" },
      ],
      budgets.map(({ region = "", limit }) => [region, String(limit)]),
    ),
    ...noteBlocks(notesOn(config, inputs)),
    { kind: "paragraph", text: `Wrote ${printable(path)}. ${next}` },
  ];
}
