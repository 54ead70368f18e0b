// A chain of the graph as the steps that a person reads.
import { fileOf } from "../../analysis/graph/describe.js";
import type { Graph } from "../../analysis/graph/graph.js";
import type { Node } from "../../analysis/graph/types.js";
import type { Link } from "../../analysis/graph/walks.js";
import type { InlinedCall } from "../../formats/debug/debug-info.js";
import { demangle, plainName } from "../../formats/demangle/demangle.js";
import type { Firmware } from "../../model/firmware.js";
import { fileLabel, isLtoTemporary, LINK_TIME_CODE, splitArchiveMember } from "../../model/input-files.js";
import { nameOf } from "../../model/lookup.js";
import { groupBy, unique } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { WhyStep } from "./types.js";

const inlinedByHost = oncePer((firmware: Firmware) =>
  groupBy(firmware.debug()?.inlinedCalls() ?? [], ({ host }) => host.address),
);

function calleeName({ callee }: InlinedCall): string {
  return plainName(demangle(callee.linkageName ?? callee.name));
}

/** The line of the caller's own source that a call comes from, however deep in inlined code it lies. */
function callSiteOf(firmware: Firmware, caller: Node, site: number): Pick<WhyStep, "calledAt" | "inlined"> {
  const around = (inlinedByHost(firmware).get(caller.piece?.address) ?? []).filter(({ ranges }) =>
    ranges.some(([start, end]) => site >= start && site < end),
  );
  const calledAt = around[0]?.callSite ?? firmware.debug()?.lineAt(site);
  return { calledAt, inlined: around.length > 0 ? unique(around.map(calleeName)) : undefined };
}

export function whereFrom(file: string | undefined): { object?: string; archive?: string } {
  return file === undefined ? {} : splitArchiveMember(isLtoTemporary(file) ? LINK_TIME_CODE : file);
}

/** A node that stands for a section or a file is shown only where the step before does not name that file. */
export function stepsOf(graph: Graph, links: readonly Link[]): WhyStep[] {
  return links.flatMap(({ node, by }, index): WhyStep[] => {
    const before = links[index - 1]?.node;
    if (!node.piece && before?.file === node.file) return [];
    const isOwnCall = by?.site !== undefined && before && !before.isLibrary;
    return [
      {
        name: node.piece ? nameOf(node.piece) : fileLabel(node.file ?? ""),
        ...whereFrom(fileOf(graph, node)),
        via: by?.kind === "bounds" ? undefined : by?.kind,
        doubtful: by?.kind === "address" && by.isDoubtful ? true : undefined,
        ...(isOwnCall && callSiteOf(graph.firmware, before, by.site ?? 0)),
      },
    ];
  });
}
