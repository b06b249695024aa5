-- name: constants alone
-- thorough
SELECT 1 AS a, -9223372036854775808 AS b, 1e3 AS c, .5 AS d, 1_000 AS e, 7 // 2 AS f, -7 % 2 AS g, 2.5::INTEGER AS h, 2.5e0::INTEGER AS i, 'a''b' AS j, NULL AS k,
  substr('héllo', -2) AS l, 'abc' LIKE 'a_c' AS m, upper('ß') AS n, TIMESTAMPTZ '2020-01-01 00:00:00+05:30' AS o, [] AS p, [[1], [], NULL] AS q,
  INTERVAL '-1 day 02:00' AS r, INTERVAL 1 DAY / 2 AS s, epoch(INTERVAL '1 year 1 month') AS u, 0.5::DECIMAL(2, 2)::VARCHAR AS v, 1e-7::VARCHAR AS w,
  12345678901234567890.123 * 2 AS x, 1 IN (NULL) AS y, 'yes'::BOOLEAN AS z, strptime('03:04', '%H:%M') AS aa, - - 2 AS ab, 10 - 2 - 3 AS ac, 2 ^ 3 ^ 2 AS ad,
  1 << 2 + 1 AS ae, '2020-1-5'::DATE AS af, TIME '01:02' AS ag, INTERVAL 1 MONTH = INTERVAL 30 DAY AS ah, 'a'::BLOB AS ai, 1::FLOAT8 AS aj, 1::INT8 AS ak;

-- name: NULL as any argument
-- thorough
SELECT id, abs(NULL) AS a, length(NULL) AS b, substr(s, NULL) AS c, s || NULL AS d, NULL + NULL AS e, year(NULL::DATE) AS f, coalesce(NULL, NULL) AS g,
  greatest(NULL, NULL) AS h, NOT NULL AS i, NULL IN (1, 2) AS j, round(n::DOUBLE, NULL) AS k, nullif(NULL, 1) AS l, list_contains(NULL, 1) AS m, -NULL AS o,
  regexp_matches(NULL, 'a') AS p, CASE WHEN NULL THEN 1 END AS q, NULL BETWEEN 1 AND 2 AS r, concat(NULL) AS u, lpad(s, NULL, 'x') AS v,
  strftime(NULL::DATE, '%Y') AS w, s LIKE 'a' ESCAPE '' AS x, DATE '2020-01-01' + NULL::INTEGER AS y, sum(NULL) OVER () AS z, max(NULL) OVER () AS aa
FROM words;

-- name: integers at their limits
-- thorough
SELECT id, u - 0 AS a, u * 1 AS b, u // j AS c, u % j AS d, abs(u) AS e, u + 0.5 AS f, u / 2 AS g, -big AS h, big // -1 AS i, greatest(u, big) AS k,
  u IN (18446744073709551615, 0) AS l, round(big, -3) AS m, TRY_CAST(x AS UBIGINT) AS n, TRY_CAST(wide AS BIGINT) AS o, wide % 7 AS p, wide * wide IS NULL AS q,
  big * 0.5 AS r, u::DOUBLE AS s, big::FLOAT AS v, TRY_CAST(u AS DECIMAL(20, 1)) AS w, sign(u) AS z
FROM nums WHERE id > 1;

-- name: rarer parts of times
-- thorough
SELECT id, yearweek(d), millennium(d), epoch_us(ts), epoch_ns(d), epoch(tm), epoch(tz), date_trunc('decade', d), date_trunc('millisecond', ts), date_trunc('hour', tz),
  date_trunc('month', tz), date_diff('second', ts, d), date_diff('year', d, ts), date_diff('quarter', d, ts), date_diff('microsecond', d, ts),
  date_diff('day', tz, TIMESTAMPTZ '2024-07-05 02:00:00+00') AS a, ts::TIMESTAMP_S AS b, ts::TIMESTAMP_MS AS c, ts::TIMESTAMP_NS::VARCHAR AS e, tz + INTERVAL (n) MONTH AS f,
  d + to_days(n) AS g, to_hours(n) + INTERVAL 1 DAY AS h, -INTERVAL (n) MINUTE AS i, minute(ts - d) AS j, epoch(ts - d) AS k, make_time(id, 2, 3.25) AS l,
  strftime(d, '%a %-d %b %y %j %H') AS m, d - INTERVAL 1 MICROSECOND AS o, hour(d) AS p, CASE WHEN n > 0 THEN INTERVAL 1 DAY ELSE INTERVAL 2 HOUR END + d AS q,
  d IN ('2020-01-31', '2020-02-03') AS r, ts BETWEEN d AND d + 1 AS s, INTERVAL (n / 2) SECOND AS u
FROM moments;

-- name: aggregates of times and nested values
-- thorough
SELECT median(d), median(ts), min(tm), max(tz), avg(ts - d) IS NULL AS a, count(DISTINCT xs), min(xs), max(point), list(tags ORDER BY m.id), first(point ORDER BY d DESC) AS b,
  string_agg(DISTINCT written, ';' ORDER BY written DESC) AS c, list(m.n ORDER BY m.id) FILTER (WHERE d > '2020-02-01') AS e, quantile_disc(d, 0.3), list(xs ORDER BY m.id) AS f,
  last(written ORDER BY tm NULLS FIRST) AS g, count(1) AS h, sum(1) AS i, sum(0.5) AS j
FROM moments m LEFT JOIN bags b ON b.id = m.id;

-- name: aggregates that sort many values
-- thorough
SELECT k % 3 AS g, sum(DISTINCT k % 1000) AS a, quantile_disc(k, 0.37) AS b, length(string_agg(k::VARCHAR, '')) AS c, list(k ORDER BY k DESC)[77] AS d, len(list(DISTINCT k % 77)) AS e
FROM (SELECT a.id * 1000 + b.id * 100 + c.id * 10 + d.id AS k FROM words a, words b, words c, words d) GROUP BY ALL;

-- name: sorting aggregates over frames
-- thorough
SELECT id, sum(DISTINCT boss) OVER w AS a, string_agg(name, '') OVER w AS b, quantile_disc(pay, 0.5) OVER w AS c, median(score) OVER w AS d, arg_max(name, score) OVER w AS e,
  stddev(score) OVER w AS f, sum(id) OVER (ORDER BY score RANGE 1.5 PRECEDING) AS g, count(*) OVER (ORDER BY hired DESC RANGE BETWEEN 1 FOLLOWING AND 9 FOLLOWING) AS h,
  lag(name, -1, 'none') OVER (ORDER BY id) AS i, lead(id, 0) OVER () AS j, sum(id) OVER (PARTITION BY dept_id) AS k, count(*) OVER (ORDER BY boss RANGE CURRENT ROW) AS l
FROM emp WINDOW w AS (ORDER BY id ROWS 3 PRECEDING);

-- name: rarer patterns
-- thorough
SELECT id, regexp_replace(s, '^.', 'X') AS a, regexp_replace(s, '', '-', 'g') AS b, regexp_replace(s, '^a', '', 'g') AS c, regexp_extract(s, '(x)?(b)', 1) AS d,
  regexp_matches(s, '(?i)STRA') AS e, regexp_matches(s, 'a.b', 'l') AS f, s ~ '[^]a]*' AS g, s !~ '\p{L}+' AS h, regexp_extract(s, '(?P<w>[a-c\-]{2})', 1) AS i,
  s LIKE '%%' AS j, s LIKE 'h%d%' AS k, s LIKE '%\_a%' ESCAPE '\' AS l, s NOT ILIKE '%B%' AS m, regexp_extract(s, '(a|ab)+ \w') AS o
FROM words;
