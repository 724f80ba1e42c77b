export { PACKED, PLAIN } from './buffers';
export { foldMessage, MESSAGE } from './crc-folding';
export { deflate } from './encoder';
export { inflate } from './inflater';
export { FIRST_RECORD } from './layout';
