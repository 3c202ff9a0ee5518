-- Calls that are computed in another way when their arguments are columns.

CREATE TEMPORARY VIEW hives AS SELECT id, concat('hive ', id) AS name, array(3, int(id), 1, 3) AS frames, map('a', int(id), 'b', NULL) AS kg FROM range(3);

SELECT string(443255.625F + id), string(-1719384.25F - id), string(0.000244140625F * (1 + id)), string(array(float(1.00390625 + id))) FROM hives;
--> ?: string, ?: string, ?: string, ?: string
--> ["443255.62","-1719384.2","2.4414062E-4","[1.0039062]"]
--> ["443256.62","-1719385.2","4.8828125E-4","[2.0039062]"]
--> ["443257.62","-1719386.2","7.324219E-4","[3.0039062]"]

SELECT map('id', id, 'ID', 1), map('a b', id, '"', 2.5), map('name', name, 'none', NULL), map(name, frames, 'other', NULL) FROM hives;
--> ?: map, ?: map, ?: map, ?: map
--> ["{\"ID\":1,\"id\":0}","{\"\"\":2.5,\"a b\":0.0}","{\"name\":\"hive 0\",\"none\":null}","{\"hive 0\":[3,0,1,3],\"other\":null}"]
--> ["{\"ID\":1,\"id\":1}","{\"\"\":2.5,\"a b\":1.0}","{\"name\":\"hive 1\",\"none\":null}","{\"hive 1\":[3,1,1,3],\"other\":null}"]
--> ["{\"ID\":1,\"id\":2}","{\"\"\":2.5,\"a b\":2.0}","{\"name\":\"hive 2\",\"none\":null}","{\"hive 2\":[3,2,1,3],\"other\":null}"]

SELECT map('id', id, 'id', 1) FROM hives;
--! DUPLICATED_MAP_KEY

SELECT map_concat(kg, map(name, 1), map('a', 2)) FROM hives;
--! DUPLICATED_MAP_KEY

SELECT map_concat(kg, map(name, 1), if(id = 1, NULL, map())), map_filter(kg, (k, v) -> v > 0), transform_values(kg, (k, v) -> array(k, string(v))) FROM hives;
--> ?: map, ?: map, ?: map
--> ["{\"a\":0,\"b\":null,\"hive 0\":1}","{}","{\"a\":[\"a\",\"0\"],\"b\":[\"b\",null]}"]
--> ["{\"a\":2,\"b\":null,\"hive 2\":1}","{\"a\":2}","{\"a\":[\"a\",\"2\"],\"b\":[\"b\",null]}"]
--> [null,"{\"a\":1}","{\"a\":[\"a\",\"1\"],\"b\":[\"b\",null]}"]

SELECT map_zip_with(kg, map('c', 1, name, 2, 'a', 3), (k, x, y) -> concat_ws('/', k, x, y)), map_from_arrays(array(id, 7), array(name, NULL)) FROM hives;
--> ?: map, ?: map
--> ["{\"a\":\"a/0/3\",\"b\":\"b\",\"c\":\"c/1\",\"hive 0\":\"hive 0/2\"}","{0:\"hive 0\",7:null}"]
--> ["{\"a\":\"a/1/3\",\"b\":\"b\",\"c\":\"c/1\",\"hive 1\":\"hive 1/2\"}","{1:\"hive 1\",7:null}"]
--> ["{\"a\":\"a/2/3\",\"b\":\"b\",\"c\":\"c/1\",\"hive 2\":\"hive 2/2\"}","{2:\"hive 2\",7:null}"]

SELECT array_except(frames, array(1)), array_intersect(frames, array(0, 3, NULL)), array_join(array(name, NULL, ''), '-'), concat_ws('-', slice(array(name), 1, int(id))) FROM hives;
--> ?: array, ?: array, ?: string, ?: string
--> ["[3,0]","[3,0]","hive 0-",""]
--> ["[3,2]","[3]","hive 2-","hive 2"]
--> ["[3]","[3]","hive 1-","hive 1"]

