CREATE TEMPORARY VIEW texts AS SELECT * FROM VALUES ('7'), (' -12 '), ('+3'), ('2.5'), ('-0.5'), ('.'), ('1e3'), ('1_0'), ('0x1F'), ('3d'), ('129'), ('99.995'), ('9223372036854775808'), ('inf'), ('NaN'), ('-'), (''), ('Y'), ('true'), ('1e-50'), (NULL) AS t(s);
SELECT s, CAST(s AS TINYINT) a, CAST(s AS BIGINT) b, try_cast(s AS INT) c, CAST(s AS DOUBLE) d, CAST(s AS FLOAT) e, CAST(s AS DECIMAL(4,2)) f, CAST(s AS DECIMAL(38,0)) g, CAST(s AS BOOLEAN) h FROM texts;
--> s: string, a: tinyint, b: bigint, c: int, d: double, e: float, f: decimal(4,2), g: decimal(38,0), h: boolean
--> [" -12 ",-12,-12,-12,-12,-12,"-12.00","-12",null]
--> ["",null,null,null,null,null,null,null,null]
--> ["+3",3,3,3,3,3,"3.00","3",null]
--> ["-",null,null,null,null,null,null,null,null]
--> ["-0.5",0,0,null,-0.5,-0.5,"-0.50","-1",null]
--> [".",0,0,null,null,null,null,null,null]
--> ["0x1F",null,null,null,null,null,null,null,null]
--> ["129",null,129,129,129,129,null,"129",null]
--> ["1_0",null,null,null,null,null,null,null,null]
--> ["1e-50",null,null,null,1e-50,0,"0.00","0",null]
--> ["1e3",null,null,null,1000,1000,null,"1000",null]
--> ["2.5",2,2,null,2.5,2.5,"2.50","3",null]
--> ["3d",null,null,null,3,3,null,null,null]
--> ["7",7,7,7,7,7,"7.00","7",null]
--> ["9223372036854775808",null,null,null,9223372036854776000,9223372000000000000,null,"9223372036854775808",null]
--> ["99.995",99,99,null,99.995,99.995,null,"100",null]
--> ["NaN",null,null,null,"NaN","NaN",null,null,null]
--> ["Y",null,null,null,null,null,null,null,true]
--> ["inf",null,null,null,"Infinity","Infinity",null,null,null]
--> ["true",null,null,null,null,null,null,null,true]
--> [null,null,null,null,null,null,null,null,null]
CREATE TEMPORARY VIEW doubles AS SELECT CAST(s AS DOUBLE) AS d FROM VALUES ('0'), ('-0.0'), ('1.005'), ('-2.5'), ('300.7'), ('1e7'), ('9999999.5'), ('1e-4'), ('3e9'), ('-1e19'), ('1e300'), ('inf'), ('nan'), (NULL) AS t(s);
SELECT CAST(d AS STRING) s, CAST(d AS TINYINT) a, CAST(d AS INT) b, CAST(d AS BIGINT) c, try_cast(d AS INT) e, CAST(CAST(d AS FLOAT) AS STRING) f, CAST(d AS DECIMAL(12,2)) g, CAST(d AS BOOLEAN) h FROM doubles;
--> s: string, a: tinyint, b: int, c: bigint, e: int, f: string, g: decimal(12,2), h: boolean
--> ["-0.0",0,0,0,0,"-0.0","0.00",false]
--> ["-1.0E19",0,-2147483648,"-9223372036854775808",null,"-1.0E19",null,true]
--> ["-2.5",-2,-2,-2,-2,"-2.5","-2.50",true]
--> ["0.0",0,0,0,0,"0.0","0.00",false]
--> ["1.005",1,1,1,1,"1.005","1.01",true]
--> ["1.0E-4",0,0,0,0,"1.0E-4","0.00",true]
--> ["1.0E300",-1,2147483647,"9223372036854775807",null,"Infinity",null,true]
--> ["1.0E7",-128,10000000,10000000,10000000,"1.0E7","10000000.00",true]
--> ["3.0E9",-1,2147483647,3000000000,null,"3.0E9","3000000000.00",true]
--> ["300.7",44,300,300,300,"300.7","300.70",true]
--> ["9999999.5",127,9999999,9999999,9999999,"1.0E7","9999999.50",true]
--> ["Infinity",-1,2147483647,"9223372036854775807",null,"Infinity",null,true]
--> ["NaN",0,0,0,null,"NaN",null,true]
--> [null,null,null,null,null,null,null,null]
SELECT d, CAST(d AS TIMESTAMP) t FROM doubles WHERE abs(d) < 1e10 OR d > 1e301;
--> d: double, t: timestamp
--> ["-0.0","1970-01-01 00:00:00"]
--> ["Infinity",null]
--> ["NaN",null]
--> [-2.5,"1969-12-31 23:59:57.5"]
--> [0,"1970-01-01 00:00:00"]
--> [0.0001,"1970-01-01 00:00:00.0001"]
--> [1.005,"1970-01-01 00:00:01.004999"]
--> [10000000,"1970-04-26 17:46:40"]
--> [300.7,"1970-01-01 00:05:00.7"]
--> [3000000000,"2065-01-24 05:20:00"]
--> [9999999.5,"1970-04-26 17:46:39.5"]
CREATE TEMPORARY VIEW decimals AS SELECT * FROM VALUES (0.0), (0.5), (-0.05), (9.995), (-99.999), (3000000000.123456789), (123456789012345678901.5), (0.000000012), (NULL) AS t(m);
SELECT m, CAST(m AS STRING) s, CAST(m AS INT) a, CAST(m AS BIGINT) b, try_cast(m AS SMALLINT) c, CAST(m AS DOUBLE) d, CAST(m AS FLOAT) e, CAST(m AS DECIMAL(3,2)) f, CAST(CAST(m AS DECIMAL(2,2)) AS STRING) g, CAST(m AS DECIMAL(38,30)) h FROM decimals;
--> m: decimal(30,9), s: string, a: int, b: bigint, c: smallint, d: double, e: float, f: decimal(3,2), g: string, h: decimal(38,30)
--> ["-0.050000000","-0.050000000",0,0,0,-0.05,-0.05,"-0.05","-0.05","-0.050000000000000000000000000000"]
--> ["-99.999000000","-99.999000000",-99,-99,-99,-99.999,-99.999,null,null,"-99.999000000000000000000000000000"]
--> ["0.000000000","0E-9",0,0,0,0,0,"0.00","0.00","0.000000000000000000000000000000"]
--> ["0.000000012","1.2E-8",0,0,0,1.2e-8,1.2e-8,"0.00","0.00","0.000000012000000000000000000000"]
--> ["0.500000000","0.500000000",0,0,0,0.5,0.5,"0.50","0.50","0.500000000000000000000000000000"]
--> ["123456789012345678901.500000000","123456789012345678901.500000000",792095797,"-5670419503621182411",null,123456789012345680000,123456790000000000000,null,null,null]
--> ["3000000000.123456789","3000000000.123456789",-1294967296,3000000000,null,3000000000.123457,3000000000,null,null,null]
--> ["9.995000000","9.995000000",9,9,9,9.995,9.995,null,null,"9.995000000000000000000000000000"]
--> [null,null,null,null,null,null,null,null,null,null]
CREATE TEMPORARY VIEW stamps AS SELECT * FROM VALUES ('2024-03-10 02:30:00'), ('2024-11-03 01:30:00.120'), ('2024-2-9'), ('2023-02-29'), ('2024'), ('2024-05-06T07:08:09+05:30'), ('2024-05-06 07:08:09 Asia/Tokyo'), ('2024-05-06 24:00:00'), ('2024-05-06 7'), ('0000-01-01'), ('1500-06-01 12:00:00'), ('12345-01-01'), ('20240506'), (''), (NULL) AS t(s);
SELECT s, CAST(CAST(s AS DATE) AS STRING) d, CAST(CAST(s AS TIMESTAMP) AS STRING) t, CAST(CAST(s AS TIMESTAMP_NTZ) AS STRING) n, CAST(CAST(s AS TIMESTAMP) AS BIGINT) e FROM stamps;
--> s: string, d: string, t: string, n: string, e: bigint
--> ["",null,null,null,null]
--> ["0000-01-01","0000-01-01","0000-01-01 00:00:00","0000-01-01 00:00:00",-62167219200]
--> ["12345-01-01","+12345-01-01","+12345-01-01 00:00:00","+12345-01-01 00:00:00",327403382400]
--> ["1500-06-01 12:00:00","1500-06-01","1500-06-01 12:00:00","1500-06-01 12:00:00",-14818680000]
--> ["2023-02-29",null,null,null,null]
--> ["2024","2024-01-01","2024-01-01 00:00:00","2024-01-01 00:00:00",1704067200]
--> ["2024-03-10 02:30:00","2024-03-10","2024-03-10 02:30:00","2024-03-10 02:30:00",1710037800]
--> ["2024-05-06 07:08:09 Asia/Tokyo","2024-05-06","2024-05-05 22:08:09","2024-05-06 07:08:09",1714946889]
--> ["2024-05-06 24:00:00","2024-05-06",null,null,null]
--> ["2024-05-06 7","2024-05-06","2024-05-06 07:00:00","2024-05-06 07:00:00",1714978800]
--> ["2024-05-06T07:08:09+05:30","2024-05-06","2024-05-06 01:38:09","2024-05-06 07:08:09",1714959489]
--> ["2024-11-03 01:30:00.120","2024-11-03","2024-11-03 01:30:00.12","2024-11-03 01:30:00.12",1730597400]
--> ["2024-2-9","2024-02-09","2024-02-09 00:00:00","2024-02-09 00:00:00",1707436800]
--> ["20240506",null,null,null,null]
--> [null,null,null,null,null]
-- A tiny decimal has an exponent inside a nested value too.
SELECT CAST(array(d) AS STRING) AS a, CAST(map(d, struct(d)) AS STRING) AS m, try_cast(array(d) AS STRING) AS t
FROM (SELECT CAST(id / 1e8 AS DECIMAL(12, 8)) AS d FROM range(2));
--> a: string, m: string, t: string
--> ["[0E-8]","{0E-8 -> {0E-8}}","[0.00000000]"]
--> ["[1E-8]","{1E-8 -> {1E-8}}","[0.00000001]"]
SET TIME ZONE 'America/New_York';
SELECT s, CAST(CAST(s AS TIMESTAMP) AS STRING) t, CAST(CAST(s AS TIMESTAMP) AS DOUBLE) e, CAST(CAST(CAST(s AS DATE) AS TIMESTAMP) AS BIGINT) m, CAST(CAST(CAST(s AS TIMESTAMP) AS DATE) AS STRING) d FROM stamps;
--> s: string, t: string, e: double, m: bigint, d: string
--> ["",null,null,null,null]
--> ["0000-01-01","0000-01-01 00:00:00",-62167201438,-62167201438,"0000-01-01"]
--> ["12345-01-01","+12345-01-01 00:00:00",327403400400,327403400400,"+12345-01-01"]
--> ["1500-06-01 12:00:00","1500-06-01 12:00:00",-14818662238,-14818705438,"1500-06-01"]
--> ["2023-02-29",null,null,null,null]
--> ["2024","2024-01-01 00:00:00",1704085200,1704085200,"2024-01-01"]
--> ["2024-03-10 02:30:00","2024-03-10 03:30:00",1710055800,1710046800,"2024-03-10"]
--> ["2024-05-06 07:08:09 Asia/Tokyo","2024-05-05 18:08:09",1714946889,1714968000,"2024-05-05"]
--> ["2024-05-06 24:00:00",null,null,1714968000,null]
--> ["2024-05-06 7","2024-05-06 07:00:00",1714993200,1714968000,"2024-05-06"]
--> ["2024-05-06T07:08:09+05:30","2024-05-05 21:38:09",1714959489,1714968000,"2024-05-05"]
--> ["2024-11-03 01:30:00.120","2024-11-03 01:30:00.12",1730611800.12,1730606400,"2024-11-03"]
--> ["2024-2-9","2024-02-09 00:00:00",1707454800,1707454800,"2024-02-09"]
--> ["20240506",null,null,null,null]
--> [null,null,null,null,null]
SET TIME ZONE 'UTC';
SELECT n, CAST(n AS TINYINT) a, CAST(n AS INT) b, CAST(n AS BINARY) c, CAST(n AS FLOAT) d, CAST(n AS DECIMAL(5,1)) e, CAST(n AS BOOLEAN) f FROM VALUES (0L), (-1L), (200L), (4294967298L), (-9223372036854775808L), (NULL) AS t(n);
--> n: bigint, a: tinyint, b: int, c: binary, d: float, e: decimal(5,1), f: boolean
--> ["-9223372036854775808",0,0,"8000000000000000",-9223372000000000000,null,true]
--> [-1,-1,-1,"ffffffffffffffff",-1,"-1.0",true]
--> [0,0,0,"0000000000000000",0,"0.0",false]
--> [200,-56,200,"00000000000000c8",200,"200.0",true]
--> [4294967298,2,2,"0000000100000002",4294967300,null,true]
--> [null,null,null,null,null,null,null]
SELECT CAST(a AS STRING) s, CAST(a AS ARRAY<STRUCT<x: STRING, y: INT>>) c FROM VALUES (array(struct(1.5, '2'), NULL, struct(NULL, 'z'))), (NULL) AS t(a);
--> s: string, c: array
--> ["[{1.5, 2}, null, {null, z}]","[{\"x\":\"1.5\",\"y\":2},null,{\"x\":null,\"y\":null}]"]
--> [null,null]
SELECT CAST(i AS STRING) s, CAST(CAST(i AS INTERVAL HOUR) AS STRING) h, CAST(i AS DECIMAL(12,3)) m, CAST(i AS BIGINT) n FROM VALUES (INTERVAL '1 02:03:04.5' DAY TO SECOND), (INTERVAL -90 MINUTES) AS t(i);
--> s: string, h: string, m: decimal(12,3), n: bigint
--> ["INTERVAL '-0 01:30:00' DAY TO SECOND","INTERVAL '-01' HOUR","-5400.000",-5400]
--> ["INTERVAL '1 02:03:04.5' DAY TO SECOND","INTERVAL '26' HOUR","93784.500",93784]
SELECT CAST(CAST('-1-2' AS INTERVAL YEAR TO MONTH) AS STRING) a, CAST(CAST(30 AS INTERVAL MONTH) AS STRING) b, CAST(CAST(1.5 AS INTERVAL SECOND) AS STRING) c, CAST(CAST('1 day 2 hours' AS INTERVAL) AS STRING) d;
--> a: string, b: string, c: string, d: string
--> ["INTERVAL '-1-2' YEAR TO MONTH","INTERVAL '30' MONTH","INTERVAL '01.5' SECOND","1 days 2 hours"]
SELECT CAST(array(1) AS INT);
--! DATATYPE_MISMATCH
SET spark.sql.ansi.enabled=true;
SELECT CAST(s AS INT) FROM texts WHERE s = '2.5';
--! CAST_INVALID_INPUT
SELECT CAST(d AS INT) FROM doubles WHERE d = 3e9;
--! CAST_OVERFLOW
SELECT CAST(m AS DECIMAL(3,2)) FROM decimals;
--! NUMERIC_VALUE_OUT_OF_RANGE
SELECT CAST(s AS INT) a FROM texts WHERE s IN ('7', ' -12 ') OR s IS NULL;
--> a: int
--> [-12]
--> [7]
--> [null]
SELECT CAST(DATE '2024-01-01' AS INT);
--! DATATYPE_MISMATCH
SELECT try_cast(s AS DECIMAL(5,1)) AS m, try_cast(s AS DOUBLE) AS d, try_cast(s AS INT) AS i FROM VALUES ('١٢.٩'), ('１２'), ('𝟏'), ('1\u007f') AS v(s);
--> m: decimal(5,1), d: double, i: int
--> ["12.0",null,null]
--> ["12.9",null,null]
--> [null,null,1]
--> [null,null,null]
