// Under LTO, a function holds code from other source files. This finds how many of its bytes each file wrote.
import type { DebugInfo, InlinedCall } from "../../formats/debug/debug-info.js";
import { isLinkTimeUnit } from "../../formats/debug/source-path.js";
import { resolveClaims } from "../../model/claims.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { isLtoTemporary } from "../../model/input-files.js";
import { sourceOf } from "../../model/origin.js";

export interface InlinedSource {
  source: string;
  size: number;
}

/** A header's code counts for the file that uses it, as it does without LTO. */
const HEADER = /\.(?:h|hh|hpp|hxx|h\+\+|inl|ipp|tcc|tpp)$|(?:^|\/)[^./]+$/i;
const SHORTEST_INSTRUCTION = 2;

function isFromSourceFile({ callee }: InlinedCall): boolean {
  return !HEADER.test(callee.location?.file ?? callee.unit);
}

/** Each byte counts for the innermost call that covers it. */
function byInlinedCalls(calls: readonly InlinedCall[], { address, size }: Piece): InlinedSource[] {
  // A call comes after its parent.
  const claims = calls.filter(isFromSourceFile).flatMap(({ ranges, callee }, index) =>
    ranges.map(([start, end]) => ({
      start: Math.max(start, address),
      end: Math.min(end, address + size),
      rank: -index,
      source: callee.unit,
    })),
  );
  return resolveClaims(claims).map(({ start, end, claim }) => ({ source: claim.source, size: end - start }));
}

/** STABS has no inlined calls, but it gives the file of each line. */
function byLines(debug: DebugInfo, { address, size }: Piece): InlinedSource[] {
  const parts: InlinedSource[] = [];
  let source: string | undefined;
  for (let offset = 0; offset < size; offset += SHORTEST_INSTRUCTION) {
    const file = debug.lineAt(address + offset)?.file;
    if (file !== undefined && !HEADER.test(file) && !isLinkTimeUnit(file)) source = file;
    if (source !== undefined) parts.push({ source, size: Math.min(SHORTEST_INSTRUCTION, size - offset) });
  }
  return parts;
}

/** The bytes of a function that other source files than its own wrote. They add up to its size at most. */
export function inlinedSourcesOf(firmware: Firmware, piece: Piece): InlinedSource[] {
  const isLinkTimeCode = firmware.lto && (!piece.input || isLtoTemporary(piece.input.file));
  const debug = isLinkTimeCode && piece.kind === "function" ? firmware.debug() : undefined;
  if (!debug) return [];
  const calls = debug.inlinedCallsIn(piece.address, piece.symbol);
  const parts =
    calls.length === 0 && debug.format === "stabs" ? byLines(debug, piece) : byInlinedCalls(calls, piece);
  const sizes = new Map<string, number>();
  for (const { source, size } of parts) sizes.set(source, (sizes.get(source) ?? 0) + size);
  sizes.delete(sourceOf(firmware, piece) ?? "");
  return [...sizes].map(([source, size]) => ({ source, size }));
}
