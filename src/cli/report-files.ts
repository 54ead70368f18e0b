// The files that `report` writes beside its text.
import type { Firmware } from "../model/firmware.js";
import { renderReportChart, type ReportChartOptions } from "../render/charts/charts.js";
import { renderReportPage } from "../render/html/pages.js";
import { checkFirmware } from "../results/check/check.js";
import { saveSnapshot } from "../results/snapshot/snapshot-file.js";
import { createSnapshot } from "../results/snapshot/snapshot.js";
import { freeMemory } from "./memory.js";
import { type ConfigFlags, configFor } from "./options.js";
import { showProgress } from "./streams.js";
import { type VisualFlags, writeVisuals } from "./visuals.js";

export interface ReportFileFlags extends ConfigFlags, VisualFlags<ReportChartOptions["kind"]> {
  filter?: string;
  save?: string;
}

function pageOf(firmware: Firmware, flags: ReportFileFlags): string {
  const config = configFor(flags, firmware.inputs.map ?? firmware.inputs.elf);
  const check = checkFirmware(firmware, { config, survive: flags.survive });
  return renderReportPage(firmware, check, { filter: flags.filter, config });
}

export async function writeReportFiles(firmware: Firmware, flags: ReportFileFlags): Promise<void> {
  const { html, save, chart } = flags;
  const render = {
    chart: () => renderReportChart(firmware, { kind: flags.chartKind, filter: flags.filter }),
    html: () => pageOf(firmware, flags),
  };
  writeVisuals({ html }, render);
  if (save !== undefined) {
    await freeMemory();
    showProgress("Running the rules for the snapshot");
    const config = configFor(flags, firmware.inputs.map ?? firmware.inputs.elf);
    saveSnapshot(createSnapshot(firmware, { config }), save);
  }
  if (chart !== undefined) await freeMemory();
  writeVisuals({ chart }, render);
}
