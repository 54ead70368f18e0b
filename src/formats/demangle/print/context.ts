import { LIMITS } from "../../../util/limits.js";
import { type Lambda, type Node, type Template, type TemplateParameter, UnreadableName } from "../tree.js";

/** The arguments of the function template being printed, and of those around it. */
export interface Scope {
  args: Node[];
  outer: Scope | undefined;
}

/** Inside a fold expression, no single item of a pack is chosen. */
export const WHOLE_PACK = -1;

/** What template parameters mean at the place being printed, and how much work is left. */
export class Context {
  scope: Scope | undefined = undefined;
  /** The innermost template name: a conversion operator's type refers to its arguments. */
  template: Template | undefined = undefined;
  /** The lambda whose parameter list is being printed: there, template parameters are its own. */
  lambda: Lambda | undefined = undefined;
  packIndex = 0;
  /** The latest list ended in an empty pack, after which c++filt writes `>>` without a space. */
  droppedComma = false;
  /** The scope in which a reference to each template parameter was first printed. */
  firstScopes: Map<Node, Scope | undefined> | undefined = undefined;
  /** The template parameters whose arguments are being printed. */
  readonly resolving: Node[] = [];
  private depth = 0;
  private steps = 0;

  /** Substitutions let a short name stand for a huge tree, so each visit to a node is counted. */
  enter(): void {
    if (++this.depth > LIMITS.mangledNameDepth || ++this.steps > LIMITS.demangledLength)
      throw new UnreadableName();
  }

  leave(): void {
    this.depth--;
  }

  bounded(text: string): string {
    if (text.length > LIMITS.demangledLength) throw new UnreadableName();
    return text;
  }

  /** The argument for a parameter; of a pack, the item that is being expanded. */
  argumentFor(parameter: TemplateParameter): Node {
    const given = this.scope?.args[parameter.index];
    const argument =
      given?.kind === "pack" && this.packIndex !== WHOLE_PACK ? given.items[this.packIndex] : given;
    if (!argument) throw new UnreadableName();
    return argument;
  }
}
