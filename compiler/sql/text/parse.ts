import type * as Library from "@guanmingchiu/sqlparser-ts";
import { diagnostic, type Problem } from "../../diagnostics/diagnostic.js";
import { BuildError } from "../../frontend/build.js";
import type { SqlNode } from "../expr/index.js";
import { childrenOf, formOf, type QueryNode, type TableNode } from "./ast.js";
import { checkNesting } from "./nesting.js";
import type { Located, Source } from "./source.js";

/** More than `checkNesting` lets brackets need. */
const PARSER_DEPTH = 150;

let library: typeof Library | undefined;

/** Loading is asynchronous, and a template is not, so this is called before a module runs. */
export async function loadParserFor(fileText: string): Promise<void> {
  if (library || !/\bsql\b/.test(fileText)) return;
  const loaded = await import("@guanmingchiu/sqlparser-ts");
  await loaded.init();
  library = loaded;
}

function refuseAt(source: Source, offset: number, problem: Problem, message: string, suggestion: string): never {
  const length = /^\w*/.exec(source.text.slice(offset))![0].length;
  throw new BuildError(diagnostic(problem, source.spanAt(offset, offset + length), message, suggestion));
}

function statementsOf(source: Source): readonly { readonly Query?: QueryNode }[] {
  if (!library) throw source.build.error("invalidArgument", "No file names sql.", 'Import { sql } from "fuseq".');
  try {
    return new library.Parser(new library.DuckDbDialect()).withRecursionLimit(PARSER_DEPTH).parse(source.text) as [];
  } catch (error) {
    if (!(error instanceof library.ParserError)) throw error;
    const [, cause, line, column] = /^(?:sql parser error: )?(.*?)(?: at Line: (\d+), Column: (\d+))?$/s.exec(
      error.message,
    )!;
    if (cause!.includes("recursion limit"))
      refuseAt(source, source.text.search(/\S/), "tooLarge", "This SQL nests too deeply.", "Name its parts with WITH.");
    const offset = line
      ? source.offsetOf({ line: Number(line), column: Number(column) })
      : source.text.trimEnd().length;
    const found = source.standIns.includes(offset) ? "found an interpolation" : "found $1";
    const told = cause!.replace(/^Expected:/, "expected").replace("EOF", "the end");
    const message = `This SQL does not parse: ${told.replace(/found: (.*)/s, found)}.`;
    return refuseAt(source, offset, "sqlSyntax", message, "Check the text here and just before. See docs/sql.md.");
  }
}

/** The token of a node that an interpolation may be: a value, or the name of a function or table. */
function tokenOf(node: SqlNode, isInName: boolean): Located | undefined {
  const { Identifier, Value, Function } = formOf(node);
  const name = (Function ?? (node as TableNode).Table)?.name;
  if (name) return name.length === 1 ? (name[0]!.Identifier as Located | undefined) : undefined;
  return isInName ? undefined : ((Identifier ?? Value) as Located | undefined);
}

/** An interpolation is known by its place, so one that is no token of its own is not found. */
function markInterpolations(source: Source, root: SqlNode, values: readonly unknown[]): void {
  const missing = new Map(source.standIns.map((offset, index) => [offset, index]));
  const visit = (node: SqlNode, isInName: boolean): void => {
    const token = tokenOf(node, isInName);
    const offset = token?.span ? source.offsetOf(token.span.start) : -1;
    const index = missing.get(offset);
    if (index !== undefined) source.mark(token!, index, values[index]);
    missing.delete(offset);
    for (const child of childrenOf(node)) {
      const isName = ["name", "opt_exclude", "Using", "ObjectName"].some((key) => Reflect.get(node, key) === child);
      visit(child, isInName || isName);
    }
  };
  if (missing.size > 0) visit(root, false);
  for (const offset of missing.keys()) {
    const message = "An interpolation is a value, so it cannot be part of a string, a name or a comment.";
    const suggestion = "Leave out the quotes, as in name = ${name}, or join texts, as in '%' || ${word} || '%'.";
    refuseAt(source, offset, "sqlSyntax", message, suggestion);
  }
}

export function parseQuery(source: Source, values: readonly unknown[]): QueryNode {
  if (!source.text.isWellFormed())
    source.refuse({}, "This SQL has half of a surrogate pair.", "Write valid Unicode.", "sqlSyntax");
  checkNesting(source);
  const statements = statementsOf(source);
  const query = statements.length === 1 ? statements[0]!.Query : undefined;
  if (!query) {
    const suggestion = "Write one SELECT, FROM, VALUES or WITH.";
    source.refuse(statements[1] ?? {}, "This SQL must be exactly one query.", suggestion, "unsupportedSql");
  }
  markInterpolations(source, query, values);
  return query;
}
