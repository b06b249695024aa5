import { createHighlighterCore, type HighlighterCore, type LanguageInput } from "shiki/core";
import { createOnigurumaEngine } from "shiki/engine/oniguruma";
import { GRAMMARS } from "./grammars.js";
import type { Language } from "./listing.js";

/** The scopes of each kind of token. A terminal and the page each have their own colours for the kinds. */
const SCOPES = {
  plain: ["keyword.operator", "meta.template.expression", "storage.type.function.arrow"],
  comment: ["comment"],
  keyword: ["keyword", "storage.modifier", "storage.type.ts", "storage.type.function"],
  type: ["storage.type", "support.type", "entity.name.type"],
  name: ["entity.name.function", "support.function"],
  string: ["string"],
  constant: ["constant", "variable.parameter.plan", "variable.parameter.kernel"],
} as const;

export type TokenKind = keyof typeof SCOPES;
export type Token = readonly [text: string, kind: TokenKind];

const KINDS = Object.keys(SCOPES) as TokenKind[];
/** Longer lines stay plain, as a grammar may take quadratic time. */
const LONGEST_LINE = 2000;

/** Its colours are the numbers of the kinds. */
const THEME = {
  name: "kinds",
  fg: "#000000",
  settings: KINDS.map((kind, index) => ({ scope: [...SCOPES[kind]], settings: { foreground: `#00000${index}` } })),
};

let highlighter: Promise<HighlighterCore> | undefined;

function grammarOf(language: Language): LanguageInput {
  if (language === "typescript") return import("shiki/langs/typescript.mjs");
  return language === "llvm" ? import("shiki/langs/llvm.mjs") : GRAMMARS[language];
}

/** The tokens of each line. No line may hold a line break. */
export async function highlight(lines: readonly string[], language: Language): Promise<Token[][]> {
  highlighter ??= createHighlighterCore({ themes: [THEME], engine: createOnigurumaEngine(import("shiki/wasm")) });
  const shiki = await highlighter;
  if (!shiki.getLoadedLanguages().includes(language)) await shiki.loadLanguage(grammarOf(language));
  const options = { lang: language, theme: THEME.name, tokenizeMaxLineLength: LONGEST_LINE, tokenizeTimeLimit: 0 };
  const tokenized = shiki.codeToTokensBase(lines.join("\n"), options);
  return lines.map((_, index) =>
    (tokenized[index] ?? []).map(({ content, color }): Token => [content, KINDS[Number(color?.at(-1))] ?? "plain"]),
  );
}
