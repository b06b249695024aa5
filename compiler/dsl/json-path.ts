import { DEEPEST_JSON } from "../../runtime/contract/library/text.js";

/** A key or an index. */
export type JsonStep = string | number;

const STEP = /\.([^\s.[\]*"']+)|\[(0|[1-9]\d{0,8})\]|\["([^"]*)"\]|\['([^']*)'\]/gy;

/** The steps of a path such as `$.a["b c"][0]`. Gives nothing if it is none. */
export function jsonStepsOf(path: string): JsonStep[] | undefined {
  const steps = [...path.slice(1).matchAll(STEP)];
  if (`$${steps.map(([whole]) => whole).join("")}` !== path) return undefined;
  return steps.map(([, name, index, double, single]) => name ?? double ?? single ?? Number(index));
}

export const notAPath = (path: string): string => `${JSON.stringify(path)} is not a JSON path of keys and indexes`;

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The end of the value that starts at an index of valid JSON, or -1 if it nests too deep. */
function endOfValue(json: string, start: number): number {
  const scalar = /[^\s,\]}]*/y;
  if (!'"[{'.includes(json[start]!)) return ((scalar.lastIndex = start), scalar.test(json), scalar.lastIndex);
  let [at, depth, isQuoted] = [start, 0, false];
  do {
    const character = json[at++]!;
    if (character === "\\") at++;
    else if (character === '"') isQuoted = !isQuoted;
    else if (!isQuoted) depth += Number("[{".includes(character)) - Number("]}".includes(character));
    if (depth > DEEPEST_JSON) return -1;
  } while (isQuoted || depth > 0);
  return at;
}

function skipSeparators(json: string, at: number): number {
  while (" \t\r\n,:".includes(json[at]!)) at++;
  return at;
}

/** Where a member of the value at an index starts. Of two equal keys, the last counts. */
function memberOf(json: string, start: number, step: JsonStep): number | undefined {
  if (json[start] !== (typeof step === "string" ? "{" : "[")) return undefined;
  let found: number | undefined;
  for (let at = skipSeparators(json, start + 1), index = 0; !"]}".includes(json[at]!); index++) {
    let key: JsonStep = index;
    if (typeof step === "string") {
      const end = endOfValue(json, at);
      [key, at] = [JSON.parse(json.slice(at, end)) as string, skipSeparators(json, end)];
    }
    if (key === step) found = at;
    at = skipSeparators(json, endOfValue(json, at));
  }
  return found;
}

/** It reads the text itself, as parsing would round long numbers. */
export function textAtJsonPath(json: string, path: string): string | null {
  const steps = jsonStepsOf(path);
  if (!steps) throw new SyntaxError(notAPath(path));
  const root = isJson(json) ? skipSeparators(json, 0) : undefined;
  if (root === undefined || endOfValue(json, root) < 0) return null;
  const start = steps.reduce<number | undefined>(
    (at, step) => (at === undefined ? at : memberOf(json, at, step)),
    root,
  );
  const value = start === undefined ? "null" : json.slice(start, endOfValue(json, start));
  return value === "null" || value.startsWith('"') ? (JSON.parse(value) as string | null) : value;
}
