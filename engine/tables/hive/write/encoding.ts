import type { DataType, Field } from "../../../../common/types";
import type { Sql } from "../../../duckdb-sql/sql";
import type { HadoopCodec } from "../../../file-formats/compression/hadoop-codecs";
import type { Writing } from "../../../file-formats/writing";
import type { JavaFormat } from "../java-classes";

/** What is done to a finished text file, where DuckDB cannot do it while it writes. */
export interface Dressing {
  /** The delimiters above 127. */
  readonly rawBytes?: readonly number[] | undefined;
  readonly header?: string | undefined;
  readonly footer?: string;
  readonly encoding?: string | undefined;
  readonly codec?: HadoopCodec | undefined;
}

/** How the pieces that DuckDB wrote for one partition or bucket become its files. */
export type Finishing =
  /** With `isDressed`, COPY has done all of the dressing. */
  | { readonly kind: "text"; readonly dressing: Dressing; readonly isDressed: boolean; readonly lineEnd: string }
  | { readonly kind: "parquet" }
  /** The pieces are Parquet files with columns of these types. */
  | { readonly kind: "encode"; readonly writing: Writing; readonly types: readonly DataType[] }
  /** The pieces are Parquet files with these columns, and the table's own classes write their rows. */
  | { readonly kind: "java"; readonly format: JavaFormat; readonly columns: readonly Field[] };

/** How rows become a file of one format. */
export interface Encoding {
  /** The select list that COPY is given. Its names all differ from those of the partition columns. */
  readonly items: readonly Sql[];
  /** Set where the rows may hold a -0.0, which DuckDB's dictionaries take for 0.0. These are the items, but fail on one. */
  readonly itemsForDictionaries?: readonly Sql[] | undefined;
  /** For a format of lines, the only item without its name. */
  readonly line?: Sql;
  readonly copyOptions: Sql;
  readonly suffix: string;
  readonly finishing: Finishing;
}
