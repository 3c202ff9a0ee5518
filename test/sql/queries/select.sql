CREATE TABLE hives (id INT, apiary STRING, kilos DECIMAL(5,1), queen STRUCT<born: INT, line: STRING>, frames ARRAY<INT>) STORED AS PARQUET;
INSERT INTO hives VALUES (1, 'north', 20.5, struct(2021, 'buckfast'), array(3, 1)), (2, 'north', NULL, struct(NULL, 'carnica'), array(NULL, 2)), (3, 'south', 11.0, NULL, array()), (4, NULL, 11.0, struct(2023, NULL), NULL), (5, 'south', 32.5, struct(2021, 'buckfast'), array(3));
CREATE TEMPORARY VIEW sites AS SELECT * FROM VALUES ('north', 120), ('west', 40), (NULL, 0) AS s(apiary, metres);

-- Names.
SELECT h.*, queen.born, h.queen.line, frames[0] AS head FROM hives h WHERE id < 3;
--> id: int, apiary: string, kilos: decimal(5,1), queen: struct, frames: array, born: int, line: string, head: int
--> [1,"north","20.5","{\"born\":2021,\"line\":\"buckfast\"}","[3,1]",2021,"buckfast",3]
--> [2,"north",null,"{\"born\":null,\"line\":\"carnica\"}","[null,2]",null,"carnica",null]
SELECT * EXCEPT (queen, frames), queen.* FROM hives;
--> id: int, apiary: string, kilos: decimal(5,1), born: int, line: string
--> [1,"north","20.5",2021,"buckfast"]
--> [2,"north",null,null,"carnica"]
--> [3,"south","11.0",null,null]
--> [4,null,"11.0",2023,null]
--> [5,"south","32.5",2021,"buckfast"]
SELECT id, id, kilos * 2 AS twice, twice + 1 AS more, more + twice AS most FROM hives ORDER BY most DESC, 1;
--> id: int, id: int, twice: decimal(7,1), more: decimal(8,1), most: decimal(9,1)
--> [5,5,"65.0","66.0","131.0"]
--> [1,1,"41.0","42.0","83.0"]
--> [3,3,"22.0","23.0","45.0"]
--> [4,4,"22.0","23.0","45.0"]
--> [2,2,null,null,null]
SELECT id AS kilos FROM hives ORDER BY kilos DESC;
--> kilos: int
--> [5]
--> [4]
--> [3]
--> [2]
--> [1]
SELECT id FROM hives ORDER BY queen, frames DESC, id;
--> id: int
--> [3]
--> [2]
--> [1]
--> [5]
--> [4]
SELECT id FROM hives ORDER BY frames, hives.id LIMIT 1 + 2 OFFSET 1;
--> id: int
--> [3]
--> [2]
--> [5]
SELECT DISTINCT kilos, apiary FROM hives ORDER BY ALL;
--> kilos: decimal(5,1), apiary: string
--> [null,"north"]
--> ["11.0",null]
--> ["11.0","south"]
--> ["20.5","north"]
--> ["32.5","south"]
SELECT DISTINCT apiary FROM hives ORDER BY id;
--! UNRESOLVED_COLUMN
SELECT apiary FROM hives, sites;
--! AMBIGUOUS_REFERENCE
SELECT kilo FROM hives;
--! UNRESOLVED_COLUMN
SELECT queen.age FROM hives;
--! FIELD_NOT_FOUND

