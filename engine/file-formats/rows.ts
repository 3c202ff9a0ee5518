import type { DataType } from "../../common/types";
import type { Value } from "../../common/values";
import { type Batch, BATCH_ROWS, vectorOf } from "./vector";

/** For formats that are decoded a value at a time. `readRow` adds a value to each column. */
export function* batchesOf(
  rows: number,
  types: readonly DataType[],
  readRow: (columns: readonly Value[][]) => void,
): Iterable<Batch> {
  for (; rows > 0; rows -= BATCH_ROWS) {
    const [count, columns] = [Math.min(rows, BATCH_ROWS), types.map((): Value[] => [])];
    for (let row = 0; row < count; row++) readRow(columns);
    yield { count, columns: types.map((type, index) => vectorOf(columns[index] ?? [], type)) };
  }
}

/** Takes rows, and gives the file's next bytes, if there are any yet. */
export interface FileEncoder {
  /** `columns` has an array of `count` values for each column. */
  add(columns: readonly (readonly Value[])[], count: number): Promise<readonly Buffer[]>;
  finish(): Promise<readonly Buffer[]>;
}

/** As `FileEncoder`, for a format that is encoded a vector at a time. It keeps neither the vectors nor the buffers that it gives. */
export interface VectorEncoder extends Pick<FileEncoder, "finish"> {
  addBatch(batch: Batch): Promise<readonly Buffer[]>;
}
