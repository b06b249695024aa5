-- name: commas
-- thorough
SELECT id, rid, z FROM lhs, mid, rhs WHERE lhs.k = rhs.k AND rhs.k = mid.k AND x < y;

-- name: cross
-- thorough
SELECT id, z FROM lhs CROSS JOIN mid;

-- name: cross with nothing
SELECT id, y FROM lhs, vacant;

-- name: an inequality
-- thorough
SELECT id, rid FROM lhs JOIN rhs ON x > y OR lhs.s = rhs.s;

-- name: computed keys
-- thorough
SELECT id, rid FROM lhs, rhs WHERE lhs.k + 1 = rhs.k * 2 AND id > 1;

-- name: nulls that match
-- thorough
SELECT id, rid FROM lhs JOIN rhs ON lhs.k IS NOT DISTINCT FROM rhs.k;

-- name: float keys
-- thorough
SELECT a.id, b.id AS other FROM lhs a JOIN lhs b ON a.f = b.f;

-- name: left
-- thorough
SELECT id, rid FROM lhs LEFT JOIN rhs ON lhs.k = rhs.k AND x > 10 AND y > 5;

-- name: left with conditions that can fail
SELECT id, rid FROM lhs LEFT JOIN rhs ON lhs.k + 1 = rhs.k AND x + y > 20;

-- name: left with nothing
-- thorough
SELECT id, vacant.y FROM lhs LEFT JOIN vacant USING (k);

-- name: left without a match
-- thorough
SELECT id FROM lhs LEFT JOIN rhs ON lhs.k = rhs.k WHERE rid IS NULL;

-- name: right with USING
SELECT *, lhs.k AS own FROM lhs RIGHT JOIN rhs USING (k, s);

-- name: full with USING
SELECT k, lhs.k AS a, mid.k AS b, id, z FROM lhs FULL JOIN mid USING (k);

-- name: full twice
-- thorough
SELECT k, id, rid, z FROM lhs FULL JOIN rhs USING (k) FULL JOIN mid USING (k);

-- name: full with an inequality
-- thorough
SELECT id, rid FROM lhs FULL JOIN rhs ON x + 15 < y;

-- name: NATURAL
FROM lhs NATURAL JOIN rhs;

-- name: NATURAL LEFT
-- thorough
FROM mid NATURAL LEFT JOIN rhs;

-- name: semi
FROM lhs SEMI JOIN rhs ON lhs.k = rhs.k AND x < y;

-- name: anti
-- thorough
FROM lhs ANTI JOIN rhs USING (k);

-- name: anti with nothing
SELECT id FROM lhs ANTI JOIN vacant USING (k);

-- name: parentheses
-- thorough
SELECT id, rid, z FROM lhs LEFT JOIN (rhs JOIN mid ON rhs.k = mid.k) ON lhs.k = rhs.k;

-- name: a subquery in ON
-- thorough
SELECT id, rid FROM lhs LEFT JOIN rhs ON lhs.k = rhs.k AND rhs.k IN (SELECT k FROM mid);

-- name: LATERAL
-- thorough
SELECT id, rid FROM lhs, LATERAL (SELECT rid FROM rhs WHERE rhs.k = lhs.k ORDER BY rid DESC LIMIT 1);

-- name: left LATERAL
-- thorough
SELECT id, v FROM lhs LEFT JOIN LATERAL (SELECT y + id AS v FROM rhs WHERE y < x) t ON true;
