import type { TypeHints } from "../frontend/plan/hints.js";
import type { Build } from "../frontend/build.js";
import { project, type Lambda, type Relation } from "../frontend/plan/steps.js";
import { lowerQuery } from "./clauses/query.js";
import { checkDeclaredRow } from "./declared-row.js";
import { rowsOf, withDistinctNames, type Context } from "./rows.js";
import { parseQuery } from "./text/parse.js";
import { Source } from "./text/source.js";
import { templateOf } from "./text/template.js";

/** What SQL needs of the front end. */
export interface SqlHost {
  readonly build: Build;
  readonly hints: TypeHints;
  /** Gives nothing for a value that is no frame. */
  readonly relationOf: (value: unknown) => Relation | undefined;
  readonly lambdaOf: (fn: unknown) => Lambda;
}

export function sqlStep(host: SqlHost, text: unknown, values: readonly unknown[], self?: Relation): Relation {
  const { build, hints, relationOf, lambdaOf } = host;
  const source = new Source(build, templateOf(build, text, values.length));
  const implied = self && rowsOf(self);
  const tables = new Map(implied && [["self", implied]]);
  const context: Context = { source, tables, implied, relationOf, lambdaOf, lowerQuery };
  const { plan, fields } = lowerQuery(context, parseQuery(source, values));
  const columns = new Map(withDistinctNames(fields).map(({ name, column }) => [name, column]));
  if (source.template.declared) checkDeclaredRow(build, hints, source.template.declared, columns);
  return project(plan, columns);
}
