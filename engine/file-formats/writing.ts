/** The formats that Skep encodes itself, in the worker. */

import type { AvroWriting } from "./avro/container";
import type { BinaryRowsWriting } from "./hadoop/binary-rows";
import type { RcWriting } from "./hadoop/rc-file";
import type { SequenceWriting } from "./hadoop/sequence-file";
import type { AcidWriting } from "./orc/acid/write-events";
import type { TryCompress } from "./orc/write-chunks";
import type { OrcWriting } from "./orc/write-file";
import type { LegacyParquetWriting } from "./parquet/legacy-writer";
import type { FileEncoder, VectorEncoder } from "./rows";

export type Writing =
  OrcWriting | AcidWriting | AvroWriting | SequenceWriting | RcWriting | BinaryRowsWriting | LegacyParquetWriting;

export interface FileOutput {
  readonly writing: Writing;
  /** The files are this path with `.0`, `.1` and so on after it. There is always a first. */
  readonly path: string;
  /** Once a file has this many bytes, the next begins. */
  readonly fileBytes: number;
  /** Set when the query only passes on the rows of files, which one thread reads faster than they can be encoded. */
  readonly isCopy: boolean;
}

/** Whether its encoder is a `VectorEncoder`. */
export const takesVectors = ({ format }: Writing): boolean => format === "orc" || format === "acid";

export async function openEncoder(writing: Writing, elsewhere?: TryCompress): Promise<FileEncoder | VectorEncoder> {
  switch (writing.format) {
    case "orc":
      return (await import("./orc/write-file")).orcEncoder(writing, elsewhere);
    case "acid":
      return (await import("./orc/acid/write-events")).acidEncoder(writing, elsewhere);
    case "avro":
      return (await import("./avro/container")).avroEncoder(writing);
    case "sequence":
      return (await import("./hadoop/sequence-file")).sequenceEncoder(writing);
    case "parquet":
      return (await import("./parquet/legacy-writer")).legacyParquetEncoder(writing);
    case "binary-rows":
      return (await import("./hadoop/binary-rows")).binaryRowsEncoder(writing);
    case "rc":
      return (await import("./hadoop/rc-file")).rcEncoder(writing);
  }
}
