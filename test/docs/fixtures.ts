// What the manual's snippets take for granted: tables, their data, and some compiled queries.

/** The type and values of each column. One name means the same in all tables, so they join on anything. */
const COLUMNS = {
  "id orderId customerId": ["t.i32", [1, 2, 3]],
  customer: ["t.string", ["Acme", "Birch", "Acme"]],
  "placed arrival paid day from": ["t.date", ["2025-03-02", "2025-03-03", "2025-03-04"]],
  "departure shipped to": ["t.date", ["2025-03-05", "2025-03-06", "2025-03-07"]],
  "amount close value bid list_price score score_a score_b score_raw": ["t.f64", [620, 200, 80]],
  "quantity q1 q2 time": ["t.i32", [1, 2, 3]],
  zip: ["t.i32", [100, 200, 300]],
  "coupon note": ["t.string.nullable()", [null, "AUTUMN", null]],
  "currency code": ["t.string", ["EUR", "EUR", "USD"]],
  "product shop symbol sensor country": ["t.string", ["XX", "YY", "XX"]],
  quarter: ["t.string", ["q1", "q1", "q2"]],
  order: ["t.string", ["EU-12", "EU-12", "none"]],
  "name text bio": ["t.string", ["Acme Tools", "a bad  #day", "the end"]],
  email: ["t.string", ["sales@Acme.example", "", "none"]],
  readings: ["t.string", ["3 E1 20 7", "1", "E2"]],
  ageText: ["t.string", ["30", "41", "7"]],
  scoreText: ["t.string", ["1.5", "n/a", "2"]],
  due: ["t.string", ["03/04/2025", "never", "31/12/2025"]],
  price: ["t.decimal(10, 2)", ["12.00", "13.25", "99.99"]],
  at: ['t.timestamp("ms", "UTC")', ["2025-03-03T23:30:00Z", "2025-03-04T09:00:00Z", "2025-03-04T09:01:00Z"]],
  wait: ['t.duration("ms")', [1000n, 0n, 60_000n]],
  xs: ["t.list(t.f64)", [[1, 2, 0, 3, 0], [], [0]]],
  "home work": ["t.struct({ city: t.string, zip: t.i32 })", [1, 2, 3].map((zip) => ({ city: "Oslo", zip }))],
  "start end": [
    "t.struct({ lat: t.f64, address: t.struct({ city: t.string }) })",
    [1, 2, 3].map((lat) => ({ lat, address: { city: "Oslo" } })),
  ],
  stops: ["t.list(t.struct({ name: t.string }))", [[{ name: "Moss" }], [], []]],
};
const columns = new Map(
  Object.entries(COLUMNS).flatMap(([names, column]) => names.split(" ").map((name) => [name, column])),
);

/** The input of any table. */
export const ROWS = [0, 1, 2].map((row) =>
  Object.fromEntries([...columns].map(([name, [, values]]) => [name, values[row]])),
);

export const PARAMS = { since: "2025-01-01", from: "2025-03-01", to: "2025-03-05", floor: 1, count: 2, least: 10 };

const COLUMNS_OF = {
  orders: "id orderId customerId customer placed amount coupon currency product",
  "january february march refunds": "id amount",
  customers: "customerId name",
  rates: "code from to",
  returns: "orderId",
  trades: "time at symbol price",
  quotes: "time at symbol bid",
  stations: "readings xs",
  rows: "ageText scoreText amount",
  lines: "order price quantity note",
  "reviews posts tickets": "id order text",
  sales: "shop quarter amount day",
  stays: "arrival departure",
  people: "home work",
  wide: "shop q1 q2",
  results: "name score_a score_b score_raw",
  survey: "q1 q2 paid shipped list_price",
  prices: "id symbol day close",
  users: "email name score bio",
  readings: "at sensor value",
  trips: "start end stops",
};

export const TABLES = Object.entries(COLUMNS_OF).flatMap(([names, own]) =>
  names.split(" ").map((name) => {
    const fields = own.split(" ").map((column) => `${column}: ${columns.get(column)[0]}`);
    return { name, declaration: `export const ${name} = table("${name}", { ${fields.join(", ")} });` };
  }),
);

/** These follow the README's query in the sales.query.ts that pages without their own have. */
export const MORE_QUERIES = `
export const sales = query(() => orders);
export const totals = query(() => orders.groupBy("customer").agg((g) => ({ total: g.sum((o) => o.amount) })));
export const report = query(() => orders.withColumns((o) => ({ year: 2025, day: o.placed })));
`;

/** What programs have in scope, beside the compiled queries. */
export const VALUES = {
  orders: '[{ customer: "Acme", placed: "2025-03-02", amount: 620, coupon: null }]',
  params: '{ since: "2025-01-01" }',
  inputs: "{ orders }",
  requestId: "7",
  logger: "console",
  sentiment: '(text) => (text.includes("bad") ? -1 : 1)',
};

/** The files of orders that every page has. They hold `ROWS`. */
export const DATA_FILES = [
  "data/orders.parquet",
  "data/orders.csv",
  "data/orders-1.arrow",
  "orders.csv",
  "orders.csv.gz",
  "orders/1.csv",
  "2024/12.csv.gz",
  "2025/1.parquet",
  "today.ndjson",
];
