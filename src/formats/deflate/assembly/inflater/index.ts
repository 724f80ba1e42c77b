export { PACKED, PLAIN } from './buffers';
export { crc32 } from './crc';
export { inflate } from './inflater';
