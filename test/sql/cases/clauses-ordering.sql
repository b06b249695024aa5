-- name: positions, aliases and expressions
-- thorough
SELECT s, x AS v, id FROM lhs ORDER BY 1 DESC, v NULLS FIRST, -id;

-- name: a column that is not selected
-- thorough
SELECT id FROM lhs ORDER BY f DESC, id;

-- name: an alias goes before a column
-- thorough
SELECT -id AS id FROM lhs ORDER BY id;

-- name: ALL
SELECT s, k, id FROM lhs ORDER BY ALL DESC NULLS FIRST;

-- name: LIMIT and OFFSET
-- thorough
SELECT id FROM lhs ORDER BY id DESC LIMIT 3 OFFSET 2;

-- name: OFFSET alone
-- thorough
SELECT id FROM lhs ORDER BY id OFFSET 6;

-- name: FETCH
SELECT id FROM lhs ORDER BY x, id OFFSET 1 ROWS FETCH NEXT 2 ROWS ONLY;

-- name: FETCH of one row
-- thorough
SELECT id FROM lhs ORDER BY id FETCH FIRST ROW ONLY;

-- name: LIMIT 0
-- thorough
SELECT id FROM lhs LIMIT 0;

-- name: LIMIT of a LIMIT
-- thorough
-- duckdb: FROM (SELECT id FROM lhs ORDER BY id LIMIT 5) ORDER BY id DESC LIMIT 2
(SELECT id FROM lhs ORDER BY id LIMIT 5) ORDER BY id DESC LIMIT 2;

-- name: nothing to order
-- thorough
SELECT k FROM vacant ORDER BY y LIMIT 1 OFFSET 1;
