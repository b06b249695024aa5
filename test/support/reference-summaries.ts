// Aggregates and windows by their definitions, with no thought for speed.

export const isNull = (value) => value === null || value === undefined;

export function compareValues(a, b) {
  if (typeof a === "string") return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return a < b ? -1 : Number(a > b);
}

export const order =
  (sign) =>
  (name, { nulls = "last" } = {}) => ({ name, sign, nullSign: nulls === "last" ? 1 : -1 });

const ordersOf = (keys) => keys.map((key) => (typeof key === "string" ? order(1)(key) : key));

export function comparerOf(keys) {
  const orders = ordersOf(keys);
  const compare = (a, b, { name, sign, nullSign }) =>
    a[name] === null || b[name] === null
      ? nullSign * (Number(a[name] === null) - Number(b[name] === null))
      : sign * compareValues(a[name], b[name]);
  return (a, b) => orders.reduce((result, each) => result || compare(a, b, each), 0);
}

/** The lists of items that have equal keys. */
export function grouped(items, keysOf) {
  const groups = new Map();
  for (const item of items) {
    const id = JSON.stringify(keysOf(item).map((key) => (key === null ? null : String(key))));
    if (!groups.has(id)) groups.set(id, []);
    groups.get(id).push(item);
  }
  return [...groups.values()];
}

function extreme(values, sign) {
  const numbers = values.filter((value) => !Number.isNaN(value));
  if (numbers.length === 0) return values[0];
  const pick = sign < 0 ? Math.min : Math.max;
  return numbers.reduce((a, b) => (typeof a === "number" ? pick(a, b) : compareValues(b, a) * sign > 0 ? b : a));
}

const total = (values) => values.reduce((a, b) => a + b, typeof values[0] === "bigint" ? 0n : 0);
const mean = (values) => Number(total(values)) / values.length;
const unsigned = (value) => (value === 0 ? 0 : value);

function deviations(values) {
  const shifted = values.map((value) => Number(value) - Number(values[0]));
  const center = mean(shifted);
  return shifted.map((value) => value - center);
}

const moment = (values, power) => mean(deviations(values).map((value) => value ** power));

function covariance(xs, ys, { population = false } = {}) {
  const [dx, dy, n] = [deviations(xs), deviations(ys), xs.length - Number(!population)];
  return n > 0 ? total(dx.map((x, index) => x * dy[index])) / n : null;
}

function quantile(values, fraction) {
  const sorted = values.map((value) => unsigned(Number(value))).sort(compareValues);
  const place = (sorted.length - 1) * fraction;
  const [low, high, weight] = [sorted[Math.floor(place)], sorted[Math.ceil(place)], place % 1];
  return low === high ? low : low * (1 - weight) + high * weight;
}

function valueAtExtreme(values, keys, sign) {
  const best = extreme(keys, sign);
  return values[keys.findIndex((key) => compareValues(key, best) === 0)];
}

const OF_SOME_VALUES = {
  mean,
  product: (values) => values.reduce((a, b) => a * b),
  min: (values) => extreme(values, -1),
  max: (values) => extreme(values, 1),
  any: (values) => values.includes(true),
  all: (values) => !values.includes(false),
  first: (values) => values[0],
  last: (values) => values.at(-1),
  argMin: (values, keys) => valueAtExtreme(values, keys, -1),
  argMax: (values, keys) => valueAtExtreme(values, keys, 1),
  median: (values) => quantile(values, 0.5),
  quantile,
  mode: (values) =>
    unsigned(
      grouped(values, (value) => [value]).sort((a, b) => b.length - a.length || compareValues(a[0], b[0]))[0][0],
    ),
  variance: (values, options) => covariance(values, values, options),
  stddev: (values, options) =>
    values.length > 1 || options?.population ? covariance(values, values, options) ** 0.5 : null,
  covariance,
  correlation: (xs, ys) =>
    xs.length > 1 ? covariance(xs, ys) / (covariance(xs, xs) * covariance(ys, ys)) ** 0.5 : null,
  skew(values) {
    const n = values.length;
    return n > 2 ? ((Math.sqrt(n * (n - 1)) / (n - 2)) * moment(values, 3)) / moment(values, 2) ** 1.5 : null;
  },
  kurtosis(values) {
    const n = values.length;
    const excess = moment(values, 4) / moment(values, 2) ** 2 - 3;
    return n > 3 ? (((n + 1) * excess + 6) * (n - 1)) / ((n - 2) * (n - 3)) : null;
  },
};

const OF_ANY_VALUES = {
  sum: total,
  countDistinct: (values) => new Set(values).size,
  approxCountDistinct: (values) => new Set(values).size,
};

