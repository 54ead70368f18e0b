import { errorAt } from "../../../grammars/script/source.js";
import type { Assertion, BinaryExpression, Expression } from "../../../grammars/script/syntax.js";
import { calculate } from "./arithmetic.js";

export interface Known {
  value: bigint;
  /** An object file or a linker option could change it, through DEFINED, PROVIDE or SEGMENT_START. */
  assumed?: boolean;
  /** An ORIGIN or LENGTH that went into it before ld had evaluated that region. */
  premature?: string;
  /** Inside an output section, a plain number is an offset in that section. An address is not. */
  isAddress?: boolean;
}

export interface Unknown {
  value?: undefined;
  /** The symbol or function whose value is missing. */
  needs: string;
}

export type Value = Known | Unknown;

export interface Scope {
  insideSection: boolean;
  symbol: (name: string) => Value;
  /** DEFINED, ORIGIN, SIZEOF and the other functions of a name. */
  query: (query: Extract<Expression, { kind: "query" }>) => Value;
  onFailure: (assertion: Assertion) => void;
}

export function evaluate(expression: Expression, scope: Scope): Value {
  switch (expression.kind) {
    case "number":
      return { value: expression.value };
    case "symbol":
      return scope.symbol(expression.name);
    case "query":
      return scope.query(expression);
    case "unary":
      return apply(expression.operator, [evaluate(expression.operand, scope)], scope);
    case "binary":
      return evaluateChain(expression, scope);
    case "call":
      return apply(
        expression.callee,
        expression.operands.map((operand) => evaluate(operand, scope)),
        scope,
      );
    case "conditional": {
      const condition = evaluate(expression.condition, scope);
      if (condition.value === undefined) return condition;
      const result = evaluate(condition.value ? expression.then : expression.otherwise, scope);
      return result.value === undefined ? result : { ...result, ...doubtsOf(condition, result) };
    }
    case "assert": {
      const condition = evaluate(expression.condition, scope);
      if (condition.value === 0n && !condition.assumed) scope.onFailure(expression);
      return condition;
    }
  }
}

/** A loop, because `a + b + c + …` is as deep as it is long. */
function evaluateChain(last: BinaryExpression, scope: Scope): Value {
  const chain: BinaryExpression[] = [];
  let first: Expression = last;
  for (; first.kind === "binary"; first = first.left) chain.push(first);

  let result = evaluate(first, scope);
  for (const { operator, right, at } of chain.reverse()) {
    const operand = evaluate(right, scope);
    if (operand.value === 0n && (operator === "/" || operator === "%")) {
      if (!operand.assumed && !operand.premature) throw errorAt(at, "division by zero");
      result = { needs: "a division by zero" };
    } else result = apply(operator, [result, operand], scope);
  }
  return result;
}

function apply(operator: string, operands: Value[], { insideSection }: Scope): Value {
  const missing = operands.find((operand) => operand.value === undefined);
  const [a, b] = operands.filter((operand) => operand.value !== undefined);
  if (missing || !a) return missing ?? { needs: operator };
  // Versions of ld differ on what ABSOLUTE makes of a plain number inside a section.
  if (operator === "ABSOLUTE") return insideSection && !a.isAddress ? { needs: operator } : a;
  if (operator === "SEGMENT_START") return { ...a, isAddress: true, assumed: true };

  const isAddress = insideSection && (a.isAddress || b?.isAddress);
  if (isAddress && !movesAddress(operator, a, b)) return { needs: "the section's address" };
  const value = calculate(operator, a.value, b?.value);
  return value === undefined ? { needs: operator } : { value, isAddress, ...doubtsOf(a, b) };
}

function doubtsOf(a: Known, b?: Known): Pick<Known, "assumed" | "premature"> {
  return { assumed: a.assumed || b?.assumed, premature: a.premature ?? b?.premature };
}

/** Inside a section ld computes with offsets, so only adding a number to an address gives a known result. */
function movesAddress(operator: string, a: Known, b?: Known): boolean {
  if (!b) return false;
  return operator === "+" ? !(a.isAddress && b.isAddress) : operator === "-" && !b.isAddress;
}
