-- name: aggregates of groups
SELECT dept_id, count(*), count(pay), count(DISTINCT pay), sum(pay), sum(boss), sum(score), avg(pay), avg(boss), min(name), max(hired), max(score),
  count(*) FILTER (WHERE pay > 70) AS a, sum(id) FILTER (WHERE score > 2) AS b, count_if(pay > 70), bool_and(pay > 70), bool_or(score > 3), product(score),
  var_samp(score), var_pop(score), stddev(pay), stddev_pop(id), covar_samp(id, score), covar_pop(id, score), corr(id, score), median(score),
  quantile_cont(id, 0.25), arg_min(name, score), arg_max(name, hired), first(pay), last(score), any_value(boss), abs(approx_count_distinct(name) - count(DISTINCT name)) <= 1 AS near
FROM emp GROUP BY dept_id;

-- name: aggregates that sort their values
SELECT dept_id, sum(DISTINCT pay) AS a, avg(DISTINCT boss) AS b, quantile_disc(pay, 0.5) AS c, median(name), list(score) AS d,
  list(pay ORDER BY score DESC NULLS FIRST, name) AS e, list(DISTINCT boss ORDER BY boss) AS f, string_agg(name, '|' ORDER BY name DESC) AS g,
  first(pay ORDER BY hired DESC, id) AS h, last(score) FILTER (WHERE id < 4) AS i, percentile_cont(0.3) WITHIN GROUP (ORDER BY score DESC) AS j
FROM emp GROUP BY dept_id;

-- name: NaN is the greatest value
SELECT min(x), max(x), max(f), max(x) FILTER (WHERE id > 5) AS a, arg_max(id, x), arg_min(id, x), sum(x), count(DISTINCT x), sum(wide), sum(b), mode(i),
  max(u), skewness(y), kurtosis(y)
FROM nums;

-- name: aggregates of no rows
SELECT count(*), count(name), sum(id), sum(score), avg(id), min(name), max(score), bool_or(id > 0), list(id), string_agg(name), median(score), first(id)
FROM nobody;

-- name: a sum of strings
-- refused: sum cannot be taken of VARCHAR
SELECT sum(name) FROM emp;

-- name: ranks and neighbours
SELECT id, row_number() OVER w AS a, ntile(3) OVER w AS b, lag(pay) OVER w AS c, lead(pay, 2, -1) OVER w AS d, lag(score, 1, id) OVER w AS e,
  first_value(score) OVER w AS f, last_value(score) OVER w AS g, nth_value(score, 3) OVER w AS h, rank() OVER v AS i, dense_rank() OVER v AS j,
  percent_rank() OVER v AS k, cume_dist() OVER v AS l, sum(pay) OVER v AS running, count(*) OVER v AS peers
FROM emp WINDOW w AS (PARTITION BY dept_id ORDER BY hired, id), v AS (ORDER BY pay DESC);

-- name: frames of rows and ranges
SELECT id, sum(pay) OVER (ORDER BY id ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING) AS a, max(score) OVER (ORDER BY id ROWS 1 PRECEDING) AS b,
  last_value(pay) OVER (ORDER BY id ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING) AS c, avg(score) FILTER (WHERE pay > 70) OVER (ORDER BY id) AS d,
  count(*) OVER (ORDER BY hired RANGE BETWEEN INTERVAL 2 DAY PRECEDING AND CURRENT ROW) AS e,
  sum(id) OVER (ORDER BY pay DESC RANGE BETWEEN 9.75 PRECEDING AND 20 FOLLOWING) AS f, count(DISTINCT boss) OVER (ORDER BY id) AS g,
  list(score) OVER (ORDER BY id ROWS 1 PRECEDING) AS h
FROM emp;

-- name: skipping nulls in a window
-- duckdb: SELECT id, lag(pay IGNORE NULLS) OVER w AS a, last_value(score IGNORE NULLS) OVER w AS b FROM emp WINDOW w AS (ORDER BY id)
-- thorough
SELECT id, lag(pay) IGNORE NULLS OVER w AS a, last_value(score) IGNORE NULLS OVER w AS b FROM emp WINDOW w AS (ORDER BY id);

-- name: a rank with no window
-- refused: rank needs a window
SELECT rank() FROM emp;
