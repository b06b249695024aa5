-- name: values
-- thorough
SELECT id, (SELECT max(y) FROM rhs) AS most, (SELECT y FROM vacant) AS none, (SELECT y FROM rhs WHERE rid = 2) AS one FROM lhs;

-- name: a count of no match
SELECT id, (SELECT count(*) + 1 FROM rhs WHERE rhs.k = lhs.k) AS n, (SELECT sum(y) FROM rhs WHERE rhs.k = lhs.k) AS total FROM lhs;

-- name: a count of none in WHERE
-- thorough
SELECT id FROM lhs WHERE (SELECT count(*) FROM rhs WHERE rhs.k = lhs.k) = 0;

-- name: by inequality
SELECT id, (SELECT count(*) FROM rhs WHERE y < x OR x IS NULL) AS n FROM lhs;

-- name: by a computed key
-- thorough
SELECT id, (SELECT min(y) FROM rhs WHERE rhs.k * 2 = lhs.k + 1) AS least FROM lhs;

-- name: with HAVING
-- thorough
SELECT id, (SELECT count(*) FROM rhs WHERE rhs.k = lhs.k HAVING count(*) < 2) AS n FROM lhs;

-- name: with groups
-- thorough
SELECT id, (SELECT max(n) FROM (SELECT count(*) AS n FROM rhs WHERE rhs.k = lhs.k GROUP BY s)) AS n FROM lhs;

-- name: the outer row in an aggregate
-- thorough
SELECT id, (SELECT sum(y * x) + id FROM rhs) AS v, (SELECT x + 1) AS w FROM lhs;

-- name: one matching row
-- thorough
SELECT id, (SELECT y FROM rhs WHERE rid = id) AS y FROM lhs;

-- name: with LIMIT
-- thorough
SELECT id, (SELECT rid FROM rhs WHERE rhs.k = lhs.k ORDER BY y DESC, rid LIMIT 1) AS best FROM lhs;

-- name: with OFFSET
SELECT id, (SELECT rid FROM rhs WHERE y <= x ORDER BY y DESC, rid LIMIT 1 OFFSET 1) AS second FROM lhs;

-- name: with a window
-- thorough
SELECT id, (SELECT max(n) FROM (SELECT row_number() OVER (ORDER BY rid) AS n FROM rhs WHERE rhs.k = lhs.k)) AS n FROM lhs;

-- name: with a union
-- thorough
SELECT id, (SELECT count(*) FROM (SELECT y FROM rhs WHERE rhs.k = lhs.k UNION SELECT z FROM mid UNION SELECT x)) AS n FROM lhs;

-- name: with EXCEPT
-- thorough
SELECT id FROM lhs WHERE EXISTS (SELECT k FROM rhs WHERE y < x EXCEPT SELECT k FROM mid WHERE z > id);

-- name: with a left join
-- thorough
SELECT id, (SELECT count(z) + count(*) FROM rhs LEFT JOIN (FROM mid WHERE z > id) t ON rhs.k = t.k WHERE y > x) AS n FROM lhs;

-- name: with a table of WITH used twice
-- thorough
SELECT id, (WITH t AS (SELECT y FROM rhs WHERE rhs.k = lhs.k) SELECT count(*) FROM t a, t b WHERE a.y <= b.y) AS n FROM lhs;

-- name: two levels up
SELECT id FROM lhs WHERE EXISTS (SELECT 1 FROM rhs WHERE rhs.k = lhs.k AND y > (SELECT count(*) * 5 FROM mid WHERE mid.k = rhs.k AND z < lhs.id));

-- name: only two levels up
-- thorough
SELECT id, (SELECT count(*) FROM rhs WHERE NOT EXISTS (FROM mid WHERE mid.k = lhs.k)) AS n FROM lhs;

-- name: the same table
-- thorough
SELECT id FROM lhs WHERE x >= (SELECT avg(x) FROM lhs o WHERE o.k = lhs.k);

-- name: EXISTS
-- thorough
SELECT id, EXISTS (FROM rhs WHERE rhs.k = lhs.k AND y > x) AS a, EXISTS (FROM vacant) AS b, NOT EXISTS (FROM rhs) AS c FROM lhs;

