import { INTERNAL_ERROR, required } from "../../common/errors/general";
import type { DataType } from "../../common/types";
import type { ByteSource } from "../files/byte-source";
import { withDistinctKeys } from "./map-keys";
import { type OpenSplit, type Reading, withColumns } from "./reading";
import { sifted, Sifter } from "./sifter";
import { type Batch, setInteger, type Vector } from "./vector";

async function decode(source: ByteSource, reading: Reading, split: OpenSplit): Promise<AsyncIterable<Batch>> {
  switch (reading.format) {
    case "orc":
      return (await import("./orc/read-stripe")).readStripe(source, reading, required(split.stripe), split);
    case "acid": {
      const { readAcidStripe } = await import("./orc/acid/read-rows");
      return readAcidStripe(source, reading, split);
    }
    case "parquet":
      throw INTERNAL_ERROR({ detail: "Parquet has threads of its own" });
    case "text":
      return (await import("./text/read-lines")).readLines(source, reading, split);
    case "avro":
      return (await import("./avro/container")).readAvro(source, reading, split);
    case "sequence":
      return (await import("./hadoop/sequence-file")).readSequenceFile(source, reading, split);
    case "binary-rows":
      return (await import("./hadoop/binary-rows")).readBinaryRows(source, reading, split);
    case "bitmap":
      return (await import("./deletion-vector")).readBitmap(source, reading, split);
    case "rc":
      return (await import("./hadoop/rc-file")).readRcFile(source, reading, split);
  }
}

async function* allRows(source: ByteSource, reading: Reading, split: OpenSplit): AsyncIterable<Batch> {
  if (reading.format === "text" || reading.format === "sequence") return yield* await decode(source, reading, split);
  const wanted: readonly { readonly type: DataType }[] = reading.columns;
  const stored = [...wanted.keys()].filter((index) => !("isPosition" in required(wanted[index])));
  let passed = 0;
  for await (const batch of await decode(source, withColumns(reading, stored), split)) {
    const { count, columns, position = passed, kept } = batch;
    let next = 0;
    const all = wanted.map((each) =>
      "isPosition" in each
        ? countingVector((split.firstRow ?? 0) + position, count)
        : withDistinctKeys(required(columns[next++]), each.type),
    );
    yield { count, columns: all, kept };
    passed += count;
  }
}

/** A batch is good until the next is asked for. Rows that fail a column's filter may be left out. */
export function readSplit(source: ByteSource, reading: Reading, split: OpenSplit): AsyncIterable<Batch> {
  const [batches, sifter] = [allRows(source, reading, split), Sifter.tryFor(reading.columns)];
  return sifter ? sifted(batches, sifter) : batches;
}

function countingVector(first: number, count: number): Vector {
  const data = new DataView(new ArrayBuffer(8 * count));
  for (let row = 0; row < count; row++) setInteger(data, row, 8, first + row);
  return { count, data };
}
