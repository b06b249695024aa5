-- name: spellings that the parser lacks
SELECT id, k ISNULL AS a, last_value(x IGNORE NULLS) OVER (ORDER BY id) AS b, sum(x) FILTER (k > 1) OVER (ORDER BY id) AS c,
  'top isnull' AS d
FROM lhs;

-- name: the keywords of other dialects are names
SELECT top, view, Start.sort, trim FROM (SELECT id AS top, 1 AS view, k AS sort, 3 AS trim FROM lhs) start;

-- name: ANY and ALL of a list
SELECT id, n = ANY ([1, NULL]) AS a, n = ANY (xs) AS b, 2 <> ALL (xs) AS c FROM bags;

-- name: a timestamp with a number of digits, and date as a function
SELECT ts::TIMESTAMP(0) AS a, epoch_us(ts::TIMESTAMP(3)) AS b, date(ts) AS c FROM moments;

-- name: a row of totals, and an order as either side writes it
SELECT lhs.id, x + 1 AS a FROM lhs UNION ALL SELECT 'total', sum(y) AS b FROM rhs ORDER BY b, lhs.id;

-- name: a correlated subquery as a key
SELECT (SELECT title FROM dept d WHERE d.dept_id = e.dept_id) AS t, count(*) AS n FROM emp e GROUP BY 1;

-- name: GROUP BY ALL takes a correlated subquery
-- thorough
SELECT 10 IN (SELECT dept_id FROM dept d WHERE d.dept_id = e.dept_id) AS t, count(*) AS n FROM emp e GROUP BY ALL;

-- name: GROUP BY ALL leaves out any other
SELECT (SELECT max(z) FROM mid) AS m, count(*) AS n FROM nobody GROUP BY ALL;

-- name: a subquery of HAVING reads an aggregate of the group
SELECT dept_id FROM emp e GROUP BY dept_id HAVING EXISTS (FROM dept d WHERE d.budget BETWEEN 1 AND sum(e.pay) - 25);

-- name: a pattern stands guard over a cast
SELECT id FROM words WHERE regexp_matches(numeral, '^[0-9]{1,3}$') AND numeral::INT > 5;

-- name: a function with a loop stands guard over a cast
-- thorough
SELECT id FROM words WHERE split_part(numeral, '2', 1) = '1' AND numeral::INT > 5;

-- name: WHERE spares ON the rows that it drops
SELECT w.id FROM words w JOIN lhs l ON l.x = w.numeral::INT - 2 WHERE w.id < 3;

-- name: WHERE spares a table of WITH the rows that it drops
WITH t AS (SELECT n, numeral::INT AS v FROM words WHERE n >= 0) SELECT v FROM t WHERE n IN (0, 2) AND v > 0;

-- name: WHERE spares no row whose value it reads
-- error: cannot be cast to INTEGER
-- thorough
SELECT v FROM (SELECT numeral::INT AS v FROM words) WHERE v = 12;

-- name: WHERE spares the ON of an outer join
-- thorough
SELECT w.id, l.id AS other FROM words w LEFT JOIN lhs l ON l.x > w.numeral::INT WHERE w.id < 3;

-- name: WHERE does not pass a full join
-- thorough
SELECT w.id, l.id AS other FROM lhs l FULL JOIN (SELECT id, n + 1 AS m FROM words) w ON l.x > w.m * 5 WHERE l.k IS NULL;

-- name: a spared table of WITH in a subquery that is bound twice
-- duckdb: SELECT id, 9007199254740994 AS m FROM lhs
-- thorough
WITH t AS (SELECT id, big + 1 AS v FROM words JOIN nums USING (id))
SELECT id, (SELECT max(v) FROM t WHERE id < 3) AS m FROM lhs WHERE m > 0;

-- name: SIMILAR TO with an escape
-- refused: This form of SIMILAR TO is not supported
SELECT id FROM words WHERE s SIMILAR TO '100!%.*' ESCAPE '!';

-- name: a cast with a format
-- refused: does not parse
SELECT CAST(hired AS VARCHAR FORMAT 'YYYY') FROM emp;

-- name: an interval with a precision
-- refused: This form of INTERVAL is not supported
SELECT hired + INTERVAL '1.25' SECOND(1) FROM emp;

-- name: IGNORE NULLS where it would do nothing
-- refused: list cannot take IGNORE NULLS
SELECT list(score IGNORE NULLS) FROM emp;

-- name: an order that changes nothing
-- refused: There is no column "nonsense"
SELECT sum(score ORDER BY nonsense) FROM emp;

-- name: two orders of one aggregate
-- refused: cannot take its arguments in this form
SELECT string_agg(name ORDER BY id) WITHIN GROUP (ORDER BY pay) FROM emp;
