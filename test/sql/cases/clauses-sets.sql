-- name: UNION
-- thorough
SELECT k, s FROM lhs UNION SELECT k, s FROM rhs;

-- name: UNION ALL of other types
SELECT k, NULL AS s FROM mid UNION ALL SELECT f, s FROM lhs UNION ALL SELECT k, 'e' FROM vacant;

-- name: BY NAME
-- thorough
SELECT id, k FROM lhs UNION ALL BY NAME SELECT z, k FROM mid;

-- name: INTERSECT
-- thorough
SELECT k, s FROM lhs INTERSECT SELECT k, s FROM rhs;

-- name: INTERSECT ALL
SELECT k FROM lhs INTERSECT ALL SELECT k FROM rhs;

-- name: INTERSECT with a side without nulls
-- thorough
SELECT k FROM lhs INTERSECT SELECT rid FROM rhs;

-- name: EXCEPT
SELECT k FROM lhs EXCEPT SELECT k FROM mid;

-- name: EXCEPT ALL
-- thorough
SELECT k FROM lhs EXCEPT ALL SELECT k FROM rhs;

-- name: EXCEPT nothing
-- thorough
SELECT k, k AS again FROM lhs EXCEPT SELECT k, y FROM vacant;

-- name: precedence, order and limit
-- thorough
SELECT k FROM mid UNION SELECT k FROM lhs INTERSECT SELECT k FROM rhs ORDER BY k DESC LIMIT 3;
