-- name: null keys
-- thorough
SELECT k, count(*) AS n, count(x) AS c, sum(x) AS total FROM lhs GROUP BY k;

-- name: no rows and no keys
SELECT count(*) AS n, sum(y) AS total, min(k) AS least FROM vacant;

-- name: no rows with keys
-- thorough
SELECT k, count(*) AS n FROM vacant GROUP BY k;

-- name: an expression
SELECT (LHS.x % 2) + 1 AS v, sum(x % 2) AS n FROM lhs GROUP BY x % 2 HAVING X % 2 IS NOT NULL;

-- name: aliases and positions
-- thorough
SELECT id % 2 AS odd, s, max(x) AS most FROM lhs GROUP BY odd, 2 ORDER BY odd + 1, s;

-- name: ALL
SELECT k, id > 4 AS late, sum(x) AS total, total + 1 AS more, 7 AS seven FROM lhs GROUP BY ALL;

-- name: ALL of only constants
-- thorough
SELECT 1 AS one, count(*) AS n FROM vacant GROUP BY ALL;

-- name: HAVING
SELECT k, sum(x) AS x FROM lhs GROUP BY k HAVING x > 20 AND count(*) > 1;

-- name: HAVING without keys
-- thorough
SELECT 1 AS one FROM lhs HAVING min(id) = 1;

-- name: an aggregate only in ORDER BY
-- thorough
SELECT k FROM lhs GROUP BY k ORDER BY sum(id) DESC, k;

-- name: named windows
SELECT id, sum(x) OVER w AS whole, sum(x) OVER (w ORDER BY s) AS running, rank() OVER v AS place FROM lhs WINDOW w AS (PARTITION BY k), v AS (ORDER BY x DESC);

-- name: windows over groups
-- thorough
SELECT k, sum(sum(x)) OVER (ORDER BY k) AS running FROM lhs GROUP BY k;

-- name: QUALIFY
SELECT id, k FROM lhs QUALIFY row_number() OVER (PARTITION BY k ORDER BY x DESC, id) = 1;

-- name: QUALIFY by an alias
-- thorough
SELECT id, count(*) OVER (PARTITION BY s) AS n FROM lhs WHERE id > 1 QUALIFY n > 1;

-- name: a window in ORDER BY
-- thorough
SELECT id FROM lhs ORDER BY count(*) OVER (PARTITION BY k), id;

-- name: a window of nothing
-- thorough
SELECT k, rank() OVER (ORDER BY y) AS place FROM vacant QUALIFY place = 1;
