export { PACKED, PLAIN } from './buffers';
export { foldMessage, MESSAGE } from './crc-folding';
export { inflate } from './inflater';