-- Grouping.
SELECT upper(apiary) AS apiary, sum(kilos) AS kilos FROM hives GROUP BY upper(apiary) HAVING kilos > 11 AND apiary <> 'NORTH';
--> apiary: string, kilos: decimal(15,1)
--> ["SOUTH","43.5"]
SELECT id % 2 AS odd, 1 + id % 2 AS shifted, count(*) AS n, n * 2 AS twice FROM hives GROUP BY odd ORDER BY max(id);
--> odd: int, shifted: int, n: bigint, twice: bigint
--> [0,1,2,4]
--> [1,2,3,6]
SELECT queen.born, count(DISTINCT apiary, kilos) AS pairs, max(frames) AS most, min(queen) AS least FROM hives GROUP BY ALL;
--> born: int, pairs: bigint, most: array, least: struct
--> [2021,2,"[3,1]","{\"born\":2021,\"line\":\"buckfast\"}"]
--> [2023,0,null,"{\"born\":2023,\"line\":null}"]
--> [null,1,"[null,2]","{\"born\":null,\"line\":\"carnica\"}"]
SELECT apiary, kilos, grouping_id() AS g, grouping(kilos) AS k, sum(kilos) AS total FROM hives GROUP BY CUBE (apiary, kilos);
--> apiary: string, kilos: decimal(5,1), g: bigint, k: tinyint, total: decimal(15,1)
--> ["north","20.5",0,0,"20.5"]
--> ["north",null,0,0,null]
--> ["north",null,1,1,"20.5"]
--> ["south","11.0",0,0,"11.0"]
--> ["south","32.5",0,0,"32.5"]
--> ["south",null,1,1,"43.5"]
--> [null,"11.0",0,0,"11.0"]
--> [null,"11.0",2,0,"22.0"]
--> [null,"20.5",2,0,"20.5"]
--> [null,"32.5",2,0,"32.5"]
--> [null,null,1,1,"11.0"]
--> [null,null,2,0,null]
--> [null,null,3,1,"75.0"]
SELECT apiary, kilos, grouping__id AS g, count(*) AS n FROM hives GROUP BY apiary, kilos GROUPING SETS (apiary, apiary, ());
--> apiary: string, kilos: decimal(5,1), g: bigint, n: bigint
--> ["north",null,1,2]
--> ["north",null,1,2]
--> ["south",null,1,2]
--> ["south",null,1,2]
--> [null,null,1,1]
--> [null,null,1,1]
--> [null,null,3,5]
SELECT count(*) AS n FROM hives WHERE id < 0 GROUP BY ROLLUP (apiary);
--> n: bigint
SELECT count(*) FILTER (WHERE kilos > 15) AS heavy, avg(kilos) FILTER (WHERE id > 9) AS nothing, 'all' AS label FROM hives;
--> heavy: bigint, nothing: decimal(9,5), label: string
--> [2,null,"all"]
SELECT 1 AS one FROM hives HAVING max(id) > 4;
--> one: int
--> [1]
SELECT id, count(*) FROM hives;
--! MISSING_GROUP_BY
SELECT max(count(*)) FROM hives;
--! NESTED_AGGREGATE_FUNCTION
SELECT apiary, count(*) FROM hives GROUP BY 2;
--! GROUP_BY_POS_AGGREGATE

-- Joins.
SELECT *, h.apiary AS ours, s.apiary AS theirs FROM (SELECT id, apiary FROM hives) h FULL JOIN sites s USING (apiary);
--> apiary: string, id: int, metres: int, ours: string, theirs: string
--> ["north",1,120,"north","north"]
--> ["north",2,120,"north","north"]
--> ["south",3,null,"south",null]
--> ["south",5,null,"south",null]
--> ["west",null,40,null,"west"]
--> [null,4,null,null,null]
--> [null,null,0,null,null]
SELECT s.*, id FROM hives NATURAL RIGHT JOIN sites s;
--> apiary: string, metres: int, id: int
--> ["north",120,1]
--> ["north",120,2]
--> ["west",40,null]
--> [null,0,null]
SELECT id FROM hives h LEFT ANTI JOIN sites s ON h.apiary <=> s.apiary;
--> id: int
--> [3]
--> [5]
SELECT h.id, s.metres FROM hives h LEFT JOIN sites s ON h.apiary = s.apiary AND h.id IN (SELECT min(id) FROM hives);
--> id: int, metres: int
--> [1,120]
--> [2,null]
--> [3,null]
--> [4,null]
--> [5,null]
SELECT a.id, b.id, metres FROM hives a JOIN (hives b LEFT JOIN sites s ON b.apiary = s.apiary) ON a.kilos = b.kilos;
--> id: int, id: int, metres: int
--> [1,1,120]
--> [3,3,null]
--> [3,4,null]
--> [4,3,null]
--> [4,4,null]
--> [5,5,null]
SELECT h.id, o.id FROM hives h LEFT JOIN LATERAL (SELECT id, kilos FROM hives WHERE apiary = h.apiary) o ON o.id <> h.id AND o.kilos + h.id > 15;
--> id: int, id: int
--> [1,null]
--> [2,1]
--> [3,5]
--> [4,null]
--> [5,3]

