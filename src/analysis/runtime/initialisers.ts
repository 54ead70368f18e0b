// A place in the code that runs before `main` in; the source file that it works for out. The compiler makes one
// initialiser for each file, and LTO merges them into one function.
import type { InlinedCall } from "../../formats/debug/debug-info.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { pieceAt } from "../../model/lookup.js";
import { stemOf } from "../../model/origin.js";
import { definitionOf, holderOf, ownDebug } from "../../model/places.js";
import { oncePerValue } from "../../util/lazy.js";
import type { Program } from "../code/program.js";

export interface Initialiser {
  /** Of the function in the table of constructors. */
  address: number;
  /** Its object or source file. Absent where LTO hides it. */
  file?: string;
  /** Of the compiler's function for that file. */
  name?: string;
}

type Source = Omit<Initialiser, "address">;

const MERGED = /^(?:_GLOBAL_|_sub)_I_\d+_\d+/;

export function isInitialiserName(name: string): boolean {
  return /^(?:_GLOBAL__(?:sub_)?|_sub_)I_|__static_initialization_and_destruction/.test(name);
}

export class Initialisers {
  private readonly known = new Map<string, Initialiser>();
  private objects = 0;

  constructor(
    private readonly firmware: Firmware,
    private readonly program: Program,
  ) {}

  /** Where the files cannot be told apart, each global that is built stands for a new one. */
  startObject(): void {
    this.objects++;
  }

  /** @param sites the calls in progress from the table's function at `address` on, then the instruction itself */
  at(address: number, sites: () => readonly number[]): Initialiser {
    if (!this.isMerged(address)) return this.ofOneFile(address);
    let source: Source | undefined;
    for (const site of sites().slice(0, 2)) source ??= this.sourceOfSite(site);
    const key = `${address} ${source?.file ?? this.objects}`;
    const initialiser = this.known.get(key) ?? { address, ...source };
    this.known.set(key, initialiser);
    return initialiser;
  }

  /** LTO has merged it with others, and the debug data does not tell them apart. */
  isHidden({ address, file }: Initialiser): boolean {
    return file === undefined && this.isMerged(address);
  }

  /** Whether the global is of the initialiser's file; undefined where that is not known. */
  defines({ address, file }: Initialiser, global: Piece): boolean | undefined {
    const home = this.isMerged(address)
      ? definitionOf(this.firmware, global)?.unit
      : holderOf(this.firmware, global);
    return file === undefined || home === undefined ? undefined : stemOf(home) === stemOf(file);
  }

  private readonly isMerged = oncePerValue((address: number) =>
    MERGED.test(this.program.routineAt(address)?.name ?? ""),
  );

  private readonly ofOneFile = oncePerValue((address: number): Initialiser => ({
    address,
    ...this.sourceOfFunction(address),
  }));

  private readonly sourceOfFunction = oncePerValue((address: number): Source | undefined => {
    const piece = pieceAt(this.firmware, address);
    return piece && { file: holderOf(this.firmware, piece), name: piece.symbol };
  });

  private readonly inlinedInitialisers = oncePerValue((address: number): InlinedCall[] =>
    (ownDebug(this.firmware)?.inlinedCallsIn(address) ?? []).filter(({ callee }) =>
      isInitialiserName(callee.name),
    ),
  );

  private readonly sourceOfSite = oncePerValue((site: number): Source | undefined => {
    const routine = this.program.routineAt(site);
    if (!routine || !isInitialiserName(routine.name)) return undefined;
    if (!MERGED.test(routine.name)) return this.sourceOfFunction(routine.start);
    const holds = ({ ranges }: InlinedCall): boolean =>
      ranges.some(([start, end]) => site >= start && site < end);
    const callee = this.inlinedInitialisers(routine.start).find(holds)?.callee;
    return callee && { file: callee.unit, name: callee.name };
  });
}
