// A run is over before V8 has optimised most of the code. Until then it walks an array through an iterator, with an
// object for each step. So the bundles get indexes instead, wherever the types show that a value is an array.
import { realpathSync } from "node:fs";
import ts from "typescript";

const HELPERS = "quick-arrays";

/** V8's own has no quick path for arrays. */
function flatMap(items, expand) {
  const all = [];
  for (let index = 0; index < items.length; index++) {
    if (!(index in items)) continue;
    const part = expand(items[index], index, items);
    if (!Array.isArray(part)) all.push(part);
    else for (let at = 0; at < part.length; at++) if (at in part) all.push(part[at]);
  }
  return all;
}

class Rewriter {
  #loops = 0;

  constructor(file, checker) {
    this.file = file;
    this.checker = checker;
  }

  text(node) {
    return this.#loop(node) ?? this.#pattern(node) ?? this.#flatMap(node) ?? this.#asWritten(node);
  }

  #isArray(node) {
    const { checker } = this;
    const isArray = (type) =>
      checker.isArrayType(type) || checker.isTupleType(type) || /^RegExp\w+Array$/.test(type.symbol?.name);
    const type = checker.getTypeAtLocation(node);
    return type.isUnion() ? type.types.every(isArray) : isArray(type);
  }

  /** The length is read on each turn, because a loop may add to its list. */
  #loop(node) {
    if (!ts.isForOfStatement(node) || node.awaitModifier || !this.#isArray(node.expression)) return undefined;
    const [list, index] = [`$list${++this.#loops}`, `$index${this.#loops}`];
    const head = `let ${list} = ${this.text(node.expression)}, ${index} = 0; ${index} < ${list}.length; ${index}++`;
    return `for (${head}) { ${this.text(node.initializer)} = ${list}[${index}]; ${this.text(node.statement)} }`;
  }

  /** `[a, , b]` becomes `{ 0: a, 2: b }`. */
  #pattern(node) {
    if (!ts.isArrayBindingPattern(node) || node.elements.some((each) => each.dotDotDotToken))
      return undefined;
    if (!this.#isArray(node)) return undefined;
    const members = node.elements.map((each, index) =>
      ts.isOmittedExpression(each) ? "" : `${index}: ${this.text(each)},`,
    );
    return `{ ${members.join(" ")} }`;
  }

  #flatMap(node) {
    if (!ts.isCallExpression(node) || ts.isOptionalChain(node) || node.arguments.length !== 1)
      return undefined;
    const method = node.expression;
    if (!ts.isPropertyAccessExpression(method) || method.name.text !== "flatMap") return undefined;
    if (!this.#isArray(method.expression)) return undefined;
    return `$flatMap(${this.text(method.expression)}, ${this.text(node.arguments[0])})`;
  }

  #asWritten(node) {
    const { text } = this.file;
    let result = "";
    let position = node.getStart(this.file);
    ts.forEachChild(node, (child) => {
      const start = child.getStart(this.file);
      if (start >= child.end) return;
      result += text.slice(position, start) + this.text(child);
      position = child.end;
    });
    return result + text.slice(position, node.end);
  }
}

/** An esbuild plug-in for the files of a TypeScript project. */
export function quickArrays(configFile) {
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(realpathSync(configFile), {}, ts.sys);
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const rewritten = new Map();
  const rewrite = (file) => {
    const head = file.text.slice(0, file.getStart());
    const body = new Rewriter(file, checker).text(file);
    return `${head}${body}\nimport { flatMap as $flatMap } from "${HELPERS}";`;
  };
  return {
    name: HELPERS,
    setup(plugin) {
      plugin.onResolve({ filter: new RegExp(`^${HELPERS}$`) }, ({ path }) => ({ path, namespace: HELPERS }));
      plugin.onLoad({ filter: /./, namespace: HELPERS }, () => ({ contents: `export ${flatMap}` }));
      plugin.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const file = program.getSourceFile(path);
        if (file && !rewritten.has(file)) rewritten.set(file, rewrite(file));
        return file && { contents: rewritten.get(file), loader: "ts" };
      });
    },
  };
}
