// The loops that JavaScript runs too slowly, for want of 64-bit integers and vector instructions. This folder is
// AssemblyScript. After a change, run `npm run generate:wasm`. ../routines.ts declares and describes what is exported.
//
// A routine may read and write a little past either end of a block, which `Kernel.reserve` leaves room for.

export { heapStart, position } from "./memory";
export { inflate } from "./inflate";
export { cutCsv } from "./csv";
export { cutDelimited, cutEscaped } from "./delimited";
export { cutJson } from "./json";
export { readScalars, readStrings } from "./fields";
export { readDecimals, readRuns } from "./orc-read";
export { dropSlots, longRange, widen, writeRuns, writeVarints } from "./orc-write";
export { addLongs, addStrings } from "./bloom";
export { findStretches, joinStrings, makeSlots, relocate, stringRange } from "./strings";
export { lookUpStrings, moveEntries } from "./dictionary";
export { addHashes, sift } from "./sift";
