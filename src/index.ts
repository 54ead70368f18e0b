export { type LoadOptions, loadFirmware } from "./load/load-firmware.js";
export { loadScript, type LoadScriptOptions } from "./load/load-script.js";
export type { Firmware, MemoryKind, Piece, PieceKind, Region, Section, Target } from "./model/firmware.js";
export { createBreakdown } from "./results/report/breakdown.js";
export { createReport } from "./results/report/report.js";
export { createScriptReport, type ScriptReport } from "./results/report/script-report.js";
export type { Breakdown, BreakdownRow, Report, ReportOptions, View } from "./results/report/types.js";
export type { ReportString } from "./analysis/strings/strings.js";
export type { ReportSection, ReportSymbol } from "./analysis/sizes/types.js";
export type { LinkerScript, ScriptRegion, ScriptSection } from "./formats/script/linker-script.js";
export { InputError } from "./util/errors.js";
export { createBaseline } from "./results/check/baseline.js";
export { type Baseline } from "./rules/rule.js";
export { checkFirmware, type CheckOptions } from "./results/check/check.js";
export type { Check } from "./results/check/types.js";
export type { Finding } from "./model/findings.js";
export { loadConfig } from "./load/load-config.js";
export type { Budget, Config, Suppression, Watch } from "./model/config.js";
export { RULE_NAMES, type RuleName } from "./model/rule-names.js";
export type { Severity } from "./model/findings.js";
export type { Survival, SurvivalStatus } from "./analysis/survival/survival.js";
export {
  type ComparisonChartOptions,
  renderComparisonChart,
  renderDiffChart,
  renderReportChart,
  type ReportChartOptions,
} from "./render/charts/charts.js";
export {
  renderComparisonPage,
  renderDiffPage,
  renderReportPage,
  type ReportPageOptions,
} from "./render/html/pages.js";
export { type CompareOptions, compareSnapshots } from "./results/compare/comparison.js";
export { type DiffOptions, diffSnapshots } from "./results/compare/diff.js";
export type { LabelledSnapshot } from "./results/compare/identity.js";
export type * from "./results/compare/types.js";
export { loadSnapshot } from "./results/snapshot/load-snapshot.js";
export { saveSnapshot } from "./results/snapshot/snapshot-file.js";
export { createSnapshot, type Snapshot, type SnapshotOptions } from "./results/snapshot/snapshot.js";
export type { Why, WhyMatch, WhyStatus, WhyStep } from "./results/why/types.js";
export { explainSymbol } from "./results/why/why.js";
export { analyzeStack, type StackOptions } from "./results/stack/stack.js";
export type { Stack, StackIndirectCall, StackRoot } from "./results/stack/types.js";
export type { StackConfig } from "./model/stack-config.js";
