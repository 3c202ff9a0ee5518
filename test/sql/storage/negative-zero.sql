-- A Parquet file keeps the sign of each zero, whichever comes first.

CREATE TABLE plain STORED AS PARQUET AS
SELECT id, (1 - id % 3) * 0D AS late, CAST((id % 3 - 1) * 0D AS FLOAT) AS early FROM range(60);

SELECT id % 3 AS rest, CAST(late AS STRING) AS late, CAST(early AS STRING) AS early, count(*) AS n FROM plain GROUP BY ALL;
--> rest: bigint, late: string, early: string, n: bigint
--> [0,"0.0","-0.0",20]
--> [1,"0.0","0.0",20]
--> [2,"-0.0","0.0",20]

CREATE TABLE in_list USING parquet AS SELECT array(named_struct('x', (1 - id % 3) * 0D), NULL) AS v FROM range(60);

SELECT CAST(v AS STRING) AS v, count(*) AS n FROM in_list GROUP BY ALL;
--> v: string, n: bigint
--> ["[{-0.0}, null]",20]
--> ["[{0.0}, null]",40]

CREATE TABLE in_map USING parquet PARTITIONED BY (half) AS
SELECT map('k', (1 - id % 3) * 0D) AS v, id % 2 AS half FROM range(60);

SELECT half, CAST(v AS STRING) AS v, count(*) AS n FROM in_map GROUP BY ALL;
--> half: bigint, v: string, n: bigint
--> [0,"{k -> -0.0}",10]
--> [0,"{k -> 0.0}",20]
--> [1,"{k -> -0.0}",10]
--> [1,"{k -> 0.0}",20]

CREATE TABLE in_buckets USING parquet CLUSTERED BY (id) INTO 2 BUCKETS AS SELECT id, late FROM plain;

SELECT CAST(late AS STRING) AS late, count(*) AS n FROM in_buckets GROUP BY ALL;
--> late: string, n: bigint
--> ["-0.0",20]
--> ["0.0",40]
