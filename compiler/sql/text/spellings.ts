// DuckDB's spellings that the parser refuses or, as with ISNULL, takes for something else.
import { tokensOf, type Edit } from "./tokens.js";

/** The keywords of other dialects, which are plain names here. */
const NAMES = new Set(
  "top view sort minus cluster distribute start connect sample format settings prewhere open output".split(" "),
);

export function respellingsOf(text: string): Edit[] {
  const tokens = [...tokensOf(text)];
  return tokens.flatMap(({ token, start, end }, at): Edit[] => {
    const [before, next, afterNext] = [-1, 1, 2].map((step) => tokens[at + step]?.token);
    const isName = NAMES.has(token) || (token === "trim" && next !== "(") || (token === "exclude" && before !== "*");
    // Those dialects' clauses are left to be refused by name.
    const isClause = next === "by" || before === "lateral" || (token === "top" && /^\d/.test(next ?? ""));
    if (isName && !isClause) return [[start, end, `"${text.slice(start, end)}"`]];
    if (token === "isnull" && before !== "." && before !== "as" && next !== "(") return [[start, end, "IS NULL"]];
    if (token === "(" && before === "filter" && tokens[at - 2]?.token === ")" && next !== "where")
      return [[start, end, "(WHERE "]];
    if ((token === "ignore" || token === "respect") && next === "nulls" && afterNext === ")")
      return [[start, tokens[at + 2]!.end, `) ${token} nulls `]];
    return [];
  });
}
