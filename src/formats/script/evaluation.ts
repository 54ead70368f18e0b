// ld evaluates a script in passes: all assignments once, then MEMORY, then the assignments again and
// again. So MEMORY sees the last value of a symbol wherever it is assigned, and an assignment may use a
// symbol from further down.

import { warningAt } from "../../../grammars/script/source.js";
import type { Assertion, Assignment, Expression } from "../../../grammars/script/syntax.js";
import { evaluate, type Scope, type Value } from "./evaluate.js";
import type { OutlinedSection, Step } from "./outline.js";
import type { RegionTable } from "./regions.js";

/** Each resolves one more step of a chain of forward references. ld makes at least as many. */
const PASSES_AFTER_MEMORY = 3;

/** What ld holds for a region that it has not evaluated yet. */
const BEFORE_EVALUATION = { ORIGIN: 0n, LENGTH: 2n ** 64n - 1n };

interface Binding {
  value: Value;
  by: Assignment;
  /** Absent for a PROVIDE that nothing in the script has used yet. */
  definedInPass?: number;
}

type Query = Extract<Expression, { kind: "query" }>;

/** The values of a script's symbols, regions and section addresses, as far as they need no link. */
export class Evaluation {
  readonly symbols = new Map<string, Binding>();
  readonly extents = new Map<string, { ORIGIN?: Value; LENGTH?: Value }>();
  readonly addresses = new Map<OutlinedSection, { address?: Value; loadAddress?: Value }>();
  readonly assumedUndefined = new Set<string>();
  readonly warnings: string[] = [];
  private readonly referenced: Set<string>;
  private readonly outside = this.scope(false);
  private readonly inside = this.scope(true);
  private pass = 0;

  constructor(
    steps: Step[],
    private readonly regions: RegionTable,
    externs: Iterable<string>,
  ) {
    this.referenced = new Set(externs);
    // This first look at MEMORY only notes which symbols it uses, so that PROVIDE defines them.
    this.evaluateRegions();
    this.extents.clear();
    this.assumedUndefined.clear();
    this.run(steps);
    this.evaluateRegions();

    for (const [name, binding] of this.symbols) binding.value = { needs: name };
    while (this.pass < PASSES_AFTER_MEMORY) {
      this.pass++;
      this.run(steps);
    }
  }

  private evaluateRegions(): void {
    for (const { name, origin, length } of this.regions.declared) {
      const ORIGIN = evaluate(origin, this.outside);
      this.extents.set(name, { ORIGIN });
      this.extents.set(name, { ORIGIN, LENGTH: evaluate(length, this.outside) });
    }
  }

  private run(steps: Step[]): void {
    let previous: OutlinedSection | undefined;
    for (const step of steps) {
      if (step.kind !== "section") {
        this.calculate(step, this.outside);
        continue;
      }
      if (this.pass > 0) this.locate(step, previous);
      // In the first pass there are no sections yet for a value to be relative to.
      const scope = this.pass > 0 ? this.inside : this.outside;
      for (const calculation of step.calculations) this.calculate(calculation, scope);
      previous = step;
    }
  }

  private locate(section: OutlinedSection, previous?: OutlinedSection): void {
    const { address, alignment, loadAddress, overlay } = section;
    if (overlay !== undefined && overlay === previous?.overlay) {
      // It runs where the overlay's first member runs, and loads at an address that depends on sizes.
      this.addresses.set(section, { address: this.addresses.get(previous)?.address });
      return;
    }
    const aligned: Expression | undefined =
      address && alignment ? { kind: "call", callee: "ALIGN", operands: [address, alignment] } : address;
    this.addresses.set(section, {
      address: aligned && evaluate(aligned, this.outside),
      loadAddress: loadAddress && evaluate(loadAddress, this.outside),
    });
  }

  private calculate(statement: Assignment | Assertion, scope: Scope): void {
    if (statement.kind === "assignment") this.assign(statement, scope);
    else if (this.pass > 0) evaluate(statement, scope);
  }

  private assign(assignment: Assignment, scope: Scope): void {
    const { name, provided } = assignment;
    const earlier = this.symbols.get(name);
    if (provided && earlier && earlier.by !== assignment) return;
    const isUsed = !provided || this.referenced.has(name);
    // ld skips an unused PROVIDE. Its value is worked out all the same, once MEMORY can no longer be affected.
    const value = isUsed || this.pass > 0 ? assignedValue(assignment, scope) : { needs: name };
    if (name === ".") return;
    this.symbols.set(name, { value, by: assignment, definedInPass: isUsed ? this.pass : undefined });
  }

  private scope(insideSection: boolean): Scope {
    return {
      insideSection,
      symbol: (name) => this.valueOf(name),
      query: (query) => this.answer(query),
      onFailure: ({ at, message }) => {
        if (this.pass === PASSES_AFTER_MEMORY) this.warnings.push(warningAt(at, `ASSERT fails: ${message}`));
      },
    };
  }

  private valueOf(name: string): Value {
    this.referenced.add(name);
    const binding = this.symbols.get(name);
    return binding?.definedInPass === undefined ? { needs: name } : binding.value;
  }

  private answer({ callee, name, at }: Query): Value {
    const call = `${callee}(${name})`;
    if (callee === "DEFINED") return this.isDefined(name);
    if (callee !== "ORIGIN" && callee !== "LENGTH") return { needs: call };
    const region = this.regions.resolve(name, at);
    if (!this.regions.has(region)) return { needs: call };
    const extent = this.extents.get(region)?.[callee] ?? {
      value: BEFORE_EVALUATION[callee],
      premature: call,
    };
    return extent.value === undefined ? extent : { ...extent, isAddress: callee === "ORIGIN" };
  }

  /** Only an assignment above, in this pass, counts. */
  private isDefined(name: string): Value {
    if (this.symbols.get(name)?.definedInPass === this.pass) return { value: 1n };
    this.assumedUndefined.add(name);
    return { value: 0n, assumed: true };
  }
}

function assignedValue({ name, value, provided }: Assignment, scope: Scope): Value {
  const result = evaluate(value, scope);
  if (result.value === undefined) return result;
  if (scope.insideSection && !result.isAddress) return { needs: name };
  return { ...result, isAddress: false, assumed: result.assumed || provided };
}
