// Seeded records and e-mails, made of invented words.
import type { Table } from "apache-arrow";
import { column } from "../data/column-writer.js";
import { Random } from "../data/random.js";
import { TableWriter } from "../data/table-writer.js";
import { benchPath } from "../paths.js";
import type { Dataset } from "../workload.js";
import { STOP_WORDS } from "./stop-words.js";

const SEED = 1;
const RECORDS_AT_SCALE_1 = 1_000_000;
const EMAILS_AT_SCALE_1 = 50_000;
const VOCABULARY_SIZE = 20_000;
const SYLLABLES = "ba re ti on ment ing la do ver st ex com pro al ly ch ou ze ki fu".split(" ");
const ACCENTED = ["é", "ü", "ñ", "ж", "日本"];
const FIRST_SECOND = Date.parse("2020-01-01") / 1000;
const SECONDS = 5 * 365 * 86_400;

const times = <T>(count: number, make: () => T): T[] => Array.from({ length: count }, make);

/** Gives words of which a few are common and most are rare, as in prose. */
function wordSource(random: Random): () => string {
  const vocabulary = times(VOCABULARY_SIZE, () => times(random.between(1, 4), () => random.pick(SYLLABLES)).join(""));
  return () => {
    const rank = Math.floor(VOCABULARY_SIZE ** (random.between(0, 999_999) / 1e6));
    return random.between(0, 9) < 4 ? random.pick(STOP_WORDS) : vocabulary[rank]!;
  };
}

const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

function records(rows: number): Table {
  const random = new Random(SEED, "records");
  const word = wordSource(random);
  const digits = (count: number): string => times(count, () => random.between(0, 9)).join("");
  const { string, date, timestamp, numbers } = column;
  const writer = new TableWriter({
    title: string(),
    text: string(),
    phone: string(),
    amount: string(),
    logged: string(),
    day: date(),
    at: timestamp(),
    readings: numbers(),
  });
  const { title, text, phone, amount, logged, day, at, readings } = writer.columns;
  for (let row = 0; row < rows; row++) {
    const accent = random.between(0, 9) === 0 ? random.pick(ACCENTED) : "";
    const second = FIRST_SECOND + random.between(0, SECONDS);
    const [open, close, gap] = random.pick([
      ["(", ") ", "-"],
      ["", ".", "."],
      ["+1 ", " ", " "],
      ["", "", ""],
    ]);
    title.push(`${random.pick(["", " "])}${capitalized(word())}${accent} ${word()}${random.pick(["", "  "])}`);
    text.push(times(random.between(4, 20), word).join(" "));
    phone.push(`${open}${digits(3)}${close}555${gap}01${digits(2)}`);
    amount.push((random.between(0, 9_999_999) / 100).toFixed(2));
    logged.push(new Date(second * 1000).toISOString().slice(0, 19).replace("T", " "));
    day.push(Math.floor(second / 86_400));
    at.push(BigInt(second) * 1_000_000n);
    readings.push(times(random.between(2, 14), () => random.between(0, 400) / 4));
    writer.endRow();
  }
  return writer.finish();
}

function emails(rows: number): Table {
  const random = new Random(SEED, "emails");
  const word = wordSource(random);
  const phrase = (most: number): string => capitalized(times(random.between(2, most), word).join(" "));
  const sentence = (): string =>
    random.pick([`${phrase(14)}.`, `${phrase(8)}, <b>${phrase(3)}</b>!`, `<a href="/${word()}">${phrase(5)}</a>`]);
  const writer = new TableWriter({ raw: column.string() });
  for (let row = 0; row < rows; row++) {
    const head = `From: user${random.between(1, 999)}@example.com\nTo: list@example.com\nSubject: ${phrase(7)}\n\n`;
    const body = times(random.between(1, 6), () => `<p>${times(random.between(1, 6), sentence).join(" ")}</p>\n`);
    writer.columns.raw.push(head + body.join("") + (row % 10 === 0 ? "— merci 😀\n" : ""));
    writer.endRow();
  }
  return writer.finish();
}

export const texts: Dataset = {
  name: "texts",
  hasFactors: false,
  sources: () => [benchPath("functions/dataset.ts"), benchPath("functions/stop-words.ts")],
  async load(names, { scale }) {
    const make = (name: string): Table =>
      name === "emails" ? emails(Math.ceil(scale * EMAILS_AT_SCALE_1)) : records(Math.ceil(scale * RECORDS_AT_SCALE_1));
    return Object.fromEntries(names.map((name) => [name, make(name)]));
  },
};
