-- name: star with EXCLUDE and REPLACE
SELECT * EXCLUDE (f, s) REPLACE (x * 2 AS x) FROM lhs;

-- name: qualified stars
-- thorough
SELECT rhs.* EXCLUDE (k), lhs.id FROM lhs JOIN rhs ON lhs.k = rhs.k;

-- name: aliases in later items and WHERE
SELECT id, x + 1 AS a, a * 2 AS b FROM lhs WHERE b > 20;

-- name: a column goes before an alias
-- thorough
SELECT -x AS x, x AS old FROM lhs WHERE x > 10;

-- name: names ignore case
-- thorough
SELECT ID, "X", LHS.K AS "Mixed Case" FROM lhs;

-- name: names of expressions
SELECT k + 1, -k, k IS NULL, count(*), SUM(x), max(lhs.id), count(DISTINCT s), 1, 'a' FROM lhs GROUP BY k;

-- name: names of tests and windows
-- thorough
SELECT x IN (1, 2), x NOT IN (5), s LIKE 'a%', s NOT ILIKE 'A', CASE WHEN x > 1 THEN 1 END, true, CAST(x AS BIGINT), x BETWEEN 1 AND 9,
  sum(x) OVER (PARTITION BY k ORDER BY id DESC), count(*) OVER () FROM lhs;

-- name: a name that is there twice
-- thorough
FROM (SELECT id, id, k AS id FROM lhs);

-- name: FROM first
-- thorough
FROM lhs SELECT id WHERE k IS NULL;

-- name: FROM alone
-- thorough
FROM rhs;

-- name: no FROM
-- thorough
SELECT 1 AS a, 'x' AS b WHERE 1 < 2;

-- name: no FROM and no row
-- thorough
SELECT 1 AS a WHERE NULL;

-- name: VALUES
VALUES (1, 'a', NULL), (2.5, NULL, NULL), (-3, 'c', 7);

-- name: a list of column names
-- thorough
SELECT n, col1 FROM (VALUES (1, 'a'), (2, 'b')) AS v(n) WHERE n > 1;

-- name: DISTINCT
SELECT DISTINCT k, s FROM lhs;

-- name: DISTINCT with an order
-- thorough
SELECT DISTINCT k FROM lhs ORDER BY k DESC NULLS FIRST;

-- name: DISTINCT ON
SELECT DISTINCT ON (k) k, id, x FROM lhs ORDER BY x DESC, id;

-- name: DISTINCT of nothing
-- thorough
SELECT DISTINCT ON (1) k, y FROM vacant ORDER BY y;

-- name: three-valued WHERE
-- thorough
SELECT id FROM lhs WHERE NOT (x > 10 AND k = 1) OR s = 'b';

-- name: a cast after its test
-- thorough
SELECT id FROM lhs WHERE x < 100 AND CAST(x AS TINYINT) > 10;

-- name: a cast after a subquery that drops its row
-- thorough
-- duckdb: SELECT id FROM lhs WHERE x < 100 AND x > 10 AND id < 7
SELECT id FROM lhs WHERE CAST(x AS TINYINT) > 10 AND id IN (SELECT rid FROM rhs WHERE rid < 7);

-- name: FROM first with later clauses and in subqueries
WITH t AS (FROM lhs WHERE id > 2) FROM t WHERE k IN (FROM rhs SELECT k) AND s IS DISTINCT FROM 'a' UNION FROM lhs WHERE id = 1 ORDER BY id;

-- name: WITH
-- thorough
WITH a(key, n) AS (SELECT k, count(*) FROM lhs GROUP BY k), b AS (FROM a WHERE n > 1) SELECT a.key, b.n FROM a, b WHERE a.n <= b.n;

-- name: WITH hides an outer one
-- thorough
WITH a AS (SELECT 1 AS v) SELECT v, (WITH a AS (SELECT v + 1 AS v FROM a) FROM a) AS w FROM a;

-- name: LIKE with every short pattern from a column
WITH signs(p) AS (VALUES (''), ('%'), ('_'), ('a'), ('ab'), ('é'), ('!%')),
  texts(v) AS (VALUES (''), ('a'), ('ab'), ('aab'), ('ababé'), ('a%é'), ('ééab'), ('bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbabéa'))
SELECT DISTINCT v, a.p || b.p || c.p || d.p AS sought FROM texts, signs a, signs b, signs c, signs d WHERE v LIKE sought ESCAPE '!';
