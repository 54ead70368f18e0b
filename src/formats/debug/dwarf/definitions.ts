import type { Tolerate } from "../../tolerate.js";
import type { SourceLocation, UnitDefinition } from "../debug-info.js";
import { Attribute, Tag } from "./constants.js";
import { type Entry, holderOf } from "./entry.js";
import { type Instance, namesOf } from "./instances.js";

/** The source file whose compilation wrote an entry. An entry from LTO reaches it through its lineage. */
export function unitOf(lineage: readonly Entry[]): string | undefined {
  for (const { unit } of lineage) {
    const source = unit.source();
    if (source !== undefined) return source;
  }
  return locationOf(lineage)?.file;
}

function locationOf(lineage: readonly Entry[]): SourceLocation | undefined {
  const holder = holderOf(lineage, Attribute.declFile);
  const line = holderOf(lineage, Attribute.declLine)?.number(Attribute.declLine);
  return holder?.unit.lineTable()?.location(holder.number(Attribute.declFile), line);
}

/** Makes each `UnitDefinition` once, however many entries describe it. */
export class Definitions {
  private readonly byInstance = new Map<Instance, UnitDefinition | undefined>();
  private readonly lineages = new Map<UnitDefinition, readonly Entry[]>();
  /** By the position of the last entry of a lineage, which all the entries of one entity share. */
  private readonly byRoot = new Map<number, UnitDefinition>();
  /** Each unit that uses an inline function or a template describes it again. */
  private readonly byIdentity = new Map<string, UnitDefinition>();

  constructor(private readonly tolerate: Tolerate) {}

  ofInstance(instance: Instance): UnitDefinition | undefined {
    if (!this.byInstance.has(instance)) {
      this.byInstance.set(
        instance,
        this.tolerate(() => this.describe(instance.entry.lineage(), instance.address)),
      );
    }
    return this.byInstance.get(instance);
  }

  /** The live definitions, and then those of which no instance is left. */
  list(instances: readonly Instance[], entries: readonly Entry[]): UnitDefinition[] {
    const all = new Set<UnitDefinition>();
    // A function stands for itself before its clones do.
    const isClone = ({ symbol }: Instance): number => Number(symbol?.name.includes(".") ?? false);
    for (const instance of instances.toSorted((a, b) => isClone(a) - isClone(b))) {
      const definition = this.ofInstance(instance);
      if (!definition) continue;
      all.add(definition);
      this.standFor(instance.entry.lineage(), definition);
    }
    for (const entry of entries) {
      const definition = this.tolerate(() => (isDefinedHere(entry) ? this.ofEntity(entry) : undefined));
      // What is written nowhere was never the user's: built-ins, and the registers that avr-libc describes.
      if (definition?.location) all.add(definition);
    }
    return [...all];
  }

  /** What an entry is an instance of. Call `list` first, so that live instances are known. */
  ofEntity(entry: Entry): UnitDefinition | undefined {
    const lineage = entry.lineage();
    const known = this.byRoot.get(rootOf(lineage));
    if (known) return known;
    const definition = this.describe(lineage);
    return definition && this.standFor(lineage, definition);
  }

  lineageOf(definition: UnitDefinition): readonly Entry[] | undefined {
    return this.lineages.get(definition);
  }

  private standFor(lineage: readonly Entry[], definition: UnitDefinition): UnitDefinition {
    const identity = identityOf(definition);
    const first = (identity === undefined ? undefined : this.byIdentity.get(identity)) ?? definition;
    if (identity !== undefined) this.byIdentity.set(identity, first);
    if (!this.byRoot.has(rootOf(lineage))) this.byRoot.set(rootOf(lineage), first);
    return first;
  }

  private describe(lineage: readonly Entry[], address?: number): UnitDefinition | undefined {
    const { name, linkageName } = namesOf(lineage);
    const kind = lineage[0]?.tag === Tag.variable ? "variable" : "function";
    const unit = unitOf(lineage);
    if (!name || unit === undefined) return undefined;
    const external = Boolean(holderOf(lineage, Attribute.external)?.number(Attribute.external));
    const definition: UnitDefinition = {
      kind,
      name,
      linkageName,
      address,
      external,
      unit,
      location: locationOf(lineage),
    };
    this.lineages.set(definition, lineage);
    return definition;
  }
}

function rootOf(lineage: readonly Entry[]): number {
  return lineage.at(-1)?.position ?? 0;
}

/** LTO also writes entries for what a unit only refers to; their origin is a declaration. */
function isDefinedHere(entry: Entry): boolean {
  return !entry.reference(Attribute.abstractOrigin)?.abbreviation.isDeclaration;
}

/** The place is part of it, since a weak default and its override, or two clashing inline functions, are two. */
function identityOf({ external, name, linkageName, location }: UnitDefinition): string | undefined {
  return external ? `${linkageName ?? name} ${location?.line ?? 0} ${location?.file ?? ""}` : undefined;
}
