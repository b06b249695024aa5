import { query, t, table } from "fuseq";

const contacts = table("contacts", { phone: t.string.nullable() });

const EXTENSION = /\s*(?:x|ext\.?)\s*(\d{1,6})$/i;
const NORTH_AMERICAN = /^1?(?<area>[2-9]\d\d)(?<line>[2-9]\d{6})$/;

/** A number in the form of E.164, or null. One with no country code is taken to be North American. */
function normalize(written: string): string | null {
  const number = written.replace(EXTENSION, "");
  if (/[^\d\s().+/-]/.test(number)) return null;
  // The (0) of "+44 (0)20 …" is dialled only within the country.
  const digits = number.replace(/\(0\)/, "").replace(/\D+/g, "");
  if (/^\s*(?:\+|00)(?!1)/.test(number)) {
    const international = digits.replace(/^00/, "");
    return /^[2-9]\d{7,14}$/.test(international) ? `+${international}` : null;
  }
  const parts = NORTH_AMERICAN.exec(digits.replace(/^00/, ""))?.groups;
  return parts ? `+1${parts.area}${parts.line}` : null;
}

export const normalized = query(() =>
  contacts.withColumns((c) => ({
    number: c.phone === null ? null : normalize(c.phone),
    extension: c.phone?.match(EXTENSION)?.[1] ?? null,
  })),
);
