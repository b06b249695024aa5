import { list, query, t, table } from "fuseq";

/** A station sends its readings as one line. One that failed is a code such as E1. */
const stations = table("stations", { station: t.string, readings: t.string });

const days = table("days", { station: t.string, temperatures: t.list(t.f64) });

const isError = (entry: string): boolean => Number.isNaN(Number(entry));

export const errors = query(() =>
  stations.select((s) => {
    const entries = s.readings.split(" ").filter((entry) => entry !== "");
    return { station: s.station, entries: entries.length, errors: entries.filter(isError).length };
  }),
);

/** Each day's place among the warmest, as a share of all days. */
export const ranks = query(() =>
  days.select((d) => ({
    station: d.station,
    ranks: list
      .rank(d.temperatures, { descending: true })
      .map((rank) => Number((rank / d.temperatures.length).toFixed(2))),
  })),
);
