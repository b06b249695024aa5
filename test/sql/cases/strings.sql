-- name: positions count code points
SELECT id, length(s), strlen(s), substr(s, 2) AS a, substr(s, n, 3) AS b, substring(s FROM 3 FOR n) AS c, substring(s, 0, 3) AS d, left(s, n) AS e, right(s, n) AS f,
  s[2] AS g, s[2:n] AS h, strpos(s, part), position('b' IN s) AS i, reverse(s), lpad(s, n + 5, 'é-'), rpad(s, 7, '*'), split_part(s, part, n),
  split_part(s, ',', 2), ascii(s), unicode(s), chr(id * 1000), s < part, s >= 'ｂ' AS j, s > 'b' AS k, greatest(s, part)
FROM words;

-- name: strings that are built
SELECT id, upper(s), lower(s), trim(s) AS a, ltrim(s), rtrim(s, ' dc'), trim(BOTH 'a😀' FROM s) AS b, trim(LEADING ' ' FROM s) AS c, replace(s, part, '<>'),
  repeat(part, n), s || part, s || n, concat(s, n, NULL, part), concat_ws('-', s, part, n), concat_ws(part, 'a', s), starts_with(s, part),
  ends_with(s, 'c'), contains(s, part), string_split(s, part)
FROM words;

-- name: LIKE and regular expressions
SELECT id, s LIKE 'hello%' AS a, s LIKE '%c' AS b, s NOT LIKE '%b%' AS c, s LIKE 'a%b%c' AS d, s LIKE '%ab%ab%and%' AS e, s LIKE '' AS f, s LIKE '%' AS g,
  s LIKE '_' AS h, s LIKE '😀%😀' AS i, s LIKE pattern AS j, s LIKE pattern ESCAPE '!' AS k, s LIKE '100!%%' ESCAPE '!' AS l, s ILIKE 'STRAßE%σ' AS m,
  s ILIKE upper(pattern) AS o, s LIKE NULL AS p, regexp_matches(s, '^[a-h]+\s') AS q, regexp_matches(s, 'HELLO', 'i') AS r, s SIMILAR TO 'a.b.c' AS u,
  regexp_extract(s, '(\w+) (\w+)', 2) AS v, regexp_extract(s, '[[:digit:]]+\%') AS w, regexp_replace(s, '(a|o)(.)', '\2\1') AS x,
  regexp_replace(s, 'b*', '-', 'g') AS y
FROM words;

-- name: a pattern that is no constant
-- refused: A regular expression must be a constant
SELECT regexp_matches(s, pattern) FROM words;

-- name: a broken pattern
-- refused: FQ313
SELECT regexp_matches(s, '(') FROM words;

-- name: lists and structs
SELECT id, xs[1] AS a, xs[n] AS b, tags[-1] AS c, xs[2:] AS d, len(xs), point.x AS e, bags.point.label AS f, point['x'] AS g, [n, id, NULL] AS h, {'k': n, 'v': tags} AS i,
  list_contains(xs, 2), list_position(tags, 'b'), xs || [id] AS j, list_reverse(tags), list_sum(xs), list_avg(xs), list_min(xs), list_max(tags),
  array_to_string(tags, '+'), xs = [2] AS k, xs < [3] AS l, xs::VARCHAR[] AS m, coalesce(xs, []) AS o
FROM bags;

-- name: an unknown field
-- refused: has no field "z"
SELECT point.z FROM bags;
