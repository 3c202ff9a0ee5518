// The loops that JavaScript runs too slowly, for want of 64-bit integers and vector instructions. This folder is
// AssemblyScript. After a change, run `npm run generate:wasm`. ../routines.ts declares and describes what is exported.
//
// A routine may read and write a little past either end of a block, which `Kernel.reserve` leaves room for. V8 moves work out
// of a loop only if every way out of the loop passes it, so the busiest loops test their condition last.

export { heapStart, position } from "./memory";
export { inflate } from "./inflate";
export { cutCsv } from "./csv";
export { cutDelimited, cutEscaped } from "./delimited";
export { cutJson } from "./json";
export { readScalars, readStrings } from "./fields";
export { dropSlots, longRange, widen, writeRuns, writeVarints } from "./orc-write";
export { readDecimals } from "./orc-decimals";
export { accumulate, leastWord, lookUpSlots, pick, readRuns } from "./orc-read";
export { addLongs, addStrings } from "./bloom";
export { findStretches, joinStrings, makeSlots, relocate, stringRange } from "./strings";
export { entrySlots, lookUpStrings, mapCodes, markCodes, moveEntries } from "./dictionary";
export { addHashes, sift } from "./sift";
export { xxhashRows } from "./xxhash";
export { sha2Rows } from "./sha2";
