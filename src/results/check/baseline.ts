import { createProfile } from "../../analysis/survival/create-profile.js";
import type { Watch } from "../../model/config.js";
import type { Firmware } from "../../model/firmware.js";
import { scriptSectionFor } from "../../model/layout/script-section.js";
import type { Baseline } from "../../rules/rule.js";
import { InputError } from "../../util/errors.js";
import { createReport } from "../report/report.js";

/** @param watches where they are known, only their variables and the defaults are analysed, which is quicker */
export function createBaseline(firmware: Firmware, watches?: readonly Watch[]): Baseline {
  const flash = createProfile(firmware, watches);
  for (const variable of flash.variables) {
    // Bytes without a name get no placement until they are watched.
    const { name, placement, section, inputSection = section } = variable;
    variable.isPinned = (placement === "section" || name === inputSection) && isPinned(firmware, section);
  }
  return { report: createReport(firmware), flash };
}

function isPinned({ map, regions, script, sections }: Firmware, name: string): boolean {
  const address = sections.find((section) => section.name === name)?.address;
  return (
    regions.some(({ origin }) => origin === address) ||
    (map?.fixedAddresses.some(({ section }) => section === name) ?? false) ||
    scriptSectionFor(script(), name)?.address === address
  );
}

/** Against another program, every flash variable would seem to be gone. */
export function requireSameProcessor({ report }: Baseline, { target }: Firmware): void {
  const [earlier, current] = [report.target.architecture, target.architecture];
  if (earlier === current || earlier === "other" || current === "other") return;
  throw new InputError(
    `the baseline ${report.inputs.map ?? report.inputs.elf ?? report.name} is for ${earlier.toUpperCase()}, and the build for ${current.toUpperCase()}`,
    "give another build of the same program, usually the same source without LTO",
  );
}
