import { ts } from "ts-morph";

/** The name by which instrumented code reaches its `Hooks`. */
export const HOOKS = "__fuseq";

export type Getters = [name: string, read: () => unknown][];

export interface Hooks {
  /** Ties a function to `Instrumented.functions[index]`, and returns it. */
  quote(index: number, getters: Getters, fn: object): object;
  /** The same for the methods and getters of an object, which it returns. */
  quoteMembers(members: [key: string, index: number, getters: Getters][], owner: object): object;
  /** Returns a value that is about to be inspected, unless it stands for a parameter. */
  known(value: unknown): unknown;
  /** The comma operator, which cannot start a statement safely. */
  after(first: unknown, second: unknown): unknown;
  require(specifier: string): unknown;
  import(specifier: string): Promise<unknown>;
  readonly meta: object;
}

export interface Instrumented {
  readonly text: string;
  readonly functions: readonly ts.FunctionLikeDeclaration[];
  /** The offset in the source of an offset in `text`. */
  originalOffset(offset: number): number;
}

interface Edit {
  readonly at: number;
  readonly text: string;
  readonly removes: number;
}

const { SyntaxKind } = ts;

const EQUALITIES = new Set([
  SyntaxKind.EqualsEqualsEqualsToken,
  SyntaxKind.ExclamationEqualsEqualsToken,
  SyntaxKind.EqualsEqualsToken,
  SyntaxKind.ExclamationEqualsToken,
]);
const SHORT_CIRCUITS = new Set([
  SyntaxKind.AmpersandAmpersandToken,
  SyntaxKind.BarBarToken,
  SyntaxKind.QuestionQuestionToken,
]);
const LOGICAL_ASSIGNMENTS = new Set([
  SyntaxKind.AmpersandAmpersandEqualsToken,
  SyntaxKind.BarBarEqualsToken,
  SyntaxKind.QuestionQuestionEqualsToken,
]);

/** Standard functions that look at an argument without converting it. */
const INSPECTS_ARGUMENT = /^(Boolean|is|isNaN|isFinite|isInteger|isSafeInteger|includes|indexOf|lastIndexOf|has|get)$/;
const TESTS_CALLBACK = /^(filter|find|findIndex|findLast|findLastIndex|some|every)$/;

/** The name of the method that a node calls. Of plain functions, only `Boolean` is of interest. */
function calleeName(node: ts.Node): string {
  if (!ts.isCallExpression(node)) return "";
  const callee = node.expression;
  if (ts.isPropertyAccessExpression(callee)) return callee.name.text;
  return ts.isIdentifier(callee) && callee.text === "Boolean" ? callee.text : "";
}

/** Whether the use of this expression is one that a proxy cannot trap. */
function isInspected(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) {
    const operator = parent.operatorToken.kind;
    return EQUALITIES.has(operator) || (SHORT_CIRCUITS.has(operator) && node === parent.left);
  }
  if (ts.isConditionalExpression(parent) || ts.isForStatement(parent)) return node === parent.condition;
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === SyntaxKind.ExclamationToken;
  if (ts.isCallExpression(parent)) {
    return parent.arguments.includes(node as ts.Expression) && INSPECTS_ARGUMENT.test(calleeName(parent));
  }
  if (ts.isReturnStatement(parent) || (ts.isArrowFunction(parent) && node === parent.body)) {
    const callback = ts.findAncestor(parent, ts.isFunctionLike);
    return callback !== undefined && TESTS_CALLBACK.test(calleeName(callback.parent));
  }
  const tests = [ts.isIfStatement, ts.isWhileStatement, ts.isDoStatement, ts.isSwitchStatement, ts.isCaseClause];
  if (tests.some((is) => is(parent))) return node === (parent as ts.IfStatement).expression;
  // `typeof` is the one place where an undeclared name may stand.
  return ts.isTypeOfExpression(parent) && !(ts.isIdentifier(node) && !isDeclaredInFile(node));
}

function isDeclaredInFile(name: ts.Identifier): boolean {
  const declares = (node: ts.Node): boolean | undefined => {
    if (ts.isVariableStatement(node) && node.modifiers?.some(({ kind }) => kind === SyntaxKind.DeclareKeyword)) {
      return undefined;
    }
    const binds = ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node);
    return (binds && ts.isIdentifier(node.name) && node.name.text === name.text) || node.forEachChild(declares);
  };
  return declares(name.getSourceFile()) ?? false;
}

function isConstructed(node: ts.Node): boolean {
  return ts.isNewExpression(node.parent) && node.parent.expression === node;
}

