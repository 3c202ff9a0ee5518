/** The quick way of a host function: for its usual rows, from the bytes of its arguments to the bytes of its result. */

import type { Value } from "../../common/values";
import type { ColumnBuilder } from "../columns/builder";
import type { Column } from "../columns/column";
import type { HostFunction, HostSignature } from "./host-function";

/** The arguments of some rows. One that is the same in all of them has a column of one row. */
export interface Arguments {
  readonly columns: readonly Column[];
  /** Undefined for each argument that varies. At least one does. */
  readonly constants: readonly (Value | undefined)[];
}

/**
 * Adds the row's result to `out`, or gives false to leave the row to the function itself. It may then leave half a row behind.
 * The rows up to `lastRow` are asked for next.
 */
export type Kernel = (row: number, out: ColumnBuilder, lastRow: number) => boolean;

export type TextKernel = (bytes: Uint8Array, start: number, end: number, out: ColumnBuilder) => boolean;

/** Does what is best done for many values at once, and gives the kernel that finishes each. `offsets` has one more than there are values. */
export type RunKernel = (bytes: Uint8Array, offsets: Uint32Array) => (index: number, out: ColumnBuilder) => boolean;

type Maker<Options, Made> = (signature: HostSignature<Options>, ...constants: never[]) => Made | undefined;
type TryKernel<Options> = NonNullable<HostFunction<Options>["tryKernel"]>;

const RUN_ROWS = 256;
const MAX_RUN_BYTES = 2 ** 18;

/** For an argument that is a string or binary. It applies when the others are constants, and none of them is NULL. */
const onArgument =
  <Options, Made>(
    position: number,
    make: Maker<Options, Made>,
    open: (made: Made, text: Column) => Kernel,
  ): TryKernel<Options> =>
  (signature, { columns, constants }) => {
    const [text, others] = [columns[position], constants.toSpliced(position, 1)];
    if (!text || others.some((value) => value === undefined || value === null)) return undefined;
    const made = make(signature, ...(others as never[]));
    return made && open(made, text);
  };

/** For the first argument. */
export const onText = <Options>(make: Maker<Options, TextKernel>): TryKernel<Options> =>
  onArgument(
    0,
    make,
    (kernel, { bytes, offsets, nulls }) =>
      (row, out) =>
        nulls[row] === 0 && kernel(bytes, offsets[row] ?? 0, offsets[row + 1] ?? 0, out),
  );

/** A value too long for a run is left to the function, whose cost for each call then no longer matters. */
export const onRuns = <Options>(make: Maker<Options, RunKernel>, position = 0): TryKernel<Options> =>
  onArgument(position, make, (begin, { bytes, offsets, nulls }) => {
    let [first, end] = [0, 0];
    let finish: ReturnType<RunKernel> | undefined;
    return (row, out, lastRow) => {
      if (row < first || row >= end) {
        const start = offsets[(first = end = row)] ?? 0;
        while (end <= lastRow && end < first + RUN_ROWS && (offsets[end + 1] ?? 0) - start <= MAX_RUN_BYTES) end++;
        const bounds = offsets.subarray(first, end + 1).map((offset) => offset - start);
        finish = end > first ? begin(bytes.subarray(start, offsets[end]), bounds) : undefined;
      }
      return nulls[row] === 0 && !!finish?.(row - first, out);
    };
  });