-- Subqueries.
SELECT id, apiary IN (SELECT apiary FROM sites) AS known, apiary NOT IN (SELECT apiary FROM sites WHERE metres > 0) AS unknown FROM hives;
--> id: int, known: boolean, unknown: boolean
--> [1,true,false]
--> [2,true,false]
--> [3,false,true]
--> [4,false,false]
--> [5,false,true]
SELECT id FROM hives WHERE (apiary, id * 0) NOT IN (SELECT apiary, metres - 120 FROM sites);
--> id: int
--> [3]
--> [5]
SELECT id, nvl((SELECT metres FROM sites s WHERE s.apiary = h.apiary), -1) / kilos AS ratio FROM hives h;
--> id: int, ratio: decimal(17,6)
--> [1,"5.853659"]
--> [2,null]
--> [3,"-0.090909"]
--> [4,"-0.090909"]
--> [5,"-0.030769"]
SELECT apiary FROM hives h GROUP BY apiary HAVING EXISTS (SELECT 1 FROM sites WHERE metres / 10 > min(h.kilos));
--> apiary: string
--> ["south"]
--> [null]
SELECT (SELECT id FROM hives) AS several;
--! SCALAR_SUBQUERY_TOO_MANY_ROWS
WITH heavy (n) AS (SELECT id FROM hives WHERE kilos > 15), pairs AS (SELECT a.n, b.n AS m FROM heavy a, heavy b) SELECT * FROM pairs WHERE n IN (WITH heavy AS (SELECT 5 n) SELECT n FROM heavy);
--> n: int, m: int
--> [5,1]
--> [5,5]

-- Set operations.
SELECT id FROM hives WHERE id = 1 UNION ALL SELECT 2.5 UNION ALL SELECT 'x';
--> id: string
--> ["1.0"]
--> ["2.5"]
--> ["x"]
SELECT kilos FROM hives EXCEPT ALL SELECT 11 INTERSECT SELECT 11.0;
--> kilos: decimal(11,1)
--> ["11.0"]
--> ["20.5"]
--> ["32.5"]
--> [null]
(SELECT id FROM hives ORDER BY id DESC LIMIT 2) UNION SELECT metres FROM sites ORDER BY id LIMIT 3;
--> id: int
--> [0]
--> [4]
--> [5]
SELECT count(*) AS n FROM (SELECT apiary, id FROM hives UNION ALL SELECT * FROM sites);
--> n: bigint
--> [8]
SELECT frames FROM hives UNION SELECT 1;
--! INCOMPATIBLE_COLUMN_TYPE

-- Windows.
SELECT id, sum(kilos) OVER w AS running, avg(kilos) OVER (PARTITION BY apiary) AS mean, lag(kilos, 2, -1) OVER (ORDER BY id) AS earlier, lead(kilos) IGNORE NULLS OVER (ORDER BY id) AS later FROM hives WINDOW w AS (ORDER BY kilos DESC);
--> id: int, running: decimal(15,1), mean: decimal(9,5), earlier: decimal(5,1), later: decimal(5,1)
--> [1,"53.0","20.50000","-1.0","11.0"]
--> [2,"75.0","20.50000","-1.0","11.0"]
--> [3,"75.0","21.75000","20.5","11.0"]
--> [4,"75.0","11.00000",null,"32.5"]
--> [5,"32.5","21.75000","11.0",null]
SELECT id, count(*) OVER (ORDER BY kilos RANGE BETWEEN 9.5 PRECEDING AND 1 PRECEDING) AS near, max(id) OVER (ORDER BY id ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING) AS ahead, count(*) OVER (ORDER BY id DESC RANGE 1 PRECEDING) AS pair FROM hives;
--> id: int, near: bigint, ahead: int, pair: bigint
--> [1,2,3,2]
--> [2,1,4,2]
--> [3,0,5,2]
--> [4,0,5,2]
--> [5,0,null,1]
SELECT apiary, rank() OVER (ORDER BY sum(kilos) DESC) AS place, sum(count(*)) OVER () AS hives FROM hives GROUP BY apiary QUALIFY place < 3;
--> apiary: string, place: int, hives: bigint
--> ["north",2,5]
--> ["south",1,5]
SELECT id FROM hives WHERE row_number() OVER (ORDER BY id) = 1;
--! WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE

