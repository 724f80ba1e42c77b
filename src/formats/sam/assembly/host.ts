// The functions that ../wasm-converter.ts provides. All positions are addresses in this module's memory.

/** Returns the ID of the contig with this name, or a negative number. */
export declare function findContig(start: usize, end: usize): i32;

/** Writes a contig's name and returns its length, or returns 0 if it is longer than LONGEST_CONTIG_NAME. */
export declare function printContigName(contig: i32, to: usize): usize;

/** Writes a single-precision number, and returns the address after it. */
export declare function printFloat(value: f32, to: usize): usize;
