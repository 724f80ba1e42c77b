// Converts ordinary records between SAM and BAM. Both directions stop at a record that is unusual or invalid, and leave
// it to the JavaScript parser or printer, which define the format and word the errors.
export { INPUT, INPUT_BYTES, LONGEST_CONTIG_NAME, OUTPUT, written } from './buffers';
export { parseLines } from './parser';
export { printRecords } from './printer';
