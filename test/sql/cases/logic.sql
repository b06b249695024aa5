-- name: three-valued logic and lists with nulls
SELECT id, b AND c AS a1, b OR c AS a2, NOT b AS a3, NOT (b AND c) AS a4, (b OR c) AND NOT c AS a5, b AND NULL AS a6, b OR NULL AS a7, b IS TRUE AS a8,
  b IS NOT TRUE AS a9, (b AND c) IS FALSE AS b1, c IS NOT FALSE AS b2, (b OR c) IS NULL AS b3, b IS UNKNOWN AS b4, b = c AS b5, NULL = NULL AS b6,
  i IN (7, 0) AS c1, i NOT IN (7, NULL) AS c2, i IN (j, big, 3) AS c3, x IN ('nan', 0, 2.5) AS c4, d IN (2.5, 3) AS c5, (j, id) IN ((2, 1), (3, 8)) AS c6,
  i NOT IN (1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, -15) AS c7,
  x IN (1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 0, 'nan', NULL) AS c8,
  CASE WHEN b THEN i WHEN c THEN d END AS d1, CASE i WHEN 7 THEN 'seven' WHEN NULL THEN 'null' ELSE 'other' END AS d2, coalesce(i, d, x, 0) AS d3,
  ifnull(big, j) AS d4, nullif(i, 7) AS d5, if(b, x, j) AS d6, greatest(i, j, d) AS d7, least(x, y) AS d8, greatest(x, NULL) AS d9, coalesce(u, i) AS e1
FROM nums;

-- name: an arm that a row does not reach cannot fail
SELECT id, CASE WHEN y > 0 THEN ln(y) ELSE -1 END AS a, CASE WHEN y <= 0 THEN 0 WHEN ln(y) > 0 THEN 1 END AS b, coalesce(j, sqrt(y)) AS c,
  if(abs(big) < 100, big * big, NULL) AS d, CASE WHEN j > 100 THEN 'x'::INTEGER END AS e
FROM nums;

-- name: nor can the right side of AND and OR
-- duckdb: SELECT id, CASE WHEN y > 0 THEN ln(y) > 0 ELSE false END AS a, CASE WHEN y < 0 THEN true ELSE sqrt(y) > 1 END AS b FROM nums
SELECT id, y > 0 AND ln(y) > 0 AS a, y < 0 OR sqrt(y) > 1 AS b FROM nums;

-- name: arms with no common type
-- refused: INTEGER and DATE have no common type
SELECT coalesce(n, d) FROM moments;
