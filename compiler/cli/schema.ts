import { parseArgs } from "node:util";
import { formatKey, formatType } from "../../runtime/contract/column-type.js";
import { describeSource } from "../../runtime/sources/describe.js";
import type { DescribedColumn } from "../../runtime/sources/file-format.js";
import { compileInProcess } from "./in-process.js";
import { sourceOptions } from "./source-options.js";
import { escapeControls } from "./terminal-text.js";
import { UsageError } from "./usage.js";

/** Words that cannot name a constant, or that the declaration itself uses. */
const TAKEN = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public query
  return static super switch t table this throw true try typeof undefined var void while with yield`.split(/\s+/),
);

/** The last part of a path that is no pattern or partition, without its extensions. */
function tableNameOf(path: string): string {
  const parts = (/^https?:/i.test(path) && URL.canParse(path) ? new URL(path).pathname : path).split("/");
  const part = parts.findLast((each) => /^[^*?=]*[\p{L}\d][^*?=]*$/u.test(each));
  return part?.split(".")[0] || "data";
}

function identifierOf(name: string): string {
  const joined = name.replace(/[^A-Za-z\d_]+(.?)/g, (_, next: string) => next.toUpperCase());
  return /^[A-Za-z_]/.test(joined) && !TAKEN.has(joined) ? joined : "data";
}

/** Names come from a file, so whatever could end a line or act on a terminal is spelled out. */
function declarationOf(name: string, columns: readonly DescribedColumn[]): string {
  const seen = new Set<string>();
  const lines = columns.map(({ name, type, note }) => {
    const isRepeated = seen.has(name);
    seen.add(name);
    if (isRepeated) return `// ${formatKey(name)}: there is more than one column of this name`;
    if (!type) return `// ${formatKey(name)}: ${note ?? "no column type takes it"}`;
    return `${formatKey(name)}: ${formatType(type)},${note === undefined ? "" : ` // ${note}`}`;
  });
  const head = `const ${identifierOf(name)} = table(${JSON.stringify(name)}, {`;
  return [head, ...lines.map((line) => `  ${line}`), "});"].map(escapeControls).join("\n");
}

export async function schema(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { name: { type: "string" }, read: { type: "string", multiple: true, default: [] } },
  });
  const [path] = positionals;
  if (path === undefined || positionals.length > 1) throw new UsageError("Name one file, folder, glob or URL.");
  const options = sourceOptions(values.read);
  const name = values.name ?? tableNameOf(path);
  const { machine } = await compileInProcess([]);
  const columns = await describeSource(path === "-" ? process.stdin : path, name, options, machine.addon);
  console.log(declarationOf(name, columns));
}
