const TOKEN =
  /--.*|\/\*[^]*?(?:\*\/|$)|'[^']*'?|"[^"]*"?|(\$\w*\$)[^]*?(?:\1|$)|[\p{L}\p{N}_][\p{L}\p{M}\p{N}_$]*|<=|>=|<>|!=|\|\||::|\S/gu;

/** Puts a text in the place of a stretch, which may be empty. */
export type Edit = readonly [start: number, end: number, text: string];

export const SET_OPERATORS: readonly string[] = ["union", "intersect", "except"];

/** Roughly the parser's tokens, in lower case and without comments, for what must be known before it runs. */
export function* tokensOf(text: string): Generator<{ token: string; start: number; end: number }> {
  for (const { 0: written, index: start } of text.matchAll(TOKEN))
    if (!/^(--|\/\*)/.test(written)) yield { token: written.toLowerCase(), start, end: start + written.length };
}
