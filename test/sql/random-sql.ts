// Random SQL over the shared tables. It keeps clear of the differences that docs/sql-functions.md lists.
// It also avoids two faults of DuckDB: round(x, -1) can wrap a TINYINT, and can give 0 for a null with no whole digits.

/** In a form, `{kind}` is any expression of that kind and `<a|b>` is one of some words. */
const GRAMMAR = {
  int: {
    leaves: ["i", "j", "a.id", "tiny", "w.n", "m.n", "0", "1", "2", "(-3)", "7", "NULL::INTEGER"],
    forms: [
      "({int} <+|-|*|//|%> {int})",
      "(- {int})",
      "abs({int})",
      "sign(<{real}|{decimal}>)",
      "length({text})",
      "strpos({text}, {text})",
      "TRY_CAST(<{real}|{decimal}|{bool}|big|u> AS <INTEGER|SMALLINT|BIGINT>)",
      "<year|month|day|week|dayofweek|quarter>(<{date}|{stamp}>)",
      "({date} - {date})",
      "date_diff('<day|month|year|hour|week>', {stamp}, {stamp})",
      "round(({int})::BIGINT, -1)",
      "({int} & {int})",
    ],
  },
  decimal: {
    leaves: ["a.d", "wide", "1.5", "0.25", "(-2.50)", "NULL::DECIMAL(4, 1)"],
    forms: [
      "({decimal} <+|-|*> <{decimal}|{int}>)",
      "<abs|floor|ceil|round|trunc>({decimal})",
      "round({decimal} + 10, <1|-1>)",
      "TRY_CAST(<{int}|{decimal}|y> AS DECIMAL(<6, 1|12, 3|24, 2>))",
    ],
  },
  real: {
    leaves: ["x", "y", "f::DOUBLE", "2.5e0", "0e0", "'nan'::DOUBLE", "NULL::DOUBLE"],
    forms: [
      "({real} <+|-|*> <{real}|{int}>)",
      "(<{real}|{int}> / <j|y|2>)",
      "<abs|floor|ceil|round|trunc>({real})",
      "sqrt(abs({real}))",
      "({int})::DOUBLE",
    ],
  },
  text: {
    leaves: ["s", "part", "numeral", "''", "'a'", "'b😀'", "' '", "NULL::VARCHAR"],
    forms: [
      "({text} || {text})",
      "concat({text}, <{int}|{text}|{bool}>)",
      "<upper|lower|trim|ltrim|reverse>({text})",
      "substr({text}, {small})",
      "substr({text}, <1|2|5|0>, {small})",
      "<left|right|repeat>({text}, {small})",
      "replace({text}, {text}, {text})",
      "rtrim({text}, {text})",
      "<lpad|rpad>({text}, {small}, 'xé')",
      "split_part({text}, {text}, {small})",
      "(<{int}|{date}|{stamp}|y>)::VARCHAR",
    ],
  },
  date: {
    leaves: ["m.d", "DATE '2020-02-29'", "NULL::DATE"],
    forms: ["({date} <+|-> {small})", "({stamp})::DATE", "last_day({date})"],
  },
  stamp: {
    leaves: ["ts", "TIMESTAMP '2020-01-31 12:00:00'"],
    forms: [
      "(<{date}|{stamp}> <+|-> INTERVAL ({small}) <YEAR|MONTH|DAY|HOUR|SECOND>)",
      "date_trunc('<year|quarter|week|day|minute>', {stamp})",
    ],
  },
  bool: {
    leaves: ["b", "c", "true", "false", "NULL::BOOLEAN"],
    forms: [
      "({bool} <AND|OR> {bool})",
      "({bool} <AND|OR> {bool})",
      "(NOT {bool})",
      "({bool} IS <|NOT> <TRUE|FALSE>)",
      "({any} IS <|NOT> NULL)",
      ...["int", "real", "text", "decimal", "date", "stamp", "bool"].map((kind) => `({${kind}} {compare} {${kind}})`),
      "(<{int}|big|u> {compare} <{decimal}|{real}|big>)",
      "({date} {compare} {stamp})",
      ...["int", "real", "text"].flatMap((kind) => [
        `({${kind}} <|NOT> IN ({${kind}}, {${kind}}, {${kind}}))`,
        `({${kind}} <|NOT> BETWEEN {${kind}} AND {${kind}})`,
      ]),
      "({text} <LIKE|NOT LIKE|ILIKE> <pattern|'%a%'|'_%b_'|'a%c'|'%o%o%'|concat('%', part)>)",
      "<starts_with|ends_with|contains>({text}, {text})",
    ],
  },
};

