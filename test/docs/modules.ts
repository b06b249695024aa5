// Makes whole modules of the manual's TypeScript and JavaScript.
import { ts } from "ts-morph";
import * as dsl from "../../compiler/dsl/index.js";
import { TABLES } from "./fixtures.js";

const TABLE_NAMES = TABLES.map(({ name }) => name);
const TYPE_NAMES = ["Instant", "Decimal", "RowOf"];
const SAME = "type Same<A, B> = [A, B] extends [B, A] ? true : false;";

const parse = (code) => ts.createSourceFile("block.ts", code, ts.ScriptTarget.Latest, true);
const descendants = (node) => node.getChildren().flatMap((child) => [child, ...descendants(child)]);

/** An import of those of `names` that the code mentions, and does not declare at its top. */
export function importOfMissing(code, names, from) {
  const file = parse(code);
  const isOwn = ({ parent }, name) =>
    parent.name?.text === name &&
    (ts.isImportSpecifier(parent) ||
      ts.isImportClause(parent) ||
      ts.findAncestor(parent, ts.isStatement) === parent ||
      ((ts.isVariableDeclaration(parent) || ts.isBindingElement(parent)) &&
        !ts.findAncestor(parent, ts.isFunctionLike)));
  const identifiers = descendants(file).filter(ts.isIdentifier);
  const missing = names.filter((name) => {
    const uses = identifiers.filter(({ text }) => text === name);
    return uses.length > 0 && !uses.some((use) => isOwn(use, name));
  });
  return missing.length > 0 ? `import { ${missing.join(", ")} } from "${from}";\n` : "";
}

/** Whether code calls compiled queries, or sets up a tool, and does not describe queries. */
export const isProgram = (code) => /\bawait\b|\brequire\(|from "(?!fuseq")|defineConfig/.test(code);

const rootOf = (node) =>
  ts.isIdentifier(node) ? node.text : (node.expression ?? node.tag) && rootOf(node.expression ?? node.tag);

/** The comment that ends a statement's line or stands right under it. */
const commentAfter = (statement, code) => /^ ?\n?\/\/ +(.*)/.exec(code.slice(statement.end))?.[1] ?? "";

/**
 * A module that exports a query for each frame in the code, and for each value that a comment gives. It also gives the
 * names of its queries, with what the comments say of their `columns` or `value`. What they say of types is asserted.
 */
export function queryModule(code) {
  const queries = [];
  const add = (frame, expected) => {
    queries.push({ name: `shown${queries.length}`, ...expected });
    return `export const ${queries.at(-1).name} = query(() => ${frame});`;
  };
  const statements = parse(code).statements.map((statement, at) => {
    const [text, comment] = [statement.getText(), commentAfter(statement, code)];
    if (ts.isExpressionStatement(statement)) {
      const shown = statement.expression.getText();
      if (comment.startsWith("["))
        return add(`returns.limit(1).select(() => ({ value: ${shown} }))`, { value: JSON.parse(comment) });
      const check = comment.startsWith("{") ? `true satisfies Same<RowOf<typeof frame${at}>, ${comment}>;` : "";
      const columns = /^\w+(, \w+)+$/.test(comment) ? comment.split(", ") : [];
      return `const frame${at} = ${shown};\n${check}\n${add(`frame${at}`, { columns })}`;
    }
    if (!ts.isVariableStatement(statement)) return text;
    const [{ name, initializer }] = statement.declarationList.declarations;
    const root = rootOf(initializer);
    if (root === "query") queries.push({ name: name.text });
    if (comment.startsWith("^?")) return `${text}\ntrue satisfies Same<typeof ${name.text}, ${comment.slice(2)}>;`;
    const isOnlyTable = root === "table" && statement.parent.statements.length === 1;
    return TABLE_NAMES.includes(root) || isOnlyTable ? `${text}\n${add(name.text)}` : text;
  });
  const body = statements.join("\n");
  const imports =
    importOfMissing(body, Object.keys(dsl), "fuseq") +
    importOfMissing(body, TYPE_NAMES, "fuseq").replace("import", "import type") +
    importOfMissing(body, TABLE_NAMES, "../tables.js");
  return { text: `${imports}${SAME}\n${body}\n`, queries };
}

export const withoutTypes = (code) =>
  ts.transpileModule(code, { compilerOptions: { target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.ESNext } })
    .outputText;
