const SHOWN_CHARACTERS = 60;
const SHOWN_NAMES = 20;

/** Quotes text from outside for a message: short, and with nothing that a terminal would act on. */
export function quote(text: string): string {
  const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
  return JSON.stringify(shown).replace(/[\p{Cc}\p{Cf}]/gu, (c) => `\\u{${c.codePointAt(0)!.toString(16)}}`);
}

export function describeValue(value: unknown): string {
  if (typeof value === "string") return `the string ${quote(value)}`;
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return "an array";
  if (value instanceof Date) {
    return Number.isNaN(value.getTime()) ? "an invalid Date" : `the Date ${value.toISOString()}`;
  }
  const className: unknown = value.constructor?.name;
  return typeof className === "string" && className !== "Object" ? `an instance of ${className}` : "an object";
}

export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, SHOWN_NAMES).map(quote).join(", ");
  return names.length > SHOWN_NAMES ? `${shown} and ${names.length - SHOWN_NAMES} more` : shown;
}

/** " Did you mean …?" if some of the names look like the wanted one, or else "". */
export function suggestNames(wanted: string, names: readonly string[]): string {
  const target = fold(wanted);
  const tolerance = Math.min(3, Math.floor(target.length / 3));
  const near = names
    .map((name) => ({ name, folded: fold(name) }))
    .filter(({ folded }) => Math.abs(folded.length - target.length) <= tolerance)
    .map(({ name, folded }) => ({ name, distance: editDistance(target, folded) }))
    .filter(({ distance }) => distance <= tolerance)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, 3);
  return near.length === 0 ? "" : ` Did you mean ${near.map(({ name }) => quote(name)).join(" or ")}?`;
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

function editDistance(a: string, b: string): number {
  const costs = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    let diagonal = costs[0]!++;
    for (let j = 0; j < b.length; j++) {
      const replaced = diagonal + (a[i] === b[j] ? 0 : 1);
      diagonal = costs[j + 1]!;
      costs[j + 1] = Math.min(replaced, diagonal + 1, costs[j]! + 1);
    }
  }
  return costs[b.length]!;
}
