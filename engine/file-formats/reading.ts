/** What the server asks the worker's decoder threads to read. It travels as JSON. */

import { BIGINT, type DataType } from "../../common/types";
import type { HostCall } from "../duckdb-sql/host-function";
import type { FileAddress } from "../files/byte-source";
import type { ByteRange } from "../files/file-system";
import type { AvroReading } from "./avro/container";
import type { BitmapReading } from "./deletion-vector";
import type { BinaryRowsReading } from "./hadoop/binary-rows";
import type { RcReading } from "./hadoop/rc-file";
import type { SequenceReading } from "./hadoop/sequence-file";
import type { DeleteStripe } from "./orc/acid/deletions";
import type { AcidReading, StripeEvents } from "./orc/acid/read-rows";
import type { Stripe } from "./orc/messages";
import type { OrcReading, StripePart } from "./orc/read-stripe";
import type { TextReading } from "./text/read-lines";

/** Remote Parquet files, which DuckDB decodes as they are downloaded. */
export interface ParquetReading {
  readonly format: "parquet";
  /** Each is DuckDB's SQL over `alias`, which names the file's fields. */
  readonly columns: readonly { readonly type: DataType; readonly sql: string }[];
  readonly alias: string;
  readonly hostCalls: readonly HostCall[];
  /** A local folder for the pieces that are being read. */
  readonly folder: string;
}

export type Reading =
  | ParquetReading
  | OrcReading
  | AcidReading
  | TextReading
  | AvroReading
  | SequenceReading
  | RcReading
  | BinaryRowsReading
  | BitmapReading;

/** A part of a file that can be read by itself. */
export interface Split extends StripePart {
  /** The position of its file in the scan. */
  readonly file: number;
  /** It has the records that start between these offsets. */
  readonly start: number;
  readonly end: number;
  readonly stripe?: Stripe;
  /** For Parquet: the bytes that its row groups need, with the footer, and their number of rows. */
  readonly rowGroups?: { readonly ranges: readonly ByteRange[]; readonly rows: number };
  /** The position in the file of its first row. It is 0 unless given. */
  readonly firstRow?: number;
  /** For a stripe of an ACID table: what is known of it, and which of the scan's `deletes` may apply to it. */
  readonly events?: StripeEvents | undefined;
  readonly deleteSet?: number | undefined;
}

/** A split as a decoder gets it. */
export interface OpenSplit extends Split {
  readonly deletes?: readonly DeleteStripe[] | undefined;
}

export interface FileScan {
  readonly reading: Reading;
  /** Those of the columns that the decoder gives. */
  readonly types: readonly DataType[];
  readonly files: readonly FileAddress[];
  /** The splits in order, in portions for one thread. */
  readonly tasks: readonly (readonly Split[])[];
  readonly deletes?: Readonly<Record<number, readonly DeleteStripe[]>>;
  readonly estimatedRows: number;
  /** Whether a split just ends where it is damaged. */
  readonly skipsDamage: boolean;
}

/** The table function that takes a `FileScan`. Its columns are `file_index`, `stored0`, `stored1` and so on. */
export const SCAN_FUNCTION = "skep_scan";

/** Among the columns of a reading, it gives each row's position in its file. */
export const POSITION_COLUMN = {
  name: "",
  type: BIGINT,
  id: -1,
  kind: "missing",
  children: [],
  isPosition: true,
} as const;

/** DuckDB may need fewer columns than the plan does, as under `EXISTS (SELECT * ...)`. */
export const withColumns = <Layout extends Reading>(reading: Layout, positions: readonly number[]): Layout => ({
  ...reading,
  columns: positions.map((position) => reading.columns[position]),
});