-- name: EXISTS by <> with a null, which DuckDB's optimizer gets wrong
-- thorough
-- duckdb: SELECT id FROM lhs SEMI JOIN rhs ON rhs.k = lhs.k AND (y < x OR y > x)
SELECT id FROM lhs WHERE EXISTS (FROM rhs WHERE rhs.k = lhs.k AND y <> x);

-- name: NOT IN of pairs is null only if no part tells them apart
-- thorough
-- duckdb: SELECT id, CASE WHEN id IN (1, 3, 8) THEN false WHEN id = 7 THEN true END AS absent FROM lhs
SELECT id, (k, s) NOT IN (SELECT k, s FROM rhs) AS absent FROM lhs;

-- name: with a full join
-- thorough
-- duckdb: SELECT id, (SELECT count(*) FROM rhs FULL JOIN mid ON rhs.k = mid.k) + 0 * x AS n FROM lhs WHERE x = 10
SELECT id, (SELECT count(*) FROM (FROM rhs WHERE x = 10) a FULL JOIN (FROM mid WHERE id < 2) b ON a.k = b.k) AS n FROM lhs WHERE x = 10;

-- name: EXISTS of an aggregate
-- thorough
SELECT id FROM lhs WHERE EXISTS (SELECT max(y) FROM rhs WHERE rhs.k = lhs.k);

-- name: EXISTS under OR
-- thorough
SELECT id FROM lhs WHERE id = 1 OR NOT EXISTS (FROM rhs WHERE rhs.k = lhs.k);

-- name: IN
-- thorough
SELECT id, k IN (SELECT k FROM rhs) AS a, k IN (SELECT rid FROM rhs) AS b, k IN (SELECT k FROM vacant) AS c FROM lhs;

-- name: NOT IN with a null
SELECT id FROM lhs WHERE k NOT IN (SELECT k FROM rhs);

-- name: NOT IN without one
-- thorough
SELECT id FROM lhs WHERE k NOT IN (SELECT k FROM rhs WHERE k IS NOT NULL);

-- name: NOT IN nothing
-- thorough
SELECT id FROM lhs WHERE k NOT IN (SELECT k FROM vacant);

-- name: IN that reads the outer row
SELECT id, x NOT IN (SELECT y FROM rhs WHERE rhs.k = lhs.k) AS absent FROM lhs;

-- name: IN of pairs
-- thorough
SELECT id FROM lhs WHERE (k, s) IN (SELECT k, s FROM rhs);

-- name: IN of a subquery's value
-- thorough
SELECT id FROM lhs WHERE (SELECT min(y) FROM rhs WHERE rhs.k = lhs.k) IN (SELECT x FROM lhs);

-- name: ANY and ALL
-- thorough
SELECT id, x > ANY (SELECT y FROM rhs) AS a, x >= ALL (SELECT y FROM rhs WHERE y > 0) AS b, x < ALL (SELECT y FROM vacant) AS c FROM lhs;

-- name: ALL that reads the outer row
SELECT id, x <= ALL (SELECT y FROM rhs WHERE rhs.k = lhs.k) AS a, k <> ANY (SELECT k FROM mid WHERE z > id) AS b FROM lhs;

-- name: after grouping
-- thorough
SELECT k, (SELECT count(*) FROM rhs WHERE rhs.k = lhs.k) + count(*) AS n FROM lhs GROUP BY k HAVING sum(x) > (SELECT min(y) FROM rhs);

-- name: in an aggregate and in CASE
-- thorough
SELECT sum(CASE WHEN k IN (SELECT k FROM mid) THEN (SELECT max(y) FROM rhs WHERE rhs.k = lhs.k) ELSE 1 END) AS n FROM lhs;

-- name: in ORDER BY
-- thorough
SELECT id FROM lhs ORDER BY (SELECT count(*) FROM rhs WHERE rhs.k = lhs.k), id;

-- name: no outer rows
-- thorough
SELECT k, (SELECT y FROM rhs WHERE rhs.k > vacant.k) AS y FROM vacant;

-- name: two rows for a value
-- thorough
-- error: more than one row
SELECT id, (SELECT y FROM rhs WHERE rhs.k = lhs.k) AS y FROM lhs;