/** `rowsFor` gives the rows that an aggregate with some options sees. */
export function aggregatesOf(rowsFor) {
  const seen = (options) => rowsFor(options).filter(options?.where ?? (() => true));
  const method =
    (summarize, takesNone) =>
    (...args) => {
      const reads = args.filter((arg) => typeof arg === "function");
      const tuples = seen(args.find((arg) => typeof arg === "object"))
        .map((row) => reads.map((read) => read(row)))
        .filter((tuple) => !tuple.some(isNull));
      const columns = reads.map((_, index) => tuples.map((tuple) => tuple[index]));
      return tuples.length > 0 || takesNone ? summarize(...columns, ...args.slice(reads.length)) : null;
    };
  const methods = (table, takesNone) =>
    Object.fromEntries(Object.entries(table).map(([name, summarize]) => [name, method(summarize, takesNone)]));
  return {
    ...methods(OF_SOME_VALUES, false),
    ...methods(OF_ANY_VALUES, true),
    count: (read, options) =>
      typeof read === "function" ? seen(options).filter((row) => !isNull(read(row))).length : seen(read).length,
    fold: ({ init, step }, options) => seen(options).reduce((state, row) => step(state, row), init()),
  };
}

function rowsInFrame(rows, at, keys, frame) {
  if (!frame) return rows;
  const [start, end] = frame.rows ?? frame.range ?? frame.days;
  if (frame.rows) return rows.slice(Math.max(at + start, 0), Math.max(at + end + 1, 0));
  const compare = comparerOf(keys);
  const sideOf = (offset) => {
    if (!Number.isFinite(offset)) return () => -offset;
    const [{ name, sign }] = ordersOf(keys);
    const key = rows[at][name];
    const moved = offset === 0 || key === null ? key : key + (typeof key === "bigint" ? BigInt : Number)(sign * offset);
    const bound = { ...rows[at], [name]: moved };
    return (row) => compare(row, bound);
  };
  const [sideOfStart, sideOfEnd] = [sideOf(start), sideOf(end)];
  return rows.filter((row) => sideOfStart(row) >= 0 && sideOfEnd(row) <= 0);
}

function windowAt(rows, at, keys, frame) {
  const [row, compare, n] = [rows[at], comparerOf(keys), rows.length];
  const before = () => rows.filter((other) => compare(other, row) < 0);
  const lag = (read, offset = 1) => (at - offset in rows ? (read(rows[at - offset]) ?? null) : null);
  const change = (combine) => (read, offset) =>
    isNull(read(row)) || lag(read, offset) === null ? null : combine(read(row), lag(read, offset));
  const previous = (read) => rows.findLastIndex((other, index) => index <= at && !isNull(read(other)));
  const next = (read) => rows.findIndex((other, index) => index >= at && !isNull(read(other)));
  return {
    ...aggregatesOf((options) => rowsInFrame(rows, at, keys, options?.frame ?? frame)),
    row,
    rowNumber: () => at + 1,
    rank: () => before().length + 1,
    denseRank: () => rows.filter((other, i) => i <= at && (i === 0 || compare(rows[i - 1], other) !== 0)).length,
    percentRank: () => (n > 1 ? before().length / (n - 1) : 0),
    cumeDist: () => rows.filter((other) => compare(other, row) <= 0).length / n,
    ntile: (buckets) => rows.map((_, index) => (index % buckets) + 1).sort((a, b) => a - b)[at],
    lag,
    lead: (read, offset = 1) => lag(read, -offset),
    diff: change((now, then) => now - then),
    percentChange: change((now, then) => (now - then) / then),
    forwardFill: (read) => lag(read, at - previous(read)),
    backwardFill: (read) => lag(read, at - next(read)),
    ema(read, { alpha, span, halfLife }) {
      const weight = alpha ?? (span ? 2 / (span + 1) : 1 - 0.5 ** (1 / halfLife));
      const values = rows.slice(0, at + 1).flatMap((other) => (isNull(read(other)) ? [] : Number(read(other))));
      return values.length > 0 ? values.reduce((average, value) => (1 - weight) * average + weight * value) : null;
    },
    interpolate(read, { by } = {}) {
      const [left, right] = [previous(read), next(read)];
      if (left < 0 || right < 0) return null;
      const [x0, x, x1] = [left, at, right].map((index) => (by ? by(rows[index]) : index));
      const [y0, y1] = [left, right].map((index) => Number(read(rows[index])));
      return x0 === x1 ? y0 : y0 + (y1 - y0) * ((x - x0) / (x1 - x0));
    },
  };
}

/** The window of each row, in the order of the rows. */
export function windowsOf(rows, { partitionBy = [], orderBy = [], frame }) {
  const [partition, keys] = [[partitionBy].flat(), [orderBy].flat()];
  const compare = comparerOf(keys);
  const windows = [];
  for (const members of grouped([...rows.keys()], (index) => partition.map((name) => rows[index][name]))) {
    const sorted = members.sort((a, b) => compare(rows[a], rows[b])).map((index) => rows[index]);
    members.forEach((index, at) => (windows[index] = () => windowAt(sorted, at, keys, frame)));
  }
  return windows;
}
