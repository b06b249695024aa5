import { desc, query, t, table } from "fuseq";
import { stem } from "../stemming/stem.js";

const emails = table("emails", { raw: t.string });

const STOP_WORDS = new Set(
  `a an and are as at be been but by for from has have i if in is it its not of on or our so that the this to was we
  were will with you your`.split(/\s+/),
);

/** An empty line parts the headers from the body. */
function partsOf(raw: string): { headers: string; body: string } {
  const gap = /\n\r?\n/.exec(raw);
  return gap ? { headers: raw.slice(0, gap.index), body: raw.slice(gap.index) } : { headers: raw, body: "" };
}

function wordsOf(html: string): string[] {
  const text = html.replace(/<[^>]*>/g, " ").replace(/&#?\w+;/g, " ");
  const words = text.toLowerCase().match(/\p{L}+/gu) ?? [];
  return words.filter((word) => !STOP_WORDS.has(word)).map((word) => stem(word));
}

const cleanedEmails = emails.select((email) => {
  const { headers, body } = partsOf(email.raw);
  const from = /^From:(.*)/im.exec(headers)?.[1];
  return {
    sender: from?.match(/[\w.+-]+@[\w.-]+/)?.[0].toLowerCase() ?? null,
    subject: /^Subject:(.*)/im.exec(headers)?.[1]?.trim() ?? null,
    words: wordsOf(body),
  };
});

export const cleaned = query(() => cleanedEmails);

export const wordCounts = query(() =>
  cleanedEmails
    .explode("words")
    .rename({ words: "word" })
    .groupBy("word")
    .agg((g) => ({ count: g.count() }))
    .sort(desc("count"), "word"),
);
