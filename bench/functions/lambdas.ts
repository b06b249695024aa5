// The functions that fuseq compiles, and that Node runs as they are.
import { type Day, dt, type Instant, month, t, year } from "fuseq";
import { STOP_WORDS } from "./stop-words.js";

export interface Email {
  readonly raw: string;
}

export interface Entry {
  readonly title: string;
  readonly text: string;
  readonly phone: string;
  readonly amount: string;
  readonly logged: string;
  readonly day: Day;
  readonly at: Instant<"us", "America/New_York">;
  readonly readings: readonly number[];
}

const LOCAL = t.timestamp("us", "America/New_York");
const PLAIN = t.timestamp("us");
const IGNORED = new Set(STOP_WORDS);

export function words({ raw }: Email): string[] {
  const body = raw.slice(raw.indexOf("\n\n") + 2);
  const tokens: readonly string[] =
    body
      .replace(/<[^>]*>/g, " ")
      .toLowerCase()
      .match(/[a-z]+/g) ?? [];
  return tokens.filter((token) => !IGNORED.has(token));
}

export const heading = ({ raw }: Email): string =>
  `${/^From: (\S+)/m.exec(raw)?.[1]}: ${/^Subject: (.*)/m.exec(raw)?.[1]}`;

export const upper = (r: Entry): string => r.title.toUpperCase();
export const label = (r: Entry): string => `${r.title.trim()} (${r.amount})`;
export const slug = (r: Entry): string => r.text.replaceAll(" ", "-");
export const longWords = (r: Entry): number => r.text.split(" ").filter((word) => word.length > 5).length;
export const parsed = (r: Entry): number => Number(r.amount);
export const matches = (r: Entry): number => (/\b(com|pro)[a-z]*ing\b/.test(r.text) ? 1 : 0);
export const digits = (r: Entry): string => r.phone.replace(/\D/g, "");
export const squares = (r: Entry): number => r.readings.map((x) => x * x).reduce((a, b) => a + b, 0);
export const secondLeast = (r: Entry): number => r.readings.toSorted((a, b) => a - b)[1]!;
export const hasFifty = (r: Entry): number => (r.readings.includes(50) ? 1 : 0);
export const yearMonth = (r: Entry): number => year(r.day) * 100 + month(r.day);
export const localHour = (r: Entry): number => dt.hour(r.at, LOCAL);
export const formatted = (r: Entry): string => dt.format(r.day, "%d/%m/%Y");
export const loggedMonth = (r: Entry): number => dt.month(dt.parse(r.logged, "%Y-%m-%d %H:%M:%S", PLAIN), PLAIN);
