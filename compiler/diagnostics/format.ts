import type { SourcePosition } from "../../runtime/contract/manifest.js";
import type { Diagnostic, Span } from "./diagnostic.js";

const STYLES = { error: "1;31", strong: "1", margin: "34", help: "1;36" };
const EXCERPT_WIDTH = 120;

type Paint = (style: keyof typeof STYLES, text: string) => string;

function formatPosition({ file, line, column }: SourcePosition): string {
  return `${file}:${line}:${column}`;
}

/** How many cells of a terminal the text takes. */
function widthOf(text: string): number {
  const wide = text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu);
  return [...text.replace(/\p{Mark}/gu, "")].length + (wide?.length ?? 0);
}

function formatExcerpt({ line, column, length, lineText }: Span, paint: Paint): string[] {
  const start = column - 1;
  const from = start > EXCERPT_WIDTH - 20 ? start - EXCERPT_WIDTH / 2 : 0;
  const to = from + EXCERPT_WIDTH;
  const cut = (end: number): string => (from > 0 ? "…" : "") + lineText.slice(from, end).replaceAll("\t", "  ");
  const indent = widthOf(cut(start));
  const carets = "^".repeat(Math.max(1, widthOf(cut(Math.min(start + length, to))) - indent));
  return [
    `${paint("margin", ` ${line} |`)} ${cut(to)}${lineText.length > to ? "…" : ""}`,
    `${paint("margin", ` ${" ".repeat(String(line).length)} |`)} ${" ".repeat(indent)}${paint("error", carets)}`,
  ];
}

function formatDiagnostic({ code, message, suggestion, span, calledFrom }: Diagnostic, paint: Paint): string {
  const place = span ? `${paint("strong", formatPosition(span))}: ` : "";
  return [
    `${place}${paint("error", `error ${code}`)}: ${message}`,
    ...(span ? formatExcerpt(span, paint) : []),
    ...(calledFrom ? [`  called from ${formatPosition(calledFrom)}`] : []),
    `  ${paint("help", "help")}: ${suggestion}`,
  ].join("\n");
}

/** The text for a terminal, with a blank line between diagnostics and no final newline. */
export function formatDiagnostics(diagnostics: readonly Diagnostic[], options: { color: boolean }): string {
  const paint: Paint = (style, text) => (options.color ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
  return diagnostics.map((each) => formatDiagnostic(each, paint)).join("\n\n");
}
