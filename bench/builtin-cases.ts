/** The calls that are written out: where an example says little about the usual call, or does not show that of a common type. */

export const NOTE = "concat('Frame ', id % 9973, ' of the hive at Orchard Lane')";
export const AMOUNT = "id * 7919 % 1000003 / 8";
export const GROUP = "int(id % 1000)";
const URL = "concat('https://example.org/hives/', id, '?season=', id % 4, '&ref=mail%20shot')";
const JSON_TEXT = `concat('{"id":', id, ',"queen":{"name":"Ada ', id % 89, '"},"kg":', ${AMOUNT}, '}')`;
const TIME = "timestamp_seconds(1700000000 + id * 61)";
const DAY = `date(${TIME})`;
const FRACTION = "id * 7919 % 1000003 / 1000004";
const VECTOR = `array(${[3, 5, 7, 11, 13, 17, 19, 23].map((factor) => `float(id * ${factor} % 1009 / 64)`).join(", ")})`;
const RECORDS = "array(named_struct('n', id, 'tag', 'wax'), named_struct('n', id % 7, 'tag', 'honey'))";
const SECRET = "'sixteen byte key'";
const BITMAP = "binary(string(id))";

type Written = Readonly<Record<string, readonly [text: string, ...columns: string[]]>>;

const each = (names: string, args: string, ...columns: string[]): Written =>
  Object.fromEntries(names.split(" ").map((name) => [name, [`${name}${args}`, ...columns]]));

