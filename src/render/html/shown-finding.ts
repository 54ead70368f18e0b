// A finding goes in, and comes out with its place and its saving in words.
import type { Finding } from "../../model/findings.js";
import { savingText } from "../../model/savings.js";
import { locationText } from "../diagnostics.js";
import type { ShownFinding } from "./page-data.js";

export function shownFinding({ location, saves, ...finding }: Finding): ShownFinding {
  return { ...finding, where: location && locationText(location), saving: savingText(saves) };
}
