-- The tables that every statement can read. A column is nullable unless it is declared NOT NULL.

CREATE TABLE nums (
  id INTEGER NOT NULL, i INTEGER, j INTEGER NOT NULL, big BIGINT, u UBIGINT, tiny TINYINT,
  x DOUBLE, y DOUBLE NOT NULL, f FLOAT, d DECIMAL(9, 2), wide DECIMAL(30, 6), b BOOLEAN, c BOOLEAN
);
INSERT INTO nums VALUES
  (1, 7, 2, 9007199254740993, 18446744073709551615, 127, 2.5, 0.5, 0.1, 12.34, 123456789012345678.123456, true, true),
  (2, -7, 2, -5, 0, -127, -2.5, 3, -1.5, -0.05, -0.000001, true, false),
  (3, 0, 0, 0, 1, 0, '-0.0', 0, 0, 0, 0, true, NULL),
  (4, NULL, -3, NULL, NULL, NULL, NULL, -1.25, NULL, NULL, NULL, false, true),
  (5, 7, -1, 42, 42, 5, 'nan', 1e10, 'nan', 2.5, 2.5, false, false),
  (6, 1000, 5, -4000000000, 9223372036854775808, -1, 'inf', 1e-5, 16777216, 9999999.99, -99.995, false, NULL),
  (7, -15, 7, 7, 7, 3, '-inf', 3, 3.5, -7.5, 7, NULL, true),
  (8, 3, 3, 3, 3, 3, 3, 0.125, 3, 3, 3, NULL, false),
  (9, NULL, 1, 1, NULL, 1, 1234.5678, -7, NULL, 0.99, NULL, NULL, NULL);

CREATE TABLE words (id INTEGER NOT NULL, s VARCHAR, part VARCHAR, pattern VARCHAR, n INTEGER, numeral VARCHAR);
INSERT INTO words VALUES
  (1, 'hello world', 'o', 'h%o%d', 2, '12'),
  (2, '', '', '%', 0, ' -2.5 '),
  (3, NULL, 'a', '_', 1, NULL),
  (4, 'Straße ΟΔΟΣ', 'ß', '%_e _ΔΟ_', -2, '1e3'),
  (5, 'a😀b😀c', '😀', 'a_b%', 3, 'nan'),
  (6, '  padded  ', ' ', NULL, -20, 'abc'),
  (7, '100%_a,b,,c', ',', '100!%!_%', 4, 'true'),
  (8, 'ａbc', NULL, '%%b_', NULL, '99999999999'),
  (9, 'abababab and a tail of plain text, é', 'ab', '%aba_ %é', 30, '-Infinity'),
  (10, '😀', 'xyz', '__', -1, '');

CREATE TABLE moments (
  id INTEGER NOT NULL, d DATE, ts TIMESTAMP, tz TIMESTAMPTZ, tm TIME, n INTEGER, written VARCHAR
);
INSERT INTO moments VALUES
  (1, '2020-01-31', '2020-01-31 23:59:59.999999', '2024-03-09 02:30:00-05', '23:59:59.5', 1, '2020-02-29'),
  (2, '2020-02-29', '2020-02-29 00:00:00', '2024-11-03 01:30:00-05', '00:00:00', -13, '2021-02-29'),
  (3, '1969-12-31', '1969-12-31 23:30:00.25', '1969-12-31 23:30:00+00', '12:00:00.000001', 0, '2020-01-05 10:11:12.5'),
  (4, NULL, NULL, NULL, NULL, 5, NULL),
  (5, '2021-01-03', '2000-12-31 12:00:00', '2021-01-01 03:00:00+00', '07:08:09', NULL, 'soon'),
  (6, '2020-02-03', '2024-12-30 01:02:03', '2024-07-04 12:00:00-04', '01:02:03', 400, '2020-06-01T00:00:00+02:00');

CREATE TABLE bags (id INTEGER NOT NULL, xs INTEGER[], tags VARCHAR[], point STRUCT(x DOUBLE, label VARCHAR), n INTEGER);
INSERT INTO bags VALUES
  (1, [3, 1, 2], ['a', 'é'], {'x': 1.5, 'label': 'one'}, 1),
  (2, [], [], {'x': NULL, 'label': ''}, 0),
  (3, NULL, NULL, NULL, 2),
  (4, [NULL, 5], [NULL, 'b'], {'x': 'nan', 'label': NULL}, -1),
  (5, [2], ['a'], {'x': -2, 'label': 'two'}, NULL);

CREATE TABLE emp (id INTEGER NOT NULL, name VARCHAR NOT NULL, dept_id INTEGER, boss INTEGER, pay DECIMAL(9, 2), score DOUBLE, hired DATE NOT NULL);
INSERT INTO emp VALUES
  (1, 'a', 10, NULL, 100.5, 1.5, '2020-01-01'),
  (2, 'b', 10, 1, 80, 2.5, '2020-01-03'),
  (3, 'c', 10, 1, 80, NULL, '2020-01-03'),
  (4, 'd', 20, 1, NULL, 4, '2020-01-10'),
  (5, 'é', 20, 4, 60.25, -1, '2020-02-01'),
  (6, 'f', NULL, 4, 70, 4, '2021-06-15'),
  (7, 'a', NULL, NULL, 10, 0.25, '2019-12-31'),
  (8, 'h', 40, 2, NULL, NULL, '2020-01-04'),
  (9, 'i', 10, 2, 120, 9, '2020-01-05');

CREATE TABLE dept (dept_id INTEGER, title VARCHAR NOT NULL, budget BIGINT);
INSERT INTO dept VALUES (10, 'tools', 1000), (20, 'sales', NULL), (30, 'empty', 50), (NULL, 'limbo', 0);

CREATE TABLE nobody (id INTEGER NOT NULL, name VARCHAR, score DOUBLE);

-- For the clauses: keys that repeat, are null, or are on one side only.
CREATE TABLE lhs (id INTEGER NOT NULL, k INTEGER, x INTEGER, s VARCHAR, f DOUBLE);
INSERT INTO lhs VALUES
  (1, 1, 10, 'a', 0), (2, 1, 20, 'b', '-0.0'), (3, 1, NULL, 'a', 'nan'), (4, 2, 15, NULL, 1.5),
  (5, NULL, 30, 'b', 'nan'), (6, NULL, NULL, NULL, NULL), (7, 5, 1000, 'c', 1.5), (8, 3, 5, 'c', -2);

CREATE TABLE rhs (rid INTEGER NOT NULL, k INTEGER, y INTEGER, s VARCHAR);
INSERT INTO rhs VALUES
  (1, 1, 10, 'a'), (2, 1, 25, 'z'), (3, 2, NULL, NULL), (4, 2, 40, 'b'), (5, NULL, 15, 'b'), (6, 4, 3, 'c'), (7, 3, 7, 'c');

CREATE TABLE mid (k BIGINT, z INTEGER NOT NULL);
INSERT INTO mid VALUES (1, 2), (2, 5), (2, 7), (9, 3), (NULL, 4);

CREATE TABLE vacant (k INTEGER, y INTEGER);
