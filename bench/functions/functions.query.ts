import { type Frame, query, t, table } from "fuseq";
import * as f from "./lambdas.js";

const emails = table("emails", { raw: t.string });
const records = table("records", {
  title: t.string,
  text: t.string,
  phone: t.string,
  amount: t.string,
  logged: t.string,
  day: t.date,
  at: t.timestamp("us", "America/New_York"),
  readings: t.list(t.f64),
});

const sum = (frame: Frame<{ value: number }>): Frame<{ value: number }> =>
  frame.agg((g) => ({ value: g.sum((r) => r.value) }));
const counts = <Value extends string | number>(
  frame: Frame<{ value: Value }>,
): Frame<{ value: Value; count: number }> => frame.groupBy("value").agg((g) => ({ count: g.count() })) as never;

export const words = query(() => counts(emails.select((r) => ({ value: f.words(r) })).explode("value")));
export const heading = query(() => emails.select((r) => ({ value: f.heading(r) })));
export const upper = query(() => records.select((r) => ({ value: f.upper(r) })));
export const label = query(() => records.select((r) => ({ value: f.label(r) })));
export const slug = query(() => records.select((r) => ({ value: f.slug(r) })));
export const longWords = query(() => sum(records.select((r) => ({ value: f.longWords(r) }))));
export const parsed = query(() => sum(records.select((r) => ({ value: f.parsed(r) }))));
export const matches = query(() => sum(records.select((r) => ({ value: f.matches(r) }))));
export const digits = query(() => records.select((r) => ({ value: f.digits(r) })));
export const squares = query(() => sum(records.select((r) => ({ value: f.squares(r) }))));
export const secondLeast = query(() => sum(records.select((r) => ({ value: f.secondLeast(r) }))));
export const hasFifty = query(() => sum(records.select((r) => ({ value: f.hasFifty(r) }))));
export const yearMonth = query(() => counts(records.select((r) => ({ value: f.yearMonth(r) }))));
export const localHour = query(() => counts(records.select((r) => ({ value: f.localHour(r) }))));
export const formatted = query(() => records.select((r) => ({ value: f.formatted(r) })));
export const loggedMonth = query(() => counts(records.select((r) => ({ value: f.loggedMonth(r) }))));