SELECT array_sort(frames, (a, b) -> b - a), array_sort(transform(frames, (x, i) -> named_struct('x', x, 'i', i)), (a, b) -> CASE WHEN a.x < b.x THEN 1 WHEN a.x > b.x THEN -1 ELSE 0 END) FROM hives;
--> ?: array, ?: array
--> ["[3,3,1,0]","[{\"x\":3,\"i\":0},{\"x\":3,\"i\":3},{\"x\":1,\"i\":2},{\"x\":0,\"i\":1}]"]
--> ["[3,3,1,1]","[{\"x\":3,\"i\":0},{\"x\":3,\"i\":3},{\"x\":1,\"i\":1},{\"x\":1,\"i\":2}]"]
--> ["[3,3,2,1]","[{\"x\":3,\"i\":0},{\"x\":3,\"i\":3},{\"x\":2,\"i\":1},{\"x\":1,\"i\":2}]"]

SELECT array_sort(array(int(id), NULL), (a, b) -> a - b) FROM hives;
--! UNCLASSIFIED

SELECT aggregate(split(name, ' '), 0, (n, x) -> n + length(x), n -> -n), aggregate(frames, 1, (n, x) -> n * x), aggregate(array(frames, frames), array(0), (all, x) -> concat(all, x)) FROM hives;
--> ?: int, ?: int, ?: array
--> [-5,0,"[0,3,0,1,3,3,0,1,3]"]
--> [-5,18,"[0,3,2,1,3,3,2,1,3]"]
--> [-5,9,"[0,3,1,1,3,3,1,1,3]"]

SELECT to_json(named_struct('kg', id / 8, 'seen', timestamp_seconds(1700000000 + id), 'all', array(named_struct('d', 1.50 * id)))), to_csv(named_struct('a', concat(name, ','), 'b', nullif(id, 1), 'c', DATE '2024-03-05')) FROM hives;
--> ?: string, ?: string
--> ["{\"kg\":0.0,\"seen\":\"2023-11-14T22:13:20.000Z\",\"all\":[{\"d\":0.00}]}","\"hive 0,\",0,2024-03-05"]
--> ["{\"kg\":0.125,\"seen\":\"2023-11-14T22:13:21.000Z\",\"all\":[{\"d\":1.50}]}","\"hive 1,\",,2024-03-05"]
--> ["{\"kg\":0.25,\"seen\":\"2023-11-14T22:13:22.000Z\",\"all\":[{\"d\":3.00}]}","\"hive 2,\",2,2024-03-05"]

SELECT timestamp(concat('2024-03-05T08:00:0', id, elt(int(id) + 1, 'Z', '.5-00:30', '+05:30'))), months_between(date_add('2024-02-28', int(id)), '2023-01-31') FROM hives;
--> ?: timestamp, ?: double
--> ["2024-03-05 02:30:02",13.03225806]
--> ["2024-03-05 08:00:00",12.90322581]
--> ["2024-03-05 08:30:01.5",13]

SELECT count_if(id > 0), count_if(DISTINCT id > 0), count_if(id > 5), count_if(nullif(id, 1) < 9) FROM hives;
--> ?: bigint, ?: bigint, ?: bigint, ?: bigint
--> [2,1,0,2]

SELECT schema_of_variant_agg(parse_json(concat('{"a": [', id, '.05, null], "b', id % 2, '": "x"}'))) FROM hives;
--> ?: string
--> ["OBJECT<a: ARRAY<DECIMAL(3,2)>, b0: STRING, b1: STRING>"]

SELECT format_string('%s: %05d, %.2f%n%%%<.1f %2$+d', name, id, 0.125D + id), sentences(concat(name, '. A hive''s 3.5 kg, e.g. wax! ok')) FROM hives;
--> ?: string, ?: array
--> ["hive 0: 00000, 0.13\n%0.1 +0","[[\"hive\",\"0\"],[\"A\",\"hive's\",\"3.5\",\"kg\",\"e.g\",\"wax\"],[\"ok\"]]"]
--> ["hive 1: 00001, 1.13\n%1.1 +1","[[\"hive\",\"1\"],[\"A\",\"hive's\",\"3.5\",\"kg\",\"e.g\",\"wax\"],[\"ok\"]]"]
--> ["hive 2: 00002, 2.13\n%2.1 +2","[[\"hive\",\"2\"],[\"A\",\"hive's\",\"3.5\",\"kg\",\"e.g\",\"wax\"],[\"ok\"]]"]
