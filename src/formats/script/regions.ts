import { errorAt, type Position, warningAt } from "../../../grammars/script/source.js";
import type { RegionStatement } from "../../../grammars/script/syntax.js";
import type { Outline } from "./outline.js";

/** The regions that a script declares, and the names that they go by. */
export class RegionTable {
  readonly warnings: string[] = [];
  /** In ld's order. */
  readonly declared: RegionStatement[];
  readonly aliases = new Map<string, string>();
  private readonly byName = new Map<string, RegionStatement>();
  private readonly undeclared = new Set<string>();

  constructor({ regions, regionOrder, aliases }: Outline) {
    for (const region of regions) this.declare(region);
    this.declared = [...regionOrder].flatMap((name) => this.byName.get(name) ?? []);
    for (const { alias, region, at } of aliases) {
      if (this.aliases.has(alias) || this.byName.has(alias)) {
        throw errorAt(at, `${alias} is already the name of a memory region`);
      }
      this.aliases.set(alias, this.resolve(region, at));
    }
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** The region's own name. One that is not declared gets a warning, since another script may hold it. */
  resolve(nameOrAlias: string, at: Position): string {
    const name = this.aliases.get(nameOrAlias) ?? nameOrAlias;
    if (!this.byName.has(name) && !this.undeclared.has(name)) {
      this.undeclared.add(name);
      this.warnings.push(warningAt(at, `memory region ${name} is not declared in this script`));
    }
    return name;
  }

  private declare(region: RegionStatement): void {
    const earlier = this.byName.get(region.name);
    if (earlier) {
      this.warnings.push(
        warningAt(region.at, `memory region ${region.name} is declared again; the last one counts`),
      );
    }
    this.byName.set(region.name, { ...region, attributes: (earlier?.attributes ?? "") + region.attributes });
  }
}

/** `rx` as `xr`, and `RW!X` as `rw !x`. */
export function attributesAsInMap(written: string): string {
  const runs = written.toLowerCase().replaceAll("i", "l").split("!");
  const [wanted = "", refused = ""] = [0, 1].map((parity) => {
    const letters = runs.filter((_, index) => index % 2 === parity).join("");
    return ["a", "x", "r", "w", "l"].filter((letter) => letters.includes(letter)).join("");
  });
  return refused ? `${wanted} !${refused}`.trimStart() : wanted;
}
