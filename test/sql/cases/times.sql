-- name: parts of dates and times
SELECT id, year(d), quarter(d), month(d), day(d), week(d), isoyear(d), dayofweek(d), isodow(d), dayofyear(d), century(ts), decade(d), hour(ts), minute(ts),
  second(ts), millisecond(ts), EXTRACT(microsecond FROM tm) AS a, EXTRACT(YEAR FROM tz) AS b, date_part('hours', tz), epoch(d), epoch(ts), epoch_ms(ts),
  last_day(d), dayname(d), monthname(ts), date_trunc('month', d), date_trunc('week', ts), date_trunc('day', tz), date_trunc('hour', ts),
  date_diff('day', d, ts), date_diff('month', ts, d), date_diff('hour', d, ts), date_diff('week', d, ts)
FROM moments;

-- name: intervals and comparisons
SELECT id, d + n, d - 1, d - DATE '2020-01-01' AS a, d + INTERVAL 1 MONTH AS b, d - INTERVAL '1 year 2 days 03:00:00' AS c, ts + INTERVAL (n) MONTH AS e,
  ts - INTERVAL '90' DAY AS f, tz + INTERVAL 1 DAY AS g, tz + INTERVAL 24 HOUR AS h, tm + INTERVAL 90 MINUTE AS i, ts - d AS j, n * INTERVAL '1.5 hours' AS k,
  day(ts - d) AS l, d + tm AS m, d < ts, d = ts, d >= '2020-02-29' AS o, d <= DATE '2020-03-01' - INTERVAL '1' DAY AS p, d < TIMESTAMP '2020-02-29 00:00:01' AS q,
  ts < tz, tz > '2024-07-04 12:00:00' AS r, ts - d > INTERVAL 1 MONTH AS s, tm < TIME '12:00:00' AS u, coalesce(d, ts) AS v
FROM moments;

-- name: dates to and from text
SELECT id, d::VARCHAR AS a, ts::VARCHAR AS b, tz::VARCHAR AS c, tm::VARCHAR AS e, ts::DATE AS f, tz::DATE AS g, ts::TIME AS h, tz::TIMESTAMP AS i,
  TRY_CAST(written AS DATE) AS j, TRY_CAST(written AS TIMESTAMP) AS k, tz AT TIME ZONE 'Asia/Tokyo' AS l, ts AT TIME ZONE 'Europe/Paris' AS m,
  strftime(ts, '%d/%m/%Y %H:%M:%S.%g'), try_strptime(written, '%Y-%m-%d') AS o, make_date(2020, id, 28), make_timestamp(2020, 2, id, 1, 2, 3.5) AS p,
  to_timestamp(n), epoch_ms(n)
FROM moments;

-- name: a day that its month does not have
-- error: There is no date 2021-2-30
-- thorough
SELECT make_date(2021, id, 30) FROM moments;

-- name: a literal that is no date
-- refused: '2021-02-29' cannot be cast to DATE
SELECT DATE '2021-02-29';

-- name: months as a result
-- refused: has no fixed length
SELECT INTERVAL 1 MONTH;
