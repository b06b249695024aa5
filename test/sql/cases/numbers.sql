-- name: arithmetic on each kind of number
SELECT id, i + j, i - j, i * j, i / j, i // j, i % j, -i, big + i, big * j, big // j, big % j, u // 2, u % 10, u + tiny AS mixed,
  x + y, x * y, x / y, x // y, x % y, f + i, f * f, f / 3, f + x, d + d, d - i, d * d, d * 1.5, d / j, d % 2, d % 0.3, d // 2, -d,
  wide + d, wide * d, wide - big, wide / 7, 0.1 + 0.2 AS exact, 2 + 3 * 4 ^ 2 AS powers, i & 6 AS masked, i | j AS merged, ~i AS flipped,
  abs(j) << 3 AS shifted, i >> j AS halved, xor(i, j), 1 + 2 || 3 * 4 AS joined, i + NULL AS nothing
FROM nums;

-- name: comparisons across types, with NaN as the greatest
SELECT id, x = y, x < y, x <= y, x > y, x >= 3, x < 3, x <> 3, x = x, x = f, x > 'inf' AS a, x = 'nan' AS b, f = 0.1 AS c, i < 2.5 AS e,
  i = 7.0 AS g, d >= 2.5 AS h, d = wide, d < i, d > 2.499 AS k, u > big, u = 42, big > 9007199254740992 AS l, tiny < 1000, i = '7' AS m,
  nums.b < nums.c AS n, x BETWEEN -3 AND 3 AS o, x NOT BETWEEN y AND 5 AS p, i BETWEEN j AND NULL AS q, wide <= 7, x IS DISTINCT FROM f AS r,
  i IS NOT DISTINCT FROM big AS s
FROM nums;

-- name: rounding and the functions of numbers
SELECT id, abs(i), abs(x), abs(d), abs(wide), sign(x), sign(d), sign(big), round(x), round(x, 2), round(x, -2), round(y, j), round(d), round(d, 1),
  round(d, -1), round(i, -1), round(wide, 2), round(f), trunc(x), trunc(d, 1), trunc(i), floor(x) AS a, floor(d) AS b, ceil(d) AS c, ceil(i) AS e,
  ceil(wide) AS g, sqrt(abs(x)), cbrt(y), power(y, 2), pow(1, x), exp(j), ln(abs(y) + 1), log(abs(y) + 1), log(2, id), log2(id), sin(y), cos(j), tan(j),
  cot(id), asin(j / 7), acos(j / 7), atan(x), atan2(y, j), tanh(y), degrees(y), radians(j), pi(), isnan(x), isinf(x), isfinite(x), mod(i, 4)
FROM nums;

-- name: casts between numbers, booleans and text
SELECT id, TRY_CAST(x AS INTEGER) AS a, TRY_CAST(x AS DECIMAL(6, 1)) AS b, TRY_CAST(y AS DECIMAL(25, 3)) AS c, d::INTEGER AS e, d::DOUBLE AS g,
  wide::DOUBLE AS h, TRY_CAST(wide AS DECIMAL(9, 2)) AS k, TRY_CAST(i AS TINYINT) AS l, TRY_CAST(big AS UINTEGER) AS m, TRY_CAST(u AS BIGINT) AS n,
  u::HUGEINT AS o, i::BOOLEAN AS p, x::BOOLEAN AS q, nums.b::INTEGER AS r, y::FLOAT AS s, i::VARCHAR AS v, u::VARCHAR AS w, d::VARCHAR AS z,
  wide::VARCHAR AS aa, x::VARCHAR AS ab, (y * 10 ^ (j * 3 - 4))::VARCHAR AS ac, nums.b::VARCHAR AS ad, '1.5'::DECIMAL AS ae, NULL::DATE AS af
FROM nums;

-- name: casts from text
SELECT id, TRY_CAST(numeral AS INTEGER) AS a, TRY_CAST(numeral AS DOUBLE) AS b, TRY_CAST(numeral AS DECIMAL(6, 2)) AS c, TRY_CAST(numeral AS BOOLEAN) AS d,
  TRY_CAST('x' AS INTEGER) AS e, s::BLOB IS NULL AS f
FROM words WHERE id NOT IN (4, 5, 8, 9, 10) OR s IS NULL
UNION ALL SELECT id, TRY_CAST(numeral AS INTEGER), TRY_CAST(numeral AS DOUBLE), NULL, NULL, NULL, NULL FROM words;

-- name: integers are computed in 64 bits
-- duckdb: SELECT id, i::BIGINT * 2147483647 AS a, tiny::BIGINT + tiny AS b FROM nums
SELECT id, i * 2147483647 AS a, tiny + tiny AS b FROM nums;

-- name: a product past 64 bits
-- error: does not fit BIGINT
SELECT big * big FROM nums;

-- name: a sum past 64 bits
-- error: does not fit BIGINT
-- thorough
SELECT big + 9223372036854775807 FROM nums;

-- name: a product of decimals past its digits
-- error: does not fit DECIMAL(18,6)
SELECT d * d * d FROM nums;

-- name: a cast that fails
-- error: 'nan' cannot be cast to INTEGER
SELECT numeral::INTEGER FROM words;

-- name: a logarithm of zero
-- error: ln is not defined for 0
-- thorough
SELECT ln(y) FROM nums;

-- name: text that is no number
-- refused: 'seven' cannot be cast to INTEGER
SELECT i = 'seven' FROM nums;

-- name: operands of the wrong type
-- refused: + cannot take VARCHAR and INTEGER
SELECT s + n FROM words;

-- name: an unknown function
-- refused: There is no SQL function frobnicate
SELECT frobnicate(i) FROM nums;

-- name: too many arguments
-- refused: abs takes 1 argument, but got 2
SELECT abs(i, j) FROM nums;