const WORDS = {
  small: ["j", "w.n", "0", "1", "3", "(-2)"],
  compare: ["=", "<>", "<", "<=", ">", ">=", "IS DISTINCT FROM"],
  any: Object.keys(GRAMMAR).map((kind) => `{${kind}}`),
  key: ["b", "j % 2", "tiny > 0", "left(s, 1)", "year(m.d)", "x"],
  aggregate: [
    "count(<|DISTINCT> {any})",
    "<sum|avg>(<|DISTINCT> <{int}|{decimal}>)",
    "<min|max>({any})",
    "<bool_and|bool_or>({bool})",
    "count(*)",
    "quantile_disc(<{int}|{text}|{date}>, 0.5)",
    "median({int})",
  ],
  filter: ["", "", " FILTER (WHERE {bool})"],
  frame: [
    "",
    "ROWS 2 PRECEDING",
    "ROWS BETWEEN 1 FOLLOWING AND 3 FOLLOWING",
    "RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING",
    "ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING",
  ],
  windowed: [
    "<sum|avg|count>({int}){filter}",
    "<min|max|first_value|last_value|lag|lead>({any})",
    "nth_value({any}, 2)",
    "rank()",
    "ntile(3)",
  ],
};

const choicesOf = (kind) => [
  `CASE WHEN {bool} THEN {${kind}} ELSE {${kind}} END`,
  `CASE {int} WHEN {int} THEN {${kind}} END`,
  `<coalesce|nullif|greatest|least>({${kind}}, {${kind}})`,
];

const FROM = "FROM nums a JOIN words w ON w.id = a.id LEFT JOIN moments m ON m.id = a.id";

/** What a statement starts with, what each of its other items is, and what follows them. */
const SHAPES = [
  ["a.id", "{any}", FROM],
  ["a.id", "{any}", `${FROM} WHERE {bool} OR a.id % 2 = 0`],
  ["{key} AS k", "{aggregate}{filter}", `${FROM} GROUP BY ALL`],
  ["a.id", "{windowed} OVER (<|PARTITION BY b> ORDER BY a.id <|DESC> {frame})", FROM],
  [
    "count(*)",
    "{aggregate}",
    `${FROM} WHERE {bool} AND {int} <|NOT> IN (SELECT <boss|id> FROM emp WHERE emp.id > {small})`,
  ],
];

export function randomSql({ below, pick }) {
  function expand(form, depth) {
    const chosen = form.replace(/<([^<>]*\|[^<>]*)>/g, (_, words) => pick(words.split("|")));
    return chosen.replace(/\{(\w+)\}/g, (_, kind) => {
      if (WORDS[kind]) return expand(pick(WORDS[kind]), depth);
      const { leaves, forms } = GRAMMAR[kind];
      if (depth === 0 || below(6) === 0) return pick(leaves);
      return expand(pick(below(5) === 0 ? choicesOf(kind) : forms), depth - 1);
    });
  }
  return (index, itemCount) => {
    const [first, item, rest] = SHAPES[index % SHAPES.length];
    const items = Array.from({ length: itemCount }, () => expand(item, 1 + below(3)));
    return { first: expand(first, 1), items, rest: expand(rest, 2) };
  };
}