function isReference(node: ts.Identifier): boolean {
  const parent = node.parent as ts.Node & { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  return node !== parent.name && node !== parent.propertyName && node !== parent.label && node.text !== "arguments";
}

/** Source for a getter of each name in a function. Those of its own variables are never called. */
function gettersOf(fn: ts.FunctionLikeDeclaration): string {
  const names = new Set<string>();
  const visit = (node: ts.Node): void => {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
    if (ts.isIdentifier(node) && isReference(node)) names.add(node.text);
    if (node.kind === SyntaxKind.ThisKeyword && ts.isArrowFunction(fn)) names.add("this");
    node.forEachChild(visit);
  };
  fn.forEachChild(visit);
  return `[${[...names].map((name) => `["${name}", () => ${name}]`).join(", ")}]`;
}

function applyEdits(source: string, edits: readonly Edit[]): Pick<Instrumented, "text" | "originalOffset"> {
  const sorted = edits.toSorted((a, b) => a.at - b.at);
  let text = "";
  let copied = 0;
  for (const edit of sorted) {
    text += source.slice(copied, edit.at) + edit.text;
    copied = edit.at + edit.removes;
  }
  const originalOffset = (offset: number): number => {
    let growth = 0;
    for (const edit of sorted) {
      if (offset < edit.at + growth) break;
      if (offset < edit.at + growth + edit.text.length) return edit.at;
      growth += edit.text.length - edit.removes;
    }
    return offset - growth;
  };
  return { text: text + source.slice(copied), originalOffset };
}

/** Adds calls of `Hooks` to a module's source. */
export function instrument(file: ts.SourceFile): Instrumented {
  const edits: Edit[] = [];
  const functions: ts.FunctionLikeDeclaration[] = [];
  const insert = (at: number, text: string, removes = 0): void => void edits.push({ at, text, removes });
  const register = (fn: ts.FunctionLikeDeclaration): string => `${functions.push(fn) - 1}, ${gettersOf(fn)}`;

  function membersOf(members: readonly ts.Node[]): string {
    const entries = members.flatMap((member) => {
      const isFunction = ts.isMethodDeclaration(member) || ts.isGetAccessorDeclaration(member);
      if (!isFunction || !member.body || ts.isComputedPropertyName(member.name)) return [];
      return [`[${JSON.stringify(member.name.text)}, ${register(member)}]`];
    });
    return `[${entries.join(", ")}]`;
  }

  /** Function declarations are hoisted, so they are quoted before the first statement. */
  function quoteDeclarations(statements: readonly ts.Statement[]): void {
    for (const each of statements) {
      if (!ts.isFunctionDeclaration(each) || !each.body) continue;
      const name = each.name?.text ?? `${HOOKS}Default`;
      if (!each.name) insert((each.typeParameters ?? each.parameters).pos - 1, ` ${name}`);
      insert(statements[0]!.getStart(), `${HOOKS}.quote(${register(each)}, ${name}); `);
    }
  }

  function quoteClass({ members }: ts.ClassLikeDeclaration): void {
    const isStatic = (member: ts.ClassElement): boolean =>
      (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static) !== 0;
    const constructor = members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
    const calls = [
      `quoteMembers(${membersOf(members.filter(isStatic))}, this)`,
      `quoteMembers(${membersOf(members.filter((member) => !isStatic(member)))}, this.prototype)`,
      ...(constructor ? [`quote(${register(constructor)}, this)`] : []),
    ];
    insert(members.pos, ` static { ${calls.map((call) => `${HOOKS}.${call};`).join(" ")} }`);
  }

  /** The texts to put before and after an expression, outermost first. */
  function wrappersOf(node: ts.Node): [string, string][] {
    const wrappers: [string, string][] = [];
    if (ts.isExpression(node) && !ts.isSpreadElement(node) && isInspected(node)) {
      wrappers.push([` ${HOOKS}.known((`, "))"]);
    }
    if ((ts.isArrowFunction(node) || ts.isFunctionExpression(node)) && !isConstructed(node)) {
      wrappers.push([` ${HOOKS}.quote(${register(node)}, `, ")"]);
    } else if (ts.isObjectLiteralExpression(node) && node.properties.some(ts.isFunctionLike)) {
      wrappers.push([` ${HOOKS}.quoteMembers(${membersOf(node.properties)}, `, ")"]);
    } else if (ts.isBinaryExpression(node) && LOGICAL_ASSIGNMENTS.has(node.operatorToken.kind)) {
      const target = node.left.getText();
      if (/^[\w$.]+$/.test(target)) wrappers.push([` ${HOOKS}.after(${HOOKS}.known(${target}), `, ")"]);
    }
    return wrappers;
  }

  function visit(node: ts.Node): void {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
    const wrappers = ts.isSourceFile(node) ? [] : wrappersOf(node);
    for (const [before] of wrappers) insert(node.getStart(), before);
    if ("statements" in node) quoteDeclarations(node.statements as ts.NodeArray<ts.Statement>);
    if (ts.isClassLike(node) && !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Ambient)) quoteClass(node);
    if (ts.isMetaProperty(node) && node.keywordToken === SyntaxKind.ImportKeyword) {
      insert(node.getStart(), HOOKS, "import".length);
    }
    if (node.kind === SyntaxKind.ImportKeyword) insert(node.getStart(), `${HOOKS}.`);
    node.forEachChild(visit);
    for (const [, after] of wrappers.toReversed()) insert(node.end, after);
  }

  if (file.text.startsWith("#!")) insert(0, "//");
  visit(file);
  return { ...applyEdits(file.text, edits), functions };
}