/** A name with a colon adds a call. Any other replaces the call that would be made from the function's example. */
export const WRITTEN: Written = {
  ">=": ["c0 >= 500", "id"],
  "<=>": ["c0 <=> 500", "id"],
  and: ["c0 > 9 AND c0 % 3 = 0", "id"],
  or: ["c0 < 9 OR c0 % 3 = 0", "id"],
  ...each("try_add try_multiply", "(c0, 7)", "id"),
  ...each("asin acos atanh", "(c0)", FRACTION),
  ...each("exp expm1 sinh cosh tanh", "(c0 * 9)", FRACTION),
  get: ["get(array(c0, 7), 0)", "id"],
  assert_true: ["assert_true(c0 >= 0) IS NULL", "id"],
  ...each("rand randn", "(7)", "id"),
  uniform: ["uniform(1, 100)", "id"],
  randstr: ["randstr(8)", "id"],
  ...each("uuid monotonically_increasing_id input_file_name", "()", "id"),
  shuffle: ["shuffle(array(c0, 2, 3))[0]", "id"],
  "cast: double to string": ["CAST(c0 AS STRING)", AMOUNT],
  "cast: float to string": ["CAST(c0 AS STRING)", `float(${AMOUNT})`],
  "cast: timestamp to string": ["CAST(c0 AS STRING)", TIME],
  "cast: array to string": ["CAST(array(c0, c0) AS STRING)", "id"],
  "cast: string to double": ["CAST(c0 AS DOUBLE)", `string(${AMOUNT})`],
  "cast: string to decimal": ["CAST(c0 AS DECIMAL(12,2))", `string(${AMOUNT})`],
  "cast: double to decimal": ["CAST(c0 AS DECIMAL(12,2))", AMOUNT],
  "cast: string to int": ["CAST(c0 AS INT)", "string(id)"],
  "cast: string to timestamp": ["CAST(c0 AS TIMESTAMP)", `string(${TIME})`],
  "cast: ISO string to timestamp": ["CAST(c0 AS TIMESTAMP)", `date_format(${TIME}, "yyyy-MM-dd'T'HH:mm:ss.SSSXXX")`],
  "round: double": ["round(c0 * 1.07, 2)", AMOUNT],
  "bround: double": ["bround(c0 * 1.07, 2)", AMOUNT],
  "hash: string": ["hash(c0)", URL],
  "xxhash64: string": ["xxhash64(c0)", URL],
  "sha2: 512 bits": ["sha2(c0, 512)", URL],
  ...each("aes_decrypt try_aes_decrypt", `(c0, ${SECRET})`, `aes_encrypt(${NOTE}, ${SECRET})`),
  unbase64: ["unbase64(c0)", `base64(binary(${URL}))`],
  from_base32: ["from_base32(c0)", `to_base32(binary(${URL}))`],
  "decode: charset": ["decode(c0, 'UTF-8')", `binary(${URL})`],
  "encode: UTF-8": ["encode(c0, 'UTF-8')", URL],
  ...each("url_decode try_url_decode", "(c0)", `url_encode(${URL})`),
  hmac: [`hmac(${SECRET}, c0)`, URL],
  "parse_url: host": ["parse_url(c0, 'HOST')", URL],
  "get_json_object: nested": ["get_json_object(c0, '$.queen.name')", JSON_TEXT],
  "from_json: nested": ["from_json(c0, 'id BIGINT, queen STRUCT<name: STRING>, kg DOUBLE').kg", JSON_TEXT],
  to_json: ["to_json(named_struct('id', c0, 'url', c1, 'kg', c2))", "id", URL, AMOUNT],
  "to_json: timestamp": ["to_json(named_struct('seen', c0, 'day', date(c0)))", TIME],
  to_csv: ["to_csv(named_struct('id', c0, 'url', c1, 'kg', c2))", "id", URL, AMOUNT],
  to_variant_object: [
    "variant_get(to_variant_object(named_struct('id', c0, 'url', c1, 'kg', c2)), '$.id', 'bigint')",
    "id",
    URL,
    AMOUNT,
  ],
  variant_explode: ["key, value FROM t, LATERAL variant_explode(parse_json(c0))", JSON_TEXT],
  variant_explode_outer: ["key, value FROM t, LATERAL variant_explode_outer(parse_json(c0))", JSON_TEXT],
  schema_of_variant_agg: ["schema_of_variant_agg(parse_json(c0))", JSON_TEXT],
  "unix_timestamp: log": [
    "unix_timestamp(c0, 'dd/MMM/yyyy:HH:mm:ss Z')",
    `date_format(${TIME}, 'dd/MMM/yyyy:HH:mm:ss Z')`,
  ],
  ...each("to_date try_to_date", "(c0, 'dd/MM/yyyy')", `date_format(${TIME}, 'dd/MM/yyyy')`),
  ...each("to_timestamp try_to_timestamp", "(c0, 'd MMM yyyy h:mma')", `date_format(${TIME}, 'd MMM yyyy h:mma')`),
  ...each("to_timestamp_ntz unix_timestamp", "(c0, 'yyyyMMddHHmmss')", `date_format(${TIME}, 'yyyyMMddHHmmss')`),
  date_trunc: ["date_trunc('hour', c0)", TIME],
  make_date: ["make_date(c0, c1, c2)", `year(${DAY})`, `month(${DAY})`, `day(${DAY})`],
  "months_between: timestamps": ["months_between(c0, TIMESTAMP '2020-01-15 08:00:00')", TIME],
  "from_utc_timestamp: region": ["from_utc_timestamp(c0, 'America/New_York')", TIME],
  "to_utc_timestamp: region": ["to_utc_timestamp(c0, 'America/New_York')", TIME],
  convert_timezone: ["convert_timezone('Europe/Paris', 'America/New_York', c0)", TIME],
  window: ["count(*) FROM t GROUP BY window(c0, '1 day')", TIME],
  window_time: ["window_time(window) FROM (SELECT window FROM t GROUP BY window(c0, '1 day'))", TIME],
  session_window: ["count(*) FROM t GROUP BY c0, session_window(c1, '20 hours')", GROUP, TIME],
  grouping: ["grouping(c0) FROM t GROUP BY ROLLUP (c0)", GROUP],
  grouping_id: ["grouping_id() FROM t GROUP BY ROLLUP (c0)", GROUP],
  decimal: ["decimal(c0)", AMOUNT],
  locate: ["locate('season', c0, 4)", URL],
  array_size: ["array_size(c0)", VECTOR],
  sort_array_by: ["sort_array_by(c0, 'n')", RECORDS],
  "levenshtein: sentence": ["levenshtein(c0, 'Frame 12 of a hive')", NOTE],
  "split: with a limit": ["split(c0, ' ', 3)", NOTE],
  "regexp_replace: may match nothing": ["regexp_replace(c0, '[0-9]*', '')", NOTE],
  ...each("ltrim rtrim", "(c0)", `concat('  ', ${URL}, ' ')`),
  format_string: ["format_string('%s: %05d, %.2f', c0, c1, c2)", NOTE, "id", AMOUNT],
  "format_number: double": ["format_number(c0, 2)", AMOUNT],
  "percentile: double": ["percentile(c0, 0.9)", AMOUNT],
  "percentile_approx: double": ["percentile_approx(c0, 0.9)", AMOUNT],
  "histogram_numeric: double": ["histogram_numeric(c0, 10)", AMOUNT],
  "count: distinct": ["count(DISTINCT c1) FROM t GROUP BY c0", GROUP, URL],
  "sum: running": ["sum(c1) OVER (PARTITION BY c0 ORDER BY c2)", GROUP, AMOUNT, TIME],
  collect_set: ["collect_set(c1) FROM t GROUP BY c0", GROUP, NOTE],
  collect_union: ["collect_union(array(c1 % 7, c1 % 97)) FROM t GROUP BY c0", GROUP, "id"],
  ngrams: ["ngrams(split(c0, ' '), 2, 10)", NOTE],
  context_ngrams: ["context_ngrams(split(c0, ' '), array('Frame', NULL), 10)", NOTE],
  bitmap_construct_agg: ["bitmap_construct_agg(c1 % 32768) FROM t GROUP BY c0", GROUP, "id"],
  ...each("bitmap_or_agg bitmap_and_agg", "(c1) FROM t GROUP BY c0", GROUP, BITMAP),
  ...each("vector_sum vector_avg", "(c1) FROM t GROUP BY c0", GROUP, VECTOR),
  ...each("vector_inner_product vector_l2_distance vector_cosine_similarity", "(c0, reverse(c0))", VECTOR),
  ...each("vector_norm vector_normalize", "(c0)", VECTOR),
  ...each("inline inline_outer", "(c0)", RECORDS),
  map: ["map('id', c0, 'group', c1)", "id", GROUP],
  map_from_arrays: ["map_from_arrays(c0, c1)", "array('a', 'b', concat('key ', id % 97))", "array(id, 1, 2)"],
  map_from_entries: ["map_from_entries(c0)", "array(struct('a', id), struct(concat('key ', id % 97), id))"],
  reflect: ["reflect('java.lang.Long', 'toHexString', c0)", "id"],
};
