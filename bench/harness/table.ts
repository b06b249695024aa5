export const round = (value: number): string => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

export function formatTable(header: string[], rows: string[][]): string {
  if (rows.length === 0) return "";
  const widths = header.map((title, index) => Math.max(title.length, ...rows.map((row) => row[index]!.length)));
  const rule = widths.map((width) => "-".repeat(width));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, index) => cell.padEnd(widths[index]!)).join(" | ")} |`;
  return [header, rule, ...rows].map(line).join("\n");
}

export const verdict = (met: boolean): string => (met ? "met" : "MISSED");