-- Generators, PIVOT and UNPIVOT.
SELECT id, p, f FROM hives LATERAL VIEW OUTER posexplode(frames) t AS p, f;
--> id: int, p: int, f: int
--> [1,0,3]
--> [1,1,1]
--> [2,0,null]
--> [2,1,2]
--> [3,null,null]
--> [4,null,null]
--> [5,0,3]
SELECT id, explode(frames) AS f, count(*) OVER () AS n FROM hives;
--> id: int, f: int, n: bigint
--> [1,1,5]
--> [1,3,5]
--> [2,2,5]
--> [2,null,5]
--> [5,3,5]
SELECT id, x.* FROM hives, LATERAL inline(array(queen)) x;
--> id: int, born: int, line: string
--> [1,2021,"buckfast"]
--> [2,null,"carnica"]
--> [3,null,null]
--> [4,2023,null]
--> [5,2021,"buckfast"]
SELECT stack(2, id, apiary, metres) FROM hives JOIN sites USING (apiary);
--> col0: int, col1: string
--> [1,"north"]
--> [120,null]
--> [120,null]
--> [2,"north"]
SELECT * FROM (SELECT apiary, queen.born, kilos FROM hives) PIVOT (count(kilos) AS n, sum(kilos) AS total FOR born IN (2021, 2023 AS young, NULL));
--> apiary: string, ?: bigint, ?: decimal(15,1), young_n: bigint, young_total: decimal(15,1), null_n: bigint, null_total: decimal(15,1)
--> ["north",1,"20.5",null,null,0,null]
--> ["south",1,"32.5",null,null,1,"11.0"]
--> [null,null,null,1,"11.0",null,null]
SELECT * FROM (SELECT apiary, queen.born, id FROM hives) PIVOT (count(id) AS n, max(CAST(id AS STRING)) AS top FOR born IN (2021, 1999));
--> apiary: string, ?: bigint, ?: string, ?: bigint, ?: string
--> ["north",1,"1",0,null]
--> ["south",1,"5",0,null]
--> [null,0,null,0,null]
SELECT * FROM (SELECT id, kilos, id * 2 AS twice FROM hives) UNPIVOT (amount FOR measure IN (kilos, twice AS doubled));
--> id: int, measure: string, amount: decimal(11,1)
--> [1,"doubled","2.0"]
--> [1,"kilos","20.5"]
--> [2,"doubled","4.0"]
--> [3,"doubled","6.0"]
--> [3,"kilos","11.0"]
--> [4,"doubled","8.0"]
--> [4,"kilos","11.0"]
--> [5,"doubled","10.0"]
--> [5,"kilos","32.5"]
SELECT count(*) AS n FROM hives TABLESAMPLE (100 PERCENT) a, hives TABLESAMPLE (2 ROWS) b;
--> n: bigint
--> [10]
SELECT * FROM range(10, 0, -4);
--> id: bigint
--> [10]
--> [2]
--> [6]

-- CHAR and VARCHAR.
CREATE TABLE tags (code CHAR(3), longer CHAR(5), note VARCHAR(2)) STORED AS PARQUET;
INSERT INTO tags VALUES ('ab', 'ab', 'ok   '), ('蜂', 'x', NULL);
SELECT code || '|' AS shown, code = longer AS alike, code = 'ab     ' AS padded, code IN ('蜂', 'z') AS listed, length(note) AS size FROM tags;
--> shown: string, alike: boolean, padded: boolean, listed: boolean, size: int
--> ["ab |",true,true,false,2]
--> ["蜂  |",false,false,true,null]
INSERT INTO tags VALUES ('long', 'x', 'y');
--! EXCEED_LIMIT_LENGTH
INSERT INTO hives (id) VALUES (3000000000);
--! CAST_OVERFLOW_IN_TABLE_INSERT
INSERT INTO hives (id) VALUES ('1');
--! INCOMPATIBLE_DATA_FOR_TABLE
SELECT x, count(*) OVER (ORDER BY x DESC RANGE 2 PRECEDING) AS n FROM VALUES (-128Y), (124Y), (125Y), (NULL) AS v(x);
--> x: tinyint, n: bigint
--> [-128,1]
--> [124,2]
--> [125,1]
--> [null,1]
SELECT (SELECT max(b.id) FROM range(2) b WHERE b.id < a.id) AS m, a.id IN (SELECT 2) AS two, count(*) AS n FROM range(5) a
GROUP BY (SELECT max(b.id) FROM range(2) b WHERE b.id < a.id), a.id IN (SELECT 2);
--> m: bigint, two: boolean, n: bigint
--> [0,false,1]
--> [1,false,2]
--> [1,true,1]
--> [null,false,1]
SELECT m, collect_list(map_keys(m)) AS ks FROM VALUES (map(1, 1, 2, 2)), (map(2, 2, 1, 1)) AS v(m) GROUP BY m;
--> m: map, ks: array
--> ["{1:1,2:2}","[[1,2],[1,2]]"]
SELECT (SELECT 1) AS one, sum((SELECT 1)) AS a, sum((SELECT 2)) AS b FROM range(3) GROUP BY ROLLUP ((SELECT 1));
--> one: int, a: bigint, b: bigint
--> [1,3,6]
--> [null,3,6]
SELECT explode(array(k, 1)) AS x, v, count(*) AS n FROM VALUES (1, 2), (1, 2), (3, 2) AS t(k, v) GROUP BY ALL;
--> x: int, v: int, n: bigint
--> [1,2,1]
--> [1,2,2]
--> [1,2,2]
--> [3,2,1]
SELECT stack(2, k + 1L, count(v)) AS x FROM VALUES (1, 2), (1, 2), (3, 2) AS t(k, v) GROUP BY ALL;
--> x: bigint
--> [1]
--> [2]
--> [2]
--> [4]

-- Sorting by new names for columns.
SELECT id AS kilos, kilos AS id FROM hives ORDER BY id DESC NULLS FIRST, kilos DESC;
--> kilos: int, id: decimal(5,1)
--> [2,null]
--> [5,"32.5"]
--> [1,"20.5"]
--> [4,"11.0"]
--> [3,"11.0"]
SELECT id AS a, id AS b, apiary AS c FROM hives ORDER BY c DESC, b LIMIT 3 OFFSET 1;
--> a: int, b: int, c: string
--> [5,5,"south"]
--> [1,1,"north"]
--> [2,2,"north"]
SELECT apiary AS place, count(*) AS n, count(*) AS again, sum(kilos) AS total FROM hives GROUP BY apiary ORDER BY again, total DESC;
--> place: string, n: bigint, again: bigint, total: decimal(15,1)
--> [null,1,1,"11.0"]
--> ["south",2,2,"43.5"]
--> ["north",2,2,"20.5"]
SELECT frames AS f, queen AS q FROM hives ORDER BY f DESC, q;
--> f: array, q: struct
--> ["[3,1]","{\"born\":2021,\"line\":\"buckfast\"}"]
--> ["[3]","{\"born\":2021,\"line\":\"buckfast\"}"]
--> ["[null,2]","{\"born\":null,\"line\":\"carnica\"}"]
--> ["[]",null]
--> [null,"{\"born\":2023,\"line\":null}"]
SELECT a = b AS same FROM (SELECT r AS a, r AS b FROM (SELECT rand() AS r FROM hives) ORDER BY b LIMIT 2);
--> same: boolean
--> [true]
--> [true]
SELECT DISTINCT place FROM (SELECT apiary AS place, id AS n FROM hives ORDER BY n DESC LIMIT 3);
--> place: string
--> ["south"]
--> [null]
SELECT id, (SELECT other.id AS n FROM hives other WHERE other.apiary = h.apiary ORDER BY n DESC LIMIT 1) AS last FROM hives h;
--> id: int, last: int
--> [1,2]
--> [2,2]
--> [3,5]
--> [4,null]
--> [5,5]
SELECT collect_list(n) AS ids FROM (SELECT id AS n FROM hives ORDER BY n DESC LIMIT 4);
--> ids: array
--> ["[5,4,3,2]"]
